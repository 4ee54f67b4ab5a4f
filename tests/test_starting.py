"""Installing and starting, as on a planner's laptop."""

import os
import shutil
import subprocess
import sys
import tomllib
import venv
from importlib import import_module
from importlib.metadata import packages_distributions, version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import start
import stylesize
from stylesize.planning import POLICIES
from stylesize.settings import POLICY_NAMES
from tests.test_layers import imports

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDED = [Requirement(line) for line in PROJECT["dependencies"]]


@pytest.mark.parametrize(
    ("python", "build", "machine", "advice"),
    [
        ((3, 9), "macosx-10.9-universal2", "arm64", "3.11 or newer"),
        ((3, 13), "win-arm64", "ARM64", "64-bit"),
        ((3, 14), "macosx-10.15-universal2", "x86_64", "Intel Mac"),
    ],
)
def test_a_python_with_no_wheels_is_told_so_before_anything_is_installed(
    tmp_path, monkeypatch, python, build, machine, advice
):
    monkeypatch.setattr(start, "ENVIRONMENT", tmp_path / ".venv")
    monkeypatch.setattr(start, "make_environment", lambda: pytest.fail("The installation began."))
    monkeypatch.setattr(start, "this_python", lambda: (python, build, machine))
    with pytest.raises(SystemExit, match=advice):
        start.install(".")


def test_common_pythons_are_not():
    for python in (
        ((3, 13), "macosx-10.13-universal2", "x86_64"),
        ((3, 14), "macosx-10.15-universal2", "arm64"),
        ((3, 12), "win-amd64", "ARM64"),
    ):
        assert start.obstacle(*python) is None


@pytest.mark.skipif(os.name == "nt", reason="Windows needs copies")
def test_the_environment_links_to_its_python_and_a_broken_one_is_made_again(tmp_path, monkeypatch):
    python, create = tmp_path / "bin" / "python", venv.create
    python.parent.mkdir()
    python.write_text("a copy that cannot start")
    monkeypatch.setattr(start, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(start, "PYTHON", python)
    monkeypatch.setattr(venv, "create", lambda *where, **how: create(*where, **how | {"with_pip": False}))
    start.make_environment()
    assert python.is_symlink()


def test_every_dependency_is_bounded_around_the_version_that_these_tests_run_on():
    for each in (each for each in NEEDED if each.marker is None or each.marker.evaluate()):
        assert {">=", "<"} <= {bound.operator for bound in each.specifier}, each.name
        assert version(each.name) in each.specifier, each.name


def test_an_intel_mac_gets_the_last_numba_built_for_it():
    mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    (numba,) = (each for each in NEEDED if each.name == "numba" and each.marker.evaluate(mac))
    assert "0.62.1" in numba.specifier and "0.63.0" not in numba.specifier


def test_all_that_is_imported_is_listed_so_that_a_fresh_machine_has_it():
    extras = {name: list(map(Requirement, lines)) for name, lines in PROJECT["optional-dependencies"].items()}
    homes, own = (
        packages_distributions(),
        {path.stem for path in (*ROOT.iterdir(), *ROOT.glob("benchmarks/*.py"))},
    )
    for_users = {"distributed"} | {canonicalize_name(each.name) for each in (*NEEDED, *extras["cluster"])}
    for_developers = for_users | {canonicalize_name(each.name) for each in extras["dev"]}
    for folder in ("stylesize", "pages", "tests", "testkit", "benchmarks"):
        listed = for_users if folder in ("stylesize", "pages") else for_developers
        used = {name[0] for _, _, name in imports(ROOT / folder)} & set(homes) - own
        assert [name for name in used if not listed & set(map(canonicalize_name, homes[name]))] == []


@pytest.mark.parametrize("data_folder", ["data", "home/data"])
def test_a_read_only_install_with_no_home_runs(tmp_path, data_folder):
    """A file stands wherever a folder would be made, since permissions do not stop root."""
    package = shutil.copytree(
        ROOT / "stylesize", tmp_path / "stylesize", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in {path.parent for path in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(tmp_path / "home"))
    settings = {**nowhere, "NUMBA_CACHE_DIR": "", "STYLESIZE_HOME": str(tmp_path / data_folder)}
    loop = "from stylesize.simulation.kernels import np, shuffle_rows; shuffle_rows(np.eye(2), np.arange(2))"
    command = [sys.executable, "-c", loop]
    ran = subprocess.run(command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True)
    assert (ran.stderr, ran.returncode) == ("", 0)
    assert (tmp_path / "data" / "compiled").is_dir() == (data_folder == "data")


def test_help_loads_none_of_the_engine():
    """Every command's flags are built for any --help, so one command stands for all."""
    command = [sys.executable, "-X", "importtime", "-m", "stylesize", "buy", "--help"]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "--leftover-value" in ran.stdout and "stylesize.cli.parser" in loaded
    assert not loaded & {"numpy", "pandas", "scipy", "numba", "streamlit"}


def test_the_flag_offers_every_policy():
    assert tuple(POLICIES) == POLICY_NAMES


def test_each_public_name_is_listed_and_is_what_a_type_checker_takes_it_for():
    typed = {
        name[-1]: name[:-1]
        for path, _, name in imports(ROOT / "stylesize")
        if path == ROOT / "stylesize/__init__.py"
    }
    for name in stylesize.__all__:
        assert getattr(stylesize, name) is getattr(import_module(".".join(typed[name])), name)
    assert not hasattr(stylesize, "no_such_name")
    fresh = "import stylesize; assert set(stylesize.__all__) <= set(dir(stylesize))"
    subprocess.run([sys.executable, "-c", fresh], cwd=ROOT, check=True)
