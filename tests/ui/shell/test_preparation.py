"""Compiling ahead of need."""

import os
import re
import subprocess
import sys
import time

import psutil
from numba import njit
from numba.core import event

from stylesize.ui.shell import preparation, rehearsal
from testkit.browser import ROOT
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


def rehearsals():
    children = [each for each in psutil.Process().children() if each.status() != psutil.STATUS_ZOMBIE]
    return [each for each in children if rehearsal.__name__ in each.cmdline()]


def test_the_rehearsal_reaches_every_kernel():
    """In a process of its own, where no other test has called any."""
    ran = subprocess.run(
        [sys.executable, "-c", KERNELS_CALLED], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True
    )
    sources = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    assert sorted(ran.stdout.split()) == sorted(re.findall(r"^@kernel\ndef (\w+)", sources, re.MULTILINE))


def test_only_a_cold_cache_starts_a_process_which_yields_and_ends_with_the_server(monkeypatch):
    monkeypatch.delenv("STYLESIZE_COMPILE_AHEAD")
    monkeypatch.setattr(preparation, "missing_from_cache", list)
    with (warm := preparation.Preparation()).under_way():
        assert warm.state == "ready" and not rehearsals()

    monkeypatch.setattr(preparation, "missing_from_cache", lambda: ["ship"])
    with (cold := preparation.Preparation()).under_way():
        (child,) = rehearsals()
        assert cold.state == "pending"
        assert child.nice() == (19 if os.name == "posix" else psutil.IDLE_PRIORITY_CLASS)
    assert child.wait(30) != 0


def test_the_process_ends_when_its_server_is_killed():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as server:
        waits = f"from {rehearsal.__name__} import _end_with; print(flush=True); _end_with({server.pid})"
        with subprocess.Popen([sys.executable, "-c", waits], cwd=ROOT, stdout=subprocess.PIPE) as child:
            try:
                child.stdout.readline()
                time.sleep(0.2)
                assert child.poll() is None
                server.kill()
                assert child.wait(30) == 0
            finally:
                child.kill()


def test_the_server_knows_when_it_is_compiling():
    class Onlooker(event.RecordingListener):
        def on_start(self, _):
            seen.append(server.state)

    seen, server = [], preparation.Preparation()
    with server.under_way(), event.install_listener("numba:compile", Onlooker()):
        njit(lambda: 1)()
        assert seen == ["compiling"] and server.state != "compiling"
