"""Files past each limit, with a piece of the refusal that each must get. benchmarks/limits.py times them too."""

import gzip
import io
import re
import struct
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat

from crc_core.reading.limits import MEGABYTE
from tests.reading.samples import HEADER, ROWS, workbook
from tests.reading.writers import ods, ods_cell, ods_row, parquet, parts_of, xls, xlsb, zipped

MEMORY_CAP = 1_000_000_000
SHEET_PART = "xl/worksheets/sheet1.xml"
MEGABYTE_OF_ROWS = b"1,A,B,0\n" * (MEGABYTE // 8)


def capped_command(*arguments):
    """`anchor-crc`, in a process that cannot claim more than the cap. Nor can its child. Needs Linux."""
    script = (
        f"import resource, runpy; resource.setrlimit(resource.RLIMIT_DATA, ({MEMORY_CAP}, {MEMORY_CAP})); "
        "runpy.run_module('crc_core', run_name='__main__')"
    )
    return [sys.executable, "-c", script, *map(str, arguments)]


def big_zip(name, megabytes, others=None):
    out = io.BytesIO(zipped(others or {}))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open(name, "w") as part:
        for _ in range(megabytes):
            part.write(MEGABYTE_OF_ROWS)
    return out.getvalue()


def understated(content):
    size = content.rindex(b"PK\x01\x02") + 24
    return content[:size] + struct.pack("<I", 1000) + content[size + 4 :]


def xlsx(rows, **more_parts):
    parts = parts_of(workbook({"S": [HEADER, *ROWS]}))
    parts[SHEET_PART] = parts[SHEET_PART].replace(b"</sheetData>", rows.encode() + b"</sheetData>")
    return zipped(parts | {f"xl/{name}.xml": part for name, part in more_parts.items()})


def shared_text_xlsx():
    rows = "".join(f'<row r="{row}"><c r="A{row}" t="s"><v>0</v></c></row>' for row in range(20, 100_000))
    return xlsx(rows, sharedStrings=f"<sst><si><t>{'x' * 32_000}</t></si></sst>")


def package(writer, columns, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study")
        frame = pd.DataFrame(np.ones((10, columns))).add_prefix("v")
        getattr(pyreadstat, writer)(frame, str(path), **options)
        return path.read_bytes()


def long_spss():
    content = package("write_sav", 1)
    return content[:80] + struct.pack("<i", 10_000_001) + content[84:] + content[-8:] * 9_999_991


def wide_stata():
    content = package("write_dta", 100)
    return re.sub(rb"(?s)<N>.{8}", lambda _: b"<N>" + struct.pack("<Q", 300_001), content, count=1)


def repeated(value, times):
    return pa.DictionaryArray.from_arrays(np.zeros(times, np.int8), [value])


OVERSIZED = {
    "CSV: rows": (lambda: b"id\n" + b"1\n" * 10_000_001, "10,000,001 rows"),
    "CSV: columns": (lambda: (b"," * 5_000_000 + b"x\n") * 20, "5,000,001 columns"),
    "CSV: line": (lambda: b"id\n" + b"1" * 20 * MEGABYTE, "Row 2 is longer"),
    "gzip: size": (lambda: gzip.compress(MEGABYTE_OF_ROWS) * 2_000, "unpacks to more than the limit of 500 MB"),
    "gzip: rows": (lambda: gzip.compress(MEGABYTE_OF_ROWS) * 499, "and the limit is 10,000,000"),
    "gzip: cells": (lambda: gzip.compress((b"," * 999 + b"x\n") * 1_000) * 260, "limit is 250,000,000 cells"),
    "zip: size": (lambda: big_zip("study.csv", 501), "unpacks to more than the limit of 500 MB"),
    "zip: false size": (lambda: understated(big_zip("study.csv", 501)), "may be damaged"),
    "Parquet: rows": (lambda: parquet({"id": pa.nulls(10_000_001, pa.int8())}), "10,000,001 rows"),
    "Parquet: cells": (
        lambda: parquet({f"v{n}": pa.nulls(1_000_000, pa.int8()) for n in range(70)}),
        "unpacks to more than the limit of 500 MB",
    ),
    "Parquet: shared text": (
        lambda: parquet({"id": repeated("x" * 100_000, 100_000)}, store_schema=False, write_statistics=False),
        "unpacks to more than the limit of 500 MB",
    ),
    "ods: repeated rows": (lambda: ods([ods_row([ods_cell(1, 1_000)], 100_000)]), "100,000 rows of 1,000 columns"),
    "ods: far cell": (
        lambda: ods([ods_row([ods_cell(1)]), ods_row([], 10**6), ods_row([ods_cell("", 999), ods_cell("x")])]),
        "reaches to row 1,000,002 and column ALL",
    ),
    "ods: many sheets": (lambda: ods(*[[ods_row([ods_cell(1, 100)], 100_000)]] * 9), "90,000,000 cells together"),
    "ods: repeated text": (lambda: ods([ods_row([ods_cell("x" * 10_000)], 10**6)]), "unpacks to more than"),
    "xlsx: far cell": (
        lambda: xlsx('<row r="1000000"><c r="ALL1000000"><v>1</v></c></row>'),
        "reaches to row 1,000,000 and column ALL",
    ),
    "xlsx: far cell without a place": (
        lambda: xlsx(f"<row r='1000000'>{'<c/>' * 999}<c><v>1</v></c></row>"),
        "reaches to row 1,000,000 and column ALL",
    ),
    "xlsx: shared text": (shared_text_xlsx, "unpacks to more than the limit of 1,000 MB"),
    "xls: far cell": (lambda: xls({(0, 0): 1, (65_000, 999): 1}), "reaches to row 65,001 and column ALL"),
    "xlsb: far cell": (lambda: xlsb({(0, 0): 1, (999_999, 999): 1}), "reaches to row 1,000,000 and column ALL"),
    "SPSS: rows": (long_spss, "10,000,001 rows"),
    "Stata: cells": (wide_stata, "300,001 rows of 100 columns"),
    "SAS transport: rows": (lambda: package("write_xport", 1) + bytes(81_000_000), "and the limit is 10,000,000"),
}

BULKY = {
    "CSV: size": (lambda: MEGABYTE_OF_ROWS * 501, "larger than the limit of 500 MB"),
    "CSV: rows, 499 MB": (lambda: MEGABYTE_OF_ROWS.replace(b"0\n", b"\r\n") * 499, "and the limit is 10,000,000"),
    "xlsx: size": (lambda: big_zip(SHEET_PART, 1_001, {"xl/workbook.xml": ""}), "limit of 1,000 MB"),
    "xlsx: far cell below a million": (
        lambda: xlsx(
            "".join(
                f'<row r="{row}">' + "".join(f'<c r="{column}{row}"><v>1</v></c>' for column in "ABCD") + "</row>"
                for row in range(20, 250_020)
            )
            + '<row r="1000000"><c r="ALL1000000"><v>1</v></c></row>'
        ),
        "reaches to row 1,000,000",
    ),
    "SPSS: rows, 480 MB": (lambda: long_spss() + bytes(400_000_000), "10,000,001 rows"),
}
"""Too large or slow to write in the tests."""
