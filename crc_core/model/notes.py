"""Remarks that travel with a result."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Note:
    """What happened and what to do about it, as plain text.

    Scripts may rely on `code`. A warning is shown beside the headline, since it bears on whether to trust it.
    """

    code: str
    message: str
    severity: Literal["info", "warning"] = "info"
