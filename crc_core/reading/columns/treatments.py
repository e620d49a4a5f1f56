"""Read the treatment columns, and ask about each label that may not be a treatment of its own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from crc_core.model import MAX_TREATMENTS, Floats, name_order
from crc_core.reading.columns.labels import Labels, read_labels, titles
from crc_core.reading.columns.names import code_names
from crc_core.reading.findings import Answer, Findings, quoted, quoted_list
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.spelling import is_known_name, is_not_available, name_key, tidy

MAX_LABELS = 3 * MAX_TREATMENTS
"""Up to this many labels, the excess may be typing errors to ask about."""

MAY_MEAN_NOBODY = re.compile(r"0|none|no|false|nil|[-–—_]+")
"""Labels that may name a treatment, but often mean "not in this stream"."""
HARDLY_A_TREATMENT = re.compile(
    r"unk|unknown|missing|\?+|-9+|999+|n\.a\.?|#[a-z/0]+[!?]|not (?:in|sampled|randomi|selected|appl|enrol).*"
)
MAY_BE_A_BLANK = "may mean that a person is not in that stream"
MISSPELLING = "looks like a misspelling of {}"
RARE_ROWS = 3
RARE_RATIO = 10
_CYRILLIC_LOOKALIKES = str.maketrans("авекмнорстх", "abekmhopctx")


@dataclass(frozen=True, eq=False, repr=False)
class Treatments:
    names: tuple[str, ...]
    codes: list[Floats]
    """For each column, each row's index into `names`, or NaN for not in that stream."""
    index: dict[str, float]
    """The same index by `name_key`, with merged labels."""
    settled: bool
    """False while a question about a label is open, so stream membership is not yet known."""


def read_treatments(
    columns: Sequence[Column], options: Options, findings: Findings, *, members_only: bool = False
) -> Treatments | None:
    """Read Stream 1 and Stream 2, in that order, or a registry's Stream 1 alone. None if they hold no names.

    `members_only` says that the layout has its own way to show who is in a stream, and needs no blanks.
    """
    labels = read_labels(columns)
    if labels is None or len(labels.names) > MAX_LABELS:
        findings.fault(
            f"There are too many different values in {titles(columns)} for them to be treatments: "
            f"the limit is {MAX_TREATMENTS}. Check that these are the right columns."
        )
        return None
    keep = set(map(name_key, options.get("keep", ()))) - {""}
    absent = set(map(name_key, options.get("not_in_stream", ())))
    absent |= {key for key in labels.names if is_not_available(key)} - keep
    merges = {name_key(old): tidy(new) for old, new in options.get("merge", {}).items()}
    spelling = {name_key(new): new for new in merges.values()} | labels.names
    target = {key: _merged(key, merges) for key in [*labels.names, *merges] if key not in absent}
    target = {key: new for key, new in target.items() if new and new not in absent}

    counts = [Counter[str]() for _ in columns]
    for count, written in zip(counts, labels.counts, strict=True):
        for key in written.keys() & target.keys():
            count[target[key]] += written[key]
    keys = sorted(sum(counts, Counter()), key=lambda key: name_order(spelling[key]))
    has_blanks = _has_blanks(labels, [key for key in labels.names if key not in target])

    problems_before = len(findings.problems)
    _check_headers(labels, findings)
    doubts = Doubts(counts, has_blanks, spelling, members_only, [code_names(options, each.name) for each in columns])
    reasons = {key: reason for key in keys if key in labels.names and key not in keep and (reason := doubts.about(key))}
    if len(findings.problems) == problems_before:
        for key, reason in reasons.items():
            others = [spelling[other] for other in keys if other not in reasons]
            _ask_about_label(findings, spelling[key], reason, labels.place(key), others, doubts.names_of(key))
    settled = len(findings.problems) == problems_before
    names = tuple(spelling[key] for key in keys)
    if settled and len(names) > MAX_TREATMENTS:
        findings.fault(
            f"There are {len(names)} treatments ({quoted_list(names)}), and the limit is {MAX_TREATMENTS}. "
            "Combine some, or check that these are the right columns."
        )
    for key in keys:
        if MAY_MEAN_NOBODY.fullmatch(key) and key not in keep and len(keys) > 2:
            findings.warn(
                "label_read_as_treatment",
                f"{quoted(spelling[key])} was read as a treatment, since blanks mark who is not in a stream. "
                "If it too means not in that stream, replace it with blanks.",
            )
    index = {key: float(keys.index(new)) for key, new in target.items() if new in keys}
    return Treatments(names, labels.recoded(index), index, settled)


def _has_blanks(labels: Labels, absent: list[str]) -> list[bool]:
    """Whether each column uses blanks for people outside its stream."""
    blanks = labels.masks(absent)
    if len(blanks) == 2 and len({(column.file_role, len(column.rows)) for column in labels.columns}) == 1:
        # Rows that are blank throughout do not show how the cohort's unsampled members are marked.
        blanks[1] &= ~blanks[0]
    return [bool(mask.any()) for mask in blanks]


def _merged(key: str, merges: dict[str, str]) -> str:
    """Follow a chain of merges, such as Plcebo to Placbo to Placebo. A cycle gives its alphabetically first name."""
    seen: list[str] = []
    while key in merges and key not in seen:
        seen.append(key)
        key = name_key(merges[key])
    return min(seen[seen.index(key) :]) if key in seen else key


