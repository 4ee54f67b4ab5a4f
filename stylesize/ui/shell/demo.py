"""The demo workspace, made once per server."""

import threading
from functools import cache

from stylesize.chain.buying import BuyTerms
from stylesize.forecasting import fit
from stylesize.model import Model
from stylesize.simulation.demo import demo_history
from stylesize.whatif import Scenario, score_policies
from stylesize.workflows import Basis, buy, set_up
from stylesize.workspace import Workspace

_making = threading.Lock()


def demo_workspace() -> Workspace:
    with _making:
        return _made_once()


def prepare_demo() -> None:
    """Fit the demo and compile the planning kernels while the browser is still opening."""
    workspace = demo_workspace()
    for estimate in workspace.fit.ranges if workspace.fit else ():
        setup = set_up(estimate, workspace.pricing, Scenario(estimate.name))
        score_policies(setup.problem, ("recommended", "ip"))
        buy(Basis(Model((estimate.market,))), BuyTerms(1))


@cache
def _made_once() -> Workspace:
    history = demo_history()
    return Workspace(history, fit(history), is_demo=True)
