"""A REDCap export, from its upload to a Word file with all its outcomes and subgroups."""

import io
import json

import docx
import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT

TRIAL = ROOT / "tests/cases/trial"
# From the README beside the files.
OUTCOMES = [-0.12175, -0.08460, 3.61587, -0.02026]
SUBGROUPS = {"Female": -0.23587, "Male": -0.01546, "under 65": -0.10098, "65 or more": -0.13840}
# The browser counts, so that nothing is left out: each press of the mouse, each file, and each Enter or Escape.
COUNTER = """
window.clicks = 0;
for (const kind of ["pointerdown", "keydown", "change"]) addEventListener(kind, event => {
    const isKey = kind == "keydown" && ["Enter", "Escape"].includes(event.key);
    window.clicks += kind == "pointerdown" || isKey || (kind == "change" && event.target.type == "file");
}, true);
"""


def clicks_since(visitor):
    return visitor.page.evaluate("(() => { const count = window.clicks; window.clicks = 0; return count })()")


def pick(visitor, label, *options):
    box = visitor.page.get_by_role("combobox", name=label)
    # Scrolling closes an open list, so it must be over before the click.
    box.evaluate("box => box.scrollIntoView({block: 'center'})")
    visitor.settle()
    for option in options:
        # The list stays open unless the page moves under it. Opening it again is counted.
        if box.get_attribute("aria-expanded") != "true":
            box.click()
        visitor.page.get_by_role("option", name=option, exact=True).click()
        visitor.settle()
    visitor.page.keyboard.press("Escape")
    visitor.settle()


def set_up_the_trial(visitor, name):
    visitor.upload(name, (TRIAL / name).read_bytes())
    visitor.choose("Outcome column", "readmit_30d")
    visitor.upload("dictionary.csv", (TRIAL / "dictionary.csv").read_bytes(), label="REDCap data dictionary")
    visitor.click("These are all of them: the population is 1,500")
    visitor.click("Bad")
    visitor.click("Confirm")
    visitor.click("More outcomes and subgroups")
    pick(visitor, "Secondary outcomes", "ed_visit_90d", "eq5d_vas", "died")
    for place, direction in enumerate(("Bad", "Good", "Bad"), 1):
        visitor.page.locator(f".st-key-secondary-{place}").get_by_text(direction, exact=True).click()
        visitor.settle()
    visitor.type("Horizon", 365)
    pick(visitor, "Subgroups", "sex", "age")
    visitor.type("Cut points of age", 65)


def word_rows(visitor):
    tables = docx.Document(io.BytesIO(visitor.download("for Word"))).tables
    return [" | ".join(cell.text for cell in row.cells).replace("−", "-") for table in tables for row in table.rows]


def differences(result):
    rows = (row for each in (result, *result["secondary"]) for row in each["estimates"])
    return [row["estimate"] for row in rows if row["recommended"] and row["measure"] == "difference"]


@pytest.mark.parametrize("name", ["export.csv", "export_by_event.csv"])
def test_the_trial_takes_at_most_25_clicks_and_the_next_month_3(visitor, name):
    visitor.open("analysis")
    visitor.page.evaluate(f"{COUNTER}; null")
    set_up_the_trial(visitor, name)
    rows = word_rows(visitor)
    assert clicks_since(visitor) <= 25
    treated = " ".join(row for row in rows if row.startswith("Nurse call"))
    assert all(f"{shown} (" in treated for shown in ("-12.2 points", "-8.5 points", "3.6", "-2.0 points")), treated
    for level, difference in SUBGROUPS.items():
        assert any(row.startswith(level) and f"{100 * difference:.1f} (" in row for row in rows)
    assert any(row.startswith("Emergency visit within 90 days") for row in rows)
    expect(visitor.page.locator(".answer")).to_contain_text("on Nurse call")
    expect(visitor.page.locator(".st-key-chart-subgroups")).to_contain_text("Female")

    result = json.loads(visitor.download("Everything (JSON)"))
    assert differences(result) == pytest.approx(OUTCOMES, abs=5e-6)
    assert {row["level"]: row["estimate"] for row in result["subgroups"]} == pytest.approx(SUBGROUPS, abs=5e-6)
    assert [each["higher_is_better"] for each in (result, *result["secondary"])] == [False, False, True, False]

    clicks_since(visitor)
    lines = (TRIAL / name).read_text().splitlines()
    newcomers = [f"9000{line}" for line in lines[1:] if int(line.split(",")[0]) <= 200]
    visitor.upload("next_month.csv", "\n".join([*lines, *newcomers]).encode())
    visitor.sees("The population has grown past the 1,500 that were saved.")
    visitor.click("These are all of them: the population is 1,700")
    rows = word_rows(visitor)
    assert clicks_since(visitor) <= 3
    assert any(row.startswith("Overall | 1,700") for row in rows)
    again = json.loads(visitor.download("Everything (JSON)"))
    assert len(differences(again)) == 4
    assert again["source"]["options"] == result["source"]["options"] | {"population": 1700}
