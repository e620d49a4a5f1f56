"""A forest plot as one small picture for each line. Pillow draws them, since plotly would need a browser."""

import io
import math

from PIL import Image, ImageDraw, ImageFont

from crc_core.reporting.analysis.subgroup_views import ForestLine
from crc_core.reporting.common.labels import COLOURS
from crc_core.reporting.common.plotting import RULE_COLOUR
from crc_core.reporting.documents.blocks import Forest

WIDTH = 80
"""In millimetres."""
_WIDE, _HIGH, _EDGE = 1280, 96, 60
"""In pixels. The edge leaves room for the outermost ticks' labels."""


def interval_strip(forest: Forest, line: ForestLine) -> bytes:
    image = Image.new("RGB", (_WIDE, _HIGH), "white")
    pen, y, colour = ImageDraw.Draw(image), _HIGH / 2, COLOURS["crc"]
    pen.line([(_x(forest, 0), 0), (_x(forest, 0), _HIGH)], RULE_COLOUR, 4)
    if line.points:
        lower, estimate, upper = (_x(forest, point) for point in line.points)
        dashes = [(x, min(x + 22, upper)) for x in range(round(lower), round(upper), 36)]
        for start, end in dashes if line.rough else [(lower, upper)]:
            pen.line([(start, y), (end, y)], colour, 7)
        if line.overall:
            pen.polygon([(estimate - 30, y), (estimate, y - 30), (estimate + 30, y), (estimate, y + 30)], colour)
        else:
            pen.rectangle((estimate - 16, y - 16, estimate + 16, y + 16), colour)
    return _png(image)


def axis_strip(forest: Forest) -> bytes:
    image = Image.new("RGB", (_WIDE, _HIGH), "white")
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(42)
    pen.line([(_EDGE, 2), (_WIDE - _EDGE, 2)], "black", 4)
    least = (forest.high - forest.low) / 6
    step = next(size for each in (1, 2, 5, 10) if (size := each * 10.0 ** math.floor(math.log10(least))) >= least)
    for multiple in range(math.ceil(forest.low / step), math.floor(forest.high / step) + 1):
        x = _x(forest, multiple * step)
        pen.line([(x, 2), (x, 20)], "black", 4)
        pen.text((x, 28), f"{multiple * step:g}", "black", font, anchor="ma")
    return _png(image)


def _x(forest: Forest, value: float) -> float:
    return _EDGE + (_WIDE - 2 * _EDGE) * (value - forest.low) / (forest.high - forest.low)


def _png(image: Image.Image) -> bytes:
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()
