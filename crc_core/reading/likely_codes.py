"""Numbers that codebooks use for refused, unknown and not applicable."""

import numpy as np

from crc_core.reading.grid import Column
from crc_core.reading.questions import Findings
from crc_core.table import Floats

_REPEATED = [int(digit * length) for digit in "789" for length in range(1, 10)]
_NEARLY_NINES = [10**length - less for length in range(2, 8) for less in (2, 3)]
LIKELY_CODES = frozenset(sign * code for code in (*_REPEATED, *_NEARLY_NINES, 99.9, 999.9) for sign in (1, -1)) - {
    7,
    8,
} | {-1}
NEIGHBOURS = 5


def warn_of_likely_codes(column: Column, values: Floats, findings: Findings) -> None:
    """Warn of a number such as -99 or 999 that lies apart from the others, or is far commoner than them."""
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    is_code = np.isin(levels, list(LIKELY_CODES), assume_unique=True)
    others, other_counts = levels[~is_code], counts[~is_code]
    if len(others) == 0:
        return
    for code, count in zip(levels[is_code].tolist(), counts[is_code].tolist(), strict=True):
        gap = max(others[0] - code, code - others[-1])
        is_classic = code <= -99 or code >= 999 or (code < 0 <= others[0] and len(others) > 2)
        lies_apart = gap > (0 if is_classic else max(1, (others[-1] - others[0]) / 3))
        position = int(np.searchsorted(others, code))
        nearby = other_counts[max(0, position - NEIGHBOURS) : position + NEIGHBOURS]
        if lies_apart or (abs(code) >= 99 and count > 4 * nearby.max()):
            findings.warn(
                "likely_missing_code",
                f"{code:.15g} looks like a code for a missing value ({column.place(values == code)}), but "
                "was used as a number. If it is a code, name it as a missing code.",
            )
