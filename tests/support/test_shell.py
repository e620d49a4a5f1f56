"""Commands are read back by real shells where there are any, and by the documented rules of Windows."""

import os
import random
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from crc_core.reading.options import typed_flags
from crc_core.support.shell import ANY_SHELL, CMD, POSIX, POWERSHELL, command_line, command_lines

ORDINARY = [
    "Arm A",
    "a,b",
    "",
    "Crohn's",
    "50% response",
    "Лечение",
    "C:\\my data\\a.csv",
    "a&b|c<d>(e)^",
    "#1; @x {y}",
]
AWKWARD = [
    "$HOME",
    "%PATH%",
    "a!b",
    "`id`",
    '{"outcome": "a & b"}',
    '5" wide',
    "“x”",
    "‘x’$",
    "a b\\",
    "\\\\host",
    "a\nb",
]
PIECES = [*"ab1 -=.,:;'\"\\$%!`^&|<>(){}[]*?~#@é–“”‘’\t", "PATH", "%PATH%", "--", "--%", "1e3", "0x10"]


def commands():
    chance = random.Random(1)
    values = [*ORDINARY, *AWKWARD, *PIECES]
    words = [*values, *(f"--flag={value}" for value in values)]
    words += [chance.choice(["", "--x="]) + "".join(chance.choices(PIECES, k=chance.randint(1, 6))) for _ in range(400)]
    return [[word] for word in words] + [chance.sample(words, 3) for _ in range(150)]


def spelled_for(shell, commands):
    pairs = [(arguments, command_lines(["show", *arguments])) for arguments in commands]
    return [(arguments, line) for arguments, lines in pairs if (line := lines.get(shell, lines.get(ANY_SHELL)))]


def through_cmd(line):
    """What cmd.exe's prompt passes on: it expands variables, then reads quotes, carets and operators."""
    assert not re.search("%PATH[%:]", line)
    passed, quoted, characters = "", False, iter(line)
    for character in characters:
        quoted ^= character == '"'
        assert quoted or character not in "&|<>()"
        passed += next(characters) if character == "^" and not quoted else character
    return passed


def windows_arguments(line):
    """Microsoft's rules for CommandLineToArgvW."""
    found, word, quoted = [], None, False
    for slashes, quote, other in re.findall(r'(\\*)(")|(.)', line):
        if other in (" ", "\t") and not quoted:
            found, word = found + [word] * (word is not None), None
        else:
            word = (word or "") + other + "\\" * (len(slashes) // 2) + quote * (len(slashes) % 2)
            quoted ^= bool(quote) and len(slashes) % 2 == 0
    return found + [word] * (word is not None)


@pytest.mark.parametrize(
    ("line", "arguments"),
    [
        ('"a b c" d e', ["a b c", "d", "e"]),
        (r'"ab\"c" "\\" d', ['ab"c', "\\", "d"]),
        (r'a\\\b d"e f"g h', [r"a\\\b", "de fg", "h"]),
        (r"a\\\"b c d", [r"a\"b", "c", "d"]),
        (r'a\\\\"b c" d e', [r"a\\b c", "d", "e"]),
    ],
)
def test_the_windows_parser_here_gives_microsofts_examples(line, arguments):
    assert windows_arguments(line) == arguments


@pytest.mark.parametrize("value", ORDINARY)
def test_ordinary_names_have_one_spelling(value):
    assert command_lines(["show", "a.csv", f"--x={value}"]) == {ANY_SHELL: f'show a.csv --x="{value}"'}


@pytest.mark.parametrize("value", AWKWARD)
def test_other_names_have_a_line_for_each_shell_that_can_express_them(value):
    expected = [POSIX, POWERSHELL] if "\n" in value else [POSIX, CMD, POWERSHELL]
    assert list(command_lines(["show", f"--x={value}"])) == expected


def test_shlex_reads_back_every_command():
    for arguments, line in spelled_for(POSIX, commands()):
        assert shlex.split(line) == ["show", *arguments]
        assert os.name == "nt" or command_line(["show", *arguments]) == line


def test_command_prompt_reads_back_every_command():
    for arguments, line in spelled_for(CMD, commands()):
        assert windows_arguments(through_cmd(line)) == ["show", *arguments], line


def test_a_remedy_can_be_typed_on_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    typed = typed_flags(id="", event=["Died at home", "US$"])
    assert sorted(windows_arguments(through_cmd(typed))) == ["--event=Died at home", "--event=US$", "--id="]


def assert_run_back(pairs, start, script, folder):
    """`show` is a program that prints its arguments, each ended by a zero byte."""
    (folder / "show").write_text("#!/bin/sh\nprintf '%s\\0' \"$@\"; printf '\\1'\n")
    (folder / "show").chmod(0o755)
    (folder / "script.ps1").write_text(script, encoding="utf-8")
    (folder / "empty").mkdir()
    environment = {"PATH": f"{folder}:{os.environ['PATH']}", "HOME": str(folder), "LANG": "C.UTF-8"}
    environment |= {"POWERSHELL_TELEMETRY_OPTOUT": "1", "POWERSHELL_UPDATECHECK": "Off"}
    done = subprocess.run(
        [*start, folder / "script.ps1"], cwd=folder / "empty", env=os.environ | environment, capture_output=True
    )
    assert done.stderr == b""
    for (arguments, line), printed in zip(pairs, done.stdout.decode().split("\1")[:-1], strict=True):
        assert printed.split("\0")[:-1] == arguments, line


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_a_real_posix_shell_reads_back_every_command(shell, tmp_path):
    pairs = spelled_for(POSIX, commands())
    history = "set -o history -o histexpand\n" * (shell == "bash")
    assert_run_back(pairs, [shell], history + "\n".join(line for _, line in pairs), tmp_path)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("pwsh"), reason="PowerShell (pwsh) is not on the path")
@pytest.mark.parametrize("passing", ["Standard", "Legacy"], ids=["as-7.3", "as-5.1"])
def test_real_powershell_reads_back_every_command(passing, tmp_path):
    pairs = spelled_for(POWERSHELL, commands())
    script = "\n".join([f"$PSNativeCommandArgumentPassing = '{passing}'", *(line for _, line in pairs)])
    assert_run_back(pairs, ["pwsh", "-NoProfile", "-NonInteractive", "-File"], script, tmp_path)
