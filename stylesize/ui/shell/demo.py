"""The demo workspace, made once per server."""

import threading
from functools import cache

from stylesize.forecasting import fit
from stylesize.simulation.demo import demo_history
from stylesize.workspace import Workspace

_making = threading.Lock()


def demo_workspace() -> Workspace:
    with _making:
        return _made_once()


@cache
def _made_once() -> Workspace:
    history = demo_history()
    return Workspace(history, fit(history), is_demo=True)
