import codecs
import csv
import hashlib
import random
import subprocess
import sys
from pathlib import Path

import pytest

from crc_core.errors import InputError
from crc_core.reading import NamedBytes, limits, read_grid, read_study
from crc_core.reading.formats.text import delimited
from crc_core.reading.formats.text import rows as text_rows
from crc_core.support.spreadsheet_text import csv_bytes
from tests.reading.samples import HEADER, ROWS, assert_clean, file, note, note_codes, refusal, respelt, text

PLAIN = text()
SAME_STUDY = {
    "plain": PLAIN,
    "semicolons": text(separator=";"),
    "tabs": text(separator="\t"),
    "pipes": text(separator="|"),
    "windows line ends": text(end="\r\n"),
    "old mac line ends": text(end="\r"),
    "doubled carriage returns": text(end="\r\r\n"),
    "no last line end": PLAIN.rstrip("\n"),
    "dos end mark": PLAIN + "\x1a",
    "all quoted": text(quoting=csv.QUOTE_ALL),
    "padded": PLAIN.replace(",", " ,\u00a0"),
    "padded and quoted": text(quoting=csv.QUOTE_ALL).replace(",", " , "),
    "sep line": "sep=:\n" + text(separator=":"),
    "title rows": "Vaccine study, final\n\nExported 2024-01-31,,,\n" + PLAIN,
    "title as wide as the table": "Study,17,Exported,today\n" + PLAIN,
    "comment that names columns": "# id, stream1, stream2, outcome, as agreed\n" + PLAIN,
    "blank rows": PLAIN.replace("\n5", "\n\n,,,\n  \n5") + ",,,\n\n",
    "trailing separators": text(end=",,\n"),
    "trailing separators on data rows only": text(end=",\n").replace(",\n", "\n", 1),
    "trailing separator on the header only": PLAIN.replace("\n", ",\n", 1),
    "blank first column": "".join(f",{line}\n" for line in PLAIN.splitlines()),
    "footnote": PLAIN + "\nSource: the registry\n",
    "padded footnote": PLAIN + "Source: the registry,,,\n",
    "comment among the rows": PLAIN.replace("\n5", "\n# second site\n5"),
    "code fence": f"```csv\n{PLAIN}```\n",
    "upper case header": text(header=("ID", "Stream 1", "STREAM_2", " Outcome ")),
    "columns in another order": text([row[::-1] for row in ROWS], HEADER[::-1]),
    "as R writes it": text(
        [(row[0], *(cell or "NA" for cell in row)) for row in ROWS], ("", *HEADER), quoting=csv.QUOTE_ALL
    ),
    "remarks of several lines": text([(*row, 'said "no",\nthen yes') for row in ROWS], (*HEADER, "remark")),
}


@pytest.mark.parametrize("form", SAME_STUDY)
def test_each_dialect_gives_the_clean_result_without_a_warning(form):
    study = read_study(SAME_STUDY[form].encode())
    assert_clean(study)
    assert [note for note in study.notes if note.severity == "warning"] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_option(encoding):
    study = read_study(text(respelt({"A": "Médicament", "B": "Спутник"})).encode(encoding))
    assert_clean(study, ("Médicament", "Спутник"))
    assert study.notes == ()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Médicament", "Placébo")),
        ("cp1251", ("Вакцина Спутник", "Плацебо")),
        ("cp1251", ("Placebo", "Спутник")),
        ("cp932", ("プラセボ", "ワクチン接種")),
    ],
)
def test_a_code_page_is_guessed_with_a_note(encoding, names):
    study = read_study(text(respelt(dict(zip("AB", names, strict=True)))).encode(encoding))
    assert_clean(study, names)
    assert encoding in note(study, "encoding_guessed").message


