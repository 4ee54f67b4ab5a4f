import time

import numpy as np

from stylesize import fit
from stylesize.reading import read_history
from stylesize.workspace import Workspace
from tests.reading.files import as_text


def test_the_first_answer_needs_no_prices_and_keeps_each_store_to_two_routes(page_text):
    """Four shops sold out each week and are empty. The fifth sold little, and has plenty."""
    sold = {"A": 2, "B": 2, "C": 2, "D": 2, "Full": 0}
    rows = [
        f"{store},{np.datetime64('2026-01-05') + 7 * week},Tee,{size},{units or int(week == 5)},{units or 60}"
        for store, units in sold.items()
        for week in range(6)
        for size in "SML"
    ]
    history = read_history(as_text("\n".join(["store,week,style,size,units_sold,opening_stock", *rows])))
    app, _ = page_text(Workspace(history, fit(history)), "this_week")

    def page_when_planned():
        while app.get("progress"):
            time.sleep(0.1)
            app.run()
        return " ".join(each.proto.body for each in app.get("html"))

    text = page_when_planned()
    assert "on 2 routes" in text and "no prices" in text
    (limit,) = (box for box in app.number_input if box.label.startswith("Routes out of each store"))
    limit.set_value(4).run()
    assert "on 4 routes" in page_when_planned()
