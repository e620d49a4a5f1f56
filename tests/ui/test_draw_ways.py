"""The ways to draw, the offer of a plan and the guards. tests/browser/test_draw_ways.py covers the downloads."""

import re
from dataclasses import replace

import pytest

from crc_core import draw, plan, schedule
from crc_core.randomization.result import record_file
from crc_core.scenarios.presets import PAPER
from crc_core.support.defaults import DEFAULT_SEED
from crc_ui.drawing.way import (
    BATCHES,
    BEGIN_LIST,
    BEGIN_TABLE,
    COMPLETE,
    EXTEND_LIST,
    EXTEND_TABLE,
    OVER_TIME,
    REDCAP,
)
from crc_ui.drawing.widgets import RATE
from crc_ui.frame import DRAW, PLANNING
from crc_ui.text import plain
from tests.randomization.registries import as_csv, drawn, registry, rows_of
from tests.ui.test_draw import page, shown, upload, warnings

SEED = 4_815_162_342_108_000
CHANGE, SHOW_SEED = "Change the rate or the ratio, from this batch on", "Show or change the secret seed"
TABLE = {"p2": 0.1, "seed": SEED, "rows": 50, "arms": {"A": 1, "B": 2}, "not_sampled": 0}
FIELDS = {"plan": [0, 1, 2], "redcap_data_access_group": [11, 12]}
UNEQUAL = replace(
    PAPER,
    strata=(replace(PAPER.strata[0], name="North", relative_sampling=3), replace(PAPER.strata[1], name="South")),
    allocation={"A": 1, "B": 2},
)


def answer(app, *answers):
    for each in answers:
        next(radio for radio in app.radio if plain(each) in radio.options or each in radio.options).set_value(
            each
        ).run()
    assert not app.exception
    return app


def control(app, label):
    boxes = (*app.number_input, *app.text_input, *app.checkbox, *app.selectbox, *app.multiselect)
    return next(box for box in boxes if box.label.startswith(label))


def fill(app, values):
    for label, value in values.items():
        control(app, label).set_value(value).run()
    assert not app.exception
    return app


def words(app):
    elements = (*app.markdown, *app.caption, *app.info, *app.warning, *app.error)
    return " ".join(each.value for each in elements).replace("\\", "").replace("\u2060", "")


def all_that_is_sent(app):
    text = " ".join(str(element.proto) for element in app.main if getattr(element, "proto", None) is not None)
    # A seed that ends in 0 is printed with an exponent.
    return re.sub(r"\d(\.\d+)?e\+15", lambda number: f"{float(number[0]):.0f}", text)


def downloads(app):
    return [button.proto.label for button in app.get("download_button")]


def table(app):
    assert downloads(app)
    (result,) = app.session_state["memo.table"].values()
    return result


def extending(first, content, record=None, planned=None):
    app = answer(page(planned), OVER_TIME, EXTEND_LIST)
    files = ("list.csv", first.study_file), ("list.record.json", record or record_file(first)), ("later.csv", content)
    for uploader, file in zip(app.file_uploader, files, strict=True):
        uploader.set_value((*file, "text/csv"))
    assert not app.run().exception
    return app


@pytest.fixture(scope="module")
def january():
    return draw(registry(200), open=True, p2=1 / 3, strata="site", seed=SEED)


@pytest.mark.parametrize(
    "answers",
    [
        (),
        (OVER_TIME,),
        (OVER_TIME, BEGIN_LIST),
        (OVER_TIME, EXTEND_LIST),
        (OVER_TIME, REDCAP),
        (OVER_TIME, REDCAP, EXTEND_TABLE),
    ],
)
def test_each_way_opens_with_a_marked_example_in_plain_words(answers):
    app = answer(page(), *answers)
    assert "This is an example" in words(app)
    assert any('class="answer"' in element.proto.body for element in app.get("html"))
    labels = " ".join(box.label for box in (*app.number_input, *app.radio, *app.checkbox))
    assert re.findall(r"--\w+|\bp2\b|\bpaper", f"{words(app)} {labels}") == []
    assert len(app.main.radio) == (3 if answers else 1)
    if REDCAP in answers:
        assert downloads(app) == []


def test_no_registry_is_taken_until_it_is_known_whether_there_is_a_list():
    app = answer(page(), OVER_TIME)
    assert len(app.file_uploader) == 0
    assert len(answer(app, BEGIN_LIST).file_uploader) == 1


def test_a_first_batch_has_a_seed_that_was_never_shown_until_it_is_asked_for():
    app = page(content=registry())
    shown_in_the_closed_draw = shown(app).seed
    result = shown(upload(answer(app, OVER_TIME, BEGIN_LIST), registry()))
    assert result.seed not in (shown_in_the_closed_draw, DEFAULT_SEED)
    assert result.study_file == draw(registry(), open=True, p2=0.1, seed=result.seed).study_file
    assert str(result.seed) not in all_that_is_sent(app)
    assert str(result.seed) in all_that_is_sent(fill(app, {SHOW_SEED: True}))
    assert shown(fill(app, {"Seed": SEED, SHOW_SEED: False})).seed == SEED
    assert str(SEED) not in all_that_is_sent(app)