def test_the_encoding_option_settles_a_code_page_and_leaves_unicode_alone():
    written = text(respelt({"A": "Lék č", "B": "Placebo"}))
    for encoding in ("cp1250", "utf-8"):
        study = read_study(written.encode(encoding), encoding="cp1250")
        assert_clean(study, ("Lék č", "Placebo"))
        assert study.notes == ()
    assert "not an encoding" in refusal(written.encode("cp1250"), encoding="latin-99")
    assert "not valid ascii" in refusal(written.encode("cp1250"), encoding="ascii")


def test_one_name_in_two_encodings_is_not_two_treatments():
    written = text(respelt({"A": "Médicament"}))
    assert "UTF-8 and others are not" in refusal(written[:90].encode() + written[90:].encode("cp1252"))


@pytest.mark.parametrize("name", [">65", "5*2 mg", "<b>x</b>", "![](x)", "=1+1", "'=x", "-A", "@x", 'a,"b"'])
def test_a_file_we_wrote_reads_back_with_the_same_names(name):
    content = csv_bytes([*HEADER[:3], name], respelt({"A": name, "B": "Спутник"}))
    study = read_study(content, outcome=name)
    assert_clean(study, (name, "Спутник"))
    assert study.outcome_name == name


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    grid = read_grid(b'sep=;\nTitle\n\nid;remark;outcome\n007; "two\nlines";1\n\n8; x ;0\n')
    assert grid.rows.tolist() == [4, 6]
    assert grid.text_columns() == {"id": ["007", "8"], "remark": ["two\nlines", "x "], "outcome": ["1", "0"]}
    assert (grid.remark_rows, grid.blank_rows) == (1, 2)


def test_a_row_of_data_is_not_taken_for_the_header():
    rows = [(f"P{i}", *rest) for i, *rest in respelt({"A": "drug", "B": "vaccine"}, {"1": "y", "0": "n"})]
    study = read_study(file(rows, ("who", "a", "b", "c")), stream1="a", stream2="b", outcome="c")
    assert_clean(study, ("drug", "vaccine"))


def test_a_file_without_a_header_does_not_lose_its_first_person():
    content = file(ROWS[4:], ROWS[3])
    assert "row of column names" in refusal(content, stream1="A", stream2="B", outcome="0")


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (PLAIN.replace("3,A,A,1", "3,A,A,1,5"), "more cells than the 4 column names in row 4"),
        (PLAIN.replace("5,B,,1", "5,B,1"), "fewer cells than the 4 column names in row 6"),
        (PLAIN.replace("3,A,A,1", '3,A,A,"1'), "quotation mark in row 4"),
        (PLAIN.replace("3,A,A,1", '3,A,A,"1').replace("4,A,B,0", '4,A,B,0"'), "quotation mark in row 4"),
        (PLAIN + PLAIN.replace("\n", "\nx").rstrip("x"), "is also a value (column “stream1”, row 14)"),
        (text(separator=" "), "Only one column"),
        ("", "empty"),
        (" \n\n,,\n", "empty"),
        (text([]), "no rows"),
        ("%PDF-1.7\n1 0 obj", "not a table"),
        ('[{"id": 1, "stream1": "A"}]', "not a table"),
        (PLAIN.replace("9", "\0"), "zero bytes"),
    ],
)
def test_damage_is_named_with_its_row(written, expected):
    assert expected in refusal(written.encode())


def test_a_stray_quotation_mark_in_an_unused_column_drops_nobody():
    rows = [",".join([*row, '"5 cm' if row[0] == "3" else "ok"]) for row in ROWS]
    assert "quotation mark in row 4" in refusal("\n".join([",".join([*HEADER, "size"]), *rows]).encode())


def test_rows_that_all_omit_their_last_blanks_are_read_with_a_warning():
    study = read_study("\n".join(line.rstrip(",") for line in PLAIN.splitlines()).encode())
    assert_clean(study)
    assert "rows 11 and 13" in note(study, "short_rows").message


def test_values_in_an_unnamed_last_column_raise_a_warning():
    study = read_study(text(end=",\n").replace("3,A,A,1,", "3,A,A,1,5").encode())
    assert note_codes(study) == ["unnamed_column"]


