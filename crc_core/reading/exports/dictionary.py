"""A REDCap data dictionary, as the `names` option."""

import html
import re
from collections.abc import Iterator

from crc_core.errors import InputError
from crc_core.reading.findings import quoted
from crc_core.reading.formats.files import File, read_grid
from crc_core.reading.spelling import header_key

# By `header_key`: as REDCap's page downloads them, and as its API does.
_HEADERS = (
    ("variablefieldname", "fieldname"),
    ("fieldtype",),
    ("fieldlabel",),
    ("choicescalculationsorsliderlabels", "selectchoicesorcalculations"),
)
_FIXED_CHOICES = {"yesno": "1, Yes | 0, No", "truefalse": "1, True | 0, False"}
_BREAK = re.compile(r"</?(?:br|p|div|li|tr|td|h\d)\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"</?[a-z][a-z\d]*(?:\s+[\w-]+\s*=[^<>]*)?\s*/?>", re.IGNORECASE)
"""Narrow enough to spare a label such as “<LLN or >ULN”."""


def read_dictionary(file: File) -> dict[str, str]:
    """The name of each "COLUMN" and "COLUMN:CODE". Raises `InputError` for any other kind of file."""
    names: dict[str, str] = {}
    for column, kind, label, choices in _fields(file):
        names |= _field_names(column, kind, label, choices)
    return {key: name for key, name in names.items() if name}


def read_choices(file: File) -> dict[str, dict[str, str]]:
    """The label of each code, for the fields that take one of several answers: only those can stratify."""
    return {column: choices for column, kind, _, choices in _fields(file) if choices and kind != "checkbox"}


def _fields(file: File) -> Iterator[tuple[str, str, str, dict[str, str]]]:
    """Each field's name, type, label and choices."""
    try:
        grid = read_grid(file)
    except InputError as error:
        raise InputError(*(f"Data dictionary: {problem}" for problem in error.problems)) from None
    columns = []
    for keys in _HEADERS:
        header = next((header for header in grid.headers if header_key(header) in keys), None)
        if header is None:
            raise InputError(
                f"{quoted(grid.file.name)} is not a REDCap data dictionary, which has the columns “Variable / Field "
                "Name”, “Field Type”, “Field Label” and “Choices, Calculations, OR Slider Labels”. Download it from "
                "the project's Data Dictionary page."
            )
        columns.append(grid.column(header).cells.to_pylist())
    for column, typed, label, written in zip(*columns, strict=True):
        kind = typed.lower()
        listed = written if kind in ("radio", "dropdown", "checkbox") else _FIXED_CHOICES.get(kind, "")
        parts = (choice.partition(",") for choice in listed.split("|"))
        yield column, kind, _plain(label), {code.strip(): _plain(name) for code, comma, name in parts if comma}


def _field_names(column: str, kind: str, label: str, choices: dict[str, str]) -> dict[str, str]:
    if kind != "checkbox":
        return {column: label} | {f"{column}:{code}": name for code, name in choices.items()}
    names: dict[str, str] = {}
    for code, name in choices.items():
        # Each box is exported as a column of its own.
        box = f"{column}___{re.sub(r'[^a-z0-9]', '_', code.lower())}"
        names |= {box: f"{label.rstrip(':')}: {name}" if label else name, f"{box}:1": "Yes", f"{box}:0": "No"}
    return names


def _plain(label: str) -> str:
    return " ".join(html.unescape(_TAG.sub("", _BREAK.sub(" ", label))).split())
