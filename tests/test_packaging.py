import doctest
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

import stylesize

ROOT = Path(__file__).parents[1]


def test_the_wheel_carries_the_themed_dashboard(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path)
    ask = "from stylesize.locations import dashboard_folder; print(dashboard_folder())"
    folder = Path(subprocess.check_output([sys.executable, "-c", ask], cwd=tmp_path, text=True).strip())
    assert folder.is_relative_to(tmp_path.resolve())
    for path in (
        "app.py",
        ".streamlit/config.toml",
        *(f"pages/{page.name}" for page in ROOT.glob("pages/*.py")),
    ):
        assert (folder / path).read_bytes() == (ROOT / path).read_bytes()
    sources = {
        path.relative_to(ROOT)
        for path in (ROOT / "stylesize").rglob("*.*")
        if "__pycache__" not in path.parts
    }
    assert Path("stylesize/py.typed") in sources
    assert [path for path in sources if not (tmp_path / path).is_file()] == []


def test_the_python_page_runs_and_names_everything_public(tmp_path, monkeypatch):
    page, names = (ROOT / "docs" / "python.md").read_text("utf-8"), {}
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert 0 < names["order"].cost <= 20_000
    assert names["advantage"].is_clear and names["advantage"].amount > 0
    assert [name for name in stylesize.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("name", ["read_history", "forecast", "buy", "replenish", "backtest"])
def test_the_example_in_a_calls_docstring_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(stylesize, name))
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
