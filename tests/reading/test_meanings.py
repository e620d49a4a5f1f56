"""No value of an outcome, and no label or column, falls to a default in silence. Every remedy is followed."""

import re
import shlex
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, read_study
from crc_core.cli.reading_options import add_reading_options, options_from
from crc_core.reading import QuestionsError

VALUES = Path(__file__).parents[1] / "cases" / "values"
TIMED = {"time": "months", "outcome": "status"}
SEER = "Dead (attributable to this cancer dx)"


def case(number, part=""):
    (path,) = [each for each in VALUES.glob(f"{number:02}-*{part}.csv") if each.name.count(".") == 1 + part.count(".")]
    return path


def frame(number, part=""):
    return pd.read_csv(case(number, part), dtype=str, keep_default_na=False)


def warned(study):
    return {note.code: note.message for note in study.notes if note.severity == "warning"}


def asked(content, **options):
    with pytest.raises(QuestionsError) as raised:
        read_study(content, **options)
    (question,) = raised.value.questions
    return question


def typed(flags):
    """The options that the command line makes of flags copied from a message."""
    parser = ArgumentParser()
    add_reading_options(parser)
    return options_from(parser.parse_args(["file", *shlex.split(flags)]))


def offered(message):
    return re.search(r"add (.*), but for", message)[1]


def assert_same(study, twin):
    assert (warned(study), study.treatments) == ({}, twin.treatments)
    for name in ("group", "arm", "outcome"):
        np.testing.assert_array_equal(getattr(study.people, name), getattr(twin.people, name))
    if twin.people.follow_up:
        np.testing.assert_array_equal(study.people.follow_up.competing, twin.people.follow_up.competing)


@pytest.mark.parametrize(
    ("number", "options", "meanings", "twin"),
    [
        (1, TIMED | {"event": ["Dead"]}, {"Deceased": "event"}, {}),
        (2, TIMED | {"event": ["Dead"]}, {"Daed": "event", "Dead.": "event"}, {}),
        (3, TIMED | {"event": ["1"]}, {"NASK": "missing"}, {}),
        (4, TIMED | {"event": [SEER]}, {"Dead (missing/unknown COD)": "missing", "N/A not first tumor": "missing"}, {}),
        (
            5,
            TIMED | {"event": ["Relapse"]},
            {"Died without relapse": "competing"},
            {"competing": "Died without relapse"},
        ),
        (16, {"outcome": "mrs_90d", "event": ["0", "1", "2"]}, {"9": "missing"}, {"no_event": ["3", "4", "5", "6"]}),
    ],
)
def test_unnamed_values_warn_until_the_offered_flags_name_them(number, options, meanings, twin):
    study = read_study(case(number), **options)
    message = warned(study)["values_unnamed"]
    assert "values_unnamed" in warned(read_study(case(number), **study.source.options))
    flags = offered(message)
    assert warned(read_study(case(number), **options, **typed(flags))) == {}
    for value, option in meanings.items():
        count = (frame(number)[options["outcome"]] == value).sum()
        assert f"“{value}” ({count} " in message
        flags = flags.replace(f"--no-event={shlex.quote(value)}", f"--{option}={shlex.quote(value)}")
    named = typed(f"{flags} {shlex.join(f'--event={event}' for event in options['event'])}")
    mended, clean = read_study(case(number), **options | named), read_study(case(number, ".clean"), **options, **twin)
    assert_same(mended, clean)


def test_strict_asks_in_place_of_the_warning_and_is_not_recorded():
    question = asked(case(1), **TIMED, event="Dead", strict=True)
    likely = {value.name: [each.label for each in value.answers if each.likely] for value in question.values}
    assert likely == {"Dead": ["The event"], "Alive": ["Censored"], "Deceased": []}
    assert "“Deceased” (74 people)" in str(question)
    assert "strict" not in read_study(case(1, ".clean"), **TIMED, event="Dead", strict=True).source.options


