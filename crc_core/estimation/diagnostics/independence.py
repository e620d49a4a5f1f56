"""Stratified tests, conditional on the margins. They avoid `scipy.stats`, which is slow to import."""

import numpy as np
from scipy.special import chdtrc, gammaln, ndtr

from crc_core.model import Floats, Measurements, Samples, divide

_EXACT_BELOW_VARIANCE = 400


def association_p(counts: Floats) -> float:
    """The Cochran-Mantel-Haenszel test of general association in a (stratum, row, column) table."""
    departure = np.zeros(counts[0].size)
    covariance = np.zeros((len(departure), len(departure)))
    for table in counts[counts.sum((1, 2)) > 1]:
        total, rows, columns = table.sum(), table.sum(1), table.sum(0)
        departure += (table - np.outer(rows, columns) / total).ravel()
        spreads = (np.diag(margin) - np.outer(margin, margin) / total for margin in (rows, columns))
        covariance += np.kron(*spreads) / (total - 1)
    variances, directions = np.linalg.eigh(covariance)
    free = variances > max(1e-9 * variances.max(), 1e-12)
    if not free.any():
        return 1.0
    return float(chdtrc(free.sum(), ((departure @ directions)[free] ** 2 / variances[free]).sum()))


def same_outcome_p(first: Samples, second: Samples) -> float:
    """The two-sided p-value of a stratified permutation test of two samples. Exact for sparse counts."""
    both = first.merged(second)
    variance = (divide(first.size * second.size, both.size, 0.0) * both.variance).sum()
    if variance <= 0:
        return 1.0
    if not isinstance(both, Measurements) and variance < _EXACT_BELOW_VARIANCE:
        # Effective counts are not whole.
        first, second = (Samples(each.size.round(), each.total.round()) for each in (first, second))
        return _hypergeometric_p(first, first.merged(second))
    return float(2 * ndtr(-abs((first.total - first.size * both.mean).sum()) / np.sqrt(variance)))


def _hypergeometric_p(part: Samples, whole: Samples) -> float:
    chances, lowest = np.ones(1), 0.0
    for drawn, size, marked in np.column_stack([part.size.flat, whole.size.flat, whole.total.flat]).tolist():
        centre = round(drawn * marked / max(size, 1))
        # The probability is negligible beyond ten SDs, even at the largest variance that reaches this point.
        counts = np.arange(max(0, drawn + marked - size, centre - 200), min(drawn, marked, centre + 200) + 1)
        cells = (counts, marked - counts, drawn - counts, size - marked - drawn + counts)
        logs = -np.sum([gammaln(cell + 1) for cell in cells], axis=0)
        weights = np.exp(logs - logs.max())
        chances, lowest = np.convolve(chances, weights / weights.sum()), lowest + counts[0]
    totals = lowest + np.arange(len(chances))
    seen = part.total.sum()
    return float(min(1.0, 2 * chances[totals <= seen].sum(), 2 * chances[totals >= seen].sum()))
