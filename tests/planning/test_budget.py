"""A plan from a budget, and the curve of power and width."""

import json
from dataclasses import replace

import numpy as np
import pytest
from plotly.graph_objects import Figure
from scipy.stats import nct, t

from crc_core import InputError, plan
from crc_core.cli import main
from crc_core.estimation.estimators.crc import crc
from crc_core.estimation.methods import recommended_series
from crc_core.model.quantities import Quantity
from crc_core.planning.curve import curve_around
from crc_core.planning.design import Design, size_range
from crc_core.planning.distinct import once_for_each_distinct
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.planning.sensitivity import what_ifs
from crc_core.planning.simulator import simulate_tables
from crc_core.reporting.plan import figures as plan_figures
from crc_core.reporting.plan import tables as plan_tables
from crc_core.reporting.plan import text as plan_text
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.scenarios.presets import PAPER, PAPER_CONTINUOUS
from tests.planning.test_plan import limits_in_practice
from tests.studies import ROOT, note
from validation.false_alarms import STRATIFIED
from validation.populations import many_treatments

NORMAL = Guesses(("A", "B"), (2000, 2000), (10.0, 9.0), sd=3.0).scenario(5000)


@pytest.mark.parametrize("targeted", [False, True])
def test_a_budget_gives_what_studies_of_that_size_give_person_by_person(targeted):
    result = plan("paper", population=1500, size=150, dropout=0.1, targeted=targeted)
    lower, upper = limits_in_practice(result, 1500)
    assert result.sample_size == sum(cell.count for cell in result.allocation) == 150
    assert result.power == pytest.approx(np.mean((lower > 0) | (upper < 0)), abs=0.04)
    assert result.mean_width == pytest.approx(np.mean(upper - lower), rel=0.015)


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        (PAPER, {"targeted": True, "dropout": 0.2}),
        (replace(PAPER, allocation={"A": 2, "B": 1}), {"r_squared": 0.3, "level": 0.9, "seed": 3}),
        (PAPER_CONTINUOUS, {}),
        (STRATIFIED, {}),
        (many_treatments(binary=True), {}),
    ],
)
def test_the_size_found_for_a_target_gives_the_same_figures_as_a_budget(scenario, options):
    found = plan(scenario, population=9000, width=0.2 if scenario.outcome == "binary" else 1.5, **options)
    for budget in ({"size": found.sample_size}, {"p2": found.p2}):
        given = plan(scenario, population=9000, **budget, **options)
        assert (given.reachable, given.comparisons, given.allocation) == (True, found.comparisons, found.allocation)
        assert given.trial_alone_sample_size == pytest.approx(found.trial_alone_sample_size, rel=0.04)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"size": 200, "power": 0.8}, "power and size together"),
        ({"size": 200, "p2": 0.1}, "size and p2 together"),
        ({"size": 0}, "whole number"),
        ({"size": 20.5}, "whole number"),
        ({"size": float("nan")}, "whole number"),
        ({"size": 5001}, "from 4 to 5,000"),
        ({"p2": 10}, "fraction"),
        ({"p2": 0.0001}, "from 0.08% to 100%"),
        ({"size": 5000, "targeted": True}, "Targeted sampling cannot randomize 5,000"),
    ],
)
def test_a_budget_that_cannot_be_spent_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        plan("paper", population=5000, **options)


def test_a_budget_warns_of_tiny_arms_and_of_a_power_that_is_only_a_false_alarm():
    tiny = plan("paper", population=5000, size=10)
    assert "24 or more" in note(tiny, "below_minimum").message
    assert tiny.trial_alone_sample_size is None
    assert "trial would" not in plan_text.headline(tiny) + protocol_paragraph(tiny)
    equal = plan(Guesses(("A", "B"), (2000, 2000), (0.5, 0.5)).scenario(5000), population=5000, size=400)
    assert equal.power == pytest.approx(0.05, abs=0.01)
    assert note(equal, "nothing_to_detect").severity == "warning"


def test_a_budget_in_words_tables_and_the_report(tmp_path, capsys):
    report = tmp_path / "plan.html"
    assert main(["plan", "paper", "--population", "5000", "--size", "200", "--report", str(report), "--json"]) == 0
    printed, result = json.loads(capsys.readouterr().out), plan("paper", population=5000, size=200)
    assert (printed["sample_size"], printed["p2"], printed["power"]) == (200, 0.04, result.power)
    width = f"{100 * result.mean_width:.1f} points"
    sentence = f"gives {result.power:.0%} power to show a difference between A and B, and an interval {width} wide"
    html = report.read_text("utf-8")
    assert all(words in html for words in (sentence, "--size=200", "for that width"))
    assert "People needed" not in html
    cases = {case.change: case for case in what_ifs(result)}
    assert cases["difference_smaller"].power < result.power < cases["difference_larger"].power
    schemes = plan_tables.sampling_schemes([result, plan("paper", population=5000, size=200, targeted=True)])
    assert f"{100 * result.mean_width:.1f} points" in schemes.to_text()
    assert "over 99% power" in plan_text.headline(plan("paper", population=5000, p2=0.5))


