"""The reader's questions about one outcome, or about the subgroups, asked beside their controls."""

from dataclasses import replace

import streamlit as st

from crc_core.model import Study
from crc_core.reading.options import Options
from crc_ui.text import plain
from crc_ui.upload import form
from crc_ui.upload.dialogue import Dialogue, Reading


def settled_in_place(dialogue: Dialogue[Study], options: Options) -> Reading[Study]:
    """Proposed answers count for nothing until they are confirmed."""
    reading = dialogue.settle(options)
    for fault in reading.faults:
        st.error(plain(fault))
    for question in sorted([*reading.answered, *reading.open], key=lambda question: question.text):
        if question.answers or question.categories or question.values:
            dialogue.ask(question)
        else:
            st.info(plain(question.text))
    if proposals := form.unconfirmed(reading.proposed):
        form.confirm_button(proposals, dialogue.name)
        return replace(reading, result=None, options=options)
    return reading
