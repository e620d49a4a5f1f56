"""Percentages, dates and narrow floats reach the grid as their owners see them."""

import datetime
import io
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from crc_core.reading import read_grid, read_study
from crc_core.reading.formats.workbooks import zipped as zipped_parts
from tests.reading.samples import HEADER, ROWS, assert_clean, outcomes_of, refusal, workbook
from tests.reading.writers import compound, ods, ods_cell, ods_row, parquet, parts_of, xls, xlsb, zipped

CASES = Path(__file__).parents[1] / "cases"
SHEET_PART = "xl/worksheets/sheet1.xml"

pytestmark = pytest.mark.usefixtures("same_process")


def cells(content, name="x", **options):
    return read_grid(content, **options).text_columns()[name]


def formatted(*values_and_formats):
    def edit(book):
        for row, (value, code) in enumerate(values_and_formats, 2):
            book["S"].cell(row, 1, row)
            book["S"].cell(row, 2, value).number_format = code

    return workbook({"S": [("id", "x")]}, edit)


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (0.455, "0%", "45.5%"),
        (0.07, "0.00%", "7%"),
        (1, "0.0 %", "100%"),
        (-0.0000001, "[Red]0.0%;-0.0%", "-0.00001%"),
        (0.01234, "0.0%", "1.2340%"),
        (45.5, '0.0"%"', "45.5"),
        (45.5, r"0.0\%", "45.5"),
        (45.5, "0.0_%", "45.5"),
        ("n/a", "0%", "n/a"),
        (datetime.date(1954, 2, 1), "dd/mm/yy", "1954-02-01"),
        (datetime.datetime(2024, 2, 1, 8, 30), "m/d/yy h:mm", "2024-02-01 08:30:00"),
    ],
)
def test_a_workbook_cell_is_read_by_its_format(value, code, shown):
    assert cells(formatted((value, code), (2.5, "General"))) == [shown, "2.5"]


def test_the_mixed_percentages_are_the_numbers_of_the_plain_workbook():
    mixed, plain = (cells(CASES / name, "outcome") for name in ("percent_mixed.xlsx", "cov_date.xlsx"))
    assert mixed[0] == "45.5%"
    assert [cell.rstrip("%") for cell in mixed] == plain


def test_percentages_in_the_other_workbooks():
    sheet = {(0, 0): "id", (0, 1): "x", (1, 0): 1, (1, 1): ("percentage", 0.455), (2, 0): 2, (2, 1): 59.8}
    sheet |= {(3, 0): 3, (3, 1): ("error", 7)}
    assert cells(xls(sheet)) == cells(xlsb(sheet)) == ["45.5%", "59.8", "#DIV/0!"]
    rows = [
        ods_row(map(ods_cell, ("id", "w", "x"))),
        ods_row([ods_cell(1), ods_cell(("percentage", 0.455), 2), ods_cell("", 16_000)], 2),
        ods_row([ods_cell(2, 3)]),
        ods_row([ods_cell("", 16_384)], 1_048_000),
    ]
    assert cells(ods(rows)) == ["45.5%", "45.5%", "2"]


