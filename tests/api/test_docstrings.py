"""Every public docstring is whole, and its example runs."""

import dataclasses
import doctest
import functools
import inspect
import re
import typing

import pytest

import crc_core
from crc_core import randomization, reading
from crc_core.randomization.redcap import scheduling
from tests.studies import ROOT

ROWS = ("Estimate", "Note")
PUBLIC = {name: getattr(crc_core, name) for name in crc_core.__all__ if name not in ROWS}
PUBLIC |= {
    f"{result}.{name}": member
    for result in ("Analysis", "Plan", "Simulation", "Draw", "Schedule", "Verification")
    for name, member in vars(PUBLIC[result]).items()
    if inspect.isfunction(member) and not name.startswith("_")
}


verify_once = functools.cache(crc_core.verify)


def sections(member):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(member), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def keywords(function):
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from typing.get_args(parameter.annotation)[0].__annotations__
        elif name != "self":
            yield name


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if inspect.isfunction(member)])
def test_each_parameter_is_described(name):
    entries = re.findall(r"^([\w, ]+) : .+\n {4}\S", sections(PUBLIC[name]).get("Parameters", ""), re.MULTILINE)
    assert sorted(each for entry in entries for each in entry.split(", ")) == sorted(keywords(PUBLIC[name]))


@pytest.mark.parametrize("name", PUBLIC)
def test_the_result_is_described_and_the_reference_exists(name):
    found = sections(PUBLIC[name])
    assert found["Attributes" if inspect.isclass(PUBLIC[name]) else "Returns"].strip()
    # A method shares the references of its class.
    found = sections(PUBLIC[name.partition(".")[0]])
    assert found["References"].strip()
    for page, heading in re.findall(r'(docs/\w+\.md)(?:, "([^"]+)")?', found["References"]):
        assert f"# {heading}" in (ROOT / page).read_text("utf-8")


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs_and_prints_what_is_shown(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(crc_core, "verify", verify_once)
    # A method's example continues that of its class, which makes the result.
    text = "\n".join(sections(PUBLIC[each])["Examples"] for each in dict.fromkeys([name.partition(".")[0], name]))
    assert ">>>" in sections(PUBLIC[name])["Examples"]
    example = doctest.DocTestParser().get_doctest(text.replace("\n>>>", "\n\n>>>"), {}, name, None, 0)
    failures = []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(example, out=failures.append)
    assert outcome.attempted > 0
    assert not outcome.failed, "".join(failures)


@pytest.mark.parametrize("name", ROWS)
def test_a_row_class_is_described_and_its_fields_are_in_the_reference(name):
    row, reference = getattr(crc_core, name), (ROOT / "docs/reference.md").read_text("utf-8")
    assert not row.__doc__.startswith(f"{name}("), "This is the docstring that a dataclass generates."
    assert [each.name for each in dataclasses.fields(row) if f"`{each.name}`" not in reference] == []


@pytest.mark.parametrize("inner", [reading.read_study, scheduling.schedule, randomization.draw])
def test_a_public_function_takes_all_that_the_one_behind_it_does(inner):
    assert inspect.signature(inner).parameters.items() <= inspect.signature(PUBLIC[inner.__name__]).parameters.items()
