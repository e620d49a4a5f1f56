"""Every value of an outcome has a stated meaning. At most one may be left to mean "no event" or "censored"."""

import html
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from crc_core.reading.columns.labels import Labels, read_labels, titles
from crc_core.reading.columns.numbers import Numbers, as_categories
from crc_core.reading.columns.treatments import bare, misspelt
from crc_core.reading.findings import Answer, Findings, Question, Value, listed, quoted
from crc_core.reading.grid import Column
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.spelling import NO, YES, may_be_unknown, may_mean_missing, name_key
from crc_core.support.formatting import head_count

_MARKUP = re.compile(r"<[^<>]*>|_x[0-9a-f]{4}_|\\[nrt]|[\W_]")
_OF_AN_OUTCOME = {"event": "The event", "no_event": "No event", "missing": "Missing"}
_OF_A_STATUS = {"event": "The event", "no_event": "Censored", "competing": "A competing event", "missing": "Missing"}


def named_events(options: Options, option: str = "event") -> list[str]:
    given = options.get(option, [])
    return [given] if isinstance(given, str) else list(given)


def event_key(name: str, columns: Sequence[Column], keys: Collection[str]) -> str:
    """The key of the named value, which may be given by its label or its numeric code."""
    key = name_key(name)
    by_code = {f"{code:.15g}": label for column in columns for code, label in column.value_labels.items()}
    return name_key(by_code[key]) if key not in keys and key in by_code else key


def read_values(columns: Sequence[Column], numbers: list[Numbers], options: Options) -> Labels | None:
    """The values that are not missing. A missing code, like an event, also names its other spellings in `numbers`."""
    labels = read_labels([as_categories(column, found) for column, found in zip(columns, numbers, strict=True)])
    codes = [key for key in map(name_key, options.get("missing", ())) if labels and key in labels.names]
    if not (labels and codes):
        return labels
    for index, (found, mask) in enumerate(zip(numbers, labels.masks(codes), strict=True)):
        numbers[index] = replace(found, missing=found.filled_with(mask + 0.0) != 0)
    return read_values(columns, numbers, {})


@dataclass(frozen=True, eq=False, repr=False)
class Meanings:
    """The values of an outcome or a status, by key, as the options sort them."""

    labels: Labels
    options: Options
    events: Sequence[str]
    competing: Sequence[str] = ()

    @property
    def rest(self) -> list[str]:
        """The values that fall to "no event" or "censored"."""
        return sorted(key for key in self.labels.names if key not in (*self.events, *self.competing))

    def check(self, findings: Findings, suspects: Collection[str] = ()) -> bool:
        """Ask or warn about the values that nothing names. True if none is in doubt.

        A page proposes no meaning for the `suspects`, which look like events.
        """
        if "no_event" in self.options:
            known = [event_key(name, self.labels.columns, self.labels.names) for name in self.options["no_event"]]
            new = [key for key in self.rest if key not in known]
            for key in new:
                self._ask_about_new(key, findings)
            return not new
        # 0, N and no are one value.
        distinct = {"1" if key in YES else "0" if key in NO else key for key in self.rest}
        if len(distinct) > 1 or any(map(self._is_event_with_markup, self.rest)):
            findings.doubt("values_unnamed", self._table(suspects), self._warning())
            return False
        return True

    def counted(self, keys: Sequence[str]) -> str:
        """Such as: “Alive” (212 people) and “Lost” (9 people)."""
        return listed([self._counted(key) for key in keys], shown=len(keys))

    @property
    def _wording(self) -> dict[str, str]:
        return _OF_A_STATUS if self.options.get("time") else _OF_AN_OUTCOME

    def _counted(self, key: str) -> str:
        rows = self.labels.totals[key]
        count = head_count(rows) if len(self.labels.columns) == 1 else f"{rows:,} of the two files' rows"
        # A letter of another alphabet, or a mark with no shape, would make two values look the same.
        twins = [other for other in self.labels.names if other != key and bare(other) == bare(key)]
        odd = [letter for letter in key if not letter.isascii() and any(letter not in other for other in twins)]
        sign = f", written with U+{ord(odd[0]):04X}" if odd else ""
        return f"{quoted(self.labels.names[key])} ({count}{sign})"

    def _is_event_with_markup(self, key: str) -> bool:
        """True for "<b>died</b>" or "di ed" beside the event "died", but not for -1 beside 1, or ER- beside ER+."""
        words = {event.replace(" ", "") for event in self.events}
        letters = _MARKUP.sub("", bare(_MARKUP.sub("", html.unescape(key))))
        return len(letters) > 2 and not letters.isdigit() and letters in {bare(word) for word in words}

    def _likely(self, key: str, suspects: Collection[str] = ()) -> str | None:
        """The option that a page proposes for a value."""
        if self._is_event_with_markup(key):
            return "event"
        # Someone lost to follow-up has no outcome, but does have a censored time.
        if (may_be_unknown if self.options.get("time") else may_mean_missing)(key):
            return "missing"
        slips = (misspelt(key, event, rare=True) or sorted(key) == sorted(event) for event in self.events)
        return None if key in suspects or (any(slips) and not re.search(r"\d", key)) else "no_event"

    def _table(self, suspects: Collection[str]) -> Question:
        def row(key: str, options: Sequence[str], likely: str | None) -> Value:
            name = self.labels.names[key]
            answers = (Answer(self._wording[option], {option: [name]}, option == likely) for option in options)
            return Value(name, self._counted(key), tuple(answers))

        stated = dict.fromkeys(self.events, "event") | dict.fromkeys(self.competing, "competing")
        values = [row(key, [option], option) for key, option in stated.items() if key in self.labels.names]
        values += [row(key, list(self._wording), self._likely(key, suspects)) for key in self.rest]
        text = f"What does each value in {titles(self.labels.columns)} mean?"
        return Question("no_event", text, self._remedy(), values=tuple(values))

    def _warning(self) -> str:
        return (
            f"In {titles(self.labels.columns)}, {self.counted(self.rest)} counted as "
            f"{self._wording['no_event'].lower()} only because no meaning was given. {self._remedy()}"
        )

    def _remedy(self) -> str:
        flags = typed_flags(no_event=[self.labels.names[key] for key in self.rest])
        others = "--event, --competing (it rules the event out)" if self.options.get("time") else "--event"
        return (
            f"Name each value: add {flags}, but for a value that means something else write {others} or --missing "
            "in place of --no-event."
        )

    def _ask_about_new(self, key: str, findings: Findings) -> None:
        name, likely = self.labels.names[key], self._likely(key)
        flags = [
            f"{typed_flags(**{option: [*self._named(option), name]})} ({meaning.lower()})"
            for option, meaning in self._wording.items()
        ]
        answers = [
            Answer(meaning, {option: [name]}, likely=option == likely != "no_event")
            for option, meaning in self._wording.items()
        ]
        findings.ask(
            "no_event",
            f"The outcome has a new value, {self._counted(key)}, in {self.labels.place(key)}. What does it mean?",
            f"Give {', '.join(flags[:-1])} or {flags[-1]}.",
            *answers,
        )

    def _named(self, option: str) -> list[str]:
        """The values to repeat with a new one, since --event and --competing replace a recipe's."""
        return named_events(self.options, option) if option in ("event", "competing") else []
