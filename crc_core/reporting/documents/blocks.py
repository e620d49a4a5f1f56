"""What a report is made of. The HTML and the Word file render the same blocks, so their content cannot differ."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from crc_core.model import Note
from crc_core.reporting.analysis.flow_diagram import Box
from crc_core.reporting.analysis.subgroup_views import ForestLine
from crc_core.reporting.common.plotting import Figure
from crc_core.reporting.common.sheet import Sheet
from crc_core.version import __version__


@dataclass(frozen=True)
class Heading:
    text: str
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    look: Literal["body", "headline", "warning", "caption"] = "body"
    lead: str = ""
    """Words in bold before the text."""


@dataclass(frozen=True)
class Code:
    text: str
    name: str


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    name: str
    csv: bytes | None = None
    """What downloads, if not the cells as they are shown."""


@dataclass(frozen=True)
class FlowDiagram:
    svg: str
    rows: Sequence[Sequence[Box]]


@dataclass(frozen=True)
class Forest:
    title: str
    figure: Figure
    lines: Sequence[ForestLine]
    axis_title: str
    low: float
    high: float


@dataclass(frozen=True)
class Charts:
    """Only the HTML has these, with their title and caption, since it takes a browser to draw them."""

    figures: Sequence[Figure]
    name: str
    title: str = ""
    caption: str = ""
    side_by_side: bool = False


@dataclass(frozen=True)
class Attachment:
    """A file that downloads from the HTML."""

    name: str
    content: bytes
    media_type: str = "text/csv"


Block = Heading | Paragraph | Code | Table | FlowDiagram | Forest | Charts | Attachment


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
    written: date = field(default_factory=date.today)

    @property
    def dateline(self) -> str:
        return f"{self.written.day} {self.written:%B %Y} · Anchor CRC {__version__}"

    @property
    def short_title(self) -> str:
        """For the foot of each page."""
        return self.title if len(self.title) <= 60 else f"{self.title[:59]}…"


def paragraphs_of(notes: Iterable[Note], severity: str) -> Iterator[Paragraph]:
    for note in notes:
        if note.severity == severity:
            yield Paragraph(note.message, "warning", "Warning.") if severity == "warning" else Paragraph(note.message)


def with_content(blocks: Iterable[Block]) -> list[Block]:
    """Leave out what is empty, and then any heading with nothing under it."""
    kept = [block for block in blocks if not _is_empty(block)]
    return [
        block
        for block, following in zip(kept, [*kept[1:], Heading("")], strict=True)
        if not (isinstance(block, Heading) and isinstance(following, Heading))
    ]


def _is_empty(block: Block) -> bool:
    match block:
        case Paragraph(text=""):
            return True
        case Table(sheet=content) | Charts(figures=content):
            return not content
    return False
