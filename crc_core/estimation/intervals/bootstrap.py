"""The paper's bootstrap: resample everyone seen in either stream, and recompute the table."""

import numpy as np

from crc_core.model import Floats, Integers, Records, Table

LARGE_CELL = 200
EXTREMES = 20


class Bootstrap:
    """Resamples one study.

    In a cell of more than `large_cell` people, the `EXTREMES` outcomes furthest from the mean are resampled
    one by one, and the sum over the rest is drawn from a shifted gamma with that sum's first three moments.
    """

    def __init__(self, people: Records, table: Table, large_cell: float = LARGE_CELL) -> None:
        self._table = table
        self._parts: list[tuple[int, _Exact | _Bulk]] = []
        has_outcome = ~np.isnan(people.outcome)
        cells = people.cell(table.treatment_count)[has_outcome]
        by_cell = people.outcome[has_outcome][np.argsort(cells.astype(np.uint16), kind="stable")]
        for cell, unsorted in enumerate(np.split(by_cell, table.observed.cumsum().astype(np.intp)[:-1])):
            # Sorted, so that the result does not depend on the order of the rows.
            values = np.sort(unsorted)
            if len(values) > large_cell:
                low = _extremes_at_low_end(values)
                high = len(values) - (EXTREMES - low)
                self._parts.append((cell, _Bulk(values[low:high])))
                values = np.concatenate([values[:low], values[high:]])
            if len(values):
                self._parts.append((cell, _Exact(values)))
        missing = table.missing
        self._missing_cells = np.flatnonzero(missing)
        self._sizes = np.array([part.size for _, part in self._parts] + list(missing.flat[self._missing_cells]))

    @property
    def work_per_resample(self) -> int:
        return sum(part.size if isinstance(part, _Exact) else 10 for _, part in self._parts)

    def tables(self, resamples: int, rng: np.random.Generator) -> Table:
        shape = self._table.people.shape
        counts = rng.multinomial(int(self._sizes.sum()), self._sizes / self._sizes.sum(), resamples).T
        by_cell = np.zeros((3, self._table.people.size, resamples))
        for (cell, part), drawn in zip(self._parts, counts, strict=False):
            by_cell[0, cell] += drawn
            by_cell[1, cell] += part.sums(drawn, rng)
        by_cell[2, self._missing_cells] = counts[len(self._parts) :]
        observed, total, missing = (np.asfortranarray(sums.T.reshape(resamples, *shape)) for sums in by_cell)
        missing[:, :, -1, -1] = self._table.people[:, -1, -1]
        return Table(self._table.kind, observed + missing, observed, total)


class _Exact:
    def __init__(self, values: Floats) -> None:
        self.size = len(values)
        self._values = values

    def sums(self, counts: Integers, rng: np.random.Generator) -> Floats:
        ends = counts.cumsum()
        # One spare pick keeps every start a valid index.
        picked = self._values.take(rng.integers(self.size, size=ends[-1] + 1, dtype=np.uint32))
        picked[-1] = 0
        return np.where(counts > 0, np.add.reduceat(picked, ends - counts), 0.0)


class _Bulk:
    def __init__(self, values: Floats) -> None:
        self.size = len(values)
        self._mean, self._sd = values.mean(), values.std()
        standardised = (values - self._mean) / (self._sd or 1.0)
        self._skew = float((standardised * standardised * standardised).mean())

    def sums(self, counts: Integers, rng: np.random.Generator) -> Floats:
        skew = np.copysign(max(abs(self._skew), 1e-3), self._skew)
        shape = 4 * counts / skew**2
        return counts * self._mean + self._sd * skew / 2 * (rng.standard_gamma(shape) - shape)


def _extremes_at_low_end(values: Floats) -> int:
    distances = np.abs(np.concatenate([values[:EXTREMES], values[-EXTREMES:]]) - values.mean())
    return int((np.argsort(-distances, kind="stable")[:EXTREMES] < EXTREMES).sum())
