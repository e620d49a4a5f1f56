"""What a reader of an analysis should know, whatever the kind of outcome."""

from collections.abc import Iterator, Sequence

import numpy as np

from crc_core.estimation.estimators.adjusted import Adjusted
from crc_core.estimation.estimators.crc import WeightedMeans
from crc_core.estimation.results import Estimate, Gain, MissingRange
from crc_core.estimation.settings import Settings
from crc_core.model import Finding, Floats, Study, Table, divide, finding
from crc_core.model.quantities import Method
from crc_core.support.defaults import LARGE_SHARE, LITTLE_GAIN, SMALLEST_VALIDATED_ARM
from crc_core.support.formatting import Scale


def on_cells(study: Study, fit: WeightedMeans, best: WeightedMeans, target_shares: Floats | None) -> Iterator[Finding]:
    """Warn of empty cells, thin strata and small arms. `best` is `fit`, adjusted for any covariates."""
    names, pooled = study.treatments, fit.pooled
    fits = [best] if target_shares is None else [best, best.for_target(target_shares)]
    for group, treatment in np.argwhere(~pooled.filled & (fit.weight > 0)):
        facts = {"share": fit.weight[group, 0], "stand_in": fit.cells.estimate[group, treatment], "kind": study.kind}
        yield finding("empty_cell", warning=True, names=names, group=group, treatment=treatment, **facts)

    # An open draw balances nothing within strata, so it can leave any of them thin.
    if study.enrolment is None and (lacking := _thin_strata_count(study.table)):
        yield finding("thin_strata", warning=True, lacking=lacking, strata=len(study.strata))
    doubtful = np.any([each.cells.doubtful for each in fits], axis=0)
    if doubtful.any():
        yield finding("interval_may_be_short", warning=True, treatments=study.named(doubtful))
    arms = dict(zip(names, study.table.observed.sum((0, 1)), strict=False))
    if small := {name: size for name, size in arms.items() if size < SMALLEST_VALIDATED_ARM}:
        yield finding("small_arm", warning=True, arms=small)


def _thin_strata_count(table: Table) -> int:
    """How many strata have nobody in some arm, if they are many and no draw within the strata could have left them.

    Such a draw gives each stratum its share of the sample, and each arm its share of that, to within rounding.
    """
    if table.stratum_count == 1:
        return 0
    people = table.people if table.targeted else table.people.sum(1, keepdims=True)
    randomized = people[..., :-1]
    due = randomized.sum(-1, keepdims=True) * divide(randomized.sum(0), randomized.sum((0, 2))[:, None], 0.0)
    lacking = int((table.people[..., :-1].sum(1) == 0).any(-1).sum())
    uneven = (np.abs(randomized - due) >= 1).any()
    return lacking if uneven and lacking > LARGE_SHARE * table.stratum_count else 0


def on_missing_outcomes(study: Study, ranges: Sequence[MissingRange], scale: Scale) -> Iterator[Finding]:
    missing, everyone = study.table.missing.sum(0), study.table.people.sum(0)
    tallies = [
        (randomized, name, absent, total)
        for randomized, absences, totals in (
            (True, missing.sum(0), everyone.sum(0)),
            (False, missing[:, -1], everyone[:, -1]),
        )
        for name, absent, total in zip(study.treatments, absences, totals, strict=False)
        if total
    ]
    if missing.any():
        many = any(absent > LARGE_SHARE * total for *_, absent, total in tallies)
        yield finding(
            "missing_outcomes", warning=many, count=missing.sum(), tallies=tallies, ranges=ranges, scale=scale
        )


def on_methods(
    study: Study, methods: Sequence[Method], estimates: Sequence[Estimate], settings: Settings
) -> Iterator[Finding]:
    if withheld := [method for method in ("stream2", *study.kind.comparators) if method not in methods]:
        yield finding("withheld", methods=withheld)
    chapman_means = [row for row in estimates if row.method == "chapman" and row.measure == "mean"]
    if above := [row.treatment for row in chapman_means if (row.estimate or 0) > 1]:
        yield finding("chapman_above_one", treatments=above)
    if any(row.estimate is not None and row.lower is None and not row.recommended for row in estimates):
        yield finding("no_width")
    if unchosen := study.named(study.table.people.sum((0, 2))[:-1] == 0):
        yield finding("stream2_only", treatments=unchosen)
    if len(study.treatments) > 2:
        yield finding("simultaneous" if settings.simultaneous else "multiplicity", reference=settings.reference)
    if settings.target_shares is not None:
        yield finding("target_population")


def on_adjustment(study: Study, fit: Adjusted) -> Iterator[Finding]:
    yield finding("adjusted", covariates=study.covariate_names)
    if fit.sample_only.any():
        yield finding("covariates_unknown", names=study.treatments, groups=np.flatnonzero(fit.sample_only).tolist())
    if not fit.modelled.all():
        yield finding("not_adjusted", treatments=study.named(~fit.modelled))


def on_gains(study: Study, gains: Sequence[Gain]) -> Iterator[Finding]:
    sizes = [gain.trial_alone_sample_size for gain in gains if gain.trial_alone_sample_size]
    if sizes and max(sizes) < LITTLE_GAIN * study.table.observed[..., :-1].sum():
        yield finding("little_gain", cohort=study.table.people[:, :-1].sum() / study.population)
