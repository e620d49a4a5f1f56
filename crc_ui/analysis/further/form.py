"""The one folded section in which a study gets more outcomes, subgroups and a title."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from crc_core.errors import InputError
from crc_core.estimation.settings import Settings
from crc_core.model import Study
from crc_core.reading.findings import Answer, quoted, with_answer
from crc_core.reading.options import MAX_SECONDARY, Options, checked_entry
from crc_core.reading.secondary import with_secondaries
from crc_core.reading.seen import labels_of
from crc_core.reading.seen import options_of as reading_options
from crc_core.support.options import options_of
from crc_ui.analysis.further.outcome import Chosen, OutcomeForm
from crc_ui.analysis.further.subgroups import SUBGROUPS, chosen_subgroups
from crc_ui.analysis.options import file_of, saved_options
from crc_ui.memo import forget_results
from crc_ui.text import problems_shown
from crc_ui.upload.carried import carried
from crc_ui.upload.dialogue import forget_readings, widget_key
from crc_ui.upload.settled import Settled, settled_upload

TITLE = "More outcomes and subgroups"
_IN_MEMORY = "further.in_memory"
_OF_SUBGROUPS = ("subgroup", "cut", "baseline")


@dataclass(frozen=True, repr=False)
class Further:
    plain: Study
    """What the primary outcome's own estimates rest on. As a rule, a change of subgroups leaves it the same."""
    primary: Study
    """With its subgroups and without the secondary outcomes, so that a change to one of those leaves it the same."""
    whole: Study
    settings: dict[str, Any]
    """`holm` and `title`, on which no estimate depends."""
    keys: list[str] = field(default_factory=list)
    """One for each of the secondary outcomes, under which its results are remembered."""
    is_complete: bool = True


def further_choices(study: Study) -> Further:
    upload, saved = settled_upload(study), saved_options(study)
    scope = upload.scope if upload else file_of(study)
    with st.expander(TITLE):
        if upload:
            further = _from_upload(upload, saved)
        else:
            st.caption("Secondary outcomes and subgroups need an uploaded file with a row for each person.")
            further = Further(study, study, study, {})
            forget_readings(SUBGROUPS)
            _forget_all_but([])
        kept: dict[str, Any] = {"key": widget_key("title", scope, saved.get("title")), "persist_state": "session"}
        title = st.text_input("Title of the report", saved.get("title") or "", placeholder="The study's name", **kept)
        if upload and upload.naming:
            upload.naming.draw(upload.options)
    return replace(further, settings=further.settings | {"title": title.strip() or None})


def _from_upload(upload: Settled, saved: Options) -> Further:
    outcomes_place = st.container()
    subgroups = chosen_subgroups(upload)
    whole = primary = subgroups.study
    options = {**subgroups.options, **reading_options(primary), "names": subgroups.options.get("names", {})}
    accepted: list[Chosen] = []
    settings = {}
    with outcomes_place:
        entries = _chosen_entries(upload)
        _forget_all_but(list(entries))
        recorded = primary
        for place, (key, entry) in enumerate(entries.items(), 1):
            with st.container(border=True, key=f"secondary-{place}"), problems_shown():
                chosen = OutcomeForm(upload, options, key, entry).draw()
                _check_not_baseline(chosen.entry, subgroups.options)
                # An answer about the whole file is asked once, and holds for the outcomes after it.
                options, recorded = with_answer(options, Answer("", chosen.shared)), _recording(recorded, chosen.shared)
                both = [*accepted, chosen]
                whole = with_secondaries(recorded, [each.entry for each in both], [each.outcome for each in both])
                accepted = both
        if entries:
            described = next(described for name, _, described in options_of(Settings) if name == "holm")
            kept: dict[str, Any] = {"key": widget_key("holm", upload.scope), "persist_state": "session"}
            settings["holm"] = st.checkbox(
                described.label or "", saved.get("holm", False), help=described.meaning, **kept
            )
    carried().keep_further(whole, subgroups.waiting)
    is_complete = not subgroups.waiting and len(accepted) == len(entries)
    plain = upload.study if _beyond_subgroups(primary) == _beyond_subgroups(upload.study) else primary
    return Further(plain, primary, whole, settings, [each.key for each in accepted], is_complete)


def _beyond_subgroups(study: Study) -> Options:
    """A missing code or a name that was given for a subgroup may also reach a covariate or a stratum."""
    return {name: value for name, value in reading_options(study).items() if name not in _OF_SUBGROUPS}


def _chosen_entries(upload: Settled) -> dict[str, Options]:
    """The entry that each outcome starts from. A chosen column is offered again, for another row or horizon."""
    uses: Counter[str] = Counter()
    offered: dict[str, Options] = {}

    def offer(column: str, saved: Options | None = None) -> str:
        uses[column] += 1
        label = f"{column} ({uses[column]})" if uses[column] > 1 else column
        if label in offered or (label != column and label in upload.headers):
            return offer(column, saved)
        offered[label] = {"name": label} if label != column and not saved else {}
        offered[label] = {**offered[label], **(saved or {}), "outcome": column}
        return label

    uses[upload.study.outcome_name] = 1
    entries = map(checked_entry, upload.saved.get("secondary", ()))
    start = [offer(upload.found(entry["outcome"]), entry) for entry in entries]
    unused = [header for header in upload.headers if not uses[header]]
    for header in unused:
        offer(header)
    key = widget_key("secondary", upload.scope, upload.study.outcome_name)
    picked = st.session_state.get(key, start)
    for column in list(uses):
        labels = [label for label, entry in offered.items() if entry["outcome"] == column]
        repeat = re.compile(rf"{re.escape(column)} \(\d+\)")
        repeats = {label for label in picked if repeat.fullmatch(label) and label not in upload.headers}
        while set(labels) <= set(picked) or not repeats <= offered.keys():
            labels.append(offer(column))
    labels = st.multiselect(
        "Secondary outcomes",
        sorted(offered, key=lambda label: label not in upload.headers),
        start,
        placeholder="Choose their columns",
        help="For a time to event, choose the column of its status. A column can serve twice.",
        max_selections=MAX_SECONDARY,
        key=key,
        persist_state="session",
    )
    return {widget_key("further", label): offered[label] for label in labels}


def _check_not_baseline(entry: Options, options: Options) -> None:
    """The reader's own check cannot see this, since the page reads the subgroups without the secondary outcomes."""
    used = () if "outcome_row" in entry else labels_of(entry, "outcome", "time")
    if both := [column for column in used if column in labels_of(options, "subgroup", "baseline")]:
        raise InputError(
            f"Column {quoted(both[0])} is also among the subgroups or the baseline columns, which must be measured "
            "before treatment. Remove it there, or remove this outcome."
        )


def _recording(study: Study, answers: Options) -> Study:
    if not answers or study.source is None:
        return study
    return replace(study, source=replace(study.source, options=with_answer(study.source.options, Answer("", answers))))


def _forget_all_but(keys: list[str]) -> None:
    """Each outcome's results hold a copy of the people's data."""
    for key in set(st.session_state.get(_IN_MEMORY, ())) - set(keys):
        forget_readings(key)
        forget_results(key)
    st.session_state[_IN_MEMORY] = keys
