"""A column as numbers: plain ones, percentages and dates, and the codes for a missing one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crc_core.model import Floats
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask, Texts
from crc_core.reading.columns.dates import DATE, read_dates
from crc_core.reading.columns.labels import MAX_SPELLINGS, places, read_labels, titles
from crc_core.reading.columns.notation import parse_numbers, plain_numbers
from crc_core.reading.findings import Answer, Findings, quoted, quoted_list
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.spelling import MISSING, literal, may_mean_missing, tidy

LARGEST = 1e100
"""Beyond this, sums of squares overflow."""
MAX_CODES = 5
"""More different texts than this are not codes for a missing value."""
UNLIKE = 20
"""Medians that differ by this factor are nearer to 100 apart than to equal."""
_NUMERIC_CODE = re.compile(r"[-+]?\d+([.,]\d+)?")
WITH_PLUS = r"\d[\d.,]* ?[+＋]"
"""How textbooks and R print a censored time."""
CENSORED_TIME = rf"{WITH_PLUS}|\d[\d.,]* ?\*|(?:>=?|≥) ?\d[\d.,]*"
"""In a column that is known to hold times, these can mean nothing else."""


@dataclass(frozen=True, eq=False, repr=False)
class Numbers:
    """A column's rows: each is a number, or missing, or other text."""

    values: Floats
    """45.5% is 45.5, and a date is its days since 1970."""
    missing: Mask
    has_unit: Mask
    """The percentages, or the dates."""
    are_dates: bool = False

    @property
    def is_text(self) -> Mask:
        return np.isnan(self.values) & ~self.missing

    def filled_with(self, present: Floats) -> Floats:
        """Put values in the rows that are not missing, and NaN in the rest."""
        values = np.full(len(self.missing), np.nan)
        values[~self.missing] = present
        return values


def read_numbers(column: Column, options: Options, findings: Findings) -> Numbers:
    codes = [tidy(code) for code in options.get("missing", ())]
    numbers = _read_plain(column, codes) or _read_any(column, codes, options, findings)
    values, missing = numbers.values, numbers.missing
    values[np.abs(values) > LARGEST] = np.nan
    if numeric_codes := [float(code.replace(",", ".")) for code in codes if _NUMERIC_CODE.fullmatch(code)]:
        missing |= np.isin(values, numeric_codes) & ~(numbers.has_unit & numbers.are_dates)
        values[missing] = np.nan
    return numbers


def is_missing(texts: Texts, codes: Sequence[str]) -> Mask:
    return arrow.matches(texts, "|".join([MISSING, *(f"'?{literal(tidy(code))}" for code in codes)]))


def _read_plain(column: Column, codes: list[str]) -> Numbers | None:
    """Fast path for a column of plain numbers and blanks. None if the column needs the full parser."""
    if column.stored is not None or any(code[-1:].isdigit() and not _NUMERIC_CODE.fullmatch(code) for code in codes):
        return None
    cells = column.cells
    filled = arrow.ends_in_digit(cells)
    plain = plain_numbers(column.only(filled).cells, comma_separated=column.comma_separated)
    if plain is None:
        return None
    words = np.flatnonzero(~filled & (arrow.lengths(cells) > 0))
    if len(words) and not is_missing(arrow.take(cells, words).unique(), codes).all():
        return None
    values = np.full(len(cells), np.nan)
    values[filled] = plain
    return Numbers(values, ~filled, np.zeros(len(cells), bool))


def _read_any(column: Column, codes: list[str], options: Options, findings: Findings) -> Numbers:
    texts, indexes = arrow.distinct(column.cells)
    missing = is_missing(texts, codes)
    written = ~missing
    if column.stored is not None:
        written &= np.bincount(indexes[np.isnan(column.stored)], minlength=len(texts)) > 0
    has_sign = arrow.holding(texts, "%") & written
    bare = arrow.replaced(texts, r"[\s\pZ]*%$|^%", "") if has_sign.any() else texts
    parsed = parse_numbers(bare, written, indexes, column, options, findings)
    values, has_unit = parsed[indexes], (has_sign & ~np.isnan(parsed))[indexes]
    if column.stored is not None:
        values = np.where(np.isnan(column.stored), values, column.stored)

    dates = arrow.matching(texts, DATE, written & np.isnan(parsed))
    # A stray date among numbers is text, and so is a stray number among dates.
    are_dates = bool(dates.any() and dates[indexes].sum() > (~np.isnan(values) & ~missing[indexes]).sum())
    if are_dates:
        values = read_dates(texts, dates, column.title, options, findings)[indexes]
        has_unit = ~np.isnan(values)
    values[missing[indexes]] = np.nan
    return Numbers(values, missing[indexes], has_unit, are_dates)


def distinct_numbers(values: Floats) -> Floats:
    """In order, without NaN. Asking for counts makes NumPy sort, which is far quicker than its hashing."""
    return np.unique(values[~np.isnan(values)], return_counts=True)[0]


def as_categories(column: Column, numbers: Numbers) -> Column:
    """The rows that are not missing, with each number spelt one way: 1, 1.0 and 1,00 are one category."""
    values, present = numbers.values[~numbers.missing], column.only(~numbers.missing)
    texts, indexes = arrow.distinct(present.cells)
    if len(texts) > MAX_SPELLINGS:
        return present
    value_of_text = np.empty(len(texts))
    value_of_text[indexes] = values
    spelt = [
        text
        if np.isnan(value) or value in column.value_labels or numbers.are_dates or text.endswith("%")
        else f"{value + 0.0:.15g}"
        for text, value in zip(texts.to_pylist(), value_of_text.tolist(), strict=True)
    ]
    return replace(present, cells=arrow.take(arrow.texts(spelt), indexes))


