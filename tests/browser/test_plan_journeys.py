"""Three trials planned from the labels alone, each to a paragraph that is pasted as it stands."""

import html
import io
import re

import docx
import pytest
from playwright.sync_api import expect

from crc_core.reporting.common.labels import CITATION
from crc_core.version import __version__
from tests.browser.looks import LAPTOP, clipped_text

_TAGGED = """main => [...main.querySelectorAll(".stElementContainer")]
    .filter(field => getComputedStyle(field, "::after").content.includes("example"))
    .map(field => field.querySelector("input").ariaLabel)"""
_CONTROLS = ".stNumberInput, .stTextInput, .stRadio, .stSlider, .stSelectbox, .stCheckbox, summary"
_NO_SELECTION = "Providers' choices are taken to be unrelated to prognosis; the analysis does not rely on that."
_SIMULATED = (
    f"In 10,000 simulated studies (Anchor CRC {__version__}, seed 2025), the two-sided 95% score interval for the "
    "difference {} in #%, and had a mean width of # percentage points."
)
JARGON = re.compile(r"the paper|\bpsi\b|wald|\bscore\b|monte carlo|\bp2\b|stream|--\w", re.I)


def describe(visitor, outcome, direction, treatment, reference, people, cohort):
    visitor.type("Outcome", outcome)
    visitor.click(direction)
    visitor.type("Treatment", treatment)
    visitor.type("Reference treatment", reference)
    visitor.type("People in the registry", people)
    for name, size in zip((treatment, reference), cohort, strict=True):
        visitor.type(f"People given {name} by providers", size)


def examples(visitor):
    return visitor.page.get_by_test_id("stMain").evaluate(_TAGGED)


def numbers_in(text, *sentences):
    """The text must be exactly these sentences, with a number at each #. Gives those numbers."""
    pattern = re.escape(" ".join(sentences)).replace(r"\#", r"([\d,.]*\d)")
    found = re.fullmatch(pattern, " ".join(text.split()))
    assert found, text
    return [float(number.replace(",", "")) for number in found.groups()]


def answer_and_paragraph(visitor):
    """The paragraph as its button copies it. The reports say the same."""
    page = visitor.page
    assert not JARGON.search(page.get_by_test_id("stMain").inner_text())
    assert clipped_text(visitor) == []
    answer = " ".join(page.locator(".answer").inner_text().split())
    visitor.click("For the protocol")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy the paragraph").click()
    paragraph = page.evaluate("navigator.clipboard.readText()")
    assert paragraph == page.locator(".copyable p").inner_text()
    assert paragraph.endswith(f" The method is that of {CITATION}")
    return answer, paragraph.removesuffix(f" The method is that of {CITATION}")


def test_the_first_screen_asks_what_a_planner_knows_and_marks_the_example(new_visitor):
    visitor = new_visitor(**LAPTOP)
    visitor.open("planning")
    controls = visitor.page.locator(".st-key-plan-inputs").locator(_CONTROLS).locator("visible=true")
    expect(controls).to_have_count(13)
    for control in controls.all():
        expect(control).to_be_in_viewport(ratio=1, timeout=5000)
    expect(visitor.page.get_by_test_id("stMain").get_by_role("radio", checked=True)).to_have_count(0)
    before = examples(visitor)
    assert len(before) == 8
    visitor.type("Response rate on A (%)", 70)
    visitor.type("People in the registry", 8000)
    assert set(before) - set(examples(visitor)) == {"Response rate on A (%)", "People in the registry"}
    visitor.click("For the protocol")
    visitor.sees(re.compile(r"still at the example's value: .*Response rate on B"))


