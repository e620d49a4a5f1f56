"""Format numbers for display."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

UNDEFINED = "undefined"


def number(value: float | None, decimals: int) -> str:
    """With a true minus sign, and never "−0.0"."""
    if value is None or math.isnan(value):
        return UNDEFINED
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}".replace("-", "−")


def percent(share: float | None, decimals: int = 0) -> str:
    return UNDEFINED if share is None or math.isnan(share) else f"{number(100 * share, decimals)}%"


def exact_percent(share: float) -> str:
    """A level or a rate that someone typed: 0.975 is 97.5%."""
    return f"{100 * share:.6g}%"


def small_percent(share: float) -> str:
    """A percentage with one decimal, or two significant digits if it is under 1%."""
    return percent(share, 1 if share >= 0.01 or share <= 0 else 1 - math.floor(math.log10(100 * share)))


def probability(chance: float) -> str:
    """A share of random draws, with no more digits than they support."""
    if chance > 0.999:
        return "over 99.9%"
    if chance < 0.001:
        return "under 0.1%"
    return percent(chance, 0 if 0.01 <= chance <= 0.99 else 1)


def head_count(count: float) -> str:
    return "1 person" if round(count) == 1 else f"{round(count):,} people"


def listed(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def group_name(treatments: Sequence[str], group: int) -> str:
    return f"Provider chose {treatments[group]}" if group < len(treatments) else "Outside the cohort"


def decimals_for(se: float) -> int:
    """The decimals at which the last digit is from a fiftieth to a fifth of the standard error."""
    return -math.floor(math.log10(se / 5)) if 0 < se < math.inf else 2


@dataclass(frozen=True)
class Scale:
    """How one outcome's results are written. Rates are percentages, and their differences points."""

    decimals: int
    """Decimals in the outcome's own unit, so 3 is a tenth of a percentage point."""
    factor: int = 1
    mean_unit: str = ""
    difference_unit: str = ""

    # Released, through `Analysis.scale`.
    binary = property(lambda self: self.factor == 100)

    @property
    def last_digit(self) -> float:
        return 10.0**-self.decimals

    def bare(self, value: float | None, extra_digits: int = 0) -> str:
        scaled = None if value is None else value * self.factor
        return number(scaled, self.decimals + extra_digits - round(math.log10(self.factor)))

    def mean(self, value: float | None, extra_digits: int = 0) -> str:
        text = self.bare(value, extra_digits)
        return text if text == UNDEFINED else text + self.mean_unit

    def difference(self, value: float | None, extra_digits: int = 0) -> str:
        text = self.bare(value, extra_digits)
        return text if text == UNDEFINED else text + self.difference_unit

    def typed(self, difference: float) -> str:
        """A margin or a width, with the digits that it was given."""
        return f"{difference * self.factor:g}{self.difference_unit}"
