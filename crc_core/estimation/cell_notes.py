"""Notes on what an estimate rests on: cells that are empty, thin or without events."""

from collections.abc import Iterator, Sequence

import numpy as np

from crc_core.estimation.reliability import borrowed_share, doubtful, mostly_zero_count_rule
from crc_core.estimation.samples import sole_outcomes
from crc_core.estimation.weighted_means import WeightedMeans
from crc_core.formatting import group_name, listed, percent, small_percent
from crc_core.notes import Note
from crc_core.study import Study

_MUCH_BORROWED = 0.1


def sole_outcome_notes(study: Study) -> Iterator[Note]:
    for outcome, code, who in ((0, "no_events", "Nobody"), (1, "only_events", "Everyone")):
        names = [study.treatments[index] for index in np.flatnonzero(sole_outcomes(study.table) == outcome)]
        if names:
            where = "" if len(names) == len(study.treatments) else f" on {listed(names)}"
            ratios = (
                "No ratio, number needed to treat or chance of being better can be estimated between such treatments."
                if len(names) > 1
                else "A ratio is then only a bound: report its interval."
            )
            yield Note(
                code,
                f"{who}{where} had the event. The intervals say how far from {100 * outcome}% the true rate could "
                f"still be. {ratios} If this is unexpected, check which value counts as the event.",
                "warning",
            )


def empty_cell_notes(study: Study, fit: WeightedMeans, zero_cell: float) -> Iterator[Note]:
    names = study.treatments
    for group, treatment in np.argwhere(~fit.filled & (fit.weight > 0)):
        if not fit.binary:
            rule = (
                f"The mean of those randomized to {names[treatment]} stands in for theirs, which may bias the result."
            )
        elif zero_cell > 0:
            placeholder = percent(fit.cell_estimate[group, treatment])
            rule = (
                f"Their rate is set to {placeholder}, which is only a placeholder; "
                "the recommended interval allows for any rate."
            )
        else:
            rule = "With zero counts left as they are, the capture-recapture estimate is undefined."
        yield Note(
            "empty_cell",
            f"Nobody with an outcome received {names[treatment]} in the group “{group_name(names, group)}”, which is "
            f"{small_percent(fit.weight[group, 0])} of the population. {rule} Randomize more people from this group.",
            "warning",
        )


def zero_count_notes(study: Study, fit: WeightedMeans, zero_cell: float) -> Iterator[Note]:
    names = study.treatments
    uniform = fit.filled & ((fit.cell_mean <= 0) | (fit.cell_mean >= 1 - 1e-12)) & np.isnan(sole_outcomes(study.table))
    if not (fit.binary and uniform.any()):
        return
    cells = "; ".join(f"{group_name(names, group)}, received {names[index]}" for group, index in np.argwhere(uniform))
    rule = (
        f"As in the paper, the zero count there is taken as {zero_cell:g} in the estimate and its standard error."
        if zero_cell > 0
        else "The zero count is left as it is, so that cell adds nothing to the standard error."
    )
    yield Note(
        "zero_cell" if zero_cell > 0 else "zero_count",
        f"Everyone had the same outcome in: {cells}. {rule} Wald intervals are too narrow here; "
        "use the recommended interval.",
    )
    resting = [names[index] for index in np.flatnonzero(mostly_zero_count_rule(fit))]
    if resting:
        yield Note(
            "mostly_zero_cell",
            f"The rarer outcome was seen so seldom on {listed(resting)} that its estimated rate owes more to the rule "
            "for zero counts than to the data. Report the interval, which does not use that rule.",
            "warning",
        )


def borrowing_notes(fit: WeightedMeans, target: WeightedMeans | None) -> Iterator[Note]:
    cells = ((fit.samples.size == 0) & (fit.people > 0) & fit.filled).sum()
    if not cells:
        return
    shares = {"the population" if target is None else "the registry": borrowed_share(fit).max()}
    if target is not None:
        shares = {"the other population": borrowed_share(target).max()} | shares
    stood_for = listed(
        [f"{percent(part) if part > _MUCH_BORROWED else small_percent(part)} of {who}" for who, part in shares.items()]
    )
    yield Note(
        "thin_cells_pooled",
        f"In {cells} of the stratum-by-group-by-treatment cells nobody has an outcome. They stand for up to "
        f"{stood_for}, and borrow the mean of the same group in the other strata. The interval is wider to allow for "
        "it. If that share is large, randomize more people there, or merge similar strata that were sampled at the "
        "same rate.",
        "warning" if max(shares.values()) > _MUCH_BORROWED else "info",
    )


def reliability_notes(study: Study, fits: Sequence[WeightedMeans]) -> Iterator[Note]:
    names = [study.treatments[index] for index in np.flatnonzero(np.any([doubtful(fit) for fit in fits], axis=0))]
    if names:
        yield Note(
            "interval_may_be_short",
            f"The mean of {listed(names)} rests on so few people, for an outcome this skewed or varied, that "
            "intervals which involve it may miss the truth more often than their level says. Treat them as rough. "
            "Randomizing more people, or analysing the outcome's logarithm, would help.",
            "warning",
        )
