"""The paper's Tunisia example, against its printed figures."""

from collections.abc import Iterator

from crc_core.api.analysis import analyze
from crc_core.api.reading import read_study
from crc_core.model import Study
from crc_core.teaching import tunisia
from crc_core.verification.checks import Check, Figure

_PUBLISHED = "published"
_ROUNDING, _SE_ROUNDING = 0.0005, 0.00005
_CREDIBLE_TOLERANCE = 0.01
"""The paper's limits come from 1,000 draws. This is about three of their Monte Carlo SEs."""
_SIMULATED_TOLERANCES = 0.005, 0.001
"""For an average estimate and SE: over five SDs of the difference between two runs of 1,000 studies."""
_NOT_BY_ITS_EQUATIONS = {("A", "crc", "credible", "lower"), ("A − B", "stream1", "wald", "lower")}


def _study() -> Study:
    cells = "".join(f"n{number},{count}\n" for number, count in enumerate(tunisia.COUNTS, 1))
    return read_study(f"cell,count\n{cells}".encode())


def _table_7() -> Iterator[Figure]:
    table = _study().table
    for (method, treatment), printed in tunisia.PUBLISHED_TABLE_7.items():
        counts = tunisia.stream_counts(table, method, treatment)
        for what, expected, found in zip(("people", "responders"), printed, counts, strict=True):
            yield Figure(f"{tunisia.QUANTITY_NAMES[treatment]}, {method}: {what}", _PUBLISHED, expected, found)


def _table_8() -> Iterator[Figure]:
    rows = {
        (" − ".join(filter(None, (row.treatment, row.reference))), row.method, row.interval): row
        for row in analyze(_study()).estimates
        if row.measure in ("mean", "difference")
    }
    for printed in tunisia.PUBLISHED_TABLE_8:
        key = printed.quantity, printed.method, printed.interval
        tolerances = {"estimate": _ROUNDING, "se": _SE_ROUNDING, "lower": _ROUNDING, "upper": _ROUNDING}
        if printed.interval == "credible":
            tolerances = dict.fromkeys(("lower", "upper"), _CREDIBLE_TOLERANCE)
        if printed.method == "stream1":
            tolerances["se"] = 2 * _SE_ROUNDING
        for what, tolerance in tolerances.items():
            if (*key, what) not in _NOT_BY_ITS_EQUATIONS:
                expected, found = getattr(printed, what), getattr(rows[key], what)
                yield Figure(f"{', '.join(key)}: {what}", _PUBLISHED, expected, found, tolerance)


def _table_s11() -> Iterator[Figure]:
    for printed, ours in zip(tunisia.PUBLISHED_TABLE_S11, tunisia.reliability_study(), strict=True):
        # Stream 2 is the same in every study, so only the averages of crc have a Monte Carlo error.
        mean, se = _SIMULATED_TOLERANCES if printed.method == "crc" else (_ROUNDING, _SE_ROUNDING)
        name = f"{printed.quantity}, {printed.method}"
        yield Figure(f"{name}: average estimate", _PUBLISHED, printed.mean, ours.mean, mean)
        yield Figure(f"{name}: average se", _PUBLISHED, printed.mean_se, ours.mean_se, se)


CHECKS = (
    Check("Tunisia: counts", "the paper's Table 7", _table_7),
    Check(
        "Tunisia: estimates and intervals",
        "the paper's Table 8",
        _table_8,
        "Two printed limits are left out, since the paper's own equations do not give them: the lower credible limit "
        "of A (printed 0.954, by equation 7 0.941) and the lower Stream 1 limit of A − B (printed 0, by its SE "
        "−0.036). That SE may differ by one in its last digit: it is printed 0.0213, and Table 7 gives 0.02137.",
    ),
    Check(
        "Tunisia: simulated studies",
        "the paper's Table S11",
        _table_s11,
        "The intervals' widths are left out, since equation 7 does not give the printed credible ones.",
    ),
)
