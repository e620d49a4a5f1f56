"""What a program can rely on, as plain data. The same code describes a release and the present version."""

import contextlib
import dataclasses
import inspect
import io
import re

import crc_core
from crc_core.cli import main

COMMANDS = ("analyze", "simulate", "plan", "draw")
NAMED_BY_THE_USER = {"arm_sizes", "allocation", "choice", "response", "merge", "stratum_rates", "target_shares"}


def printed_by(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            status = main(arguments)
        except SystemExit as end:
            status = end.code
    assert status == 0, arguments
    return printed.getvalue()


def flags():
    usages = {command: printed_by(command, "--help").split("\n\n")[0] for command in COMMANDS}
    return {command: sorted(set(re.findall(r"(?<![\w-])--[a-z][\w-]+", usage))) for command, usage in usages.items()}


def parameters(function):
    """By name: the position, if it can be given by position, and the default, if it has one."""
    return {
        name: ({"position": position} if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else {})
        | ({} if parameter.default is parameter.empty else {"default": repr(parameter.default)})
        for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items())
        if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }


def results():
    """One object of each public class, with every table of rows filled. Run it in a release's folder."""
    study = crc_core.read_study("stratified.filled.csv", strata="site", covariates=["age"])
    return [
        study,
        crc_core.analyze(study, margin=0.05, target_shares={"North": 0.5, "South": 0.5}),
        crc_core.read_scenario("scenario.json"),
        crc_core.simulate("paper", population=300, p2=[0.2], replicates=20),
        crc_core.plan("paper", population=2000, width=0.4),
        crc_core.draw("registry.csv", p2=0.3, seed=1),
        crc_core.InputError("A problem."),
    ]


def timed_result():
    """An analysis with the rows that `results` leaves empty: curves and uptake. Run it in release-2 or later."""
    study = crc_core.read_study(
        "simple.followed.csv", outcome="status", time="months", event="relapsed", competing="died", received="swallowed"
    )
    return crc_core.analyze(study, horizon=12)


def members(result):
    """Each public attribute: a method's parameters, the fields of a table's rows, or else nothing more."""
    return {name: _described(name, getattr(result, name)) for name in dir(result) if not name.startswith("_")}


def _described(name, value):
    if inspect.ismethod(value):
        return {"parameters": parameters(value)}
    row = value[0] if isinstance(value, tuple) and value else value if name in ("settings", "goal", "shift") else None
    if dataclasses.is_dataclass(row):
        return {"fields": [field.name for field in dataclasses.fields(row)]}
    return {}


def json_fields(value, path=""):
    """Such as `.estimates[].lower`."""
    if isinstance(value, list):
        return {field for item in value for field in json_fields(item, f"{path}[]")}
    if isinstance(value, dict) and path.rpartition(".")[2] not in NAMED_BY_THE_USER:
        return {path}.union(*(json_fields(item, f"{path}.{key}") for key, item in value.items()))
    return {path}
