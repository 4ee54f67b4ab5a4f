"""What the chain owns, as a workspace knows it."""

from dataclasses import replace
from hashlib import sha256

from stylesize.forecasting.fitting import inventory_as_estimated
from stylesize.history import History
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE, Inventory, StockKind
from stylesize.model import Model
from stylesize.ordering import with_orders
from stylesize.simulation.demo import made_up_warehouse
from stylesize.workspace.contents import Workspace, stock_run
from stylesize.workspace.fact_edits import products_of
from stylesize.workspace.order_book import ORDER_BOOK, order_book
from stylesize.workspace.week_runs import stock_from

_SAVED_KINDS = (WAREHOUSE, ON_HAND, IN_TRANSIT, ON_ORDER)


def as_of(history: History) -> str:
    """Names the history's end. Of two dated histories, the later has the greater name."""
    return max(f"{each.periods[-1]}+{each.period_days[-1]:03.0f}" for each in history.ranges)


def owned(workspace: Workspace) -> Inventory:
    """What the planner's files show, and the orders placed here that they do not."""
    return with_orders(in_the_files(workspace), order_book(workspace), workspace.history)


def in_the_files(workspace: Workspace) -> Inventory:
    """The history's inventory, with any stock file that an earlier release saved beside it."""
    history, fit = workspace.history, workspace.fit
    inventory = inventory_as_estimated(history, fit.options) if fit else history.owned
    for kind in _SAVED_KINDS:
        if run := workspace.runs.get(stock_run(kind)):
            week, stock = stock_from(run.content)
            saved = Inventory({kind: stock})
            if week == as_of(history):
                inventory = inventory.updated(saved)
            else:
                inventory = saved.carried_to(None).updated(inventory)
    if has_made_up_warehouse(workspace):
        inventory = inventory.updated(Inventory({WAREHOUSE: made_up_warehouse(history)}))
    return inventory


def has_made_up_warehouse(workspace: Workspace) -> bool:
    return workspace.is_demo and stock_run(WAREHOUSE) not in workspace.runs


def model_of(workspace: Workspace) -> Model:
    """The model that `stylesize fit` would save."""
    assert workspace.fit is not None
    return Model(workspace.fit.model.ranges, owned(workspace), products_of(workspace))


def stock_digests(workspace: Workspace, kinds: tuple[StockKind, ...] = _SAVED_KINDS) -> list[str]:
    """What a saved result rests on, besides the history. Saved results hold these, so the form is fixed."""
    week, digests = as_of(workspace.history), []
    for kind in (kind for kind in _SAVED_KINDS if kind in kinds):
        if (run := workspace.runs.get(stock_run(kind))) and stock_from(run.content)[0] == week:
            digests.append(sha256(run.content).hexdigest())
        elif workspace.history.inventory and (stock := workspace.history.inventory.stocks.get(kind)):
            digests.append(stock.digest)
    if book := workspace.runs.get(ORDER_BOOK):
        digests.append(sha256(book.content).hexdigest())
    return digests


def without_stock(workspace: Workspace, kind: StockKind) -> Workspace:
    """The stores' count in the history stays: the estimate rests on it."""
    history = workspace.history
    if kind != ON_HAND and kind in history.owned.stocks:
        history = replace(history, inventory=history.owned.without(kind))
    return replace(workspace, history=history).with_run(stock_run(kind), None)
