"""The forest plot and the histograms of an analysis."""

from typing import Any

import numpy as np

from crc_core.estimation.results import Estimate, Histogram, Results
from crc_core.formatting import exact_percent, listed
from crc_core.reporting.analysis_text import outcome_phrase, why_this_interval
from crc_core.reporting.intervals_text import limits_text
from crc_core.reporting.labels import COLOURS, INTERVALS, METHODS, contrast_name, same_quantity
from crc_core.reporting.plotting import RULE_COLOUR, Figure, axis, figure, label, rule

_ROW_HEIGHT = 54
_SHORT_TITLE = 24


def forest_rows(analysis: Results, quantity: Estimate) -> list[Estimate]:
    """Each method with its best interval, and capture-recapture also with the paper's."""
    rows = [row for row in analysis.estimates if same_quantity(row, quantity) and row.estimate is not None]
    best = {row.method: row for row in rows}
    papers = [row for row in rows if row.method == "crc" and row.interval in ("credible", "bootstrap")]
    return [row for row in reversed(rows) if row is best[row.method] or row in papers]


def forest(analysis: Results, quantity: Estimate) -> Figure:
    """Names and numbers stand above each line, where they fit on a phone too."""
    scale, rows = analysis.scale, forest_rows(analysis, quantity)
    data, labels, in_view = [], [], [] if quantity.reference is None else [0.0]
    for position, row in enumerate(rows):
        points = [scale.factor * value for value in (row.estimate, row.lower, row.upper) if value is not None]
        # Chapman's interval is often many times wider than the rest, and may run off the plot.
        in_view += points if row.method != "chapman" else []
        colour = COLOURS[row.method]
        line = {"color": colour, "width": 5 if row.recommended else 2.5}
        data += [
            {
                "type": "scatter",
                "mode": "lines",
                "x": points[1:],
                "y": [position] * 2,
                "line": line,
                "hoverinfo": "skip",
            },
            {
                "type": "scatter",
                "mode": "markers",
                "x": points[:1],
                "y": [position],
                "marker": {"color": colour, "size": 15 if row.recommended else 10},
                "hoverinfo": "skip",
            },
        ]
        figures = f"{scale.bare(row.estimate)} ({limits_text(row, scale)})"
        text = f"{METHODS[row.method]}, {INTERVALS[row.interval]}: {figures}"
        text = f"<b>{text}</b>" if row.recommended else text
        labels.append(label(text, 0, position, xref="paper", xanchor="left", yshift=18, font={"size": 12}))
    low, high = (min(in_view), max(in_view)) if in_view else (0.0, 1.0)
    padding = 0.08 * (high - low) or 1
    return figure(
        data,
        height=_ROW_HEIGHT * len(rows) + 80,
        xaxis=axis(
            _axis_title(analysis, quantity.treatment, quantity.reference),
            range=[low - padding, high + padding],
            showgrid=False,
            ticks="outside",
        ),
        yaxis=axis(visible=False, range=[len(rows) - 0.6, -0.6]),
        annotations=labels,
        # The line of no difference is broken, so that it crosses no label.
        shapes=[
            rule(x=0, dash="solid") | {"yref": "y", "y0": row - 0.17, "y1": row + 0.4}
            for row in range(len(rows))
            if quantity.reference
        ],
    )


def forest_caption(analysis: Results) -> str:
    others = [
        METHODS[method] for method in ("chapman", "psi") if any(row.method == method for row in analysis.estimates)
    ]
    aside = f" {listed(others)}: the paper's other ways to combine the streams, for comparison." if others else ""
    return f"The bold line is the result to report. {why_this_interval(analysis)}{aside}"


def histogram(analysis: Results, bins: Histogram, before: Histogram | None = None) -> Figure:
    """The paper's distribution for capture-recapture, with its interval marked, and `before` in outline."""
    scale = analysis.scale
    row = next(
        row
        for row in analysis.estimates
        if (row.method, row.treatment, row.reference) == ("crc", bins.treatment, bins.reference)
        and row.interval in ("credible", "bootstrap")
    )
    centres = (bins.edges[1:] + bins.edges[:-1]) / 2
    limits = [limit for limit in (row.lower, row.upper) if limit is not None]
    inside = (centres >= min(limits, default=-np.inf)) & (centres <= max(limits, default=np.inf))
    bars = {
        "type": "bar",
        "x": (scale.factor * centres).tolist(),
        "y": (100 * bins.shares).round(3).tolist(),
        "marker": {"color": COLOURS["crc"], "opacity": np.where(inside, 0.9, 0.35).tolist(), "line": {"width": 0}},
        "hoverinfo": "skip",
    }
    title = f"{exact_percent(analysis.settings.level)} {INTERVALS[row.interval]}: {limits_text(row, scale)}"
    return figure(
        [bars] if before is None else [bars, _outline(before, bins, scale.factor)],
        height=230,
        bargap=0,
        xaxis=axis(_axis_title(analysis, bins.treatment, bins.reference, brief=True)),
        yaxis=axis("Share of draws (%)", showgrid=False),
        shapes=[rule(x=scale.factor * limit, dash="dash") for limit in limits],
        annotations=[label(title, 0.5, 1, xref="paper", yref="paper", yanchor="bottom")],
    )


def _outline(before: Histogram, bins: Histogram, factor: int) -> dict[str, Any]:
    """Rescaled to the width of the other's bins, so that the two areas compare."""
    heights = 100 * before.shares * np.ptp(bins.edges) / np.ptp(before.edges)
    line = {"color": RULE_COLOUR, "width": 1.5}
    centres = factor * (before.edges[1:] + before.edges[:-1]) / 2
    return {
        "type": "scatter",
        "mode": "lines",
        "x": centres.tolist(),
        "y": heights.tolist(),
        "line": line,
        "hoverinfo": "skip",
    }


def histogram_caption(analysis: Results) -> str:
    kind = analysis.study.kind.words.draws
    plain = ", without covariates" if analysis.recommended().method == "adjusted" else ""
    return f"Capture-recapture{plain}: {analysis.draws:,} {kind}. Dashed lines mark the paper's interval."


def _axis_title(analysis: Results, treatment: str, reference: str | None, *, brief: bool = False) -> str:
    name, words, sign = contrast_name(treatment, reference), analysis.study.kind.words, analysis.scale.mean_unit
    if reference is None:
        phrase = words.mean if brief else outcome_phrase(analysis.study)
        return f"{phrase[0].upper()}{phrase[1:]} on {name}{sign and f' ({sign})'}"
    unit = words.difference_unit.format(name=analysis.study.outcome_name)
    # A histogram is too narrow for long names and the unit on one line.
    return f"{name}\n({unit})" if brief and len(name + unit) > _SHORT_TITLE else f"{name} ({unit})"