def test_other_languages_and_a_partly_named_status():
    data = frame(1).replace({"Dead": "verstorben", "Deceased": "死亡", "Alive": "lebt"})
    assert "“死亡” (74 people)" in warned(read_study(data, **TIMED, event="verstorben"))["values_unnamed"]
    question = asked(data, **TIMED, event="verstorben", no_event=["lebt"])
    flags = re.search(r"Give (.*?) \(the event", question.remedy)[1]
    assert_same(read_study(data, **TIMED, **typed(flags)), read_study(case(1, ".clean"), **TIMED, event="Dead"))


def test_spellings_of_no_are_one_value():
    data = frame(3, ".clean")
    data.loc[data.index[data.status == "0"][::2], "status"] = "No"
    assert "values_unnamed" not in warned(read_study(data, **TIMED, event="1"))


STRAY = ["<b>died</b>", "**died**", "di\ted", "di\ned", "died<br>", "died_x000D_", "died&nbsp;", "di\u0435d", "died\\n"]


@pytest.mark.parametrize("stray", STRAY)
@pytest.mark.parametrize("rest", ["alive", "died"])
@pytest.mark.parametrize("kind", [TIMED, {"outcome": "status", "time": "", "outcome_type": "binary"}])
def test_died_with_stray_marks_is_never_censored_in_silence(stray, rest, kind):
    data = frame(1).replace({"Dead": "died", "Deceased": stray, "Alive": rest})
    message = warned(read_study(data, **kind, event="died"))["values_unnamed"]
    assert f"“{' '.join(stray.split())}” (74 people" in message
    assert stray.isascii() or "U+0435" in message
    if rest == "alive":
        (name,) = set(typed(offered(message))["no_event"]) - {"alive"}
        events = np.nansum(read_study(data, **kind, event=["died", name]).people.outcome)
        assert events == frame(1).status.isin(["Dead", "Deceased"]).sum()


@pytest.mark.parametrize("unseen", ["died\t", "\ndied", "di\u2060ed", "died\x1b", "\u202adied\u202c"])
def test_characters_that_cannot_be_seen_make_no_new_value(unseen):
    data = frame(1).replace({"Dead": "died", "Deceased": unseen})
    assert_same(read_study(data, **TIMED, event="died"), read_study(case(1, ".clean"), **TIMED, event="Dead"))


def test_a_missing_code_names_its_other_spellings():
    data = frame(3).replace({"NASK": "NA\u200bSK"})
    assert_same(read_study(data, **TIMED, event=1, missing=["NASK"]), read_study(case(3, ".clean"), **TIMED, event=1))


@pytest.mark.parametrize(("event", "other"), [("1", "-1"), ("ER+", "ER-"), ("HER2+", "HER2-"), ("cured", "not cured")])
def test_a_lone_other_value_needs_no_name(event, other):
    data = frame(1, ".clean").replace({"Dead": event, "Alive": other})
    assert warned(read_study(data, **TIMED, event=event, strict=True)) == {}


@pytest.mark.parametrize("kind", [TIMED | {"event": "1"}, {"outcome": "status", "time": ""}])
@pytest.mark.parametrize("words", [{}, {"1": "vivo", "2": "muerto"}])
def test_two_codings_are_asked_about(kind, words):
    trial = frame(6, ".trial")
    trial["status"] = trial.status.replace(words)
    question = asked(case(6), trial=trial, **kind)
    alive, dead = words.get("1", "1"), words.get("2", "2")
    (answer,) = [each for each in question.answers if each.options == {"trial_codes": {alive: "0", dead: "1"}}]
    flags = re.search(rf"((?:--trial-codes=\S+ )+)\({answer.label}\)", question.remedy)[1]
    study = read_study(case(6), trial=trial, **kind, **typed(flags))
    assert_same(study, read_study(case(6, ".clean"), trial=case(6, ".trial.clean"), **kind))
    # The saved codes would turn the events of a file coded 0/1 into censoring.
    assert asked(case(6), trial=case(6, ".trial.clean"), **study.source.options).option == "trial_codes"