def test_a_second_list_of_the_same_people_is_held_back():
    app = upload(answer(page(), OVER_TIME, BEGIN_LIST), registry(200))
    for size in (300, 301):
        assert "second list.** 200 people in this file" in warnings(upload(app, registry(size)))
        assert downloads(app) == []
    assert shown(fill(app, {"That list was never used": True})).population == 301
    assert downloads(app)


def test_a_grown_copy_is_told_with_the_arms_that_change():
    app = page(content=registry(440))
    before, after = drawn(shown(app)), drawn(shown(upload(app, registry(600))))
    moved = sum(after.get(each) != arm for each, arm in before.items())
    added = sum(int(each[1:]) <= 440 for each in after.keys() - before.keys())
    assert "440 of the same people, and 160 more" in warnings(app)
    assert f"{moved} of the 44 people randomized then, and randomizes {added} who" in warnings(app)
    assert "grown copy" in warnings(fill(app, {RATE: 20.0}))
    assert "P001" not in repr([vars(each) for each in app.session_state["draw.history"].shown])
    assert "grown copy" not in warnings(upload(app, registry(700).replace(b"P", b"Q")))


def test_a_list_is_extended_with_its_own_seed_and_settings(january):
    app = extending(january, registry(300), planned=plan(PAPER, population=5000, p2=0.05))
    assert shown(app).study_file == draw(registry(300), extend=january).study_file
    assert "Your plan is not used here" in words(app)
    assert str(SEED) not in all_that_is_sent(app)
    assert not any("seed" in box.label.lower() for box in (*app.checkbox, *app.number_input))
    assert len(shown(fill(app, {CHANGE: True})).periods) == 1, "a third is shown rounded, which is no change"

    expected = draw(registry(300), extend=january, stratum_rates={"North": 0.5}, allocation={"A": 2, "B": 1})
    result = shown(fill(app, {"Rate in North": 50.0, "Parts to A": 2.0}))
    assert (result.study_file, result.periods) == (expected.study_file, expected.periods)
    assert "begins period 2" in words(app)
    assert len(shown(fill(app, {CHANGE: False})).periods) == 1


def test_a_ratio_and_a_stratums_own_rate_can_be_taken_back():
    unequal = {"stratum_rates": {"North": 0.5}, "allocation": {"A": 2, "B": 1}}
    first = draw(registry(200), open=True, p2=0.1, strata="site", seed=SEED, **unequal)
    app = fill(extending(first, registry(300)), {CHANGE: True, "Parts to A": 1.0, "Rate in North": 10.0})
    period = shown(app).periods[-1]
    assert (period.rate("North"), period.allocation) == (0.1, None)


def test_a_new_site_without_a_rate_is_asked_for_one():
    first = draw(registry(200), open=True, strata="site", stratum_rates={"North": 0.2, "South": 0.1}, seed=SEED)
    later = registry(200) + b"".join(b"E%d,A,East\r\n" % number for number in range(50))
    app = extending(first, later)
    assert "There is no rate for East" in words(app)
    expected = draw(later, extend=first, stratum_rates={"East": 0.3})
    assert shown(fill(app, {"Rate in East": 30.0})).study_file == expected.study_file


@pytest.mark.parametrize(("header", "label"), [("id", "Id"), ("stream1", "Provider"), ("site", "Strata")])
def test_a_renamed_column_is_asked_for(january, header, label):
    app = extending(january, registry(300).replace(header.encode(), b"renamed", 1))
    assert f"no longer has “{header}”" in words(app)
    assert downloads(app) == []
    assert drawn(shown(fill(app, {label: "renamed"}))) == drawn(draw(registry(300), extend=january))


def test_a_treatment_that_the_list_lacks_is_asked_about(january):
    later = registry(200) + b"".join(b"N%d,Surgery,North\r\n" % number for number in range(30))
    app = extending(january, later)
    assert downloads(app) == []
    outside = shown(answer(app, "Another treatment, so outside the cohort"))
    assert outside.study_file == draw(later, extend=january, not_in_stream=["Surgery"]).study_file
    assert {row["stream1"] for row in rows_of(shown(answer(app, "The same as B")).study_file)[200:]} == {"B"}


def test_people_who_have_gone_or_changed_are_refused_by_row(january):
    rows = [list(row.values()) for row in rows_of(registry(300))]
    rows[9][1] = "B"
    del rows[3]
    app = extending(january, as_csv(("id", "stream1", "site"), rows))
    assert "no longer has the people in row 5 of the list" in words(app)
    assert "choice has changed since the allocation, in row 10 of the registry" in words(app)
    assert downloads(app) == []


def test_the_wrong_record_or_the_same_registry_gives_no_list_and_names_no_flag(january):
    closed, a_table = draw(registry(200), p2=0.1, seed=SEED), schedule(**TABLE)
    for app, reason in (
        (extending(closed, registry(300)), "drawn once, from a complete registry"),
        (extending(january, registry(300), record_file(a_table)), "choose “Through REDCap”"),
        (extending(january, registry(300), january.study_file), "not that of a draw"),
        (extending(january, registry(200)), "Keep the list and the record that you have"),
    ):
        assert reason in words(app)
        assert "--" not in words(app)
        assert downloads(app) == []


