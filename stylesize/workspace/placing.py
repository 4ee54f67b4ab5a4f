"""Placing the buy, and confirming the week's plan. Each is one change, so a save makes all of it or none."""

from contextlib import suppress
from dataclasses import replace

from stylesize.chain.buying import Buy
from stylesize.chain.replenishing import Overrides, WeekPlan
from stylesize.chain.replenishing.problem import Transfer
from stylesize.messages import InputError
from stylesize.ordering import PURCHASE, SHIPMENT, TRANSFER, OrderBook
from stylesize.product_facts import due_date
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workspace import saved_buy
from stylesize.workspace.contents import Workspace
from stylesize.workspace.order_book import order_book, with_book_changed
from stylesize.workspace.stock import in_the_files
from stylesize.workspace.week_runs import SETTINGS_RUN, settings_bytes


def with_buy_placed(workspace: Workspace, buy: Buy, seen: int) -> Workspace:
    """The buyer's list and her own units leave the next buy's settings, and the cost its open-to-buy."""
    placed = with_book_changed(workspace, seen, lambda _: _book_with_buy(workspace, buy))
    if settings := saved_buy.buy_settings(workspace):
        ordered = set(buy.ordered_lines["style"]) | {line.style for line in settings.terms.listed}
        refused = tuple(cell for cell in settings.terms.overrides if cell.style not in ordered)
        budget = settings.terms.budget and max(round(settings.terms.budget - buy.totals.cost, 2), 0.0)
        terms = replace(settings.terms, listed=(), overrides=refused, budget=budget)
        placed = saved_buy.with_buy_settings(placed, replace(settings, terms=terms, is_placed=True))
    return placed.with_run(saved_buy.BUY, None)


def in_a_later_week(workspace: Workspace) -> Workspace:
    """What was turned down with the last order may be proposed again."""
    with suppress(InputError):  # the Buy page reports damaged settings
        if (settings := saved_buy.buy_settings(workspace)) and settings.is_placed:
            fresh = replace(settings, terms=replace(settings.terms, overrides=()), is_placed=False)
            return saved_buy.with_buy_settings(workspace, fresh)
    return workspace


def with_week_confirmed(workspace: Workspace, plan: WeekPlan, settings: WeekSettings, seen: int) -> Workspace:
    """The lines that the planner set are on their way too, so they are set no longer."""
    first_day, files = workspace.history.first_day, in_the_files(workspace)
    due = due_date(first_day, settings.terms.lead_time)

    def confirmed(book: OrderBook) -> OrderBook:
        book = book.placing(SHIPMENT, plan.to_send.assign(due=due), files, first_day)
        return book.placing(
            TRANSFER, plan.to_move.rename(columns={"to_store": "store"}).assign(due=due), files, first_day
        )

    own = settings.overrides
    refused = Overrides(dict.fromkeys(own.shipments, 0), dict.fromkeys(own.transfers, 0))
    kept = settings_bytes(replace(settings, overrides=refused))
    return with_book_changed(workspace, seen, confirmed).with_run(SETTINGS_RUN, kept)


def moved_lately(workspace: Workspace) -> tuple[Transfer, ...]:
    """The transfers confirmed this week or last. Those units stay where they went."""
    first_day = workspace.history.first_day
    a_week_ago = due_date(first_day, -1)
    orders = [
        order
        for order in order_book(workspace).orders
        if order.kind == TRANSFER and not order.is_cancelled and order.counts.first_day >= a_week_ago
    ]
    columns = ["from_store", "store", "style", "size"]
    return tuple(line for order in orders for line in order.lines[columns].itertuples(index=False, name=None))


def _book_with_buy(workspace: Workspace, buy: Buy) -> OrderBook:
    files, first_day = in_the_files(workspace), workspace.history.first_day
    return order_book(workspace).placing(PURCHASE, buy.supplier_lines, files, first_day, buy.currency)
