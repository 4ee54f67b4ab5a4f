"""Buy, Replenish and Open orders, in Chromium at 1366 by 768."""

import zipfile

import pandas as pd
from playwright.sync_api import expect

from tests.shops import write_history

NEW_STYLES = "Style\tLike\tUnits\tPrice\tCost\n=Oak\tAlder\t600\t120\t50\nYew\t\t\t90\t40\n"
ORDER_CELL, RECEIVE_NOW_CELL, SHIPMENT_CELL = 1, 5, 3  # their columns


def test_an_order_for_new_styles_and_a_scenario_outlast_a_killed_server(planner, tmp_path):
    planner.open("data").load(write_history(tmp_path / "history.csv")).go("Buy")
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
    assert units_in(headline) == totals.sum()
    planned = planner.go("Stock plan").slide("Horizon", +3).sees("over 15 weeks").headline
    planner.store_what_if().type("Scenario name", "Long season").toggle("Pinned")

    planner.page.goto("about:blank")
    planner.server.kill_and_restart()
    assert headline.partition(" for ")[0] in planner.open("take_away").sees("This workspace").text
    assert "have changed since" not in planner.text
    assert pd.read_csv(planner.download("Purchase order, CSV")).equals(order)

    planner.open("scenarios").sees("Long season")  # no link: the browser's own workspace
    expect(planner.page.get_by_role("switch", name="Pinned")).to_be_checked()
    assert planner.click("Bring it back").go("Stock plan").sees("over 15 weeks").headline == planned
    planner.store_what_if().type("Rename", "Autumn").sees("Autumn").click("Delete").click("Yes, delete it")
    assert "Autumn" not in planner.text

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


def units_in(headline):
    return int(headline.split()[1].replace(",", ""))


def test_three_weeks_of_buying_receiving_and_shipping(planner, tmp_path):
    whole = pd.read_csv(write_history(tmp_path / "whole.csv"), dtype=str)
    *_, second, third = sorted(whole["week"].unique())
    whole[whole["week"] < second].to_csv(tmp_path / "history.csv", index=False)

    def add_week(week):
        whole[whole["week"] == week].to_csv(tmp_path / f"{week}.csv", index=False)
        planner.go("Data").upload(tmp_path / f"{week}.csv").click("Add to the history")
        return planner.go("Summary").sees(f"From {week} to ")

    planner.open("data").load(tmp_path / "history.csv").go("Buy").sees("how deep, and how soon")
    proposed = planner.type("Lead time, weeks", "2").click("Work out the order").sees("should sell").headline
    before = pd.read_csv(planner.export("Purchase order, CSV")).groupby("style", sort=False)["units"].sum()
    planner.type_over(0, ORDER_CELL, before.iloc[0] + 10).sees("Your edits: +10 units")
    order = pd.read_csv(planner.export("Purchase order, CSV")).groupby("style", sort=False)["units"].sum()
    assert (order - before).tolist() == [10] + [0] * (len(before) - 1)
    assert units_in(planner.headline) == units_in(proposed) + 10 == order.sum()
    assert zipfile.ZipFile(planner.export("Suppliers' orders")).namelist() == ["PO-0001-no-supplier.xlsx"]
    planner.click("Place the order").click("Yes, save it as placed").sees("Order nothing")

    planner.page.goto("about:blank")
    planner.server.kill_and_restart()
    assert planner.open("orders").headline.startswith(f"{order.sum():,} units on order")
    add_week(second).go("Buy").sees("Order nothing")

    planner.go("Open orders").type_over(0, RECEIVE_NOW_CELL, 30, grid=1).click("Save changes")
    assert planner.headline.startswith(f"{order.sum() - 30:,} units on order")
    planner.go("Replenish").sees("This week, send").type_over(0, SHIPMENT_CELL, 1).sees("Clear 1 edit")
    sent = pd.read_csv(planner.export("Shipments, CSV"))
    assert 0 < sent["units"].sum() <= 30 and sent.query("why == 'Your override'")["units"].tolist() == [1]
    moved = int(planner.headline.split("transfer ")[1].split()[0]) if "transfer " in planner.headline else 0
    planner.click("Confirm plan").click("Yes, save it as placed").go("Open orders")
    assert f"{sent['units'].sum() + moved} in transit" in planner.headline

    sold = whole.loc[whole["week"] == third, "units_sold"].astype(int).sum()
    assert f"{sold:,} sold" in add_week(third).text
    assert "and 0 in transit" in planner.go("Open orders").headline
    planner.click("Week by week", "tab").sees("out within")
