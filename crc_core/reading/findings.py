"""The results of reading a file: errors to correct, questions for the analyst, and notes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from crc_core.errors import InputError
from crc_core.model import Integers, Note

SHOWN = 5
LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Answer:
    label: str
    options: Mapping[str, Any]
    """The reading options that this answer adds."""
    likely: bool = False
    """A page may fill it in, to be confirmed. The reader itself never assumes it."""


@dataclass(frozen=True)
class Value:
    """A value of the outcome, with the meanings that it may be given. It has only one if that is already stated."""

    name: str
    description: str
    answers: tuple[Answer, ...]


@dataclass(frozen=True)
class Question:
    """An ambiguity in the file that the analyst must resolve."""

    option: str
    """The reading option that it is mainly about."""
    text: str
    """Free of command-line flags, so that a page can show it."""
    remedy: str
    """How to answer on the command line."""
    answers: tuple[Answer, ...] = ()
    """Empty when the answer is a number or a column."""
    categories: tuple[str, ...] = ()
    """The strata to give sizes to, or the values of the outcome to sort into events and missing codes."""
    values: tuple[Value, ...] = ()
    """The values that each need a meaning."""

    def __str__(self) -> str:
        values = listed([value.description for value in self.values], shown=len(self.values))
        return " ".join(filter(None, (self.text, values and f"They are {values}.", self.remedy)))


class QuestionsError(InputError):
    """Input that needs answers, and may have faults too. `problems` holds both, as text."""

    def __init__(self, *problems: str | Question) -> None:
        super().__init__(*map(str, problems))
        self.faults = tuple(problem for problem in problems if isinstance(problem, str))
        self.questions = tuple(problem for problem in problems if isinstance(problem, Question))


@dataclass
class Findings:
    """Collects what each step finds, so that all problems are reported together."""

    problems: list[str | Question] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    accounting: list[tuple[str, int]] = field(default_factory=list)
    implied: dict[str, Any] = field(default_factory=dict)
    """Options inferred from this file, recorded so that later files are checked against them."""
    strict: bool = False
    """Whether a doubt is a question, as on a page, or only a warning."""

    def fault(self, message: str) -> None:
        self.problems.append(message)

    def ask(self, option: str, text: str, remedy: str, *answers: Answer, categories: tuple[str, ...] = ()) -> None:
        self.problems.append(Question(option, text, remedy, answers, categories))

    def doubt(self, code: str, question: Question, warning: str | None = None) -> None:
        """Report a reading that is possible but was not stated."""
        if self.strict:
            self.problems.append(question)
        else:
            self.warn(code, warning or str(question))

    def inform(self, code: str, message: str) -> None:
        self.notes.append(Note(code, message))

    def warn(self, code: str, message: str) -> None:
        self.notes.append(Note(code, message, "warning"))

    def count(self, description: str, number: int, *, even_zero: bool = False) -> None:
        if number or even_zero:
            self.accounting.append((description, int(number)))

    def raise_problems(self) -> None:
        if self.problems:
            raise QuestionsError(*{str(problem): problem for problem in self.problems}.values())


def with_answer(options: Mapping[str, Any], answer: Answer) -> dict[str, Any]:
    """Add an answer to the options. Lists and mappings grow; any other value is replaced."""
    combined = dict(options)
    for name, value in answer.options.items():
        if isinstance(value, list):
            earlier = combined.get(name, ())
            combined[name] = [*([earlier] if isinstance(earlier, str) else earlier), *value]
        elif isinstance(value, dict):
            combined[name] = {**combined.get(name, {}), **value}
        else:
            combined[name] = value
    return combined


def quoted(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text[:LONGEST_QUOTE])
    return f"“{printable}…”" if len(text) > LONGEST_QUOTE else f"“{printable}”"


def listed(items: Sequence[str], total: int | None = None, shown: int = SHOWN) -> str:
    """The first few items, as in "a, b and 7 more"."""
    words = list(items[:shown])
    more = (len(items) if total is None else total) - len(words)
    if more:
        words.append(f"{more:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted_list(texts: Sequence[str], shown: int = SHOWN) -> str:
    return listed([quoted(text) for text in texts[:shown]], len(texts), shown)


def row_list(rows: Integers | Sequence[int]) -> str:
    """Row numbers for a message. Consecutive repeats, from a frequency row, are listed once."""
    rows = np.asarray(rows)
    rows = rows[np.diff(rows, prepend=-1) != 0]
    return ("row " if len(rows) == 1 else "rows ") + listed([str(row) for row in rows[:SHOWN]], len(rows))


def column_letters(index: int) -> str:
    """The spreadsheet letters of a zero-based column index: A, B, ... Z, AA."""
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