@pytest.mark.parametrize("budget", [{"size": 120}, {"p2": 0.07}])
def test_a_budget_is_saved(budget):
    saved = SavedPlan(PAPER, Goal(3000, **budget))
    assert SavedPlan.from_link(saved.to_link()) == SavedPlan.from_json(saved.to_json().encode()) == saved


@pytest.mark.parametrize("name", ["guesses", "strata"])
def test_a_plan_without_a_later_option_is_saved_as_the_release_saved_it(name):
    released = (ROOT / f"tests/saved/release-1/saved-{name}.json").read_bytes()
    assert json.loads(SavedPlan.from_json(released).to_json(), object_pairs_hook=list) == json.loads(
        released, object_pairs_hook=list
    )


@pytest.mark.parametrize("targeted", [False, True])
def test_the_curve_passes_through_the_plan_and_its_trial_is_the_textbooks(targeted):
    result = plan(NORMAL, population=5000, power=0.8, targeted=targeted)
    curve = curve_around(result)
    assert (result.sample_size, result.power) in [(point.sample_size, point.power) for point in curve.with_cohort]
    assert curve.trial_alone[-1].sample_size > result.trial_alone_sample_size
    for both, alone in zip(curve.with_cohort, curve.trial_alone, strict=True):
        se, df = 3 * np.sqrt(4 / alone.sample_size), alone.sample_size - 2
        assert alone.power == pytest.approx(nct.sf(t.ppf(0.975, df), df, 1 / se), abs=0.04)
        assert both.mean_width < alone.mean_width == pytest.approx(2 * t.ppf(0.975, df) * se, rel=0.02)
    figure = Figure(plan_figures.power_and_width(curve, result))
    assert [trace.name for trace in figure.data] == ["Capture-recapture", "An ordinary trial"] * 2
    assert list(figure.data[3].y) == [point.mean_width for point in curve.trial_alone]
    ticks = dict(zip(figure.layout.xaxis.tickvals, figure.layout.xaxis.ticktext, strict=True))
    assert ticks[200] in ("200<br>4%", "200<br>4.0%")


@pytest.mark.parametrize("seed", range(12))
def test_any_budget_in_range_is_drawn_and_worded(seed):
    rng = np.random.default_rng(seed)
    population = int(10 ** rng.uniform(1.4, 6))
    cohort = tuple(rng.multinomial(population, rng.dirichlet([0.5] * 3))[:2].tolist())
    scenario = Guesses(("A", "B"), cohort, tuple(rng.random(2).round(1).tolist())).scenario(population)
    size = int(rng.choice([4, population, int(population ** rng.uniform(0.5, 1))]))
    targeted = seed % 3 == 0
    size = int(np.clip(size, *size_range(scenario, population, targeted=targeted)))
    result = plan(scenario, population=population, size=size, targeted=targeted, dropout=0.9 * (seed % 4 == 1))
    assert size in Figure(plan_figures.power_and_width(curve_around(result), result)).data[0].x
    assert "nan" not in plan_text.headline(result) + protocol_paragraph(result)


@pytest.mark.parametrize(
    ("scenario", "dropout"), [(PAPER, 0), (PAPER, 0.8), (PAPER_CONTINUOUS, 0), (many_treatments(binary=True), 0.3)]
)
@pytest.mark.parametrize("size", [12, 10**6])
def test_analysing_each_distinct_trial_once_changes_no_figure(scenario, dropout, size):
    def analysed(some):
        return list(recommended_series({"crc": crc(some)}, [Quantity("difference", 0, 1)], 0.95))

    trial = replace(scenario, strata=tuple(replace(stratum, cohort_rate=0) for stratum in scenario.strata))
    table = simulate_tables(trial, Design(size, size, dropout), 1000, np.random.default_rng(1))
    (quick,), (plain,) = once_for_each_distinct(table, analysed), analysed(table)
    np.testing.assert_allclose(
        [quick.estimate, quick.se, *quick.limits], [plain.estimate, plain.se, *plain.limits], atol=1e-5
    )
