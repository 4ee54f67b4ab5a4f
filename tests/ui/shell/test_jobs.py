import threading
from types import SimpleNamespace

import pytest

from stylesize.ui.shell import jobs


def test_the_time_left_goes_by_the_pace_of_the_stage_in_hand(monkeypatch):
    clock, release = [0.0], threading.Event()
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    job = jobs.Job("subject", lambda _: release.wait())

    def status(seconds, done, stage):
        clock[0] = seconds
        job.report(done, 100, stage)
        return job.status

    assert status(5, 0, "Buying") == "Buying"
    assert status(15, 20, "Buying") == "Buying: about 40 seconds left"
    assert status(20, 1, "Costing") == "Costing"
    assert status(50, 11, "Costing") == "Costing: about 4 minutes left"
    assert job.seconds_left == pytest.approx(267)
    release.set()
