import datetime
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crc_core.reading import NamedBytes, limits, read_grid, read_study
from tests.reading.samples import (
    HEADER,
    ROWS,
    assert_clean,
    file,
    note,
    outcomes_of,
    question,
    refusal,
    respelt,
    workbook,
)

SHEET = [HEADER, *ROWS]
FILES = Path(__file__).parent / "files"


def coded(outcomes=None):
    """The sample as a statistical package holds it: A is 1 and B is 2."""
    rows = respelt({"A": "1", "B": "2"}, outcomes)
    return pd.DataFrame([[float(cell or "nan") for cell in row] for row in rows], columns=HEADER)


ARMS = {"stream1": {1: "A", 2: "B"}, "stream2": {1: "A", 2: "B"}}


def test_a_workbook_named_csv_is_told_by_its_content():
    content = workbook(
        {
            "Data": [("Vaccine study",), (), *SHEET, (), ("Source: registry",)],
            "Empty": [],
            "Read me": [("Made in May",), ("Ask the registry",)],
        }
    )
    assert_clean(read_study(NamedBytes("study.csv", content)))


@pytest.mark.parametrize("name", sorted(path.name for path in FILES.iterdir()))
@pytest.mark.usefixtures("same_process")
def test_formats_that_the_tests_cannot_write(name):
    assert_clean(read_study(FILES / name))


def test_several_sheets_are_a_question():
    content = workbook({"Raw": SHEET[:5], "Clean": SHEET})
    assert [answer.label for answer in question(content).answers] == ["Raw", "Clean"]
    assert_clean(read_study(content, sheet="clean"))


@pytest.mark.usefixtures("same_process")
class TestWorkbooks:
    def test_an_absent_sheet_lists_those_there(self):
        assert "“Raw”" in question(workbook({"Raw": SHEET}), sheet="Other").remedy

    def test_two_sheets_can_be_the_cohort_and_the_trial(self):
        cohort = [("id", "treatment", "outcome"), *((i, a, y) for i, a, _, y in ROWS)]
        trial = [("id", "arm", "outcome"), *((i, b, y) for i, _, b, y in ROWS if b)]
        content = workbook({"Cohort": cohort, "Trial": trial})
        assert "--trial-sheet" in question(content, sheet="Cohort", trial=content).remedy
        assert_clean(read_study(content, sheet="Cohort", trial=content, trial_sheet="Trial"))

    def test_stored_numbers_are_never_ambiguous_but_text_is(self):
        rows = respelt(outcomes={"1": 1.234, "0": "2,5"}, rows=[*ROWS[:9], ("x", "A", "", 7.125), ROWS[9]])
        assert set(outcomes_of(read_study(workbook({"S": [HEADER, *rows]})))) == {1.234, 2.5, 7.125}
        typed = [*respelt(outcomes={"1": 1.5, "0": 2.5}), ("y", "A", "", "1,234")]
        assert question(workbook({"S": [HEADER, *typed]})).option == "decimal"

    def test_truth_values_and_dates(self):
        def edit(book):
            for (cell,) in book["S"]["D2:D13"]:
                cell.value = {"yes": True, "no": False}.get(cell.value)

        sheet = [HEADER, *respelt(outcomes={"1": "yes", "0": "no"})]
        assert_clean(read_study(workbook({"S": sheet}, edit)))
        dated = workbook({"S": [*SHEET, ("x", "A", "", datetime.date(2024, 1, 2))]})
        assert "“2024-01-02” (column “outcome”, row 14)" in refusal(dated)

    @pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=B2", "#UNCALCULATED!")])
    def test_a_failed_formula_is_not_read_as_outside_the_stream(self, cell, shown):
        asked = question(workbook({"S": [*SHEET, ("x", "A", cell, "1")]}))
        assert f"“{shown}”" in asked.text
        assert "column “stream2”, row 14" in asked.text

    def test_a_cell_merged_down_belongs_to_each_row(self):
        assert_clean(read_study(workbook({"S": SHEET}, lambda book: book["S"].merge_cells("B2:B5"))))

    def test_one_distant_cell_is_refused_before_the_sheet_is_built(self):
        content = workbook({"S": SHEET}, lambda book: book["S"].cell(1_000_000, 4_000, "x"))
        assert "1,000,000 rows of 4,000 columns" in refusal(content)

    def test_the_unpacked_size_is_limited(self, monkeypatch):
        monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
        assert "unpacks to more than" in refusal(workbook({"S": SHEET}))


