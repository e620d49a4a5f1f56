"""The manual's files, as the page that shows them reads them."""

import re

import pytest

from crc_ui import frame, manual
from crc_ui.manual import Heading, Picture, address_of, parts_of, topics


def test_every_link_in_the_manual_and_to_it_reaches_a_page_and_a_heading():
    parts = {topic: list(parts_of(path)) for topic, path in topics().items()}
    pages = (frame.HOME, frame.PLANNING, frame.DRAW, frame.ANALYSIS, frame.TUNISIA)
    links = [("", address_of(page.topic)) for page in pages]
    for topic, found in parts.items():
        text = "".join(part for part in found if isinstance(part, str))
        links += [(topic, target) for target in re.findall(r"\]\(((?:manual|#)[^)]*)\)", text)]
        assert all(part.path.is_file() for part in found if isinstance(part, Picture))
    anchors = {topic: {"", *(part.anchor for part in parts[topic] if isinstance(part, Heading))} for topic in parts}
    broken = []
    for source, link in links:
        topic, _, anchor = link.removeprefix("manual?topic=").partition("#")
        if anchor not in anchors.get(topic or source, ()):
            broken.append((source, link))
    assert any(isinstance(part, Picture) for part in parts["overview"])
    assert len(links) > 50
    assert broken == []


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "app_script", lambda: tmp_path / "streamlit_app.py")
    (tmp_path / "docs").mkdir()

    def parts(text):
        (tmp_path / "docs/page.md").write_text(f"# Title\n{text}", "utf-8")
        return [part for part in parts_of(topics()["page"]) if not isinstance(part, str) or part.strip()]

    return parts


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("[the\nrules](methods.md#refusal)", "[the\nrules](manual?topic=methods#refusal)"),
        ("[`start`](../README.md)", "[`start`](manual?topic=overview)"),
        ("[above](#the-idea), [a file](../examples/binary.csv)", "[above](#the-idea), a file"),
        ("[![Tests](https://example.invalid/badge.svg)](https://example.invalid)", "[Tests](https://example.invalid)"),
        ("![Tests](https://example.invalid/badge.svg)", "Tests"),
        ("`rows[0](a.md)`", "`rows[0](a.md)`"),
        ("```sh\n# a comment\n[x](a.md)\n```", "```sh\n# a comment\n[x](a.md)\n```"),
    ],
)
def test_links_lead_within_the_app_and_no_picture_is_fetched_from_outside(read, written, shown):
    assert read(written) == [shown]


def test_headings_get_the_anchors_that_github_gives(read):
    found = read("## The draw's `--record`, again\n### Limits\n## Limits\n")
    assert [part.anchor for part in found] == ["the-draws---record-again", "limits", "limits-1"]
