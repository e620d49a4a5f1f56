"""The open draw. It must never change: if a pinned value fails, mend the code and not the value."""

import hashlib
import hmac
import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from crc_core import InputError, draw, read_scenario
from crc_core.randomization.lottery import arms_by_chance
from tests.randomization.registries import as_csv, codes, drawn, registry, rows_of, tally

HEADER = ("id", "stream1", "site")
DESIGNS = {
    "simple": {"p2": 0.3},
    "unequal": {"p2": 0.3, "treatments": ["A", "B", "C"], "allocation": {"A": 3, "B": 1, "C": 2}},
    "rates": {"p2": 0.2, "strata": "site", "stratum_rates": {"North": 0.6}},
    "targeted": {"p2": 0.3, "targeted": True},
    "targeted by scenario": {"p2": 0.3, "targeted": True, "scenario": "tunisia"},
}


def by_hand(seed, person, chances):
    """As docs/drawing.md describes it."""
    ticket = hmac.new(str(seed).encode(), f"open:{person}".encode(), hashlib.sha256).hexdigest()
    number = Fraction(int(ticket[:16], 16), 16**16)
    sums = zip(chances, itertools.accumulate(map(Fraction, chances.values())), strict=True)
    return next((name for name, reached in sums if reached > number), "")


def chances_by_hand(design, row, record):
    if design == "targeted by scenario":
        group = ["A", "B", ""].index(row["stream1"])
        return dict(zip("AB", map(str, record["periods"][0]["group_chances"][group]), strict=True))
    return {
        "simple": {"A": "0.15", "B": "0.15"},
        "unequal": {"A": "0.15", "B": "0.05", "C": "0.1"},
        "rates": dict.fromkeys("AB", "0.3" if row["site"] == "North" else "0.1"),
        "targeted": {"A": {"B": "0.3"}, "B": {"A": "0.3"}, "": {"A": "0.15", "B": "0.15"}}[row["stream1"]],
    }[design]


@pytest.mark.parametrize("design", DESIGNS)
def test_every_arm_is_the_one_that_the_manual_gives(design):
    result = draw(registry(400), open=True, seed=99, **DESIGNS[design])
    record = result.to_dict()
    assert record["algorithm"] == "hmac-sha256-open-v1"
    for row in rows_of(result.study_file):
        assert row["stream2"] == by_hand(99, row["id"], chances_by_hand(design, row, record))
    assert draw(registry(400), **record["settings"]).study_file == result.study_file


def test_a_small_draw_is_what_openssl_gives():
    # printf 'open:P001' | openssl dgst -sha256 -hmac 7, and so on: A below 0x2000..., B below 0x4000...
    assert drawn(draw(registry(20), open=True, p2=0.25, seed=7)) == {
        "P002": "A",
        "P007": "A",
        "P012": "B",
        "P020": "B",
    }


def test_the_chances_of_a_scenario_are_pinned_and_follow_the_sds():
    chances = np.array(
        draw(registry(), open=True, p2=0.05, targeted=True, scenario="paper", seed=1).periods[0].group_chances
    )
    assert chances.tolist() == [[0.0, 0.041915931], [0.042529364, 0.0], [0.042650295, 0.043141109]]
    scenario = read_scenario("paper")
    assert chances.sum(1) @ scenario.shares.sum(0) == pytest.approx(0.05)
    sds = np.sqrt(scenario.group_means * (1 - scenario.group_means))
    assert chances[chances > 0] / sds[chances > 0] == pytest.approx(chances[2, 0] / sds[2, 0])


def test_a_number_on_a_limit_falls_to_the_next_arm_and_a_rate_of_one_takes_everyone():
    numbers = np.array([0, 2**63 - 1, 2**63, 2**64 - 1], np.uint64)
    assert arms_by_chance(numbers, [Fraction(1, 2), Fraction(1, 2)]).tolist() == [0, 0, 1, 1]
    assert arms_by_chance(numbers, [Fraction(0), Fraction(1, 2)]).tolist() == [1, 1, 2, 2]


