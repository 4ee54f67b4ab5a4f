"""A planner's paths through the dashboard, in Chromium at 1366 by 768."""

import math
import re
from itertools import chain

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from stylesize.reports.plan.summary_page import summary_html
from stylesize.reports.plan.takeaway import Takeaway
from stylesize.ui.shell.page_list import PAGES
from stylesize.whatif import PRACTICE, Pricing, Scenario, score_policies, score_units
from stylesize.workflows import set_up
from testkit.browser import titles
from tests.estimation.histories import fitted, range_of
from tests.shops import write_history

BETA, ALPHA, WEEKS = "Would take the next size", "Size fussiness", "Horizon"


def value_of(planner, slider):
    return float(planner.slider(slider).input_value())


def test_a_direct_link_on_a_cold_server_shows_levers_and_heatmaps_together(planner):
    planner.open("stock_plan").sees("Demo: synthetic data")
    heatmaps = planner.page.locator(".heatmaplayer image")
    expect(heatmaps).to_have_count(4)
    box = heatmaps.last.bounding_box()
    assert box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366
    expect(planner.page.get_by_text("Horizon, weeks")).to_be_in_viewport()

    def printed():
        cells = planner.page.locator(".scatterlayer .textpoint").all_text_contents()
        units = np.array([int(cell.strip("·×") or 0) for cell in cells]).reshape(4, -1, 9)
        styles = planner.page.locator(".ytick text").all_text_contents()
        return pd.DataFrame(units.transpose(1, 0, 2).reshape(len(styles), -1), styles).sort_index()

    planner.toggle("All styles")
    units = printed()
    assert len(units) > 40 and not any("…" in style for style in units.index)
    planner.choose("Heatmaps show", "Difference from Fluid")
    fluid = np.tile(units.iloc[:, 18:27], 4) * np.repeat([1, 1, 0, 1], 9)
    assert printed().loc[units.index].equals(units - fluid)
    planner.choose("Heatmaps show", "What β₀ changes")
    changed = printed().to_numpy().reshape(-1, 4, 9).any(axis=(0, 2))
    assert list(changed) == [True, True, False, False]  # fluid and newsvendor know no substitution


def test_a_first_visit_reaches_every_page_and_tab_with_no_upload(planner):
    assert planner.open().headline.startswith("Sales understate size")
    planner.click("Next: see the stock plan", "link")
    expect(planner.page.locator(".heatmaplayer image")).to_have_count(4)
    for title in titles(PAGES.values()):
        assert planner.go(title).headline
        other_parts = () if title == "Forecast" else planner.other_parts()  # the backtests, tested below
        for _ in chain(planner.every_tab(), (tab for part in other_parts for tab in part.every_tab())):
            expect(planner.page.locator(".ss-error")).to_have_count(0)


def test_both_backtests_run_on_the_demo_unasked(planner):
    """Each is made short: a long order leaves one past date, and a short season has few weeks to plan."""
    planner.page.goto(f"{planner.server.url}/replay?replay=Week+by+week")  # a released address
    assert "would have taken" in planner.type("Weeks in a season", "2").sees("Sales by season").headline
    planner.page.get_by_role("radio", name="Backtest: one order").click()
    assert "would have earned" in planner.type("Weeks to sell", "21").sees("1 past date").headline
    expect(planner.page.locator(".ss-error")).to_have_count(0)


def test_upload_estimate_slide_and_download(planner, tmp_path):
    planner.open("data").load(write_history(tmp_path / "history.csv")).go("Stock plan")
    before = pd.read_csv(planner.click("Download").download("Recommended"))
    planner.page.keyboard.press("Escape")
    planner.slide(WEEKS, +8).sees("over 20 weeks")
    after = pd.read_csv(planner.click("Download").download("Recommended"))
    assert list(after.columns) == ["style", "size", "units"]
    assert set(after["style"]) == {"Alder", "Birch", "Cedar", "Elm"}
    assert after["units"].sum() > 1.4 * before["units"].sum()
    assert f"stocks {after['units'].sum()} units" in planner.headline