def test_spss_labels_and_declared_missing_codes(saved):
    frame = coded({"0": "2", "": "9"}).fillna({"stream1": 8})
    labels = ARMS | {"outcome": {1: "Yes", 2: "No", 9: "Not asked"}}
    missing = {"outcome": [9], "stream1": [8]}
    assert_clean(read_study(saved("write_sav", frame, variable_value_labels=labels, missing_ranges=missing)))


@pytest.mark.usefixtures("same_process")
class TestPackages:
    @pytest.mark.parametrize("version", [8, 12, 15])
    def test_stata_labels(self, saved, version):
        assert_clean(read_study(saved("write_dta", coded(), variable_value_labels=ARMS, version=version)))

    def test_stata_extended_missing_values(self, saved):
        frame = coded().astype({"outcome": object})
        frame.loc[0, "outcome"] = "a"
        study = read_study(saved("write_dta", frame, missing_user_values={"outcome": ["a"]}))
        assert (study.table.observed.sum(), study.table.total.sum()) == (9, 5)

    @pytest.mark.parametrize(
        ("writer", "options"),
        [
            ("write_xport", {"file_format_version": 5}),
            ("write_xport", {"file_format_version": 8}),
            ("write_sav", {"compress": True}),
            ("write_por", {}),
        ],
    )
    def test_zero_is_zero_in_every_format(self, saved, writer, options):
        assert_clean(read_study(saved(writer, coded(), **options)), ("1", "2"))

    def test_labelled_outcomes_ask_for_the_event_by_label_or_code(self, saved):
        content = saved("write_sav", coded(), variable_value_labels=ARMS | {"outcome": {0: "Alive", 1: "Dead"}})
        assert [answer.label for answer in question(content).answers] == ["Alive", "Dead"]
        for event in ("dead", "1"):
            study = read_study(content, event=event)
            assert_clean(study)
            assert study.event == "Dead"

    def test_an_undeclared_third_label_is_not_averaged(self, saved):
        frame = coded({"0": "2"})
        frame.loc[0, "outcome"] = 3
        content = saved("write_sav", frame, variable_value_labels={"outcome": {1: "Yes", 2: "No", 3: "Refused"}})
        assert "“Refused” (column “outcome”, row 2)" in question(content).text
        for code in ("Refused", "3"):
            assert sum(outcomes_of(read_study(content, missing=[code]))) == 5
        assert sum(outcomes_of(read_study(content, outcome_type="continuous"))) == 3 + 5 * 1 + 4 * 2

    def test_a_scale_with_labelled_ends_is_numbers_and_labelled_groups_are_categories(self, saved):
        frame = coded().assign(site=[1.0, 2, 3] * 4)
        frame["outcome"] += np.arange(12)
        labels = {"outcome": {1: "None"}, "site": {1: "North", 2: "South", 3: "East"}}
        study = read_study(saved("write_sav", frame, variable_value_labels=labels), covariates=["site"])
        assert outcomes_of(study) == [1, 1, 3, 3, 5, 6, 6, 7, 9, 11]
        assert "1 = “None”" in note(study, "labelled_numbers").message
        assert list(study.people.covariates["site"][:3]) == ["North", "South", "East"]


def test_a_damaged_file_gets_a_message():
    assert "may be damaged" in refusal(workbook({"S": SHEET})[:-200])


def test_a_dataframe_reads_as_its_file_would():
    frame = pd.read_csv(io.BytesIO(file())).astype({"stream1": "category", "outcome": "Int64"})
    assert_clean(read_study(frame))
    assert_clean(read_study(frame.drop(columns="id")))
    assert "id" in read_grid(frame.set_index("id")).headers
    assert read_grid(frame).file != read_grid(frame.assign(outcome=1)).file
