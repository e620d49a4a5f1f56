"""gzip, zip and Parquet, and the formats that are only named."""

import bz2
import gzip
import hashlib
import io
import lzma
import pickle
import sqlite3
import tarfile
import zipfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from crc_core.reading import read_grid, read_study
from tests.reading.samples import HEADER, ROWS, assert_clean, file, refusal, workbook
from tests.reading.writers import parquet, zipped

CASES = Path(__file__).parents[1] / "cases"
FRAME = pd.read_csv(io.BytesIO(file()))

SAME_STUDY = {
    "gzip": gzip.compress(file()),
    "gzip in two members": gzip.compress(file()[:40]) + gzip.compress(file()[40:]),
    "zip": zipped({"study.csv": file()}),
    "zip, not compressed": zipped({"study": file()}, zipfile.ZIP_STORED),
    "zip from a Mac": zipped({"d/": "", "d/study.csv": file(), "__MACOSX/d/._study.csv": "\0", "d/.DS_Store": "\0"}),
    "zip with paperwork": zipped({"README.txt": "Hello", "codebook.pdf": "%PDF", "study.txt": file()}),
    "zip of a gzip": zipped({"study.csv.gz": gzip.compress(file())}),
    "zip of a workbook": zipped({"study.xlsx": workbook({"S": [HEADER, *ROWS]})}),
    "parquet": FRAME.to_parquet(),
    "parquet with an index": FRAME.set_index("id").to_parquet(compression="zstd", row_group_size=5),
    "gzip of parquet": gzip.compress(FRAME.to_parquet()),
}


@pytest.mark.parametrize("form", SAME_STUDY)
@pytest.mark.usefixtures("same_process")
def test_each_form_gives_the_clean_result_and_the_digest_of_the_file_as_given(form):
    study = read_study(SAME_STUDY[form])
    assert_clean(study)
    assert study.source.file.sha256 == hashlib.sha256(SAME_STUDY[form]).hexdigest()


def test_the_gzip_and_parquet_cases_are_one_table():
    plain = read_grid(gzip.decompress((CASES / "study.csv.gz").read_bytes())).text_columns()
    assert len(plain["id"]) == 80
    for name in ("study.csv.gz", "study.parquet"):
        assert read_grid(CASES / name).text_columns() == plain


@pytest.mark.usefixtures("same_process")
def test_parquet_keeps_people_without_any_value_and_drops_row_labels():
    assert_clean(read_study(FRAME.drop(columns="id").to_parquet()))
    assert read_grid(FRAME.iloc[[3, 1, 7]].to_parquet()).headers == HEADER
    assert "no rows" in refusal(parquet({"id": []}))


def with_password(content):
    flags = content.rindex(b"PK\x01\x02") + 8
    return content[:flags] + b"\x01" + content[flags + 1 :]


def tar():
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("study.csv"))
    return out.getvalue()


def database():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("create table study (id)")
        return connection.serialize()


def feather():
    out = io.BytesIO()
    FRAME.to_feather(out)
    return out.getvalue()


RDS = gzip.decompress((CASES / "study.rds").read_bytes())
REFUSED = {
    "rds": (CASES / "study.rds", "an R data file (.rds)", 'write.csv(readRDS("study.rds")'),
    "plain rds": (RDS, "an R data file", "write.csv"),
    "RData": (gzip.compress(b"RDX3\n" + RDS), "an R workspace", "load()"),
    "xz": (lzma.compress(RDS), "xz", "write.csv"),
    "bzip2": (bz2.compress(file()), "bzip2", "Unpack"),
    "tar.gz": (tar(), "a tar archive", "Unpack"),
    "sqlite": (database(), "SQLite", "CSV"),
    "feather": (feather(), "Feather", "Parquet or CSV"),
    "pickle": (pickle.dumps(FRAME), "pickle", "to_csv"),
    "html": (b"\xef\xbb\xbf<HTML><table>", "a web page", "Open it in Excel"),
    "word": (zipped({"word/document.xml": "<a/>", "[Content_Types].xml": ""}), "a Word document", "Copy its table"),
    "odt": (zipped({"META-INF/manifest.xml": "", "mimetype": "opendocument.text"}), "OpenDocument text", "Copy"),
    "two tables": (zipped({"a.csv": file(), "b.csv": file()}), "“a.csv” and “b.csv”", "give the one"),
    "empty zip": (zipped({}), "is empty", "Give the file"),
    "password": (with_password(zipped({"a.csv": file()})), "password", "Unpack"),
    "zip method": (zipped({"a.csv": file()}, zipfile.ZIP_LZMA), "other than the usual", "Unpack"),
    "short gzip": (gzip.compress(file())[:-9], "cut short", "download it again"),
    "short zip": (zipped({"a.csv": file()})[:-9], "cut short", "download it again"),
    "short parquet": (FRAME.to_parquet()[:-9], "Parquet file cannot be read", "save it again"),
    "three layers": (gzip.compress(gzip.compress(gzip.compress(file()))), "several times", "Unpack"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_refusal_names_the_cause_and_a_way_out(kind):
    content, cause, way_out = REFUSED[kind]
    message = refusal(content)
    assert cause in message
    assert way_out in message


@pytest.mark.parametrize("name", ["PAR1", "PARENT", "FEA1", "X", "A", "BZh9", "RDX2", "MATLAB", "0"])
def test_a_header_that_starts_like_a_signature_is_text(name):
    assert read_grid(f"{name},id\n2,3\n".encode()).headers == (name, "id")