def test_alpha_and_beta_move_together_and_outlast_pages_and_a_refresh(planner):
    estimate = value_of(planner.open("stock_plan"), BETA)
    planner.slider(BETA).press("PageUp")
    beta = value_of(planner.settle(), BETA)
    assert beta > estimate
    assert value_of(planner, ALPHA) == pytest.approx(-math.log(beta), abs=0.006)
    planner.slider(ALPHA).press("Home")
    assert value_of(planner.settle(), BETA) == 1
    for visit in (planner.store_what_if, lambda: planner.go("Data").go("Stock plan")):
        assert (value_of(visit(), BETA), value_of(planner, WEEKS)) == (1, 12)
    assert value_of(planner.open(planner.page.url), BETA) == 1
    assert value_of(planner.click("Back to estimate"), BETA) == estimate


def test_a_late_delivery_and_a_cut_budget_are_compared_and_their_styles_opened(planner):
    planned = re.search(r"([\d,]+) units costing", planner.open("what_if").sees("As planned").text)[1]
    late = planner.slide("Delivery", +3).sees("3 weeks late").headline
    assert late.endswith(" less.") and planner.text.count(f"{planned} units costing") == 2
    assert planner.open(planner.page.url).sees("3 weeks late").headline == late
    planner.type("Scenario name", "Late").click("Clear the what-if").slide("Budget", -2).sees("budget -10%")
    planner.type("Scenario name", "Lean").sees("more than “Late”")
    assert planner.page.locator(".ss-table tbody th").all_inner_texts() == ["Delivery", "Change of budget"]

    workspace = re.search(r"w=\w+", planner.page.url)[0]
    style = planner.open_row().sees("The buy").headline
    assert "/style?" in planner.page.url and workspace in planner.page.url
    assert "Demand in the order's weeks" in planner.text and "lack a size" in planner.text
    assert planner.choose("Find a style or store", "Store: Airport").headline.startswith("Airport sold")
    assert "The buy's first shipment" in planner.text
    planner.page.go_back()
    assert planner.sees("Rate of sale").headline == style


def test_a_size_is_dropped_from_a_stores_plan_and_the_url_restores_it(planner):
    planner.open("scenarios").page.get_by_text("9.5", exact=True).first.click()
    answer = planner.sees("take the size up").headline
    assert answer.startswith("Dropping size 9.5 costs")
    assert planner.open(planner.page.url).headline == answer


def test_a_cell_explains_itself_and_is_locked_by_mouse_or_keyboard(planner):
    cell = (
        planner.open("stock_plan?detail=Rules").page.locator(".scatterlayer .textpoint").first.bounding_box()
    )
    planner.page.mouse.click(cell["x"] + cell["width"] / 2, cell["y"] + cell["height"] / 2, delay=50)
    planner.sees("size 6: Recommended orders").sees("The last unit sells")
    planner.type("Order exactly", "17").click("Lock this cell").sees("Your rules cost")
    assert planner.page.locator(".scatterlayer .textpoint").first.text_content() == "17"
    framed = planner.page.locator(".scatterlayer .point[style*='stroke-width: 2.5px']")
    expect(framed).to_have_count(2)  # Recommended and IP keep rules

    planner.click("Unlock all")
    expect(framed).to_have_count(0)
    planner.page.get_by_role("button", name="Pick a cell").press("Enter")
    planner.page.get_by_role("button", name="Explain or lock it").press("Enter")
    planner.sees("The last unit sells").type("Order exactly", "17")
    planner.page.get_by_role("button", name="Lock this cell").press("Enter")
    planner.sees("▢ locked")
    expect(framed).to_have_count(2)


def test_rules_that_conflict_are_named_and_can_be_mended(planner):
    planner.open("stock_plan?detail=Rules").type("Fixed buy, units", "300")
    assert planner.headline.startswith("Recommended stocks 300 units")
    planner.type("Shelf capacity, units", "100")
    message = planner.page.locator(".ss-error").inner_text()
    assert "fixed buy" in message and "capacity" in message
    assert planner.click("Clear all rules").headline.startswith("Recommended stocks")


def test_a_ratio_is_scored_and_an_exported_plan_scores_the_same(planner):
    planner.open("your_plan").type("A ratio", "1-2-2-1")
    planner.sees("Your plan earns").sees("less than the Recommended plan")
    expect(planner.page.locator(".heatmaplayer image")).to_have_count(5)
    workbook = planner.click("Export all").download("Excel workbook")
    planner.click("Close").click("Upload a plan").upload(workbook)
    planner.sees("Your plan earns the same as the Recommended plan.")


