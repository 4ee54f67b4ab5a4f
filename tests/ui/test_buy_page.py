from dataclasses import replace

import pytest

from stylesize import workflows
from stylesize.chain.buying import BuyTerms
from stylesize.workflows.buying import buy_editor
from stylesize.workspace import saved_buy
from stylesize.workspace.order_book import order_book
from stylesize.workspace.placing import in_a_later_week, with_buy_placed
from stylesize.workspace.saved_buy import BuySettings, SavedBuy
from tests.shops import AWKWARD_NAMES, small_workspace


def with_saved_buy(workspace, edits=None, **terms):
    basis = workflows.Basis(workspace.fit.model)
    buy = workflows.buy(basis, BuyTerms(8, **terms))
    if edits:
        buy = buy_editor(basis, buy).edited(buy, edits)
    workspace = saved_buy.with_buy_settings(workspace, BuySettings(buy.terms, "Written off"))
    return saved_buy.with_buy(workspace, SavedBuy(buy, saved_buy.settings_digest(workspace), "other data"))


@pytest.mark.parametrize("part", ["By style", "Change units", "By range"])
def test_an_empty_order_that_was_saved_opens_on_each_released_tab(page_text, part):
    _, text = page_text(with_saved_buy(small_workspace(), budget=0), "chain", part=part)
    assert "Order nothing" in text


def test_an_empty_order_that_was_saved_can_be_typed_over():
    workspace = with_saved_buy(small_workspace(), budget=0)
    empty = saved_buy.saved_buy(workspace).buy
    edited = buy_editor(workflows.Basis(workspace.fit.model), empty).edited(empty, {"Elm": 12})
    assert edited.totals.units == edited.lines["units"].sum() == 12
    assert edited.styles["added_profit"].dtype == float


def test_placing_spends_the_open_to_buy_and_what_was_turned_down_stays_so_for_the_week():
    workspace = with_saved_buy(small_workspace(AWKWARD_NAMES), {"=1+1": 0}, budget=9000)
    buy = saved_buy.saved_buy(workspace).buy
    placed = with_buy_placed(workspace, buy, order_book(workspace).revision)
    terms = saved_buy.buy_settings(placed).terms
    assert terms.budget == pytest.approx(9000 - buy.totals.cost, abs=0.01)
    assert {(cell.style, cell.units) for cell in terms.overrides} == {("=1+1", 0)}
    assert saved_buy.buy_settings(in_a_later_week(placed)).terms == replace(terms, overrides=())
    assert in_a_later_week(workspace) is workspace
