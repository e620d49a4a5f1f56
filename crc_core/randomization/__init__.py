"""Draw Stream 2 from a registry. docs/drawing.md states the algorithm, which must never change."""

from crc_core.randomization.result import Draw
from crc_core.randomization.sample import draw

__all__ = ["Draw", "draw"]
