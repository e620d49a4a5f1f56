"""`analyze`."""

from typing import Any

from crc_core.api.analysis_result import Analysis
from crc_core.estimation.analysis import results_of
from crc_core.estimation.settings import Settings
from crc_core.options import takes
from crc_core.study import Study


@takes(Settings)
def analyze(study: Study, **options: Any) -> Analysis:
    """Estimate each treatment's mean in the whole population, and compare it with the reference.

    Parameters
    ----------
    study : Study
        From `read_study`. It is analysed by strata, or adjusted for covariates, if that was given them.
    {options}

    Returns
    -------
    Analysis
        Every method's estimates and intervals, with checks of the design and notes.

    References
    ----------
    Ge L, Zhang Y, Waller LA, Lyles RH. A Capture-Recapture Approach to Enhance Treatment Effect Evaluation in an
    Observational Cohort. The estimator is its equation 3; docs/methods.md marks what is not from it.

    Examples
    --------
    The 17 cell counts of the paper's Tunisia example:

    >>> import pandas as pd
    >>> from crc_core import analyze, read_study
    >>> counts = [12, 1, 281, 33, 33, 0, 18, 5, 490, 58, 14, 2, 40, 0, 39, 5, 969]
    >>> study = read_study(pd.DataFrame({"cell": [f"n{i}" for i in range(1, 18)], "count": counts}))
    >>> difference = analyze(study).recommended()
    >>> [round(value, 3) for value in (difference.estimate, difference.lower, difference.upper)]
    [0.095, 0.044, 0.171]
    """
    return Analysis(**vars(results_of(study, Settings(**options))))
