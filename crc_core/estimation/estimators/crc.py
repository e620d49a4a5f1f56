"""The capture-recapture estimator: equations 3, 4 and 8 of the paper.

    mean(k) = Σ_g w(g) ȳ(g,k)

g runs over the groups: each provider's choice, and outside the cohort. w(g) is a group's share of the population,
and ȳ(g,k) the mean outcome of its members who received treatment k, in either stream. The paper's φ and φ_A are the
three shares, and its six π the means. For a contrast c of the treatments, the delta method gives

    variance = Σ_k c(k)² Σ_g w(g)² var ȳ(g,k)  +  Σ_g w(g) (d(g) − d)² / N

where d(g) = Σ_k c(k) ȳ(g,k) is the contrast within a group, and d its weighted mean.

With strata or covariates, ȳ(g,k) is the regression estimator of `pooling`, and d is predicted for each stratum too.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self, cast

from crc_core.estimation.estimators.cells import Cells
from crc_core.estimation.estimators.design_weights import receiver_weights
from crc_core.estimation.estimators.pooling import Pooling
from crc_core.model import Floats, OutcomeKind, Table, divide, weighted_sum
from crc_core.model.views import arms, receivers

if TYPE_CHECKING:
    from crc_core.estimation.family import Family

_GROUPS, _TREATMENTS = -2, -1


def family_of(kind: OutcomeKind) -> "Family":
    """Narrow the type: every `OutcomeKind` is a `Family`, which the model layer cannot import."""
    return cast("Family", kind)


@dataclass(frozen=True, eq=False)
class WeightedMeans:
    """The formulas above. The comparators take the same form, with other groups. Leading axes hold many studies."""

    kind: OutcomeKind
    pooled: Pooling
    zero_cell: float = 0.0

    @cached_property
    def cells(self) -> Cells:
        return family_of(self.kind).cells(self.pooled, self.zero_cell)

    @property
    def weight(self) -> Floats:
        return self.pooled.weight

    @cached_property
    def estimate(self) -> Floats:
        """Equation 3, with shape (*batch, treatment)."""
        return family_of(self.kind).bounded(weighted_sum(self.weight, self.cells.estimate, _GROUPS))

    def variance(self, contrast: Floats) -> Floats:
        within_groups = weighted_sum(self.weight**2, self.cells.variance, _GROUPS)
        return weighted_sum(contrast**2, within_groups, _TREATMENTS) + self.share_variance(contrast)

    def share_variance(self, contrast: Floats) -> Floats:
        """The second term, from estimating the shares. Strata count as groups here."""
        effect = (self.cells.deviation * contrast[..., None, None, :]).sum(-1, keepdims=True)
        return (self._weight_per_person * effect**2).sum((-3, -2, -1))

    def for_target(self, shares: Floats) -> Self:
        """The same fit, standardized to a population whose strata have these shares."""
        return replace(self, pooled=replace(self.pooled, target_shares=shares))

    @cached_property
    def _weight_per_person(self) -> Floats:
        """w(g) / N, in a form that also holds for a target population."""
        return divide(self.pooled.stratum_weight**2, self.pooled.group_size, 0.0)


def crc(table: Table, zero_cell: float = 0.0, target_shares: Floats | None = None) -> WeightedMeans:
    group_size = table.people.sum(-1, keepdims=True)
    randomized = None if table.views else arms(table)
    pooled = Pooling(group_size, receivers(table), receiver_weights(table), randomized, target_shares)
    return WeightedMeans(table.kind, pooled, zero_cell)
