"""Draw Stream 2. docs/drawing.md states the algorithms, which must never change."""

from crc_core.randomization.drawing import draw
from crc_core.randomization.result import Draw

__all__ = ["Draw", "draw"]
