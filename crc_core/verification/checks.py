"""A check recomputes some figures, and sets each beside a value that came from elsewhere."""

import csv
import io
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Figure:
    """A number must lie within `tolerance` of what is expected, and a text must equal it."""

    name: str
    source: str
    expected: float | str
    found: float | str | None
    tolerance: float = 0.0

    @property
    def share_of_tolerance(self) -> float:
        """How much of the tolerance the difference takes up. Infinite if nothing was found."""
        if self.found == self.expected:
            return 0.0
        if isinstance(self.expected, str) or self.found is None or isinstance(self.found, str) or not self.tolerance:
            return math.inf
        return math.inf if math.isnan(self.found) else abs(self.found - self.expected) / self.tolerance

    @property
    def passed(self) -> bool:
        return self.share_of_tolerance <= 1


@dataclass(frozen=True)
class CheckResult:
    name: str
    source: str
    figures: tuple[Figure, ...]
    error: str | None
    """Why the check could not be finished."""
    note: str

    @property
    def passed(self) -> bool:
        return self.error is None and all(figure.passed for figure in self.figures)


@dataclass(frozen=True)
class Check:
    name: str
    source: str
    figures: Callable[[], Iterable[Figure]]
    note: str = ""

    def run(self) -> CheckResult:
        """Any error is this check's failure, and the others still run."""
        figures: list[Figure] = []
        try:
            figures.extend(self.figures())
            error = None if figures else "It has no reference values."
        except Exception as fault:
            error = f"{type(fault).__name__}: {fault}"
        return CheckResult(self.name, self.source, tuple(figures), error, self.note)


def data_file(name: str) -> bytes:
    return (files(__package__) / "data" / name).read_bytes()


def rows_of(content: bytes) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))
