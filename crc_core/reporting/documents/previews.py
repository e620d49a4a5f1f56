"""Each result at a glance: a few lines at a prompt, and a table in a notebook."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

from crc_core.estimation.results import Results
from crc_core.model import Note
from crc_core.planning.sample_size import Sizing
from crc_core.planning.simulation import Runs
from crc_core.reporting.analysis import tables as analysis_tables
from crc_core.reporting.analysis import text as analysis_text
from crc_core.reporting.analysis.outcomes_table import outcome_warnings, outcomes_table
from crc_core.reporting.analysis.subgroup_views import subgroup_table
from crc_core.reporting.common.sheet import SHEET_STYLE, Sheet
from crc_core.reporting.documents.summaries import as_text
from crc_core.reporting.plan import tables as plan_tables
from crc_core.reporting.plan import text as plan_text
from crc_core.support.formatting import exact_percent, head_count, listed

_MOST_SENTENCES = 3
_MOST_WARNINGS = 2
_WARNING_LENGTH = 180
_WARNING_STYLE = "border-left: 4px solid #D55E00; padding-left: 0.6rem"


@dataclass(frozen=True)
class Preview:
    title: str
    sentences: Sequence[str]
    tables: Sequence[Sheet]
    notes: Sequence[Note]

    @property
    def warnings(self) -> list[Note]:
        return [note for note in self.notes if note.severity == "warning"]

    def to_text(self) -> str:
        """It stays short for any result, and counts the warnings that it leaves out."""
        warnings = [
            replace(note, message=textwrap.shorten(note.message, _WARNING_LENGTH, placeholder=" ..."))
            for note in self.warnings[:_MOST_WARNINGS]
        ]
        left_out = len(self.warnings) - len(warnings)
        more = f", with {left_out} more warning{'s' * (left_out > 1)}" if left_out else ""
        return as_text(
            self.title,
            *self.sentences[:_MOST_SENTENCES],
            "..." if len(self.sentences) > _MOST_SENTENCES else None,
            *warnings,
            f"See summary() for the whole result{more}.",
            between="\n",
        )

    def to_html(self) -> str:
        parts = [
            f"<style>{SHEET_STYLE}</style><p><b>{escape(self.title)}</b></p>",
            *(f"<p>{escape(sentence)}</p>" for sentence in self.sentences),
            *(f'<p style="{_WARNING_STYLE}"><b>Warning:</b> {escape(note.message)}</p>' for note in self.warnings),
            *(table.to_html() for table in self.tables if table),
            "<p>See <code>summary()</code> for the whole result.</p>",
        ]
        # Without these classes, a notebook sets whatever stands between two dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore" style="max-width: 60rem">{"".join(parts)}</div>'


def analysis_preview(analysis: Results, notes: Sequence[Note]) -> Preview:
    rows = [row for row in analysis.estimates if row.recommended]
    reported = analysis_tables.estimates(analysis, rows, "The estimates to report")
    return Preview(
        "Analysis",
        [*analysis_text.headline(analysis), *analysis_text.target_population(analysis)],
        [outcomes_table(analysis) if analysis.secondary else reported, subgroup_table(analysis)],
        [*notes, *outcome_warnings(analysis)],
    )


def plan_preview(plan: Sizing, notes: Sequence[Note]) -> Preview:
    return Preview(
        "Plan",
        [plan_text.headline(plan), plan_text.confirmation(plan)],
        [plan_tables.allocation(plan), plan_tables.stratum_sampling(plan)],
        notes,
    )


def simulation_preview(simulation: Runs, notes: Sequence[Note]) -> Preview:
    rates = sorted({row.p2 for row in simulation.results})
    low, high = exact_percent(rates[0]), exact_percent(rates[-1])
    where = f"p2 = {low}" if len(rates) == 1 else f"each of {len(rates)} sampling rates from {low} to {high}"
    rows = [row for row in simulation.results if row.recommended and row.measure == "difference"]
    sentence = (
        f"{simulation.replicates:,} studies of {listed(simulation.scenario.treatments)} in "
        f"{head_count(rows[0].population)}, at {where}."
    )
    return Preview("Simulation", [sentence], [plan_tables.performance(simulation, rows)], notes)
