"""The scenario as an editable table, a row for each stratum."""

from typing import Any

import numpy as np
import streamlit as st

from crc_core import Scenario
from crc_core.errors import require
from crc_core.outcomes import CONTINUOUS
from crc_core.outcomes.kind import Normal, Response
from crc_core.scenarios.scenario import Stratum
from crc_ui.planning.start import key

Rows = list[dict[str, Any]]


class StrataTable:
    """It follows the simple form until it is edited or opened from elsewhere, and then keeps its own values."""

    def __init__(self, opened: Scenario | None) -> None:
        self._state: dict[str, Any] = st.session_state.setdefault(
            key("table"), {"base": opened, "own": opened is not None, "shown": None, "edited": None}
        )

    @property
    def base(self) -> Scenario | None:
        scenario: Scenario | None = self._state["base"]
        return scenario

    def follow(self, scenario: Scenario) -> None:
        self._state["form"] = scenario
        if not self._state["own"]:
            self._state.update(base=scenario, shown=None, edited=None)

    def edit(self) -> Scenario:
        import pandas as pd

        base, state = self.base, self._state
        assert base is not None
        editor = key(f"editor{state.get('refills', 0)}")
        if editor not in st.session_state or state["shown"] is None:
            # The editor forgets its edits on a change of page, so it restarts from the last rows seen.
            state["shown"] = state["edited"] or _rows(base)
        frame = st.data_editor(
            pd.DataFrame(state["shown"], columns=list(_columns(base))),
            column_config=_columns(base),
            num_rows="dynamic",
            hide_index=True,
            key=editor,
        )
        st.caption(
            "Shares must sum to 100%, and so must the providers' choices in each row. "
            "Unequal sampling weights make the random sample stratified."
        )
        if "form" in state:
            st.button("Refill from the simple form", on_click=self._refill)
        rows: Rows = [
            {str(name): value for name, value in row.items()} for row in frame.dropna(how="all").to_dict("records")
        ]
        state["edited"] = rows or None
        if rows == _rows(base):
            return base
        state["own"] = True
        require(
            *(
                (
                    not any(pd.isna(value) for value in row.values()),
                    f"Row {place} of the table has an empty cell. Fill it in, or delete the row.",
                )
                for place, row in enumerate(rows, 1)
            )
        )
        return Scenario(base.treatments, tuple(_stratum(row, base) for row in rows))

    def _refill(self) -> None:
        self._state.update(own=False, refills=self._state.get("refills", 0) + 1)
        self.follow(self._state["form"])


def _columns(scenario: Scenario) -> dict[str, Any]:
    def numbers(label: str, default: float | None = None) -> Any:
        return st.column_config.NumberColumn(label, format="%.4g", default=default)

    columns = {
        "name": st.column_config.TextColumn("Stratum"),
        "share": numbers("Share (%)"),
        "cohort": numbers("In cohort (%)"),
    }
    columns |= {f"choice{index}": numbers(f"Put on {name} (%)") for index, name in enumerate(scenario.treatments)}
    for index, name in enumerate(scenario.treatments):
        if scenario.outcome == "binary":
            columns[f"mean{index}"] = numbers(f"Respond on {name} (%)")
        else:
            columns |= {f"mean{index}": numbers(f"Mean on {name}"), f"sd{index}": numbers(f"SD on {name}")}
    return columns | {"sampling": numbers("Sampling weight", 1.0)}


def _rows(scenario: Scenario) -> Rows:
    rows, binary = [], scenario.outcome == "binary"
    for stratum, means, sds in zip(
        scenario.strata, scenario.stratum_means.tolist(), scenario.stratum_sds.tolist(), strict=True
    ):
        row = {"name": stratum.name, "share": 100.0 * stratum.share, "cohort": 100.0 * stratum.cohort_rate}
        for index, name in enumerate(scenario.treatments):
            row[f"choice{index}"] = 100.0 * stratum.choice.get(name, 0.0)
            row |= (
                {f"mean{index}": 100 * means[index]}
                if binary
                else {f"mean{index}": means[index], f"sd{index}": sds[index]}
            )
        rows.append(row | {"sampling": float(stratum.relative_sampling)})
    return rows


def _stratum(row: dict[str, Any], base: Scenario) -> Stratum:
    before = next((place for place, stratum in enumerate(base.strata) if stratum.name == row["name"]), None)

    def response(index: int, name: str) -> Response:
        mean = float(row[f"mean{index}"])
        if base.outcome == "binary":
            return mean / 100
        sd = float(row[f"sd{index}"])
        if before is None or sd <= 0:
            return (Normal(mean, sd),)
        # A mixture keeps its shape under the new mean and SD.
        old_mean, old_sd = np.array([base.stratum_means, base.stratum_sds])[:, before, index].tolist()
        return CONTINUOUS.moved(base.strata[before].response[name], old_mean, mean, sd / old_sd)

    return Stratum(
        " ".join(str(row["name"]).split()),
        row["share"] / 100,
        row["cohort"] / 100,
        {name: row[f"choice{index}"] / 100 for index, name in enumerate(base.treatments)},
        {name: response(index, name) for index, name in enumerate(base.treatments)},
        row["sampling"],
    )
