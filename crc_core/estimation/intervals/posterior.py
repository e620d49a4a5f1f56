"""Draws from the paper's Dirichlet posterior (equation 7)."""

from collections.abc import Callable

import numpy as np

from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.model import Floats, Table, divide
from crc_core.model.views import own_choice

JEFFREYS = 0.5


def with_prior(table: Table) -> Table:
    """The posterior's parameters: half a person more in each of the 17 cells. An empty group stays empty."""
    prior = JEFFREYS * (table.people.sum(-1, keepdims=True) > 0)
    treated = np.ones(table.people.shape[-2:], order="F")
    treated[-1, -1] = 0
    return Table(
        table.kind,
        table.people + prior * (1 + treated),
        table.observed + 2 * prior * treated,
        table.total + prior * treated,
    )


def posterior_tables(table: Table, draws: int, rng: np.random.Generator) -> Table:
    """Tables proportional to Dirichlet draws, on a new first axis. The estimators ignore their scale."""
    posterior = with_prior(table)

    def gammas(shape: Floats) -> Floats:
        # One cell at a time is quicker than broadcasting, and leaves the cell's draws side by side in memory.
        drawn = np.zeros((shape.size, draws))
        for parameter, row in zip(shape.T.ravel().tolist(), drawn, strict=True):
            if parameter:
                rng.standard_gamma(parameter, out=row)
        return drawn.reshape(*shape.T.shape, draws).T

    responders = gammas(posterior.total)
    observed = responders + gammas(posterior.observed - posterior.total)
    return Table(table.kind, observed + gammas(posterior.people - posterior.observed), observed, responders)


def pooled_posterior(fit: WeightedMeans) -> Callable[[int, np.random.Generator], Floats]:
    """A sampler of the means of one stratified study, whose prior has the weight that it has without strata.

    Each cell's rate is Beta in its effective counts, and the error of the weights is added as normal noise.
    """
    count = fit.estimate.shape[-1]
    prior = JEFFREYS * (1 + own_choice(count))
    responders = np.clip(fit.cells.mean, 0, 1) * fit.cells.size
    shares = covariance_of(fit.share_variance, count)

    def sample(draws: int, rng: np.random.Generator) -> Floats:
        rates = rng.beta(responders + prior, fit.cells.size - responders + prior, (draws, *prior.shape))
        means = (fit.weight * rates).sum(-2)
        noise = rng.multivariate_normal(np.zeros(count), shares, draws, check_valid="ignore")
        # Added to the log odds, so that a mean stays between 0 and 1.
        centre = means.mean(0)
        odds = divide(means, 1 - means, 1e15) * np.exp(noise / (centre * (1 - centre)))
        return odds / (1 + odds)

    return sample


def covariance_of(variance: Callable[[Floats], Floats], treatment_count: int) -> Floats:
    """The covariance matrix of one study's means, from the variance of their contrasts."""
    unit = np.eye(treatment_count)
    return np.nan_to_num((variance(unit[:, None] + unit) - variance(unit[:, None] - unit)) / 4)
