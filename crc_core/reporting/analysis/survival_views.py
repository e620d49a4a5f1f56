"""A time to event: its curves, and its restricted means in words."""

import re
from collections.abc import Iterator
from typing import Any

from crc_core.estimation.results import Results
from crc_core.reporting.analysis.intervals_text import interval_text
from crc_core.reporting.common.plotting import Figure, axis, figure, label, legend_above, literal, rule, translucent
from crc_core.support.formatting import exact_percent, listed

_COLOURS = ("#E69F00", "#8467D7", "#1580C4", "#009E73", "#CC79A7", "#D55E00")
_DASHES = ("solid", "dash")
_UNIT = re.compile(r"(?<![a-z])(?:hours|days|weeks|months|years)(?![a-z])")
_ROW = 17
_LONGEST_NAME = 14


def time_unit(analysis: Results) -> str:
    """Days for a time between two dates; the unit that the time column's name states, as in os_months; or else ""."""
    source = analysis.study.source
    if source and source.options.get("start"):
        return "days"
    units = set(_UNIT.findall(source.options.get("time", "").casefold())) if source else set()
    return units.pop() if len(units) == 1 else ""


def horizon_text(analysis: Results) -> str:
    """Such as "24 months", or "time 24"."""
    number, unit = f"{analysis.settings.horizon:,.10g}", time_unit(analysis)
    return f"{number} {unit.removesuffix('s') if number == '1' else unit}" if unit else f"time {number}"


def restricted_means(analysis: Results) -> Iterator[str]:
    rows, scale = [row for row in analysis.estimates if row.recommended], analysis.time_scale
    unit, on = f" {time_unit(analysis)}".rstrip(), "if offered" if analysis.uptake else "on"
    if means := [f"{scale.mean(row.estimate)}{unit} {on} {row.treatment}" for row in rows if row.measure == "rmst"]:
        asides = ["the restricted mean", *["in the file's unit"] * (not unit)]
        asides += ["counting time after a competing event"] * _has_competing_events(analysis)
        yield (
            f"Up to {horizon_text(analysis)}, the average time without the event ({', '.join(asides)}) "
            f"is {listed(means)}."
        )
    for row in rows:
        if row.measure == "rmst_difference":
            yield (
                f"In that time without the event, {row.treatment} minus {row.reference} is "
                f"{scale.difference(row.estimate)}{unit} ({interval_text(analysis, row)})."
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
    end = f"horizon: {horizon_text(analysis).removeprefix('time ')}"
    labels.append(
        label(end, 1, 0, xref="paper", yref="paper", xanchor="right", yanchor="bottom", xshift=-3, font={"size": 11})
    )
    left = 30 + 7 * max(7, *(min(len(curve.treatment), _LONGEST_NAME) for curve in analysis.curves))
    bottom = 60 + _ROW * len(analysis.curves)
    return figure(
        data,
        height=230 + bottom,
        margin={"l": left, "r": 24, "t": 28, "b": bottom},
        xaxis=axis(
            automargin=False,
            showgrid=False,
            ticks="outside",
            tickvals=analysis.curves[0].at_risk_times,
            range=[0, analysis.settings.horizon],
        )
        | {"title": {"text": f"{(time_unit(analysis) or 'time').capitalize()} since the draw", "standoff": 2}},
        yaxis=axis("Risk of the event (%)", automargin=False, rangemode="tozero"),
        annotations=labels,
        shapes=[rule(x=analysis.settings.horizon)],
        showlegend=True,
        # Filled bands would otherwise turn the legend's order round.
        legend=legend_above()["legend"] | {"traceorder": "normal"},
    )


def curves_caption(analysis: Results) -> str:
    people = analysis.study.table.people
    # Those not sampled, in any group but the last, are the cohort's alone.
    mostly_cohort = people[:, :-1, -1].sum() > people[..., :-1].sum()
    had = "were offered" if analysis.uptake else "had"
    return " ".join(
        [
            f"The share who would have had the event by each time, if everyone {had} that treatment, "
            f"with {exact_percent(analysis.settings.level)} intervals at each time.",
            *["The curves are not adjusted for the covariates."] * bool(analysis.study.covariate_names),
            "Someone with a competing event never has it."
            if _has_competing_events(analysis)
            else "Survival is 100% minus this.",
            "Those at risk are still followed and without an event.",
            *["Most are in the cohort, but the few who were switched set a band's width."] * bool(mostly_cohort),
        ]
    )


def _has_competing_events(analysis: Results) -> bool:
    people = analysis.study.people
    return bool(people and people.follow_up and people.follow_up.competing.any())


def _below(text: str, x: float, row: int, **options: Any) -> dict[str, Any]:
    return label(text, x, 0, yref="paper", yanchor="top", yshift=-40 - _ROW * row, font={"size": 11}, **options)
