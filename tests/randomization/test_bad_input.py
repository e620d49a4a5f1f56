import pytest

from crc_core import InputError
from crc_core.randomization import draw
from tests.randomization.registries import registry


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"p2": 10}, "such as 0.1 for 10%"),
        ({"p2": float("nan")}, "above 0"),
        ({"p2": 0.001}, "nobody randomized"),
        ({"p2": 0.005}, "nobody randomized to “A”"),
        ({"p2": None}, "Give p2, or a size"),
        ({"size": 20}, "Give only one"),
        ({"p2": None, "size": 201}, "registry's 200"),
        ({"seed": -1}, "0 or more"),
        ({"seed": 1.5}, "whole number"),
        ({"treatments": ["Drug", "Placebo"]}, "Providers chose “A” and “B”"),
        ({"treatments": ["A", "B", "a"]}, "same name"),
        ({"treatments": ["A", "B", "NA"]}, "read as a blank"),
        ({"treatments": ["A"], "stream1": ""}, "from 2 to 12"),
        ({"allocation": {"A": 1}}, "Name each of them once"),
        ({"allocation": {"A": 1, "B": 0}}, "positive"),
        ({"strata": "region"}, "no column “region”"),
        ({"strata": "stream1"}, "no stratum for 40 people"),
        ({"stratum_rates": {"North": 0.1}}, "no column of strata"),
        ({"strata": "site", "stratum_rates": {"East": 0.1}}, "the strata are “North” and “South”"),
        ({"strata": "site", "stratum_rates": {"North": 0.1}, "p2": None}, "Name each of them once"),
        ({"strata": "site", "stratum_rates": {"North": 0}}, "above 0"),
        ({"targeted": True, "strata": "site"}, "both targeted and stratified"),
        ({"targeted": True, "stream1": ""}, "needs the providers' choices"),
        ({"targeted": True, "allocation": {"A": 2, "B": 1}}, "sets the arm sizes itself"),
        ({"targeted": True, "p2": 0.05}, "at least 20"),
        ({"targeted": True, "p2": 0.9}, "at most 120"),
        ({"targeted": True, "scenario": "paper", "treatments": "A,B,C"}, "The scenario names"),
        ({"scenario": "paper"}, "only targeted"),
        ({"id": ""}, "Which column"),
        ({"id": "stream1"}, "both the id and"),
        ({"stream1": "choice"}, "no column “choice”"),
    ],
)
def test_settings_that_cannot_be_drawn(settings, message):
    with pytest.raises(InputError, match=message):
        draw(registry(), **{"p2": 0.2, "seed": 1, **settings})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"id,stream1\n1,A\n1,B\n", "rows 2 and 3"),
        (b"id,stream1\n1,A\n,B\n", "no id in column “id”, row 3"),
        (b"name,stream1\nx,A\ny,B\n", "Give --id"),
        (b"id,stream1\n1,A\n2,\n", "chose only “A”"),
        (b"id,drug,vaccine\n1,A,A\n2,B,B\n", "Give --stream1"),
        (b"id,stream1,stream2\n1,A,\n2,B,A\n", "drawn already"),
        (b"id,stream1,Trial arm\n1,A,\n2,B,A\n", "drawn already"),
        (b"id,stream1,outcome\n1,A,0\n2,B,\n", "already has outcomes"),
        (registry(choices=["Drug", "Placebo"] * 40 + ["Plcebo"]), "misspelling"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_registries_that_cannot_be_drawn_from(content, message):
    with pytest.raises(InputError, match=message):
        draw(content, p2=1, seed=1)


def test_the_first_id_is_not_taken_for_a_header():
    with pytest.raises(InputError, match="looks like an id"):
        draw(b"P1\nP2\nP3\n", id="P1", p2=1, seed=1)


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(TypeError, match="stratum"):
        draw(registry(), p2=0.2, seed=1, stratum="site")
