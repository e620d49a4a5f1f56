"""Everyone has the intended chance of selection and of each arm."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from scipy.stats import chisquare

from crc_core import InputError, plan
from crc_core.randomization import draw
from crc_core.randomization.drawing import draw_from
from crc_core.randomization.lottery import split_by_lot
from crc_core.randomization.registry import read_registry
from crc_core.randomization.settings import Settings
from crc_core.reading import read_grid
from crc_core.scenarios.presets import PAPER
from tests.randomization.registries import codes, drawn, registry, rows_of, tally

SEEDS = 1000


def draws(content, strata=None, **settings):
    read = read_registry(read_grid(content), {"strata": strata})
    return [drawn(draw_from(read, Settings(seed, **settings))) for seed in range(SEEDS)]


def assert_chance(times, chance):
    assert abs(times - SEEDS * chance) <= 4 * math.sqrt(SEEDS * chance * (1 - chance))


@pytest.mark.parametrize(
    ("content", "settings", "chances"),
    [
        (registry(30), {"size": 11}, lambda row: {"A": 5 / 30, "B": 6 / 30}),
        (
            registry(31, sites=tuple("VWXYZZZ")),
            {"size": 10, "strata": "site", "treatments": "ABC", "allocation": {"A": 3, "B": 1, "C": 1}},
            lambda row: {"A": 6 / 31, "B": 2 / 31, "C": 2 / 31},
        ),
        (
            registry(30),
            {"strata": "site", "stratum_rates": {"North": 0.7, "South": 0.15}},
            lambda row: dict.fromkeys("AB", {"North": 0.35, "South": 0.075}[row["site"]]),
        ),
        (
            registry(72, choices=("A", "B", "")),
            {"size": 24, "targeted": True},
            lambda row: {arm: 0 if arm == row["stream1"] else 0.25 for arm in "AB"},
        ),
    ],
    ids=["simple", "stratified", "rates", "targeted"],
)
def test_each_person_has_the_intended_chance_of_each_arm(content, settings, chances):
    times = Counter(pair for each in draws(content, **settings) for pair in each.items())
    for row in rows_of(content):
        for arm, chance in chances(row).items():
            assert_chance(times[row["id"], arm], chance)
        assert_chance(sum(times[row["id"], arm] for arm in "ABC"), sum(chances(row).values()))


def test_every_possible_list_is_equally_likely():
    lists = Counter(tuple(each.items()) for each in draws(registry(5), size=3))
    assert len(lists) == 5 * math.comb(4, 2)
    assert chisquare(list(lists.values())).pvalue > 0.001


def test_equal_arms_differ_by_at_most_one_in_each_stratum_and_overall():
    generator = random.Random(5)
    for seed in range(150):
        totals = {str(name): generator.randrange(8) for name in range(generator.randint(1, 40))}
        arms = split_by_lot(seed, totals, [Fraction(1)] * generator.randint(2, 6))
        assert {name: sum(counts) for name, counts in arms.items()} == totals
        for counts in [*arms.values(), list(map(sum, zip(*arms.values(), strict=True)))]:
            assert max(counts) - min(counts) <= 1


def test_an_unequal_ratio_is_exact_where_it_can_be_and_else_within_two():
    parts = [Fraction(3), Fraction(2), Fraction(2)]
    for seed in range(30):
        for name, counts in split_by_lot(seed, {str(size): size for size in range(30)}, parts).items():
            gaps = [abs(count - int(name) * part / 7) for count, part in zip(counts, parts, strict=True)]
            assert max(gaps) < 2 if int(name) % 7 else max(gaps) == 0


def test_strata_of_one_drawn_person_keep_the_balance_and_get_a_note():
    result = draw(registry(500, sites=[f"site {n}" for n in range(100)]), p2=0.2, strata="site", seed=2)
    assert tally(result, "stream2") == {("A",): 50, ("B",): 50, ("",): 400}
    assert {count for (_, arm), count in tally(result, "site", "stream2").items() if arm} == {1}
    assert "small_strata" in codes(result)
    assert "small_strata" not in codes(draw(registry(), p2=0.2, strata="site", seed=2))


def test_p2_serves_the_strata_that_have_no_rate_of_their_own():
    result = draw(registry(300), p2=0.1, strata="SITE", stratum_rates={"north": 0.3}, seed=1)
    counts = tally(result, "site", "stream2")
    assert [counts[site, arm] for site in ("North", "South") for arm in "AB"] == [15, 15, 10, 10]


def test_equal_sds_give_each_needed_cell_its_groups_share():
    counts = tally(draw(registry(1000), size=120, targeted=True, seed=1), "stream1", "stream2")
    assert {cell: n for cell, n in counts.items() if cell[1]} == {
        ("A", "B"): 40,
        ("B", "A"): 40,
        ("", "A"): 20,
        ("", "B"): 20,
    }


def test_a_targeted_draw_has_the_cells_of_its_plan():
    planned = plan(PAPER, population=5000, power=0.8, targeted=True)
    content = registry(5000, choices=["A"] * 516 + ["B"] * 304 + [""] * 180)
    result = draw(content, size=planned.sample_size, targeted=True, scenario=PAPER, seed=1)
    counts = tally(result, "stream1", "stream2")
    assert [counts[cell.group or "", cell.treatment] for cell in planned.allocation] == [
        cell.count for cell in planned.allocation
    ]
    assert result.switches == planned.expected_switches


def test_a_group_that_the_scenario_did_not_foresee_is_not_starved():
    stratum = {"name": "1", "share": 1, "cohort_rate": 1, "choice": {"A": 0.5, "B": 0.5}}
    scenario = {
        "format": 1,
        "treatments": ["A", "B"],
        "strata": [stratum | {"response": {"A": 0.5, "B": 0.5}}],
    }
    result = draw(registry(1000), size=120, targeted=True, scenario=scenario, seed=1)
    assert tally(result, "stream1", "stream2")["", "A"] == 20


def test_targeted_draws_of_any_group_sizes_are_exact_or_refused():
    generator, made = random.Random(8), 0
    for seed in range(150):
        choices = [name for name in ("A", "B", "C", "") for _ in range(generator.choice([0, 1, 2, 9, 40]))]
        content, size = registry(len(choices) + 1, choices or ["A"]), generator.randint(1, 70)
        try:
            result = draw(content, size=size, targeted=True, treatments="A,B,C", seed=seed)
        except InputError:
            continue
        made += 1
        assert len(drawn(result)) == size
        assert not any(tally(result, "stream1", "stream2")[name, name] for name in "ABC")
    assert made > 20
