"""The aim in words, and the signed margin behind it."""

import pytest
from streamlit.testing.v1 import AppTest

from crc_core.outcomes import BINARY, CONTINUOUS
from crc_ui.aim import DIFFERENCE, NON_INFERIORITY, SUPERIORITY, aim_with


def script(start, kind):
    import streamlit as st

    from crc_core.outcomes import KINDS
    from crc_ui.aim import ask_aim

    st.session_state["aim"] = ask_aim(start, KINDS[kind], lambda name: {"key": name})


@pytest.mark.parametrize(
    ("saved", "kind", "name", "shown"),
    [
        (None, "binary", DIFFERENCE, []),
        (-0.03, "binary", NON_INFERIORITY, [3]),
        (0.007, "time_to_event", SUPERIORITY, [0.7]),
        (0.0, "binary", SUPERIORITY, [0]),
        (-1 / 3, "continuous", NON_INFERIORITY, [1 / 3]),
    ],
)
def test_a_saved_margin_opens_in_words_and_keeps_its_meaning(saved, kind, name, shown):
    app = AppTest.from_function(script, args=(saved, kind), default_timeout=60).run()
    assert app.session_state["aim"] == (name, saved, None)
    assert [field.value for field in app.number_input] == pytest.approx(shown)


def test_the_aim_gives_the_margin_its_sign():
    app = AppTest.from_function(script, args=(-0.03, "binary"), default_timeout=60).run()
    for name, margin in ((SUPERIORITY, 0.03), (DIFFERENCE, None), (NON_INFERIORITY, -0.03)):
        assert app.radio[0].set_value(name).run().session_state["aim"] == (name, margin, None)
    assert app.number_input[0].set_value(0.7).run().session_state["aim"].margin == -0.007


@pytest.mark.parametrize(
    ("name", "typed", "kind", "advice"),
    [
        (NON_INFERIORITY, None, BINARY, "Type the margin, in points"),
        (SUPERIORITY, None, CONTINUOUS, "in the outcome's unit"),
        (NON_INFERIORITY, -3, BINARY, "Give a number above 0"),
        (NON_INFERIORITY, 0, BINARY, "Give a number above 0"),
        (SUPERIORITY, -3, CONTINUOUS, "Give a number above 0"),
        (SUPERIORITY, 100, BINARY, "under 100 points"),
    ],
)
def test_a_margin_that_cannot_be_used_is_explained(name, typed, kind, advice):
    aim = aim_with(name, typed, kind)
    assert aim.margin is None
    assert advice in aim.problem
