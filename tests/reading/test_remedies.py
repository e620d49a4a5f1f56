"""Follow every answer and flag that a question offers, on the file that raised it.

Each file is a sound study with one blemish. An answer must give the sound study, a warning, or another stop, unless
it states something false about the file: those are listed, so that a new answer has to be judged.
"""

import re
import shlex
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, read_study
from crc_core.reading import QuestionsError, study_from_grids
from crc_core.reading.findings import with_answer
from crc_core.reading.formats.files import read_grid
from crc_core.reading.options import option_flags
from tests.reading.cohorts import warnings

SIZE = 240
TIMED = {"time": "days", "event": "1"}


def sound():
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "id": [f"P{number:03}" for number in range(SIZE)],
            "stream1": rng.choice(["Drug", "Placebo"], SIZE),
            "stream2": rng.choice(["Drug", "Placebo", ""], SIZE),
            "outcome": rng.choice(["0", "1"], SIZE),
        }
    )


def with_cells(table, header, value, rows=(3, 50, 77)):
    table = table.copy()
    table.loc[list(rows), header] = value
    return table


BASE = sound()
FOLLOWED = BASE.assign(days=[str(20 + 3 * number) for number in range(SIZE)])
MEASURED = BASE.assign(outcome=[str(1100 + 7 * number) for number in range(SIZE)])
SHARES = BASE.assign(outcome=[str(10 + number % 70) for number in range(SIZE)])
SITES = BASE.assign(site=np.resize(["North", "South"], SIZE))
DATED = BASE.assign(outcome=[f"2024-{1 + number % 12:02}-{1 + number % 11:02}" for number in range(SIZE)])
TWICE = pd.concat([BASE.assign(visit="early"), BASE.assign(visit="late")])
OUTSIDE = with_cells(with_cells(BASE, "stream1", ""), "stream2", "")


class Case(NamedTuple):
    asks: str
    table: pd.DataFrame
    right: pd.DataFrame
    options: dict = {}  # noqa: RUF012
    false: tuple = ()
    """Answers that only the analyst can know to be untrue."""
    needs: dict = {}  # noqa: RUF012
    """Further options that the sound study takes."""


CASES = {
    "a total row": Case(
        "odd_rows",
        pd.concat([BASE, pd.DataFrame([{"id": "kaikki", "outcome": str((BASE.outcome == "1").sum())}])]).fillna(""),
        BASE,
        {"population": 900},
    ),
    "frequencies": Case(
        "count",
        BASE.groupby(["stream1", "stream2", "outcome"]).size().reset_index(name="n"),
        BASE,
        {"population": 900},
        ({"count": ""},),
    ),
    "visits": Case("id", TWICE.rename(columns={"id": "Kennung"}), BASE, {"population": 900}),
    "thousands": Case(
        "decimal",
        MEASURED.assign(outcome=[f"{int(text):,}" for text in MEASURED.outcome]),
        MEASURED,
        {"population": 900},
        ({"decimal": ","},),
    ),
    "percent signs": Case(
        "percent", SHARES.assign(outcome=SHARES.outcome + np.resize(["%", "%", ""], SIZE)), SHARES, {"population": 900}
    ),
    "dates": Case(
        "date_order",
        DATED.assign(outcome=pd.to_datetime(DATED.outcome).dt.strftime("%d/%m/%Y")),
        DATED,
        {"population": 900},
        ({"date_order": "mdy"},),
    ),
    "text among numbers": Case(
        "missing", with_cells(MEASURED, "outcome", "fehlt"), with_cells(MEASURED, "outcome", ""), {"population": 900}
    ),
    "text among times": Case(
        "missing", with_cells(FOLLOWED, "days", "?"), with_cells(FOLLOWED, "days", ""), {"population": 900, **TIMED}
    ),
    "dates among times": Case(
        "odd_times", with_cells(FOLLOWED, "days", "45100"), FOLLOWED, {"population": 900, **TIMED}
    ),
    "a far time": Case(
        "odd_times",
        with_cells(FOLLOWED, "days", "7100"),
        FOLLOWED,
        {"population": 900, **TIMED},
        ({"odd_times": "keep"},),
    ),
    "a misspelt stratum": Case(
        "keep",
        with_cells(SITES, "site", "Nroth", [0]),
        SITES,
        {"population": SIZE, "strata": "site"},
        ({"keep": ["Nroth"]},),
    ),
    "a misspelt treatment": Case(
        "keep",
        with_cells(BASE, "stream1", "Plcebo", [3]),
        with_cells(BASE, "stream1", "Placebo", [3]),
        {"population": 900},
        ({"not_in_stream": ["Plcebo"]}, {"merge": {"Plcebo": "Drug"}}, {"keep": ["Plcebo"]}),
    ),
    "outcomes outside": Case(
        "ignore_outside_outcomes", OUTSIDE, with_cells(OUTSIDE, "outcome", ""), {"population": 900}
    ),
    "a pending status": Case(
        "no_event",
        with_cells(FOLLOWED, "outcome", "pending"),
        with_cells(FOLLOWED, "outcome", ""),
        {"population": 900, **TIMED, "no_event": ["0"]},
        ({"no_event": ["pending"]}, {"event": ["pending"]}, {"competing": ["pending"]}),
    ),
    "which status": Case(
        "event", FOLLOWED, FOLLOWED, {"population": 900, "time": "days"}, ({"event": "0"},), {"event": "1"}
    ),
    "which outcome": Case(
        "event",
        BASE.assign(outcome=BASE.outcome.map({"0": "stabil", "1": "besser"})),
        BASE,
        {"population": 900},
        ({"event": "stabil"},),
    ),
    "a word for no treatment": Case(
        "keep",
        BASE.assign(stream2=BASE.stream2.replace("", "not randomized")),
        BASE,
        {"population": 900},
        ({"keep": ["not randomized"]}, {"merge": {"not randomized": "Drug"}}, {"merge": {"not randomized": "Placebo"}}),
    ),
    "a whole registry": Case("population", BASE, BASE),
    "a whole registry in strata": Case("population", SITES, SITES, {"strata": "site"}),
}


