"""The options of an analysis, and what they require of the study."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from crc_core.errors import InputError, require
from crc_core.model import Floats, Study, divide
from crc_core.support.defaults import level_rule, seed_rule, sum_rule, zero_cell_rule
from crc_core.support.formatting import listed
from crc_core.support.options import (
    Directed,
    direction_option,
    level_option,
    option,
    seed_option,
    simultaneous_option,
    zero_cell_option,
)

MOST_DRAWS = 2_000_000


@dataclass(frozen=True)
class Settings(Directed):
    """The options of `analyze`. In a result, the reference is always named."""

    reference: str | None = option(
        None,
        "treatment",
        "The others are compared with this treatment; by default the last by its label in the file.",
        "Reference treatment",
    )
    level: float = level_option()
    zero_cell: float = zero_cell_option()
    targeted: bool = option(
        False,
        "switch",
        "The groups were sampled at different rates on purpose. Estimates that need a simple random sample are "
        "then withheld.",
        "Stream 2 was a targeted sample",
    )
    higher_is_better: bool = direction_option()
    margin: float | None = option(
        None,
        "outcome",
        "Say whether a treatment is shown to beat the reference by more than this. A negative margin asks whether "
        "it is not worse by that much (non-inferiority).",
        "Margin",
    )
    target_shares: Mapping[str, float] | None = option(
        None,
        "shares",
        "Each stratum's share of another population, to which the result is reweighted.",
        flag="--target-share",
    )
    min_draws: int | None = option(
        None, "whole", "At least this many posterior draws or resamples; by default as many as the last digit needs."
    )
    seed: int = seed_option()
    simultaneous: bool = simultaneous_option()
    horizon: float | None = option(
        None,
        "number",
        "For a time to event: the time by which risks are compared, in the file's unit.",
        "Horizon",
        (0, None),
    )
    holm: bool = option(
        False,
        "switch",
        "Adjust the secondary outcomes' p-values for their number, by Holm's method. The primary one is not adjusted.",
        "Adjust the secondary outcomes' p-values (Holm)",
    )
    title: str | None = option(None, "text", "The study's name, as the title of a report.")

    @property
    def direction(self) -> int:
        """The sign of a difference that is a benefit."""
        return 1 if self.higher_is_better else -1


def settings_rules(study: Study, settings: Settings) -> Iterator[tuple[bool, str]]:
    yield from (level_rule(settings.level), zero_cell_rule(settings.zero_cell), seed_rule(settings.seed))
    draws = settings.min_draws or 0
    yield 0 <= draws <= MOST_DRAWS, f"{draws:,} draws were asked for. Give a number up to {MOST_DRAWS:,}."
    margin = settings.margin or 0.0
    advice = "Give a number in the outcome's units."
    if study.kind.span == 1:
        advice = "Give a difference in rates as a fraction: 0.05 for 5 points."
    yield abs(margin) < study.kind.span, f"The margin is {margin:g}. {advice}"
    randomized, observed = (counts.sum((0, 1)) for counts in (study.table.people, study.table.observed))
    everyone_chose = study.table.people.sum((0, 2)) == study.population
    for index, name in enumerate(study.treatments):
        # A targeted design randomizes nobody to a treatment that all providers chose.
        if settings.targeted and everyone_chose[index] and study.table.observed[:, index, -1].any():
            continue
        yield (
            observed[index] > 0,
            f"Nobody randomized to {name} has an outcome. Fill in the outcomes of that arm."
            if randomized[index]
            else f"Nobody in Stream 2 was randomized to {name}, so that arm is empty. Every treatment needs randomized "
            "people: check the Stream 2 entries, and the spelling of the treatment.",
        )


def named(name: str, names: tuple[str, ...], role: str, kind: str) -> str:
    """Names match as they do in a file, whatever their case and padding."""
    for known in sorted(names, key=lambda known: known != name):
        if known.casefold().split() == name.casefold().split():
            return known
    raise InputError(f"The {role} “{name}” is not in the study. Choose among its {kind}: {listed(names)}.")


def target_array(study: Study, shares: Mapping[str, float] | None) -> Floats | None:
    if shares is None:
        return None
    strata, people = study.named_strata, study.table.people.sum((1, 2))
    require((len(strata) > 1, "Another population's shares need strata. Name the strata column (--strata)."))
    known = {named(name, strata, "stratum", "strata"): share for name, share in shares.items()}
    lacking = [name for name in strata if name not in known]
    stratum = study.named_stratum
    sizes = np.bincount(stratum, people)
    total = sum(known.values())
    require(
        (
            not lacking,
            f"The other population has no share for {', '.join(lacking)}. Give one for every stratum, 0 if none.",
        ),
        (
            all(share >= 0 for share in known.values()),
            "A share of the other population is negative. Give 0 or more.",
        ),
        *(
            (
                size > 0 or not known.get(name),
                f"Nobody in the registry is in stratum {name}, so it cannot speak for that part of the other "
                "population. Give it a share of 0.",
            )
            for name, size in zip(strata, sizes, strict=True)
        ),
        sum_rule("The other population's shares", list(known.values())),
    )
    # A stratum's periods share its weight as they share its people.
    return np.array([known[name] for name in strata])[stratum] / total * divide(people, sizes[stratum], 0.0)
