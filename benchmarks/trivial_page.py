"""The baseline of `benchmarks.redraw`: one input and one trivial chart."""

import streamlit as st

st.title("Baseline")
value = st.number_input("Value", value=1)
st.plotly_chart({"data": [{"type": "bar", "y": [1, value]}]}, key="chart")
