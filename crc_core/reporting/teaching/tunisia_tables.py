"""The paper's Tables 7, 8 and S11, computed, beside their published figures."""

from collections.abc import Sequence

from crc_core.estimation.results import Estimate, Results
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
    bare, rows = analysis.scale.bare, []
    for ours, printed in _table_8_pairs(analysis):
        figures = [f"{bare(row.estimate)} ({bare(row.lower)} to {bare(row.upper)})" for row in (ours, printed)]
        rows.append(
            (
                printed.quantity,
                f"{METHODS[printed.method]}, {INTERVALS[printed.interval]}",
                *figures,
                "Same" if figures[0] == figures[1] else "Differs",
                f"{bare(ours.se, 1)} ({bare(printed.se, 1)})",
                bare(tunisia.true_values()[printed.quantity]),
            )
        )
    return Sheet(
        "Table 8: estimates in percent, with 95% intervals",
        ("Vaccine", "Method and interval", "Computed", "Published", "Agreement", "SE (published)", "Truth"),
        rows,
        text_columns=2,
    )


def agreement(analysis: Results, reliability: Sequence[tunisia.Reliability]) -> str:
    """How well the three tables agree with the published ones, to the digit that is printed."""
    bare, pairs, counts = analysis.scale.bare, _table_8_pairs(analysis), table_7(analysis).rows
    same_counts = sum(computed == published for _, _, computed, published, _ in counts)
    same_estimates = sum(bare(ours.estimate) == bare(printed.estimate) for ours, printed in pairs)
    same_limits = sum(
        (bare(ours.lower), bare(ours.upper)) == (bare(printed.lower), bare(printed.upper)) for ours, printed in pairs
    )
    repeats = list(zip(reliability, tunisia.PUBLISHED_TABLE_S11, strict=True))
    mean_gap = max(abs(ours.mean - printed.mean) for ours, printed in repeats)
    width_gap = max(abs(ours.mean_width - printed.mean_width) for ours, printed in repeats)
    return (
        f"Everything here is computed afresh. To the last printed digit, it matches {same_counts} of the "
        f"{len(counts)} published counts, {same_estimates} of the {len(pairs)} estimates and {same_limits} of their "
        f"{len(pairs)} intervals. Over repeated studies, the average estimates are within {bare(mean_gap)} points of "
        f"the published ones, but the intervals' widths differ by up to {bare(width_gap)} points."
    )


def _table_8_pairs(analysis: Results) -> list[tuple[Estimate, tunisia.Printed]]:
    computed = {(quantity_name(row), row.method, row.interval): row for row in analysis.estimates}
    return [(computed[each.quantity, each.method, each.interval], each) for each in tunisia.PUBLISHED_TABLE_8]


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
