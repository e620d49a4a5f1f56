"""A report as one HTML file that opens offline."""

import base64
import re
from collections.abc import Sequence
from pathlib import Path

from crc_core.estimation.diagnostics.description import Characteristic, Flow
from crc_core.estimation.results import Results
from crc_core.model import Note
from crc_core.reporting.analysis.check_text import Check
from crc_core.reporting.common.sheet import SHEET_STYLE
from crc_core.reporting.documents.blocks import Document
from crc_core.reporting.documents.contents import analysis_document

# How the reports of every version begin. A dashboard page saved from a browser lacks this security policy.
_REPORT_HEAD = re.compile(r"<!doctype html>.*default-src 'none'.* · Anchor CRC</title>".encode(), re.DOTALL)


def analysis_report(
    analysis: Results, notes: Sequence[Note], checks: Sequence[Check], flow: Flow, baseline: Sequence[Characteristic]
) -> str:
    return as_html(analysis_document(analysis, notes, checks, flow, baseline))


def as_html(document: Document) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from plotly.offline import get_plotlyjs

    environment = Environment(
        loader=PackageLoader("crc_core.reporting"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "base64": lambda content: base64.b64encode(content).decode(),
        "kind": lambda block: type(block).__name__,
        # Every character is escaped, so that a title cannot end its CSS string.
        "css": lambda text: "".join(f"\\{ord(character):06x}" for character in text),
    }
    template = environment.get_template("report.html")
    return template.render(document=document, sheet_style=SHEET_STYLE, plotly=get_plotlyjs())


def is_html_report(path: Path) -> bool:
    with path.open("rb") as file:
        return _REPORT_HEAD.match(file.read(2048)) is not None
