"""The manual's Markdown files, in the parts that Streamlit can show. Their links are written for a repository."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from crc_ui.launcher import app_script

OVERVIEW = "overview"
_CODE_BLOCK = r"^ *```.*?^ *```[^\n]*"
_PICTURE = r"^!\[(?P<alt>[^\]]*)\]\((?P<picture>[^)\s:]+)\) *$"
_PARTS = re.compile(rf"{_CODE_BLOCK}|^(?P<level>#+) (?P<title>[^\n]+)|{_PICTURE}", re.M | re.S)
_PICTURE_IN_HTML = re.compile(r'^<img src="([^"]+)"[^>]* alt="([^"]*)"[^>]*>', re.M)
_LINKS = re.compile(
    rf"{_CODE_BLOCK}|`[^`]+`|(?P<image>!?)\[(?P<words>(?:[^][]|\[[^][]*\])*)\]\((?P<target>[^)\s]+)\)", re.M | re.S
)


class Heading(NamedTuple):
    level: int
    text: str
    anchor: str


class Picture(NamedTuple):
    path: Path
    description: str


def topics() -> dict[str, Path]:
    """The only files that the page will show, by the name in its address."""
    root = app_script().parent
    files = {OVERVIEW: root / "README.md"} | {path.stem: path for path in sorted(root.glob("docs/*.md"))}
    return {topic: path for topic, path in files.items() if path.is_file()}


def title_of(path: Path) -> str:
    return path.read_text("utf-8").partition("\n")[0].lstrip("# ")


def address_of(target: str, folder: str = "docs") -> str | None:
    """Where a link from a file in `folder` leads in the app. None for a file that is not in the manual."""
    file, mark, anchor = target.partition("#")
    path = posixpath.normpath(posixpath.join(folder, file))
    if found := re.fullmatch(r"README\.md|docs/([\w-]+)\.md", path):
        return f"manual?topic={found[1] or OVERVIEW}{mark}{anchor}"
    return None


def parts_of(path: Path) -> Iterator[Heading | Picture | str]:
    """All but the title. Headings stand apart, so that each can have the anchor that GitHub would give it."""
    text = _PICTURE_IN_HTML.sub(r"![\2](\1)", path.read_text("utf-8").partition("\n")[2])
    start, seen = 0, Counter[str]()
    folder = path.parent.relative_to(app_script().parent).as_posix()
    for found in _PARTS.finditer(text):
        if not (found["level"] or found["picture"]):
            continue
        yield _relinked(text[start : found.start()], folder)
        start = found.end()
        if found["picture"]:
            yield Picture(path.parent / found["picture"], found["alt"])
            continue
        name = re.sub(r"[^\w -]", "", found["title"].strip().lower()).replace(" ", "-")
        yield Heading(len(found["level"]), found["title"], f"{name}-{seen[name]}" if seen[name] else name)
        seen[name] += 1
    yield _relinked(text[start:], folder)


def _relinked(text: str, folder: str) -> str:
    def relink(found: re.Match[str]) -> str:
        words, target = found["words"], found["target"]
        if target is None:
            return found[0]
        # A picture within a line, such as a badge, would be fetched from outside.
        if found["image"]:
            return words
        address = target if target.startswith(("#", "https://", "http://")) else address_of(target, folder)
        words = _relinked(words, folder)
        return f"[{words}]({address})" if address else words

    return _LINKS.sub(relink, text)
