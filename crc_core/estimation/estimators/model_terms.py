"""The columns of the outcome model, built for a few people at a time so that memory stays small."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from crc_core.errors import require
from crc_core.model import Floats, Integers, divide

if TYPE_CHECKING:
    import pandas as pd

MAX_TERMS = 300
_MOST_CATEGORIES = 30
_FEWEST_IN_A_CATEGORY = 5
_FURTHEST_SDS = 5
_ENTRIES_AT_ONCE = 2**17
_FEWEST_AT_ONCE = 4096


class _Number:
    """A standardised number. A missing one takes the mean, and has an indicator unless that is rare."""

    def __init__(self, values: Floats) -> None:
        missing = np.isnan(values)
        known = values[~missing] if missing.any() else values
        self._values = values
        self._varies = bool(len(known) and known.min() < known.max())
        self._marked = _FEWEST_IN_A_CATEGORY <= missing.sum() < len(values)
        self.count = self.counted = int(self._varies) + int(self._marked)
        if self._varies:
            # Dividing first keeps the squares of very large or very small units finite.
            self._unit = max(-known.min(), known.max())
            scaled = known / self._unit
            self._mean, self._sd = scaled.mean(), scaled.std()

    def fill(self, terms: Floats, rows: Integers) -> None:
        values = self._values[rows]
        missing = np.isnan(values)
        if self._varies:
            np.clip((values / self._unit - self._mean) / self._sd, -_FURTHEST_SDS, _FURTHEST_SDS, out=terms[0])
            terms[0, missing] = 0
        if self._marked:
            terms[-1] = missing


class _Category:
    """An indicator for each common category. There is no baseline, so the fit does not depend on their names."""

    def __init__(self, codes: Integers) -> None:
        sizes = np.bincount(codes.astype(np.intp) + 1)
        kept = (sizes >= _FEWEST_IN_A_CATEGORY) & (sizes < len(codes))
        if kept.sum() > _MOST_CATEGORIES:
            # Categories tied for the last place are kept or dropped together, so that their names do not matter.
            last = np.sort(sizes)[-_MOST_CATEGORIES]
            kept = sizes >= last if (sizes >= last).sum() <= 2 * _MOST_CATEGORIES else sizes > last
        self._codes, self._kept = codes, (np.flatnonzero(kept) - 1).astype(codes.dtype)
        self.count = len(self._kept)
        self.counted = min(self.count, _MOST_CATEGORIES)

    def fill(self, terms: Floats, rows: Integers) -> None:
        terms[:] = self._codes[rows] == self._kept[:, None]


def _encoded(covariate: "pd.Series[Any]") -> _Number | _Category:
    if covariate.dtype == "category":
        return _Category(covariate.cat.codes.to_numpy())
    return _Number(covariate.to_numpy(float))


class Terms:
    """The model's terms. Too many are refused here, before any is built."""

    def __init__(self, covariates: "pd.DataFrame") -> None:
        self._covariates = [_encoded(covariate) for _, covariate in covariates.items()]
        self.count = sum(covariate.count for covariate in self._covariates)
        counted = sum(covariate.counted for covariate in self._covariates)
        require(
            (
                counted <= MAX_TERMS,
                f"The covariates make {counted} model terms, and the limit is {MAX_TERMS}. "
                "Keep those that best predict the outcome.",
            )
        )

    def in_parts(self, rows: Integers) -> Iterator[tuple[slice, Floats]]:
        """Successive parts of `rows`, each with its people's terms in the shape (term, person)."""
        step = max(_ENTRIES_AT_ONCE // max(self.count, 1), _FEWEST_AT_ONCE)
        for start in range(0, len(rows), step):
            part = slice(start, start + step)
            terms, filled = np.empty((self.count, len(rows[part]))), 0
            for covariate in self._covariates:
                covariate.fill(terms[filled : filled + covariate.count], rows[part])
                filled += covariate.count
            yield part, terms

    def means(self, rows: Integers, block: Integers, block_count: int) -> Floats:
        """Shape (term, block), over the people in `rows`, whose blocks are `block`."""
        sums = np.zeros((self.count, block_count))
        for part, terms in self.in_parts(rows):
            sums += sums_by_block(terms, block[part], block_count)
        return divide(sums, np.bincount(block, minlength=block_count), 0.0)


def sums_by_block(terms: Floats, block: Integers, block_count: int) -> Floats:
    return np.array([np.bincount(block, term, block_count) for term in terms])
