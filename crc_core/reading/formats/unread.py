"""Formats that are recognised but not supported, each with advice on converting it."""

import re
from collections.abc import Container

from crc_core.errors import InputError

HEAD_BYTES = 1000

_FROM_R = 'write.csv({}, "study.csv", row.names = FALSE, na = "")'
_AS_CSV = "Export the table as CSV from the program that made it."
_UNPACK = "Unpack it and give the table inside, or pack that with zip or gzip."
_COPY = "Copy its table into a spreadsheet, and save that as .xlsx or CSV."
_PANDAS = 'In Python, load it as a DataFrame and save it with to_csv("study.csv", index=False).'

_FORMATS = (
    (
        rb"RD[XAB][23]\n[XAB]\n",
        "an R workspace (.RData or .rda)",
        f"In R, load() it and run {_FROM_R.format('your_data_frame')}.",
    ),
    (
        rb"X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
        "an R data file (.rds)",
        "In R, run " + _FROM_R.format('readRDS("study.rds")') + ".",
    ),
    (rb"ARROW1\0|FEA1.{0,12}\0", "a Feather or Arrow file", "Save the table as Parquet or CSV."),
    (rb"PARE(?:[\0-\x08\x15]|.\0)", "an encrypted Parquet file", "Save a copy without encryption."),
    (rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c(\]}]", "a Python pickle", _PANDAS),
    (rb"\x93NUMPY", "a NumPy array (.npy)", _PANDAS),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file (.mat)", 'In MATLAB, run writetable(your_table, "study.csv").'),
    (rb"\x89HDF\r\n", "an HDF5 file", _AS_CSV),
    (rb"SQLite format 3\0", "an SQLite database", _AS_CSV),
    (rb".{8}DUCK.\0", "a DuckDB database", _AS_CSV),
    (rb"\0\x01\0\0Standard (?:Jet|ACE) DB", "an Access database", "In Access, export the table to Excel or CSV."),
    (
        rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\0\0",
        "a dBASE file (.dbf)",
        "Open it in Excel and save it as CSV.",
    ),
    (rb"\*\*COMPRESSED\*\*", "a SAS CPORT file", "In SAS, restore it with PROC CIMPORT and give the .sas7bdat file."),
    (rb"\0{12}\xc2\xea\x81\x63", "a SAS catalog of formats (.sas7bcat)", "Give the .sas7bdat file with the data."),
    (rb"\x1c\0{7}ENCRYPTED", "an SPSS file with a password", "Open it in SPSS, and save a copy without one."),
    (rb"BZh[1-9]1AY&SY", "packed with bzip2", _UNPACK + " If R saved it, export it from R with write.csv()."),
    (rb"\xfd7zXZ\0", "packed with xz", _UNPACK + " If R saved it, export it from R with write.csv()."),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar(?:\0|  \0)", "a tar archive", _UNPACK),
    (rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "a picture", "Give the file that the table came from."),
    (rb"\s*%PDF", "a PDF document", "Give the file that the table came from."),
    (rb"\s*\{\\rtf", "a rich text document (.rtf)", _COPY),
    (
        rb"(?i:\s*<(?:!doctype|html|table))",
        "a web page (HTML), whatever its name",
        "Open it in Excel and save it as .xlsx or CSV.",
    ),
    (rb"(?i:\s*<\?xml)", "XML", "If a spreadsheet opens it, save it there as .xlsx. If not, export it as CSV."),
    (rb'\s*\[?\s*\{\s*"', "JSON", _AS_CSV),
)

_ZIPPED_DOCUMENTS = (
    ("word/document.xml", "a Word document", _COPY),
    ("ppt/presentation.xml", "a PowerPoint presentation", _COPY),
    ("index/document.iwa", "an Apple Numbers or Pages document", "There, export the table to Excel or CSV."),
    ("meta-inf/manifest.xml", "an OpenDocument text or presentation", _COPY),
    ("xdata.json", "a jamovi file (.omv)", _AS_CSV),
    ("internal.sqlite", "a JASP file", _AS_CSV),
)


def refuse_unread(content: bytes) -> None:
    head = content[:HEAD_BYTES]
    for start, name, remedy in _FORMATS:
        if re.match(start, head, re.DOTALL):
            raise _refusal(name, remedy)


def refuse_zipped_document(part_names: Container[str]) -> None:
    for part, name, remedy in _ZIPPED_DOCUMENTS:
        if part in part_names:
            raise _refusal(name, remedy)


def _refusal(name: str, remedy: str) -> InputError:
    return InputError(f"The file is {name}, not a table that can be read here. {remedy}")
