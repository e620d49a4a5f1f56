"""The tipping-point chart: a difference and its interval, against an assumed shift from being in the trial."""

import math
from typing import Any

from crc_core.estimation.results import Results, TippingPoint
from crc_core.reporting.common.labels import COLOURS, contrast_name
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.common.plotting import RULE_COLOUR, Figure, axis, figure, label, rule

CAPTION = (
    "The line is the difference once an assumed shift is taken out, and the band is its interval. "
    "With no shift, they are the result above."
)


def tipping_chart(analysis: Results, point: TippingPoint) -> Figure:
    row, shift, factor = analysis.recommended("difference", point.treatment), analysis.shift, analysis.scale.factor
    assert row.estimate is not None
    assert row.lower is not None
    assert row.upper is not None
    width = row.upper - row.lower
    # A tipping point far beyond any likely shift would squeeze the rest into a sliver.
    in_view = [width, *((shift.lower, shift.upper) if shift else ()), min(abs(point.shift or 0), 6 * width)]
    reach = min(1.25 * max(map(abs, in_view)), analysis.study.kind.span)
    x = [-factor * reach, factor * reach]

    def line(value: float) -> list[float]:
        return [factor * value - point.exposure * assumed for assumed in x]

    colour, threshold = COLOURS[row.method], factor * analysis.settings.direction * (analysis.settings.margin or 0)
    still = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    band = {"x": x + x[::-1], "y": line(row.lower) + line(row.upper)[::-1], "fill": "toself", "line": {"width": 0}}
    data: list[dict[str, Any]] = [
        still | band | {"fillcolor": colour, "opacity": 0.25},
        still | {"x": x, "y": line(row.estimate), "line": {"color": colour, "width": 3}},
    ]
    shapes = [rule(y=threshold, dash="solid")]
    threshold_name = "margin" if analysis.settings.margin else "no difference"
    labels = [label(threshold_name, 0, threshold, xref="paper", xanchor="left", yanchor="bottom")]
    if shift:
        ends = {"x0": factor * shift.lower, "x1": factor * shift.upper, "yref": "paper", "y0": 0, "y1": 1}
        shapes += [
            rule(x=factor * shift.estimate),
            {"type": "rect", "fillcolor": RULE_COLOUR, "opacity": 0.12, "line": {"width": 0}} | ends,
        ]
        labels.append(
            label("estimated shift and its interval", factor * shift.estimate, 1, yref="paper", yanchor="bottom")
        )
    if point.shift is not None and abs(point.shift) < reach:
        place = {"x": [factor * point.shift], "y": [threshold]}
        marker = {"color": COLOURS["stream1"], "size": 12, "symbol": "diamond"}
        data.append(still | place | {"mode": "markers", "marker": marker})
        side = "right" if math.copysign(1, point.shift) > 0 else "left"
        labels.append(label("tipping point", factor * point.shift, threshold, xanchor=side, yanchor="top", yshift=-6))
    unit = words_of(analysis.study.kind).axis_unit
    return figure(
        data,
        height=340,
        xaxis=axis(f"Assumed shift from being in Stream 2 ({unit})", range=x, showgrid=False, ticks="outside"),
        yaxis=axis(f"{contrast_name(point.treatment, point.reference)} ({unit})", showgrid=False, ticks="outside"),
        shapes=shapes,
        annotations=labels,
    )
