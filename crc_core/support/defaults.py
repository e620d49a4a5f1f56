"""Defaults that the Python API, the command line and the pages share, and their ranges."""

DEFAULT_LEVEL = 0.95
DEFAULT_SEED = 2025
DEFAULT_REPLICATES = 2000
DEFAULT_ZERO_CELL = 0.1
"""The value that reproduces the paper's tables."""
SMALLEST_VALIDATED_ARM = 12
LARGE_SHARE = 0.1
"""A gap in the data that affects more than this share gets a warning."""
LITTLE_GAIN = 1.1
"""A trial alone that needs less than this many times the people would do about as well."""


def level_rule(level: float) -> tuple[bool, str]:
    return 0.5 <= level <= 0.999, f"The level is {level:g}. Give a fraction from 0.5 to 0.999, such as 0.95."


def seed_rule(seed: int) -> tuple[bool, str]:
    return seed >= 0, f"The seed is {seed}. Give a whole number of 0 or more."


def zero_cell_rule(zero_cell: float) -> tuple[bool, str]:
    return 0 <= zero_cell <= 1, f"The value for zero counts is {zero_cell:g}. Give 0 to 1; the paper uses 0.1."


def sum_rule(subject: str, values: list[float]) -> tuple[bool, str]:
    # Thirds typed as 0.333 are accepted, and rescaled.
    total = sum(values)
    return abs(total - 1) <= 0.0011, f"{subject} sum to {total:g} ({total * 100:g}%). Make them sum to 1 (100%)."
