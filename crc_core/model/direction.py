"""The warning for a margin whose direction was not stated, in an analysis, a plan or a simulation."""

from crc_core.model import Finding, finding

DIRECTION_ASSUMED = "event_taken_as_good"
"""The code was released for a time to event, and programs may look for it, so every kind of outcome uses it."""


def direction_findings(margin: float | None, *, stated: bool) -> list[Finding]:
    return [] if margin is None or stated else [finding(DIRECTION_ASSUMED, warning=True)]
