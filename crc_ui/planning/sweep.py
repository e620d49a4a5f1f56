"""Every estimator's simulated performance against the sampling rate."""

import time

import streamlit as st

from crc_core import Plan
from crc_core.planning.simulation import Runs
from crc_core.planning.sweep import default_range, sweep_around
from crc_core.reporting.common.labels import quantity_name
from crc_core.reporting.common.sheet import records_csv
from crc_core.reporting.plan import figures as plan_figures
from crc_core.reporting.plan import tables as plan_tables
from crc_core.reporting.plan import text as plan_text
from crc_core.support.defaults import DEFAULT_REPLICATES
from crc_ui.display import chart, sheet
from crc_ui.downloads import download
from crc_ui.memo import remember
from crc_ui.text import plain, problems_shown

_QUIET_SECONDS = 0.7


def show_sweep(plan: Plan) -> None:
    picker, chart_place = st.container(horizontal=True, horizontal_alignment="distribute"), st.container()
    options = st.expander("Simulation options and figures")
    with options:
        p2_range, replicates, draw_by_draw, every_interval = _options(plan)
    with chart_place, problems_shown():
        simulation = remember(
            "sweep",
            (plan, p2_range, replicates, draw_by_draw),
            lambda: _simulate(plan, p2_range, replicates, draw_by_draw),
            keep=4,
        )
        with picker:
            statistic, quantity = _choice(simulation, plan)
        figure = plan_figures.sweep(
            simulation, statistic, quantity, plan, every_interval=every_interval or draw_by_draw
        )
        chart(figure, "sampling-rates", "Each method's simulated performance against the sampling rate")
        fewer = f" That is the most this page runs for such a design, not the {replicates:,} asked for."
        st.caption(
            plain(plan_text.sweep_caption(simulation, plan) + (fewer if simulation.replicates < replicates else ""))
        )
        download(
            "Download the simulation (CSV)",
            lambda: records_csv([vars(row) for row in simulation.results]),
            "simulation.csv",
        )
        with options:
            rows = (row for row in simulation.results if quantity_name(row) == quantity)
            with st.container(height=360, border=False):
                sheet(plan_tables.performance(simulation, rows))


def _options(plan: Plan) -> tuple[tuple[float, float], int, bool, bool]:
    *ends, count = st.columns(3)
    low, high = (
        place.number_input(
            f"{end} sampling rate (%)",
            0.0,
            100.0,
            None,
            1.0,
            "%g",
            placeholder="Around the plan",
            help="An end of the chart's range of sampling rates.",
            key=f"sweep.{end}",
            persist_state="session",
        )
        for place, end in zip(ends, ("Lowest", "Highest"), strict=True)
    )
    replicates = count.selectbox(
        "Studies at each rate",
        (500, DEFAULT_REPLICATES, 10_000),
        1,
        format_func="{:,}".format,
        help="More studies give smoother lines, and take longer.",
        key="sweep.replicates",
        persist_state="session",
    )
    every_interval = st.toggle(
        "Show every kind of interval",
        help="By default each method is drawn with its best.",
        key="sweep.every",
        persist_state="session",
    )
    draw_by_draw = st.toggle(
        "Take 1,000 draws in every study, as published (slow)",
        help="Posterior draws for a yes-or-no outcome; for a continuous one, this adds the bootstrap.",
        key="sweep.draws",
        persist_state="session",
    )
    lowest, highest = default_range(plan)
    lowest = lowest if low is None else low / 100
    highest = min(max(highest, 2 * lowest), 1) if high is None else high / 100
    return (min(lowest, highest / 2) if low is None else lowest, highest), replicates, draw_by_draw, every_interval


def _simulate(plan: Plan, p2_range: tuple[float, float], replicates: int, draw_by_draw: bool) -> Runs:
    place, started = st.empty(), time.monotonic()

    def progress(done: float) -> None:
        if time.monotonic() - started > _QUIET_SECONDS:
            place.progress(done, "Simulating studies")

    try:
        return sweep_around(plan, p2_range, replicates, draw_by_draw=draw_by_draw, progress=progress)
    finally:
        place.empty()


def _choice(simulation: Runs, plan: Plan) -> tuple[str, str]:
    statistic = st.segmented_control(
        "Figure to plot",
        list(plan_figures.STATISTICS),
        default="power" if plan.goal.power is not None else "mean_width",
        required=True,
        format_func=plan_figures.STATISTICS.__getitem__,
        label_visibility="collapsed",
        key=f"sweep.statistic.{plan.goal.power is None}",
        persist_state="session",
    )
    # Only a difference has a power.
    measures = ("difference",) if statistic == "power" else ("difference", "mean")
    names = list(
        dict.fromkeys(
            quantity_name(row) for measure in measures for row in simulation.results if row.measure == measure
        )
    )
    if len(names) == 1:
        return statistic, names[0]
    return statistic, st.segmented_control(
        "Quantity to plot",
        names,
        default=names[0],
        required=True,
        format_func=plain,
        label_visibility="collapsed",
        key=f"sweep.quantity.{names}",
        persist_state="session",
    )
