"""What the report of an analysis or of a plan says, and in what order."""

import hashlib
import json
from collections.abc import Iterator, Sequence

from crc_core.estimation.diagnostics.description import Characteristic, Flow
from crc_core.estimation.results import Results
from crc_core.model import Note
from crc_core.planning.curve import Curve
from crc_core.planning.sample_size import Sizing
from crc_core.planning.sensitivity import WhatIf
from crc_core.planning.simulation import Runs
from crc_core.reporting.analysis import (
    baseline_table,
    departure_text,
    figures,
    subgroup_views,
    survival_views,
    tables,
    text,
    tipping_figure,
)
from crc_core.reporting.analysis.check_text import Check
from crc_core.reporting.analysis.flow_diagram import flow_boxes, flow_svg
from crc_core.reporting.analysis.methods_text import methods_paragraphs
from crc_core.reporting.analysis.outcomes_table import outcome_name, outcome_notes, outcome_warnings, outcomes_table
from crc_core.reporting.common.labels import quantity_name
from crc_core.reporting.common.sheet import records_csv
from crc_core.reporting.documents.blocks import (
    Attachment,
    Block,
    Charts,
    Code,
    Document,
    FlowDiagram,
    Forest,
    Heading,
    Paragraph,
    Table,
    paragraphs_of,
    with_content,
)
from crc_core.reporting.documents.reproduce import SCENARIO_FILE, Snippets, analysis_snippets, plan_snippets
from crc_core.reporting.plan import figures as plan_figures
from crc_core.reporting.plan import tables as plan_tables
from crc_core.reporting.plan import text as plan_text
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.scenarios.files import scenario_to_dict
from crc_core.support import shell
from crc_core.support.strict_json import libraries
from crc_core.version import __version__

_LIBRARY_NAMES = {"python": "Python", "numpy": "NumPy", "scipy": "SciPy"}
_COMMAND_NAMES = {shell.CMD: "command-cmd", shell.POWERSHELL: "command-powershell"}


def analysis_document(
    analysis: Results, notes: Sequence[Note], checks: Sequence[Check], flow: Flow, baseline: Sequence[Characteristic]
) -> Document:
    """It holds counts and estimates, and no person's row."""
    blocks = [
        *_answer(analysis, notes),
        *_participants(analysis, flow, baseline),
        *_outcomes(analysis),
        *_subgroups(analysis),
        Heading("Methods"),
        *map(Paragraph, methods_paragraphs(analysis)),
        *_appendix(analysis, notes, checks),
    ]
    return Document((analysis.settings.title or "").strip() or "Treatment comparison", with_content(blocks))


def _answer(analysis: Results, notes: Sequence[Note]) -> Iterator[Block]:
    yield Paragraph(" ".join(text.headline(analysis)), "headline")
    yield from map(Paragraph, [*text.target_population(analysis), *text.other_measures(analysis)])
    yield from paragraphs_of([*notes, *outcome_warnings(analysis)], "warning")


def _participants(analysis: Results, flow: Flow, baseline: Sequence[Characteristic]) -> Iterator[Block]:
    yield Heading("Who is in the study")
    yield FlowDiagram(flow_svg(flow), flow_boxes(flow))
    if sheets := baseline_table.baseline_tables(analysis, baseline):
        yield from (Table(sheet, "baseline") for sheet in sheets)
        yield Paragraph(baseline_table.CAPTION, "caption")


def _outcomes(analysis: Results) -> Iterator[Block]:
    yield Heading("Results")
    yield Table(outcomes_table(analysis), "outcomes")
    for name, each in [(outcome_name(analysis.study), analysis), *text.analysed_secondary(analysis)]:
        if each.curves:
            title = "Risk over time" + f": {name}" * bool(analysis.secondary)
            yield Charts([survival_views.curves(each)], "curves", title, survival_views.curves_caption(each))


def _subgroups(analysis: Results) -> Iterator[Block]:
    if analysis.subgroups:
        lines = list(subgroup_views.forest_lines(analysis))
        yield Heading("Subgroups")
        yield Table(subgroup_views.subgroup_table(analysis), "subgroups")
        yield Paragraph(subgroup_views.subgroup_caption(analysis), "caption")
        figure = subgroup_views.subgroup_forest(analysis)
        yield Forest("The effect in each subgroup", figure, lines, *subgroup_views.subgroup_axis(analysis))


