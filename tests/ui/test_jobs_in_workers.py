"""Each page's job can be sent to a worker and back. On small data, most would stay in the server."""

import io
import pickle
from dataclasses import replace

import pytest

from stylesize.chain.buying import BuyTerms
from stylesize.ui.shell import jobs
from stylesize.ui.shell.background.processes import send
from stylesize.ui.shell.background.run import BackgroundRun
from stylesize.workspace.saved_buy import BuySettings, with_buy_settings
from tests.shops import small_workspace


def as_sent(value):
    pipe = io.BytesIO()
    send(value, pipe)
    return pickle.loads(pipe.getvalue())


@pytest.fixture
def runs(monkeypatch):
    """Each is packed and unpacked as for a worker, but spared a worker's start, and is waited for."""
    started = []

    def there_and_back(work, *, keep, quick):
        started.append(run := BackgroundRun(lambda job: as_sent(as_sent(work)(job)), keep=keep, quick=True))
        run.wait(300)
        return run

    monkeypatch.setattr(jobs, "BackgroundRun", there_and_back)
    return started


@pytest.mark.parametrize(
    ("page", "link", "button", "at_least"),
    [
        ("estimate", {}, "Run the estimate", 1),
        ("estimate", {"estimate": "Is it better than other methods?"}, "Compare the methods", 1),
        ("stock_plan", {"detail": "Policies and proof", "weeks": "1"}, "Prove it with the solver", 1),
        ("chain", {"part": "Depth"}, None, 3),
        ("what_if", {"order": '{"demand":1.2}'}, None, 2),
        ("allocate", {}, None, 1),
        ("this_week", {}, None, 1),
        ("weeks_ahead", {"part": "Backtest: week by week"}, "Backtest week by week", 1),
    ],
)
def test_a_job_and_its_result_can_be_sent(page_text, runs, page, link, button, at_least):
    workspace = with_buy_settings(small_workspace(), BuySettings(BuyTerms(8), "Written off"))
    app, _ = page_text(
        replace(workspace, fit=None) if button == "Run the estimate" else workspace, page, **link
    )
    for key in link.keys() & {"detail", "estimate", "part"}:
        app.session_state[key] = link[key]
    app.run()
    if button:
        (found,) = (each for each in app.button if each.label == button)
        found.click().run()
    assert not app.exception and len(runs) >= at_least
    assert [run.problem for run in runs if run.result is None] == []
