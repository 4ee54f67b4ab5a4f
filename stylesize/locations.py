"""Where the dashboard's scripts and the user's saved work are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def dashboard_folder() -> Path:
    """The folder with app.py, pages/ and .streamlit/: inside the package when installed from a wheel."""
    packaged = _PACKAGE / "_dashboard"
    return packaged if packaged.is_dir() else _PACKAGE.parent


def data_folder() -> Path:
    return Path(os.environ.get("STYLESIZE_HOME") or platformdirs.user_data_dir("StyleSize", appauthor=False))
