"""What a REDCap allocation table is drawn from, and the arm in each of its rows.

Trials use tables drawn by these rules. Any change of result needs a new `TABLE_ALGORITHM` beside this one.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any

from crc_core.errors import require
from crc_core.model import MAX_TREATMENTS, Integers
from crc_core.randomization.lottery import arms_by_chance, arms_chances, ticket_numbers
from crc_core.randomization.settings import NO_SEED, is_whole, name_rules, number_rules, respelled
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.people.enrolment import DEVELOPMENT, PRODUCTION
from crc_core.reading.spelling import name_key, tidy

NUMBER_HEADER, GROUP_HEADER = "redcap_randomization_number", "redcap_randomization_group"
SITE_FIELD = "redcap_data_access_group"
MAX_FIELDS = 14
MAX_ROWS = 2_000_000

_FIELD_NAME = re.compile(r"[a-z][a-z0-9_]*")
_CODE = re.compile(r"-?\d+(\.\d+)?|\w[\w.-]*", re.ASCII)


@dataclass(frozen=True, repr=False)
class TableDesign:
    """It holds the secret seed, so it has no repr."""

    seed: int
    p2: float
    rows: int
    """For each combination of the fields' codes."""
    arms: Mapping[str, str]
    """Each treatment's code, in the order of the codes."""
    not_sampled: str
    fields: Mapping[str, tuple[str, ...]]
    allocation: Mapping[str, float] | None = None
    stream1: str | None = None
    """The field that holds the provider's choice."""
    development: bool = False

    @classmethod
    def of(cls, **given: Any) -> "TableDesign":
        """Validate and normalize the settings."""
        require(
            (given["seed"] is not None, NO_SEED),
            (given["p2"] is not None, "The sampling rate is not given. Give it (--p2), such as 0.1 for 10%."),
            (given["rows"] is not None, "The number of rows is not given. Give it (--rows), or the population."),
            (given["not_sampled"] is not None, "Give the code that means “not sampled” (--not-sampled)."),
        )
        arms = [(tidy(str(name)), str(code).strip()) for name, code in (given["arms"] or {}).items()]
        fields = {str(name).strip(): tuple(str(c).strip() for c in codes) for name, codes in given["fields"].items()}
        plain = {"arms": dict(sorted(arms, key=lambda arm: arm[1])), "not_sampled": str(given["not_sampled"]).strip()}
        design = cls(**{**given, **plain, "fields": fields})
        require(
            (len({name_key(name) for name, _ in arms}) == len(arms), "Two arms have the same name. Name each once."),
            *number_rules(design.seed, design.p2, allocation=design.allocation),
            *design._code_rules(),
        )
        require(*design._size_rules())
        allocation = respelled(design.allocation, list(design.arms))
        return replace(design, seed=int(design.seed), p2=float(design.p2), rows=int(design.rows), allocation=allocation)

    @property
    def combinations(self) -> dict[str, tuple[str, ...]]:
        """Each combination of the fields' codes, under the text that its randomization numbers begin with."""
        prefix, order = DEVELOPMENT if self.development else PRODUCTION, sorted(self.fields)
        found = {}
        for codes in product(*self.fields.values()):
            by_field = dict(zip(self.fields, codes, strict=True))
            found["-".join([prefix, *(by_field[name] for name in order)])] = codes
        return found

    @property
    def chances(self) -> list[Fraction]:
        return arms_chances(self.p2, [(self.allocation or {}).get(name, 1) for name in self.arms])

    def arms_of(self, numbers: Sequence[str]) -> Integers:
        """For each randomization number, an index into `arms`, or their number for “not sampled”."""
        return arms_by_chance(ticket_numbers(self.seed, "table", numbers), self.chances)

    def _code_rules(self) -> Iterator[tuple[bool, str]]:
        names = list(self.arms)
        yield (
            2 <= len(names) <= MAX_TREATMENTS and all(names),
            f"A table needs from 2 to {MAX_TREATMENTS} arms, each with a name, and has {len(names)}. Give each "
            "treatment with its code in the randomization field (--arm).",
        )
        yield from name_rules("The allocation", "treatments", list(self.allocation or names), names)
        lists = {"the randomization field": (*self.arms.values(), self.not_sampled)}
        for owner, codes in (lists | {f"field {quoted(name)}": codes for name, codes in self.fields.items()}).items():
            odd = [code for code in codes if not _CODE.fullmatch(code)]
            yield (
                bool(codes) and not odd,
                f"In {owner}, {quoted_list(odd) or 'an empty list'} cannot be REDCap's codes. Give the raw codes, such "
                "as 1, 2 and 3, not their labels.",
            )
            yield len(set(map(str.lower, codes))) == len(codes), f"A code is used twice in {owner}. Give each once."
        for name in self.fields:
            yield (
                bool(_FIELD_NAME.fullmatch(name)) and name not in (NUMBER_HEADER, GROUP_HEADER),
                f"{quoted(name)} cannot be a stratification field. Give its variable name in REDCap, which has only "
                "small letters, digits and underscores.",
            )
        yield (
            all(code.isdecimal() for code in self.fields.get(SITE_FIELD, ())),
            f"In a table, {quoted(SITE_FIELD)} holds each group's numeric id, not its name. REDCap's page of data "
            "access groups shows the ids.",
        )
        yield (
            len(self.fields.keys() - {SITE_FIELD}) <= MAX_FIELDS,
            f"REDCap takes at most {MAX_FIELDS} stratification fields. Keep the provider's choice and the site.",
        )
        yield (
            self.stream1 in (None, *self.fields),
            f"The provider's choice is said to be in {quoted(str(self.stream1))}, which is not a stratification "
            "field. Add it as one (--field).",
        )

    def _size_rules(self) -> Iterator[tuple[bool, str]]:
        count = math.prod(map(len, self.fields.values()))
        if not (is_whole(self.rows) and self.rows >= 1):
            yield False, f"The number of rows is {self.rows}. Give a whole number of 1 or more."
        elif count * self.rows > MAX_ROWS:
            yield (
                False,
                f"{self.rows:,} rows for each of {count:,} combinations make more than {MAX_ROWS:,}. Give fewer rows, "
                "or fewer fields: only the provider's choice has to be one.",
            )
        else:
            alike = "Codes with hyphens would give two combinations the same numbers. Use codes without hyphens."
            yield len(self.combinations) == count, alike


def suggested_rows(population: int, fields: Mapping[str, Sequence[str]], stream1: str | None) -> int:
    """Enough if a site enrols twice its even share, all with one provider's choice. Unused rows do no harm."""
    sites = math.prod(len(codes) for name, codes in fields.items() if name != stream1)
    return 100 * math.ceil(population * min(1, 2 / max(sites, 1)) / 100)
