"""The form shows each value of the outcome with its count and its meaning."""

import numpy as np

from tests.reading.test_meanings import case, frame, warned
from tests.ui.test_upload import Page as UploadPage


class Page(UploadPage):
    def confirm(self):
        for radio in self.app.radio:
            if "good" in radio.label and radio.value is None:
                radio.set_value(radio.options[0]).run()
        if any(button.label == "Confirm" for button in self.app.button):
            self.click("Confirm")

    @property
    def meanings(self):
        return {radio.label: radio.value for radio in self.app.radio if radio.label.startswith("Meaning of")}


def test_a_second_word_for_the_event_must_be_answered():
    page = Page(case(1).read_bytes())
    page.set("Status that is the event", ["Dead"])
    assert list(page.meanings.values()) == ["Censored", None]
    page.confirm()
    assert page.study is None
    page.set("Meaning of “Deceased”", "The event")
    page.confirm()
    assert np.nansum(page.study.people.outcome) == frame(1).status.isin(["Dead", "Deceased"]).sum()
    assert warned(page.study) == {}


def test_proposed_meanings_take_only_the_confirm_button_and_stay_changeable():
    page = Page(case(5).read_bytes())
    page.set("Status that is the event", ["Relapse"])
    assert (list(page.meanings.values()), page.study) == (["Censored", "Censored"], None)
    page.confirm()
    assert (warned(page.study), page.study.people.follow_up.competing.sum()) == ({}, 0)
    page.set("Meaning of “Died without relapse”", "A competing event")
    assert page.study.people.follow_up.competing.sum() == (frame(5).status == "Died without relapse").sum()


def test_a_lone_censored_value_adds_no_question():
    assert Page(case(1, ".clean").read_bytes()).meanings == {}


def test_a_label_without_outcomes_is_a_question():
    page = Page(case(14).read_bytes())
    assert page.study is None
    page.set("may mean that a person", "Not in that stream")
    page.confirm()
    assert page.study.treatments == ("A", "B")
