"""The flow of people through a study as SVG, in the manner of CONSORT's extension for trials in cohorts."""

import textwrap
from collections.abc import Sequence
from html import escape

from crc_core.estimation.diagnostics.description import Branch, Flow
from crc_core.reporting.common.wording import xml_safe

_BOX, _GAP, _LINE, _PADDING, _STEP = 236, 16, 18, 10, 34
_LETTERS_IN_A_LINE = 32
_INK = "#1f2933"

Box = Sequence[str]
"""A heading, and then its details."""


def flow_boxes(flow: Flow) -> list[Sequence[Box]]:
    """The diagram's rows. From the fourth on, each treatment has its own column."""
    branches = flow.branches
    choices = [f"{branch.treatment}: {size:,}" for branch, size in zip(branches, flow.groups, strict=False)]
    arms = [f"To {branch.treatment}: {branch.randomized:,}" for branch in branches]
    sampling = [
        [f"Drawn at random: {sum(branch.randomized for branch in branches):,}", "Stream 2, randomized", *arms],
        [f"Not drawn: {sum(branch.not_drawn for branch in branches):,}", "On their provider's choice"],
        [f"In neither stream: {flow.untreated:,}", "Counted in the registry only"],
    ]
    return [
        [[f"Registry: {flow.population:,}"]],
        [[f"Provider chose: {sum(flow.groups[:-1]):,}", *choices], [f"Outside the cohort: {flow.groups[-1]:,}"]],
        sampling if flow.untreated else sampling[:2],
        *zip(*map(_boxes_of, branches), strict=True),
    ]


def flow_svg(flow: Flow) -> str:
    """On its own white ground, so that it reads in either theme and in a manuscript."""
    rows = flow_boxes(flow)
    width = max(map(len, rows)) * (_BOX + _GAP) + _GAP
    parts, top, above = [], _GAP, list[float]()
    for place, row in enumerate(rows):
        centres = [width / 2 + (index - (len(row) - 1) / 2) * (_BOX + _GAP) for index in range(len(row))]
        lines = [[(part, index == 0) for index, text in enumerate(box) for part in _wrapped(text)] for box in row]
        height = max(map(len, lines)) * _LINE + 2 * _PADDING
        parts += [_arrows(above, centres, top, joined=place < 4)] * bool(above)
        parts += [_box(centre, top, height, text) for centre, text in zip(centres, lines, strict=True)]
        # Those in neither stream go no further.
        top, above = top + height + _STEP, centres[:2] if place == 2 else centres
    height = top - _STEP + _GAP
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13" '
        f'text-anchor="middle" fill="{_INK}"><title>The flow of people through the study</title>'
        f'<rect width="{width}" height="{height}" fill="white"/>{"".join(parts)}</svg>'
    )


def _boxes_of(branch: Branch) -> tuple[Box, Box, Box]:
    routes = {
        "Randomized, as chosen": branch.kept,
        "Randomized, switched": branch.switched,
        "Randomized, from outside": branch.started,
        "Not drawn": branch.not_drawn,
    }
    declined = [] if branch.declined is None else [f"Declined, but kept in: {branch.declined:,}"]
    return (
        [
            f"Assigned {branch.treatment}: {branch.randomized + branch.not_drawn:,}",
            *(f"{route}: {size:,}" for route, size in routes.items() if size),
        ],
        ["Follow-up", *declined, f"Outcome missing: {branch.missing:,}"],
        [f"Analysed as assigned: {branch.analysed:,}"],
    )


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(xml_safe(text), _LETTERS_IN_A_LINE)


def _box(centre: float, top: float, height: float, lines: Sequence[tuple[str, bool]]) -> str:
    place = f'x="{centre - _BOX / 2:g}" y="{top}" width="{_BOX}" height="{height}"'
    frame = f'<rect {place} rx="4" fill="#f4f7fa" stroke="{_INK}"/>'
    first = top + (height - len(lines) * _LINE) / 2 + 13
    return frame + "".join(
        f'<text x="{centre:g}" y="{first + index * _LINE:g}" font-weight="{"bold" if bold else "normal"}">'
        f"{escape(text)}</text>"
        for index, (text, bold) in enumerate(lines)
    )


def _arrows(above: Sequence[float], below: Sequence[float], top: float, *, joined: bool) -> str:
    """Down to each box, and across too if people change columns here."""
    middle, ends = top - _STEP / 2, [*above, *below]
    path = "".join(f"M{x:g} {top - _STEP}V{middle:g}" for x in above) + "".join(
        f"M{x:g} {middle:g}V{top}m-4 -7l4 7l4 -7" for x in below
    )
    across = f"M{min(ends):g} {middle:g}H{max(ends):g}" * joined
    return f'<path d="{path}{across}" fill="none" stroke="{_INK}"/>'
