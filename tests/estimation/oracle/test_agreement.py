"""The estimator, its SE, its recommended intervals and their warnings, against docs/methods.md written out again."""

import pandas as pd
import pytest

from crc_core import analyze, read_study
from tests.estimation.oracle import cautions, events, measurements, rates
from tests.estimation.oracle.design import split
from tests.estimation.oracle.estimator import Fit, as_recorded
from tests.estimation.oracle.studies import HORIZON, Design, people_of
from tests.estimation.oracle.trial import miettinen_nurminen

UNEQUAL = Design(rates=(0.2, 0.7, 0.4))
DESIGNS = {
    "plain": Design(sizes=(150,)),
    "one rate": Design(),
    "small sites": Design(sizes=(9, 12, 14) * 5, effect=0.5),
    "sites that predict nothing": Design(effect=0, level=0.9),
    "sites that predict much": Design(effect=3),
    "unequal rates": UNEQUAL,
    "unequal allocation": Design(rates=(0.6,), allocations=("AAAB", "BBBA")),
    "targeted": UNEQUAL._replace(by_group={"A": 0.6, "B": 1, None: 1.4}),
    "targeted at one rate": Design(by_group={"A": 0.5, "B": 1, None: 2}),
    "another population": UNEQUAL._replace(target_shares={"site 0": 0.1, "site 1": 0.2, "site 2": 0.3, "site 3": 0.4}),
    "missing outcomes": UNEQUAL._replace(missing=0.2, level=0.99),
    "three treatments": Design(rates=(0.4, 0.8), allocations=("ABC",), choices=("A", "B", "C", None)),
}


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    """No recommended interval uses the draws, and they would take most of the time."""
    monkeypatch.setattr("crc_core.estimation.intervals.draws.MOST_DRAWS", 200)


def analysis(people, design):
    frame = pd.DataFrame(people).rename(columns={"group": "stream1", "arm": "stream2"})
    reading, options = {"population": len(people)}, {}
    if len(design.sizes) > 1:
        reading["strata"] = "stratum"
    if frame.time.notna().any():
        reading |= {"time": "time", "event": "event", "competing": "other" if "other" in set(frame.outcome) else None}
        options["horizon"] = HORIZON
    study = read_study(frame.dropna(axis=1, how="all"), **reading)
    options |= {"targeted": bool(design.by_group), "target_shares": design.target_shares}
    return analyze(study, reference="B", level=design.level, **options)


def fitted(people, design, outcomes=as_recorded):
    return Fit(people, outcomes, bool(design.by_group), design.target_shares)


def recommended(result, measure, treatment="A"):
    rows = result.target_estimates or result.estimates
    (row,) = (row for row in rows if row.recommended and (row.measure, row.treatment) == (measure, treatment))
    return row


def figures(result, contrast, measures=("mean", "difference")):
    row = recommended(result, measures[len(contrast) - 1], next(iter(contrast)))
    return [row.estimate, row.se, row.lower, row.upper]


def contrasts(fit):
    return [{k: 1} for k in fit.treatments] + [{k: 1, "B": -1} for k in fit.treatments if k != "B"]


def close(expected):
    return pytest.approx(list(expected), rel=1e-5, abs=1e-6)


def check_measurements(people, design):
    result, fit = analysis(people, design), fitted(people, design)
    for contrast in contrasts(fit):
        assert figures(result, contrast) == close(measurements.result(fit, contrast, design.level)), contrast


def check_rates(result, fit, level, added=rates.one_event):
    for contrast in contrasts(fit):
        expected = [*rates.estimate_and_se(fit, contrast, added), *rates.limits(fit, contrast, level, added)]
        assert figures(result, contrast) == close(expected), contrast


def check_binary(people, design):
    check_rates(analysis(people, design), fitted(people, design), design.level)


def check_events(people, design):
    result = analysis(people, design)
    risks, lost = (fitted(people, design, events.pseudo_values(each, HORIZON)) for each in ("risk", "lost"))
    check_rates(result, risks, design.level, events.added_person(risks, "risk", HORIZON))
    added = events.added_person(lost, "lost", HORIZON)
    for contrast in [] if design.target_shares else contrasts(lost):
        share, se = rates.estimate_and_se(lost, contrast, added, zero_cell=0)
        least, most = rates.limits(lost, contrast, design.level, added, zero_cell=0)
        whole = sum(contrast.values())
        expected = [HORIZON * each for each in (whole - share, se, whole - most, whole - least)]
        assert figures(result, contrast, ("rmst", "rmst_difference")) == close(expected), contrast


