"""Rows that stand for several people."""

import random
import shlex
from collections import Counter

import pytest

from crc_core import analyze
from crc_core.cli import build_parser
from crc_core.cli.reading_options import study_from
from crc_core.reading import read_study
from crc_core.reporting.documents.reproduce import analysis_snippets
from tests.reading.cohorts import CASES, assert_same, beside, difference, people, warnings, without_ids
from tests.reading.samples import HEADER, file, question, refusal

ROWS = people(600)
CLEAN = read_study(file(ROWS))
TABLE = [(*key, count) for key, count in sorted(Counter(without_ids(ROWS)).items())]


def table(rows=TABLE, name="count", before=()):
    return file(rows, (*before, *HEADER[1:], name))


def test_a_table_of_frequencies_is_asked_about_and_then_read_as_its_people():
    asked = question(CASES / "freq_site.csv")
    study = read_study(CASES / "freq_site.csv", **asked.answers[0].options)
    assert (study.population, round(100 * difference(study), 1)) == (1500, 39.5)
    assert read_study(CASES / "freq_site.csv", **asked.answers[1].options).population == 51
    assert dict(study.source.accounting)["Rows of data in the file"] == 51


@pytest.mark.parametrize("options", [{}, {"strata": "site"}, {"covariates": ["site"]}, {"population": 9000}])
def test_counts_work_with_the_other_options(options):
    study = read_study(CASES / "freq_site.csv", count="Count", **options)
    clean = read_study(CASES / "freq_site_clean.csv", **options)
    assert_same(study, clean)
    assert difference(study) == pytest.approx(difference(clean), abs=0.005)


@pytest.mark.parametrize("name", ["Freq", "n", "Anzahl", "lukumäärä", "x3"])
def test_the_column_may_have_any_name(name):
    assert question(table(name=name)).answers[0].options == {"count": name}
    assert_same(read_study(table(name=name), count=name), CLEAN)


def test_row_numbers_and_percentages_do_not_hide_the_table():
    rows = [(number, *row, f"{row[-1] / 6:.2f}") for number, row in enumerate(TABLE, 1)]
    assert len(question(file(rows, ("row", *HEADER[1:], "kpl", "share"))).answers) == 2
    assert question(file(rows, (*HEADER, "count", "share"))).option == "count"


def test_stacked_tables_are_noticed():
    assert question(table(TABLE * 3)).option == "count"


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("binary", [True, False])
def test_a_lab_value_called_count_raises_no_question(seed, binary):
    draw, rows = random.Random(seed), people(30 + 10 * seed, seed, binary=binary)
    rows = beside(rows, (draw.randrange(150, 450) for _ in rows))
    assert read_study(file(rows, (*HEADER, "count"))).population == len(rows)
    assert read_study(table(without_ids(rows))).population == len(rows)


def test_a_count_of_zero_is_nobody_and_a_missing_code_is_still_a_count():
    study = read_study(table([*TABLE, ("C", "C", "1", 0)]), count="count", missing=[TABLE[0][-1]])
    assert_same(study, CLEAN)


@pytest.mark.parametrize("cell", ["", "-1", "2.5", "many", "5%", "2020-01-01"])
def test_a_count_is_a_whole_number(cell):
    message = refusal(table([("A", "", "1", cell), *TABLE]), count="count")
    assert "no whole number of people in column “count”, row 2" in message


def test_a_count_column_must_exist_and_have_no_other_use():
    assert "no column “n” of counts" in refusal(table(), count="n")
    assert "for something else too" in refusal(table(), count="count", covariates=["count"])
    assert "for something else too" in refusal(table(), count="outcome")


def test_sizes_are_refused_before_anyone_is_written_out():
    assert "the limit is 10,000,000" in refusal(table([*TABLE, ("A", "", "1", 10**11)]), count="count")
    long = [*TABLE, ("A" * 5000, "", "1", 10**6)]
    assert "would pass the limit" in refusal(table(long), count="count")


def test_a_message_names_each_row_once():
    assert "(column “outcome”, row 2)" in question(table([("A", "", "maybe", 9), *TABLE]), count="count").text


@pytest.mark.parametrize("label", ["Total", "Kokku", ""])
def test_totals_of_a_table_are_not_counted_twice(label):
    rows = []
    for site in ("North", "South"):
        rows += [*((site, *row) for row in TABLE), (site, label, "", "", 600)]
    content = table([*rows, (label, "", "", "", 1200)], before=["site"])
    assert question(content, count="count").option == "odd_rows"
    assert read_study(content, count="count", odd_rows="skip").population == 1200


def by_site(last_rows):
    """Each of six sites has seven people with an outcome, and one more row."""
    known = [("A", "", "1", 2), ("B", "", "0", 2), ("A", "B", "0", 1), ("B", "A", "1", 2)]
    rows = [(f"s{site}", *row) for site, last in enumerate(last_rows) for row in (*known, ("", "", "", last))]
    return table(rows, before=["site"])


def test_people_who_by_chance_number_as_many_as_their_neighbours_are_no_subtotal():
    study = read_study(by_site([7, 3, 9, 7, 4, 5]), count="count")
    assert study.population == 6 * 7 + 35


def test_small_subtotals_are_found_since_every_group_has_one():
    content = by_site([7] * 6)
    assert question(content, count="count").option == "odd_rows"
    assert read_study(content, count="count", odd_rows="skip", population=99).table.observed.sum() == 6 * 7


def test_one_large_subtotal_is_found_alone():
    rows = [(site, *row) for site in ("North", "South", "West") for row in TABLE]
    content = table([*rows, ("North", "", "", "", 600)], before=["site"])
    assert read_study(content, count="count", odd_rows="skip").population == 1800


def test_two_files_of_counts_are_joined_on_the_rows_ids():
    numbered = [(f"g{number}", *row) for number, row in enumerate(TABLE)]
    header = ("id", "treatment", "outcome", "count")
    cohort = file([(i, a, y, n) for i, a, _, y, n in numbered if a], header)
    trial = [(i, b, y, n) for i, _, b, y, n in reversed(numbered) if b]
    study = read_study(cohort, trial=file(trial, header), count="count", population=600)
    assert_same(study, CLEAN)
    assert dict(study.source.accounting)["People in both files, matched by id"] == sum(all(r[1:3]) for r in ROWS)
    uncounted = file([row[:3] for row in trial], header[:3])
    assert "different numbers of people" in refusal(cohort, trial=uncounted, count="count", population=600)
    assert "cannot show who is in both" in refusal(table(), trial=file(trial, header), count="count")


def test_the_reports_command_and_snippet_keep_the_counts_and_the_events(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [(a, b, {"1": ["CR", "PR"][n % 2], "0": "PD", "": ""}[y], n) for a, b, y, n in TABLE]
    (tmp_path / "t.csv").write_bytes(table(rows))
    recipe = analysis_snippets(analyze(read_study("t.csv", count="count", event=["CR", "PR"])))
    assert_same(study_from(build_parser().parse_args(shlex.split(recipe.command)[1:])), CLEAN)
    exec(recipe.python, scope := {})
    assert_same(scope["study"], CLEAN)
    assert warnings(scope["study"]) == []
