import pytest

from stylesize.ui.shell import demo
from testkit.demo_estimate import demo_estimate

STALE = "The demo's saved estimate is out of date. Run python -m testkit.demo_estimate"


def test_the_demo_opens_on_the_estimate_that_fitting_it_gives(monkeypatch):
    monkeypatch.setattr(demo, "fit", lambda _: pytest.fail(STALE))
    saved, fresh = demo._made_once.__wrapped__().fit, demo_estimate()
    (ours,), (theirs,) = saved.ranges, fresh.ranges
    assert ours.notes == theirs.notes, STALE
    assert ours.share_high == pytest.approx(theirs.share_high, rel=1e-3), STALE
    assert ours.market.beta == pytest.approx(theirs.market.beta, abs=1e-3), STALE
    assert ours.demand.lost == pytest.approx(theirs.demand.lost, rel=2e-3), STALE
    forecast, expected = ours.market.forecast, theirs.market.forecast
    assert forecast.rate == pytest.approx(expected.rate, rel=2e-3), STALE
    assert forecast.path == pytest.approx(expected.path, rel=2e-3), STALE
    variance = expected.process_variance.in_one_store
    assert forecast.process_variance.in_one_store == pytest.approx(variance, rel=2e-3), STALE