def test_naming_both_codes_as_censored_does_not_settle_two_codings():
    assert asked(case(6), trial=case(6, ".trial"), **TIMED, event=1, no_event=[0, 2]).option == "trial_codes"
    with pytest.raises(InputError, match="--trial-codes"):
        read_study(case(1), **TIMED, event="Dead", trial_codes={"1": "0"})


@pytest.mark.parametrize("header", ["censorship", "cens", "Zensiert", "censure", "os_cens"])
def test_a_column_named_after_censoring(header):
    data, options = frame(10).rename(columns={"censorship": header}), {"time": "months", "outcome": header}
    assert "--event=0" in warned(read_study(data, **options, event=1))["event_may_be_censoring"]
    assert warned(read_study(data, **options, event=0)) == {}
    assert "event_may_be_censoring" not in warned(read_study(data, **options, event=1, no_event=[0]))


@pytest.mark.parametrize("label", ["Not Assigned", "Screen Failure", "nicht zugeteilt", "未割付"])
def test_a_label_whose_people_have_no_outcomes(label):
    data = frame(14).replace({"Not Assigned": label})
    message = warned(read_study(data))["label_without_outcomes"]
    absent, kept = re.search(r"Give (.*) if it means .*, or (.*) if it is", message).groups()
    assert_same(read_study(data, **typed(absent)), read_study(case(14, ".clean")))
    assert warned(read_study(data, **typed(kept))) == {}


def test_a_third_arm_with_outcomes_is_a_treatment():
    data = frame(14).replace({"Not Assigned": "C"})
    data.loc[(data.stream2 == "C") & (data.outcome == ""), "outcome"] = "1"
    assert warned(read_study(data, strict=True)) == {}


@pytest.mark.parametrize("labelled", [False, True])
def test_unfilled_checkbox_forms(labelled):
    data, outcome = frame(15), "fu_result___1"
    twin = read_study(case(15, ".clean"), outcome=outcome, ignore_outside_outcomes=True)
    if labelled:
        boxes = {"fu_result___1": "Ergebnis (choice=Besser)", "fu_result___2": "Ergebnis (choice=Gleich)"}
        data = data.replace({box: {"0": "Unchecked", "1": "Checked"} for box in boxes}).rename(columns=boxes)
        outcome = boxes[outcome]
    options = {"outcome": outcome, "ignore_outside_outcomes": True}
    assert "for 93 people" in warned(read_study(data, **options))["no_box_ticked"]
    assert_same(read_study(data, outcome=outcome, unticked="missing"), twin)
    assert warned(read_study(data, **options, unticked="no")) == {}
    assert warned(twin) == {}


def test_a_no_that_everyone_outside_the_streams_has():
    data = frame(15).drop(columns="fu_result___2").rename(columns={"fu_result___1": "outcome"})
    assert "outcome_may_be_unfilled" in warned(read_study(data, ignore_outside_outcomes=True))
    assert warned(read_study(data, ignore_outside_outcomes=True, unticked="no")) == {}
    data.loc[data.followup_complete == "0", "outcome"] = ""
    assert_same(read_study(data), read_study(case(15), outcome="fu_result___1", unticked="missing"))
    with pytest.raises(InputError, match="--unticked"):
        read_study(data, unticked="missing")


@pytest.mark.parametrize("words", [{}, {"Yes": "oui", "No": "non"}])
def test_a_received_column_that_cannot_be_used(words):
    data = frame(19).replace(words)
    message = warned(read_study(data))["received_unused"]
    assert "effect of offering" in message
    assert_same(read_study(data, **typed(re.search(r"give (.*)\.$", message)[1])), read_study(case(19, ".clean")))
    assert warned(read_study(data.assign(received=""))) == {}
