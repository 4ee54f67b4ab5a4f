"""Streamlit runs this before every page."""

from stylesize.ui.frame import run_page

run_page()
