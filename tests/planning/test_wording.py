"""Any mix of options gives an answer and a paragraph that state each guess, or a refusal."""

import re
from dataclasses import replace

import numpy as np
import pytest

from crc_core import InputError, plan
from crc_core.planning.guesses import Guesses
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.scenarios.presets import PAPER

# Each set of options, and what the paragraph must then say.
OPTIONS = [
    ({"refusal": 0.17}, "17% are assumed to decline"),
    ({"dropout": 0.07}, "7% of outcomes missing"),
    ({"r_squared": 0.23}, "explain 23%"),
    ({"level": 0.9}, "90% "),
    ({"targeted": True}, "Sampling is targeted"),
    ({"open": True}, "independently"),
    ({"arrivals": 75}, "at 75 people a month"),
    ({"outcome_name": "{pain}\n score"}, "is {pain} score ("),
    ({"lower_is_better": True}, "a lower "),
    ({"margin": -0.04}, "one-sided"),
    ({"censoring": 0.11}, "11% lost to follow-up"),
    ({"horizon": 9, "follow_up": 10}, "by 9 months"),
]
SCENARIOS = [
    PAPER,
    replace(PAPER, strata=(replace(PAPER.strata[0], relative_sampling=2), PAPER.strata[1])),
    Guesses(("A", "B", "C"), (300, 0, 500), (0.3, 0.2, 0.4), selection=0.5).scenario(1500),
    Guesses(("A", "B"), (0, 0), (0.0, 1.0)).scenario(1500),
    Guesses(("A", "B"), (0, 1500), (5, 5), sd=2).scenario(1500),
]


@pytest.mark.parametrize("seed", range(30))
def test_the_paragraph_states_every_option(seed):
    rng = np.random.default_rng(seed)
    chosen = [each for each in OPTIONS if rng.random() < 0.3]
    options = {name: value for given, _ in chosen for name, value in given.items()}
    target, stated = [
        ({"size": 200}, "fixed in advance"),
        ({"power": 0.85}, "85% power"),
        ({"width": 0.3}, "width of"),
    ][seed % 3]
    try:
        found = plan(SCENARIOS[seed % len(SCENARIOS)], population=1500, **target, **options)
    except InputError:
        assert options.keys() & {"targeted", "censoring", "horizon", "margin"}
        return
    paragraph = protocol_paragraph(found)
    assert [words for words in (stated, *(words for _, words in chosen)) if words not in paragraph] == []
    assert not re.search(r"\bnan\b|\bNone\b|undefined|\binf\b|  |\.\.|response rate", paragraph)
    assert paragraph in " ".join(found.summary().split())


def test_a_guess_keeps_the_digits_that_were_typed():
    found = plan(Guesses(("A", "B"), (400, 400), (0.0025, 0.0125)).scenario(9000), population=9000, size=500)
    assert "0.25% on A and 1.25% on B" in protocol_paragraph(found)


@pytest.mark.parametrize(
    ("direction", "warned"), [({}, False), ({"higher_is_better": True}, False), ({"lower_is_better": True}, True)]
)
def test_guesses_that_favour_the_reference_are_pointed_out(direction, warned):
    found = plan(PAPER, population=1500, size=200, **direction)
    assert ("guessed_worse" in [note.code for note in found.notes]) == warned
