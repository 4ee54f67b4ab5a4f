"""From choosing a style or store in the search box to its drawn page, against a bare page's redraw.

Run on an idle machine: python -m benchmarks.views FILE [FILE ...]
"""

import statistics
import sys
from typing import Any

import numpy as np

from benchmarks.serving import HORIZONS, along, dashboard, seconds_to_redraw
from stylesize import fit, read_history
from stylesize.workspace import Workspace

ROUNDS = 7
STOPWATCH = """name => {
    const isDrawn = () => document.querySelector('.ss-headline')?.innerText.includes(name + ' sold')
        && document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'
        && !document.querySelector('[data-testid=stSkeleton]')
        && [...document.querySelectorAll('.stPlotlyChart')].every(it => it.querySelector('.trace, .hm'));
    window.opened = new Promise(done => addEventListener('pointerup', () => {
        const chosen = performance.now();
        const look = () => isDrawn()
            ? requestAnimationFrame(() => done((performance.now() - chosen) / 1000))
            : setTimeout(look, 5);
        look();
    }, {once: true, capture: true}));
}"""


def seconds_to_open(planner: Any, name: str, label: str) -> float:
    page = planner.page
    page.get_by_role("combobox", name="Find a style or store").fill(label)
    option = page.get_by_role("option", name=label).first
    option.wait_for()
    planner.settle().page.evaluate(STOPWATCH, name)
    option.click()
    seconds = page.evaluate("window.opened")
    planner.settle()
    return seconds


def main(files: list[str]) -> None:
    history = read_history(files)
    largest = max(history.ranges, key=lambda each: each.sold.sum())
    styles, stores = (
        [names[at] for at in np.argsort(-np.bincount(rows, largest.sold.sum(axis=1)))[:ROUNDS]]
        for names, rows in ((largest.styles, largest.style), (largest.stores, largest.store))
    )
    with dashboard() as served, served.bare_page() as bare:
        ours = served.planner("", Workspace(history, fit(history)))
        rounds = [
            (
                seconds_to_redraw(bare, "Horizon", along(weeks)),
                seconds_to_open(ours, style, style),
                seconds_to_open(ours, store, f"Store: {store}"),
            )
            for weeks, style, store in zip(HORIZONS, styles, stores, strict=False)
        ]
    yardstick, *medians = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"bare page: median {yardstick:.2f} s")
    for view, seconds, first in zip(("style", "store"), medians, rounds[0][1:], strict=True):
        print(f"{view}: {seconds:.2f} s, {seconds / yardstick:.1f} times (target: 2), first {first:.2f} s")


if __name__ == "__main__":
    main(sys.argv[1:])
