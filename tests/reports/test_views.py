"""A style's and a store's figures, against sums taken straight from the history and the files."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from stylesize import fit, workflows
from stylesize.chain.buying import BuyTerms
from stylesize.forecasting import Adjustments, Promotion
from stylesize.inventory import Inventory, Stock
from stylesize.reports.views.proposals import buy_proposal, order_by_size
from stylesize.reports.views.store import StoreView, store_finding
from stylesize.reports.views.style import StyleView
from stylesize.whatif import WhatIf
from testkit.notes import figures
from tests.forecasting.chains import history_of, steady

_COLUMNS = ["location", "style", "size", "units", "due"]
_HELD = [("Shop 0", "T1", "S", 4, ""), ("Shop 0", "T1", "L", 2, ""), ("Shop 1", "T0", "M", 900, "")]
_ORDERED = [("", "T1", "M", 30, "2024-03-11"), ("Shop 0", "T1", "M", 5, "2024-03-11"), ("", "T2", "S", 7, "")]
OWNED = Inventory(
    {
        kind: Stock.of(kind, pd.DataFrame(lines, columns=_COLUMNS))
        for kind, lines in (("on_hand", _HELD), ("on_order", _ORDERED))
    }
)


@cache
def chain():
    paid = np.full((8, 3), 50.0)
    paid[2, 1] = 35
    history = history_of(steady(weeks=8, stores=2, styles=3) * [1, 2, 3], price_paid=paid)
    return history.ranges[0], fit(history)


def style(name, adjustments=None):
    history, estimate = chain()
    return StyleView(name, history, estimate.ranges[0], OWNED, 6, adjustments or Adjustments())


def test_a_styles_sales_stock_and_orders_are_those_of_the_files():
    past, view = chain()[0], style("T1")
    own = past.style == 1
    assert list(view.sold_by_period) == [past.sold[own & (past.period == t)].sum() for t in range(8)]
    assert list(view.paid_by_period) == [50, 50, 35, 50, 50, 50, 50, 50]
    assert view.rate_of_sale == past.sold[own & (past.period >= 4)].sum() / 4
    assert view.wanted_by_size == pytest.approx([0.25, 0.5, 0.25], abs=0.05)
    assert view.by_store.set_index("Store")["Sizes missing"].to_dict() == {"Shop 0": "M", "Shop 1": "S, M, L"}
    assert (view.units_of("on_hand"), view.units_of("warehouse")) == (6, None)
    assert view.coming.to_dict("index") == {("Open orders", "2024-03-11"): {"M": 35}}


@pytest.mark.parametrize(
    "said",
    [
        {},
        {"lift": 1.5},
        {"total": 900},
        {"promotions": (Promotion(styles=("T1",), markdown=0.3, last_week=2),)},
    ],
)
def test_one_styles_forecast_is_its_part_of_the_ranges(said):
    view = style("T1", Adjustments(**said))
    basis = workflows.Basis(chain()[1].model, what_ifs={"Tees": WhatIf(ahead=view.adjustments)})
    whole = workflows.forecast(basis, 6)
    row = whole.table("style").set_index("style").loc["T1"]
    assert (view.demand.mean, view.demand.low, view.demand.high) == pytest.approx(tuple(row), abs=0.01)
    by_week = whole.table("week").query("style == 'T1'").groupby("week")["demand"].sum()
    assert view.demand_by_week == pytest.approx(by_week.to_numpy(), abs=0.01)


def test_a_proposal_is_the_buys_own_line_and_says_why_there_is_none():
    buy = workflows.buy(workflows.Basis(chain()[1].model, OWNED), BuyTerms(6))
    ordered = buy.lines.query("style == 'T1'").set_index("size")["units"]
    found = buy_proposal(buy, style("T1"), has_money=True)
    _, _, _, on_hand, on_order, *_ = figures(found.detail)
    assert (figures(found.answer)[0], on_hand, on_order) == (ordered.sum(), 6, 35)
    assert order_by_size(buy, "T1").loc["Order"].to_dict() == ordered.to_dict()
    none = replace(buy, styles=buy.styles.iloc[:0])
    assert "price" in buy_proposal(none, style("T1"), has_money=False).detail


def test_a_store_has_its_own_sales_holes_and_deliveries():
    past, estimate = chain()
    view = StoreView("Shop 0", estimate, OWNED)
    lately = (past.store == 0) & (past.period >= 4)
    assert list(view.styles["style"]) == ["T2", "T1", "T0"]
    assert list(view.styles["sold_lately"]) == [
        past.sold[lately & (past.style == j)].sum() for j in (2, 1, 0)
    ]
    assert list(view.broken_runs["missing"]) == ["S, M, L", "M", "S, M, L"]
    assert view.coming[["style", "size", "units"]].values.tolist() == [["T1", "M", 5]]
    assert figures(store_finding(view).answer.removeprefix("Shop 0"))[:2] == [past.sold[lately].sum(), 4]
