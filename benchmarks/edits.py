"""From typing over an order's or a shipment's units to the new headline, against a bare page's redraw.

Run on an idle machine: python -m benchmarks.edits FILE [FILE ...]
"""

import statistics
import sys
from typing import Any

from benchmarks.serving import HORIZONS, along, dashboard, seconds_to_redraw
from stylesize import fit, read_history
from stylesize.inventory import WAREHOUSE
from stylesize.workspace import Workspace

ROUNDS = 5
STOPWATCH = """() => {
    const headline = () => document.querySelector('.ss-headline').innerText, before = headline();
    window.edited = new Promise(done => addEventListener('keydown', event => {
        if (event.key !== 'Enter' || !event.target.matches('.gdg-input')) return;
        const typed = performance.now();
        const look = () => headline() === before ? setTimeout(look, 5)
            : done((performance.now() - typed) / 1000);
        look();
    }, {capture: true}));
}"""


def seconds_to_edit(planner: Any, row: int) -> float:
    titles = planner.page.locator("[data-testid=stDataFrame] th").all_text_contents()
    planner.page.evaluate(STOPWATCH)
    planner.type_over(row, titles.index("Order" if "Order" in titles else "Units"), 0)
    return planner.page.evaluate("window.edited")


def main(files: list[str]) -> None:
    history, times = read_history(files), {}
    with dashboard() as served, served.bare_page() as bare:
        ours = served.planner("chain", Workspace(history, fit(history)))
        ours.type("Lead time, weeks", "8").click("Work out the order").sees("should sell")
        times["Buy"] = [seconds_to_edit(ours, row) for row in range(ROUNDS)]
        if history.owned.get(WAREHOUSE):
            if "Plan this week's" in ours.go("Replenish").headline:
                ours.click("Plan this week").sees("This week, send")
            times["Replenish"] = [seconds_to_edit(ours, row) for row in range(ROUNDS)]
        redraws = [seconds_to_redraw(bare, "Horizon", along(weeks)) for weeks in HORIZONS[:ROUNDS]]
    print(f"bare page: median {(yardstick := statistics.median(redraws)):.2f} s")
    for page, seconds in times.items():
        median = statistics.median(seconds)
        print(
            f"{page}: {median:.2f} s (target: 1), {median / yardstick:.1f} times, at most {max(seconds):.2f}"
        )


if __name__ == "__main__":
    main(sys.argv[1:])
