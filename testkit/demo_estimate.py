"""After a change to the demo or to the method, make its estimate again: python -m testkit.demo_estimate"""

from dataclasses import replace

from stylesize.estimation import Fit, fit_text
from stylesize.forecasting import fit
from stylesize.simulation.demo import demo_history
from stylesize.ui.shell.demo import SAVED_ESTIMATE


def demo_estimate() -> Fit:
    """Without its warm start, which would double the file."""
    estimate = fit(demo_history())
    return replace(estimate, ranges=tuple(replace(each, warm_start=None) for each in estimate.ranges))


if __name__ == "__main__":
    SAVED_ESTIMATE.write_text(fit_text(demo_estimate()), encoding="utf-8")
