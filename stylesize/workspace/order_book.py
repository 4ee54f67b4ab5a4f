"""The order book as a workspace's run, format 1. Neither an undo nor a scenario turns it back."""

from collections.abc import Callable
from functools import lru_cache

from stylesize.messages import InputError
from stylesize.ordering import OrderBook
from stylesize.workspace.contents import Workspace, stock_run
from stylesize.workspace.records import read_record, record_bytes

ORDER_BOOK = stock_run("order_book")
_FORMAT = 1


def order_book(workspace: Workspace) -> OrderBook:
    run = workspace.runs.get(ORDER_BOOK)
    return book_from(run.content) if run else OrderBook()


def with_book_changed(workspace: Workspace, seen: int, change: Callable[[OrderBook], OrderBook]) -> Workspace:
    """`seen` is the revision that the planner was looking at: two tabs must not both place one order."""
    book = order_book(workspace)
    if book.revision != seen:
        raise InputError(
            "An order was placed or changed meanwhile, perhaps in another window, so nothing was done. "
            "Check Open orders, and try again if it is still needed."
        )
    return workspace.with_run(ORDER_BOOK, record_bytes(change(book), _FORMAT))


@lru_cache(maxsize=4)
def book_from(content: bytes) -> OrderBook:
    return read_record(content, OrderBook, "The order book", _FORMAT)
