"""Write rows in each format that is read, often with damage, for the reader's fuzzer."""

import csv
import gzip
import io
import random
import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from tests.reading import writers

Rows = list[list[str]]

ODD_BYTES = [b'"', b",", b";", b"\n", b"\r", b"\0", b"\xff", b"\xff\xfe", b"sep=", b"\x1a", b"\xc3", b"9999"]
DATE_DISPLAYS = {"sav": ["DATE11", "DATETIME20", "TIME8"], "dta": ["%td", "%tc"], "xport": ["DATE9.", "TIME8."]}


def damaged(draw: random.Random, content: bytes) -> bytes:
    for _ in range(draw.choice([1, 1, 2, 6])):
        start = draw.randrange(len(content) + 1)
        new = draw.choice([b"", draw.randbytes(draw.randint(1, 4)), draw.choice(ODD_BYTES)])
        end = start + draw.choice([0, 1, len(new), len(new), 30, len(content)])
        content = content[:start] + new + content[end:]
    return content


def text_file(draw: random.Random, rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=draw.choice(",,;\t|"), lineterminator=draw.choice(["\n", "\r\n"])).writerows(rows)
    content = text.getvalue().encode(draw.choice(["utf-8"] * 5 + ["utf-16", "cp1251", "cp932"]), "replace")
    return damaged(draw, content) if draw.random() < 0.35 else content


def sometimes_damaged(draw: random.Random, content: bytes) -> bytes:
    return damaged(draw, content) if draw.random() < 0.5 else content


def damaged_inside(draw: random.Random, content: bytes) -> bytes:
    """Damage inside a zip, where it gets past the checksums. Its parts may be renamed as some programs name them."""
    rename = draw.choice([str, str, str.upper, lambda name: name.replace("/", "\\")])
    parts = writers.parts_of(content).items()
    return writers.zipped({rename(name): damaged(draw, part) if draw.random() < 0.1 else part for name, part in parts})


def stored(draw: random.Random, cell: str) -> Any:
    if not cell.isascii() or not cell.isdecimal() or len(cell) > 8:
        return cell
    return ("percentage", int(cell) / 100) if draw.random() < 0.01 else int(cell)


def xlsx_file(draw: random.Random, rows: Rows) -> bytes:
    import openpyxl

    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([int(cell) if cell.isdecimal() and len(cell) < 9 else cell for cell in row])
    for _ in range(draw.choice([0, 1, 20])):
        cell = book.active.cell(draw.randint(1, len(rows)), draw.randint(1, len(rows[0])))
        cell.number_format = draw.choice(["0%", '0"%"', "yyyy-mm-dd", "[h]:mm"])
    book.save(saved)
    return damaged_inside(draw, saved.getvalue())


def ods_file(draw: random.Random, rows: Rows) -> bytes:
    def times() -> int:
        return draw.choice([0, -1, 2, 10**9, 10**30]) if draw.random() < 0.002 else 1

    sheet = [writers.ods_row([writers.ods_cell(stored(draw, cell), times()) for cell in row], times()) for row in rows]
    return damaged_inside(draw, writers.ods(sheet))


def binary_workbook(draw: random.Random, rows: Rows, file_format: str) -> bytes:
    cells = {(r, c): stored(draw, cell[:30]) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell}
    if file_format == "xls":
        return sometimes_damaged(draw, writers.xls(cells))
    return damaged_inside(draw, writers.xlsb(cells))


def parquet_file(draw: random.Random, rows: Rows) -> bytes:
    import pyarrow as pa

    columns = {}
    for name, *cells in zip(*rows, strict=True):
        column = pa.array([cell or None for cell in cells], pa.string())
        if all(re.fullmatch("[0-9]{0,8}", cell) for cell in cells):
            kinds = [pa.int64(), pa.float32(), pa.float64(), pa.decimal128(12, 2)]
            column = column.cast(pa.int32()).cast(pa.date32() if draw.random() < 0.05 else draw.choice(kinds), False)
        columns[name] = column.dictionary_encode() if draw.random() < 0.2 else column
    options = {"compression": draw.choice(["none", "snappy", "zstd"]), "row_group_size": draw.choice([5, 1000])}
    return sometimes_damaged(draw, writers.parquet(columns, **options))


def packed_file(draw: random.Random, rows: Rows, file_format: str) -> bytes:
    inner = draw.choices([text_file, *WRITERS.values()], [40, *[1] * len(WRITERS)])[0](draw, rows)
    if file_format == "gzip":
        return sometimes_damaged(draw, gzip.compress(inner, mtime=0))
    beside: dict[str, bytes] = draw.choice([{}, {}, {"README": b""}, {"other.csv": inner}, {"content.xml": inner}])
    return sometimes_damaged(draw, writers.zipped({"study.csv": inner, **beside}))


def package_file(draw: random.Random, rows: Rows, file_format: str) -> bytes:
    import pandas as pd
    import pyreadstat

    names = [name if re.fullmatch(r"[A-Za-z][A-Za-z0-9]{0,9}", name) else "v" for name in rows[0]]
    frame = pd.DataFrame([[cell[:50] for cell in row] for row in rows[1:]], columns=names)
    frame = frame.loc[:, ~frame.columns.str.lower().duplicated()]
    frame["visit_date"] = [draw.choice([0, 20_000, 1.39e10, -1e12, 9e18]) for _ in range(len(frame))]
    displays = {"visit_date": draw.choice(DATE_DISPLAYS[file_format])}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study")
        getattr(pyreadstat, f"write_{file_format}")(frame, str(path), variable_format=displays)
        return damaged(draw, path.read_bytes()) if draw.random() < 0.8 else path.read_bytes()


WRITERS: dict[str, Callable[[random.Random, Rows], bytes]] = {
    "xlsx": xlsx_file,
    "ods": ods_file,
    "parquet": parquet_file,
    **{name: partial(binary_workbook, file_format=name) for name in ("xls", "xlsb")},
    **{name: partial(package_file, file_format=name) for name in DATE_DISPLAYS},
    **{name: partial(packed_file, file_format=name) for name in ("gzip", "zip")},
}
