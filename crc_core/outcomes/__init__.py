"""The mathematics of each kind of outcome."""

from crc_core.model import OutcomeKind
from crc_core.outcomes.binary import BINARY
from crc_core.outcomes.continuous import CONTINUOUS
from crc_core.outcomes.survival.time_to_event import TIME_TO_EVENT

__all__ = ["BINARY", "CONTINUOUS", "KINDS", "TIME_TO_EVENT"]

KINDS: dict[str, OutcomeKind] = {kind.name: kind for kind in (BINARY, CONTINUOUS, TIME_TO_EVENT)}
