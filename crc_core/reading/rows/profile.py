"""What a column's cells are usually like, judged from a sample of the rows."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from crc_core.reading.spelling import MISSING, is_summary

USUAL_SHARE = 2 / 3
MOST_ID_SHAPES = 4
_MISSING = re.compile(MISSING, re.IGNORECASE)
_NUMBER = re.compile(r"[-+−<>]?[\d.,' ]*\d(?:e[-+]?\d+)? ?%?", re.IGNORECASE)


def is_empty(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def shape(text: str) -> str:
    """The pattern of letters and digits: both P-017 and Q-9 give "a-0"."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", text))


def _rough_size(text: str) -> float:
    found = re.match(r"\d{1,3}(?:[.,' ]\d{3})+(?=[.,]|$)|\d{1,30}", text)
    return float(re.sub(r"\D", "", found[0])) if found else 0.0


class Profile:
    """A column's value counts. It has no repr, so that its values cannot reach a log."""

    def __init__(self, sample: Sequence[str]) -> None:
        self._times = Counter({text: times for text, times in Counter(sample).items() if not is_empty(text)})
        self._filled = self._times.total()

    @cached_property
    def is_numeric(self) -> bool:
        return self._is_usual(sum(times for text, times in self._times.items() if is_number(text)))

    @cached_property
    def _is_categorical(self) -> bool:
        return self._is_usual(sum(times for times in self._times.values() if times > 1))

    @cached_property
    def id_shapes(self) -> frozenset[str]:
        """The shapes of ids that follow a scheme. Empty for names, initials and random strings."""
        shapes = Counter(shape(text) for text in self._times.elements())
        numbered = {each: times for each, times in shapes.items() if "0" in each and times > 2}
        rare = sum("0" in each for each in shapes) - len(numbered)
        follows_a_scheme = len(numbered) + rare / 3 <= MOST_ID_SHAPES and self._is_usual(sum(numbered.values()))
        return frozenset(numbered if follows_a_scheme else ())

    def fits_as_id(self, text: str) -> bool | None:
        """Whether the text looks like the other ids. None if it is empty, or the ids share no pattern."""
        if is_empty(text):
            return None
        if self.id_shapes:
            return shape(text) in self.id_shapes or is_number(text)
        return len(text) == self._id_length if self._id_length else None

    def is_strange_id(self, text: str) -> bool:
        """True for words in a column of coded ids. A variant such as 17b does not count."""
        is_wordy = is_summary(text) or not re.search(r"\d", text) or re.search(r'a a|"', shape(text))
        return bool(is_wordy) and self.fits_as_id(text) is False

    @cached_property
    def _id_length(self) -> int:
        """The common length of ids that are random codes, or 0."""
        codes = [text for text in self._times if " " not in text]
        length, times = max(Counter(map(len, codes)).items(), key=lambda item: item[1], default=(0, 0))
        is_coded = any(re.search(r"\d", text) for text in codes) and times >= max(3, 0.9 * self._filled)
        return length if is_coded else 0

    def times(self, text: str) -> int:
        return self._times[text]

    def fits(self, text: str) -> bool | None:
        """Whether a cell is of this column's kind. None if it is empty, or the column has no one kind."""
        if is_empty(text):
            return None
        if self.is_numeric:
            return is_number(text)
        return self._times[text] > 1 if self._is_categorical else None

    def is_far_above_the_rest(self, text: str) -> bool:
        """True if the value is large enough to be a column total. A cheap test on the sample."""
        size = _rough_size(text)
        larger = sum(times for other, times in self._times.items() if other != text and 2 * _rough_size(other) > size)
        return larger <= self._filled / 20

    def _is_usual(self, cells: int) -> bool:
        return cells > 2 and cells >= USUAL_SHARE * self._filled
