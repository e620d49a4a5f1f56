"""The options of an analysis, drawn from their declaration."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from crc_core import Study
from crc_core.errors import InputError
from crc_core.estimation.settings import Settings
from crc_core.model.reference_arm import likely_control
from crc_core.randomization.seeds import LARGEST_SEED
from crc_core.reading.spelling import name_key
from crc_core.reporting.common.outcome_words import words_of
from crc_core.support.defaults import sum_rule
from crc_core.support.options import Option, options_of
from crc_ui.aim import ask_aim
from crc_ui.analysis.horizon import chosen_horizon
from crc_ui.analysis.source import EXAMPLE_HORIZON, direction_of
from crc_ui.text import plain
from crc_ui.upload.carried import carried
from crc_ui.upload.dialogue import widget_key


def analysis_options(
    study: Study, further: Mapping[str, Any] | None = None, aim_place: DeltaGenerator | None = None
) -> dict[str, Any]:
    """The keywords of `analyze`. What describes a file or its outcome is keyed to it, and starts as was saved.

    `further` holds the settings that were chosen elsewhere, which are only saved here.
    """
    file = file_of(study)
    time = study.source and study.source.options.get("time")
    state = carried()
    is_upload = state.holds(study)
    saved = saved_options(study)
    start = [state.generation] if saved else []
    scopes: Mapping[str, tuple[object, ...]] = {
        "reference": study.treatments,
        "targeted": (file,),
    }
    relevant = {
        "zero_cell": bool(words_of(study.kind).zero_counts),
        "simultaneous": len(study.treatments) > 2,
        "horizon": False,
        "margin": False,
        "higher_is_better": False,
        "holm": False,
    }
    shown = [
        (name, default, described)
        for name, default, described in options_of(Settings)
        if described.label and relevant.get(name, True)
    ]
    options: dict[str, Any] = {}
    if (higher_is_better := direction_of(study).higher_is_better) is not None:
        options["higher_is_better"] = higher_is_better
    if time:
        horizon = saved.get("horizon") if is_upload else EXAMPLE_HORIZON
        options["horizon"] = chosen_horizon(study, horizon, _kept("horizon", file, time, is_upload, *start))
    with aim_place or st.container():
        options["margin"] = _chosen_margin(study, saved.get("margin"), *_outcome_of(study), *start)
    title = "Analysis options: reference, level, targeted sample"
    with st.expander(title, type="compact"):
        for place, (name, default, described) in enumerate(shown):
            if place % 3 == 0:
                columns = st.columns(3, vertical_alignment="bottom")
            with columns[place % 3]:
                common = {"help": described.meaning, **_kept(name, *scopes.get(name, ()), *start)}
                options[name] = _control(study, name, saved.get(name, default), described, common)
        shares = saved.get("target_shares")
        if (len(study.named_strata) > 1 or shares) and st.checkbox(
            "Also estimate the effect in another population",
            bool(shares),
            help="Reweight the strata to that population's shares.",
            **_kept("reweight", file, *study.named_strata, *start),
        ):
            options["target_shares"] = _target_shares(study, shares or {}, file, *start)
        for name, default, described in options_of(Settings):
            # An option without a control of its own still applies, and is shown.
            is_set = name not in (*options, "target_shares", "holm", "title") and saved.get(name, default) != default
            label = plain(f"From the recipe: {name} = {saved.get(name)}")
            if is_set and st.checkbox(label, True, help=described.meaning, **_kept(name, "saved", *start)):
                options[name] = saved[name]
    if is_upload:
        state.keep_analysis(Settings.of({**options, **(further or {})}).keywords())
    typed = list(options.get("target_shares", {}).values())
    if typed and not sum_rule("", typed)[0]:
        raise InputError(f"The other population's shares add up to {100 * sum(typed):g}%. Make them add up to 100%.")
    if time and options["horizon"] is None:
        st.info("Type the **Horizon** to see the result. Take it from the protocol, before looking at the curves.")
        st.stop()
    return options


def file_of(study: Study) -> str:
    return study.source.file.sha256 if study.source and study.people else "counts"


def _outcome_of(study: Study) -> tuple[object, ...]:
    reading = study.source.options if study.source else {}
    timing_and_row = (reading.get(name) for name in ("time", "outcome_row"))
    return file_of(study), study.outcome_name, study.event, study.outcome, *timing_and_row


def saved_options(study: Study) -> dict[str, Any]:
    """The options that the file starts from. The direction has a question of its own."""
    state, outcome = carried(), _outcome_of(study)
    if not state.holds(study):
        return {}
    saved = state.start.recipe.analysis_for(study)
    saved.pop("higher_is_better", None)
    if reference := saved.get("reference"):
        known = {name_key(name): name for name in study.treatments}
        if name_key(reference) not in known and state.start is state.previous:
            # The columns are the same, but this is another study.
            return {}
        saved["reference"] = known.get(name_key(reference), reference)
    state.first_outcome = state.first_outcome or outcome
    dropped = () if outcome == state.first_outcome else ("margin", "horizon")
    return {name: value for name, value in saved.items() if name not in dropped}


def _chosen_margin(study: Study, saved: float | None, *scope: object) -> float | None:
    """Until the margin can be used, the page shows the difference alone."""
    aim = ask_aim(saved, study.kind, lambda name: _kept(name, *scope))
    if aim.problem:
        st.warning(plain(f"{aim.problem} Until then, neither the page nor the report judges this aim."))
    return aim.margin


def _control(study: Study, name: str, default: Any, described: Option, common: Mapping[str, Any]) -> Any:
    label, names = described.label or name, study.treatments
    if described.unit == "treatment":
        # A saved name that the study lacks stays chosen, for the analysis to report.
        choices = list(dict.fromkeys([*names, chosen := default or likely_control(names) or names[-1]]))
        return st.selectbox(label, choices, choices.index(chosen), **common)
    if described.unit == "switch":
        # What the file itself says cannot be unticked.
        stated = getattr(study, name, False)
        return st.checkbox(label, default or stated, disabled=stated, **common)
    if described.unit == "whole":
        _require_within(label, default, described.bounds[0], described.bounds[1] or LARGEST_SEED)
        return st.number_input(label, *described.bounds, default, **common)
    factor, unit, bounds = 1, "", described.bounds
    if described.unit == "share":
        factor, unit = 100, "%"
    low, high, start = (None if value is None else round(float(factor * value), 10) for value in (*bounds, default))
    step = 0.1 if described.unit == "number" else 1.0
    label += unit and f" ({unit})"
    _require_within(label, start, low, high)
    typed = st.number_input(label, low, high, start, step, "%g", placeholder="None", **common)
    return typed if typed is None or factor == 1 else round(typed / factor, 12)


def _require_within(label: str, value: float | None, low: float | None, high: float | None) -> None:
    """Only a recipe can start a field outside its range."""
    if value is not None and low is not None and high is not None and not low <= value <= high:
        raise InputError(f"The recipe sets “{label}” to {value:g}. Correct it to between {low:g} and {high:g}.")


def _target_shares(study: Study, saved: Mapping[str, float], *scope: object) -> dict[str, float]:
    start = "the saved ones" if saved else "the registry's own"
    st.caption(f"Each stratum's share of the other population, in percent. They start at {start}.")
    sizes = np.bincount(study.named_stratum, study.table.people.sum((1, 2)))
    own = (100 * sizes / study.population).round(3).tolist()
    if saved:
        by_key = {name_key(name): min(max(round(100.0 * share, 10), 0.0), 100.0) for name, share in saved.items()}
        own = [by_key.get(name_key(name), 0.0) for name in study.named_strata]
    shares = {}
    with st.container(horizontal=True):
        for name, share in zip(study.named_strata, own, strict=True):
            kept = _kept("share", *scope, name, *study.named_strata)
            typed = st.number_input(f"Stratum {plain(name)} (%)", 0.0, 100.0, share, 1.0, "%g", width=170, **kept)
            shares[name] = round(typed / 100, 12)
    return shares


def _kept(name: str, *scope: object) -> dict[str, Any]:
    return {"key": widget_key(f"analysis.{name}", *map(str, scope)), "persist_state": "session"}