def new_table(planned=None):
    return answer(page(planned), OVER_TIME, REDCAP, BEGIN_TABLE)


def test_a_typed_table_follows_the_plan_and_keeps_its_secret_seed():
    app = answer(page(plan(replace(PAPER, allocation={"A": 1, "B": 2}), population=3000, p2=0.08, open=True)), REDCAP)
    assert "sampled is 8%" in all_that_is_sent(app), "the example follows it too"
    answer(app, BEGIN_TABLE)
    assert "No stratification field is known to hold the provider's choice" in warnings(app)
    assert "--" not in words(app)
    seed = table(app).design.seed
    fill(app, {"Field of the provider's choice": "doctor", "Sites": "11, 12; 13 14", "Code for B": "5"})
    fields = {"doctor": [0, 1, 5], "redcap_data_access_group": [11, 12, 13, 14]}
    given = {"arms": {"A": 1, "B": 5}, "not_sampled": 0, "allocation": {"A": 1, "B": 2}, "stream1": "doctor"}
    assert table(app).to_dict() == schedule(p2=0.08, seed=seed, rows=1500, fields=fields, **given).to_dict()
    assert "1,500 rows are suggested: enough even if one site enrols twice" in words(app)
    assert warnings(app) == ""
    assert seed >= 10**15
    assert str(seed) not in all_that_is_sent(app)
    assert "S2R" not in all_that_is_sent(app)

    fill(app, {RATE: 5.0, "Parts to B": 1.0, "Rows for each": 70})
    assert "is 5.0% where the plan has 8.0% and the ratio is not the plan's" in warnings(app)
    assert (table(app).design.rows, table(app).design.seed) == (70, seed)
    assert "numeric id" in words(fill(app, {"Sites": "north"}))
    assert downloads(app) == []


@pytest.mark.parametrize(
    ("scenario", "targeted", "named"), [(PAPER, True, "targeted sampling"), (UNEQUAL, False, "different rates")]
)
def test_a_plan_that_a_table_cannot_follow_is_named_and_not_used(scenario, targeted, named):
    app = new_table(plan(scenario, population=5000, p2=0.05, targeted=targeted, open=True))
    assert f"Your plan has {named}" in warnings(app)
    assert control(app, RATE).value == 10


def test_rows_are_appended_from_the_record():
    first = schedule(**TABLE, fields=FIELDS)
    app = upload(answer(page(), OVER_TIME, REDCAP, EXTEND_TABLE), record_file(first))
    assert "Give more than 50" in words(app)
    expected = schedule(extend=first, rows=80, fields={"redcap_data_access_group": [13]})
    assert table(fill(app, {"Rows for each": 80, "Ids of new sites": "13"})).table_file == expected.table_file
    assert str(SEED) not in all_that_is_sent(app)
    assert BATCHES in words(upload(app, record_file(draw(registry(), p2=0.1, seed=1))))


def test_an_open_plan_gives_its_rates_to_a_first_batch_that_lacks_a_site():
    planned = plan(UNEQUAL, population=5000, p2=0.1, open=True)
    app = page(planned)
    assert app.radio[0].value == OVER_TIME
    (period,) = shown(upload(answer(app, BEGIN_LIST), registry(90, sites=("South",)))).periods
    north, south = period.rate("North"), period.rate("South")
    # In the ratio 3 to 1, 10% overall is 1/6 and 1/18, to three digits.
    assert (north, south) == (0.167, 0.0556)
    assert period.allocation == {"A": 1, "B": 2}
    assert "plan" not in warnings(app)
    assert "the rate in South is 2.0% where the plan has" in warnings(fill(app, {"Rate in South": 2.0}))
    assert "the plan is for people who arrive over time" in warnings(answer(app, COMPLETE))


def test_an_open_targeted_plan_gives_its_chances():
    planned = plan(PAPER, population=5000, p2=0.06, targeted=True, open=True)
    app = upload(answer(page(planned), BEGIN_LIST), registry(90))
    assert shown(app).periods == draw(registry(90), open=True, p2=0.06, targeted=True, scenario=PAPER, seed=1).periods
    assert "plan" not in warnings(app)


def by_the_planner(app, population=None):
    app.switch_page(PLANNING.script).run()
    if population:
        fill(app, {"People in the registry": population})
    assert not app.switch_page(DRAW.script).run().exception
    return app


def test_the_planners_example_is_not_offered_but_a_changed_plan_is():
    app = by_the_planner(page())
    assert not any("your plan" in box.label for box in app.checkbox)
    assert shown(by_the_planner(app, 3000)).population == 3000


def test_an_offered_plan_leaves_alone_a_draw_that_is_set_up():
    app = page(content=registry(1000))
    before = shown(app).study_file
    for population in (3000, 4000):
        assert shown(by_the_planner(app, population)).study_file == before
        assert f"from {population:,} people" in control(app, "Start from your plan").label
    assert shown(fill(app, {"Start from your plan": True})).study_file != before
    assert "has changed" not in words(app)
