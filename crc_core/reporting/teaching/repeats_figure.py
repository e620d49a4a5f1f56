"""Where each method's estimate of a difference falls when a study is repeated."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crc_core.model import Floats
from crc_core.model.quantities import Method
from crc_core.reporting.common.labels import COLOURS, METHODS
from crc_core.reporting.common.plotting import RULE_COLOUR, Figure, axis, figure, legend_above, translucent

_BINS = 224


def repeats_figure(
    repeated: Mapping[Method, Floats],
    truth: float,
    points_in_view: tuple[float, float],
    one_study: Mapping[Method, float] | None = None,
) -> Figure:
    """`one_study` is marked under the curves."""
    data = [_curve(method, 100 * estimates, points_in_view) for method, estimates in repeated.items()]
    top = 1.05 * max(max(curve["y"]) for curve in data)
    still = {"type": "scatter", "hoverinfo": "skip"}
    line = {"color": RULE_COLOUR, "width": 1.5, "dash": "dash"}
    data.append(still | {"name": "The truth", "mode": "lines", "x": [100 * truth] * 2, "y": [0, top], "line": line})
    if one_study:
        marker = {"symbol": "triangle-up", "size": 13, "color": [COLOURS[method] for method in one_study]}
        place = {"x": [100 * estimate for estimate in one_study.values()], "y": [-0.04 * top] * len(one_study)}
        data.append(still | place | {"mode": "markers", "marker": marker, "showlegend": False})
        key = {"name": "The original study", "x": [None], "y": [None], "marker": marker | {"color": RULE_COLOUR}}
        data.append(still | key | {"mode": "markers"})
    return figure(
        data,
        height=320,
        xaxis=axis("Estimate of A − B (percentage points)", range=list(points_in_view)),
        yaxis=axis("Studies per point (%)", showgrid=False, range=[-0.09 * top * bool(one_study), top]),
        **legend_above(),
    )


def _curve(method: Method, points: Floats, in_view: tuple[float, float]) -> dict[str, Any]:
    counts, edges = np.histogram(points, _BINS, in_view)
    width = edges[1] - edges[0]
    # Smoothed, because the randomized-only estimate takes only a few distinct values.
    kernel = np.exp(-0.5 * (np.arange(-40, 41) * width / (0.3 * points.std())) ** 2)
    density = np.convolve(counts, kernel / kernel.sum(), "same") / len(points) / width
    return {
        "type": "scatter",
        "mode": "lines",
        "name": METHODS[method],
        "x": (edges[:-1] + width / 2).round(3).tolist(),
        "y": (100 * density).round(3).tolist(),
        "fill": "tozeroy",
        "fillcolor": translucent(COLOURS[method], 0.15),
        "line": {"color": COLOURS[method], "width": 3 if method == "crc" else 2},
        "hoverinfo": "skip",
    }
