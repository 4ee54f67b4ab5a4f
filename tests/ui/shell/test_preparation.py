"""Compiling ahead of need."""

import re
import subprocess
import sys

from numba import njit
from numba.core import event

from stylesize.ui.shell import preparation
from stylesize.ui.shell.background.processes import WorkerPool
from testkit.browser import ROOT
from testkit.processes import until, workers
from tests.test_layers import PACKAGE

KERNELS_CALLED = """
import gc
from numba.core.registry import CPUDispatcher
from stylesize.ui.shell.rehearsal import rehearse

rehearse()
for each in gc.get_objects():
    if type(each) is CPUDispatcher and each.targetoptions.get("nogil") and each.signatures:
        print(each.__name__)
"""


def test_the_rehearsal_reaches_every_kernel():
    """In a process of its own, where no other test has called any."""
    ran = subprocess.run(
        [sys.executable, "-c", KERNELS_CALLED], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True
    )
    sources = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    assert sorted(ran.stdout.split()) == sorted(re.findall(r"^@kernel\ndef (\w+)", sources, re.MULTILINE))


def test_only_a_cold_cache_starts_a_rehearsal_which_ends_with_the_server(monkeypatch):
    before = set(workers())
    monkeypatch.delenv("STYLESIZE_COMPILE_AHEAD")
    monkeypatch.setattr(preparation, "POOL", pool := WorkerPool())
    monkeypatch.setattr("stylesize.ui.shell.background.run.POOL", pool)
    monkeypatch.setattr(preparation, "missing_from_cache", list)
    with (warm := preparation.Preparation()).under_way():
        assert warm.state == "ready" and len(set(workers()) - before) == 1  # the spare

    monkeypatch.setattr(preparation, "missing_from_cache", lambda: ["ship"])
    with (cold := preparation.Preparation()).under_way():
        until(lambda: len(set(workers()) - before) == 2)
        assert cold.state == "pending"
    until(lambda: not set(workers()) - before)


def test_the_server_knows_when_it_is_compiling():
    class Onlooker(event.RecordingListener):
        def on_start(self, _):
            seen.append(server.state)

    seen, server = [], preparation.Preparation()
    with server.under_way(), event.install_listener("numba:compile", Onlooker()):
        njit(lambda: 1)()
        assert seen == ["compiling"] and server.state != "compiling"
