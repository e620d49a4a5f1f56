"""The words and colours by which methods, intervals and quantities are known everywhere."""

from typing import Protocol

from crc_core.model.quantities import Interval, Measure, Method

CITATION = (
    "Ge L, Zhang Y, Waller LA, Lyles RH. A Capture-Recapture Approach to Enhance Treatment Effect Evaluation "
    "in an Observational Cohort."
)

METHODS: dict[Method, str] = {
    "stream1": "Cohort only (biased)",
    "stream2": "Randomized sample only",
    "chapman": "Chapman",
    "psi": "Psi",
    "crc": "Capture-recapture",
    "adjusted": "Capture-recapture, adjusted",
    "shift_robust": "Corrected for a shift",
    "complier": "Among those who take what is offered",
}

# After Okabe and Ito's colour-blind-safe set; each reads on a light and on a dark page.
COLOURS: dict[Method, str] = {
    "stream1": "#D55E00",
    "stream2": "#009E73",
    "chapman": "#8C8C8C",
    "psi": "#CC79A7",
    "crc": "#1580C4",
    "adjusted": "#56B4E9",
    "shift_robust": "#8467D7",
    "complier": "#B8860B",
}

INTERVALS: dict[Interval, str] = {
    "wald": "Wald",
    "logit": "logit",
    "credible": "credible",
    "score": "score",
    "bootstrap": "bootstrap",
    "t": "t",
}


class Row(Protocol):
    """A row of an analysis or of a simulation."""

    @property
    def measure(self) -> Measure: ...
    @property
    def treatment(self) -> str: ...
    @property
    def reference(self) -> str | None: ...


def contrast_name(treatment: str, reference: str | None) -> str:
    return treatment if reference is None else f"{treatment} − {reference}"


def quantity_name(row: Row) -> str:
    if row.measure in ("mean", "difference"):
        return contrast_name(row.treatment, row.reference)
    if row.measure in ("rmst", "rmst_difference"):
        return f"Restricted mean time, {contrast_name(row.treatment, row.reference)}"
    return f"{row.measure.replace('_', ' ').capitalize()}, {row.treatment} to {row.reference}"


def same_quantity(first: Row, second: Row) -> bool:
    return (first.measure, first.treatment) == (second.measure, second.treatment)
