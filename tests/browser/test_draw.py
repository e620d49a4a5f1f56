import json

from playwright.sync_api import expect

from crc_core.randomization import draw
from tests.randomization.registries import as_csv, registry

LIST, RECORD = "Download the allocation list", "Download the record"


def test_from_the_example_to_a_list_that_outlasts_a_change_of_page(visitor):
    visitor.open("draw")
    visitor.sees("200 of the 2,000 people")
    visitor.sees("made-up registry")

    visitor.upload("clinic.csv", registry(300))
    visitor.type("Share to randomize, %", 20)
    visitor.type("Seed", 41)
    visitor.sees("60 of the 300 people")
    assert visitor.download(LIST) == draw(registry(300), p2=0.2, seed=41).study_file

    visitor.choose("Sampling", "Stratified")
    visitor.click("Sample the strata at different rates")
    visitor.type("Rate in North, %", 30)
    visitor.go_to("Analyse a study")
    visitor.go_to("Draw the sample")
    visitor.sees("50 of the 300 people")
    expected = draw(registry(300), seed=41, strata="site", stratum_rates={"North": 0.3, "South": 0.1})
    assert visitor.download(LIST) == expected.study_file
    assert draw(registry(300), **json.loads(visitor.download(RECORD))["settings"]).study_file == expected.study_file


def test_a_registry_that_needs_answers_and_has_awkward_names(visitor):
    names = ["![](x)", "<b>5*2*3</b>", "unknown"]
    content = as_csv(["Number", "stream1"], [[f"{n:03}", names[n % 3]] for n in range(300)])
    visitor.open("draw")
    visitor.upload("clinic.csv", content)
    visitor.sees("Choose the Id column")
    visitor.sees("The first rows of clinic.csv")
    # The preview's grid loads late, and a menu closes when it is moved.
    expect(visitor.page.get_by_test_id("stDataFrame").locator("canvas").first).to_be_visible()
    visitor.settle()
    visitor.choose("Id column", "Number")
    expect(visitor.page.get_by_role("button", name=LIST)).to_have_count(0)
    visitor.click("Not in that stream")
    visitor.sees(f"15 to {names[0]} and 15 to {names[1]}")
    visitor.sees(f"Provider chose {names[1]}")

    visitor.upload("drawn.csv", visitor.download(LIST))
    visitor.sees("drawn already")
    expect(visitor.page.get_by_role("button", name=LIST)).to_have_count(0)


def test_the_secret_seed_reaches_the_record_exactly_and_draws_the_list_again_in_another_visit(visitor):
    def seed_shown():
        return int(visitor.page.locator('input[aria-label="Seed"]').input_value())

    visitor.open("draw")
    visitor.upload("clinic.csv", registry(300))
    visitor.sees("30 of the 300 people")
    seed = seed_shown()
    visitor.go_to("Analyse a study")
    visitor.go_to("Draw the sample")
    visitor.sees("secret seed")
    first = visitor.download(LIST)
    assert seed_shown() == json.loads(visitor.download(RECORD))["seed"] == seed
    assert first == draw(registry(300), p2=0.1, seed=seed).study_file

    visitor.open("draw")
    visitor.upload("clinic.csv", registry(300))
    visitor.sees("30 of the 300 people")
    assert seed_shown() != seed
    visitor.type("Seed", seed)
    assert visitor.download(LIST) == first
    visitor.type("Seed", 2**53 - 1)
    assert json.loads(visitor.download(RECORD))["seed"] == 2**53 - 1


def test_a_seed_typed_just_before_the_click_is_the_seed_of_the_download(visitor):
    visitor.open("draw")
    visitor.upload("clinic.csv", registry(50_000))
    visitor.sees("5,000 of the 50,000 people")
    visitor.page.locator('input[aria-label="Seed"]').fill("5")
    assert visitor.download(LIST) == draw(registry(50_000), p2=0.1, seed=5).study_file
