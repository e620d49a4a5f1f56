"""Guess the reference arm from the treatments' names."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from crc_core.model.findings import Finding, finding

_CONTROL = re.compile(
    r"\b(?:[ck]ontrol+\w*|ctrl|ctl|placebo\w*|pbo|sham|comparator|reference|usual|standard|soc|tau|routine|untreated"
    r"|wait\w* ?list|no (?:treatment|intervention|therapy)|temoins?|testigo|контрол\w*|плацебо)\b|对照|対照|安慰剂|대조"
)
_NOTHING = {"0", "no", "none", "nothing", "false"}
_SOMETHING_ADDED = re.compile(r"\+|&|\b(?:plus|and|with|non|not|enhanced)\b")


def likely_control(treatments: Sequence[str]) -> str | None:
    """None unless just one name looks like a control's. “Usual care + drug” does not."""
    found = [name for name in treatments if _looks_like_control(name)]
    return found[0] if len(found) == 1 else None


def reference_findings(treatments: Sequence[str], reference: str, of: str) -> Iterator[Finding]:
    """Findings about a reference that was chosen by default, in an analysis or a scenario."""
    controls = [name for name in treatments if _looks_like_control(name)]
    if controls and reference not in controls:
        yield finding("reference_not_control", warning=True, reference=reference, control=controls[0], of=of)


def _looks_like_control(name: str) -> bool:
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name.casefold()))
    words = re.sub(r"[\s_.-]+", " ", unicodedata.normalize("NFC", unaccented)).strip()
    return words in _NOTHING or bool(_CONTROL.search(words) and not _SOMETHING_ADDED.search(words))