def _check_headers(labels: Labels, findings: Findings) -> None:
    """Report a column name found among its values: files were concatenated, or the header is missing."""
    for column, count in zip(labels.columns, labels.counts, strict=True):
        key = name_key(column.name)
        # "Treatment" can be both a column name and a real value.
        if key and key in count and not (is_known_name(key) and count[key] > RARE_ROWS):
            findings.fault(
                f"The name {quoted(column.name)} is also a value ({labels.place(key)}). "
                "The file needs one row of column names, at the top: add it, or delete its repeats."
            )


def treatment_codes(values: Floats, treatment_count: int) -> np.ndarray:
    """Integer codes for the table's axes, with `treatment_count` for "not in that stream"."""
    return np.where(np.isnan(values), treatment_count, values).astype(np.int16)


def may_be_a_blank(key: str) -> bool:
    return bool(is_not_available(key) or MAY_MEAN_NOBODY.fullmatch(key) or HARDLY_A_TREATMENT.fullmatch(key))


@dataclass(frozen=True)
class Doubts:
    """`counts` and `has_blanks` have an entry for each stream. Labels are known by their `name_key`."""

    counts: list[Counter[str]]
    has_blanks: list[bool]
    spelling: dict[str, str]
    members_only: bool
    names: Sequence[dict[str, str]] = ()
    """The names that each column's codes were given."""

    def names_of(self, key: str) -> list[str]:
        named = zip(self.names, self.counts, strict=False)
        return list(dict.fromkeys(names[key] for names, count in named if key in names and key in count))

    def about(self, key: str) -> str | None:
        """Why this label may not be a treatment of its own."""
        totals = sum(self.counts, Counter())
        is_hardly_one = any(HARDLY_A_TREATMENT.fullmatch(name_key(name)) for name in (key, *self.names_of(key)))
        if is_hardly_one or self._marks_nobody(key) or self._marks_the_unsampled(key):
            return MAY_BE_A_BLANK
        if len(totals) <= 2:
            return None
        for other, rows in totals.most_common():
            if (rows, other) > (totals[key], key) and misspelt(key, other, rare=rows >= RARE_RATIO * totals[key]):
                return MISSPELLING.format(quoted(self.spelling[other]))
        if totals[key] <= RARE_ROWS and max(totals.values()) >= RARE_RATIO * totals[key]:
            return "is so rare that it may be a typing error"
        if len(self.counts) == 2 and self.counts[1] and key not in self.counts[1]:
            return "is in Stream 1 only, and cannot be estimated with nobody randomized to it"
        return None

    def _marks_nobody(self, key: str) -> bool:
        """True if a label such as 0 or None may mean "not in this stream", as its column has no blanks for that."""
        if not MAY_MEAN_NOBODY.fullmatch(key):
            return False
        if (self.members_only or any(self.has_blanks)) and len(sum(self.counts, Counter())) == 2:
            return False
        deciding = max(index for index, count in enumerate(self.counts) if key in count)
        return not self.has_blanks[deciding]

    def _marks_the_unsampled(self, key: str) -> bool:
        """True if the label may mark unsampled people in a Stream 2 column that has no blanks."""
        if self.members_only or len(self.counts) < 2 or self.has_blanks[1] or len(self.counts[1]) <= 2:
            return False
        return 2 * self.counts[1][key] > self.counts[1].total() or key in ("9", "99", "-1")


def bare(key: str) -> str:
    """Without accents, spaces, leading zeros and punctuation that carries no meaning."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", key) if not unicodedata.combining(c))
    letters = re.sub(r"(?<![\d.,])0+(?=\d)", "", letters.translate(_CYRILLIC_LOOKALIKES))
    return re.sub(r"[\s_'\"`’]|(?<=[^\W\d])-(?=\w)|[.,;](?!\d)", "", letters)


def misspelt(key: str, other: str, *, rare: bool) -> bool:
    """True for a likely typo (Plcebo, Placebo), but not for Drug A and Drug C, or 10 mg and 20 mg."""
    if bare(key) == bare(other):
        return True
    marks = r"\d+|[^\w\s]|\b\w{1,3}\b"
    if not rare or re.findall(marks, key) != re.findall(marks, other):
        return False
    return SequenceMatcher(None, key[:100], other[:100]).ratio() >= 0.8


def _ask_about_label(
    findings: Findings, name: str, doubt: str, place: str, others: list[str], meanings: list[str]
) -> None:
    """`meanings` are the names that this code was given."""
    is_blank = doubt == MAY_BE_A_BLANK and len(others) > 1 and all(may_be_a_blank(name_key(each)) for each in meanings)
    nearest = sorted(others, key=lambda other: -SequenceMatcher(None, name[:100], other[:100]).ratio())
    answers = [
        Answer("Not in that stream", {"not_in_stream": [name]}, likely=is_blank),
        Answer("A treatment of its own", {"keep": [name]}),
    ]
    remedy = (
        f"Give {typed_flags(not_in_stream=[name])} if it means not in that stream, "
        f"or {typed_flags(keep=[name])} if it is a treatment."
    )
    if nearest and doubt != MAY_BE_A_BLANK:
        answers[:0] = [
            Answer(f"The same as {other}", {"merge": {name: other}}, likely=doubt == MISSPELLING.format(quoted(other)))
            for other in nearest
        ]
        remedy += f" To read it as another treatment, give for example {typed_flags(merge={name: nearest[0]})}."
    label = f"{quoted(name)}, named {quoted_list(meanings)}," if meanings else quoted(name)
    findings.ask("keep", f"{label} {doubt} ({place}). What does it stand for?", remedy, *answers)
