"""Simulated performance against the number of people randomized."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from crc_core.model.quantities import Interval, Method
from crc_core.planning.curve import Curve, Point
from crc_core.planning.performance import Performance
from crc_core.planning.sample_size import Sizing
from crc_core.planning.simulation import Runs
from crc_core.reporting.common.labels import COLOURS, INTERVALS, METHODS, quantity_name
from crc_core.reporting.common.outcome_words import words_of
from crc_core.reporting.common.plotting import Figure, axis, figure, label, legend_above, rule
from crc_core.reporting.plan.text import power_text, scenario_scale
from crc_core.support.formatting import percent

STATISTICS = {"power": "Power", "mean_width": "Width", "sd": "SD", "bias": "Bias", "coverage": "Coverage"}
_SHARES = ("power", "coverage")
_DASHES = ("solid", "dash", "dot")
_MOST_TICKS = 6
_UNMEASURED: dict[str, Any] = {"automargin": False, "ticklabeloverflow": "allow"}
"""Plotly then draws an axis without measuring each of its labels."""
_HOVER = "%{y:.3g} with %{x:,} people, %{customdata:.3g}% of the registry"


def power_and_width(curve: Curve, plan: Sizing) -> Figure:
    """Two panels over one axis, each with the design against an ordinary trial of the same size."""
    goal, scale, size = plan.goal, scenario_scale(plan.scenario), plan.sample_size
    lines = (
        (curve.with_cohort, METHODS["crc"], {"color": COLOURS["crc"], "width": 3.5}),
        (curve.trial_alone, "An ordinary trial", {"color": COLOURS["stream2"], "width": 2, "dash": "dash"}),
    )
    panels = (
        ("y", "power", 100, goal.power, power_text(plan.power), "bottom"),
        ("y2", "mean_width", scale.factor, goal.width, scale.difference(plan.mean_width), "top"),
    )
    data: list[dict[str, Any]] = []
    shapes, labels = [rule(x=size)], []
    for panel, statistic, factor, target, planned, side in panels:
        for points, name, line in lines:
            shown = {
                "name": name,
                "line": line | {"shape": "spline"},
                "yaxis": panel,
                "legendgroup": name,
                "showlegend": panel == "y",
            }
            data.append(_line(points, statistic, factor, goal.population) | shown)
        if target is not None:
            shapes.append(rule(y=factor * target) | {"yref": panel})
        if math.isfinite(value := factor * getattr(plan, statistic)):
            labels.append(label(f"<b>{planned}</b>", size, value, yref=panel, xanchor="right", yanchor=side))
    whose = "your plan" if plan.reachable else "the best within reach"
    last = size == curve.with_cohort[-1].sample_size
    labels.append(label(whose, size, 0.5, yref="paper", xanchor="right" if last else "left"))
    sizes = [point.sample_size for point in curve.with_cohort]
    widths = [width for line in data if line["yaxis"] == "y2" for width in line["y"]]
    width_title = f"Interval width\n({words_of(plan.scenario.kind).axis_unit})"
    return figure(
        data,
        height=400,
        # To find the margins itself, plotly would draw the figure several times.
        margin={"l": 48 + 7 * _tick_letters(widths), "r": 24, "t": 50, "b": 66, "autoexpand": False},
        xaxis=_people_axis(sizes[0], sizes[-1], int(goal.population)) | {"anchor": "y2", **_UNMEASURED},
        yaxis=axis("Power (%)", domain=[0.54, 1], range=[0, 112], tickvals=[0, 20, 40, 60, 80, 100], **_UNMEASURED),
        yaxis2=axis(width_title, domain=[0, 0.46], rangemode="tozero", **_UNMEASURED),
        shapes=shapes,
        annotations=labels,
        showlegend=True,
        # On a phone it takes two lines, which the top margin holds.
        legend=legend_above()["legend"] | {"y": 1, "tracegroupgap": 0},
    )


def _tick_letters(values: Sequence[float]) -> int:
    """Characters in the longest tick label of an axis from 0. Plotly abbreviates extreme numbers with SI prefixes."""
    highest = max(values, default=1) or 1
    return 3 if 1 <= highest < 1000 else 4 if highest >= 1 else min(4 + math.ceil(-math.log10(highest)), 7)


def _line(points: Sequence[Point], statistic: str, factor: int, population: int) -> dict[str, Any]:
    known = [point for point in points if math.isfinite(getattr(point, statistic))]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [point.sample_size for point in known],
        "y": [factor * getattr(point, statistic) for point in known],
        "customdata": [100 * point.sample_size / population for point in known],
        "marker": {"size": 5},
        "hovertemplate": _HOVER,
        "hoverlabel": {"namelength": -1},
    }


def _people_axis(fewest: int, most: int, population: int) -> dict[str, Any]:
    """Round numbers of people, each over its sampling rate."""
    rough = max((most - fewest) / _MOST_TICKS, 1)
    power_of_ten = 10 ** math.floor(math.log10(rough))
    step = next(power_of_ten * multiple for multiple in (1, 2, 5, 10) if power_of_ten * multiple >= rough)
    ticks = range(-(-fewest // step) * step, most + 1, step)
    decimals = max(0, 1 - math.floor(math.log10(100 * step / population)))
    if all(100 * size % population == 0 for size in ticks):
        decimals = 0
    text = [f"{size:,}<br>{percent(size / population, decimals)}" for size in ticks]
    return axis("People randomized, and their share of the registry", tickvals=list(ticks), ticktext=text, tickangle=0)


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
                    "x": [row.sample_size for row in rows],
                    "customdata": [100 * row.p2 for row in rows],
                    "y": [factor * getattr(row, statistic) for row in rows],
                    "error_y": {"array": errors, "color": colour, "thickness": 1, "width": 0},
                    "line": {"color": colour, "dash": dash, "width": 3.5 if rows[0].recommended else 1.75},
                    "marker": {"size": 4},
                    "hovertemplate": _HOVER,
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
        shapes.append(rule(x=plan.sample_size))
        labels.append(label("your plan", plan.sample_size, 0, yref="paper", xanchor="left", yanchor="bottom"))
    unit = " (%)" if statistic in _SHARES else f" ({words_of(kind).axis_unit})"
    return figure(
        data,
        height=400,
        xaxis=_people_axis(
            simulation.results[0].sample_size, simulation.results[-1].sample_size, int(plan.goal.population)
        ),
        yaxis=axis(
            STATISTICS[statistic] + unit, **({"range": [-2, 102]} if statistic in _SHARES else {"rangemode": "tozero"})
        ),
        shapes=shapes,
        annotations=labels,
        **legend_above(),
    )
