"""Random studies, written in random dialects, read back person for person."""

import csv
import gzip
import random

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from crc_core.reading import read_study
from crc_core.support.spreadsheet_text import protect
from tests.reading.samples import text
from tests.reading.writers import parquet, zipped

NAMES = ("A", "Placebo", "Drug 10 mg", "=1+1", ">65", "Спутник", 'say "x"', "a;b|c", "1,5 mg", "Zinc")
HEADERS = (
    ("id", "stream1", "stream2", "outcome"),
    ("Record ID", "Stream 1", "STREAM_2", "Response"),
    ("patient_id", "T1", "T2", "Y"),
)
PAIRS = (("0", "1"), ("0.0", "1.0"), ("no", "Yes"), ("FALSE", "TRUE"), ("Unchecked", "Checked"))
NOTATIONS = ((".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "'"))

DIALECTS = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
)


def random_people(draw, names, binary):
    """(group, arm, outcome), with K for not in that stream. Every cell has someone."""
    count = len(names)
    cells = [(group, arm) for group in range(count + 1) for arm in range(count + 1)]
    people = []
    for group, arm in cells * 2 + draw.choices(cells, k=draw.randrange(40)):
        outcome = draw.randrange(2) if binary else draw.randrange(-500_000, 5_000_000) / 100
        people.append((group, arm, None if group == arm == count or draw.random() < 0.1 else outcome))
    draw.shuffle(people)
    return people


@pytest.mark.usefixtures("same_process")
@settings(max_examples=400, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(
    seed=st.integers(0, 2**32),
    names=st.lists(st.sampled_from(NAMES), min_size=2, max_size=4, unique=True),
    binary=st.booleans(),
    dialect=DIALECTS,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]),
    is_parquet=st.booleans(),
    packing=st.lists(st.sampled_from([gzip.compress, lambda content: zipped({"a/study": content})]), max_size=2),
    title=st.booleans(),
    trailing=st.integers(0, 2),
    forms=st.sets(st.sampled_from(["counts", "total", "second header", "percent", "events", "float ids"])),
)
def test_any_study_in_any_dialect(seed, names, binary, dialect, encoding, is_parquet, packing, title, trailing, forms):
    draw = random.Random(seed)
    names = sorted(names, key=str.casefold)
    people = random_people(draw, names, binary)
    pair, (decimal, thousands) = draw.choice(PAIRS), draw.choice(NOTATIONS)
    blank, padding = draw.choice(["", "NA", "."]), draw.choice(["", " "])

    def treatment(index):
        return protect(draw.choice([str, str.upper])(names[index])) if index < len(names) else blank

    def outcome(value):
        if value is None:
            return draw.choice(["", "NA", "#N/A", "UNK"])
        if binary:
            return draw.choice([["SD", "PD"], ["CR", "PR"]][value]) if grouped else pair[value]
        return f"{value:,.2f}".translate({44: thousands, 46: decimal}) + "%" * ("percent" in forms)

    grouped = binary and "events" in forms
    counts = [draw.randrange(1, 5) if "counts" in forms else 1 for _ in people]
    width = 4 + ("counts" in forms)
    order = draw.sample(range(width), width)

    def written(cells):
        return [padding + cells[index] + padding for index in order] + [""] * trailing

    header = written([*draw.choice(HEADERS), "Anzahl"])
    rows, cells = [], set()
    if "second header" in forms:
        rows.append(written(["Who is it?", "First choice", "Drawn arm", "How it went", "How many"]))
    for number, (group, arm, value) in enumerate(people):
        own_id = f"{number}{decimal}0" if "float ids" in forms else f"{number:04}"
        cells.add(cell := outcome(value))
        rows.append(written([own_id, treatment(group), treatment(arm), cell, str(counts[number])]))
        if draw.random() < 0.03:
            rows.append(draw.choice([[], [""] * 4]))
    if "total" in forms:
        rows.append(written([draw.choice(["Total", "Итого", "Kokku"]), "", "", "", str(sum(counts))]))
    content = text([], ["A study; final, v2"], **dialect) if title else ""
    content = (content + text(rows, header, **dialect)).encode(encoding)
    if is_parquet:
        columns = {header[index]: [row[index] if index < len(row) else None for row in rows] for index in range(width)}
        content = parquet(columns, row_group_size=draw.choice([7, 1000]))
    for pack in packing:
        content = pack(content)

    options = {"count": "Anzahl"} if "counts" in forms else {}
    options |= {"odd_rows": "skip"} if forms & {"total", "second header"} else {}
    options |= {"event": sorted(cells & {"CR", "PR"}), "outcome_type": "binary"} if grouped else {}
    study = read_study(content, encoding="cp1251", **options)
    people = [person for person, count in zip(people, counts, strict=True) for _ in range(count)]
    groups, arms, values = zip(*people, strict=True)
    assert [name.casefold() for name in study.treatments] == [name.casefold() for name in names]
    assert study.population == len(people)
    assert study.table.binary == binary
    assert (tuple(study.people.group), tuple(study.people.arm)) == (groups, arms)
    np.testing.assert_array_equal(study.people.outcome, np.array(values, float))
