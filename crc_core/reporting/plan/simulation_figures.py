"""A simulation that stands alone, with no plan to mark on it."""

from typing import Any

from crc_core.planning.performance import Performance
from crc_core.planning.simulation import Runs
from crc_core.reporting.common.labels import COLOURS, METHODS, contrast_name
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.common.plotting import Figure, axis, figure, legend_above, literal, rule


def performance(simulation: Runs, treatment: str, *, every_method: bool = False) -> Figure:
    """Power, width and coverage of one difference. Coverage is there to show when the other two mislead."""
    kind = simulation.scenario.kind
    # A method's last interval is its best.
    best = {
        (row.method, row.p2): row
        for row in sorted(simulation.results, key=lambda row: row.p2)
        if (row.measure, row.treatment) == ("difference", treatment)
    }
    lines = {
        method: rows
        for method in reversed(METHODS)
        if (every_method or method in ("crc", "stream2"))
        and (rows := [row for row in best.values() if row.method == method])
    }
    panels = (("y", "power", 100), ("y2", "mean_width", kind.scale(1).factor), ("y3", "coverage", 100))
    data = [
        _line(rows, statistic, factor) | {"yaxis": panel, "showlegend": panel == "y"}
        for panel, statistic, factor in panels
        for rows in lines.values()
    ]
    return figure(
        data,
        height=560,
        title={"text": literal(contrast_name(treatment, lines["crc"][0].reference)), "y": 0.98, "x": 0.01},
        margin={"l": 8, "r": 8, "t": 80, "b": 8},
        xaxis=axis("Sampling rate, p2 (%)", anchor="y3"),
        yaxis=axis("Power\n(%)", domain=[0.7, 1], range=[-4, 104]),
        yaxis2=axis(f"Interval width\n({words_of(kind).axis_unit})", domain=[0.35, 0.65], rangemode="tozero"),
        yaxis3=axis("Coverage\n(%)", domain=[0, 0.3]),
        shapes=[rule(y=100 * simulation.level) | {"yref": "y3"}],
        **legend_above(),
    )


def _line(rows: list[Performance], statistic: str, factor: float) -> dict[str, Any]:
    """With bars of two Monte Carlo SEs."""
    method, known = rows[0].method, [row for row in rows if getattr(row, statistic) is not None]
    errors = [2 * factor * (getattr(row, f"{statistic}_mcse") or 0) for row in known]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": METHODS[method],
        "legendgroup": method,
        "x": [100 * row.p2 for row in known],
        "y": [factor * getattr(row, statistic) for row in known],
        "error_y": {"array": errors, "color": COLOURS[method], "thickness": 1, "width": 0},
        "line": {"color": COLOURS[method], "width": 3.5 if rows[0].recommended else 1.75},
        "hovertemplate": "%{y:.3g} at p2 = %{x:.3g}%",
    }
