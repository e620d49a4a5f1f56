"""A draw must never change. If a pinned value fails, mend the code and not the value."""

import hashlib
import hmac
import math
import random
from fractions import Fraction

import pytest

from crc_core.randomization import draw
from crc_core.randomization.lottery import split, ticket
from tests.randomization.registries import as_csv, drawn, registry, rows_of, tally

DESIGNS = {
    "simple": {"p2": 0.2},
    "stratified": {"size": 41, "strata": "site", "treatments": ["A", "B", "C"]},
    "rates": {
        "strata": "site",
        "stratum_rates": {"North": 0.5, "South": 0.1},
        "allocation": {"A": 2, "B": 1},
    },
    "targeted": {"size": 61, "targeted": True},
    "targeted by scenario": {"size": 61, "targeted": True, "scenario": "tunisia"},
    "targeted among three": {"size": 61, "targeted": True, "treatments": ["A", "B", "C"]},
}
PINS = {
    "simple": "ebc7d51b5a493ef2",
    "stratified": "6fb6fe0b33bb3cda",
    "rates": "c07828302abd577b",
    "targeted": "dd6a3332fd863819",
    "targeted by scenario": "b2825f96e2885bb2",
    "targeted among three": "7d8fba8743fdb0f1",
}


def fingerprint(result):
    return hashlib.sha256(repr(sorted(drawn(result).items())).encode()).hexdigest()[:16]


def by_hand(seed, message):
    return hmac.new(str(seed).encode(), message.encode(), hashlib.sha256).hexdigest()


def test_a_ticket_is_what_openssl_gives():
    # printf 'person:P001' | openssl dgst -sha256 -hmac 7
    assert ticket(7, "person", "P001").hex() == "fb4ef514eb124c9501d6632c3970cd6d9d51b903c39d9d0816c530060c248255"


def test_a_small_draw_is_pinned():
    assert drawn(draw(registry(20), p2=0.25, seed=7)) == {
        "P008": "B",
        "P011": "A",
        "P013": "B",
        "P018": "A",
        "P020": "B",
    }


@pytest.mark.parametrize("design", DESIGNS)
def test_each_design_is_pinned(design):
    assert fingerprint(draw(registry(), seed=7, **DESIGNS[design])) == PINS[design]


def test_a_simple_draw_follows_the_manual():
    ids = ["007", "7", "Спутник", "=1+1", *map(str, range(100, 146))]
    order = sorted(ids, key=lambda each: by_hand(11, f"person:{each}"))
    result = draw(as_csv(["id"], [[each] for each in ids]), p2=0.9, seed=11)
    found = {each.removeprefix("'"): arm for each, arm in drawn(result).items()}
    assert found == dict(zip(order, "A" * 22 + "B" * 23, strict=False))


@pytest.mark.parametrize("seed", range(5))
def test_a_stratified_draw_follows_the_manual(seed):
    def rounded(purpose, quotas):
        total, counts = Fraction(int(by_hand(seed, f"start:{purpose}"), 16), 2**256), {}
        for name in sorted(quotas, key=lambda name: by_hand(seed, f"{purpose}:{name.lower()}")):
            counts[name] = math.floor(total + quotas[name]) - math.floor(total)
            total += quotas[name]
        return counts

    content = registry(103, sites=tuple("VWXYZ"))
    members = {site: [row["id"] for row in rows_of(content) if row["site"] == site] for site in "VWXYZ"}
    sizes = rounded("size", {site: Fraction(27 * len(ids), 103) for site, ids in members.items()})
    to_a = rounded("arm1", {site: Fraction(size, 2) for site, size in sizes.items()})
    expected = {}
    for site, ids in members.items():
        order = sorted(ids, key=lambda each: by_hand(seed, f"person:{each}"))
        expected |= zip(order, "A" * to_a[site] + "B" * (sizes[site] - to_a[site]), strict=False)
    assert drawn(draw(content, size=27, strata="site", seed=seed)) == expected


@pytest.mark.parametrize("design", DESIGNS)
def test_the_order_of_rows_and_columns_plays_no_part(design):
    rows = [[row["site"], row["stream1"], row["id"]] for row in rows_of(registry())]
    random.Random(1).shuffle(rows)
    first = draw(registry(), seed=3, **DESIGNS[design])
    second = draw(as_csv(["site", "stream1", "id"], rows, ";"), seed=3, **DESIGNS[design])
    assert drawn(first) == drawn(second)
    assert first.ids_sha256 == second.ids_sha256
    assert first.registry.sha256 != second.registry.sha256


@pytest.mark.parametrize("design", DESIGNS)
def test_the_settings_of_the_record_give_the_draw_again(design):
    first = draw(registry(), seed=3, **DESIGNS[design])
    assert draw(registry(), **first.to_dict()["settings"]).study_file == first.study_file


def test_the_order_in_which_treatments_are_named_plays_no_part():
    lists = {draw(registry(), size=21, seed=1, treatments=names).study_file for names in ("A,B", ["B", "A"])}
    assert len(lists) == 1


@pytest.mark.parametrize(
    ("population", "p2", "arms"),
    [(200, 0.1, (10, 10)), (210, 0.1, (10, 11)), (25, 0.1, (1, 1)), (35, 0.1, (2, 2)), (150, 0.07, (5, 5))],
)
def test_sizes_are_rounded_as_decimals_with_a_half_to_even(population, p2, arms):
    counts = tally(draw(registry(population), p2=p2, seed=1), "stream2")
    assert (counts["A",], counts["B",]) == arms


def test_largest_remainders_by_hand():
    assert split(11, [Fraction(1)] * 3) == [3, 4, 4]
    assert split(10, [Fraction(2), Fraction(1)]) == [7, 3]
    assert split(2, [Fraction(3), Fraction(1)]) == [1, 1]
