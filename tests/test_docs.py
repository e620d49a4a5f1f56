"""The examples in the docs run, and their links lead somewhere."""

import re
import shlex
import shutil

import pytest

from crc_core.cli import COMMANDS, main
from tests.studies import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    pytest.param(kind, body, id=f"{page.name}-{number}")
    for page in PAGES
    for number, (kind, body) in enumerate(
        re.findall(r"```(python|console)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    )
]


@pytest.mark.parametrize(("kind", "body"), EXAMPLES)
def test_an_example_runs_and_prints_what_is_shown(kind, body, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    if kind == "python":
        exec(body, {})
        return
    for session in body.split("$ ")[1:]:
        command, _, shown = session.partition("\n")
        program, *arguments = shlex.split(command)
        assert (program, main(arguments)) == ("anchor-crc", 0)
        printed = " ".join(capsys.readouterr().out.split())
        for part in shown.split("..."):
            assert " ".join(part.split()) in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http|x\))([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_documented(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"(?<![\w-])--[a-z][\w-]+", capsys.readouterr().out.split("\n\n")[0]))
    documented = set(re.findall(r"--[a-z][\w-]+", " ".join(page.read_text("utf-8") for page in PAGES)))
    assert flags
    assert flags - documented == set()
