"""What reading finds: faults to mend in the file, questions for the analyst, and notes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from crc_core.errors import InputError
from crc_core.notes import Note


@dataclass(frozen=True)
class Answer:
    label: str
    options: Mapping[str, Any]
    """The reading options that this answer adds."""


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open."""

    option: str
    """The reading option that it is mainly about."""
    text: str
    """Free of command-line flags, so that a page can show it."""
    remedy: str
    """How to answer on the command line."""
    answers: tuple[Answer, ...] = ()
    """Empty when the answer is a number or a column."""

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}"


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

    def fault(self, message: str) -> None:
        self.problems.append(message)

    def ask(self, question: Question) -> None:
        self.problems.append(question)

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
