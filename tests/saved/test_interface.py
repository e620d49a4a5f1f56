"""A program written against a release keeps working. Things may be added, but none taken away."""

import pytest

import crc_core
from tests.saved.interface import flags, parameters, results, timed_result
from tests.saved.releases import saved
from tests.studies import ROOT


@pytest.fixture
def promised(release):
    return saved("interface.json")


def broken_parameters(function, then):
    """Those that have gone, moved or changed their default, and new ones that must be given."""
    now = parameters(function)
    changed = {name for name in then if name not in now or not then[name].items() <= now[name].items()}
    return changed | {name for name in now.keys() - then.keys() if "default" not in now[name]}


def test_public_names(promised):
    assert set(promised["names"]) <= set(crc_core.__all__) & set(dir(crc_core))
    assert issubclass(crc_core.InputError, ValueError)


def test_keywords_and_defaults(promised):
    for name, then in promised["functions"].items():
        assert broken_parameters(getattr(crc_core, name), then) == set(), name


def test_reading_options(promised):
    unset = {function: dict.fromkeys(names) for function, names in promised["options"].items()}
    assert crc_core.read_study("simple.filled.csv", **unset["read_study"]).population == 240
    assert crc_core.draw("registry.csv", size=9, seed=1, **unset["draw"]).sample_size == 9


def test_attributes_methods_and_rows_of_the_results(promised):
    lost = []
    described = list(zip(results(), promised["classes"].items(), strict=True))
    if "timed_analysis" in promised:
        described.append((timed_result(), ("Analysis", promised["timed_analysis"])))
    for result, (kind, members) in described:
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


def test_flags(promised):
    now = flags()
    assert [
        (command, flag) for command, then in promised["flags"].items() for flag in then if flag not in now[command]
    ] == []


def test_presets_and_page_addresses(promised):
    assert all(isinstance(crc_core.read_scenario(name), crc_core.Scenario) for name in promised["presets"])
    assert set(promised["pages"]) <= {page.name for page in (ROOT / "pages").iterdir()}
