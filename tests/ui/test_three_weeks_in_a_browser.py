"""A planner's weekly round, in Chromium at 1366 by 768."""

import zipfile

import pandas as pd

from tests.shops import write_history

ORDER_CELL, RECEIVE_NOW_CELL, SHIPMENT_CELL = 1, 5, 3  # their columns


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

    planner.open("data").load(tmp_path / "history.csv").open("chain").sees("how deep, and how soon")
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
