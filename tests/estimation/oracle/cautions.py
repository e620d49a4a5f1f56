"""The measures behind the warnings."""

from tests.estimation.oracle.design import split
from tests.estimation.oracle.levels import within_samples
from tests.estimation.oracle.measurements import third_moment


def people_behind_variance(fit, k):
    """P₂²/P₄, over the people whom the design expects on a treatment."""
    sizes = {s: len(members) for s, members in split(fit.people, "stratum").items()}
    P2 = P4 = 0
    for g, members in split(fit.people, "group").items():
        chances = [
            fit.chance[each.stratum, g, k] or 1 / (sizes[each.stratum] * len(fit.treatments)) for each in members
        ]
        to_cell_size = len(fit.cells[g, k].people) / sum(chances)
        for person, chance in zip(members, chances, strict=True):
            if expected := chance * to_cell_size:
                u = fit.scale[person.stratum] / expected
                P2, P4 = P2 + expected * u**2, P4 + expected * u**4
    return P2**2 / P4


def people_per_squared_skewness(fit, k):
    treated = fit.treated[k]
    sigma2 = within_samples(treated, fit.y, 2) / (len(treated) - len(split(treated, "stratum", "group")))
    return len(treated) * sigma2**3 / third_moment(fit, k) ** 2
