import pytest

from crc_core.reading import read_study
from crc_core.reading.cell_counts import CELL_NAMES
from tests.reading.samples import assert_clean, file, refusal

COUNTS = (1, 0, 2, 1, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1, 1, 0, 2)
LONG = list(zip(CELL_NAMES, COUNTS, strict=True))


def long(rows):
    return file(rows, ("cell", "count"))


@pytest.mark.parametrize(
    "content",
    [
        long(LONG),
        file([(f"{count}.0", name.upper(), "x") for name, count in LONG[::-1]], ("Count", "Cell", "Meaning")),
        file([COUNTS], CELL_NAMES),
        b"Table 1\n" + file([COUNTS[::-1]], CELL_NAMES[::-1], separator=";"),
    ],
)
def test_counts_give_the_table_of_the_people_they_count(content):
    assert_clean(read_study(content))
    assert_clean(read_study(content, population=12))


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (long(LONG[:-1]), {}, "no count for n17"),
        (long([*LONG, ("n3", 4)]), {}, "more than one count for n3"),
        (long([*LONG, ("n18", 4)]), {}, "also has “n18”"),
        (long([("n1", ""), *LONG[1:]]), {}, "no number in column “count”, row 2"),
        (long([("n1", -3), *LONG[1:]]), {}, "n1 is -3"),
        (long([("n1", 2.5), *LONG[1:]]), {}, "n1 is 2.5"),
        (file([COUNTS, COUNTS], CELL_NAMES), {}, "more than one row"),
        (long(LONG), {"population": 99}, "add up to 12"),
        (long(LONG), {"event": "0", "strata": "site"}, "event and strata cannot be used"),
    ],
)
def test_bad_counts_are_named(content, options, expected):
    assert expected in refusal(content, **options)
