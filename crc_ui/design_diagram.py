"""The design in one diagram. It is HTML, so it wraps on a phone and follows the theme."""

import streamlit as st

from crc_core.reporting.common.labels import COLOURS

_STYLE = """
.design {display: grid; grid-template-columns: 10fr auto 15fr auto 10fr; gap: 0.5rem; align-items: center}
.design .streams {display: grid; gap: 0.5rem}
.design .box {border: 2px solid; border-radius: 0.5rem; padding: 0.45rem 0.7rem; font-size: 0.9rem; line-height: 1.35}
.design .box b {display: block}
@media (min-width: 1200px) {.design .streams b {display: inline; margin-right: 0.5rem}}
.design .arrow {font-size: 1.4rem; text-align: center; line-height: 1}
@media (max-width: 640px) {
  .design {grid-template-columns: 1fr; gap: 0.2rem}
  .design .arrow {rotate: 90deg; justify-self: center}
}
"""


def design_diagram() -> None:
    def box(title: str, text: str, colour: str) -> str:
        return f'<div class="box" style="border-color: {colour}"><b>{title}</b>{text}</div>'

    arrow = '<div class="arrow" aria-hidden="true">→</div>'
    registry = box("A registry", "People who could take either treatment", "#888")
    cohort = box("Stream 1: the cohort", "Providers choose. Large, but biased.", COLOURS["stream1"])
    sample = box("Stream 2: a random sample", "Chance chooses. Valid, but small.", COLOURS["stream2"])
    streams = f'<div class="streams">{cohort}{sample}</div>'
    combined = box("Capture-recapture", "Valid like Stream 2, and more precise", COLOURS["crc"])
    st.html(f'<style>{_STYLE}</style><div class="design">{registry}{arrow}{streams}{arrow}{combined}</div>')
