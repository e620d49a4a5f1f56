"""The lesson's steps, its dots and its sampling distributions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crc_core.outcomes import BINARY
from crc_core.reporting.common.plotting import Figure, axis, figure, label, legend_above
from crc_core.reporting.common.sheet import Sheet
from crc_core.reporting.teaching.repeats_figure import repeats_figure
from crc_core.support.formatting import group_name, percent
from crc_core.teaching.lesson import DIFFERENCE, GROUP_SIZES, POPULATION, TREATMENTS, TRUE_RATES, Lesson

STEPS = ("Registry", "Providers choose", "Random sample", "Switches", "Estimate")
_REGISTRY, _CHOICES, _SAMPLE, _SWITCHES, _ESTIMATE = range(len(STEPS))
_TREATMENT_COLOURS = ("#E69F00", "#8467D7", "#9AA0A6")
_KEY_COLOUR = "#808080"
_PER_ROW, _GAP = 30, 1.8
_SPECK, _SMALL, _USUAL, _LARGE = 2, 6, 8, 11
_POINTS = BINARY.scale(1)


def step_text(lesson: Lesson, step: int) -> str:
    sampled = round(lesson.table.people[..., :2].sum())
    estimate = _POINTS.difference(float(DIFFERENCE.of(lesson.fit.estimate)))
    naive = _POINTS.bare(lesson.cohort_only)
    return (
        f"Each dot is one of {POPULATION} people. If all were given A, {percent(TRUE_RATES[0])} would respond; "
        f"on B, {percent(TRUE_RATES[1])}. A study has to find that {100 * lesson.truth:.0f}-point difference.",
        f"Providers put {GROUP_SIZES[0]} people on A and {GROUP_SIZES[1]} on B: the cohort, or Stream 1. "
        "They may favour A for healthier patients, so the two groups need not be alike. "
        f"{GROUP_SIZES[2]} people stay outside the cohort.",
        f"Before treatment starts, {sampled} people are drawn at random from the whole registry: Stream 2, the "
        "large dots. Chance alone picks them, so they resemble the rest of their group.",
        f"Each of the {sampled} is randomized to A or B. For {lesson.switched} of them, the diamonds, that "
        "overrules the provider. Now both treatments have been tried in every group.",
        "Filled dots responded. Within each group, take the response rate of those who received a treatment, and "
        f"weight it by the group's share. "
        f"That puts the difference at {estimate}, where the cohort alone says {naive}. "
        f"The truth is {100 * lesson.truth:.0f}.",
    )[step]


def dots(lesson: Lesson, step: int) -> Figure:
    people = lesson.people
    row, column = np.divmod(np.arange(POPULATION), _PER_ROW)
    height = row + (_GAP * people.group if step > _REGISTRY else 0)
    shown = (np.full(POPULATION, 2), people.group, people.group, people.assigned(2), people.assigned(2))[step]
    sampled = (people.arm < 2) & (step >= _SAMPLE)
    switched = sampled & (people.group < 2) & (people.arm != people.group) & (step >= _SWITCHES)
    symbols = np.where(switched, "diamond", "circle").astype(object)
    sizes = np.where(sampled, _LARGE, _SMALL if step >= _SAMPLE else _USUAL)
    if step == _ESTIMATE:
        symbols[people.outcome == 0] += "-open"
        sizes[np.isnan(people.outcome)] = _SPECK

    def trace(treatment: int, members: NDArray[np.bool_]) -> dict[str, Any]:
        marker = {
            "color": _TREATMENT_COLOURS[treatment],
            "size": sizes[members].tolist(),
            "symbol": symbols[members].tolist(),
            "opacity": np.where(sampled | (step not in (_SAMPLE, _SWITCHES)), 1, 0.55)[members].tolist(),
            "line": {"width": 1.5 if step == _ESTIMATE else 0, "color": _TREATMENT_COLOURS[treatment]},
        }
        place = {"x": column[members].tolist(), "y": height[members].tolist()}
        return {
            "type": "scatter",
            "mode": "markers",
            "marker": marker,
            "hoverinfo": "skip",
            "showlegend": False,
        } | place

    headings = [
        label(group_name(TREATMENTS, group), -0.4, float(height[people.group == group].min()) - 1.1, xanchor="left")
        for group in range(3)
        if step > _REGISTRY
    ]
    return figure(
        [trace(treatment, shown == treatment) for treatment in range(3)] + _legend(shown, step),
        height=370,
        margin={"l": 8, "r": 8, "t": 28, "b": 0},
        xaxis=axis(visible=False, range=[-0.8, _PER_ROW - 0.2]),
        yaxis=axis(visible=False, range=[POPULATION / _PER_ROW + 2 * _GAP - 0.2, -1.8]),
        annotations=headings,
        showlegend=True,
        legend=legend_above()["legend"] | {"y": 1, "itemclick": False, "itemdoubleclick": False},
    )


def _legend(treatments: NDArray[Any], step: int) -> list[dict[str, Any]]:
    """An entry for each colour, size and shape that this step draws."""
    names = ("On A", "On B", "No treatment")
    marks: list[tuple[str, dict[str, Any]]]
    marks = [(names[each], {"color": _TREATMENT_COLOURS[each]}) for each in np.unique(treatments).tolist()]
    if step == _ESTIMATE:
        marks[2:] = [("No treatment", {"color": _TREATMENT_COLOURS[2], "size": _SPECK})]
    by_step: list[tuple[int, str, dict[str, Any]]] = [
        (_SAMPLE, "Large: sampled", {"size": _LARGE}),
        (_SAMPLE, "Small: not sampled", {"size": _SMALL}),
        (_SWITCHES, "Switched", {"symbol": "diamond", "size": _LARGE}),
        (_ESTIMATE, "Filled: responded", {}),
        (_ESTIMATE, "Open: did not", {"symbol": "circle-open", "line": {"width": 1.5}}),
    ]
    marks += [(name, marker) for first, name, marker in by_step if step >= first]
    unplaced = {"type": "scatter", "mode": "markers", "x": [None], "y": [None]}
    return [unplaced | {"name": name, "marker": {"color": _KEY_COLOUR, "size": _USUAL} | mark} for name, mark in marks]


def build_up(lesson: Lesson) -> Sheet:
    fit = lesson.fit
    rows = [
        (
            group_name(TREATMENTS, group),
            percent(share),
            *(
                f"{fit.pooled.samples.total[0, group, treatment]:.0f} of {fit.cells.size[group, treatment]:.0f} "
                f"({percent(fit.cells.estimate[group, treatment], 1)})"
                for treatment in range(2)
            ),
        )
        for group, share in enumerate(fit.weight[:, 0])
    ]
    rows.append(("Weighted by share", "100%", *(percent(mean, 1) for mean in fit.estimate)))
    header = ("Group", "Share", "Responded on A", "Responded on B")
    return Sheet("The estimate, group by group", header, rows, emphasised=frozenset({len(rows) - 1}), highlighted=True)


def sampling_distributions(lesson: Lesson) -> Figure:
    """The axis is fixed, so that a slider visibly moves the curves."""
    return repeats_figure(lesson.repeated, lesson.truth, (-46, 66))


def distributions_text(lesson: Lesson) -> str:
    cohort, trial, combined = (100 * lesson.repeated[method] for method in ("stream1", "stream2", "crc"))
    return (
        f"The truth is {100 * lesson.truth:.0f} points. Over {len(cohort):,} repeats, the cohort alone averages "
        f"{_POINTS.bare(cohort.mean() / 100)}. The randomized sample alone averages {trial.mean():.1f} with an SD of "
        f"{trial.std():.1f}. Capture-recapture averages {combined.mean():.1f} with an SD of {combined.std():.1f}."
    )
