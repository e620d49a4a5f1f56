"""Designs drawn at random from all that the product accepts, each with its truth."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from crc_core.model import Floats, Integers, Table, divide
from crc_core.planning.design import Design, design_for, expected_people, size_range
from crc_core.planning.simulator import cell_mixtures, simulate_people, with_outcomes
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.distributions.base import Mixtures, Normal, Response
from crc_core.scenarios.scenario import Scenario, Stratum
from crc_core.support.defaults import SMALLEST_VALIDATED_ARM
from validation.populations import skewed, zero_inflated

KINDS = {"binary": 0.55, "normal": 0.2, "skewed": 0.17, "zero-inflated": 0.08}
MANY_SMALL_SITES = 0.12
"""The share of designs with 8 to 40 sites at one rate, half of them drawn within the sites."""
TREATMENT_COUNTS = {2: 0.5, 3: 0.2, 4: 0.12, 5: 0.09, 6: 0.09}


@dataclass(frozen=True, eq=False)
class RandomDesign:
    number: int
    kind: str
    scenario: Scenario
    design: Design
    by_strata: bool
    """Whether the analysis knows the strata. If not, they are what providers see and the analyst does not."""
    mixtures: tuple[Floats, Floats, Floats]
    """The outcome's weight, mean and SD by (stratum, group, arm, component)."""
    target_shares: Floats | None

    @property
    def shares(self) -> Floats:
        """Of the population, by the analysis's stratum and group."""
        return self.scenario.shares if self.by_strata else self.scenario.shares.sum(0)[None]

    @property
    def sampling_spread(self) -> float:
        """The highest of the strata's sampling rates over the lowest."""
        rates = [stratum.relative_sampling for stratum in self.scenario.strata]
        return round(max(rates) / min(rates), 6)

    def shares_in(self, target_shares: Floats | None) -> Floats:
        shares = self.shares
        return shares if target_shares is None else shares * (target_shares / shares.sum(1))[:, None]

    def true_means(self, target_shares: Floats | None = None) -> Floats:
        weight, mean, _ = self.mixtures
        return (self.shares_in(target_shares)[..., None] * (weight * mean).sum(-1)[..., :-1]).sum((0, 1))

    def textbook_se(self, contrast: Floats) -> float:
        """Of a trial alone with the same arms, by the usual formula."""
        weight, mean, sd = (array[:, :, :-1] for array in self.mixtures)
        spread = mean * (1 - mean) if self.kind == "binary" else sd**2
        squares = (weight * (spread + (mean - self.true_means()[:, None]) ** 2)).sum(-1)
        variances = (self.shares[..., None] * squares).sum((0, 1))
        return float(np.sqrt(contrast**2 @ (variances / _arm_sizes(self.scenario, self.design))))

    def people(self, studies: int, rng: np.random.Generator) -> Integers:
        people = simulate_people(self.scenario, self.design, studies, rng)
        if not self.by_strata or self.scenario.stratified:
            return people
        # A sample that ignored the strata, analysed by them.
        within_group = divide(self.scenario.shares, self.scenario.shares.sum(0), 0.0).T[:, None]
        return np.asfortranarray(np.moveaxis(rng.multinomial(people[:, 0], within_group * (1 - 1e-12)), -1, 1))

    def tables(self, studies: int, rng: np.random.Generator) -> Table:
        return self.with_outcomes(self.people(studies, rng), self.mixtures, rng)

    def with_outcomes(self, people: Integers, mixtures: Mixtures, rng: np.random.Generator) -> Table:
        table = with_outcomes(people, distribution_of(self.scenario.kind), mixtures, self.design.dropout, rng)
        if table.powers:
            # The planner leaves out the skewness that chance gives a normal sample, but an analysis sees it.
            size, (squares, cubes) = table.observed, table.powers
            spread = divide(6 * np.maximum(size - 2, 0) * squares**3, size * (size + 1) * (size + 3), 0.0)
            chance = np.sqrt(spread) * rng.standard_normal(size.shape) if self.kind == "normal" else 0.0
            table = replace(table, powers=(squares, cubes + chance))
        return replace(table, targeted=self.design.targeted is not None)

    def __str__(self) -> str:
        scenario, design = self.scenario, self.design
        features = {
            f"{len(scenario.strata)} strata": self.by_strata,
            f"sampled up to {self.sampling_spread:.0f}-fold apart": self.sampling_spread > 1,
            "drawn within them at one rate": scenario.stratified and self.sampling_spread == 1,
            "targeted": design.targeted is not None,
            f"dropout {design.dropout:.0%}": design.dropout > 0,
            "one in Stream 2 only": bool((scenario.shares.sum(0)[:-1] == 0).any()),
        }
        arms = " : ".join(f"{size:.0f}" for size in _arm_sizes(scenario, design))
        parts = [
            self.kind,
            f"N {design.population:,}",
            f"arms {arms}",
            *(name for name, has in features.items() if has),
        ]
        return f"#{self.number}: {', '.join(parts)}"