SPELLINGS = {
    "as it is": lambda xml: xml,
    "prefixed": lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    "single quotes": lambda xml: xml.replace(b'"', b"'"),
    "places left to be counted": lambda xml: re.sub(rb' r="\w+"', b"", xml),
    "some places left": lambda xml: re.sub(rb' r="B\d+"', b"", xml),
    "place last": lambda xml: re.sub(rb'<c (r="\w+") ([^>]*)>', rb"<c \2 \1>", xml),
    "indented": lambda xml: xml.replace(b"><", b">\n <"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("piece", [40, 10**6])
def test_a_sheet_is_surveyed_however_its_xml_is_written(monkeypatch, spelling, piece):
    monkeypatch.setattr(zipped_parts, "CHUNK_BYTES", piece)
    parts = parts_of(formatted((0.455, "0%"), (0.5, "General"), ("#REF!", "General"), (0.25, "0%")))
    parts[SHEET_PART] = SPELLINGS[spelling](parts[SHEET_PART])
    assert cells(zipped(parts)) == ["45.5%", "0.5", "#REF!", "25%"]


@pytest.mark.parametrize("rename", [str.upper, str.title, lambda name: name.replace("/", "\\")])
def test_parts_with_capitals_or_backslashes_are_a_workbook(rename):
    def renamed(content):
        return zipped({rename(name): part for name, part in parts_of(content).items()})

    assert_clean(read_study(renamed(workbook({"S": [HEADER, *ROWS]}))))
    assert cells(renamed(formatted((0.455, "0%"), ("#REF!", "General")))) == ["45.5%", "#REF!"]
    assert cells(renamed(xlsb({(0, 0): "x", (1, 0): ("percentage", 0.455)}))) == ["45.5%"]
    assert cells(renamed(ods([ods_row([ods_cell("x")]), ods_row([ods_cell(7)])]))) == ["7"]
    shared = parts_of(formatted((0, "General"))) | {"xl/sharedStrings.xml": "<sst><si><t>Drug</t></si></sst>"}
    shared[SHEET_PART] = shared[SHEET_PART].replace(b'r="B2" t="n"', b'r="B2" t="s"')
    assert cells(renamed(zipped(shared))) == ["Drug"]


def test_an_office_file_that_is_not_an_open_workbook_is_named():
    assert "protected by a password. Open it" in refusal(compound("EncryptedPackage", b""))
    assert "Word file" in refusal(compound("WordDocument", b""))


def test_an_impossible_date_in_an_unused_column_does_no_harm():
    assert cells(CASES / "date_bad.sav", "visit")[2:4] == ["2023-04-04", "impossible date"]
    assert read_study(CASES / "date_bad.sav").table.people.sum() == 80


DAYS_FROM_1960 = (datetime.date(2024, 2, 29) - datetime.date(1960, 1, 1)).days
SPSS_SECONDS = (datetime.date(2024, 2, 29) - datetime.date(1582, 10, 14)).days * 86_400


@pytest.mark.parametrize(
    ("writer", "display", "value", "shown"),
    [
        ("write_sav", "EDATE10", SPSS_SECONDS, "2024-02-29"),
        ("write_sav", "DATETIME20", SPSS_SECONDS + 3_660, "2024-02-29 01:01:00"),
        ("write_dta", "%td", DAYS_FROM_1960, "2024-02-29"),
        ("write_dta", "%tdDD/NN/CCYY", -1, "1959-12-31"),
        ("write_dta", "%tc", DAYS_FROM_1960 * 86_400_000 + 60_000, "2024-02-29 00:01:00"),
        ("write_xport", "DATE9.", DAYS_FROM_1960, "2024-02-29"),
        ("write_xport", "YYMMDD10.", DAYS_FROM_1960, "2024-02-29"),
        ("write_xport", "DATETIME20.", DAYS_FROM_1960 * 86_400 + 60, "2024-02-29 00:01:00"),
    ],
)
def test_dates_of_statistical_packages(saved, writer, display, value, shown):
    frame = pd.DataFrame({"id": [1, 2, 3], "x": [value, 9e18, np.nan]})
    assert cells(saved(writer, frame, variable_format={"x": display})) == [shown, "impossible date", ""]


def test_times_of_day_and_longer_spans(saved):
    frame = pd.DataFrame({"id": [1, 2], "x": [45_000.0, 129_600]})
    assert cells(saved("write_sav", frame, variable_format={"x": "TIME8"})) == ["12:30:00", "36:00:00"]


def test_the_encoding_option_suits_old_files_and_leaves_unicode_alone(saved):
    frame = pd.DataFrame({"id": ["1"], "x": ["Médicament"]})
    assert cells(saved("write_sav", frame), encoding="cp1251") == ["Médicament"]
    assert cells(saved("write_dta", frame), encoding="cp1251") == ["Médicament"]
    old = io.BytesIO()
    frame.to_stata(old, version=114, write_index=False)
    assert cells(old.getvalue(), encoding="latin-1") == ["Médicament"]
    assert cells(old.getvalue().replace(b"\xe9", b"\x8e"), encoding="mac_roman") == ["Médicament"]


def test_a_32_bit_code_matches_and_two_files_agree():
    narrow, wide = (read_study(CASES / f"code999_9.{end}", missing=["999.9"]) for end in ("dta", "csv"))
    assert outcomes_of(narrow) == outcomes_of(wide)
    assert max(outcomes_of(narrow)) < 200
    joined = read_study(CASES / "cohort_float.dta", trial=CASES / "trial_cont.csv", population=80)
    assert outcomes_of(joined)[:2] == [45.5, 59.8]


NARROW = pd.Series([999.9, 0.1, None, 123_456_792], dtype="float32")


@pytest.mark.parametrize(
    "column",
    [
        NARROW,
        *(NARROW.astype(kind) for kind in ("Float32", "float32[pyarrow]", "category")),
        pd.Series(list(NARROW.to_numpy()), dtype=object),
    ],
)
def test_32_bit_floats_in_a_dataframe_and_in_parquet(column):
    frame = pd.DataFrame({"id": range(4), "x": column})
    for grid in (read_grid(frame), read_grid(frame.to_parquet())):
        assert grid.text_columns()["x"] == ["999.9", "0.1", "", "123456792"]
        assert grid.column("x").stored[:2].tolist() == [999.9, 0.1]


@pytest.mark.parametrize(
    ("column", "shown"),
    [
        (pa.array([2**62 + 1, None]), "4611686018427387905"),
        (pa.array([12345678901.0, None]), "12345678901"),
        (pa.array([-0.0, float("nan")]), "0"),
        (pa.array([np.float16(1.5), None], pa.float16()), "1.5"),
        (pa.array([Decimal("1.234"), None]), "1.234"),
        (pa.array([True, None]), "TRUE"),
        (pa.array(["007", None]).dictionary_encode(), "007"),
        pytest.param(
            pa.array(["007", None], pa.string_view()),
            "007",
            marks=pytest.mark.skipif(int(pa.__version__.split(".")[0]) < 21, reason="this pyarrow cannot write it"),
        ),
        (pa.array(["é".encode(), None]), "é"),
        (pa.array([None, None]), ""),
        (pa.array([["a"], None]), "['a']"),
        (pa.array([datetime.date(1954, 2, 1), None]), "1954-02-01"),
        (pa.array([2**31 - 1, None], pa.date32()), "impossible date"),
        (pa.array([86_400 * 10**9, None], pa.timestamp("ns")), "1970-01-02"),
        (pa.array([0, None], pa.timestamp("ms", "+09:00")), "1970-01-01 09:00:00"),
        (pa.array([datetime.time(8, 30), None]), "08:30:00"),
    ],
)
def test_each_type_of_parquet_column(column, shown):
    assert cells(parquet({"id": [1, 2], "x": column}, row_group_size=1)) == [shown, ""]
