"""What the pages themselves say, where a test of the sentence alone would not notice a page going wrong."""

import re
from dataclasses import replace

import numpy as np
import pytest

from stylesize import fit
from stylesize.history import History
from stylesize.reports.estimate.curves import curves_of
from stylesize.ui.shell.page_list import page_path
from stylesize.workspace import Workspace
from tests.estimation.histories import range_of
from tests.forecasting.chains import history_of, steady
from tests.ui.screens import shown_note


def tees(**fields):
    return replace(history_of(steady(weeks=4, stores=2, styles=2), stock=40).ranges[0], **fields)


def estimated(one_range):
    history = History((one_range,))
    return Workspace(history, fit(history))


def html_of(app):
    assert not app.exception
    return " ".join(each.proto.body for each in app.get("html") if "<style>" not in each.proto.body)


def first(kind, text):
    return re.search(rf'class="ss-{kind}">([^<]*)', text)[1]


def test_your_plan_starts_from_a_split_by_sales(page_text):
    app, _ = page_text(estimated(tees()), "stock_plan")
    app.session_state["detail"] = "Your plan"
    assert first("section", html_of(app.run())).startswith("Split by sales")


def test_a_plans_headline_and_cards_have_their_currency(page_text):
    app, text = page_text(estimated(tees(currency="EUR")), "stock_plan")
    assert first("headline", text).count("€") == 3  # the profit, and both ends of its range
    assert first("card-value", text).startswith("€")
    app.session_state["of"] = "One store's plan"
    assert first("card-value", html_of(app.switch_page(str(page_path("what_if"))).run())).startswith("€")
    export = html_of(next(each for each in app.button if each.label == "Export all").click().run())
    assert "costing €" in export


def test_the_summary_names_the_step_that_is_really_next(page_text):
    ready = estimated(tees())
    (only,) = ready.fit.ranges
    no_forecast = replace(ready.fit, ranges=(replace(only, market=replace(only.market, forecast=None)),))
    for workspace, page, step in (
        (ready, "stock_plan", "see"),
        (estimated(tees(cost=np.full(2, np.nan))), "stock_plan", "costs"),
        (replace(ready, fit=no_forecast), "estimate", "again"),
    ):
        links = [each.proto for each in page_text(workspace, "summary")[0].get("page_link")]
        (link,) = (each for each in links if each.label.startswith("Next"))
        assert step in link.label and link.page == page


@pytest.mark.parametrize("page", ["summary", "stock_plan"])
def test_the_warning_that_sales_are_missing_stays_in_sight_when_presenting(page_text, page):
    app, text = page_text(estimated(tees(closing=0 * tees().sold)), page, present="1")
    assert shown_note("Stock fell", text).kind == "warning" and "Stock fell" in app.expander[0].label


def test_store_curves_give_a_rare_size_the_share_that_the_size_curve_gives_it(page_text):
    """One style in ten comes in the smallest size. The stores differ in the other two."""
    store, style = np.divmod(np.arange(20), 10)
    made = (np.arange(10) == 0)[:, None] | (np.arange(3) > 0)
    sold = np.array([[200, 300, 100], [200, 100, 300]])[store] * made[style]
    workspace = estimated(range_of(store, 0 * store, style, sold, made=made))
    (only,) = workspace.fit.ranges
    curves = curves_of(only)
    assert curves.full_run[0] > 4 * curves.demand[0]
    app, text = page_text(workspace, "size_curves")
    assert f"{curves.demand[0]:.1%}" in text and f"{curves.full_run[0]:.1%}" in text
    app.session_state["demand"] = "Store curves"
    size, in_store, in_chain = re.search(
        r"differs most: size (\S+) is (\d+)% of its demand, against (\d+)%", html_of(app.run())
    ).groups()
    assert size != only.market.sizes[0] and abs(abs(int(in_store) - int(in_chain)) - 24) <= 3
    assert int(in_chain) == round(100 * curves.demand[only.market.sizes.index(size)])
