"""Seeds that nobody can guess. Whoever has the ids and the seed can work out the list."""

import secrets

LARGEST_SEED = 2**53 - 1
"""Browsers, R and many JSON readers hold larger whole numbers inexactly, and would draw another list."""
SMALLEST_SECRET_SEED = 10**15
GUESSABLE_BELOW = 10**12

GUESSABLE = (
    "This seed is short enough to be found by trying, and with it anyone who has the ids can work out the list. "
    "For a new trial, use 16 random digits."
)


def secret_seed() -> int:
    """Sixteen digits, from the operating system's source of secrets."""
    return SMALLEST_SECRET_SEED + secrets.randbelow(LARGEST_SEED + 1 - SMALLEST_SECRET_SEED)


def is_guessable(seed: int) -> bool:
    return seed < GUESSABLE_BELOW
