"""The saved releases, and the ways in which the tests read them."""

import functools
import json
import shlex
from pathlib import Path

import pytest

from tests.saved.interface import printed_by

FOLDER = Path(__file__).parent
RELEASES = ("release-1", "release-2")
COMMANDS = {release: json.loads((FOLDER / release / "commands.json").read_bytes()) for release in RELEASES}


def for_each(names_in):
    """Run a test for each release, with each name that `names_in` finds in it."""
    return pytest.mark.parametrize(("release", "name"), [(each, name) for each in RELEASES for name in names_in(each)])


def files_ending(suffix):
    return lambda release: sorted(path.name.removesuffix(suffix) for path in (FOLDER / release).glob(f"*{suffix}"))


def saved(name):
    return json.loads(Path(name).read_bytes())


def result_of(command):
    return json.loads(printed_by(*shlex.split(command), "--json"))


@functools.cache
def present_result(release, name):
    """What the command of a saved result gives now. Call it in the release's folder."""
    return result_of(COMMANDS[release]["results"][name])


def is_plain(command):
    return "--strata" not in command and "--covariates" not in command


def known_part(now, then):
    """`now` without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: known_part(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [known_part(*pair) for pair in zip(now, then, strict=True)]
    return pytest.approx(now, rel=1e-12) if isinstance(now, float) else now
