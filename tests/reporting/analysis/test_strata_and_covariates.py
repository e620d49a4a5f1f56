"""What the headline, the methods and the curves' caption say of strata and covariates."""

import html
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, analyze, read_study
from crc_core.model import finding
from crc_core.reporting.analysis.methods_text import methods_paragraph
from crc_core.reporting.analysis.survival_views import curves_caption, restricted_means
from crc_core.reporting.analysis.text import headline, target_population
from tests.ui.test_upload import Page

TIMED = {"outcome": "status", "time": "months", "event": "died"}
STRATIFIED, ADJUSTED = {"strata": "site"}, {"covariates": ["age", "sex"]}


def people():
    rng, size = np.random.default_rng(0), 360
    columns = {
        "stream1": rng.choice(["A", "B"], size),
        "stream2": rng.choice(["A", "B", ""], size),
        "outcome": rng.integers(2, size=size),
        "site": rng.choice(["Hull", "Leeds", "York"], size),
        "age": rng.integers(30, 80, size),
        "sex": rng.choice(["F", "M"], size),
        "months": rng.integers(1, 30, size),
        "status": rng.choice(["died", "censored"], size),
    }
    return pd.DataFrame(columns)


def analysed(**options):
    return analyze(read_study(people(), population=360, **options))


@pytest.mark.parametrize(
    ("options", "said", "terms"),
    [
        (STRATIFIED, "stratified by “site” (3 strata)", "the strata's levels"),
        ({"covariates": ["age"]}, "adjusted for “age”", "the covariate (age)"),
        (
            STRATIFIED | ADJUSTED,
            "stratified by “site” (3 strata) and adjusted for “age” and “sex”",
            "the strata's levels and the covariates (age and sex)",
        ),
    ],
)
def test_the_headline_and_the_methods_name_strata_and_covariates(options, said, terms):
    result = analysed(**options)
    for text in (headline(result)[0], result.summary(), repr(result)):
        assert f"Across all 360 people, {said}, the rate of the outcome is" in " ".join(text.split())
    methods = methods_paragraph(result)
    assert "with a generalized regression estimator: people were weighted by the inverse" in methods
    assert f"their treatment, and {terms} entered a shrunk working model of the outcome." in methods
    assert "averaged by the groups' shares" not in methods


def test_nothing_is_added_for_a_study_with_neither():
    result = analysed()
    assert headline(result)[0].startswith("Across all 360 people, the rate of the outcome is")
    assert "regression" not in methods_paragraph(result)
    assert "averaged by the groups' shares" in methods_paragraph(result)


def test_strata_from_no_known_column_are_counted():
    study = replace(read_study(people(), population=360, **STRATIFIED), source=None)
    assert headline(analyze(study))[0].startswith("Across all 360 people, stratified (3 strata), the rate")


def test_a_result_is_called_adjusted_only_if_some_mean_was():
    result = analyze(
        read_study(people(), population=360, **STRATIFIED, **ADJUSTED),
        target_shares={"Hull": 0.5, "Leeds": 0.5, "York": 0},
    )
    for unadjusted, said in ((["A"], True), (["A", "B"], False)):
        told = replace(result, findings=(finding("not_adjusted", treatments=unadjusted),))
        assert ("adjusted for" in headline(told)[0]) == said
        assert ("the adjusted rate" in target_population(told)[0]) == said
        assert ("the covariates" in methods_paragraph(told)) == said


def test_the_columns_names_stay_text():
    site, age = "<b>site</b>", "<img src=x>"
    renamed = people().rename(columns={"site": site, "age": age})
    result = analyze(read_study(renamed, population=360, strata=site, covariates=[age]))
    for page in (result.report(), result._repr_html_()):
        assert html.escape(f"stratified by “{site}” (3 strata) and adjusted for “{age}”") in page
        assert site not in page
        assert age not in page


def test_a_time_to_event_with_covariates_reports_adjusted_rows_beside_unadjusted_curves():
    plain = analyze(read_study(people(), population=360, **TIMED), horizon=12)
    adjusted = replace(
        plain,
        study=replace(plain.study, people=read_study(people(), population=360, **TIMED, **ADJUSTED).people),
        estimates=(
            *(replace(row, recommended=False, estimate=0.0) for row in plain.estimates),
            *(replace(row, method="adjusted") for row in plain.estimates if row.recommended),
        ),
    )
    assert list(restricted_means(adjusted)) == list(restricted_means(plain)) != []
    assert "adjusted for “age” and “sex”, the risk" in headline(adjusted)[0]
    for words in (curves_caption, methods_paragraph):
        assert "not adjusted for" in words(adjusted)
        assert "not adjusted for" not in words(plain)


def test_the_time_cannot_be_a_covariate():
    with pytest.raises(InputError, match="holds the time to the event, so it cannot be a covariate"):
        read_study(people(), population=360, covariates=["Months"], **TIMED)


def test_the_page_offers_covariates_for_a_time_to_event():
    timed = people()[["stream1", "stream2", "months", "status", "age"]].rename(columns={"status": "outcome"})
    page = Page(timed.to_csv(index=False).encode())
    page.set("Kind of outcome", "Time to an event")
    page.set("Time column", "months")
    assert page.widget("Baseline covariates").options == ["age"]
