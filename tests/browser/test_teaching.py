"""The teacher's journey: the lesson, then the Tunisia example."""

from playwright.sync_api import expect


def test_teach_the_example(visitor):
    visitor.open()
    for step, words in (
        ("2 Providers choose", "Provider chose A"),
        ("4 Switches", "diamonds"),
        ("5 Estimate", "Weighted by share"),
    ):
        visitor.click(step)
        visitor.sees(words)
    visitor.sees("the cohort alone averages 3")
    for _ in range(5):
        visitor.page.get_by_role("slider", name="Selection bias").press("ArrowLeft")
    expect(visitor.page.locator(".answer").last).to_contain_text("the cohort alone averages 10.")

    visitor.go_to("Tunisia example")
    visitor.sees("These data are synthetic")
    visitor.sees("4.4 to 17.1 above is the interval to report; 3.8 to 16.1 in the histogram")
    visitor.sees("A: 94.1 to 98.4")
    visitor.sees("No. In 4,000 new studies")
    visitor.sees("10 of the 10 estimates")
    expect(visitor.page.get_by_role("table")).to_have_count(0)
    visitor.click("The published tables, beside ours")
    visitor.sees("Table S11")
    assert b"293 of 327" in visitor.download("Download as CSV")
    visitor.click("Edit the counts and watch the result move")
    visitor.type("Negative (n14)", 10)
    visitor.sees("With your counts: Across all 2,010 people")
    expect(visitor.page.get_by_text("A: 94.1 to 98.4")).to_have_count(0)
    expect(visitor.page.get_by_text("truth: 9.3")).to_have_count(0)
    visitor.click("Reset the counts")
    visitor.sees("A: 94.1 to 98.4")