def ask_about_text(findings: Findings, column_places: str, texts: list[str], expected: str, *more: Answer) -> None:
    """Ask whether text found among the values is a missing-value code."""
    text = f"Among {expected} there is {quoted_list(texts)} ({column_places})."
    if any(re.match(r"[<>≤≥]", value) for value in texts):
        text += " A value beyond a limit of detection is not missing: replace it with a number."
    text += " Correct the file, unless this means that the value is missing."
    remedy = f"If it does, give {typed_flags(missing=texts[:5])}."
    remedy += "".join(f" {answer.label}: give {typed_flags(**answer.options)}." for answer in more)
    answer = Answer("It means missing", {"missing": texts}, likely=all(map(may_mean_missing, texts)))
    findings.ask("missing", text, remedy, answer, *more)


def report_text(columns: Sequence[Column], findings: Findings, *, censoring: str | None = WITH_PLUS) -> None:
    """Report text found in numeric columns. `columns` holds only the text cells, and `censoring` is a pattern."""
    marked = [arrow.matches(column.cells, censoring) for column in columns] if censoring else []
    if any(mask.any() for mask in marked):
        _report_censoring_marks(columns, marked, findings)
        return
    labels = read_labels(columns)
    where = places(columns, [np.ones(len(column.rows), bool) for column in columns])
    if labels is None or len(labels.names) > MAX_CODES:
        example = next(column.cells[0].as_py() for column in columns if len(column.rows))
        findings.fault(
            f"There is text such as {quoted(example)} where numbers are expected ({where}). "
            "Write plain numbers, without units, or choose another column."
        )
    else:
        ask_about_text(findings, where, list(labels.names.values()), "the numbers")


def _report_censoring_marks(columns: Sequence[Column], marked: Sequence[Mask], findings: Findings) -> None:
    """Neither deleting the marks nor calling them missing is offered: both would lose the censoring."""
    example = next(
        column.only(mask).cells[0].as_py() for column, mask in zip(columns, marked, strict=True) if any(mask)
    )
    findings.fault(
        f"There are values such as {quoted(example)} ({places(columns, marked)}). A time marked like this is "
        "censored: follow-up ended then, without the event. Do not just delete the marks. Add a status column with 0 "
        "for each marked time and 1 for the others, then remove the marks, and analyse it as a time to event "
        "(--time for the times, --outcome for the status, and --event=1). If these are not times and the mark means "
        "“or more”, write the number that each stands for."
    )


def read_variable(columns: Sequence[Column], options: Options, findings: Findings) -> list[Numbers]:
    """Read the columns that hold one variable, one for each file that has it."""
    numbers = [read_numbers(column, options, findings) for column in columns]
    with_unit = [found.has_unit & ~found.missing for found in numbers]
    if not any(mask.any() for mask in with_unit):
        return numbers
    # Zero is the same on either scale.
    plain = [~found.has_unit & (np.abs(found.values) > 0) for found in numbers]
    if any(found.are_dates for found in numbers):
        if any(not found.are_dates and not np.isnan(found.values).all() for found in numbers):
            findings.fault(f"One file has dates and the other numbers, in {titles(columns)}. Write them one way.")
        findings.inform("dates_read", f"The dates in {titles(columns)} were read as days since 1 January 1970.")
        return numbers
    findings.inform("percentages_read", f"The percentages in {titles(columns)} were read as points: 45% is 45.")
    if not any(mask.any() for mask in plain):
        return numbers
    if "percent" not in options:
        findings.ask(
            "percent",
            f"Some numbers have a percent sign ({places(columns, with_unit)}), and some have none "
            f"({places(columns, plain)}). What do those without it mean?",
            "Give --percent=points if 45 means 45%, or --percent=fractions if 0.45 does.",
            Answer("45 means 45%", {"percent": "points"}),
            Answer("0.45 means 45%", {"percent": "fractions"}),
        )
    if "percent" in options:
        _warn_of_unlike_scales(columns, numbers, with_unit, plain, options["percent"], findings)
    if options.get("percent") != "fractions":
        return numbers
    # Round away floating-point error, so that 0.07 and 7% are equal.
    return [
        replace(found, values=np.where(mask, (100 * found.values).round(10), found.values))
        for found, mask in zip(numbers, plain, strict=True)
    ]


def _warn_of_unlike_scales(
    columns: Sequence[Column],
    numbers: list[Numbers],
    signed: list[Mask],
    plain: list[Mask],
    choice: str,
    findings: Findings,
) -> None:
    """Warn if the other reading of the numbers without a percent sign would fit those with one far better."""
    values = np.abs(np.concatenate([found.values for found in numbers]))
    usual, bare = (float(np.median(values[np.concatenate(masks)])) for masks in (signed, plain))
    read = 100 * bare if choice == "fractions" else bare
    if usual and (read > UNLIKE * usual if choice == "fractions" else UNLIKE * read < usual):
        findings.warn(
            "percent_scales_differ",
            f"The numbers without a percent sign ({places(columns, plain)}) were read as {choice}, which puts their "
            f"median at {read:,.4g}% against {usual:,.4g}% for the others. Check what they mean.",
        )