def test_readmission_with_a_fifth_declining(new_visitor):
    visitor = new_visitor(**LAPTOP)
    visitor.open("planning")
    describe(visitor, "readmission", "Bad", "Pharmacist call", "Usual care", 20_000, (6000, 12_000))
    visitor.type("Rate on Pharmacist call (%)", 13)
    visitor.type("Rate on Usual care (%)", 18)
    visitor.type("Share who decline a switch (%)", 20)
    visitor.click("Power and other options")
    visitor.type("Power (%)", 90)
    assert examples(visitor) == []
    answer, paragraph = answer_and_paragraph(visitor)
    comparison = (
        "An ordinary trial, which asks consent first, would approach # people and randomize #; it estimates the effect",
        "of the treatment in those who agree. This design approaches at most the # whom it randomizes, and estimates",
        "the effect of offering the treatment to the whole registry, as would a trial alone that randomized # and then",
        "approached them all.",
    )
    size, ordinary, _, _, offered, switched, *others = numbers_in(
        answer,
        "This design saves little here: it randomizes #, against # in an ordinary trial.",
        "Randomize # of the 20,000 people (#%) for 90% power to show a difference in readmission (lower is better)",
        "between Pharmacist call and Usual care.",
        "About # will be offered a switch and, with 20% declining, # will really switch.",
        *comparison,
    )
    # Fleiss's sizes for 13% against 18%, and for 14% against 18%.
    assert others == [pytest.approx(ordinary / 0.8, abs=1), ordinary, size, pytest.approx(3528, rel=0.05)]
    assert ordinary == pytest.approx(2198, rel=0.05)
    assert (offered, switched) == pytest.approx((0.45 * size, 0.36 * size), abs=1)
    stated = numbers_in(
        paragraph,
        "The study uses the anchor-stream capture-recapture design in a registry of 20,000 people, of whom providers",
        "are expected to put 6,000 on Pharmacist call and 12,000 on Usual care.",
        "The primary outcome is readmission (binary); a lower rate is better.",
        "The aim is to show a difference between Pharmacist call and Usual care, at the two-sided 5% level.",
        "The calculation assumes that the rate of readmission in the whole registry would be 13.0% on Pharmacist call",
        "and 18.0% on Usual care.",
        _NO_SELECTION,
        "Of those asked to change or to start a treatment, 20% are assumed to decline; they are analysed as assigned,",
        "so the difference expected is 4.0 percentage points. No allowance is made for missing outcomes.",
        "A simple random sample of # people (#% of the registry) will be randomized, # to Pharmacist call and # to",
        "Usual care. About # will be offered a treatment other than their provider's choice, and # will take it.",
        "The size was chosen to give 90% power.",
        _SIMULATED.format("excluded zero"),
        *comparison,
    )
    assert (stated[0], stated[2] + stated[3], stated[4:6], stated[-4:]) == (size, size, [offered, switched], others)
    report = html.unescape(visitor.download("Download the report").decode())
    visitor.click("Save or share")
    word = docx.Document(io.BytesIO(visitor.download("Download the report for Word")))
    for text in (report, " ".join(each.text for each in word.paragraphs)):
        assert answer in text
        assert paragraph in text


def test_non_inferiority_from_a_positive_margin(new_visitor):
    visitor = new_visitor(**LAPTOP)
    visitor.open("planning")
    visitor.choose("The aim is to show", "Non-inferiority")
    visitor.type("Non-inferiority margin (points)", 5)
    visitor.sees("Say whether the outcome is good or bad.")
    describe(visitor, "cure", "Good", "Short course", "Long course", 12_000, (4000, 8000))
    visitor.type("Rate on Short course (%)", 85)
    visitor.type("Rate on Long course (%)", 85)
    answer, paragraph = answer_and_paragraph(visitor)
    size, _, switched, ordinary = numbers_in(
        answer,
        "Randomize # of the 12,000 people (#%) for 80% power to show that Short course is non-inferior to Long course",
        "in cure (higher is better), with a margin of 5 points. About # will have their treatment switched.",
        "An ordinary trial would randomize #.",
    )
    assert ordinary == pytest.approx(4 * 2.8016**2 * 0.85 * 0.15 / 0.05**2, rel=0.05)
    stated = numbers_in(
        paragraph,
        "The study uses the anchor-stream capture-recapture design in a registry of 12,000 people, of whom providers",
        "are expected to put 4,000 on Short course and 8,000 on Long course.",
        "The primary outcome is cure (binary); a higher rate is better.",
        "The aim is to show the non-inferiority of Short course to Long course, with a margin of 5 percentage points.",
        "The null hypothesis, that Short course is worse than Long course by 5 percentage points or more, is tested at",
        "the one-sided 2.5% level. The calculation assumes that the rate of cure in the whole registry would be 85.0%",
        "on Short course and 85.0% on Long course.",
        _NO_SELECTION,
        "No allowance is made for refusal or missing outcomes.",
        "A simple random sample of # people (#% of the registry) will be randomized, # to Short course and # to Long",
        "course. About # will receive a treatment other than their provider's choice.",
        "The size was chosen to give 80% power.",
        _SIMULATED.format("cleared the margin"),
        "An ordinary trial would randomize #.",
    )
    assert (stated[0], stated[4], stated[-1]) == (size, switched, ordinary)


