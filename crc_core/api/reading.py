"""`read_study`, with every option described. The reading itself is in `reading/`."""

from typing import Unpack

from crc_core import reading
from crc_core.api.arguments import checked
from crc_core.api.recipes import read_by_recipe
from crc_core.model import Study
from crc_core.reading.recipe import RecipeSource


@checked()
def read_study(
    file: reading.File, *, recipe: RecipeSource | None = None, **options: Unpack[reading.ReadOptions]
) -> Study:
    """Read a study from a file of people, of frequencies or of cell counts.

    A column that is not named is recognised by its header, and "" says that there is none. What is ambiguous is
    never guessed: the error says which option settles it.

    Parameters
    ----------
    file : str, path, bytes or DataFrame
        CSV or other delimited text, a workbook, Parquet, SPSS, Stata or SAS.
    recipe : path, bytes or dict, optional
        Saved options to start from. A keyword overrides them, and `analyze` uses the saved analysis options.
    population : int, optional
        Everyone in the target population, listed or not.
    id : str, optional
        The column that identifies each person.
    stream1 : str, optional
        The column of the provider's choice, before any switch. "" for a plain trial, without a cohort.
    stream2 : str, optional
        The column of the randomized treatment.
    outcome : str, optional
        The column of the outcome.
    time : str, optional
        The column of the time to an event. `outcome` is then the status column, and `event` the status of interest.
    competing : str or list of str, optional
        The statuses that are competing events. They rule the event out, as a death does a relapse.
    in_stream1, in_stream2 : str, optional
        Columns of 1 and 0 that say who is in each stream: the paper's S1 and S2.
    received : str, optional
        The column of the treatment that was actually taken.
    count : str, optional
        The column of how many people each row stands for.
    strata : str, optional
        The column of the strata within which Stream 2 was drawn.
    stratum_sizes : dict of str to int, optional
        Each stratum's size, when the file does not list everyone.
    covariates : list of str, optional
        Baseline columns to adjust for.
    baseline : list of str, optional
        Baseline columns to describe, without adjusting for them.
    secondary : list of str or dict, optional
        Further outcomes, 20 at most. Each is a column's name, or a dictionary with `outcome` and any of `name`,
        `event`, `no_event`, `competing`, `missing`, `outcome_type`, `time`, `start`, `odd_times`, `outcome_row`,
        `unticked`, `trial_outcome`, `trial_codes`, `covariates`, `higher_is_better` or `lower_is_better`, `horizon`
        and `margin`. One that cannot be read has its `problems` in `Study.secondary`, and the others are still read.
    subgroup : list of str, optional
        Baseline columns, 10 at most, within whose levels to give the primary outcome's effect.
    cut : dict of str to list of float, optional
        The cut points of a subgroup that is a number. {"age": [50, 65]} gives under 50, 50 to under 65, and 65 or
        more. With an empty list, each value is a level.
    start : str, optional
        The column of the starting date. `time` is then a column of dates, and the time is the days between the two.
    outcome_row, baseline_row : dict of str to str, optional
        In a file with several rows for a person, the row that holds the outcome and the row that holds the baseline
        values, such as {"redcap_event_name": "day_30_arm_1"}.
    dictionary : str, path, bytes or DataFrame, optional
        A REDCap data dictionary, for the names of columns and codes.
    names : dict of str to str, optional
        The name of a column, or of one of its codes, as in {"sex": "Sex", "sex:1": "Female"}. These win over the
        dictionary's.
    trial : str, path, bytes or DataFrame, optional
        Stream 2 in a file of its own, which is joined to `file` on the id.
    trial_id, trial_outcome : str, optional
        The trial file's columns, if they are named differently.
    trial_codes : dict of str to str, optional
        Each value of the trial file's outcome in the cohort file's codes, such as {"1": "0", "2": "1"}.
    sheet, trial_sheet : str, optional
        The sheet of each file, if it is a workbook.
    encoding : str, optional
        The code page of a file that is not Unicode, such as "cp1251".
    decimal : {".", ","}, optional
        The decimal mark in numbers like 1,234.
    date_order : {"dmy", "mdy"}, optional
        Whether 03/04/2024 has the day or the month first.
    percent : {"points", "fractions"}, optional
        Whether a number among percentages is like 45 or like 0.45.
    ids : {"restored", "as-written"}, optional
        Whether ids like 1e+05 and 1001.0 are restored to whole numbers.
    odd_rows : {"skip", "keep"}, optional
        What to do with rows that look like totals or headers.
    odd_times : {"keep", "missing"}, optional
        What to do with times that lie far from all the others.
    accept_changes : bool, optional
        Go on although the file differs from what `recipe` saw. It is never saved in a recipe.
    event : str or list of str, optional
        The values of the outcome that count as the event.
    no_event : list of str, optional
        The values that count as no event, or as censored. Without it, one value may be left unnamed, and several
        give a warning. With it, a value that no option names raises an error.
    outcome_type : str, optional
        The kind of outcome, such as "binary" or "continuous", where the values leave a doubt.
    missing : list of str, optional
        Codes for a missing value.
    not_in_stream : list of str, optional
        Labels that mean that a person is not in that stream.
    keep : list of str, optional
        Labels that really are a treatment, a stratum or a subgroup, even "NA".
    merge : dict of str to str, optional
        Labels to read as other labels.
    ignore_outside_outcomes : bool, optional
        Leave out the outcomes of people in neither stream.
    unticked : {"missing", "no"}, optional
        The outcome of a row in which no box of a REDCap checkbox field is ticked.
    strict : bool, optional
        Raise a question, as the page does, where an unstated meaning would give only a warning.

    Returns
    -------
    Study
        What `analyze` takes. Its `source` accounts for every row.

    Raises
    ------
    InputError
        With every fault and open question that was found.

    References
    ----------
    docs/data.md describes the layouts, and docs/formats.md the formats.

    Examples
    --------
    >>> import pandas as pd
    >>> from crc_core import read_study
    >>> people = pd.DataFrame({
    ...     "chosen": ["Drug", "Drug", "Placebo", None],
    ...     "randomized": [None, "Placebo", "Drug", "Placebo"],
    ...     "status": ["alive", "dead", "alive", "alive"],
    ... })
    >>> read_study(people, stream1="chosen", stream2="randomized", outcome="status", event="alive", population=10)
    <Study of Drug and Placebo in 10 people, 3 of them randomized; binary outcome>
    """
    return reading.read_study(file, **options) if recipe is None else read_by_recipe(file, recipe, **options)
