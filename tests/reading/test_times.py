"""A time and a status column."""

import json
import shlex

import numpy as np
import pytest

from crc_core import InputError, analyze, read_study
from crc_core.cli import main
from crc_core.reading.recipe import Recipe
from crc_core.reporting.documents.reproduce import analysis_snippets
from tests.reading.cohorts import warnings
from tests.reading.samples import ROWS, file, note, question, refusal
from tests.studies import ROOT

TIMES = ("3", "9", "14.5", "20", "7", "31", "12", "2", "40", "18")
STATUSES = ("2", "0", "1", "2", "0", "2", "0", "0", "2", "1")
TIMED = {"time": "time", "outcome": "status", "event": "2"}


def timed_rows(times=TIMES, statuses=STATUSES):
    supply = zip(times, statuses, strict=True)
    return [(*row[:3], *(next(supply) if row[3] else ("", ""))) for row in ROWS]


def timed(times=TIMES, statuses=STATUSES, names=("time", "status")):
    return file(timed_rows(times, statuses), ("id", "stream1", "stream2", *names))


def first_is(value, values):
    return (value, *values[1:])


def follow_up(study):
    people = study.people
    known = ~np.isnan(people.outcome)
    codes = people.outcome + 2 * people.follow_up.competing
    return sorted(zip(people.follow_up.time[known].tolist(), codes[known].tolist(), strict=True))


WITH_COMPETING = sorted(zip(map(float, TIMES), (1, 0, 2, 1, 0, 1, 0, 0, 1, 2), strict=True))
ZERO_ONE = tuple("1001010010")


def test_each_status_is_the_event_a_competing_one_or_censoring():
    study = read_study(timed(), **TIMED, competing=1)
    assert study.outcome == "time_to_event"
    assert follow_up(study) == WITH_COMPETING
    assert warnings(study) == []
    assert "“2” (4 people) as the event; “1” (2 people) as a competing event; “0” (4 people) as censored" in (
        note(study, "statuses_read").message
    )
    assert follow_up(read_study(timed(), **study.source.options)) == WITH_COMPETING
    assert np.nansum(read_study(timed(), **TIMED).people.outcome) == 4
    assert np.nansum(read_study(timed(), **TIMED | {"event": [1, 2]}).people.outcome) == 6


@pytest.mark.parametrize(
    ("name", "statuses", "likely"),
    [("status", ZERO_ONE, ["1"]), ("CNSR", STATUSES, ["0"]), ("status", STATUSES, []), ("status", "1221212212", [])],
)
def test_the_event_is_always_asked_for(name, statuses, likely):
    asked = question(timed(statuses=statuses, names=("time", name)), time="time", outcome=name)
    assert [answer.label for answer in asked.answers if answer.likely] == likely


def test_cnsr_read_the_wrong_way_round_warns():
    content, options = timed(statuses=ZERO_ONE, names=("AVAL", "CNSR")), {"time": "AVAL", "outcome": "CNSR"}
    assert warnings(read_study(content, **options, event=1)) == ["event_may_be_censoring"]
    study = read_study(content, **options, event=0)
    assert (warnings(study), np.nansum(study.people.outcome)) == ([], 6)


def test_a_status_like_a_missing_code_is_asked_about_and_the_same_time_is_kept():
    content = timed(statuses=first_is("9", STATUSES))
    assert "“9” (1 person)" in note(read_study(content, **TIMED), "values_unnamed").message
    (nine,) = [value for value in question(content, **TIMED, strict=True).values if value.name == "9"]
    answers = {answer.label: answer.options for answer in nine.answers}
    assert (
        len(follow_up(read_study(content, **TIMED, competing=1, no_event=["0", *answers["Censored"]["no_event"]])))
        == 10
    )
    study = read_study(content, **TIMED, competing=1, **answers["Missing"])
    assert warnings(study) == []
    kept = follow_up(study)
    assert len(kept) == 9
    assert (9, 0) in kept
    assert len(follow_up(read_study(timed(statuses=first_is("lost to follow-up", STATUSES)), **TIMED))) == 10


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (timed(times=first_is("", TIMES)), "status_without_time"),
        (timed(statuses=first_is("", STATUSES)), "time_without_status"),
    ],
)
def test_half_a_pair_is_reported_and_missing(content, code):
    study = read_study(content, **TIMED, competing=1)
    assert "row 2" in note(study, code).message
    assert (warnings(study), len(follow_up(study))) == ([code], 9)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (timed(times=first_is("-1", TIMES)), {}, "negative time for 1 person"),
        (timed(times=[f"2024-03-{day}" for day in range(11, 21)]), {}, "--start=COL"),
        (timed(times=first_is("long", TIMES)), {}, "“long”"),
        (timed(), {"time": "status"}, "for both the time and the outcome"),
        (timed(), {"time": "weeks"}, "no column “weeks”"),
        (timed(), {"event": "3"}, "“3” does not occur"),
        (timed(), {"competing": "3"}, "“3” does not occur"),
        (timed(), {"competing": "2"}, "both the event and a competing event"),
        (timed(), {"outcome_type": "binary"}, "a time to event, not binary"),
        (timed(), {"time": None, "competing": "1"}, "Give --time"),
        (timed(), {"time": None, "outcome_type": "time_to_event"}, "Give --time"),
        (file([(f"n{cell}", 5) for cell in range(1, 18)], ("cell", "count")), {}, "cell counts, so time"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, options, words):
    assert words in refusal(content, **TIMED | options)


