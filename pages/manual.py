"""The manual, read from this machine's copy."""

import streamlit as st

from crc_ui.frame import MANUAL, frame
from crc_ui.manual import OVERVIEW, Heading, Picture, parts_of, title_of, topics

files = topics()
path = files.get(st.query_params.get("topic", OVERVIEW))
frame(MANUAL, title_of(path) if path else None)

with st.sidebar.container(key="topics"):
    st.subheader("Manual", anchor=False)
    st.markdown("\n".join(f"- [{title_of(file)}](manual?topic={topic})" for topic, file in files.items()))
if path is None:
    st.error("The manual has no such page. Choose one in the sidebar.")
    st.stop()

with st.container(key="manual"):
    for part in parts_of(path):
        if isinstance(part, Heading):
            (st.header if part.level <= 2 else st.subheader)(part.text, anchor=part.anchor)
        elif isinstance(part, Picture):
            st.image(part.path, alt=part.description)
        elif part.strip():
            st.markdown(part)
