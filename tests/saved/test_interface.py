"""A program written against the release keeps working. Things may be added, but none taken away."""

import json
from pathlib import Path

import pytest

import crc_core
from tests.saved.interface import flags, parameters, results
from tests.studies import ROOT

RELEASE = json.loads((Path(__file__).parent / "release-1/interface.json").read_bytes())


def broken_parameters(function, then):
    """Those that have gone, moved or changed their default, and new ones that must be given."""
    now = parameters(function)
    changed = {name for name in then if name not in now or not then[name].items() <= now[name].items()}
    return changed | {name for name in now.keys() - then.keys() if "default" not in now[name]}


def test_public_names():
    assert set(RELEASE["names"]) <= set(crc_core.__all__) & set(dir(crc_core))
    assert issubclass(crc_core.InputError, ValueError)


@pytest.mark.parametrize("name", RELEASE["functions"])
def test_keywords_and_defaults(name):
    assert broken_parameters(getattr(crc_core, name), RELEASE["functions"][name]) == set()


def test_reading_options():
    unset = {function: dict.fromkeys(names) for function, names in RELEASE["options"].items()}
    assert crc_core.read_study("simple.filled.csv", **unset["read_study"]).population == 240
    assert crc_core.draw("registry.csv", size=9, seed=1, **unset["draw"]).sample_size == 9


def test_attributes_methods_and_rows_of_the_results():
    lost = []
    for result, (kind, members) in zip(results(), RELEASE["classes"].items(), strict=True):
        assert isinstance(result, getattr(crc_core, kind))
        for name, then in members.items():
            if not hasattr(result, name):
                lost.append(f"{kind}.{name}")
            elif "parameters" in then:
                lost += [
                    f"{kind}.{name}({each})" for each in broken_parameters(getattr(result, name), then["parameters"])
                ]
            elif "fields" in then:
                value = getattr(result, name)
                rows = value if isinstance(value, tuple | list) else [value]
                lost += [f"{kind}.{name}.{each}" for each in then["fields"] if not all(hasattr(r, each) for r in rows)]
    assert lost == []


def test_flags():
    now = flags()
    assert [
        (command, flag) for command, then in RELEASE["flags"].items() for flag in then if flag not in now[command]
    ] == []


def test_presets_and_page_addresses():
    assert all(isinstance(crc_core.read_scenario(name), crc_core.Scenario) for name in RELEASE["presets"])
    assert set(RELEASE["pages"]) <= {page.name for page in (ROOT / "pages").iterdir()}
