"""The forest plot and the histograms of an analysis."""

from collections.abc import Sequence
from textwrap import fill, wrap
from typing import Any

import numpy as np

from crc_core.estimation.results import Estimate, Histogram, Results
from crc_core.model import Floats
from crc_core.reporting.analysis.intervals_text import limits_text
from crc_core.reporting.analysis.text import why_this_interval
from crc_core.reporting.common.labels import COLOURS, INTERVALS, METHODS, contrast_name, same_quantity
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.common.plotting import RULE_COLOUR, Figure, axis, figure, label, literal, rule, translucent
from crc_core.support.formatting import exact_percent, listed

_ROW_HEIGHT = 46
_LINE_HEIGHT = 18
_LETTER_WIDTH = 6.6
_TOP_MARGIN, _LEAST_PANEL_HEIGHT, _LEAST_PEAK_HEIGHT = 22, 130, 43
"""All these are in pixels."""
_TITLE_WIDTH, _LONGEST_HEADING = 26, 32
"""In characters."""
_FAINT_LINE = {"color": translucent(RULE_COLOUR, 0.5), "width": 1}
_STREAMS = ("stream1", "stream2")


def forest_rows(analysis: Results, quantity: Estimate, *, every_method: bool = False) -> list[Estimate]:
    """Each stream alone and the result to report; or every method, and capture-recapture's other interval too."""
    rows = [row for row in analysis.estimates if same_quantity(row, quantity) and row.estimate is not None]
    # A method's rows end with its best interval.
    best = {row.method: row for row in rows}
    if not every_method:
        alarmed = any(check.code == "consistency" and check.verdict == "alarm" for check in analysis.design_checks)
        shown = (*_STREAMS, "complier", *["shift_robust"] * alarmed)
        return [row for row in best.values() if row.recommended or row.method in shown]
    papers = [row for row in rows if row.method == "crc" and row.interval == analysis.study.kind.drawn_interval]
    return [row for row in rows if row is best[row.method] or row in papers]


def forest(analysis: Results, quantity: Estimate, *, every_method: bool = False, truth: float | None = None) -> Figure:
    """Names and numbers stand in the margin, where no line can cross them."""
    scale, rows = analysis.scale, forest_rows(analysis, quantity, every_method=every_method)
    rules = [] if quantity.reference is None else [rule(x=0, dash="solid")]
    labels = [] if quantity.reference is None or truth is not None else [_above("no difference", 0)]
    if analysis.settings.margin and quantity.reference is not None:
        margin = scale.factor * analysis.settings.direction * analysis.settings.margin
        rules.append(rule(x=margin, dash="dash"))
        # The two labels point away from each other, however close their lines are.
        away = ("left", "right") if margin > 0 else ("right", "left")
        labels = [
            _above("<b>margin</b>", margin) | {"xanchor": away[0]},
            _above("no difference", 0) | {"xanchor": away[1]},
        ]
    if truth is not None:
        rules.append(rule(x=scale.factor * truth, dash="dash"))
        labels.append(_above(f"<b>truth: {scale.bare(truth)}</b>", scale.factor * truth))
    # Chapman's interval is often many times wider than the rest, and may run off the plot.
    in_view = [point for row in rows if row.method != "chapman" for point in _points(row, scale.factor)]
    in_view += [line["x0"] for line in rules]
    low, high = (min(in_view), max(in_view)) if in_view else (0.0, 1.0)
    padding = 0.08 * (high - low) or 1
    names, longest = [], 0
    for row in rows:
        interval = f"{INTERVALS[row.interval]}: " * every_method
        lines = (
            *wrap(METHODS[row.method], _LONGEST_HEADING),
            f"{interval}{scale.bare(row.estimate)} ({limits_text(row, scale)})",
        )
        names.append(("<b>{}</b>" if row.recommended else "{}").format("<br>".join(lines)))
        longest = max(longest, *map(len, lines))
    return framed(
        [trace for position, row in enumerate(rows) for trace in _traces(row, position, scale.factor)],
        axis_title(analysis, quantity.treatment, quantity.reference),
        plot_height=_ROW_HEIGHT * len(rows),
        left=round(_LETTER_WIDTH * longest) + 12,
        right=28,
        xaxis={"range": [low - padding, high + padding], "ticks": "outside"},
        yaxis={"range": [len(rows) - 0.5, -0.5], "tickvals": list(range(len(rows))), "ticktext": names},
        annotations=labels,
        shapes=[line | {"layer": "below"} for line in rules],
    )


def _above(text: str, x: float) -> dict[str, Any]:
    return label(text, x, 1, yref="paper", yanchor="bottom")