def test_a_time_to_event_from_a_median_and_a_hazard_ratio(new_visitor):
    visitor = new_visitor(**LAPTOP)
    visitor.open("planning")
    visitor.choose("Its kind", "Time to event")
    describe(visitor, "death", "Bad", "Early surgery", "Watchful waiting", 9000, (4000, 5000))
    visitor.type("Enrolment (months)", 36)
    visitor.type("Follow-up after enrolment (months)", 18)
    visitor.type("Horizon for the risks (months)", 30)
    visitor.type("Lost before the horizon (%)", 5)
    visitor.choose("The guess is given as", "Median and hazard ratio")
    visitor.type("Hazard ratio", 0.75)
    visitor.type("Median on Watchful waiting (months)", 30)
    answer, paragraph = answer_and_paragraph(visitor)
    events = "About # events are expected by 30 months, # of them among those randomized."
    comparison = (
        "An ordinary trial of the same length would randomize #.",
        "For a log-rank test of all its follow-up, it would randomize #.",
    )
    size, _, low, high, _, *rest = numbers_in(
        answer,
        "Randomize about # of the 9,000 people (#%) for 80% power to show a difference in the risk of death by 30",
        "months (lower is better) between Early surgery and Watchful waiting.",
        "That is the expected number, since each is drawn on arrival: 95% of studies get # to #.",
        "About # will have their treatment switched.",
        events,
        *comparison,
    )
    assert low < size < high
    assert 0.9 < rest[0] / (4000 * 0.405 + 5000 * 0.5) < 0.95, "censoring hides some events"
    stated = numbers_in(
        paragraph,
        "The study uses the anchor-stream capture-recapture design in a registry of 9,000 people, of whom providers",
        "are expected to put 4,000 on Early surgery and 5,000 on Watchful waiting.",
        "The primary outcome is death (a time to event), compared as the risk by 30 months; a lower risk is better.",
        "The aim is to show a difference between Early surgery and Watchful waiting, at the two-sided 5% level.",
        "Enrolment is expected to take 36 months, at an even pace.",
        "Follow-up ends 18 months after the last person is enrolled.",
        "The calculation assumes constant hazards, a median time to event of 30 months on Watchful waiting and a",
        "hazard ratio of 0.75 for Early surgery against Watchful waiting, so that the risk of death by 30 months in",
        "the whole registry would be 40.5% on Early surgery and 50.0% on Watchful waiting.",
        _NO_SELECTION,
        "Allowance is made for 5% lost to follow-up by 30 months, at an even pace. No allowance is made for refusal.",
        "Each person will be drawn for randomization on arrival, independently, with a chance of #%.",
        "The expected sample is # people, # to Early surgery and # to Watchful waiting; in 95% of studies it is # to",
        "#. About # will receive a treatment other than their provider's choice.",
        events,
        "The size was chosen to give 80% power.",
        _SIMULATED.format("excluded zero"),
        *comparison,
    )
    assert (stated[1], stated[7:9] + stated[-2:]) == (size, rest)
