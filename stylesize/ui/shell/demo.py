"""The demo workspace, made once per server."""

import threading
from dataclasses import replace
from functools import cache
from pathlib import Path

from stylesize.estimation import Fit, parse_fit
from stylesize.forecasting import fit
from stylesize.history import History
from stylesize.simulation.demo import demo_history
from stylesize.workspace import Workspace

SAVED_ESTIMATE = Path(__file__).with_name("demo_estimate.json")
_making = threading.Lock()


def demo_workspace() -> Workspace:
    with _making:
        return _made_once()


@cache
def _made_once() -> Workspace:
    history = demo_history()
    return Workspace(history, _estimate_of(history), is_demo=True)


def _estimate_of(history: History) -> Fit:
    """As saved with the package, so that the first page does not wait for the estimator to compile."""
    saved = parse_fit(SAVED_ESTIMATE.read_bytes(), SAVED_ESTIMATE.name)
    if saved.history_digest != history.digest:  # another NumPy may draw other sales
        return fit(history)
    return replace(saved, inventory=history.owned, products=history.products)
