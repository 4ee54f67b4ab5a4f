import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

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
