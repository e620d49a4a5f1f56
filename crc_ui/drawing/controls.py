"""The widgets that say what to draw."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from crc_core import Plan, Scenario
from crc_core.randomization.lottery import as_written
from crc_core.randomization.registry import Registry
from crc_core.randomization.settings import DEFAULT_TREATMENTS, Settings
from crc_core.reading.spelling import name_key, tidy
from crc_core.support.formatting import listed, small_percent
from crc_ui.drawing.example import STRATA_COLUMN
from crc_ui.drawing.plan_start import plan_key, planned_rates
from crc_ui.drawing.registry_step import OpenedFile, column_box
from crc_ui.drawing.seed import seed_box
from crc_ui.text import plain
from crc_ui.upload import Upload
from crc_ui.upload.dialogue import widget_key

SIMPLE, STRATIFIED, TARGETED = "Simple random", "Stratified", "Targeted"
DEFAULT_PERCENT = 10.0
IN_A_ROW = 3


@dataclass
class Controls:
    """The design widgets, initialized from `plan` if given. The constructor draws those that every draw needs."""

    file: OpenedFile
    plan: Plan | None
    upload: Upload | None
    """None for the example."""

    def __post_init__(self) -> None:
        self._size_place, sampling_place, seed_place = st.columns(IN_A_ROW)
        targeted = self.plan is not None and self.plan.goal.targeted
        self.sampling = sampling_place.selectbox(
            "Sampling",
            (SIMPLE, STRATIFIED, TARGETED),
            index=2 if targeted else 1 if planned_rates(self.plan) else 0,
            help="**Simple random** gives everyone the same chance. **Stratified** draws within each site "
            "or other group. **Targeted** draws only for the treatments that the cohort lacks: fewer "
            "people are randomized, about as many switch, and there is no stand-alone trial estimate.",
            **self._kept("sampling"),
        )
        with seed_place:
            self.seed = seed_box(self.upload)
        self.strata = self._strata_column() if self.sampling == STRATIFIED else None

    def settings(self, registry: Registry, scenario: Scenario | None) -> Settings:
        """Draw the widgets that depend on the registry. Ends the page while one awaits an answer."""
        rates = self._rates(registry) if self.strata else None
        start = tuple(scenario.treatments if scenario else registry.choices or DEFAULT_TREATMENTS)
        with st.expander("Treatments, allocation and exact size", expanded=len(start) < 2):
            treatments = self._treatments(start)
            allocation = None if self.sampling == TARGETED else self._allocation(treatments, scenario)
            by_number = rates is None and st.checkbox(
                "Give an exact number of people", value=self.plan is not None, **self._kept("by_number")
            )
        with self._size_place:
            p2, size = (None, self._size()) if by_number else (self._p2(unused=rates is not None), None)

        if self.sampling == STRATIFIED and not self.strata:
            _await("Choose the **Strata column** above.")
        if rates is not None and len(rates) < len(registry.strata.names):
            _await("Give each stratum its sampling rate above.")
        if p2 == 0 or 0 in (rates or {}).values():
            _await("At a rate of 0% nobody can be drawn. Give a higher rate above.")
        if len(treatments) < 2:
            _await("A draw needs two treatments or more. Type the others in **Treatments** above.")
        as_planned = scenario is not None and set(treatments) == set(scenario.treatments)
        targeted = self.sampling == TARGETED
        guesses = scenario if targeted and as_planned else None
        return Settings(self.seed, p2, size, treatments, allocation, rates, targeted, guesses)

    def _p2(self, *, unused: bool) -> float | None:
        label = "Stream 2 sampling rate (p2), %"
        if unused:
            st.text_input(label, "Set for each stratum", disabled=True)
            return None
        explanation = "The share of the registry to randomize. **Plan a study** finds the rate that you need."
        return _percent(label, self.plan.p2 if self.plan else DEFAULT_PERCENT / 100, explanation, self._kept("p2"))

    def _size(self) -> int:
        return st.number_input(
            "People to randomize",
            min_value=1,
            value=self.plan.sample_size if self.plan else 200,
            help="The size of Stream 2, in all arms together.",
            **self._kept("size"),
        )

    def _strata_column(self) -> str | None:
        headers = [header for header in self.file.grid.headers if header != self.file.options["id"]]
        with st.columns(IN_A_ROW)[0]:
            return column_box(
                "Strata column",
                headers,
                STRATA_COLUMN if STRATA_COLUMN in headers else None,
                key=widget_key("draw.strata", self.file.scope),
                help="The groups to draw within, such as sites or age bands. Everyone needs one.",
            )

    def _rates(self, registry: Registry) -> dict[str, float] | None:
        planned, strata = planned_rates(self.plan), registry.strata.names
        if not st.checkbox("Sample the strata at different rates", value=bool(planned), **self._kept("unequal")):
            return None
        starts = {name_key(name): rate for name, rate in planned.items()}
        if planned and starts.keys() != set(map(name_key, strata)):
            shown = listed([f"{small_percent(rate)} for {name}" for name, rate in planned.items()])
            st.caption(plain(f"The plan's strata are not named as the registry's. Its rates are {shown}."))
        rates = {}
        for name, place in zip(strata, _places(len(strata)), strict=True):
            start = starts.get(name_key(name)) if planned else DEFAULT_PERCENT / 100
            with place:
                explanation = "The share of this stratum to randomize."
                rate = _percent(f"Rate in {plain(name)}, %", start, explanation, self._kept("rate", name))
            if rate is not None:
                rates[name] = rate
        return rates

    def _treatments(self, start: tuple[str, ...]) -> list[str]:
        chosen = st.multiselect(
            "Treatments",
            start,
            default=start,
            accept_new_options=True,
            placeholder="Type a name and press Enter",
            help="All that providers chose, and any that is offered in Stream 2 only. Type a name to add it.",
            **self._kept("treatments", start),
        )
        return list(dict.fromkeys(map(tidy, chosen)))

    def _allocation(self, treatments: list[str], scenario: Scenario | None) -> dict[str, float] | None:
        planned = (scenario.allocation if scenario else None) or {}
        parts = {
            name: place.number_input(
                f"Parts to {plain(name)}",
                min_value=0.0,
                value=float(planned.get(name, 1)),
                step=1.0,
                format="%g",
                help="The allocation ratio: 2 parts against 1 gives a treatment twice as many people.",
                **self._kept("part", name, planned.get(name)),
            )
            for name, place in zip(treatments, _places(len(treatments)), strict=True)
        }
        return parts if set(parts.values()) != {1} else None

    def _kept(self, name: str, *about: object) -> dict[str, Any]:
        return {"key": widget_key(f"draw.{name}", plan_key(self.plan), *about), "persist_state": "session"}


def _percent(label: str, start: float | None, explanation: str, kept: dict[str, Any]) -> float | None:
    """Draw a percentage input and return it as an exact decimal fraction: 0.7 / 100 is not 0.007 in binary."""
    typed = st.number_input(
        label,
        min_value=0.0,
        max_value=100.0,
        value=None if start is None else float(f"{100 * start:.6g}"),
        step=1.0,
        format="%g",
        help=explanation,
        **kept,
    )
    return None if typed is None else float(as_written(round(typed, 10)) / 100)


def _places(count: int) -> list[Any]:
    """Row by row, so that a narrow screen stacks them in order."""
    return [place for _ in range(0, count, IN_A_ROW) for place in st.columns(IN_A_ROW)][:count]


def _await(request: str) -> None:
    st.info(request)
    st.stop()
