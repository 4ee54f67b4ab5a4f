"""Streamlit runs this before every page."""

from stylesize.ui import exports
from stylesize.ui.shell.frame import run_page

run_page(exports.dialog)
