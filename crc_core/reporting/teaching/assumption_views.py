"""Which estimates survive a broken assumption, for the lesson."""

from collections.abc import Sequence

from crc_core.reporting.common.labels import METHODS
from crc_core.reporting.common.sheet import Sheet
from crc_core.support.formatting import listed, number, percent
from crc_core.teaching.assumptions import COHORT, POPULATION, RANDOMIZED, Fate
from crc_core.teaching.lesson import TRUE_RATES

_TRUTH = TRUE_RATES[0] - TRUE_RATES[1]
_NEAR = 0.01

SETTING = (
    f"A larger study: of {POPULATION:,} people, providers put {COHORT[0]:,} on A and {COHORT[1]:,} on B, and "
    f"{RANDOMIZED} are randomized. Taking A in place of B truly adds {100 * _TRUTH:.0f} points."
)


def verdict(fates: Sequence[Fate]) -> str:
    survivors = [METHODS[fate.method].lower() for fate in fates if _survives(fate)]
    if len(survivors) == len(fates):
        return "Every estimate centres on the truth. Move a slider to break an assumption."
    if not survivors:
        return (
            "No estimate here survives both faults at once. The randomized sample still gives the effect of an offer."
        )
    return f"Still within a point of the truth: {listed([f'“{name}”' for name in survivors])}."


def table(fates: Sequence[Fate]) -> Sheet:
    def points(value: float) -> str:
        return number(100 * value, 1)

    rows = [
        (
            METHODS[fate.method],
            "Yes" if _survives(fate) else "No",
            points(fate.median),
            " to ".join(map(points, fate.middle_90)),
            percent(fate.coverage),
        )
        for fate in fates
    ]
    return Sheet(
        "Estimates of A − B over many repeats, in points",
        ("Method", "Survives", "Typical estimate", "Nine in ten fall within", "Intervals that hold the truth"),
        rows,
        text_columns=2,
    )


def _survives(fate: Fate) -> bool:
    return abs(fate.median - _TRUTH) < _NEAR
