"""A release's results keep their fields, and the figures that come from the paper.

Figures with strata or covariates, and the product's own intervals, may be corrected, so they are not held exactly.
"""

import pytest

from tests.saved.interface import json_fields
from tests.saved.releases import COMMANDS, for_each, is_plain, known_part, present_result, result_of, saved

INPUTS = (
    "format population outcome treatments reference level seed zero_cell targeted replicates goal scenario "
    "higher_is_better margin target_shares simultaneous horizon"
)


def analyses(*, plain, outcomes=("",)):
    """Run a test for each such saved analysis. The name of a plain one holds its kind of outcome."""
    return for_each(
        lambda release: [
            name
            for name, command in COMMANDS[release]["results"].items()
            if command.startswith("analyze") and is_plain(command) == plain and any(each in name for each in outcomes)
        ]
    )


def rows_of(result):
    keys = ("method", "measure", "treatment", "reference", "interval")
    return {tuple(row[key] for key in keys): row for row in result["estimates"]}


def then_and_now(release, name, *intervals):
    now = rows_of(present_result(release, name))
    then = rows_of(saved(f"{name}.result.json"))
    pairs = [(row, now[key]) for key, row in then.items() if row["interval"] in intervals]
    assert pairs
    return pairs


def exactly(figures):
    return {key: each if each is None else pytest.approx(each, rel=1e-12, abs=1e-12) for key, each in figures.items()}


@for_each(lambda release: COMMANDS[release]["results"])
def test_a_result_keeps_its_fields_and_its_default_inputs(release, name):
    then, now = saved(f"{name}.result.json"), present_result(release, name)
    assert json_fields(then) - json_fields(now) == set()
    # A plan's replicates are an output.
    outputs = ["replicates"] * name.startswith("plan")
    given = {key: then[key] for key in INPUTS.split() if key in then and key not in outputs}
    assert known_part(now, given) == given


@analyses(plain=True)
def test_a_plain_study_keeps_every_estimate_of_every_method(release, name):
    then, now = rows_of(saved(f"{name}.result.json")), rows_of(present_result(release, name))
    expected = exactly({key: row["estimate"] for key, row in then.items()})
    if release == "release-2" and name.startswith("time-to-event"):
        # That release divided head counts by effective sizes, which overstated the exposure under censoring.
        for key, row in then.items():
            if row["method"] == "shift_robust":
                expected[key] = pytest.approx(row["estimate"], abs=0.05 * row["se"])
    assert {key: now[key]["estimate"] for key in then} == expected


@analyses(plain=True, outcomes=["binary"])
def test_a_plain_study_keeps_the_papers_closed_form_intervals(release, name):
    for then, now in then_and_now(release, name, "wald", "logit"):
        figures = {key: then[key] for key in ("estimate", "se", "lower", "upper")}
        assert {key: now[key] for key in figures} == exactly(figures), then


@analyses(plain=True, outcomes=["binary", "continuous"])
def test_a_plain_study_keeps_the_papers_drawn_intervals_within_chance(release, name):
    """The draws depend on NumPy's version."""
    for then, now in then_and_now(release, name, "credible", "bootstrap"):
        limits = [then["lower"], then["upper"]]
        tolerance = 0 if None in limits else 0.05 * (limits[1] - limits[0])
        assert [now["lower"], now["upper"]] == pytest.approx(limits, abs=tolerance), then


@analyses(plain=False)
def test_means_with_strata_or_covariates_stay_within_a_standard_error(release, name):
    def means(result):
        return {
            (table, row["measure"], row["treatment"]): row
            for table in ("estimates", "target_estimates")
            for row in result[table]
            if row["recommended"] and row["measure"] in ("mean", "rmst")
        }

    then, now = means(saved(f"{name}.result.json")), means(present_result(release, name))
    assert then
    for key, row in then.items():
        assert now[key]["estimate"] == pytest.approx(row["estimate"], abs=row["se"]), key


def test_a_reports_recipes_run_and_agree(release):
    script, recipes = {}, COMMANDS[release]["recipes"]
    exec(recipes["python"], script)
    by_command = result_of(recipes["command"].removeprefix("anchor-crc "))
    assert script["result"].to_dict()["estimates"] == by_command["estimates"]
    assert by_command["estimates"] == present_result(release, "analysis")["estimates"]
