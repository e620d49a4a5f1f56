"""Output redirected under a Windows code page."""

import ast
import io
import json
import sys

import pytest

from crc_core.cli import main
from crc_core.cli.output import PLAIN_SIGNS
from tests.studies import ROOT

COUNTS = str(ROOT / "examples/tunisia-counts.csv")


@pytest.fixture
def redirected(monkeypatch):
    def run(encoding, *arguments):
        streams = {name: io.TextIOWrapper(io.BytesIO(), encoding) for name in ("stdout", "stderr")}
        with monkeypatch.context() as patch:
            for name, stream in streams.items():
                patch.setattr(sys, name, stream)
            try:
                main(arguments)
            except SystemExit as refusal:
                streams["stderr"].write(f"status {refusal.code}")
        return [stream.detach().getvalue() for stream in streams.values()]

    return run


def study(folder, name):
    path = folder / "study.csv"
    path.write_text("stream1,stream2,outcome\n" + f",{name},1\n,{name},0\n,B,0\n" * 20, "utf-8")
    return "analyze", str(path), "--population", "500"


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "cp437", "cp932", "ascii"])
def test_signs_become_plain_ones(redirected, encoding):
    text = redirected(encoding, "analyze", COUNTS, "--reference", "A")[0].decode(encoding)
    assert "-9.5 points" in text.replace("－", "-").replace("−", "-")
    assert "\\" not in text


def test_unicode_output_is_untouched(redirected):
    assert "−9.5 points" in redirected("utf-8", "analyze", COUNTS, "--reference", "A")[0].decode()


@pytest.mark.parametrize(("encoding", "written_in"), [("cp1251", "cp1251"), ("cp1252", "utf-8")])
def test_a_name_is_spelled_in_the_code_page_or_else_in_utf8(redirected, tmp_path, encoding, written_in):
    arguments = study(tmp_path, "Спутник")
    printed, _ = redirected(encoding, *arguments)
    _, refusal = redirected(encoding, *arguments, "--reference", "C")
    for text in (printed.decode(written_in), refusal.decode(written_in)):
        assert "Спутник" in text
        assert "\\u" not in text


def test_json_is_the_same_in_any_code_page(redirected, tmp_path):
    printed, _ = redirected("cp1252", *study(tmp_path, "Спутник"), "--json")
    assert json.loads(printed.decode("ascii"))["treatments"] == ["B", "Спутник"]


def test_a_refused_flag_is_legible(redirected):
    _, refusal = redirected("cp437", "analyze", COUNTS, "--target-share", "x")
    assert b'"x" needs a name' in refusal
    assert refusal.endswith(b"status 2")


def test_every_sign_in_the_wording_has_a_plain_form():
    """The reader and the names of controls are left out: their signs are those that they recognise in files."""
    signs = set()
    for path in (ROOT / "crc_core").rglob("*.py"):
        if "reading" not in path.relative_to(ROOT).parts and path.name != "reference_arm.py":
            nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
            signs.update(*(text for text in texts if isinstance(text, str)))
    foreign = {sign for sign in signs if not sign.isascii() and sign.isprintable()}
    assert "−" in foreign
    assert foreign - PLAIN_SIGNS.keys() == set()