def _points(row: Estimate, factor: float) -> list[float]:
    return [factor * value for value in (row.estimate, row.lower, row.upper) if value is not None]


def _traces(row: Estimate, position: int, factor: float) -> list[dict[str, Any]]:
    estimate, *limits = _points(row, factor)
    colour, common = COLOURS[row.method], {"type": "scatter", "hoverinfo": "skip"}
    line = {"color": colour, "width": 5 if row.recommended else 2.5}
    marker = {"color": colour, "size": 15 if row.recommended else 10}
    return [
        common | {"mode": "lines", "x": limits, "y": [position] * 2, "line": line},
        common | {"mode": "markers", "x": [estimate], "y": [position], "marker": marker},
    ]


def every_method_caption(analysis: Results) -> str:
    others = [
        METHODS[method] for method in ("chapman", "psi") if any(row.method == method for row in analysis.estimates)
    ]
    aside = f" {listed(others)}: other published ways to combine the streams, for comparison." if others else ""
    return f"The bold line is the result to report. {why_this_interval(analysis)}{aside}"


def histogram(analysis: Results, bins: Histogram) -> Figure:
    return histograms(analysis, [bins])


def histograms(analysis: Results, shown: Sequence[Histogram], before: Sequence[Histogram] = ()) -> Figure:
    """The draws for capture-recapture, solid within their interval, with those of `before` in outline.

    The means share one panel and the differences another, since a browser's time goes by the number of figures.
    """
    means = [bins for bins in shown if bins.reference is None]
    panels = [panel for panel in (means, [bins for bins in shown if bins.reference is not None]) if panel]
    headings = [[_heading(analysis, bins, named=len(panel) > 1) for bins in panel] for panel in panels]
    heading_height = _LINE_HEIGHT * max(text.count("<br>") + 1 for texts in headings for text in texts) + 4
    height = max(_LEAST_PANEL_HEIGHT, max(map(len, panels)) * (heading_height + _LEAST_PEAK_HEIGHT))
    titles = [_panel_title(analysis, panel) for panel in panels]
    domains = [[0.0, 1.0]] if len(panels) == 1 else [[0.0, 0.48], [0.52, 1.0]]
    earlier = {(bins.treatment, bins.reference): bins for bins in before}

    key = f"Solid: {exact_percent(analysis.settings.level)} {INTERVALS[analysis.study.kind.drawn_interval]} interval"
    key += ". Outline: before" * bool(before)
    data, floors, axes = [], [], {}
    labels = [label(key, 0.5, height, xref="paper", yanchor="bottom")]
    for suffix, panel, texts, title, domain in zip(("", "2"), panels, headings, titles, domains, strict=False):
        peak = height / len(panel) - heading_height
        for place, (bins, text) in enumerate(zip(panel, texts, strict=True), 1):
            floor = height * (1 - place / len(panel))
            traces = _histogram_traces(analysis, bins, earlier.get((bins.treatment, bins.reference)), floor, peak)
            data += [trace | {"xaxis": f"x{suffix}"} for trace in traces]
            x, anchor = _heading_place(bins, panel, domain)
            labels.append(label(text, x, floor + peak, xref="paper", xanchor=anchor, yanchor="bottom"))
            floors.append(rule(y=floor) | {"x0": domain[0], "x1": domain[1], "line": _FAINT_LINE})
        axes[f"xaxis{suffix}"] = axis(title, automargin=False, showgrid=False, tickangle=0, nticks=5, domain=domain)
    bottom = _bottom_margin(max(titles, key=lambda title: title.count("\n")))
    return figure(
        data,
        height=_TOP_MARGIN + height + bottom,
        margin={"l": 12, "r": 12, "t": _TOP_MARGIN, "b": bottom, "autoexpand": False},
        yaxis=axis(automargin=False, visible=False, range=[0, height]),
        annotations=labels,
        shapes=floors,
        **axes,
    )


def _heading(analysis: Results, bins: Histogram, *, named: bool) -> str:
    limits = limits_text(drawn_row(analysis, bins.treatment, bins.reference), analysis.scale)
    name = f"{contrast_name(bins.treatment, bins.reference)}: " * named
    lines = [name + limits] if len(name + limits) <= _TITLE_WIDTH else [*wrap(name, _TITLE_WIDTH), limits]
    return "<br>".join(map(literal, lines))


