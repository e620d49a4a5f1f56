"""A draw or a REDCap table as text. None of it shows the seed, since a terminal or a notebook keeps what it shows."""

from crc_core.model import Note
from crc_core.randomization.redcap.table import Schedule
from crc_core.randomization.result import Draw
from crc_core.randomization.seeds import GUESSABLE, is_guessable
from crc_core.reporting.documents.previews import Preview
from crc_core.reporting.documents.summaries import as_text
from crc_core.reporting.draw import table_views, views
from crc_core.reporting.draw.concealment import protocol_paragraph, who_may_hold

_FOR_THE_PROTOCOL = "For the protocol: "


def draw_summary(draw: Draw) -> str:
    is_first_batch = len(draw.batches) == 1
    return as_text(
        views.headline(draw),
        *views.count_tables(draw),
        *draw.notes,
        GUESSABLE if is_guessable(draw.seed) else None,
        who_may_hold(draw) if is_first_batch else None,
        _FOR_THE_PROTOCOL + protocol_paragraph(draw) if is_first_batch else None,
        views.next_batch(draw),
        views.next_steps(draw),
    )


def draw_preview(draw: Draw) -> Preview:
    return Preview("Draw", [views.headline(draw)], views.count_tables(draw), [*draw.notes, *_guessable(draw.seed)])


def schedule_summary(table: Schedule) -> str:
    is_new = len(table.batches) == 1 and not table.design.development
    return as_text(
        table_views.headline(table),
        table_views.codes_table(table),
        *_table_notes(table),
        *table_views.next_steps(table),
        who_may_hold(table),
        _FOR_THE_PROTOCOL + protocol_paragraph(table) if is_new else None,
    )


def schedule_preview(table: Schedule) -> Preview:
    return Preview("Schedule", [table_views.headline(table)], [table_views.codes_table(table)], _table_notes(table))


def _table_notes(table: Schedule) -> list[Note]:
    return [*table.notes, *(() if table.design.development else _guessable(table.design.seed))]


def _guessable(seed: int) -> list[Note]:
    return [Note("guessable_seed", GUESSABLE, "warning")] if is_guessable(seed) else []
