"""Simulated performance against the sampling rate."""

from collections import defaultdict
from typing import Any

from crc_core.estimation.quantities import Interval, Method
from crc_core.planning.performance import Performance
from crc_core.planning.sample_size import Sizing
from crc_core.planning.simulation import Runs
from crc_core.reporting.labels import COLOURS, INTERVALS, METHODS, quantity_name
from crc_core.reporting.plotting import Figure, axis, figure, label, legend_above, rule

STATISTICS = {"power": "Power", "mean_width": "Width", "sd": "SD", "bias": "Bias", "coverage": "Coverage"}
_SHARES = ("power", "coverage")
_DASHES = ("solid", "dash", "dot")


def sweep(simulation: Runs, statistic: str, quantity: str, plan: Sizing, *, every_interval: bool = False) -> Figure:
    """A line for each method, with bars of two Monte Carlo SEs. `quantity` is a `quantity_name`."""
    kind = simulation.scenario.kind
    factor = 100 if statistic in _SHARES else kind.scale(1).factor
    lines: dict[Method, dict[Interval, list[Performance]]] = defaultdict(lambda: defaultdict(list))
    for row in simulation.results:
        if quantity_name(row) == quantity and getattr(row, statistic) is not None:
            lines[row.method][row.interval].append(row)

    about_intervals = statistic not in ("sd", "bias")
    data: list[dict[str, Any]] = []
    for method in reversed([method for method in METHODS if method in lines]):
        # A method's last interval is its best.
        intervals = list(lines[method])[::-1][: None if every_interval and about_intervals else 1]
        for interval, dash in zip(intervals, _DASHES, strict=False):
            rows, colour = lines[method][interval], COLOURS[method]
            errors = [2 * factor * (getattr(row, f"{statistic}_mcse") or 0) for row in rows]
            data.append(
                {
                    "type": "scatter",
                    "mode": "lines+markers",
                    "name": METHODS[method] + (f", {INTERVALS[interval]}" if about_intervals else ""),
                    "x": [100 * row.p2 for row in rows],
                    "y": [factor * getattr(row, statistic) for row in rows],
                    "error_y": {"array": errors, "color": colour, "thickness": 1, "width": 0},
                    "line": {"color": colour, "dash": dash, "width": 3.5 if rows[0].recommended else 1.75},
                    "marker": {"size": 4},
                    "hovertemplate": "%{y:.3g} at p2 = %{x:.3g}%",
                    "hoverlabel": {"namelength": -1},
                    "zorder": int(rows[0].recommended),
                }
            )

    is_difference = any(
        row.reference for by_interval in lines.values() for rows in by_interval.values() for row in rows[:1]
    )
    aims = {
        "bias": 0.0,
        "coverage": simulation.level,
        "power": plan.goal.power,
        "mean_width": plan.goal.width if is_difference else None,
    }
    aim = aims.get(statistic)
    shapes, labels = [] if aim is None else [rule(y=factor * aim)], []
    if plan.reachable and simulation.results[0].p2 <= plan.p2 <= simulation.results[-1].p2:
        shapes.append(rule(x=100 * plan.p2))
        labels.append(label("your plan", 100 * plan.p2, 0, yref="paper", xanchor="left", yanchor="bottom"))
    unit = " (%)" if statistic in _SHARES else f" ({kind.words.axis_unit})"
    return figure(
        data,
        height=430,
        xaxis=axis("Stream 2 sampling rate, p2 (%)"),
        yaxis=axis(
            STATISTICS[statistic] + unit, **({"range": [-2, 102]} if statistic in _SHARES else {"rangemode": "tozero"})
        ),
        shapes=shapes,
        annotations=labels,
        **legend_above(),
    )