@pytest.mark.parametrize(
    "names",
    [("AVAL", "CNSR"), ("os_months", "death"), ("futime", "fustat"), ("time", "outcome"), ("Days to relapse", "event")],
)
def test_a_pair_is_not_analysed_as_binary_in_silence(names):
    content = timed(statuses=ZERO_ONE, names=names)
    for outcome in names:
        assert "--time=" in note(read_study(content, outcome=outcome), "time_to_event_ignored").message
    assert warnings(read_study(content, outcome=names[1], time="")) == []


@pytest.mark.parametrize("name", ["length_of_stay", "los_days", "visit", "age_years", "year", "time_to_treatment"])
def test_an_ordinary_column_is_no_time(name):
    times = [str(2010 + index) for index in range(10)] if name == "year" else TIMES
    assert warnings(read_study(timed(times, ZERO_ONE, (name, "death")), outcome="death")) == []


def test_a_trial_file_brings_its_own_times():
    rows = timed_rows()
    cohort = file([(i, a, *(("", "") if b else rest)) for i, a, b, *rest in rows], ("id", "stream1", "time", "status"))

    def trial(name):
        return file([(i, b, *rest) for i, _, b, *rest in rows if b], ("id", "stream2", name, "status"))

    assert follow_up(read_study(cohort, trial=trial("time"), **TIMED, competing=1)) == WITH_COMPETING
    assert "the same name in both files" in refusal(cohort, trial=trial("days"), **TIMED)


def test_counts_and_strata():
    rows = [(*row[1:], 3, "NS"[int(row[0]) % 2]) for row in timed_rows()]
    content = file(rows, ("stream1", "stream2", "time", "status", "n", "site"))
    study = read_study(content, **TIMED, competing=1, count="n", strata="site")
    assert (follow_up(study), study.strata) == (sorted(WITH_COMPETING * 3), ("N", "S"))


def test_a_recipe_asks_about_a_new_status_and_yields_to_flags():
    recipe = Recipe.of(read_study(timed(), **TIMED, competing=1), {})
    assert follow_up(read_study(timed(), recipe=recipe)) == WITH_COMPETING
    with pytest.raises(InputError, match="new value, “3”"):
        read_study(timed(statuses=first_is("3", STATUSES)), recipe=recipe)
    assert not read_study(timed(), recipe=recipe, competing="").people.follow_up.competing.any()
    assert np.nansum(read_study(timed(), recipe=recipe, event=[1, 2]).people.outcome) == 6
    assert read_study(timed(statuses="2002020020"), recipe=recipe, time="").outcome == "binary"


def test_a_plain_trial_gives_the_kaplan_meier_risk():
    rows = [(arm, time, status) for arm in "01" for time, status in ((1, 1), (2, 0), (3, 1), (4, 0), (5, 0))]
    content = file(rows, ("arm", "time", "status"))
    study = read_study(content, stream1="", stream2="arm", population=10, **TIMED | {"event": 1})
    risks = [row.estimate for row in analyze(study, horizon=4).estimates if row.recommended and row.measure == "mean"]
    assert risks == pytest.approx([1 - 4 / 5 * 2 / 3] * 2)


def test_the_reports_command_gives_the_same_estimates(monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "examples")
    study = read_study("survival.csv", time="months", outcome="status", event="died", competing="censored")
    analysis = analyze(study, horizon=24)
    command = analysis_snippets(analysis).command
    main([*shlex.split(command.replace("\\\n", ""))[1:], "--json"])
    again = json.loads(capsys.readouterr().out)["estimates"]
    assert [row["estimate"] for row in again] == [row["estimate"] for row in analysis.to_dict()["estimates"]]