def random_design(number: int, seed: int) -> RandomDesign:
    """Every arm expects at least 12 outcomes. The same number and seed give the same design."""
    rng = np.random.default_rng([seed, number])
    kind = str(rng.choice(list(KINDS), p=list(KINDS.values())))
    sites = rng.random() < MANY_SMALL_SITES
    while True:
        scenario = _random_scenario(kind, int(_log_uniform(*((8, 41) if sites else (1, 21)), rng)), rng)
        by_strata = sites or (len(scenario.strata) > 1 and rng.random() < 0.6)
        targeted = rng.random() < 0.2
        if by_strata and not targeted and rng.random() < (0.5 if sites else 0.8):
            scenario = drawn_within_strata(scenario, 1.0 if sites else _log_uniform(1.5, 20, rng), rng)
        dropout = rng.uniform(0, 0.4) * (rng.random() < 0.3)
        smallest_arm = _log_uniform(SMALLEST_VALIDATED_ARM, 500, rng) / (1 - dropout)
        size = int(np.ceil(smallest_arm / scenario.arm_shares.min()))
        population = round(size / _log_uniform(0.002, 0.6, rng))
        fewest, most = size_range(scenario, population, targeted=targeted)
        if fewest <= size <= most:
            design = design_for(scenario, population, size, dropout=dropout, targeted=targeted)
            if _arm_sizes(scenario, design).min() >= SMALLEST_VALIDATED_ARM:
                break
    mixtures = _with_selection(scenario, kind, rng) if by_strata else cell_mixtures(scenario)
    target = rng.dirichlet(np.ones(len(scenario.strata))) if by_strata and rng.random() < 0.3 else None
    return RandomDesign(number, kind, scenario, design, by_strata, mixtures, target)


def _random_scenario(kind: str, size: int, rng: np.random.Generator) -> Scenario:
    count = int(rng.choice(list(TREATMENT_COUNTS), p=list(TREATMENT_COUNTS.values())))
    names = tuple("ABCDEF"[:count])
    offered = np.ones(count)
    offered[rng.integers(count)] = rng.random() > 0.15
    popularity = rng.dirichlet(np.full(count, 2.0))
    coverage = rng.choice([1.0, rng.uniform(0.1, 0.95)], p=[0.2, 0.8])
    strata = []
    for index, (share, responses) in enumerate(
        zip(rng.dirichlet(np.full(size, 2.0)), _responses(kind, size, count, rng), strict=True)
    ):
        choice = offered * popularity * rng.lognormal(0, 0.8, count)
        in_cohort = float(expit(logit(coverage) + rng.normal(0, 0.7)))
        chosen = dict(zip(names, choice / choice.sum(), strict=True))
        response = dict(zip(names, responses, strict=True))
        strata.append(Stratum(str(index), share, in_cohort, chosen, response))
    allocation = dict(zip(names, rng.uniform(1, 4, count), strict=True)) if rng.random() < 0.3 else None
    return Scenario(names, tuple(strata), allocation)


def _responses(kind: str, strata: int, treatments: int, rng: np.random.Generator) -> list[list[Response]]:
    """Strata differ in risk, or in mean and SD, and their treatments' effects differ too."""
    level = rng.normal(0, rng.uniform(0, 1.5), (strata, 1))
    effect = rng.normal(0, rng.uniform(0, 0.7), treatments) + rng.normal(0, rng.uniform(0, 0.5), (strata, treatments))
    if kind == "binary":
        return expit(rng.uniform(-4.6, 4.6) * rng.choice([0.4, 1]) + 1.3 * level + effect).tolist()
    sds = rng.lognormal(0, rng.uniform(0, 0.5), (strata, 1)) * rng.lognormal(0, 0.2, treatments)
    log_sd, sign = rng.uniform(0.3, 0.85), rng.choice([1, -1], p=[0.8, 0.2])
    if kind == "zero-inflated":
        admitted = expit(rng.uniform(-2.2, 0.8) + level + effect)
        return [
            [zero_inflated(*pair, log_sd) for pair in zip(*row, strict=True)] for row in zip(admitted, sds, strict=True)
        ]

    def response(mean: float, sd: float) -> Response:
        return (Normal(mean, sd),) if kind == "normal" else skewed(mean, sd, log_sd, sign)

    return [list(map(response, *row)) for row in zip(level + effect, sds, strict=True)]


def drawn_within_strata(scenario: Scenario, spread: float, rng: np.random.Generator) -> Scenario:
    """The simulator stratifies only if the strata's rates differ, so make them differ negligibly."""
    rates = (spread + 1e-9) ** rng.permutation(np.linspace(0, 1, len(scenario.strata)))
    strata = (replace(stratum, relative_sampling=rate) for stratum, rate in zip(scenario.strata, rates, strict=True))
    return replace(scenario, strata=tuple(strata))


def _with_selection(scenario: Scenario, kind: str, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Add a prognostic factor that only providers see, so that the groups differ within each known stratum."""
    weight, mean, sd = cell_mixtures(drawn_within_strata(scenario, 1.0, rng))
    strata, groups = mean.shape[:2]
    selection = (rng.normal(0, 0.5, groups) + rng.normal(0, 0.3, (strata, groups)))[..., None, None]
    if kind == "zero-inflated":
        # The first component is the zeros.
        none = expit(logit(weight[..., :1]) - selection)
        return np.concatenate([none, weight[..., 1:] * (1 - none) / (1 - weight[..., :1])], -1), mean, sd
    return weight, expit(logit(mean) + 1.3 * selection) if kind == "binary" else mean + selection, sd


def _arm_sizes(scenario: Scenario, design: Design) -> Floats:
    return expected_people(scenario, design).sum((0, 1))[:-1] * (1 - design.dropout)


def _log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