def _appendix(analysis: Results, notes: Sequence[Note], checks: Sequence[Check]) -> Iterator[Block]:
    differences = [row for row in analysis.estimates if row.recommended and row.measure == "difference"]
    yield Heading(f"Appendix: the {'primary outcome' if analysis.secondary else 'result'} in detail", new_page=True)
    yield Charts(
        [figures.forest(analysis, row) for row in differences], "forest", "Each stream alone, and both together"
    )
    yield Paragraph(" ".join(text.probabilities(analysis)))
    histograms = [figures.histogram(analysis, bins) for bins in analysis.histograms]
    yield Charts(histograms, "distribution", caption=figures.histogram_caption(analysis), side_by_side=True)
    yield Table(tables.accounting(analysis.study), "rows")
    yield Table(tables.group_by_arm(analysis), "groups")

    yield Heading("Every method")
    forests = [figures.forest(analysis, row, every_method=True) for row in differences]
    yield Charts(forests, "every-method", caption=figures.every_method_caption(analysis))
    yield Table(tables.estimates(analysis), "estimates", records_csv([vars(row) for row in analysis.estimates]))
    yield Table(tables.stratum_effects(analysis), "strata")
    yield Table(tables.target_estimates(analysis), "other-population")

    yield Heading("Checks of the design")
    for check in checks:
        yield Paragraph(check.message, "warning" if check.verdict == "alarm" else "body", check.question)

    yield Heading("If being in the trial changed the outcome")
    yield Paragraph(" ".join(departure_text.shift_sentences(analysis) + departure_text.fallbacks(analysis)))
    charts = [tipping_figure.tipping_chart(analysis, point) for point in analysis.tipping_points if point.exposure]
    yield Charts(charts, "tipping-point", caption=tipping_figure.CAPTION)

    yield Heading("What the cohort bought")
    yield Paragraph(" ".join(text.cohort_worth(analysis)))
    yield Table(tables.cohort_bias(analysis), "cohort-bias")
    yield Table(tables.group_effects(analysis), "group-effects")
    yield Table(tables.variance_sources(analysis), "variance")

    yield Heading("The secondary outcomes in words")
    for name, each in text.analysed_secondary(analysis):
        sentences = [*text.headline(each), *text.target_population(each), *text.other_measures(each)]
        yield Paragraph(" ".join(sentences), lead=f"{name}.")

    yield Heading("Notes")
    yield from paragraphs_of([*notes, *outcome_notes(analysis)], "info")

    source = analysis.study.source
    files = filter(None, (source.file, source.trial) if source else ())
    inputs = [Paragraph(f"Input: {file.name}, SHA-256 {file.sha256}") for file in files]
    inputs.append(Paragraph("Run the command or the Python in the folder that holds the input."))
    yield from _reproduction(analysis.settings.seed, inputs, analysis_snippets(analysis))


def plan_document(
    plan: Sizing, title: str | None, notes: Sequence[Note], cases: Sequence[WhatIf], charts: Sequence[Block] = ()
) -> Document:
    scenario = json.dumps(scenario_to_dict(plan.scenario), indent=2).encode()
    digest = hashlib.sha256(scenario).hexdigest()
    reads = f"The command reads {SCENARIO_FILE}, SHA-256 {digest}, which downloads from the HTML report."
    inputs: list[Block] = [
        Paragraph(f"{reads} The Python needs no file."),
        Attachment(SCENARIO_FILE, scenario, "application/json"),
    ]
    blocks = [
        Paragraph(plan_text.headline(plan), "headline"),
        *paragraphs_of(notes, "warning"),
        Paragraph(plan_text.confirmation(plan)),
        *paragraphs_of(notes, "info"),
        Table(plan_tables.allocation(plan), "allocation"),
        Table(plan_tables.stratum_sampling(plan), "strata"),
        *charts,
        Heading("Assumptions"),
        Table(plan_tables.assumptions(plan.scenario), "population"),
        Table(plan_tables.sensitivity(plan, cases), "sensitivity"),
        Heading("For the protocol"),
        Paragraph(protocol_paragraph(plan)),
        *_reproduction(plan.goal.seed, inputs, plan_snippets(plan, title)),
    ]
    return Document((title or "").strip() or "Sample size", with_content(blocks))


def plan_charts(plan: Sizing, curve: Curve, simulation: Runs) -> list[Block]:
    """Apart from the rest, since they take seconds to simulate and the Word file does not show them."""
    statistic = "power" if plan.goal.power is not None else "mean_width"
    caption = plan_text.curve_caption(curve, plan)
    return [
        Heading("Other sampling rates"),
        Charts([plan_figures.power_and_width(curve, plan)], "power-and-width", caption=caption),
        Heading("Other methods"),
        *(
            Charts([plan_figures.sweep(simulation, statistic, name, plan)], "sampling-rates", name)
            for name in dict.fromkeys(map(quantity_name, plan.comparisons))
        ),
        Paragraph(plan_text.sweep_caption(simulation, plan), "caption"),
        Attachment("simulation.csv", records_csv([vars(row) for row in simulation.results])),
    ]


def _reproduction(seed: int, inputs: Sequence[Block], snippets: Snippets) -> Iterator[Block]:
    yield Heading("Reproduce this result")
    versions = ", ".join(f"{_LIBRARY_NAMES.get(name, name)} {number}" for name, number in libraries().items() if number)
    yield Paragraph(
        f"Anchor CRC {__version__}, seed {seed}. Computed with {versions}. "
        "With other versions, the same seed can give different simulated figures."
    )
    yield from inputs
    lines = shell.command_lines(snippets.arguments)
    for name, line in lines.items():
        if name != shell.ANY_SHELL:
            yield Paragraph(f"{name}:")
        yield Code(line, _COMMAND_NAMES.get(name, "command"))
    if shell.ANY_SHELL not in lines:
        yield Paragraph("Python, on any system:")
    yield Code(snippets.python, "python")
