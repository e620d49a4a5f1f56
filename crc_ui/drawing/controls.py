"""The widgets that say what to draw from a complete registry, or from a first batch."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from crc_core import Plan, Scenario
from crc_core.randomization.registry import Registry
from crc_core.randomization.settings import DEFAULT_TREATMENTS, Settings
from crc_core.reading.spelling import name_key
from crc_core.support.defaults import DEFAULT_SEED
from crc_core.support.formatting import listed, small_percent
from crc_ui.drawing import widgets
from crc_ui.drawing.example import STRATA_COLUMN
from crc_ui.drawing.plan_start import plan_key, planned_rate, planned_rates
from crc_ui.drawing.registry_step import OpenedFile, column_box
from crc_ui.drawing.seed import concealed_seed, seed_box
from crc_ui.drawing.widgets import DEFAULT_RATE, IN_A_ROW, RATE, percent_box, wait_for
from crc_ui.text import plain
from crc_ui.upload import Upload
from crc_ui.upload.dialogue import widget_key

SIMPLE, STRATIFIED, TARGETED = "Simple random", "Stratified", "Targeted"


@dataclass
class Controls:
    """The design widgets, initialized from `plan` if given. The constructor draws those that every draw needs."""

    file: OpenedFile
    plan: Plan | None
    upload: Upload | None
    """None for the example."""
    is_open: bool

    def __post_init__(self) -> None:
        self._size_place, sampling_place, last_place = st.columns(IN_A_ROW)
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
        self._seed = DEFAULT_SEED
        if not self.is_open:
            with last_place:
                self._seed = seed_box(self.upload)
        self.strata = None
        if self.sampling == STRATIFIED:
            with last_place if self.is_open else st.columns(IN_A_ROW)[0]:
                self.strata = self._strata_column()

    def settings(self, registry: Registry, scenario: Scenario | None) -> Settings:
        """Draw the widgets that depend on the registry. Ends the page while one awaits an answer."""
        rates = self._rates(registry) if self.strata else None
        start = tuple(scenario.treatments if scenario else registry.choices or DEFAULT_TREATMENTS)
        targeted, begins_a_list = self.sampling == TARGETED, self.is_open and self.upload is not None
        title = "Treatments and allocation" if self.is_open else "Treatments, allocation and exact size"
        with st.expander(title, expanded=len(start) < 2 or begins_a_list):
            treatments = self._treatments(start)
            planned_parts = scenario.allocation if scenario else None
            allocation = None if targeted else widgets.ratio_boxes(treatments, planned_parts, *self._about)
            by_number = not self.is_open and rates is None and self._is_by_number()
        with self._size_place:
            p2, size = (None, self._size()) if by_number else (self._p2(by_stratum=rates is not None), None)
        seed = concealed_seed(f"open.{self.upload.digest}") if self.is_open and self.upload else self._seed

        if self.sampling == STRATIFIED and not self.strata:
            wait_for("Choose the **Strata column** above.")
        given = {name: rate for name, rate in (rates or {}).items() if rate is not None}
        if len(given) < len(rates or ()):
            wait_for("Give each stratum its sampling rate above.")
        widgets.require_rates(p2, *given.values())
        if len(treatments) < 2:
            wait_for("A draw needs two treatments or more. Type the others in **Treatments** above.")
        as_planned = scenario is not None and set(treatments) == set(scenario.treatments)
        guesses = scenario if targeted and as_planned else None
        return Settings(seed, p2, size, treatments, allocation, given or None, targeted, guesses, self.is_open)

    def _p2(self, *, by_stratum: bool) -> float | None:
        if by_stratum and not self.is_open:
            st.text_input(RATE, "Set for each stratum", disabled=True)
            return None
        meaning = (
            "Each person's chance of being randomized" if self.is_open else "The share of the registry to randomize"
        )
        return percent_box(
            "Rate in any other stratum, %" if by_stratum else RATE,
            planned_rate(self.plan, is_open=self.is_open),
            f"{meaning} (p2). **Plan a study** finds the rate that you need.",
            **self._kept("p2"),
        )

    def _is_by_number(self) -> bool:
        return st.checkbox("Give an exact number of people", value=self.plan is not None, **self._kept("by_number"))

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
        return column_box(
            "Strata column",
            headers,
            STRATA_COLUMN if STRATA_COLUMN in headers else None,
            key=widget_key("draw.strata", self.file.scope),
            help="The groups to draw within, such as sites or age bands. Everyone needs one.",
        )

    def _rates(self, registry: Registry) -> dict[str, float | None] | None:
        planned, strata = planned_rates(self.plan), list(registry.strata.names)
        if not st.checkbox("Sample the strata at different rates", value=bool(planned), **self._kept("unequal")):
            return None
        starts, present = {name_key(name): rate for name, rate in planned.items()}, set(map(name_key, strata))
        # A first batch may lack some of the plan's strata.
        named_alike = present <= starts.keys() if self.is_open else present == starts.keys()
        if planned and not named_alike:
            shown = listed([f"{small_percent(rate)} for {name}" for name, rate in planned.items()])
            st.caption(plain(f"The plan's strata are not named as the registry's. Its rates are {shown}."))
        if self.is_open:
            to_come = [name for name in planned if named_alike and name_key(name) not in present]
            strata += widgets.later_strata(strata, to_come, *self._about)
        rates = {}
        for name, place in zip(strata, widgets.places(len(strata)), strict=True):
            start = starts.get(name_key(name)) if planned else DEFAULT_RATE
            with place:
                explanation = "The share of this stratum to randomize."
                rates[name] = percent_box(f"Rate in {plain(name)}, %", start, explanation, **self._kept("rate", name))
        return rates

    def _treatments(self, start: tuple[str, ...]) -> list[str]:
        explanation = "All that providers chose, and any that is offered in Stream 2 only. Type a name to add it."
        treatments = widgets.names_box("Treatments", start, explanation, **self._kept("treatments", start))
        if self.is_open:
            st.caption("The first batch fixes the treatments. Add any that providers have not chosen yet.")
        return treatments

    @property
    def _about(self) -> tuple[object, ...]:
        return plan_key(self.plan), self.is_open

    def _kept(self, name: str, *about: object) -> dict[str, Any]:
        return widgets.kept(name, *self._about, *about)
