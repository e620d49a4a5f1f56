"""The effect in each subgroup, as a table and as a forest plot."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

from crc_core.estimation.results import Estimate, Results, SubgroupEffect
from crc_core.reporting.analysis.figures import axis_title, framed
from crc_core.reporting.analysis.intervals_text import limits_text, p_text
from crc_core.reporting.analysis.outcomes_table import outcome_name
from crc_core.reporting.common.labels import COLOURS, contrast_name
from crc_core.reporting.common.plotting import Figure, label, literal, rule
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import exact_percent

_NO_FIGURES = {"too_small": "too small to estimate", "not_recorded": "not estimated"}
_LINE_HEIGHT, _LETTER_WIDTH = 17, 6.6
"""In pixels."""
_LONGEST_NAME = 26


@dataclass(frozen=True)
class ForestLine:
    """A line of the table and of the plot. A heading has no `result`."""

    name: str
    people: str = ""
    randomized: str = ""
    result: str = ""
    interaction: str = ""
    points: tuple[float, ...] = ()
    """The lower limit, the estimate and the upper limit as they are shown, or nothing."""
    overall: bool = False
    rough: bool = False


def forest_lines(results: Results) -> Iterator[ForestLine]:
    """For each comparison: everyone, and then each variable with its levels."""
    treatments = dict.fromkeys(row.treatment for row in results.subgroups)
    study, scale = results.study, results.scale

    def figures(row: Estimate | SubgroupEffect, remark: str = "") -> dict[str, Any]:
        points = [scale.factor * value for value in (row.lower, row.estimate, row.upper) if value is not None]
        return {
            "result": f"{scale.bare(row.estimate)} ({limits_text(row, scale)}){remark}",
            "points": tuple(points) if len(points) == 3 else (),
        }

    for treatment in treatments:
        overall = results.recommended("difference", treatment)
        if len(treatments) > 1:
            yield ForestLine(contrast_name(treatment, overall.reference))
        sizes = f"{study.population:,}", f"{study.table.people[..., :-1].sum():,.0f}"
        name = "Overall" + ", adjusted" * (overall.method == "adjusted")
        yield ForestLine(name, *sizes, overall=True, **figures(overall))
        for test in (each for each in results.interactions if each.treatment == treatment):
            yield ForestLine(test.variable, interaction=p_text(test.p_value, results.settings.level) or "not tested")
            for row in results.subgroups:
                if (row.variable, row.treatment) == (test.variable, treatment):
                    rough = row.status == "rough"
                    shown = figures(row, ", rough" * rough)
                    shown["result"] = _NO_FIGURES.get(row.status, shown["result"])
                    level = "Not recorded" if row.level is None else row.level
                    yield ForestLine(level, f"{row.people:,}", f"{row.randomized:,}", rough=rough, **shown)


def subgroup_table(results: Results) -> Sheet:
    lines, unit = list(forest_lines(results)), results.scale.difference_unit
    names = dict.fromkeys(contrast_name(row.treatment, row.reference) for row in results.subgroups)
    quantity = f"{next(iter(names)) if len(names) == 1 else 'Difference'}{unit and f',{unit}'}"
    return Sheet(
        f"{outcome_name(results.study)}, by subgroup",
        (
            "Subgroup",
            "People",
            "Randomized",
            f"{quantity} ({exact_percent(results.settings.level)} interval)",
            "p-value for interaction",
        ),
        [(line.name, line.people, line.randomized, line.result, line.interaction) for line in lines],
        emphasised=frozenset(index for index, line in enumerate(lines) if line.overall),
        highlighted=True,
        headings=frozenset(index for index, line in enumerate(lines) if not line.result),
    )


def subgroup_caption(results: Results) -> str:
    statuses = {row.status for row in results.subgroups}
    sentences = [
        "Judge whether the effect differs between levels by the test of interaction, not by which intervals exclude "
        "zero. Neither allows for the number of subgroups."
    ]
    if results.recommended().method == "adjusted":
        sentences.append("Only the overall effect is adjusted for the covariates.")
    if results.found("simultaneous"):
        sentences.append("Only the overall intervals are simultaneous.")
    if "rough" in statuses:
        sentences.append("A rough interval rests on few people, and may miss the truth more often than its level says.")
    if "too_small" in statuses:
        sentences.append("A level that is too small to estimate is left out of the test, which needs two levels.")
    if "not_recorded" in statuses:
        sentences.append("People whose level is not recorded count in the overall effect, but in no level.")
    return " ".join(sentences)


def subgroup_axis(results: Results) -> tuple[str, float, float]:
    """The title of the plot's axis, and a range that holds zero and every interval."""
    points = [0.0, *(point for line in forest_lines(results) for point in line.points)]
    padding = 0.06 * (max(points) - min(points)) or 1
    treatments = list(dict.fromkeys(row.treatment for row in results.subgroups))
    title = axis_title(results, treatments[0] if len(treatments) == 1 else "Treatment", results.settings.reference)
    return title, min(points) - padding, max(points) + padding


def subgroup_forest(results: Results) -> Figure:
    """Names and numbers stand in the left margin, which leaves room for the intervals on a phone."""
    data: list[dict[str, Any]] = []
    labels, rules = [label("no difference", 0, 1, yref="paper", yanchor="bottom")], [rule(x=0, dash="solid")]
    depth, longest = 0.0, 0
    for line in forest_lines(results):
        name = wrap(line.name, _LONGEST_NAME)
        detail = [line.result] if line.result else [f"interaction p: {line.interaction}"] * bool(line.interaction)
        form = "<b>{}</b>" if line.overall or not line.result else "{}"
        words = "<br>".join([*(form.format(literal(part)) for part in name), *detail])
        height = len(name) + len(detail) + 0.4
        middle, depth, longest = depth + height / 2, depth + height, max(longest, *map(len, name + detail), 0)
        labels.append(label(words, 0, middle, xref="paper", xanchor="right", align="right", xshift=-6))
        if line.points:
            data += _marks(line, middle)
    overall = [line.points[1] for line in forest_lines(results) if line.overall and line.points]
    rules += [rule(x=overall[0])] if len(overall) == 1 else []
    title, low, high = subgroup_axis(results)
    return framed(
        data,
        title,
        plot_height=round(_LINE_HEIGHT * depth),
        left=round(_LETTER_WIDTH * longest) + 18,
        right=28,
        xaxis={"range": [low, high], "ticks": "outside"},
        yaxis={"range": [depth, 0], "visible": False},
        annotations=labels,
        shapes=[line | {"layer": "below"} for line in rules],
    )


def _marks(line: ForestLine, y: float) -> list[dict[str, Any]]:
    lower, estimate, upper = line.points
    colour, common = COLOURS["crc"], {"type": "scatter", "hoverinfo": "skip"}
    stroke = {"color": colour, "width": 4 if line.overall else 2.5, "dash": "dash" if line.rough else "solid"}
    marker = {"color": colour, "size": 15 if line.overall else 10, "symbol": "diamond" if line.overall else "square"}
    return [
        common | {"mode": "lines", "x": [lower, upper], "y": [y, y], "line": stroke},
        common | {"mode": "markers", "x": [estimate], "y": [y], "marker": marker},
    ]
