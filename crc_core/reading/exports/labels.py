"""Put the names of columns and codes on a study that has been read."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

from crc_core.errors import InputError
from crc_core.model import Study
from crc_core.reading.columns.names import code_names, column_name, entries_for, treatment_names
from crc_core.reading.findings import quoted, quoted_list
from crc_core.reading.options import Options
from crc_core.reading.seen import options_of, treatment_codes
from crc_core.reading.spelling import name_key

if TYPE_CHECKING:
    import pandas as pd


def labelled(study: Study, options: Options) -> Study:
    """Its source keeps every name of the columns in use, since a later file may have codes that this one lacks."""
    people = study.people
    if not options.get("names") or people is None or study.source is None:
        return study
    streams = [header for role in ("stream1", "stream2") if (header := options.get(role, role))]
    frames = {kind: getattr(people, kind) for kind in ("covariates", "baseline", "subgroups")}
    frames = {kind: frame for kind, frame in frames.items() if frame is not None}
    described = list(dict.fromkeys(header for frame in frames.values() for header in frame.columns))
    titles = _titles(described, options)
    cut = {name_key(name) for name, points in options.get("cut", {}).items() if points}
    for kind, frame in frames.items():
        coded = [each for each in frame.columns if not (kind == "subgroups" and name_key(each) in cut)]
        frames[kind] = _with_named_levels(frame, coded, options).rename(columns=titles)

    used = [*streams, study.outcome_name, *described]
    kept = {key: name for header in used for key, name in entries_for(options, header).items()}
    recorded = {
        name: value for name, value in {**study.source.options, "names": kept}.items() if name != "names" or kept
    }
    events = code_names(options, study.outcome_name)
    return replace(
        study,
        treatments=treatment_names(study.treatments, streams, options),
        people=replace(people, **frames),
        outcome_label=column_name(options, study.outcome_name),
        event=study.event and " or ".join(events.get(name_key(each), each) for each in study.event.split(" or ")),
        source=replace(study.source, options=recorded),
    )


def coded(study: Study) -> Study:
    """With the treatments as the file writes them."""
    return replace(study, treatments=tuple(treatment_codes(study.treatments, options_of(study))))


def treatment_named(study: Study, given: str) -> str:
    """The name of the treatment that has this code. Anything else is returned as it is."""
    names = dict(zip(map(name_key, coded(study).treatments), study.treatments, strict=True))
    return names.get(name_key(given), given)


def _titles(headers: list[str], options: Options) -> dict[str, str]:
    """Forms often repeat a label, such as “Other”, so the header is added to a name that is shared."""
    names = {header: column_name(options, header) or header for header in headers}
    times = Counter(names.values())
    return {
        header: name if times[name] == 1 or name == header else f"{name} ({header})" for header, name in names.items()
    }


def _with_named_levels(frame: "pd.DataFrame", headers: list[str], options: Options) -> "pd.DataFrame":
    frame = frame.copy(deep=False)
    for header in headers:
        if frame[header].dtype != "category" or not (names := code_names(options, header)):
            continue
        codes = list(frame[header].cat.categories)
        levels = [names.get(name_key(code), code) for code in codes]
        keys = list(map(name_key, levels))
        if shared := next((key for key in keys if keys.count(key) > 1), None):
            alike = [code for code, key in zip(codes, keys, strict=True) if key == shared]
            raise InputError(
                f"Codes {quoted_list(alike)} of column {quoted(header)} have the same name, "
                f"{quoted(levels[keys.index(shared)])}. Give each a name of its own, or one code to all in the file."
            )
        frame[header] = frame[header].cat.rename_categories(levels)
    return frame
