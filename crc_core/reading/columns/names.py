"""The names that the `names` option gives to columns and their codes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from crc_core.reading.findings import Findings, quoted, quoted_list
from crc_core.reading.grid import Grid
from crc_core.reading.options import Options, typed_flags
from crc_core.reading.spelling import name_key, tidy


def entries_for(options: Options, header: str) -> dict[str, str]:
    """The entries about one column. A header and a code may both hold a colon, so a key is never split at one."""
    prefix = f"{header.lower()}:"
    return {key: name for key, name in options.get("names", {}).items() if f"{key.lower()}:".startswith(prefix)}


def column_name(options: Options, header: str) -> str | None:
    names = [tidy(name) for key, name in entries_for(options, header).items() if len(key) == len(header)]
    return names[-1] if names and names[-1] else None


def code_names(options: Options, header: str) -> dict[str, str]:
    """By each code's `name_key`."""
    found = {name_key(key[len(header) + 1 :]): tidy(name) for key, name in entries_for(options, header).items()}
    return {code: name for code, name in found.items() if code and name}


def with_codes_marked(grid: Grid, options: Options) -> Grid:
    """Named numbers in a baseline column are categories, as labelled ones in an SPSS file are."""
    labels = dict(grid.value_labels)
    wanted = [name for option in ("covariates", "baseline", "subgroup") for name in options.get(option, ())]
    for header in filter(None, map(grid.find, wanted if "names" in options else ())):
        index = grid.headers.index(header)
        for code in code_names(options, header):
            with suppress(ValueError):
                labels[index] = {float(code): code, **labels.get(index, {})}
    return replace(grid, value_labels=labels)


def treatment_names(codes: Sequence[str], headers: Sequence[str], options: Options) -> tuple[str, ...]:
    """In the order of the codes, so that naming never changes the default reference. The last column's name wins."""
    names = {code: name for header in headers for code, name in code_names(options, header).items()}
    return tuple(names.get(name_key(code), code) for code in codes)


def check_treatment_names(codes: Sequence[str], headers: Sequence[str], options: Options, findings: Findings) -> None:
    """The streams share their codes, so names that tell otherwise show that people would be misread."""
    meanings = {name_key(code): code for code in codes}
    for code in codes:
        given = {header: name for header in headers if (name := code_names(options, header).get(name_key(code)))}
        for header, name in given.items():
            if (other := meanings.setdefault(name_key(name), code)) != code:
                findings.fault(
                    f"{quoted(name)} names code {quoted(code)} in column {quoted(header)}, but also stands for code "
                    f"{quoted(other)}. Each treatment needs one code, the same in both streams, and a name of its "
                    "own. Correct the names or the codes. If the two are one treatment, give "
                    f"{typed_flags(merge={code: other})}."
                )
                return
        if len(set(map(name_key, given.values()))) > 1:
            findings.warn(
                "treatment_names_differ",
                f"Code {quoted(code)} is named {quoted_list([*given.values()])} in columns {quoted_list([*given])}. "
                "It was read as one treatment, with the latter name. If they are two, give them different codes.",
            )
    numbers = [name for name in treatment_names(codes, headers, options) if name in codes and name.isdecimal()]
    if len(numbers) == len(codes) > 1:
        example = typed_flags(names={f"{headers[-1]}:{codes[0]}": "NAME"})
        findings.inform(
            "treatments_unnamed",
            f"The treatments are known only by their codes, {quoted_list(numbers)}. To show their names, give a REDCap "
            f"data dictionary (--dictionary), or name each code ({example}).",
        )
