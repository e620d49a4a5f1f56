"""The paper's Tables 7, 8 and S11, computed, beside their published figures."""

from collections.abc import Sequence

from crc_core.estimation.results import Results
from crc_core.reporting.common.labels import INTERVALS, METHODS, quantity_name
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import percent
from crc_core.teaching import tunisia

_STREAMS = {"stream1": "Stream 1 (synthetic)", "stream2": "Stream 2 (matches the trial)"}


def table_7(analysis: Results) -> Sheet:
    def seropositive(size: float, responders: float) -> str:
        return f"{responders:.0f} of {size:.0f} ({percent(responders / size, 1)})"

    rows = []
    for (method, treatment), published in tunisia.PUBLISHED_TABLE_7.items():
        name = tunisia.QUANTITY_NAMES[treatment]
        computed = seropositive(*tunisia.stream_counts(analysis.study.table, method, treatment))
        rows.append(
            (_STREAMS[method], name, computed, seropositive(*published), percent(tunisia.true_values()[name], 1))
        )
    header = ("Stream", "Vaccine", "Computed", "Published", "True rate")
    return Sheet("Table 7: seropositive people in each stream", header, rows, text_columns=2)


def table_8(analysis: Results) -> Sheet:
    bare = analysis.scale.bare
    computed = {(quantity_name(row), row.method, row.interval): row for row in analysis.estimates}
    rows, differing = [], set()
    for index, printed in enumerate(tunisia.PUBLISHED_TABLE_8):
        ours = computed[printed.quantity, printed.method, printed.interval]
        figures = [f"{bare(row.estimate)} ({bare(row.lower)} to {bare(row.upper)})" for row in (ours, printed)]
        method = f"{METHODS[printed.method]}, {INTERVALS[printed.interval]}"
        rows.append(
            (
                printed.quantity,
                method,
                *figures,
                f"{bare(ours.se, 1)} ({bare(printed.se, 1)})",
                bare(tunisia.true_values()[printed.quantity]),
            )
        )
        if figures[0] != figures[1]:
            differing.add(index)
    return Sheet(
        "Table 8: estimates in percent, with 95% intervals. Rows that differ are in bold",
        ("Vaccine", "Method and interval", "Computed", "Published", "SE (published)", "Truth"),
        rows,
        text_columns=2,
        emphasised=frozenset(differing),
    )


def table_s11(computed: Sequence[tunisia.Reliability]) -> Sheet:
    def pair(ours: float | None, printed: float | None, decimals: int) -> str:
        return "" if ours is None or printed is None else f"{100 * ours:.{decimals}f} ({100 * printed:.{decimals}f})"

    rows = [
        (
            ours.quantity,
            METHODS[ours.method],
            pair(ours.mean, printed.mean, 1),
            pair(ours.mean_se, printed.mean_se, 2),
            pair(ours.mean_width, printed.mean_width, 1),
            pair(ours.narrower, printed.narrower, 0),
        )
        for ours, printed in zip(computed, tunisia.PUBLISHED_TABLE_S11, strict=True)
    ]
    return Sheet(
        "Table S11: averages and shares of studies, in percent, computed (and published)",
        ("Vaccine", "Method", "Estimate", "SE", "Interval width", "Beats the trial's width"),
        rows,
        text_columns=2,
    )
