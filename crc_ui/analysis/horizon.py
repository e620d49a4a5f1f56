"""The horizon of a time to event. It defines the question, so it is always visible and has no default."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from crc_core import Study
from crc_core.outcomes.survival.time_to_event import latest_horizon
from crc_core.reading.findings import quoted
from crc_core.reading.seen import options_of
from crc_ui.memo import remember
from crc_ui.text import plain


def chosen_horizon(
    study: Study, start: float | None, kept: Mapping[str, Any], outcome: str = "primary"
) -> float | None:
    latest = remember(f"{outcome}.latest_horizon", study, lambda: latest_horizon(study))
    options = options_of(study)
    unit = (
        f"days from {quoted(options['start'])}"
        if options.get("start")
        else f"the unit of column {quoted(options['time'])}"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Horizon**", width="content")
        horizon = st.number_input(
            "Horizon",
            value=None if start is None else float(start),
            step=1.0,
            format="%g",
            placeholder="Type a time",
            label_visibility="collapsed",
            width=150,
            **kept,
        )
        meaning = f"Risks are compared by this time, in {unit}. Follow-up allows up to"
        st.markdown(f":small[{plain(f'{meaning} {latest:,.10g}.')}]", width="content")
    return horizon
