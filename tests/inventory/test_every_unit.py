"""No unit of stock is lost or doubled, whatever the files hold."""

from collections import Counter

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import stylesize as ss
from stylesize.documents import parse_document
from stylesize.inventory import settled
from stylesize.model_file import model_from_document, model_text
from tests.inventory.chain import SALES, SKUS, model, owned

skus = st.sampled_from([*SKUS, "GONE"])
counts = st.lists(
    st.tuples(
        st.sampled_from(["001", "2", "Pop-up", "Warehouse", "Damaged"]),
        skus,
        st.integers(-3, 40),
        st.integers(0, 9),
    ),
    max_size=25,
    unique_by=lambda line: line[:2],
)
orders = st.lists(
    st.tuples(
        skus,
        st.integers(0, 40),
        st.integers(0, 50),
        st.sampled_from(["Open", "Cancelled", "Closed"]),
        st.dates(),
    ),
    max_size=25,
)
quick = settings(max_examples=30, deadline=None, derandomize=True)


def assert_accounted_for(inventory, written):
    account = inventory.account
    assert (account["in_files"] == account["used"] + account["set_aside"]).all()
    assert account["in_files"].sum() == written
    (market,) = model().ranges
    assert sum(stock.by_size(market).sum() for stock in inventory.stocks.values()) == account["used"].sum()


@quick
@given(counts, orders)
def test_each_unit_is_used_once_or_set_aside(count, order):
    count, order = (
        [("001", "FT-S", 1, 0), *(each for each in count if each[:2] != ("001", "FT-S"))],
        [("FT-S", 1, 0, "Open", None), *order],
    )
    on_hand = pd.DataFrame(count, columns=["store", "sku", "on hand", "reserved"])
    on_order = pd.DataFrame(order, columns=["sku", "ordered", "received", "status", "order date"])
    inventory = owned(on_hand=on_hand, on_order=on_order)
    assert_accounted_for(inventory, on_hand["on hand"].sum() + on_order["ordered"].sum())

    free = Counter()
    for place, sku, units, reserved in count:
        free[place] += max(units - reserved, 0) * (sku != "GONE")
    still_open = sum(
        max(units - came, 0) for sku, units, came, status, _ in order if sku != "GONE" and status == "Open"
    )
    used = inventory.account.groupby("stock")["used"].sum()
    assert (used["on_hand"], used.get("warehouse", 0), used["on_order"]) == (
        free["001"] + free["2"],
        free["Warehouse"],
        still_open,
    )


@settings(quick, max_examples=12)
@given(counts)
def test_a_count_in_the_history_is_accounted_for_as_the_same_count_given_later(count):
    count = [("001", "FT-S", 1, 0), *(each for each in count if each[:2] != ("001", "FT-S"))]
    stock = pd.DataFrame(count, columns=["store", "sku", "closing stock", "reserved"]).drop(
        columns="reserved"
    )
    sales = pd.read_csv(SALES, dtype={"store": str}).drop(columns="opening_stock")
    history = ss.read_history({"sales": sales, "stock": stock.assign(date="2026-10-04")})
    inventory = settled(history.owned, history.ranges)
    assert_accounted_for(inventory, stock["closing stock"].sum())
    used = [
        each.account.query("used > 0").set_index(["stock", "location"])["used"]
        for each in (inventory, owned(on_hand=stock))
    ]
    assert used[0].to_dict() == used[1].to_dict()


def test_the_inventory_comes_back_from_a_model_file():
    orders = pd.DataFrame({"sku": ["FT-S", "GONE"], "qty": [5, 2], "due": "2026-11-02"})
    saved = ss.fit(ss.read_history(SALES, on_order=orders)).model
    opened = model_from_document(parse_document(model_text(saved).encode(), "model.json", "model file", 1))
    assert opened.owned.account.equals(saved.owned.account) and not opened.owned.changed_since(saved.owned)
    assert opened.owned.get("on_order").set_aside == {"of SKUs that are not in the model": 2}
