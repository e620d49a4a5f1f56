"""The inputs beside the answer."""

import re
from collections.abc import Iterable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

_STYLE = """
.st-key-plan-inputs, .st-key-plan-inputs .stVerticalBlock {gap: 0.55rem}
.st-key-plan-inputs .stHorizontalBlock > .stElementContainer {flex: 1 1 0; min-width: 0}
.st-key-plan-answer .answer {font-size: 1.05rem}
.st-key-plan-answer {gap: 0.6rem}
.st-key-plan-answer [role=tablist] {flex-wrap: wrap; row-gap: 0}
/* The chart stays in view of inputs that are further down. On a phone, the answer comes first. */
@media (min-width: 641px) {
  .st-key-plan-sides > * > * > .stColumn:last-child {position: sticky; top: 2.5rem; align-self: flex-start}
}
@media (max-width: 640px) {
  .st-key-plan-sides > * > * > .stColumn:last-child {order: -1}
  .st-key-plan-inputs .st-key-plan-aim {display: grid; grid-template-columns: 100%}
}
"""
_EXAMPLE_TAG = """
  content: "example"; position: absolute; bottom: 2.05rem; right: 0.6rem; padding: 0 0.35rem; border-radius: 0.4rem;
  font-size: 0.7rem; line-height: 0.95rem; color: #4A3500; background: #FFE9A8; pointer-events: none
"""


def row(key: str | None = None) -> DeltaGenerator:
    """Fields side by side, in equal widths."""
    return st.container(horizontal=True, vertical_alignment="bottom", wrap=False, key=key)


def tag_as_examples(keys: Iterable[str]) -> None:
    """A style does it, so that a field keeps its label and its place when its value changes."""
    tags = ", ".join(f".st-key-{re.sub('[^A-Za-z0-9_-]', '-', key)}::after" for key in keys)
    st.html(f"<style>{tags} {{{_EXAMPLE_TAG}}}</style>")


def two_sides() -> tuple[DeltaGenerator, DeltaGenerator]:
    st.html(f"<style>{_STYLE}</style>")
    left, right = st.container(key="plan-sides").columns((4, 5), gap="medium")
    return left.container(key="plan-inputs"), right.container(key="plan-answer")
