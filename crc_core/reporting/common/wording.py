"""From findings to notes."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from crc_core.model import Finding, Note
from crc_core.support.formatting import listed

Wording = Mapping[str, str | Callable[..., str]]
"""For each code, a function of the finding's facts, or a sentence to fill with them. A list is spelled out."""


def worded(findings: Iterable[Finding], wording: Wording) -> Iterator[Note]:
    for each in findings:
        words = _reference_not_control if each.code == "reference_not_control" else wording[each.code]
        if isinstance(words, str):
            facts = {name: listed(fact) if isinstance(fact, list) else fact for name, fact in each.facts.items()}
            yield Note(each.code, words.format(**facts), each.severity)
        else:
            yield Note(each.code, words(**each.facts), each.severity)


def xml_safe(text: str) -> str:
    """XML cannot hold most control characters, and a user's names may."""
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def _reference_not_control(reference: str, control: str, of: str) -> str:
    remedy = "Name the reference (--reference)" if of == "analysis" else "Give the scenario a reference"
    return (
        f"The reference is {reference}, because it is the last by name, but {control} looks like the control. "
        f"Every difference, ratio and margin is against {reference}. {remedy} to turn them round, or to confirm it."
    )
