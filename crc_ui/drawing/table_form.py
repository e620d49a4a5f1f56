"""The REDCap project's fields and codes, typed or taken from its data dictionary."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from crc_core import InputError, Plan
from crc_core.randomization.redcap.design import SITE_FIELD
from crc_core.randomization.redcap.scheduling import Choices, guess_choice_field
from crc_core.reading.exports.dictionary import read_choices
from crc_core.reading.spelling import name_key, tidy
from crc_ui.drawing import widgets
from crc_ui.drawing.plan_start import plan_key
from crc_ui.drawing.widgets import kept
from crc_ui.memo import remember
from crc_ui.text import plain
from crc_ui.upload import Upload

CHOICE_FIELD = "Field of the provider's choice"
SITES = "Sites: the ids of the data access groups"
SITES_HELP = "REDCap's page of data access groups shows each group's numeric id."

_OTHER_FIELDS = "Other stratification fields"
_OTHERS_HELP = "Rarely needed. Each field multiplies the table's rows, and must be filled in before randomizing."
_CHOICE_HELP = "The table is stratified by it, so that the choice must be entered before the allocation appears."
_NOT_SAMPLED = "Code for “not sampled”"
_NOT_SAMPLED_HELP = "Everyone is randomized in REDCap, and most get this arm: they stay on their provider's choice."
_NOT_SAMPLED_LABEL = re.compile(r"\b(not|non|un)[ -]?(sampled|randomi[sz]ed|selected|drawn)\b", re.IGNORECASE)
_NONE = ""


@dataclass
class Project:
    arms: dict[str, str]
    not_sampled: str | None
    stream1: str | None
    fields: dict[str, list[str]]
    lacking: list[str]
    """The labels of the inputs that are still to be filled in."""
    dictionary: Upload | None = field(default=None, repr=False)

    def keywords(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("arms", "not_sampled", "stream1", "fields")}


def ask_project(plan: Plan | None) -> Project:
    dictionary = widgets.file_box(
        "Data dictionary (or type the codes below)",
        "dictionary",
        "The CSV file from the project's Data Dictionary page in REDCap. It holds no patient data.",
    )
    project = _from_dictionary(dictionary) if dictionary else _typed(plan)
    if sites := codes_box(SITES, SITES_HELP, placeholder="Optional, such as 1668, 1669", **kept("sites")):
        project.fields[SITE_FIELD] = sites
    return project


def codes_box(label: str, explanation: str, start: Sequence[str] = (), **widget: Any) -> list[str]:
    return re.findall(r"[^\s,;]+", st.text_input(label, ", ".join(start), help=explanation, **widget))


def _typed(plan: Plan | None) -> Project:
    start = tuple(map(tidy, plan.scenario.treatments)) if plan else ()
    explanation = "The treatments to randomize among. Type each name, and press Enter."
    treatments = widgets.names_box("Treatments", start, explanation, **kept("arms", plan_key(plan)))
    *boxes, last = widgets.places(len(treatments) + 1)
    arms = {}
    for number, (name, place) in enumerate(zip(treatments, boxes, strict=True), 1):
        label, raw = f"Code for {plain(name)}", "Its raw code in REDCap's randomization field."
        arms[name] = place.text_input(label, str(number), help=raw, **kept("code", name)).strip()
    not_sampled = last.text_input(_NOT_SAMPLED, "0", help=_NOT_SAMPLED_HELP, **kept("not_sampled")).strip()

    left, right = st.columns(2)
    example = "Its variable name, such as clinician_plan"
    choice = left.text_input(CHOICE_FIELD, placeholder=example, help=_CHOICE_HELP, **kept("choice_field")).strip()
    fields = {}
    if choice:
        codes = [not_sampled, *arms.values()]
        with right:
            explanation = "Each treatment's code, as above, and one for people outside the cohort if there are any."
            fields[choice] = codes_box("Its codes", explanation, codes, **kept("choice_codes", codes))
    with st.expander(_OTHER_FIELDS):
        others = widgets.names_box("Their variable names", (), _OTHERS_HELP, **kept("other_fields"))
        for name in (name for name in others if name not in fields):
            label = f"Codes of {plain(name)}"
            fields[name] = codes_box(label, "Its raw codes, with commas between them.", **kept("field_codes", name))

    given = {"Treatments": len(treatments) > 1, _NOT_SAMPLED: not_sampled}
    given |= {f"Code for {name}": code for name, code in arms.items()}
    given |= {"Its codes" if name == choice else f"Codes of {name}": ",".join(codes) for name, codes in fields.items()}
    return Project(arms, not_sampled, choice or None, fields, [label for label, there in given.items() if not there])


def _from_dictionary(dictionary: Upload) -> Project:
    choices: Choices = remember("draw.dictionary", dictionary.digest, lambda: read_choices(dictionary.file))
    if not choices:
        raise InputError(
            "The data dictionary has no multiple-choice field. Make the randomization field in REDCap first."
        )
    scope, (first, second, third) = dictionary.digest, widgets.places(3)
    likely = [name for name, labels in choices.items() if _not_sampled_code(labels)]
    with first:
        explanation = "The field that REDCap fills in when it randomizes. Its choices are the arms."
        guess = likely[0] if len(likely) == 1 else None
        arm_field = _pick("Randomization field", _named(choices), guess, explanation, scope)
    labels = choices.get(arm_field or "", {})
    with second:
        shown = {code: f"{code}, {label}" for code, label in labels.items()}
        not_sampled = _pick(_NOT_SAMPLED, shown, _not_sampled_code(labels), _NOT_SAMPLED_HELP, scope, arm_field)
    rest = [name for name in choices if name != arm_field]
    with third:
        choice = _pick(CHOICE_FIELD, _named(rest), guess_choice_field(rest), _CHOICE_HELP, scope, arm_field)
    with st.expander(_OTHER_FIELDS):
        offered = [name for name in rest if name != choice]
        others = st.multiselect("Fields", offered, help=_OTHERS_HELP, **kept("other_fields", scope, arm_field, choice))

    names = [label for code, label in labels.items() if code != not_sampled]
    if len(set(map(name_key, names))) < len(names):
        raise InputError("Two choices of the randomization field have the same label. Give each its own in REDCap.")
    arms = {label: code for code, label in labels.items() if not_sampled and code != not_sampled}
    fields = {name: list(choices[name]) for name in (choice, *others) if name}
    lacking = ["Randomization field"] if not arm_field else [_NOT_SAMPLED] * (not not_sampled)
    return Project(arms, not_sampled, choice, fields, lacking, dictionary)


def _named(names: Sequence[str] | Choices) -> dict[str, str]:
    return {name: name for name in names}


def _pick(label: str, shown: Mapping[str, str], guess: str | None, explanation: str, *about: object) -> str | None:
    options = [_NONE, *shown]
    picked = st.selectbox(
        label,
        options,
        index=options.index(guess or _NONE),
        format_func=lambda option: shown.get(option, "(none chosen)"),
        help=explanation,
        **kept("pick", label, *about),
    )
    return picked or None


def _not_sampled_code(labels: Mapping[str, str]) -> str | None:
    return next((code for code, label in labels.items() if _NOT_SAMPLED_LABEL.search(label)), None)
