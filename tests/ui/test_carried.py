"""What the page suggests, keeps for the next file, and takes from a recipe."""

from pathlib import Path

from crc_core import read_study
from crc_core.estimation.settings import Settings
from crc_core.reading.recipe import Recipe, read_recipe
from tests.reading.cohorts import CASES
from tests.reading.samples import HEADER, ROWS, file, respelt, text, with_column, workbook
from tests.ui.test_upload import COHORT, DEAD_OR_ALIVE, IN_A_STREAM, TRIAL, Page

SAVED = Path(__file__).parents[1] / "saved/recipe-1.json"


def script():
    import streamlit as st

    from crc_ui.analysis.options import analysis_options
    from crc_ui.text import stop_on_bad_input
    from crc_ui.upload import uploaded_study

    with stop_on_bad_input():
        study = st.session_state["study"] = uploaded_study()
        st.session_state["options"] = study and analysis_options(study)


def settings(page):
    assert page.study
    return Settings.of(page.app.session_state["options"])


def test_suggestions_wait_for_one_confirmation():
    page = Page((CASES / "export_feb.csv").read_bytes())
    assert (page.study, page.widget("Outcome column").value) == (None, "Status at 6m")
    page.click("Confirm")
    assert (page.study.treatments, page.study.event) == (("Apixaban", "Warfarin"), "Improved")
    page.set("Outcome column", "QoL score")
    assert page.study.outcome == "continuous"


def test_the_same_columns_keep_answers_and_options_and_a_new_label_is_asked():
    page = Page(file(DEAD_OR_ALIVE), script)
    page.set("Which is the event", "dead")
    page.set("good or bad", "Bad")
    page.click("Confirm")
    page.set("The aim", "Superiority by a margin")
    page.set("Superiority margin", 5.0)
    page.set("Reference", "A")
    before = settings(page)
    page.upload(file(DEAD_OR_ALIVE[1:]))
    assert (page.study.event, page.study.population, settings(page)) == ("dead", 11, before)
    page.upload(file([*DEAD_OR_ALIVE, ("13", "A", "not sampled", "dead")]))
    assert page.study is None
    page.click("Confirm")
    assert (page.study.population, settings(page)) == (13, before)

    page.set("The event is", False)
    page.click("Confirm")
    assert (page.study.event, settings(page).direction_stated, settings(page).margin) == ("alive", False, None)
    page.click("Start afresh")
    assert page.study is None


def test_another_study_in_the_same_columns_starts_with_the_default_options():
    page = Page(file(), script)
    page.set("The aim", "Superiority by a margin")
    page.set("Superiority margin", 5.0)
    page.upload(file(respelt({"A": "X", "B": "Z"})))
    assert (settings(page).reference, settings(page).margin) == ("Z", None)


def test_a_population_size_is_confirmed_for_another_file():
    page = Page(file())
    page.set("Population size (N)", 40)
    page.upload(file(ROWS[1:]))
    assert (page.study, page.widget("Population size (N)").value) == (None, 40)
    page.click("Confirm")
    assert page.study.population == 40


def test_the_alphabet_is_kept_but_the_sheet_is_asked_again():
    page = Page(text(respelt({"A": "A č"})).encode("cp1250"))
    page.set("Alphabet", "cp1250")
    page.upload(text(respelt({"A": "A č"})[1:]).encode("cp1250"))
    assert page.study.treatments == ("A č", "B")
    page.upload(workbook({"Jan": [HEADER, *ROWS[2:]], "Notes": [HEADER, *ROWS]}))
    page.set("Which sheet", "Jan")
    page.upload(workbook({"Jan": [HEADER, *ROWS[2:]], "Feb": [HEADER, *ROWS]}))
    assert page.study is None


def test_a_recipe_opens_whole_and_is_saved_again_unchanged():
    page = Page((CASES / "export_jan.xlsx").read_bytes(), script)
    page.upload(SAVED.read_bytes(), "Open a recipe")
    recipe = read_recipe(SAVED)
    assert page.study.source.options == read_study(CASES / "export_jan.xlsx", recipe=SAVED).source.options
    assert settings(page) == Settings(**recipe.analysis)
    again = page.app.session_state["upload.carried"].latest.recipe
    assert (again.reading, again.analysis, again.files) == (recipe.reading, settings(page).keywords(), recipe.files)


def test_a_bad_recipe_withholds_the_result_and_loses_nothing():
    page = Page(file())
    page.set("Population size (N)", 40)
    page.upload(b"{", "Open a recipe")
    assert page.study is None
    assert "damaged" in page.app.error[0].value
    page.app.file_uploader[-1].set_value(None).run()
    assert page.study.population == 40


def test_what_a_recipe_names_and_the_file_lacks_is_never_passed_over():
    for reading in ({"outcome": "gone"}, {"strata": "gone"}, {"covariates": ["gone"]}, {"id": "gone"}):
        page = Page(file())
        page.upload(Recipe(reading).to_json(), "Open a recipe")
        assert page.study is None
        assert "gone" in [*page.app.error, *page.app.info][0].value


def test_the_next_cohort_file_waits_for_its_trial_file():
    page = Page(COHORT)
    page.upload(TRIAL, "Trial file")
    page.upload(COHORT + b"13,,\n")
    assert "Add the trial file" in page.app.info[0].value
    page.upload(TRIAL, "Trial file")
    assert page.study.population == 13


def test_messages_use_their_fields_unit():
    page = Page(with_column("site", "NS"), script)
    page.set("Strata column", "site")
    page.set("another population", True)
    page.set("Stratum N", 20.0)
    assert "add up to 70%. Make them add up to 100%." in page.app.error[0].value.replace("\\", "")
    page.upload(Recipe({}, {"level": 95}).to_json(), "Open a recipe")
    assert "between 50 and 99.9" in page.app.error[0].value.replace("\\", "")


def test_a_direction_given_among_open_questions_belongs_to_that_column():
    content = file([(*row, row[3]) for row in IN_A_STREAM], (*HEADER[:3], "passed", "failed"))
    page = Page(content, script)
    page.set("Outcome column", "failed")
    assert (page.study, page.widget("good or bad").value) == (None, None)
    page.set("good or bad", "Bad")
    page.set("Population size (N)", 40)
    assert settings(page).higher_is_better is False
    page.set("Outcome column", "passed")
    assert not settings(page).direction_stated


def test_a_file_that_differs_from_the_recipe_or_the_previous_file_is_asked_about():
    changed = file(respelt({"A": "X"}))
    by_recipe = Page(changed)
    by_recipe.upload(Recipe.of(read_study(file()), {}).to_json(), "Open a recipe")
    by_visit = Page(file())
    by_visit.upload(changed)
    for page in (by_recipe, by_visit):
        assert page.study is None
        page.set("stand for", "The same as A")
        assert page.study.treatments == ("A", "B")
