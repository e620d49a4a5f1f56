"""A time to event: its curves, and its restricted means in words."""

from collections.abc import Iterator
from typing import Any

from crc_core.estimation.results import Results
from crc_core.formatting import exact_percent, listed
from crc_core.reporting.intervals_text import interval_text
from crc_core.reporting.plotting import Figure, axis, figure, label, legend_above, literal, translucent

_COLOURS = ("#E69F00", "#8467D7", "#1580C4", "#009E73", "#CC79A7", "#D55E00")
_DASHES = ("solid", "dash")
_ROW = 17
_LONGEST_NAME = 14


def restricted_means(analysis: Results) -> Iterator[str]:
    rows, scale = [row for row in analysis.estimates if row.recommended], analysis.time_scale
    if means := [f"{scale.mean(row.estimate)} on {row.treatment}" for row in rows if row.measure == "rmst"]:
        yield (
            f"Up to {analysis.settings.horizon:,.10g}, the mean time without the event (the restricted mean, in the "
            f"file's unit) is {listed(means)}.".replace(" on ", " if offered " if analysis.uptake else " on ")
        )
    for row in rows:
        if row.measure == "rmst_difference":
            yield (
                f"{row.treatment} minus {row.reference} is {scale.difference(row.estimate)} "
                f"({interval_text(analysis, row)})."
            )


def curves(analysis: Results) -> Figure:
    """Each treatment's risk over time, with its band, and under the axis the numbers at risk."""
    data: list[dict[str, Any]] = []
    labels = [_below("<b>At risk</b>", 0, 0, xref="paper", xanchor="right", xshift=-22)]
    for row, curve in enumerate(analysis.curves, 1):
        place = analysis.study.treatments.index(curve.treatment)
        colour, name = _COLOURS[place % len(_COLOURS)], literal(curve.treatment)
        steps = {"type": "scatter", "mode": "lines", "x": curve.times, "hoverinfo": "skip"}
        edge = steps | {"line": {"shape": "hv", "width": 0}, "showlegend": False}
        lower, upper, risk = (
            [round(100 * value, 3) for value in each] for each in (curve.lower, curve.upper, curve.risk)
        )
        line = {"shape": "hv", "color": colour, "width": 2.5, "dash": _DASHES[place // len(_COLOURS)]}
        data += [edge | {"y": lower}, edge | {"y": upper, "fill": "tonexty", "fillcolor": translucent(colour, 0.18)}]
        data.append(steps | {"y": risk, "name": name, "line": line})
        short = curve.treatment if len(curve.treatment) <= _LONGEST_NAME else f"{curve.treatment[: _LONGEST_NAME - 1]}…"
        labels.append(_below(literal(short), 0, row, xref="paper", xanchor="right", xshift=-22))
        labels += [
            _below(f"{count:,}", time, row) for time, count in zip(curve.at_risk_times, curve.at_risk, strict=True)
        ]
    left = 30 + 7 * max(7, *(min(len(curve.treatment), _LONGEST_NAME) for curve in analysis.curves))
    bottom = 60 + _ROW * len(analysis.curves)
    return figure(
        data,
        height=215 + bottom,
        margin={"l": left, "r": 24, "t": 28, "b": bottom},
        xaxis=axis(
            "Time since the draw",
            automargin=False,
            showgrid=False,
            ticks="outside",
            tickvals=analysis.curves[0].at_risk_times,
            range=[0, analysis.settings.horizon],
        )
        | {"title": {"text": "Time since the draw", "standoff": 2}},
        yaxis=axis("Risk (%)", automargin=False, rangemode="tozero"),
        annotations=labels,
        **legend_above(),
    )


def curves_caption(analysis: Results) -> str:
    return (
        f"The risk if the whole registry had each treatment, with {exact_percent(analysis.settings.level)} intervals "
        "at each time. Most of those at risk are in the cohort; a band's width comes from the few who were switched."
    )


def _below(text: str, x: float, row: int, **options: Any) -> dict[str, Any]:
    return label(text, x, 0, yref="paper", yanchor="top", yshift=-40 - _ROW * row, font={"size": 11}, **options)