def _heading_place(bins: Histogram, panel: Sequence[Histogram], domain: Sequence[float]) -> tuple[float, str]:
    """At the side of the panel on which the histogram stands. Centred over it, a heading could be cut off."""
    edges = np.concatenate([each.edges for each in panel])
    along = (bins.edges.mean() - edges.min()) / np.ptp(edges)
    return (
        (domain[0], "left") if along < 0.45 else (domain[1], "right") if along > 0.55 else (sum(domain) / 2, "center")
    )


def _panel_title(analysis: Results, panel: Sequence[Histogram]) -> str:
    first = panel[0]
    several = "each treatment" if first.reference is None else "Treatment"
    return axis_title(analysis, first.treatment if len(panel) == 1 else several, first.reference)


def _histogram_traces(
    analysis: Results, bins: Histogram, before: Histogram | None, floor: float, peak: float
) -> list[dict[str, Any]]:
    """Filled outlines, which draw much faster than a bar for each bin. The two histograms have the same area."""
    factor, row = analysis.scale.factor, drawn_row(analysis, bins.treatment, bins.reference)
    limits = [factor * limit for limit in (row.lower, row.upper) if limit is not None]
    steps = [_steps(each, factor) for each in (bins, before) if each is not None]
    tallest = max(density.max() for _, density in steps) or 1
    (x, y), *outlines = [(x, floor + peak * density / tallest) for x, density in steps]
    inside = np.clip(x, min(limits, default=-np.inf), max(limits, default=np.inf))
    filled = {"fill": "toself", "line": {"width": 0}}
    return [
        _line(x, y) | filled | {"fillcolor": translucent(COLOURS["crc"], 0.35)},
        _line(inside, y) | filled | {"fillcolor": translucent(COLOURS["crc"], 0.85)},
        *(_line(*outline) | {"line": {"color": RULE_COLOUR, "width": 1.5}} for outline in outlines),
    ]


def _steps(bins: Histogram, factor: float) -> tuple[Floats, Floats]:
    return np.repeat(factor * bins.edges, 2), np.pad(np.repeat(bins.shares / np.ptp(bins.edges), 2), 1)


def _line(x: Floats, y: Floats) -> dict[str, Any]:
    return {"type": "scatter", "mode": "lines", "x": x.tolist(), "y": y.round(2).tolist(), "hoverinfo": "skip"}


def _bottom_margin(title: str) -> int:
    return 54 + _LINE_HEIGHT * title.count("\n")


def framed(
    data: list[dict[str, Any]],
    title: str,
    *,
    plot_height: int,
    top: int = _TOP_MARGIN,
    left: int = 12,
    right: int = 12,
    xaxis: dict[str, Any],
    yaxis: dict[str, Any],
    **layout: Any,
) -> Figure:
    """The figure with fixed margins. Automatic margins make plotly draw it twice."""
    bottom = _bottom_margin(title)
    return figure(
        data,
        height=top + plot_height + bottom,
        margin={"l": left, "r": right, "t": top, "b": bottom, "autoexpand": False},
        xaxis=axis(title, automargin=False, showgrid=False, tickangle=0, **xaxis),
        yaxis=axis(automargin=False, showgrid=False, ticklabeloverflow="allow", **yaxis),
        **layout,
    )


def histogram_caption(analysis: Results) -> str:
    """Which interval is which, since the histograms' limits differ a little from the answer's."""
    kind = analysis.study.kind
    plain = ", without covariates," if analysis.recommended().method == "adjusted" else ""
    return (
        "The answer gives the interval to report; "
        f"these histograms of {analysis.draws:,} {words_of(kind).draws}{plain} "
        f"mark the {INTERVALS[kind.drawn_interval]} interval, for comparison."
    )


def drawn_row(analysis: Results, treatment: str, reference: str | None) -> Estimate:
    return next(
        row
        for row in analysis.estimates
        if (row.method, row.treatment, row.reference) == ("crc", treatment, reference)
        and row.interval == analysis.study.kind.drawn_interval
    )


def axis_title(analysis: Results, treatment: str, reference: str | None) -> str:
    """Wrap the title into short lines, since plotly cuts off text that is wider than the figure."""
    name, words, sign = contrast_name(treatment, reference), words_of(analysis.study.kind), analysis.scale.mean_unit
    if reference is None:
        return fill(f"{words.mean.capitalize()} on {name}{sign and f' ({sign})'}", _TITLE_WIDTH)
    unit = words.difference_unit.format(name=analysis.study.outcome_label or analysis.study.outcome_name)
    title = f"{name} ({unit})"
    return title if len(title) <= _TITLE_WIDTH else f"{fill(name, _TITLE_WIDTH)}\n{fill(f'({unit})', _TITLE_WIDTH)}"
