"""The command and the Python that give a result again."""

import pprint
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from crc_core.estimation.results import Results
from crc_core.planning.sample_size import Sizing
from crc_core.reading import option_flags
from crc_core.reading.cell_counts import counts_csv, counts_of
from crc_core.scenarios.files import scenario_to_dict
from crc_core.support.options import Directed, flag_of, options_of
from crc_core.support.shell import command_line

SCENARIO_FILE = "scenario.json"


class Snippets(NamedTuple):
    arguments: list[str]
    python: str

    @property
    def command(self) -> str:
        return command_line(self.arguments)


def analysis_snippets(analysis: Results) -> Snippets:
    study, settings = analysis.study, _given(analysis.settings.keywords())
    if not settings["holm"]:
        del settings["holm"]
    source = study.source
    name, options = (source.file.name, dict(source.options)) if source else ("study.csv", {})
    trial = {"trial": source.trial.name} if source and source.trial else {}

    audits = [check for check in analysis.design_checks if check.code == "draw_record"]
    record = {"record": audits[0].facts["file"]} if audits else {}
    command = [
        "anchor-crc",
        "analyze",
        f"./{name}" if name.startswith("-") else name,
        *option_flags(options),
        *(f"--trial={name}" for name in trial.values()),
        *_option_flags(analysis.settings),
        *(f"--record={name}" for name in record.values()),
    ]

    # Counts may have been typed rather than uploaded, and they identify nobody, so the snippet carries them.
    reading = (
        _call("read_study", repr(name), options | trial)
        if study.people
        else _call("read_study", repr(counts_csv(counts_of(study))), {})
    )
    shown = "summary()" if analysis.secondary or analysis.subgroups else "recommended()"
    python = _script(f"study = {reading}", _call("analyze", "study", settings | record), shown)
    return Snippets(command, python)


def plan_snippets(plan: Sizing, title: str | None = None) -> Snippets:
    goal = _given(plan.goal.keywords() | {"title": title})
    scenario = pprint.pformat(scenario_to_dict(plan.scenario), sort_dicts=False, width=90)
    python = _script(f"scenario = {scenario}", _call("plan", "scenario", goal), "sample_size")
    flags = [*_option_flags(plan.goal), *[f"--title={title}"] * (title is not None)]
    return Snippets(["anchor-crc", "plan", SCENARIO_FILE, *flags], python)


def _script(preparation: str, call: str, shown: str) -> str:
    return f"import crc_core\n\n{preparation}\nresult = {call}\nprint(result.{shown})"


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _option_flags(options: Directed) -> Iterator[str]:
    """Written --flag=value, since a value may start with a hyphen."""
    for name, default, described in options_of(options):
        flag, value = flag_of(name, described), getattr(options, name)
        if name == "higher_is_better":
            yield from ["--higher-is-better" if value else flag] * options.direction_stated
        elif described.unit == "switch":
            yield from [flag] * (value != default)
        elif described.unit == "shares":
            yield from (f"{flag}={key}={share!r}" for key, share in (value or {}).items())
        elif value is not None:
            yield f"{flag}={value}"


def _call(function: str, first: str, options: Mapping[str, Any]) -> str:
    arguments = [first, *(f"{name}={value!r}" for name, value in options.items())]
    line = f"crc_core.{function}({', '.join(arguments)})"
    if len(line) < 75:
        return line
    return f"crc_core.{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
