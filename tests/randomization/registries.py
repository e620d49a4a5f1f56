"""Registries to draw from, and lists read back with the standard library."""

import csv
import io
from collections import Counter


def as_csv(header, rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([header, *rows])
    return text.getvalue().encode()


def registry(size=200, choices=("A", "A", "B", "B", ""), sites=("North", "South", "South")):
    rows = [(f"P{n:03}", choices[n % len(choices)], sites[n % len(sites)]) for n in range(1, size + 1)]
    return as_csv(("id", "stream1", "site"), rows)


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def drawn(result):
    return {row["id"]: row["stream2"] for row in rows_of(result.study_file) if row["stream2"]}


def tally(result, *columns):
    return Counter(tuple(row[column] for column in columns) for row in rows_of(result.study_file))


def with_outcomes(content):
    rows = rows_of(content)
    for number, row in enumerate(rows):
        row["outcome"] = number % 2 if row["stream1"] or row["stream2"] else ""
    return as_csv(list(rows[0]), [list(row.values()) for row in rows])


def codes(result):
    return {note.code for note in result.notes}
