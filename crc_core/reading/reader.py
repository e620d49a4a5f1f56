"""From files to a study with all its outcomes."""

from collections.abc import Mapping
from typing import Any, Unpack

from crc_core.model import Study
from crc_core.reading.exports.dictionary import read_dictionary
from crc_core.reading.formats.files import File, read_grid, read_trial_grid
from crc_core.reading.grid import Grid
from crc_core.reading.one_outcome import read_one_outcome
from crc_core.reading.options import FILE_OPTIONS, Options, ReadOptions, checked_options
from crc_core.reading.secondary import read_secondary, with_secondaries
from crc_core.reading.seen import options_of


def read_study(file: File, **options: Unpack[ReadOptions]) -> Study:
    """`crc_core.read_study`, without a recipe."""
    given = checked_options(without_files(options))
    return study_from_grids(*read_grids(file, options.get("trial"), given), given)


def without_files(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, apart from files. A dictionary becomes `names`, and explicit names win."""
    given = {name: value for name, value in options.items() if value is not None and name not in FILE_OPTIONS}
    if options.get("dictionary") is not None:
        given["names"] = read_dictionary(options["dictionary"]) | checked_options(given).get("names", {})
    return given


def read_grids(file: File, trial: File | None, options: Options) -> tuple[Grid, Grid | None]:
    grid = read_grid(file, options.get("sheet"), options.get("encoding"))
    return grid, None if trial is None else read_trial_grid(trial, options.get("trial_sheet"), options.get("encoding"))


def study_from_grids(grid: Grid, trial: Grid | None, options: Options) -> Study:
    """The second half of `read_study`, for a caller that keeps the grids while the options change."""
    options = checked_options(options)
    study = read_one_outcome(grid, trial, options)
    # The secondary outcomes follow the primary's guesses. It records only the names that it uses itself.
    primary = {**options, **options_of(study), "names": options.get("names")}
    entries = options.get("secondary", ())
    rows_are_people = trial is None and study.people is not None and len(study.people.group) == len(grid)
    outcomes = [read_secondary(grid, trial, primary, entry, rows_are_people=rows_are_people) for entry in entries]
    return with_secondaries(study, entries, outcomes)