def check(people, design, kind):
    checks = {"binary": check_binary, "survival": check_events, "competing": check_events}
    checks.get(kind, check_measurements)(people, design)


def keeping(people, group, treatment, count):
    """The outcomes in one cell are missing, but for the last `count`."""
    cell = split(people, "group", "treatment")[group, treatment]
    lost = cell[: len(cell) - count]
    return [person._replace(outcome=None, time=None) if person in lost else person for person in people]


def setting(people, outcome, treatment, groups):
    def chosen(person):
        return person.treatment == treatment and person.group in groups

    return [person._replace(outcome=outcome) if chosen(person) else person for person in people]


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("kind", ["binary", "right tail", "competing"])
def test_means_and_differences(kind, name):
    check(people_of(DESIGNS[name], kind, 1), DESIGNS[name], kind)


@pytest.mark.parametrize("sampled", [(22, 23, 34), (21, 25, 34)], ids=["p = 0.0498", "p = 0.0502"])
def test_rates_on_either_side_of_pearsons_test(sampled):
    design = Design(sizes=(60, 60, 60), rates=[count / 60 for count in sampled])
    check_measurements(people_of(design, "right tail", 1), design)


def test_two_sites_whose_rates_just_differ_and_the_randomized_sample_alone():
    design = Design(sizes=(60, 60), rates=(22 / 60, 33 / 60), effect=2)
    people = people_of(design, "right tail", 1)
    check_measurements(people, design)
    alone = fitted([person._replace(group=None) for person in people], design)
    rows = analysis(people, design).to_frame().set_index(["method", "measure", "interval"]).sort_index()
    (found,) = rows.loc[[("stream2", "difference", "t")], ["estimate", "se", "lower", "upper"]].to_numpy()
    assert list(found) == close(measurements.result(alone, {"A": 1, "B": -1}, design.level))


def test_sites_with_one_person_on_a_treatment():
    design = Design(sizes=(60, 50, 2, 2, 2, 2), rates=(0.5,), effect=2)
    people = people_of(design, "right tail", 1)
    assert 1 in map(len, split([each for each in people if each.treatment], "stratum", "treatment").values())
    check_measurements(people, design)


@pytest.mark.parametrize("name", ["plain", "unequal rates"])
@pytest.mark.parametrize("kind", ["left tail", "survival"])
def test_a_left_tail_and_an_event_with_no_competitor(kind, name):
    check(people_of(DESIGNS[name], kind, 2), DESIGNS[name], kind)


@pytest.mark.parametrize("name", ["plain", "unequal rates"])
@pytest.mark.parametrize("count", [0, 1, 2])
@pytest.mark.parametrize("kind", ["binary", "right tail"])
def test_an_empty_or_tiny_cell(kind, count, name):
    check(keeping(people_of(DESIGNS[name], kind, 3), "B", "A", count), DESIGNS[name], kind)


def test_a_restricted_mean_with_an_empty_cell_has_an_se_of_the_horizons_order():
    design = DESIGNS["plain"]
    result = analysis(keeping(people_of(design, "survival", 2), "B", "A", 0), design)
    assert 0 < result.recommended("rmst", "A").se < HORIZON


@pytest.mark.parametrize("name", ["plain", "unequal rates"])
def test_zero_counts(name):
    people = setting(people_of(DESIGNS[name], "binary", 4), 0.0, "A", ["B"])
    check_binary(setting(people, 1.0, "B", [None]), DESIGNS[name])


@pytest.mark.parametrize("name", ["plain", "unequal rates"])
@pytest.mark.parametrize("outcome", [0.0, 1.0])
def test_one_outcome_for_everyone_on_a_treatment(outcome, name):
    design = DESIGNS[name]
    people = setting(people_of(design, "binary", 4), outcome, "A", design.choices)
    result, fit = analysis(people, design), fitted(people, design)
    assert figures(result, {"A": 1})[:2] == [pytest.approx(outcome), None]
    for contrast in contrasts(fit):
        estimate, _, *limits = figures(result, contrast)
        expected = [rates.estimate_and_se(fit, contrast)[0], *rates.limits(fit, contrast, design.level)]
        assert [estimate, *limits] == close(expected)


def test_a_rate_that_rests_on_one_person():
    design = Design(sizes=(60,), rates=(0.8,), choices=("A", *[None] * 9))
    people = setting(setting(people_of(design, "binary", 1), 0.0, "A", ["A"]), 1.0, "A", [None])
    check_binary(keeping(people, None, "A", 1), design)


