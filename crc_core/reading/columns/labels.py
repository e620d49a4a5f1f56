"""Columns of names, such as treatments and strata, read through their distinct values."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crc_core.model import Floats, Integers
from crc_core.reading import arrow
from crc_core.reading.arrow import Mask
from crc_core.reading.findings import listed
from crc_core.reading.grid import Column
from crc_core.reading.spelling import name_key, tidy

MAX_SPELLINGS = 2_000


@dataclass(frozen=True, eq=False, repr=False)
class Labels:
    """The names in one or more columns. Spellings that differ in case or padding are one name."""

    columns: Sequence[Column]
    names: dict[str, str]
    """The commonest spelling, by `name_key`."""
    codes: list[Integers]
    """For each column, each row's index into `names`."""
    counts: list[Counter[str]]
    """For each column, the number of rows by key."""

    @property
    def totals(self) -> Counter[str]:
        return sum(self.counts, Counter())

    def masks(self, keys: Sequence[str]) -> list[Mask]:
        wanted = np.array([key in keys for key in self.names], bool)
        return [wanted[codes] for codes in self.codes]

    def place(self, *keys: str) -> str:
        return places(self.columns, self.masks(keys))

    def recoded(self, values: dict[str, float], otherwise: float = np.nan) -> list[Floats]:
        """For each column, the value of each row's key."""
        lookup = np.array([values.get(key, otherwise) for key in self.names], float)
        return [lookup[codes] for codes in self.codes]


def read_labels(columns: Sequence[Column]) -> Labels | None:
    """None if there are too many distinct values for the columns to hold names."""
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    found, counts = [], []
    for column in columns:
        texts, indexes = arrow.distinct(column.cells)
        if len(texts) > MAX_SPELLINGS:
            return None
        keys, count = [], Counter[str]()
        for text, rows in zip(texts.to_pylist(), np.bincount(indexes).tolist(), strict=True):
            keys.append(name_key(text))
            spellings[keys[-1]][tidy(text)] += rows
            count[keys[-1]] += rows
        found.append((keys, indexes))
        counts.append(count)
    names = {key: max(sorted(seen), key=seen.__getitem__) for key, seen in spellings.items()}
    position = {key: index for index, key in enumerate(names)}
    codes: list[Integers] = [np.array([position[key] for key in keys], np.int16)[indexes] for keys, indexes in found]
    return Labels(columns, names, codes, counts)


def places(columns: Sequence[Column], masks: Sequence[Mask]) -> str:
    return "; ".join(column.place(mask) for column, mask in zip(columns, masks, strict=True) if mask.any())


def titles(columns: Sequence[Column]) -> str:
    return listed([column.title for column in columns if column.name])
