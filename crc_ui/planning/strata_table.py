"""The scenario as an editable table, a row for each stratum."""

from typing import Any, NamedTuple

import streamlit as st

from crc_core import Scenario
from crc_core.errors import require
from crc_core.scenarios.distributions import distribution_of
from crc_core.scenarios.distributions.base import Response
from crc_core.scenarios.distributions.continuous import NormalMixture
from crc_core.scenarios.scenario import Stratum
from crc_core.support.defaults import sum_rule
from crc_ui.planning.fields import PERCENT, POSITIVE, SHARE, Fields, Range
from crc_ui.planning.outcome import factor_of, has_sd, mean_label
from crc_ui.planning.start import edited, key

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
            state["shown"] = state["edited"] or table_rows(base)
        frame = st.data_editor(
            pd.DataFrame(state["shown"], columns=list(_columns(base))),
            column_config=_columns(base),
            num_rows="dynamic",
            hide_index=True,
            key=editor,
            on_change=edited,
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
        if rows == table_rows(base):
            return base
        state["own"] = True
        return scenario_of(rows, base)

    def _refill(self) -> None:
        self._state.update(own=False, refills=self._state.get("refills", 0) + 1)
        self.follow(self._state["form"])
        edited()


class _Column(NamedTuple):
    label: str
    allowed: Range = SHARE
    factor: int = PERCENT


def _number_columns(scenario: Scenario) -> dict[str, _Column]:
    kind, names = scenario.kind, scenario.treatments
    columns = {"share": _Column("Share (%)"), "cohort": _Column("In cohort (%)")}
    columns |= {f"choice{index}": _Column(f"Put on {name} (%)") for index, name in enumerate(names)}
    for index, name in enumerate(names):
        columns[f"mean{index}"] = _Column(mean_label(kind).format(name), Range(*kind.bounds), factor_of(kind))
        if has_sd(kind):
            columns[f"sd{index}"] = _Column(f"SD on {name}", POSITIVE, factor_of(kind))
    return columns | {"sampling": _Column("Sampling weight", POSITIVE, 1)}


def _columns(scenario: Scenario) -> dict[str, Any]:
    return {"name": st.column_config.TextColumn("Stratum")} | {
        name: st.column_config.NumberColumn(column.label, format="%.4g", default=1.0 if name == "sampling" else None)
        for name, column in _number_columns(scenario).items()
    }


def table_rows(scenario: Scenario) -> Rows:
    rows, columns = [], _number_columns(scenario)
    for stratum, means, sds in zip(scenario.strata, scenario.stratum_means, scenario.stratum_sds, strict=True):
        values = {"share": stratum.share, "cohort": stratum.cohort_rate, "sampling": stratum.relative_sampling}
        for index, name in enumerate(scenario.treatments):
            values |= {
                f"choice{index}": stratum.choice.get(name, 0.0),
                f"mean{index}": means[index],
                f"sd{index}": sds[index],
            }
        rows.append(
            {"name": stratum.name} | {name: column.factor * float(values[name]) for name, column in columns.items()}
        )
    return rows


def scenario_of(rows: Rows, base: Scenario) -> Scenario:
    """Build the scenario, checking first so that errors use the table's units and not `Scenario`'s fractions."""
    import pandas as pd

    empty = "Row {} of the table has an empty cell. Fill it in, or delete the row."
    require(*((not any(map(pd.isna, row.values())), empty.format(place)) for place, row in enumerate(rows, 1)))
    fields, columns = Fields(), _number_columns(base)

    def expect_whole(subject: str, percentages: list[float]) -> None:
        whole, _ = sum_rule(subject, [each / PERCENT for each in percentages])
        fields.expect(whole, f"{subject} sum to {sum(percentages):g}%. Make them sum to 100%.")

    for place, row in enumerate(rows, 1):
        for name, column in columns.items():
            fields.read(f"“{column.label}” in row {place}", row[name], column.allowed, column.factor)
        if row["cohort"] > 0:
            choices = [row[f"choice{index}"] for index in range(len(base.treatments))]
            expect_whole(f"The providers' choices in row {place}", choices)
    expect_whole("The strata's shares", [row["share"] for row in rows])
    fields.check()
    return Scenario(base.treatments, tuple(_stratum(row, base) for row in rows))


def _stratum(row: dict[str, Any], base: Scenario) -> Stratum:
    before = next((place for place, stratum in enumerate(base.strata) if stratum.name == row["name"]), None)
    kind, factor = base.kind, factor_of(base.kind)

    def response(index: int, name: str) -> Response:
        mean, sd = float(row[f"mean{index}"]) / factor, float(row.get(f"sd{index}", 0)) / factor
        if before is None or len(mixture := distribution_of(kind).mixture(base.strata[before].response[name])) == 1:
            return distribution_of(kind).response(mean, sd)
        # A mixture keeps its shape under the new mean and SD.
        old_mean, old_sd = float(base.stratum_means[before, index]), float(base.stratum_sds[before, index])
        return NormalMixture().moved(mixture, old_mean, mean, sd / old_sd)

    return Stratum(
        " ".join(str(row["name"]).split()),
        row["share"] / 100,
        row["cohort"] / 100,
        {name: row[f"choice{index}"] / 100 for index, name in enumerate(base.treatments)},
        {name: response(index, name) for index, name in enumerate(base.treatments)},
        row["sampling"],
    )
