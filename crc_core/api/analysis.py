"""`analyze`."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from os import PathLike
from typing import Any

from crc_core.api.analysis_result import Analysis
from crc_core.api.arguments import checked, given
from crc_core.api.recipes import saved_settings
from crc_core.errors import InputError
from crc_core.estimation.analysis import results_of
from crc_core.estimation.intervals import inference
from crc_core.estimation.results import Results, SecondaryResult
from crc_core.estimation.settings import Settings
from crc_core.model import Secondary, Study
from crc_core.randomization.audit import audit
from crc_core.randomization.record import RecordSource
from crc_core.reading.exports import treatment_named
from crc_core.reading.recipe import Recipe, RecipeSource
from crc_core.support.defaults import DEFAULT_LEVEL, DEFAULT_SEED, DEFAULT_ZERO_CELL

_SECONDARY_EFFORT = 0.01
"""No page or report shows a secondary outcome's draws, and its bootstrap would take most of the time."""


@checked(Settings)
def analyze(
    study: Study,
    *,
    record: RecordSource | None = None,
    recipe: RecipeSource | None = None,
    save_recipe: str | PathLike[str] | None = None,
    reference: str | None = None,
    level: float = DEFAULT_LEVEL,
    zero_cell: float = DEFAULT_ZERO_CELL,
    targeted: bool = False,
    higher_is_better: bool = True,
    lower_is_better: bool = False,
    margin: float | None = None,
    target_shares: Mapping[str, float] | None = None,
    min_draws: int | None = None,
    seed: int = DEFAULT_SEED,
    simultaneous: bool = False,
    horizon: float | None = None,
    holm: bool = False,
    title: str | None = None,
) -> Analysis:
    """Estimate each treatment's mean in the whole population, and compare it with the reference.

    Parameters
    ----------
    study : Study
        From `read_study`. The analysis uses any strata and covariates that the study was read with.
    record : path, bytes, dict or Draw, optional
        The record of the draw. The study is checked against it: everyone drawn must still be on their own arm.
    recipe : path, bytes or dict, optional
        Saved options to start from; by default those that the study was read with. A keyword overrides them.
    save_recipe : path, optional
        Save every reading and analysis option here, for the next file.
    {options}
    lower_is_better : bool, default False
        The opposite of `higher_is_better`. Give either one.

    Returns
    -------
    Analysis
        Every method's estimates and intervals, with checks of the design and notes.

    References
    ----------
    Ge L, Zhang Y, Waller LA, Lyles RH. A Capture-Recapture Approach to Enhance Treatment Effect Evaluation in an
    Observational Cohort. The estimator is its equation 3; docs/methods.md marks what is not from it.

    Examples
    --------
    The 17 cell counts of the paper's Tunisia example:

    >>> import pandas as pd
    >>> from crc_core import analyze, read_study
    >>> counts = [12, 1, 281, 33, 33, 0, 18, 5, 490, 58, 14, 2, 40, 0, 39, 5, 969]
    >>> study = read_study(pd.DataFrame({"cell": [f"n{i}" for i in range(1, 18)], "count": counts}))
    >>> difference = analyze(study).recommended()
    >>> [round(value, 3) for value in (difference.estimate, difference.lower, difference.upper)]
    [0.095, 0.044, 0.171]
    """
    options = saved_settings(study, recipe) | given(Settings, locals())
    if isinstance(options.get("reference"), str):
        options["reference"] = treatment_named(study, options["reference"])
    analysis = with_record(results_of(study, Settings.of(options)), record)
    analysis = with_secondary(analysis, [analyze_secondary(each, analysis.settings) for each in study.secondary])
    if save_recipe is not None:
        Recipe.of(study, analysis.settings.keywords()).save(save_recipe)
    return analysis


def analyze_secondary(outcome: Secondary, primary: Settings) -> SecondaryResult:
    """With the primary outcome's settings, apart from those that describe an outcome."""
    if outcome.study is None:
        return SecondaryResult(outcome.name, None, outcome.problems)
    own = ("higher_is_better", "margin", "horizon", "holm", "title")
    shared = {name: value for name, value in primary.keywords().items() if name not in own}
    try:
        results = results_of(outcome.study, Settings.of({**shared, **outcome.settings}), effort=_SECONDARY_EFFORT)
    except InputError as error:
        return SecondaryResult(outcome.name, None, tuple(error.problems))
    return SecondaryResult(outcome.name, with_record(results, None))


def with_secondary(analysis: Analysis, outcomes: Sequence[SecondaryResult]) -> Analysis:
    """Attach the secondary outcomes, with Holm's p-values if the settings ask for them."""
    if analysis.settings.holm:
        # A comparison that could not be made still counts, so that its failure does not favour the others.
        treatments = [name for name in analysis.study.treatments if name != analysis.settings.reference]
        raw = [{name: _p_value(outcome, name) for name in treatments} for outcome in outcomes]
        adjusted = iter(inference.holm([1.0 if p is None else p for each in raw for p in each.values()]))
        holm = [{name: next(adjusted) for name in treatments} for _ in outcomes]
        outcomes = [
            replace(outcome, holm_p_values={name: p for name, p in own.items() if given[name] is not None})
            for outcome, given, own in zip(outcomes, raw, holm, strict=True)
        ]
    return replace(analysis, secondary=tuple(outcomes)) if outcomes else analysis


def _p_value(outcome: SecondaryResult, treatment: str) -> float | None:
    return None if outcome.analysis is None else outcome.analysis.recommended("difference", treatment).p_value


def with_record(results: Results, record: RecordSource | None) -> Analysis:
    """Add the check against the draw's record, if there is one, without repeating the estimation."""
    checks = results.design_checks if record is None else (audit(results.study, record), *results.design_checks)
    found: dict[str, Any] = {each.name: getattr(results, each.name) for each in fields(results)}
    return Analysis(**{**found, "design_checks": checks})
