"""Each result in full, as plain text: what `summary()` returns and the command line prints."""

import textwrap
from collections.abc import Sequence

from crc_core.estimation.results import Results
from crc_core.model import Note
from crc_core.planning.sample_size import Sizing
from crc_core.planning.simulation import Runs
from crc_core.reporting.analysis import tables as analysis_tables
from crc_core.reporting.analysis import text as analysis_text
from crc_core.reporting.analysis.check_text import Check
from crc_core.reporting.analysis.outcomes_table import outcome_notes, outcome_warnings, outcomes_table
from crc_core.reporting.analysis.subgroup_views import subgroup_caption, subgroup_table
from crc_core.reporting.common.sheet import Sheet
from crc_core.reporting.plan import tables as plan_tables
from crc_core.reporting.plan import text as plan_text
from crc_core.reporting.plan.protocol_text import protocol_paragraph

Block = str | Note | Sheet | None
"""A paragraph, a note or a table. One that is empty is left out."""


def analysis_summary(analysis: Results, notes: Sequence[Note], checks: Sequence[Check]) -> str:
    return as_text(
        *analysis_text.headline(analysis),
        *analysis_text.target_population(analysis),
        *(note for note in notes if note.severity == "warning"),
        *outcome_warnings(analysis),
        outcomes_table(analysis) if analysis.secondary else None,
        *((subgroup_table(analysis), subgroup_caption(analysis)) if analysis.subgroups else ()),
        "The primary outcome in detail:" if analysis.secondary else None,
        *analysis_text.other_measures(analysis),
        *analysis_text.probabilities(analysis),
        analysis_text.why_this_interval(analysis),
        analysis_tables.estimates(analysis),
        analysis_tables.stratum_effects(analysis),
        analysis_tables.target_estimates(analysis),
        analysis_tables.accounting(analysis.study),
        analysis_tables.group_by_arm(analysis),
        *analysis_text.cohort_worth(analysis),
        *(f"{check.question} {check.message}" for check in checks if check.verdict != "alarm"),
        *(note for note in (*notes, *outcome_notes(analysis)) if note.severity != "warning"),
    )


def plan_summary(plan: Sizing, notes: Sequence[Note]) -> str:
    return as_text(
        plan_text.headline(plan),
        plan_text.confirmation(plan),
        *notes,
        plan_tables.allocation(plan),
        plan_tables.stratum_sampling(plan),
        protocol_paragraph(plan),
    )


def simulation_summary(simulation: Runs, notes: Sequence[Note]) -> str:
    return as_text(plan_tables.performance(simulation), *notes)


def as_text(*blocks: Block, between: str = "\n\n") -> str:
    def text(block: str | Note | Sheet) -> str:
        if isinstance(block, Sheet):
            return block.to_text()
        if isinstance(block, Note):
            block = f"{'Warning' if block.severity == 'warning' else 'Note'}: {block.message}"
        return textwrap.fill(block, 100, break_on_hyphens=False, break_long_words=False)

    return between.join(text(block) for block in blocks if block)
