"""The parts of a zipped workbook."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from crc_core.reading.limits import MEGABYTE

ZIP_SIGNATURE = b"PK\x03\x04"
CHUNK_BYTES = 4 * MEGABYTE

_SPELLINGS = {name.lower(): name for name in ("META-INF/manifest.xml", "xl/sharedStrings.bin")}


def part_key(name: str) -> str:
    """Programs differ in the capitals and slashes of a part's name, and Excel accepts them all."""
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


class Parts:
    def __init__(self, content: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        self._entries = {part_key(entry.filename): entry for entry in self.archive.infolist()}

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    @property
    def unpacked_size(self) -> int:
        return sum(entry.file_size for entry in self.archive.infolist())

    @property
    def is_workbook(self) -> bool:
        is_excel = "xl/workbook.xml" in self or "xl/workbook.bin" in self
        return is_excel or b"opendocument.spreadsheet" in next(self.chunks("mimetype"), b"")

    def with_usual_names(self) -> bytes:
        """The same workbook, for the formats in which calamine looks for each part by its exact name."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name in self._entries:
                with archive.open(_SPELLINGS.get(name, name), "w") as part:
                    part.writelines(self.chunks(name))
        return packed.getvalue()

    def chunks(self, name: str) -> Iterator[bytes]:
        """Nothing if the part is absent. Reading in pieces stops at the declared size, even if that is false."""
        if name in self._entries:
            with self.archive.open(self._entries[name]) as stream:
                while chunk := stream.read(CHUNK_BYTES):
                    yield chunk

    def read(self, name: str) -> bytes:
        return b"".join(self.chunks(name))

    def xml(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.read(name) or b"<absent/>")

    def links(self, workbook: str) -> dict[str, str]:
        """The part that each of an Excel workbook's links leads to."""
        targets = {link.get("Id", ""): link.get("Target", "") for link in self.xml(f"xl/_rels/{workbook}.rels")}
        return {link: part_key("xl/" + part_key(target).removeprefix("xl/")) for link, target in targets.items()}
