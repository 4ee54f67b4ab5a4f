"""Install StyleSize into .venv, then open the dashboard or run the tests.

python start.py [--port N]
python start.py test [pytest arguments]
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(target: str) -> None:
    """Install once per version of pyproject.toml, so that later starts need no network."""
    version = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{target}".encode()).hexdigest()
    receipt = ENVIRONMENT / f"installed-{version[:16]}"
    if receipt.exists() and PYTHON.exists():
        return
    print("Installing StyleSize into .venv. The first time takes a few minutes.", flush=True)
    venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", target]
    if subprocess.call(pip, cwd=ROOT):
        sys.exit("The installation failed; pip's reason is above. Check the network and run this again.")
    receipt.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"StyleSize needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    install(".[dev]" if testing else ".")
    command = (
        ["pytest", "-n", "2", "--dist", "loadfile", *arguments[1:]] if testing else ["stylesize", *arguments]
    )
    try:
        return subprocess.call([str(PYTHON), "-m", *command], cwd=ROOT if testing else None)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