@given(st.sampled_from(list(DESIGNS)), st.integers(0, 2**53), st.lists(st.integers(1, 119), max_size=4), st.randoms())
def test_no_order_batching_or_later_arrival_changes_an_arm(design, seed, cuts, rng):
    people = [(f"K{n}x", rng.choice(["A", "B", ""]), rng.choice(["North", "South"])) for n in range(120)]
    settings = {"open": True, "seed": seed, "treatments": ["A", "B"], "keep": ["North", "South"], **DESIGNS[design]}
    at_once = drawn(draw(as_csv(HEADER, people), **settings))

    rng.shuffle(people)
    result = None
    for size in [*sorted(cuts), len(people)]:
        so_far = as_csv(HEADER, rng.sample(people[:size], size))
        earlier, result = result, draw(so_far, **settings) if result is None else draw(so_far, extend=result)
        assert drawn(result) == {person: at_once[person] for person, *_ in people[:size] if person in at_once}
        assert earlier is None or result.study_file.startswith(earlier.study_file)


def test_arms_have_their_chances_and_neighbours_are_independent():
    result = draw(registry(20_000), open=True, seed=5, **DESIGNS["unequal"])
    arms = ["ABC".find(row["stream2"] or "-") % 4 for row in rows_of(result.study_file)]
    chances = np.array([0.15, 0.05, 0.1, 0.7])
    pairs = np.bincount(np.array(arms[::2]) * 4 + arms[1::2], minlength=16)
    assert stats.chisquare(pairs, 10_000 * np.outer(chances, chances).ravel()).pvalue > 0.01


def test_the_size_is_binomial():
    sizes = [draw(registry(100), open=True, p2=0.3, seed=seed).sample_size for seed in range(150)]
    assert np.mean(sizes) == pytest.approx(30, abs=1.2)
    assert np.var(sizes, ddof=1) == pytest.approx(21, rel=0.35)


def test_it_is_unrelated_to_the_closed_draw_of_the_same_seed():
    closed, opened = (drawn(draw(registry(2000), p2=0.1, seed=3, open=is_open)) for is_open in (False, True))
    assert len(closed.keys() & opened.keys()) < 40


def test_a_targeted_draw_never_gives_the_providers_own_choice():
    result = draw(registry(900), open=True, p2=0.4, targeted=True, treatments=["A", "B", "C"], seed=2)
    assert {pair for pair in tally(result, "stream1", "stream2") if pair[0] and pair[0] == pair[1]} == set()
    assert {row["stream2_design"] for row in rows_of(result.study_file)} == {"targeted"}


def test_a_first_batch_may_be_one_person_outside_the_cohort_with_nobody_sampled():
    result = draw(b"id,stream1\nP1,\n", open=True, p2=0.01, treatments=["A", "B"], seed=1)
    assert (result.sample_size, result.switches, codes(result)) == (0, 0, set())
    assert "0 of the 1 person" in result.summary()


def test_a_rate_for_a_site_that_has_nobody_is_kept_and_pointed_out():
    first = draw(registry(30), open=True, p2=0.1, strata="site", stratum_rates={"West": 1}, seed=1)
    assert "rate_without_people" in codes(first)
    later = draw(registry(30) + b"".join(b"W%d,A,West\r\n" % n for n in range(8)), extend=first)
    assert {f"W{n}" for n in range(8)} <= drawn(later).keys()
    assert (len(later.periods), codes(later)) == (1, set())


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"size": 20}, r"no fixed size \(--size\)"),
        ({}, "Give only a rate"),
        ({"p2": 0.6, "targeted": True}, "at most 50"),
        ({"p2": 0.9, "targeted": True, "scenario": "paper"}, "at most 60.2%"),
        ({"p2": 0.1, "targeted": True, "strata": "site"}, "both targeted and stratified"),
        ({"strata": "site", "stratum_rates": {"North": 0.1}}, "Name each of them once"),
        ({"p2": 0.1, "seed": None}, "There is no seed"),
        ({"p2": 0.1, "record": {}}, "only to extend"),
    ],
)
def test_what_an_open_draw_cannot_do_is_refused_by_name(settings, cause):
    with pytest.raises(InputError, match=cause):
        draw(registry(), open=True, **{"seed": 1, **settings})


@pytest.mark.parametrize(
    ("design", "wording"),
    [
        ("unequal", "with probability 30% and, if sampled, allocated to A, B or C in the ratio 3:1:2"),
        ("rates", "with probability 60% in North and 20% elsewhere"),
        ("targeted", "to a treatment that their provider did not choose"),
        ("targeted by scenario", "for those whose provider chose A, "),
    ],
)
def test_the_protocols_paragraph_states_the_design_and_never_the_seed(design, wording):
    seed = random.Random(1).randrange(10**15, 9 * 10**15)
    result = draw(registry(), open=True, seed=seed, **DESIGNS[design])
    assert wording in result.allocation_paragraph()
    assert str(seed) not in result.summary() + result.allocation_paragraph() + repr(result)
