"""A draw randomizes people only, by their own ids, and an earlier draw can always be made again."""

import hashlib

import pytest

from crc_core import draw
from crc_core.cli import main
from crc_core.errors import InputError
from crc_core.reading import QuestionsError
from tests.reading.cohorts import CASES, warnings
from tests.reading.samples import file

SETTINGS = {"p2": 0.3, "seed": 4}
IDS = [str(99_980 + number) for number in range(40)]


def registry(ids=IDS):
    return file([(each, "AB"[number % 2]) for number, each in enumerate(ids)], ("id", "stream1"))


def asked(content, **options):
    with pytest.raises(QuestionsError) as raised:
        draw(content, **SETTINGS, **options)
    (question,) = raised.value.questions
    return question


@pytest.mark.parametrize("name", ["total_registry.csv", "qualtrics_registry.csv"])
def test_rows_that_are_no_people_are_asked_about(name):
    result = draw(CASES / name, **SETTINGS, **asked(CASES / name).answers[0].options)
    assert result.population == 80
    assert draw(CASES / name, **result.settings).study_file == result.study_file


def test_a_repeated_header_is_left_out_of_the_list():
    content = registry(IDS[:20]) + registry(IDS[20:])
    assert asked(content).option == "odd_rows"
    assert draw(content, **SETTINGS, odd_rows="skip").study_file == draw(registry(), **SETTINGS).study_file


@pytest.mark.parametrize("ids", [[f"{each}.0" for each in IDS], [each.replace("100000", "1e+05") for each in IDS]])
def test_rewritten_ids_are_restored_only_when_asked(ids):
    restored = draw(registry(ids), **SETTINGS, **asked(registry(ids)).answers[0].options)
    assert restored.study_file == draw(registry(), **SETTINGS).study_file


@pytest.mark.parametrize(
    ("content", "options", "released"),
    [
        (registry(), {}, "989e69fa24a2c8dc"),
        (registry([f"{each}.0" for each in IDS]), {"ids": "as-written"}, "33b6c2e7a3877c1d"),
        (registry(["1.23457E+11", *IDS]), {"ids": "as-written"}, "52def8914421dd55"),
        (CASES / "total_registry.csv", {"odd_rows": "keep"}, "36893250545d2ef0"),
    ],
    ids=["plain", "floats", "lost digits", "total"],
)
def test_the_released_list_can_be_drawn_again(content, options, released):
    assert hashlib.sha256(draw(content, **SETTINGS, **options).study_file).hexdigest().startswith(released)


@pytest.mark.parametrize(
    "ids", [["1.23457E+11", *IDS], ["1,23457E+11"] * 40, [f"1234567890{each[-5:]}000" for each in IDS]]
)
@pytest.mark.parametrize("choice", [None, "restored"])
def test_ids_that_lost_digits_are_refused(ids, choice):
    with pytest.raises(InputError, match="have lost digits"):
        draw(registry(ids), **SETTINGS, ids=choice)


@pytest.mark.parametrize("form", ["{0}.{1}", "12E{0}{1}", "123456789012345{0}{1}"])
def test_ids_that_only_resemble_those_are_drawn(form):
    assert draw(registry([form.format(10 + n // 4, n % 4) for n in range(40)]), **SETTINGS).population == 40


def test_a_table_of_frequencies_is_refused_by_name(tmp_path, capsys):
    path = tmp_path / "sites.csv"
    path.write_bytes(file([(site, 10 + len(site)) for site in ("Hull", "Leeds", "York", "Bath")], ("id", "patients")))
    assert asked(path).option == "count"
    command = ["draw", str(path), "--size=2", "--seed=1", f"--out={tmp_path / 'list.csv'}"]
    assert main([*command, "--count=patients"]) == 2
    assert "“patients” cannot be used as a count" in capsys.readouterr().err
    assert main([*command, "--count="]) == 0


def test_a_lab_value_and_a_family_raise_nothing_but_a_repeated_patient_number_does():
    rows = [(each, "AB"[number // 2 % 2], 150 + number * 7 % 90, number // 2) for number, each in enumerate(IDS)]
    assert "rows_may_be_visits" not in warnings(draw(file(rows, ("id", "stream1", "count", "family")), **SETTINGS))
    assert "rows_may_be_visits" in warnings(draw(file(rows, ("id", "stream1", "count", "PATNO")), **SETTINGS))


def test_a_misspelt_stratum_is_asked_about():
    def sites(first):
        return file(zip(IDS, [first] + ["North", "South", "North"] * 13, strict=True), ("id", "site"))

    same = asked(sites("Nroth"), strata="site").answers[0]
    assert draw(sites("Nroth"), **SETTINGS, strata="site", **same.options).counts == (
        draw(sites("North"), **SETTINGS, strata="site").counts
    )
