"""Made-up studies and trial designs, against what R gave for them. `validation/r` writes the data files."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any

from crc_core.api.analysis import Analysis, analyze
from crc_core.api.planning import Plan, plan
from crc_core.api.reading import read_study
from crc_core.support.defaults import DEFAULT_SEED
from crc_core.verification.checks import Check, Figure, data_file, rows_of

Row = Mapping[str, str]
Files = Callable[[str], bytes]
"""A data file's content, by its name."""

_HORIZON = 12
_STUDIES: dict[str, dict[str, Any]] = {"trial": {"stream1": ""}, "plain": {}, "sites": {"strata": "site"}}
_OUTCOMES: dict[str, dict[str, Any]] = {
    "binary": {"outcome": "response", "event": "1", "time": ""},
    "continuous": {"outcome": "score", "time": ""},
    "kaplan_meier": {"outcome": "status", "time": "months", "event": ["relapsed", "died"]},
    "aalen_johansen": {"outcome": "status", "time": "months", "event": "relapsed", "competing": "died"},
}
CAUSES = {
    "divisors": "survey divides by n − 1, and in two phases has a finite-population factor. A rate's variance here "
    "divides by n.",
    "moderated_variance": "Besides those divisors, a cell's variance is moderated toward its treatment's.",
    "shrunk_levels": "survey gives each site and group its own mean. Here the sites' levels are shrunk, and a "
    "group's variance is pooled over the sites.",
    "curve_for_each_group": "One weighted curve takes censoring to be alike in all groups. Here each has its own.",
    "gart_nam": "A limit of the Miettinen-Nurminen interval moves out by Gart and Nam's skewness correction.",
    "johnson": "A limit of Welch's interval moves out by Johnson's skewness correction.",
    "exact_power": "R's size is a normal approximation. Here it is that of the score interval's own power.",
    "welch_power": "R's size is for the pooled t test. Here it is for Welch's interval with Johnson's correction.",
    "risk_not_hazard": "R's size is for the log-rank test. Here it is for the difference in risk by the horizon.",
}


def figures_of(references: Iterable[Row], files: Files = data_file) -> Iterator[Figure]:
    """Our figure beside R's and, where the two differ by design, beside R's with that cause applied."""
    for row, found in recomputed(references, files):
        yield Figure(name_of(row), row["source"], float(row["r"]), found, float(row["r_tolerance"]))
        if row["cause"]:
            source = f"R with {row['cause']}"
            yield Figure(name_of(row), source, float(row["matched"]), found, float(row["matched_tolerance"]))


def name_of(row: Row) -> str:
    at = f" at {row['at']}" if row["at"] else ""
    if row["measure"] == "size":
        return f"{row['study']}: {row['figure']}{at}"
    measure = "risk" if at and row["measure"] == "mean" else row["measure"]
    return f"{row['study']}: {measure} of {row['treatment']}{at}, {row['figure']}"


def recomputed(
    references: Iterable[Row], files: Files = data_file, seed: int = DEFAULT_SEED
) -> Iterator[tuple[Row, float | None]]:
    """Each reference row with our own figure, through the public functions."""

    @cache
    def analysis(study: str, outcome: str) -> Analysis:
        content = files(f"{study}.csv")
        read = read_study(content, population=len(rows_of(content)), **_STUDIES[study], **_OUTCOMES[outcome])
        return analyze(read, zero_cell=0, horizon=_HORIZON if _OUTCOMES[outcome]["time"] else None)

    @cache
    def planned(name: str, size: str) -> Plan:
        [design] = (each for each in rows_of(files("designs.csv")) if each["design"] == name)
        return _plan(design, int(size) if size else None, seed)

    for row in references:
        if row["measure"] == "size":
            yield row, getattr(planned(row["study"], row["at"]), row["figure"])
        else:
            yield row, _figure(analysis(row["study"], row["outcome"]), row)


def _figure(analysis: Analysis, row: Mapping[str, Any]) -> float | None:
    if row["measure"] != "curve":
        return getattr(analysis.recommended(row["measure"], row["treatment"]), row["figure"])
    [curve] = (each for each in analysis.curves if each.treatment == row["treatment"])
    return [risk for time, risk in zip(curve.times, curve.risk, strict=True) if time <= float(row["at"])][-1]


def _plan(design: Row, size: int | None, seed: int) -> Plan:
    """For the design's power or, given a size, for a trial of that size with no cohort."""
    given = {name: float(value) for name, value in design.items() if name not in ("design", "kind")}
    means, sd = {"A": given["a"], "B": given["b"]}, given["sd"]
    response = {name: {"mean": mean, "sd": sd} if sd else mean for name, mean in means.items()}
    stratum = {"share": 1, "cohort_rate": 0 if size else 0.8, "choice": {"A": 0.5, "B": 0.5}, "response": response}
    return plan(
        {"treatments": ["A", "B"], "strata": [stratum], "allocation": {"A": given["ratio"], "B": 1}},
        population=10_000,
        power=None if size else given["power"],
        size=size,
        margin=given["margin"] or None,
        refusal=given["refusal"],
        censoring=given["censoring"],
        horizon=_HORIZON if given["enrolment"] else None,
        enrolment=given["enrolment"] or None,
        follow_up=given["follow_up"] or None,
        higher_is_better=design["kind"] != "time_to_event",
        seed=seed,
    )


def r_versions() -> dict[str, str]:
    """The packages that gave the reference values. Empty if the file is lost."""
    try:
        return {row["package"]: f"{row['version']} on R {row['r']}" for row in rows_of(data_file("r_versions.csv"))}
    except (OSError, KeyError, ValueError):
        return {}


def _shipped(outcome: str, sizes: bool) -> Iterator[Figure]:
    rows = rows_of(data_file("r_values.csv"))
    return figures_of(row for row in rows if row["outcome"] == outcome and (row["measure"] == "size") == sizes)


CHECKS = (
    Check("Binary outcome", "R's survey and gsDesign", partial(_shipped, "binary", False)),
    Check("Continuous outcome", "R's survey and t.test", partial(_shipped, "continuous", False)),
    Check("Time to an event", "R's survival and survey", partial(_shipped, "kaplan_meier", False)),
    Check("Competing events", "R's survival and survey", partial(_shipped, "aalen_johansen", False)),
    Check("Trial size: binary", "R's rpact and gsDesign", partial(_shipped, "binary", True)),
    Check("Trial size: continuous", "R's rpact", partial(_shipped, "continuous", True)),
    Check("Trial size: time to an event", "R's rpact, gsDesign and survival", partial(_shipped, "time_to_event", True)),
)
