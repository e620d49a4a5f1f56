"""Whether the outcome is good or bad: asked once, kept for that outcome, and never assumed."""

from playwright.sync_api import expect

from tests.browser.driver import ROOT

DEATHS = (ROOT / "tests/cases/values/18-margin-on-deaths.csv").read_bytes()
PLAIN = (ROOT / "examples/binary.csv").read_bytes()


def question(visitor):
    return visitor.page.get_by_role("radiogroup", name="good or bad")


def is_unanswered(visitor):
    expect(question(visitor)).to_be_in_viewport()
    expect(question(visitor).get_by_role("radio", checked=True)).to_have_count(0)
    expect(visitor.page.get_by_test_id("stMain")).not_to_contain_text("needed to")


def test_the_form_asks_and_the_next_file_and_a_recipe_do_not(visitor):
    visitor.open("analysis")
    visitor.upload("january.csv", DEATHS)
    visitor.click("died")
    is_unanswered(visitor)
    visitor.click("Bad")
    visitor.click("Confirm")
    visitor.sees("number needed to harm")
    expect(question(visitor).get_by_role("radio", name="Bad")).to_be_checked()
    february = DEATHS + b"9001,A,,died\n"
    visitor.upload("february.csv", february)
    visitor.sees("Read with your answers for january.csv")
    visitor.sees("number needed to harm")
    visitor.click("Recipe")
    recipe = visitor.download("Save the recipe")

    visitor.open("analysis")
    visitor.click("Recipe")
    visitor.upload("recipe.json", recipe, label="Open a recipe")
    visitor.page.keyboard.press("Escape")
    visitor.upload("march.csv", february + b"9002,B,,died\n")
    visitor.sees("Read with the recipe recipe.json")
    visitor.sees("number needed to harm")


def test_a_clean_file_gets_a_neutral_result_and_one_click_gives_it_a_direction(visitor):
    visitor.open("analysis")
    visitor.sees("number needed to")
    visitor.upload("binary.csv", PLAIN)
    is_unanswered(visitor)
    visitor.click("Non-inferiority")
    visitor.sees("Type the margin, in points")
    visitor.type("Non-inferiority margin (points)", -5)
    visitor.sees("Give a number above 0")
    visitor.type("Non-inferiority margin (points)", 5)
    visitor.sees("You have not said whether a higher outcome is good or bad")
    expect(visitor.page.locator(".answer")).not_to_contain_text("inferior")
    visitor.click("Good")
    visitor.sees("The aim is to show non-inferiority. Taking higher as good, A is shown to be non-inferior to B")
    assert b'"margin": -0.05' in visitor.download("Everything (JSON)")
    expect(visitor.page.get_by_test_id("stMain")).not_to_contain_text("You have not said")
    visitor.go_to("Tunisia example")
    visitor.go_to("Analyse a study")
    visitor.sees("non-inferior to B")


def test_typed_counts_ask(visitor):
    visitor.open("analysis")
    visitor.click("Type the counts")
    question(visitor).scroll_into_view_if_needed()
    is_unanswered(visitor)
    visitor.click("Good")
    visitor.sees("number needed to treat")
