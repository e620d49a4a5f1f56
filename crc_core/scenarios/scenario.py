"""A population to simulate: its strata, what providers choose, and how people respond."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crc_core.errors import require
from crc_core.model import MAX_STRATA, MAX_TREATMENTS, Floats, OutcomeKind, OutcomeType, divide, name_order
from crc_core.outcomes import BINARY, CONTINUOUS
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.distributions.base import Normal, Response, is_share
from crc_core.support.defaults import sum_rule
from crc_core.support.formatting import listed


@dataclass(frozen=True)
class Stratum:
    name: str
    share: float
    cohort_rate: float
    choice: Mapping[str, float]
    """The share of the stratum's cohort put on each treatment. One that is left out is never chosen."""
    response: Mapping[str, Response]
    relative_sampling: float = 1.0
    """Where these differ, Stream 2 is stratified and samples the strata at rates in these proportions."""


class Components(NamedTuple):
    """Every stratum's mixtures, padded to shape (stratum, treatment, component)."""

    mean: Floats
    sd: Floats
    weight: Floats


@dataclass(frozen=True)
class Scenario:
    """What `simulate` and `plan` take. `read_scenario` gives a preset, or reads a file.

    Attributes
    ----------
    treatments, strata : tuple
        The treatments' names; and each stratum's share, cohort rate, providers' choices and responses.
    true_means : array
        Each treatment's mean in the whole population.

    References
    ----------
    docs/planning.md, "Scenario files"

    Examples
    --------
    >>> from crc_core import read_scenario
    >>> read_scenario("paper")
    <Scenario in 2 strata; binary outcome with means 0.68 on A and 0.54 on B>
    """

    treatments: tuple[str, ...]
    strata: tuple[Stratum, ...]
    allocation: Mapping[str, float] | None = None
    """The ratio in which Stream 2 is split among the treatments; equal by default."""
    reference: str | None = None
    """By default the last treatment by name, as in an analysis."""

    def __post_init__(self) -> None:
        require(*self._shape_rules())
        require(*self._value_rules())

    def __repr__(self) -> str:
        strata = f" in {len(self.strata)} strata" if len(self.strata) > 1 else ""
        means = listed([f"{mean:.4g} on {name}" for name, mean in zip(self.treatments, self.true_means, strict=True)])
        return f"<Scenario{strata}; {self.outcome} outcome with means {means}>"

    @property
    def outcome(self) -> OutcomeType:
        return self.kind.name

    @property
    def kind(self) -> OutcomeKind:
        return CONTINUOUS if isinstance(self.strata[0].response[self.treatments[0]], tuple) else BINARY

    @property
    def stratified(self) -> bool:
        return len({stratum.relative_sampling for stratum in self.strata}) > 1

    @property
    def reference_index(self) -> int:
        return self.treatments.index(self.reference or max(self.treatments, key=name_order))

    @cached_property
    def arm_shares(self) -> Floats:
        parts = np.array([self.allocation[name] if self.allocation else 1.0 for name in self.treatments])
        return parts / parts.sum()

    @cached_property
    def shares(self) -> Floats:
        """The population's share in each (stratum, group)."""
        rows = []
        for stratum in self.strata:
            choice = np.array([stratum.choice.get(name, 0.0) for name in self.treatments], dtype=float)
            in_cohort = stratum.cohort_rate * divide(choice, choice.sum(), 0.0)
            rows.append(stratum.share * np.append(in_cohort, 1 - stratum.cohort_rate))
        return np.array(rows) / np.sum(rows)

    @cached_property
    def components(self) -> Components:
        """A binary outcome appears as one component with its mean and SD."""
        mixtures = [
            [distribution_of(self.kind).mixture(stratum.response[name]) for name in self.treatments]
            for stratum in self.strata
        ]
        longest = max(len(mixture) for row in mixtures for mixture in row)
        padded = [[[*mix, *[Normal(0, 0, 0)] * (longest - len(mix))] for mix in row] for row in mixtures]
        mean, sd, weight = np.moveaxis(np.array(padded, dtype=float), -1, 0)
        return Components(mean, sd, weight / weight.sum(-1, keepdims=True))

    @cached_property
    def stratum_means(self) -> Floats:
        """Shape (stratum, treatment)."""
        return (self.components.weight * self.components.mean).sum(-1)

    @cached_property
    def stratum_sds(self) -> Floats:
        mean, sd, weight = self.components
        return np.sqrt((weight * (sd**2 + (mean - self.stratum_means[..., None]) ** 2)).sum(-1))

    @cached_property
    def true_means(self) -> Floats:
        return self.shares.sum(1) @ self.stratum_means

    @cached_property
    def group_means(self) -> Floats:
        """Shape (group, treatment); 0 for a group that holds nobody."""
        return divide(self.shares, self.shares.sum(0), 0.0).T @ self.stratum_means

    @cached_property
    def group_variances(self) -> Floats:
        mean, sd, weight = self.components
        around_group = (weight * (sd**2 + (mean - self.group_means[:, None, :, None]) ** 2)).sum(-1)
        return (divide(self.shares, self.shares.sum(0), 0.0).T[..., None] * around_group).sum(1)

    @property
    def true_sds(self) -> Floats:
        return np.sqrt(self.shares.sum(0) @ (self.group_variances + (self.group_means - self.true_means) ** 2))

    def _shape_rules(self) -> Iterator[tuple[bool, str]]:
        names = self.treatments
        yield (
            2 <= len(names) <= MAX_TREATMENTS,
            f"The scenario has {len(names)} treatments. Give from 2 to {MAX_TREATMENTS}.",
        )
        yield (
            all(name.strip() for name in names) and len({name.strip().casefold() for name in names}) == len(names),
            "Two treatments have the same name, or one has none. Give each its own name.",
        )
        yield (
            1 <= len(self.strata) <= MAX_STRATA,
            f"The scenario has {len(self.strata)} strata. Give from 1 to {MAX_STRATA}.",
        )
        yield (
            self.allocation is None or set(self.allocation) == set(names),
            f"The allocation does not match the treatments. Give one number for each of {', '.join(names)}.",
        )
        yield (
            self.reference in (None, *names),
            f"The reference {self.reference} is not a treatment. Choose one of {', '.join(names)}.",
        )
        for stratum in self.strata:
            yield (
                set(stratum.response) == set(names) and set(stratum.choice) <= set(names),
                f"Stratum {stratum.name} does not match the treatments. Give a response for each of "
                f"{', '.join(names)}, and name no other in its response or choice.",
            )
        kinds = {isinstance(value, tuple) for stratum in self.strata for value in stratum.response.values()}
        yield len(kinds) <= 1, "The scenario mixes response rates with means. Use one kind throughout."

    def _value_rules(self) -> Iterator[tuple[bool, str]]:
        yield sum_rule("The strata's shares", [stratum.share for stratum in self.strata])
        for name, part in (self.allocation or {}).items():
            yield 0 < part < 1e6, f"The allocation to {name} is {part:g}. Give every treatment a positive part."
        for stratum in self.strata:
            where = f"in stratum {stratum.name}"
            yield is_share(f"The share of the population {where}", stratum.share)
            yield is_share(f"The cohort rate {where}", stratum.cohort_rate)
            yield (
                1e-6 < stratum.relative_sampling < 1e6,
                f"The relative sampling rate {where} is {stratum.relative_sampling:g}. Give a positive number.",
            )
            if stratum.cohort_rate > 0:
                yield sum_rule(f"The providers' choices {where}", list(stratum.choice.values()))
            for name, share in stratum.choice.items():
                yield is_share(f"The share choosing {name} {where}", share)
            for name, response in stratum.response.items():
                yield from distribution_of(self.kind).response_rules(f"{name} {where}", response)
