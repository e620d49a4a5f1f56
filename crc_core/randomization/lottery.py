"""The draw's source of randomness: a keyed hash, with exact arithmetic.

Trials use lists drawn with these functions. Any change of result needs a new `ALGORITHM` beside this one.
"""

import hashlib
import hmac
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

ALGORITHM = "hmac-sha256-v1"
OPEN_ALGORITHM = "hmac-sha256-open-v1"
TABLE_ALGORITHM = "hmac-sha256-table-v1"


def ticket(seed: int, purpose: str, name: str) -> bytes:
    return hmac.digest(str(seed).encode(), f"{purpose}:{name}".encode(), "sha256")


def in_ticket_order(seed: int, purpose: str, names: Sequence[str]) -> list[int]:
    """The positions of `names`, lowest ticket first."""
    tickets = [ticket(seed, purpose, name) for name in names]
    return sorted(range(len(names)), key=tickets.__getitem__)


def ticket_numbers(seed: int, purpose: str, names: Iterable[str]) -> NDArray[np.uint64]:
    """The first 64 bits of each ticket. Divided by 2⁶⁴, they are independent uniform numbers from 0 to 1."""
    keyed, tickets = hmac.new(str(seed).encode(), f"{purpose}:".encode(), "sha256"), bytearray()
    for name in names:
        own = keyed.copy()
        own.update(name.encode())
        tickets += own.digest()
    return np.frombuffer(tickets, ">u8")[::4].astype(np.uint64)


def arms_chances(rate: float, parts: Sequence[float]) -> list[Fraction]:
    """The sampling rate, shared among the arms in proportion to `parts`."""
    exact = list(map(as_written, parts))
    return [as_written(rate) * part / sum(exact) for part in exact]


def arms_by_chance(numbers: NDArray[np.uint64], chances: Sequence[Fraction]) -> NDArray[np.intp]:
    """The first arm whose cumulative chance is above number / 2⁶⁴, or the number of arms if none is."""
    limits = [math.ceil(reached * 2**64) for reached in accumulate(chances)]
    return np.searchsorted(np.array([each for each in limits if each < 2**64], np.uint64), numbers, side="right")


def as_written(value: float) -> Fraction:
    """The exact decimal value: 0.1 gives 1/10, not the nearest binary float."""
    return Fraction(repr(float(value)))


def split(total: int, parts: Sequence[Fraction]) -> list[int]:
    """Whole numbers in proportion to `parts`, by largest remainder. A tie goes to the later one."""
    quotas = [total * part / sum(parts) for part in parts]
    counts = [math.floor(quota) for quota in quotas]
    by_remainder = sorted(range(len(parts)), key=lambda index: (quotas[index] % 1, index), reverse=True)
    for index in by_remainder[: total - sum(counts)]:
        counts[index] += 1
    return counts


def round_by_lot(seed: int, purpose: str, quotas: Mapping[str, Fraction]) -> dict[str, int]:
    """Round each quota, and their sum, up or down so that each is right on average (systematic rounding)."""
    names = list(quotas)
    reached = Fraction(int.from_bytes(ticket(seed, "start", purpose), "big"), 2**256)
    counts = {}
    for index in in_ticket_order(seed, purpose, names):
        before, reached = reached, reached + quotas[names[index]]
        counts[names[index]] = math.floor(reached) - math.floor(before)
    return {name: counts[name] for name in names}


def split_by_lot(seed: int, totals: Mapping[str, int], parts: Sequence[Fraction]) -> dict[str, list[int]]:
    """Split each stratum's total among the arms. Remainders are assigned at random, balanced across strata."""
    left = dict(totals)
    arms: dict[str, list[int]] = {name: [] for name in totals}
    for index, part in enumerate(parts):
        share = part / sum(parts[index:])
        quotas = {name: count * share for name, count in left.items()}
        for name, count in round_by_lot(seed, f"arm{index + 1}", quotas).items():
            arms[name].append(count)
            left[name] -= count
    return arms


def ids_digest(ids: Iterable[str]) -> str:
    """A SHA-256 of the ids that does not depend on row order or file format."""
    return hashlib.sha256("".join(f"{each}\n" for each in sorted(ids)).encode()).hexdigest()