def test_a_curve_that_ends_before_the_horizon():
    people = people_of(UNEQUAL, "competing", 1)
    cell = split(people, "group", "treatment")["B", "A"]
    statuses = ["censored", "event", "other"] * len(cell)
    ended = {person: person._replace(outcome=statuses[turn], time=1 + turn % 7) for turn, person in enumerate(cell)}
    ended[cell[-1]] = cell[-1]._replace(outcome="event", time=8)
    check_events([ended.get(person, person) for person in people], UNEQUAL)


@pytest.mark.parametrize(("kind", "name"), [("binary", "plain"), ("binary", "targeted"), ("competing", "one rate")])
def test_ratios(kind, name):
    design, people = DESIGNS[name], people_of(DESIGNS[name], kind, 6)
    fit = fitted(people, design, as_recorded if kind == "binary" else events.pseudo_values("risk", HORIZON))
    added = rates.one_event if kind == "binary" else events.added_person(fit, "risk", HORIZON)
    result, (p, q) = analysis(people, design), (rates.estimate_and_se(fit, {k: 1}, added)[0] for k in "AB")
    for measure, ratio in (("risk_ratio", p / q), ("odds_ratio", p / (1 - p) / (q / (1 - q)))):
        row, limits = recommended(result, measure), rates.ratio_limits(fit, measure, "A", "B", design.level, added)
        assert [row.estimate, row.lower, row.upper] == close([ratio, *limits])


@pytest.mark.parametrize(("responders", "sizes"), [((12, 5), (30, 25)), ((2, 9), (40, 15))])
def test_a_trial_alone_has_miettinen_and_nurminens_interval_widened_for_skewness(responders, sizes):
    rows = [(arm, int(turn < x)) for arm, x, n in zip("AB", responders, sizes, strict=True) for turn in range(n)]
    result = analyze(read_study(pd.DataFrame(rows, columns=["stream2", "outcome"]), stream1="", population=len(rows)))
    for measure in ("difference", "risk_ratio", "odds_ratio"):
        row = result.recommended(measure)
        assert [row.lower, row.upper] == close(miettinen_nurminen(measure, responders, sizes, 0.95, skewness=True))


def test_the_oracle_gives_a_published_interval():
    """56 of 70 against 48 of 80 is the usual worked example of the interval."""
    found = miettinen_nurminen("difference", (56, 48), (70, 80), 0.95, skewness=False)
    assert found == pytest.approx([0.0528, 0.3382], abs=5e-5)


def warns(people, design, code="interval_may_be_short"):
    return code in {note.code for note in analysis(people, design).notes}


def check_limit(design, kind, seeds, measure, limit):
    """The two seeds give studies just under and just over the limit."""
    for seed, under in zip(seeds, (True, False), strict=True):
        people = people_of(design, kind, seed)
        least = min(measure(fitted(people, design), k) for k in "AB")
        assert least == pytest.approx(limit, rel=0.03)
        assert (least < limit) == under
        assert warns(people, design) == under


@pytest.mark.parametrize(
    ("design", "seeds"),
    [
        (Design(sizes=(100, 60, 60), rates=(0.04, 0.5, 0.5)), (48, 64)),
        (Design(sizes=(14, 60, 60), rates=(0, 0.6, 0.6)), (22, 48)),
        (Design(sizes=(40, 80), rates=(0.15, 0.6), target_shares={"site 0": 0.8, "site 1": 0.2}), (56, 38)),
    ],
    ids=["thinly sampled", "not sampled", "another population"],
)
def test_the_warning_of_a_stratum_that_often_has_nobody(design, seeds):
    check_limit(design, "binary", seeds, cautions.people_behind_variance, 1.25)


def test_the_warning_of_a_tail_that_few_people_show():
    check_limit(Design(sizes=(50, 40)), "right tail", (125, 43), cautions.people_per_squared_skewness, 5)


def test_the_warning_of_a_measurement_that_never_varies():
    design = Design(sizes=(50, 40))
    people = people_of(design, "right tail", 43)
    assert not warns(people, design)
    assert warns(setting(people, 2.5, "A", design.choices), design)


@pytest.mark.parametrize(
    ("allocations", "rate", "thin"),
    [
        (("A", "B", *["AB"] * 17), 0.4, True),
        (("A", "B", *["AB"] * 18), 0.4, False),
        (("A", "B") * 10, 0.1, False),
    ],
    ids=["over a tenth lack an arm", "a tenth", "as even as a draw of one"],
)
def test_the_warning_of_strata_that_were_not_the_draws(allocations, rate, thin):
    design = Design(sizes=(10,) * len(allocations), rates=(rate,), allocations=allocations)
    assert warns(people_of(design, "binary", 1), design, "thin_strata") == thin
