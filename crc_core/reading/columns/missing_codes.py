"""Detect numeric missing-value codes, such as -99, by their position and frequency."""

import numpy as np

from crc_core.model import Floats, Integers
from crc_core.reading.columns.numbers import Numbers
from crc_core.reading.findings import Findings
from crc_core.reading.grid import Column

_REPEATED = [int(digit * length) for digit in "789" for length in range(1, 10)]
_NEARLY_NINES = [10**length - less for length in range(2, 8) for less in (2, 3)]
_EITHER_SIGN = frozenset(sign * code for code in (*_REPEATED, *_NEARLY_NINES, 99.9, 999.9) for sign in (1, -1))
USUAL_CODES = _EITHER_SIGN - {7, 8} | {-1}
"""These are suspect even when they occur once. Any other number has to repeat."""
NEIGHBOURS = 5
MOST_CODES = 6
"""The most codes looked for at each end of the range."""
FEWEST_LEVELS = 4
MANY_LEVELS = 20
SAMPLE_SIZE = 50_000


def warn_of_likely_codes(column: Column, numbers: Numbers, findings: Findings) -> None:
    values = numbers.values
    levels, counts = _histogram(values)
    if len(levels) < 2:
        return
    low = _repeated_below(levels, counts)
    high = [-code for code in _repeated_below(-levels[::-1], counts[::-1])]
    inside = [] if numbers.are_dates else [*_spike(levels, counts), *_usual_codes(levels, counts)]
    for code in sorted({*low, *high, *inside}):
        rows = values == code
        name = column.cells[int(rows.argmax())].as_py() if numbers.are_dates else f"{code + 0.0:.15g}"
        findings.warn(
            "likely_missing_code",
            f"{name} looks like a code for a missing value ({column.place(rows)}), but "
            "was used as a number. If it is a code, name it as a missing code.",
        )


def _histogram(values: Floats) -> tuple[Floats, Integers]:
    """Each value, in order, and how often it occurs. In a long column only the tails are counted in full."""
    stride = len(values) // SAMPLE_SIZE
    sample = np.sort(values[:: max(1, stride)])
    sample = sample[~np.isnan(sample)]
    if stride < 2 or len(sample) < SAMPLE_SIZE / 10:
        return np.unique(values[~np.isnan(values)], return_counts=True)
    low, high = sample[len(sample) // 100], sample[-len(sample) // 100]
    parts = (values[values < low], sample[(sample >= low) & (sample <= high)], values[values > high])
    levels, counts = zip(*(np.unique(part, return_counts=True) for part in parts), strict=True)
    return np.concatenate(levels), np.concatenate([counts[0], counts[1] * stride, counts[2]])


def _repeated_below(levels: Floats, counts: Integers) -> list[float]:
    """Repeated values that lie below an unusually wide gap. Real outliers are seldom tied."""
    last_cut = min(MOST_CODES, len(levels) - FEWEST_LEVELS)
    if last_cut < 1 or counts[:last_cut].max() < 2:
        return []
    reached = np.cumsum(counts)
    for cut in range(last_cut, 0, -1):
        outside, inside = reached[cut - 1], reached[-1] - reached[cut - 1]
        quartile, median = levels[np.searchsorted(reached, [outside + inside / 4, outside + inside / 2])]
        edge, gap = levels[cut], levels[cut] - levels[cut - 1]
        step = np.median(np.diff(levels[cut : cut + NEIGHBOURS + 1]))
        # Require a wider gap for zero, which is often a real cost or dose, and for ties in a long tail.
        is_far = gap > (2 if cut > 1 else 1.2 if levels[0] == 0 else 2 / 3) * (median - edge)
        if len(levels) - cut < MANY_LEVELS / 2:
            # A few values say little about the spread, unless they are evenly spaced as on a scale.
            is_scale = np.allclose(np.diff(levels[cut:]), step)
            is_far = is_far and (is_scale or gap > 2 * (levels[-1] - edge))
        is_far = is_far or (counts[:cut].min() > 1 and levels[cut - 1] < 0 <= edge and gap > (median - edge) * 2 / 3)
        is_heap = counts[cut - 1] > max(4, 3 * counts[cut : cut + NEIGHBOURS].max())
        is_off_scale = is_heap and levels[cut - 1] != 0 and (gap > median - quartile or levels[cut - 1] < 0 <= edge)
        if gap >= 2.9 * step and (is_far or is_off_scale) and (outside < inside or levels[cut - 1] != 0):
            return list(levels[:cut][counts[:cut] > 1].tolist())
    return []


def _spike(levels: Floats, counts: Integers) -> list[float]:
    """An interior value far more frequent than any other. The minimum, the maximum and 0 are exempt."""
    top = int(counts.argmax())
    if len(levels) < MANY_LEVELS or top in (0, len(levels) - 1) or levels[top] == 0 or counts[top] < 8:
        return []
    return [float(levels[top])] if counts[top] >= 5 * max(counts[:top].max(), counts[top + 1 :].max()) else []


def _usual_codes(levels: Floats, counts: Integers) -> list[float]:
    places = np.searchsorted(levels, list(USUAL_CODES)).clip(max=len(levels) - 1)
    places = np.unique(places[levels[places] == list(USUAL_CODES)])
    if len(places) in (0, len(levels)):
        return []
    others, other_counts = np.delete(levels, places), np.delete(counts, places)
    found = []
    for code, count in zip(levels[places].tolist(), counts[places].tolist(), strict=True):
        gap = max(others[0] - code, code - others[-1])
        is_classic = code <= -99 or code >= 999 or (code < 0 <= others[0] and len(others) > 2)
        lies_apart = gap > (0 if is_classic else max(1, (others[-1] - others[0]) / 3))
        position = int(np.searchsorted(others, code))
        nearby = other_counts[max(0, position - NEIGHBOURS) : position + NEIGHBOURS]
        if lies_apart or (abs(code) >= 99 and count > 4 * nearby.max()):
            found.append(code)
    return found
