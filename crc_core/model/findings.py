"""What an analysis, a plan or a simulation noticed, as data. `reporting/` turns it into sentences."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Finding:
    code: str
    facts: Mapping[str, Any]
    """The values from which this code's sentence is written."""
    severity: Literal["info", "warning"]


def finding(code: str, *, warning: bool = False, **facts: Any) -> Finding:
    return Finding(code, facts, "warning" if warning else "info")
