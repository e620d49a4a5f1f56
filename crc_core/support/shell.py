"""Commands that can be pasted at the prompt of a POSIX shell, Command Prompt (cmd.exe) or PowerShell.

Each is one line, since the shells continue a line in three different ways. The program's name must need no quotes.
"""

import re
import shlex
import sys
from collections.abc import Sequence

ANY_SHELL = "Any shell"
POSIX, CMD, POWERSHELL = "Linux or macOS", "Windows Command Prompt", "PowerShell"

_FLAG = re.compile(r"--[a-z][a-z0-9-]*=|")
# PowerShell splits -a.b in two, and zsh expands a leading =.
_BARE = re.compile(r"(--[a-z]|[\w./])[\w./=:+-]*|-\w+", re.ASCII)
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(
    r"""["$`]             # a quote, or an expansion in POSIX shells and PowerShell
    | !                   # bash's history
    | [\u201c-\u201e]     # PowerShell takes these for quotes too
    | \\\\ | \\\Z         # an escape, in POSIX shells or in a Windows program
    | %.*[%:]             # a variable of cmd.exe
    | [\x00-\x1f]
    | \A(--%)?\Z          # PowerShell drops these arguments
    """,
    re.VERBOSE,
)


def command_line(arguments: Sequence[str]) -> str:
    """One spelling for every shell if there is one, and otherwise the spelling for this computer's usual shell."""
    lines = command_lines(arguments)
    return lines.get(ANY_SHELL) or lines.get(CMD if sys.platform == "win32" else POSIX, lines.get(POSIX, ""))


def command_lines(arguments: Sequence[str]) -> dict[str, str]:
    """The command by shell: under ANY_SHELL alone if one spelling serves all, or else for each that can express it."""
    if all(map(_is_portable, arguments)):
        return {ANY_SHELL: " ".join(map(_portable, arguments))}
    lines = {POSIX: _posix(arguments), CMD: _cmd(arguments), POWERSHELL: _powershell(arguments)}
    return {shell: line for shell, line in lines.items() if line is not None}


def _is_portable(argument: str) -> bool:
    return not _SPECIAL_IN_DOUBLE_QUOTES.search(argument)


def _split(argument: str) -> tuple[str, str]:
    """The --flag= that stays outside the quotes, if there is one, and the value."""
    value = _FLAG.sub("", argument, count=1)
    return argument.removesuffix(value), value


def _portable(argument: str) -> str:
    flag, value = _split(argument)
    return argument if value and _BARE.fullmatch(argument) else f'{flag}"{value}"'


def _posix(arguments: Sequence[str]) -> str:
    def spell(argument: str) -> str:
        flag, value = _split(argument)
        return _portable(argument) if _is_portable(argument) else flag + shlex.quote(value)

    return " ".join(map(spell, arguments))


def _cmd(arguments: Sequence[str]) -> str | None:
    """Quoted for the program's own parser, then escaped for cmd.exe, which cannot pass a line break."""

    def spell(argument: str) -> str:
        flag, value = _split(argument)
        escaped = re.sub(r'(\\*)("|\Z)', lambda found: found[1] * 2 + (found[2] and r"\""), value)
        quoted = f'{flag}"{escaped}"'
        # cmd.exe does not know \", and expands %NAME% even within quotes. With carets it sees no quotes at all.
        if value.count('"') % 2 or "%" in value or ('"' in value and re.search(r"[&|<>^()]", value)):
            return re.sub(r'["&|<>^()%]|(?<=%).', r"^\g<0>", quoted)
        return quoted

    if any(re.search(r"[\r\n]", argument) for argument in arguments):
        return None
    return " ".join(_portable(each) if _is_portable(each) else spell(each) for each in arguments)


def _powershell(arguments: Sequence[str]) -> str | None:
    """Version 5.1, which comes with Windows, does not escape an argument for the program, though 7.3 does.

    Where that matters, the arguments are escaped here, and later versions are told to behave as 5.1 does.
    """

    def literal(text: str) -> str:
        return "'" + re.sub(r"['\u2018-\u201b]", r"\g<0>\g<0>", text) + "'"

    def escaped(argument: str) -> str:
        # Doubled, not \": the versions disagree on whether a quote after a backslash opens a quotation.
        text = argument.rstrip("\\")
        return '"' + text.replace('"', '""') + '"' + argument[len(text) :]

    if any(r"\"" in argument for argument in arguments):
        return None
    if not any(re.search(r'"|\\\Z|\A(--%)?\Z', argument) for argument in arguments):
        return " ".join(_portable(each) if _is_portable(each) else literal(each) for each in arguments)
    line = " ".join(_portable(each) if _is_portable(each) else literal(escaped(each)) for each in arguments)
    return f"& {{ $PSNativeCommandArgumentPassing = 'Legacy'; {line} }}"
