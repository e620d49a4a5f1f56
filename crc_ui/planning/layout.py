"""The inputs beside the answer."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

_STYLE = """
.st-key-plan-inputs, .st-key-plan-inputs .stVerticalBlock {gap: 0.55rem}
.st-key-plan-answer {gap: 0.6rem}
.st-key-plan-answer [role=tablist] {flex-wrap: wrap; row-gap: 0}
/* The chart stays in view of inputs that are further down. On a phone, the answer comes first. */
@media (min-width: 641px) {
  .st-key-plan-sides > * > * > .stColumn:last-child {position: sticky; top: 2.5rem; align-self: flex-start}
}
@media (max-width: 640px) {
  .st-key-plan-sides > * > * > .stColumn:last-child {order: -1}
}
"""


def two_sides() -> tuple[DeltaGenerator, DeltaGenerator]:
    st.html(f"<style>{_STYLE}</style>")
    left, right = st.container(key="plan-sides").columns((3, 5), gap="medium")
    return left.container(key="plan-inputs"), right.container(key="plan-answer")
