"""What an analysis, a plan or a simulation noticed, as data. `reporting/` words it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Finding:
    code: str
    facts: Mapping[str, Any]
    """The arguments of the function that words this code."""
    severity: Literal["info", "warning"]


def finding(code: str, *, warning: bool = False, **facts: Any) -> Finding:
    return Finding(code, facts, "warning" if warning else "info")
