"""Buy and This week, in Chromium at 1366 by 768."""

import pandas as pd
from playwright.sync_api import expect

from tests.shops import write_history

NEW_STYLES = "Style\tLike\tUnits\tPrice\tCost\n=Oak\tAlder\t600\t120\t50\nYew\t\t\t90\t40\n"


def test_from_upload_to_a_purchase_order_for_new_styles_which_outlasts_a_restart(planner, tmp_path):
    planner.open("data").load(write_history(tmp_path / "history.csv")).open("chain")
    planner.type("Lead time, weeks", "0").click("Work out the order").sees("of 4 styles").click(
        "New styles", "tab"
    )
    planner.page.get_by_label("Paste from Excel").fill(NEW_STYLES)
    planner.click("Add the pasted styles").sees("Like styles to consider").click("Take the first of each")
    planner.sees("of 6 styles").toggle("Also reorder the other styles that are selling")
    headline = planner.sees("of 2 styles").headline
    file = planner.export("Purchase order, CSV")
    order = pd.read_csv(file)
    totals = order.groupby("style")["units"].sum()
    assert (file.name, totals["'=Oak"]) == ("purchase-order-sizes-6-8-12-weeks.csv", 600)
    assert order["line_cost"].sum() == 600 * 50 + totals["Yew"] * 40
    assert headline.startswith(f"Order {totals.sum():,} units")

    planner.page.goto("about:blank")
    planner.server.kill_and_restart()
    assert headline.partition(" for ")[0] in planner.open("take_away").sees("This workspace").text
    assert "have changed since" not in planner.text
    assert pd.read_csv(planner.download("Purchase order, CSV")).equals(order)

    planner.open("chain?job=Allocate+a+supply%2C+and+prepacks").toggle("Ship in prepacks")
    expect(planner.page.get_by_label("Case pack, units", exact=True)).to_have_attribute("min", "2")


def test_a_week_is_added_shipped_for_and_undone(planner, tmp_path):
    whole = pd.read_csv(write_history(tmp_path / "whole.csv"), dtype=str)
    is_last = whole["week"] == whole["week"].max()
    whole[~is_last].to_csv(tmp_path / "history.csv", index=False)
    whole[is_last].to_csv(tmp_path / "week.csv", index=False)
    warehouse = whole[["style", "size"]].drop_duplicates().assign(units=9)
    warehouse.to_csv(tmp_path / "warehouse.csv", index=False)

    def with_warehouse():
        planner.go("Data").upload(tmp_path / "warehouse.csv").sees("Warehouse stock: 180").click(
            "Add to the history"
        )
        return planner.sees("The files were added").go("Replenish").sees("This week, send")

    def shipments():
        return pd.read_csv(planner.export("Shipments, CSV"), dtype={"store": str, "size": str})

    assert "Synthetic warehouse" in planner.open("this_week").sees("This week, send").text
    planner.load(tmp_path / "history.csv").go("Stock plan").slide("Horizon", +3)
    planner.store_what_if().type("Scenario name", "Long season")
    planner.go("Replenish").sees("Add the warehouse's stock")
    with_warehouse()
    week_before = shipments()

    planner.go("Data").upload(tmp_path / "week.csv").click("Add to the history")
    planner.store_what_if().sees("Long season")
    expect(planner.slider("Horizon")).to_have_value("15")
    planner.go("Replenish").sees("warehouse.csv was for another week")
    headline, lines = with_warehouse().headline, shipments()
    assert f"send {lines['units'].sum()} units" in headline and not lines.equals(week_before)
    assert lines.groupby(["style", "size"])["units"].sum().between(1, 9).all()

    planner.click("Add a line").type("Units to send", "10").sees("the warehouse has 9")
    planner.type("Units to send", "9").sees("Clear 1 edit").page.keyboard.press("Escape")
    planner.click("Rebalance")
    first_size = shipments().query("style == 'Alder' and size == '6'")
    assert first_size[["store", "units", "why"]].values.tolist() == [["001", 9, "Your override"]]
    overridden = planner.headline
    assert planner.open("this_week").sees("Clear 1 edit").headline == overridden

    planner.go("Data").click("Undo the last load").sees("The last load was undone")
    planner.store_what_if().sees("Long season").go("Replenish").sees("the warehouse has 0")
    assert with_warehouse().headline == overridden
