"""A buy on a fitted history, against what that history says."""

from dataclasses import replace

import numpy as np
import pytest

from stylesize import workflows
from stylesize.chain.buying import BuyTerms
from stylesize.forecasting import fit
from stylesize.model import Model
from stylesize.reading.buy_list import ListedStyle
from stylesize.simulation.synthetic import Stocking, generate_history, synthetic_market
from testkit.notes import figures, names
from tests.forecasting.chains import fitted, steady


@pytest.fixture(scope="module", params=[1, 5], ids=["one store", "chain"])
def history_and_market(request):
    """S4 is withdrawn half-way."""
    life = np.ones((20, request.param, 4))
    life[10:, :, 3] = 0
    truth = synthetic_market(styles=4, sizes=4, stores=request.param, total_attraction=0.004)
    history = generate_history(
        truth, weeks=20, life=life, stocking=Stocking(depth=12, refill_chance=1)
    ).history
    market = fit(history).model.ranges[0]
    return history.ranges[0], replace(market, forecast=replace(market.forecast, stopped=np.arange(4) == 3))


def buy_of(market, **terms):
    return workflows.buy(workflows.Basis(Model((market,)), Model((market,)).owned), BuyTerms(20, **terms))


def test_each_line_has_the_historys_own_sales_and_stock(history_and_market):
    history, market = history_and_market
    buy = buy_of(market)
    lines = buy.lines[buy.lines["style"] == "S1"]
    sold = history.sold[(history.style == 0) & (history.period >= 16)].sum(axis=0)
    held = history.on_hand.units[history.on_hand.style == 0].sum(axis=0)
    assert (lines["sold_lately"].tolist(), lines["on_hand"].tolist()) == (sold.tolist(), held.tolist())
    assert lines["weeks_of_cover"].tolist() == pytest.approx(
        held / np.where(sold, sold / 4, np.nan), abs=0.051, nan_ok=True
    )
    assert set(lines["last_sale"]) == {history.periods[-1]}
    assert set(buy.styles["style"]) == {"S1", "S2", "S3"}


def test_a_stopped_style_is_bought_only_on_request_but_can_be_a_like_style(history_and_market):
    market = history_and_market[1]
    buy = buy_of(market, listed=(ListedStyle("S1"), ListedStyle("S4"), ListedStyle("New", "S4")))
    styles = buy.styles.set_index("style")
    assert (styles.index[0], styles.loc["S4", "units"]) == ("New", 0)
    assert styles.loc["New", "units"] > 0
    assert [names(note.text) for note in buy.notes if note.kind == "warning"] == [["S4"]]
    assert buy_of(market, listed=(ListedStyle("S4", units=40),)).totals.units == 40


def test_a_bulk_sale_in_one_store_is_pointed_out_but_a_large_store_is_not():
    demand = steady(weeks=8, stores=8, styles=12, rate=1.0)
    demand[-2, 3, 0] = 60
    checks = buy_of(fitted(demand)).styles.set_index("style")["check"]
    assert checks[checks.str.contains("in one store")].index.tolist() == ["T0"] and "Shop 3" in checks["T0"]
    demand[:, 3] = 60
    assert not buy_of(fitted(demand)).styles["check"].str.contains("in one store").any()


def test_a_large_order_of_a_size_that_was_hardly_on_sale_is_flagged():
    stock = np.full((12, 4, 3, 3), 99)
    stock[4:, :, 0, 2] = 0
    buy = buy_of(fitted(steady(weeks=12, styles=3), stock=stock))
    checks = buy.styles.set_index("style")["check"]
    (check,) = (each for each in checks["T0"].split("; ") if "size L" in each)
    assert figures(check) == [buy.lines.query("style == 'T0' and size == 'L'")["units"].item(), 0]
    assert "size" not in checks["T1"]
