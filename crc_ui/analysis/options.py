"""The options of an analysis, drawn from their declaration."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from crc_core import Study
from crc_core.controls import likely_control
from crc_core.estimation.settings import Settings
from crc_core.options import Option, options_of
from crc_ui.text import plain
from crc_ui.upload.dialogue import widget_key


def analysis_options(study: Study) -> dict[str, Any]:
    """The keywords of `analyze`. What describes a file or its outcome is keyed to it, and cannot carry over."""
    file = study.source.file.sha256 if study.source and study.people else "counts"
    of_outcome = (file, study.outcome_name, study.event, study.outcome)
    scopes: Mapping[str, tuple[object, ...]] = {
        "reference": study.treatments,
        "higher_is_better": of_outcome,
        "margin": of_outcome,
        "targeted": (file,),
    }
    relevant = {"zero_cell": bool(study.kind.words.zero_counts), "simultaneous": len(study.treatments) > 2}
    shown = [
        (name, default, described)
        for name, default, described in options_of(Settings)
        if described.label and relevant.get(name, True)
    ]
    with st.expander("Analysis options: reference, level, good or bad outcome, margin, targeted sample"):
        options = {}
        for place, (name, default, described) in enumerate(shown):
            if place % 3 == 0:
                columns = st.columns(3, vertical_alignment="bottom")
            with columns[place % 3]:
                common = {"help": described.meaning, **_kept(name, *scopes.get(name, ()))}
                options[name] = _control(study, name, default, described, common)
        if len(study.strata) > 1 and st.checkbox(
            "Also estimate the effect in another population",
            help="Reweight the strata to that population's shares.",
            **_kept("reweight", file, *study.strata),
        ):
            options["target_shares"] = _target_shares(study, file)
    return options


def _control(study: Study, name: str, default: Any, described: Option, common: Mapping[str, Any]) -> Any:
    label, names = described.label or name, study.treatments
    if described.unit == "treatment":
        return st.selectbox(label, names, names.index(likely_control(names) or names[-1]), **common)
    if name == "higher_is_better":
        return st.radio(label, ("Good", "Bad"), horizontal=True, **common) == "Good"
    if described.unit == "switch":
        # What the file itself says cannot be unticked.
        stated = getattr(study, name, False)
        return st.checkbox(label, default or stated, disabled=stated, **common)
    if described.unit == "whole":
        return st.number_input(label, *described.bounds, default, **common)
    factor, unit, bounds = 1, "", described.bounds
    if described.unit == "share":
        factor, unit = 100, "%"
    elif described.unit == "outcome":
        scale, most = study.kind.scale(1), min(0.999 * study.kind.span, 1e15)
        factor, unit, bounds = scale.factor, scale.difference_unit.strip(), (-most, most)
    low, high, start = (None if value is None else round(float(factor * value), 10) for value in (*bounds, default))
    step = 0.1 if described.unit == "number" else 1.0
    typed = st.number_input(label + (unit and f" ({unit})"), low, high, start, step, "%g", placeholder="None", **common)
    return typed if typed is None or factor == 1 else round(typed / factor, 12)


def _target_shares(study: Study, file: str) -> dict[str, float]:
    st.caption("Each stratum's share of the other population, in percent. They start at the registry's own.")
    own = 100 * study.table.people.sum((1, 2)) / study.population
    shares = {}
    with st.container(horizontal=True):
        for name, share in zip(study.strata, own.round(3).tolist(), strict=True):
            kept = _kept("share", file, name, *study.strata)
            typed = st.number_input(f"Stratum {plain(name)} (%)", 0.0, 100.0, share, 1.0, "%g", width=170, **kept)
            shares[name] = round(typed / 100, 12)
    return shares


def _kept(name: str, *scope: object) -> dict[str, Any]:
    return {"key": widget_key(f"analysis.{name}", *map(str, scope)), "persist_state": "session"}