def asked(case):
    """As the page asks it: the command line only warns of some."""
    with pytest.raises(QuestionsError) as raised:
        study_from_grids(read_grid(case.table.to_csv(index=False).encode()), None, {**case.options, "strict": True})
    return next(question for question in raised.value.questions if question.option == case.asks)


def answers_to(question):
    values = (value for value in question.values if len(value.answers) > 1)
    return [*question.answers, *(answer for value in values for answer in value.answers)]


def summary(study):
    table = study.table
    return study.treatments, study.strata, table.people.tolist(), table.observed.tolist(), table.total.round(6).tolist()


@pytest.mark.parametrize("name", CASES)
def test_each_answer_gives_the_right_study_or_a_warning(name):
    case = CASES[name]
    right = read_study(case.right.to_csv(index=False).encode(), **{"population": SIZE, **case.options, **case.needs})
    answers = [answer for answer in answers_to(asked(case)) if answer.options not in case.false]
    assert answers
    for answer in answers:
        try:
            study = read_study(case.table.to_csv(index=False).encode(), **with_answer(case.options, answer))
        except InputError:
            assert not answer.likely
            continue
        assert summary(study) == summary(right) or set(warnings(study)) - set(warnings(right)), answer.label


@pytest.mark.parametrize("name", CASES)
def test_each_flag_in_a_remedy_is_one_of_the_answers(name):
    """So the command line is covered by the test above. A placeholder such as VALUE is no flag to copy."""
    case = CASES[name]
    question = asked(case)
    typed = re.findall(r"--[a-z-]+=(?:'[^']*'|\S+?(?=[.,]?(?:\s|$)))", question.remedy)
    offered = {flag for answer in answers_to(question) for flag in option_flags(with_answer(case.options, answer))}
    assert {shlex.split(flag)[0] for flag in typed if not flag.endswith("=VALUE")} <= offered


@pytest.mark.parametrize("name", ["a whole registry", "a whole registry in strata"])
def test_a_whole_registry_is_offered_but_never_assumed(name):
    question = asked(CASES[name])
    assert [(answer.options, answer.likely) for answer in question.answers] == [({"population": SIZE}, False)]
    assert f"--population={SIZE}" in question.remedy
