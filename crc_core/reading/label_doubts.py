"""When a label may not be a treatment of its own, and the question to ask about it."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from difflib import SequenceMatcher

from crc_core.reading.options import typed_flags
from crc_core.reading.questions import Answer, Question
from crc_core.reading.spelling import is_not_available
from crc_core.reading.wording import quoted

MAY_MEAN_NOBODY = re.compile(r"0|none|no|false|nil|[-–—_]+")
"""Fair names for a treatment, and also common ways to write "not in this stream"."""
HARDLY_A_TREATMENT = re.compile(
    r"unk|unknown|missing|\?+|-9+|999+|n\.a\.?|#[a-z/0]+[!?]|not (?:in|sampled|randomi|selected|appl|enrol).*"
)
MAY_BE_A_BLANK = "may mean that a person is not in that stream"
RARE_ROWS = 3
RARE_RATIO = 10
_CYRILLIC_LOOKALIKES = str.maketrans("авекмнорстх", "abekmhopctx")


def may_be_a_blank(key: str) -> bool:
    return bool(is_not_available(key) or MAY_MEAN_NOBODY.fullmatch(key) or HARDLY_A_TREATMENT.fullmatch(key))


@dataclass(frozen=True)
class Doubts:
    """`counts` and `has_blanks` have an entry for each stream. Labels are known by their `name_key`."""

    counts: list[Counter[str]]
    has_blanks: list[bool]
    spelling: dict[str, str]
    members_only: bool

    def about(self, key: str) -> str | None:
        """Why this label may not be a treatment of its own."""
        totals = sum(self.counts, Counter())
        if HARDLY_A_TREATMENT.fullmatch(key) or self._marks_nobody(key) or self._marks_the_unsampled(key):
            return MAY_BE_A_BLANK
        if len(totals) <= 2:
            return None
        for other, rows in totals.most_common():
            if (rows, other) > (totals[key], key) and misspelt(key, other, rare=rows >= RARE_RATIO * totals[key]):
                return f"looks like a misspelling of {quoted(self.spelling[other])}"
        if totals[key] <= RARE_ROWS and max(totals.values()) >= RARE_RATIO * totals[key]:
            return "is so rare that it may be a typing error"
        if len(self.counts) == 2 and self.counts[1] and key not in self.counts[1]:
            return "is in Stream 1 only, and cannot be estimated with nobody randomized to it"
        return None

    def _marks_nobody(self, key: str) -> bool:
        """A column that has blanks needs no other mark. Being randomized to a label also shows it is real."""
        if not MAY_MEAN_NOBODY.fullmatch(key):
            return False
        if (self.members_only or any(self.has_blanks)) and len(sum(self.counts, Counter())) == 2:
            return False
        deciding = max(index for index, count in enumerate(self.counts) if key in count)
        return not self.has_blanks[deciding]

    def _marks_the_unsampled(self, key: str) -> bool:
        """Stream 2 is a sample. If its column has no blanks, some third label may stand for the rest."""
        if self.members_only or len(self.counts) < 2 or self.has_blanks[1] or len(self.counts[1]) <= 2:
            return False
        return 2 * self.counts[1][key] > self.counts[1].total() or key in ("9", "99", "-1")


def _bare(key: str) -> str:
    """Without accents, spaces, leading zeros and punctuation that carries no meaning."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", key) if not unicodedata.combining(c))
    letters = re.sub(r"(?<![\d.,])0+(?=\d)", "", letters.translate(_CYRILLIC_LOOKALIKES))
    return re.sub(r"[\s_'\"`’]|(?<=[^\W\d])-(?=\w)|[.,;](?!\d)", "", letters)


def misspelt(key: str, other: str, *, rare: bool) -> bool:
    """Drug A and Drug C, or 10 mg and 20 mg, differ on purpose. Plcebo and Placebo do not."""
    if _bare(key) == _bare(other):
        return True
    marks = r"\d+|[^\w\s]|\b\w{1,3}\b"
    if not rare or re.findall(marks, key) != re.findall(marks, other):
        return False
    return SequenceMatcher(None, key[:100], other[:100]).ratio() >= 0.8


def label_question(name: str, doubt: str, place: str, others: list[str]) -> Question:
    nearest = sorted(others, key=lambda other: -SequenceMatcher(None, name[:100], other[:100]).ratio())
    answers = [
        Answer("Not in that stream", {"not_in_stream": [name]}),
        Answer("A treatment of its own", {"keep": [name]}),
    ]
    remedy = (
        f"Give {typed_flags(not_in_stream=[name])} if it means not in that stream, "
        f"or {typed_flags(keep=[name])} if it is a treatment."
    )
    if nearest and doubt != MAY_BE_A_BLANK:
        answers = [Answer(f"The same as {other}", {"merge": {name: other}}) for other in nearest] + answers
        remedy += f" To read it as another treatment, give for example {typed_flags(merge={name: nearest[0]})}."
    return Question("keep", f"{quoted(name)} {doubt} ({place}). What does it stand for?", remedy, tuple(answers))
