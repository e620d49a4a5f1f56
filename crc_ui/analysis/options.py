"""The options of an analysis."""

from typing import Any

import streamlit as st

from crc_core import Study
from crc_core.controls import likely_control
from crc_core.defaults import DEFAULT_LEVEL, DEFAULT_SEED, DEFAULT_ZERO_CELL
from crc_ui.text import plain
from crc_ui.upload.dialogue import widget_key

_TARGETED_HELP = (
    "Tick this if the groups were sampled at different rates on purpose. The estimates that need a simple random "
    "sample are then withheld."
)
_MARGIN_HELP = (
    "Get the probability that a treatment is better than the reference by more than this. "
    "A negative margin asks whether it is not worse by that much (non-inferiority)."
)
_ZERO_HELP = (
    "Where nobody or everybody in a cell responded, the paper counts this many on the other side. 0 turns it off."
)


def analysis_options(study: Study) -> dict[str, Any]:
    """The keywords of `analyze`. What describes a file or its outcome is keyed to it, and cannot carry over."""
    binary = study.table.binary
    file = study.source.file.sha256 if study.source and study.people else "counts"

    of_outcome = (file, study.outcome_name, study.event, binary)
    with st.expander("Analysis options: reference, level, good or bad outcome, margin, targeted sample"):
        first, second, third = st.columns(3)
        reference = first.selectbox(
            "Reference treatment",
            study.treatments,
            study.treatments.index(likely_control(study.treatments) or study.treatments[-1]),
            help="The others are compared with this one.",
            **_kept("reference", *study.treatments),
        )
        level = second.number_input(
            "Interval level (%)",
            50.0,
            99.9,
            100 * DEFAULT_LEVEL,
            1.0,
            "%g",
            help="How often an interval should hold the truth.",
            **_kept("level"),
        )
        direction = third.radio(
            "A higher outcome is",
            ("Good", "Bad"),
            horizontal=True,
            help="Good for a cure, bad for a death. It words the number needed to treat, and aims the margin.",
            **_kept("direction", *of_outcome),
        )
        first, second, third = st.columns(3)
        limit = 99.9 if binary else None
        margin = first.number_input(
            "Margin (points)" if binary else "Margin",
            limit and -limit,
            limit,
            None,
            1.0,
            "%g",
            placeholder="None",
            help=_MARGIN_HELP,
            **_kept("margin", *of_outcome),
        )
        seed = second.number_input(
            "Seed",
            0,
            None,
            DEFAULT_SEED,
            help="Fixes the random draws behind the credible and bootstrap intervals.",
            **_kept("seed"),
        )
        zero_cell = DEFAULT_ZERO_CELL
        if binary:
            zero_cell = third.number_input(
                "Value for zero counts", 0.0, 1.0, DEFAULT_ZERO_CELL, 0.1, "%g", help=_ZERO_HELP, **_kept("zero")
            )
        targeted = st.checkbox(
            "Stream 2 was a targeted sample",
            study.targeted,
            help=_TARGETED_HELP,
            disabled=study.targeted,
            **_kept("targeted", file),
        )
        shares = None
        if len(study.strata) > 1 and st.checkbox(
            "Also estimate the effect in another population",
            help="Reweight the strata to that population's shares.",
            **_kept("reweight", file, *study.strata),
        ):
            shares = _target_shares(study, file)
    return {
        "reference": reference,
        "level": round(level / 100, 10),
        "higher_is_better": direction == "Good",
        "margin": margin if margin is None or not binary else round(margin / 100, 12),
        "zero_cell": zero_cell,
        "targeted": targeted,
        "target_shares": shares,
        "seed": seed,
    }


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
