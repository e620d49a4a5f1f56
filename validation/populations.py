"""Populations with a known truth, for the validation scripts and the tests."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crc_core.scenarios.distributions.base import Normal, Response
from crc_core.scenarios.presets import PAPER
from crc_core.scenarios.scenario import Scenario, Stratum


def paper_with(first: Sequence[Response], second: Sequence[Response]) -> Scenario:
    """The paper's two strata, with other responses to A and to B."""
    pairs = zip(PAPER.strata, first, second, strict=True)
    return replace(PAPER, strata=tuple(replace(stratum, response={"A": a, "B": b}) for stratum, a, b in pairs))


RARE = paper_with((0.01, 0.03), (0.02, 0.05))
HIGH = paper_with((0.98, 0.995), (0.90, 0.97))


def skewed(mean: float, sd: float, log_sd: float = 0.7, sign: int = 1) -> tuple[Normal, ...]:
    """Eleven normals that approximate a shifted lognormal, by default with a skewness of about 3."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(11)
    weights, centres = weights / weights.sum(), np.exp(log_sd * nodes)
    spreads, centres = 0.25 * centres, centres - weights @ centres
    scale = sd / np.sqrt(weights @ (centres**2 + spreads**2))
    return tuple(Normal(*part) for part in zip(mean + sign * scale * centres, scale * spreads, weights, strict=True))


def zero_inflated(admitted: float, median_stay: float, log_sd: float) -> tuple[Normal, ...]:
    """Days in hospital: none for most, and a stay that is nearly lognormal for those admitted."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(11)
    stays = median_stay * np.exp(log_sd * nodes)
    return Normal(0, 1e-9, 1 - admitted), *map(Normal, stays, stays / 4, admitted * weights / weights.sum())


def with_skew(scenario: Scenario) -> Scenario:
    """The same means and SDs, with skewed outcomes."""
    strata = (
        replace(
            stratum, response={name: skewed(*pair) for name, *pair in zip(scenario.treatments, means, sds, strict=True)}
        )
        for stratum, means, sds in zip(scenario.strata, scenario.stratum_means, scenario.stratum_sds, strict=True)
    )
    return replace(scenario, strata=tuple(strata))


def many_treatments(*, binary: bool) -> Scenario:
    """Four treatments. No provider chooses D."""

    def stratum(name: str, share: float, cohort: float, choice: Sequence[float], rates: Sequence[float]) -> Stratum:
        responses: list[Response] = [rate if binary else (Normal(10 * rate, 3),) for rate in rates]
        return Stratum(
            name, share, cohort, dict(zip("ABC", choice, strict=True)), dict(zip("ABCD", responses, strict=True))
        )

    frail = stratum("frail", 0.4, 0.7, (0.1, 0.3, 0.6), (0.5, 0.3, 0.2, 0.45))
    return Scenario(tuple("ABCD"), (frail, stratum("fit", 0.6, 0.9, (0.7, 0.2, 0.1), (0.8, 0.7, 0.75, 0.6))))