def test_the_chain_shares_out_a_limited_supply(planner):
    order = pd.read_csv(
        planner.open("allocate").sees("Units to stores").download("Order lines"),
        dtype={"size": str},
    )
    supply = order.assign(units=order["units"] // 2)
    supply.to_csv(planner.server.home / "supply.csv", index=False)
    planner.upload(planner.server.home / "supply.csv").sees("more than a split by traffic")
    lines = pd.read_csv(planner.download("Allocation lines"), dtype={"size": str})
    sent = lines.groupby(["style", "size"])["units"].sum()
    assert (sent <= supply.set_index(["style", "size"])["units"][sent.index]).all()
    assert sent.sum() > 0.9 * supply["units"].sum()


def cards_that_wrap_or_are_cut(planner, width):
    planner.page.set_viewport_size({"width": width, "height": 768})
    expect(planner.settle().page.locator(".ss-card")).to_have_count(4)
    return planner.page.eval_on_selector_all(
        ".ss-card > div",
        """lines => lines.filter(line => line.scrollWidth > line.clientWidth + 1
            || line.clientHeight > 2 * parseFloat(getComputedStyle(line).fontSize))
            .map(line => line.innerText)""",
    )


def test_presenting_has_larger_type_and_only_the_main_levers_and_no_card_is_cut(planner):
    """The demo's amounts are short enough for a laptop in any type, so a tablet and a projector are tried."""
    headline = planner.open("stock_plan").page.locator(".ss-headline")
    usual = headline.bounding_box()["height"]
    assert cards_that_wrap_or_are_cut(planner, 900) == []
    planner.toggle("Presenting")
    assert "present=1" in planner.page.url
    assert cards_that_wrap_or_are_cut(planner, 1024) == cards_that_wrap_or_are_cut(planner, 1366) == []
    assert headline.bounding_box()["height"] > 1.2 * usual
    expect(planner.page.get_by_role("radio")).to_have_count(0)
    expect(planner.page.get_by_role("slider")).to_have_count(4)


def test_there_are_no_more_pages_than_were_released_and_every_released_address_opens(planner):
    assert len(PAGES) <= 13
    for address, there in {
        "your_plan": "Split by sales earns",
        "scenarios": "Save what is on screen",
    }.items():
        assert "weeks=5" in planner.open(f"{address}?weeks=5").sees(there).page.url
    planner.page.go_back()
    assert "/stock_plan?" in planner.settle().page.url


def test_a_lift_a_revived_style_and_the_average_week_reach_the_plan(planner):
    def units():
        return int(re.search(r"stocks ([\d,]+) units", planner.headline)[1].replace(",", ""))

    planner.open("stock_plan").sees("likely range")
    usual = units()
    planner.go("Forecast").type("Or the total you expect, in units", "60000")
    planner.sees("about 60,000 units").go("Stock plan").sees("far above")
    assert units() > 2.5 * usual
    planner.go("Forecast").type("Or the total you expect, in units", "").click("Revive or widen", "tab")
    planner.choose("Revive stopped or cleared styles", "Birch Lace-Up Black")
    planner.page.get_by_text("assumption").first.click()
    planner.sees("3 styles have stopped")
    planner.open(planner.go("Stock plan").page.url).sees("Revived 'Birch Lace-Up Black'")
    planner.toggle("Average week").sees("chance alone")


def assert_fits_the_page(planner, html):
    planner.page.set_content(html)
    page_width = planner.page.locator("body").bounding_box()["width"]
    assert (
        max(table.bounding_box()["width"] for table in planner.page.locator("table").all()) <= page_width + 1
    )


def test_the_printed_summary_fits_the_page(planner):
    assert_fits_the_page(planner, planner.open("take_away").download("Summary to print").read_text("utf-8"))


def test_so_does_one_with_many_sizes_and_amounts_in_billions(planner):
    """The demo's tables are narrow enough to fit however they are laid out."""
    money = {"price": np.array([9e7]), "cost": np.array([4e7]), "currency": "VND"}
    history = range_of([0], [0], [0], [[100] * 30], **money)
    setup = set_up(fitted(history), Pricing(), Scenario(history.name, policy="fluid"))
    units = score_policies(setup.problem, ["fluid"])["fluid"].units
    plans = {key: score_units(setup.problem, key, units) for key in ("recommended", PRACTICE)}
    assert_fits_the_page(planner, summary_html(Takeaway("Jeans", setup, plans, "recommended")))
