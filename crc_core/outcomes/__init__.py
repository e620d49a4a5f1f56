"""The kinds of outcome. A new kind is a module here, and an entry in `KINDS`."""

from crc_core.outcomes.binary import BINARY
from crc_core.outcomes.continuous import CONTINUOUS
from crc_core.outcomes.kind import OutcomeKind

__all__ = ["BINARY", "CONTINUOUS", "KINDS", "OutcomeKind"]

KINDS: dict[str, OutcomeKind] = {kind.name: kind for kind in (BINARY, CONTINUOUS)}
