"""An analysis or a plan as one HTML file that opens offline."""

import base64
import hashlib
import json
from collections.abc import Sequence
from typing import Any

from crc_core.estimation.diagnostics.description import Characteristic, Flow
from crc_core.estimation.results import Results
from crc_core.model import Note
from crc_core.planning.curve import Curve
from crc_core.planning.sample_size import Sizing
from crc_core.planning.sensitivity import WhatIf
from crc_core.planning.simulation import Runs
from crc_core.reporting.analysis import baseline_table, departure_text, survival_views, tipping_figure
from crc_core.reporting.analysis import figures as analysis_figures
from crc_core.reporting.analysis import tables as analysis_tables
from crc_core.reporting.analysis import text as analysis_text
from crc_core.reporting.analysis.check_text import Check
from crc_core.reporting.analysis.flow_diagram import flow_svg
from crc_core.reporting.analysis.methods_text import methods_paragraph
from crc_core.reporting.common.labels import quantity_name
from crc_core.reporting.common.sheet import SHEET_STYLE, records_csv
from crc_core.reporting.documents.reproduce import SCENARIO_FILE, analysis_snippets, plan_snippets
from crc_core.reporting.plan import figures as plan_figures
from crc_core.reporting.plan import tables as plan_tables
from crc_core.reporting.plan import text as plan_text
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.scenarios.files import scenario_to_dict
from crc_core.version import __version__


def analysis_report(
    analysis: Results, notes: Sequence[Note], checks: Sequence[Check], flow: Flow, baseline: Sequence[Characteristic]
) -> str:
    """It holds counts and estimates, and no person's row."""
    return _render(
        "analysis.html",
        analysis=analysis,
        remarks=notes,
        checks=checks,
        text=analysis_text,
        tables=analysis_tables,
        figures=analysis_figures,
        departures=departure_text,
        survival=survival_views,
        methods=methods_paragraph(analysis),
        tipping=tipping_figure,
        flow=flow_svg(flow).encode(),
        baseline=baseline_table.baseline_tables(analysis, baseline),
        baseline_caption=baseline_table.CAPTION,
        estimates_csv=records_csv([vars(row) for row in analysis.estimates]),
        snippets=analysis_snippets(analysis),
        seed=analysis.settings.seed,
    )


def plan_report(plan: Sizing, notes: Sequence[Note], curve: Curve, simulation: Runs, cases: Sequence[WhatIf]) -> str:
    scenario_json = json.dumps(scenario_to_dict(plan.scenario), indent=2).encode()
    statistic = "power" if plan.goal.power is not None else "mean_width"
    return _render(
        "plan.html",
        plan=plan,
        remarks=notes,
        text=plan_text,
        tables=plan_tables,
        protocol=protocol_paragraph(plan),
        curve=plan_figures.power_and_width(curve, plan),
        curve_caption=plan_text.curve_caption(curve, plan),
        cases=cases,
        sweeps={
            quantity_name(row): plan_figures.sweep(simulation, statistic, quantity_name(row), plan)
            for row in plan.comparisons
        },
        sweep_caption=plan_text.sweep_caption(simulation, plan),
        sweep_csv=records_csv([vars(row) for row in simulation.results]),
        scenario_file=SCENARIO_FILE,
        scenario_json=scenario_json,
        scenario_digest=hashlib.sha256(scenario_json).hexdigest(),
        snippets=plan_snippets(plan),
        seed=plan.goal.seed,
    )


def _render(template: str, **content: Any) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from plotly.offline import get_plotlyjs

    environment = Environment(
        loader=PackageLoader("crc_core.reporting"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template(template).render(
        version=__version__, sheet_style=SHEET_STYLE, plotly=get_plotlyjs(), **content
    )
