"""The yardstick for benchmarks.dashboard: a slider, and heatmaps that were computed beforehand."""

from pathlib import Path

import plotly.graph_objects as go
import plotly.io
import streamlit as st


@st.cache_resource
def precomputed() -> dict[int, go.Figure]:
    return {int(path.stem): plotly.io.read_json(path) for path in Path().glob("*.json")}


st.set_page_config(layout="wide")
figures = precomputed()
weeks = st.slider("Horizon, weeks", min(figures), max(figures), 12)
st.plotly_chart(figures[weeks], key="heatmaps", config={"displayModeBar": False})