def test_a_repeated_header_is_a_question_and_either_column_can_be_chosen():
    content = file([(*row[:3], "", row[3]) for row in ROWS], (*HEADER, "outcome"))
    assert "“outcome (column D)” and “outcome (column E)”" in refusal(content)
    assert_clean(read_study(content, outcome="outcome (column E)"))


def test_a_path_bytes_and_named_bytes_are_the_same_file(tmp_path):
    content = codecs.BOM_UTF8 + file()
    path = tmp_path / "mine.xlsx"
    path.write_bytes(content)
    for given in (path, str(path), NamedBytes("mine.xlsx", content)):
        source = read_study(given).source.file
        assert (source.name, source.sha256) == ("mine.xlsx", hashlib.sha256(content).hexdigest())
    assert "cannot be opened" in refusal(tmp_path / "absent.csv")
    assert "cannot be opened" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("limit", "value", "expected"),
    [
        ("MAX_FILE_BYTES", 50, "larger than the limit"),
        ("MAX_LINE_BYTES", 20, "Row 1 is longer"),
        ("MAX_ROWS", 11, "12 rows, and the limit is 11"),
        ("MAX_COLUMNS", 3, "4 columns, and the limit is 3"),
        ("MAX_CELLS", 47, "the limit is 47 cells"),
    ],
)
def test_limits_are_named(monkeypatch, limit, value, expected):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=expected):
        read_grid(file())


def test_a_plain_file_is_read_without_importing_pandas():
    script = (
        "import sys, crc_core.reading as reading; assert 'pyarrow' not in sys.modules; "
        "reading.read_study(sys.stdin.buffer.read()); assert 'pandas' not in sys.modules"
    )
    run = subprocess.run([sys.executable, "-c", script], input=file(), cwd=Path(__file__).parents[2])
    assert run.returncode == 0


def test_uneven_rows_read_the_same_whether_spliced_in_or_read_one_by_one(monkeypatch):
    def outcome(content):
        try:
            grid = read_grid(content)
        except InputError as error:
            return error.problems
        return grid.text_columns(), grid.rows.tolist(), grid.notes, grid.blank_rows, grid.empty_records

    odd = ["", "Source: the registry", "13,A", "14,A,B,1,", "15,A,B,1,5", ",,", '"a, b"', '16,"A', '"two\nlines"', "é"]
    draw, contents = random.Random(1), []
    for _ in range(300):
        lines = [line.rstrip(draw.choice(["", "", ","])) for line in PLAIN.splitlines()[: draw.randint(2, 13)]]
        for line in draw.choices(odd, k=draw.randint(1, 3)):
            lines.insert(draw.randint(1, len(lines)), line)
        contents.append(("\n".join(lines) + draw.choice(["", "\n"])).encode())
    spliced = [outcome(content) for content in contents]
    monkeypatch.setattr(text_rows, "MOST_SPLICED_CELLS", -1)
    assert spliced == [outcome(content) for content in contents]


def test_a_footer_does_not_send_a_long_file_through_the_csv_module(monkeypatch):
    monkeypatch.delattr(text_rows.Body, "read")
    rows = "".join(f"{number},A,,1\n" for number in range(200_000))
    grid = read_grid(f"id,stream1,stream2,outcome\n{rows}# second site\nx,B,,0\n\nSource: the registry\n".encode())
    assert (len(grid), grid.rows[-1], grid.cells[0][-1].as_py()) == (200_001, 200_003, "x")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_large_file_is_measured_rightly_before_it_is_decoded(monkeypatch, encoding, end):
    content = ("Étude" + end + text(end=end)).encode(encoding)
    monkeypatch.setattr(delimited, "SAMPLE_BYTES", len(content) // 2)
    monkeypatch.setattr(limits, "MAX_ROWS", 12)
    assert_clean(read_study(content))
    monkeypatch.setattr(limits, "MAX_ROWS", 11)
    monkeypatch.delattr(delimited, "to_utf8")
    assert "12 rows, and the limit is 11" in refusal(content)
