"""The page's start from a plan, and its memory. tests/browser/test_draw.py covers the downloads."""

from dataclasses import replace
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from crc_core import plan
from crc_core.scenarios.presets import PAPER
from crc_ui.frame import DRAW, HOME
from tests.randomization.registries import registry, tally


def page(planned=None, content=None):
    app = AppTest.from_file(Path(__file__).parents[2] / HOME.script, default_timeout=60)
    app.session_state["handoff.plan"] = planned
    app.switch_page(DRAW.script).run()
    if content:
        app.file_uploader[0].set_value(("registry.csv", content, "text/csv")).run()
    assert not app.exception
    return app


def shown(app):
    assert not app.exception
    assert any("randomized" in element.proto.body for element in app.get("html"))
    (result,) = app.session_state["memo.draw"].values()
    return result


def warnings(app):
    return " ".join(warning.value for warning in app.warning).replace("\\", "")


@pytest.fixture(scope="module")
def targeted():
    return plan(PAPER, population=5000, power=0.8, targeted=True)


def test_a_rerun_does_not_draw_again():
    app = page()
    assert shown(app) is shown(app.run())


def test_a_targeted_plan_is_followed_under_the_registrys_names(targeted):
    app = page(targeted, registry(5000, ["Zinc"] * 516 + ["Iron"] * 304 + [""] * 180))
    assert "matched" in app.info[0].value
    app.radio[1].set_value("B")
    app.radio[2].set_value("A").run()
    counts, names = tally(shown(app), "stream1", "stream2"), {"A": "Zinc", "B": "Iron", None: ""}
    for cell in targeted.allocation:
        assert counts[names[cell.group], names[cell.treatment]] == cell.count
    assert warnings(app) == ""


def test_a_registry_unlike_the_plans_is_pointed_out_and_the_plan_can_be_left(targeted):
    app = page(targeted, registry(1000))
    assert shown(app).sample_size == targeted.sample_size
    assert "the registry has 1,000 people where the plan has 5,000" in warnings(app)
    assert "40.0% of the registry is on A where the plan has 51.6%" in warnings(app)
    result = shown(app.checkbox[0].uncheck().run())
    assert (result.sampling, result.sample_size) == ("simple", 100)


def test_a_plans_rates_and_allocation_are_followed():
    strata = (replace(PAPER.strata[0], relative_sampling=3), PAPER.strata[1])
    planned = plan(replace(PAPER, strata=strata, allocation={"A": 1, "B": 2}), population=5000, width=0.3)
    app = page(planned)
    result = shown(app)
    assert abs(result.sample_size - planned.sample_size) <= 1
    assert abs(result.arm_sizes["A"] - result.sample_size / 3) < 1
    rates = result.settings["stratum_rates"]
    assert rates["1"] == pytest.approx(3 * rates["2"], rel=1e-4)
    assert "plan" not in warnings(app)
    next(box for box in app.number_input if box.label == "Parts to A").set_value(2).run()
    assert "go to A where the plan's ratio gives" in warnings(app)


def test_one_treatment_in_the_cohort_asks_for_the_others():
    app = page(content=registry(choices=("A", "")))
    assert "two treatments or more" in app.info[0].value


def seed_box(app):
    return next(box for box in app.number_input if box.label == "Seed")


def upload(app, content):
    return app.file_uploader[0].set_value(("registry.csv", content, "text/csv")).run()


def test_each_registry_of_each_visitor_has_its_own_secret_seed():
    app = page(content=registry())
    first = shown(app).seed
    seeds = {first, shown(page(content=registry())).seed, shown(upload(app, registry(201))).seed}
    assert len(seeds) == 3
    assert all(len(str(seed)) == 16 and float(seed) == seed for seed in seeds)
    assert shown(upload(app, registry())).to_dict()["seed"] == first


def test_a_seed_tried_on_the_example_does_not_reach_a_real_registry():
    app = page()
    assert shown(seed_box(app).set_value(7).run()).seed == 7
    assert not any("seed" in caption.value for caption in app.caption)
    assert shown(upload(app, registry())).seed >= 10**15
    assert shown(seed_box(app).set_value(7).run()).seed == 7
    assert any("found by trying" in caption.value for caption in app.caption)
