"""Takes the pictures of docs/guide/tour.md by following it in Chromium: python -m testkit.pictures"""

import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from stylesize import demo_history, history_table
from testkit.browser import ROOT, Planner, Server, launch

_NO_HOME_FOLDER = "input[placeholder$='exports']::placeholder { color: transparent !important; }"


def picture(planner, name):
    path = ROOT / "docs" / "pictures" / f"{name}.png"
    planner.page.mouse.move(700, 20)
    planner.settle().page.screenshot(path=path, style=_NO_HOME_FOLDER)
    Image.open(path).quantize(256, dither=Image.Dither.NONE).save(path, optimize=True)
    print(f"{name}: {planner.headline}", flush=True)


def main():
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as playwright:
        file = Path(home) / "synthetic-booties.csv"
        history_table(demo_history()).assign(category="Booties", currency="USD").to_csv(file, index=False)
        planner = Planner(launch(playwright), server).open("data").upload(file).sees("Use these data")
        picture(planner, "data")
        planner.click("Use these data").go("Estimate").click("Run the estimate").sees("Size fussiness")
        for title in ("Size curves", "Forecast", "Stock plan"):
            picture(planner.go(title), title.lower().replace(" ", "-"))
        planner.go("Buy").type("Lead time, weeks", "0").click("Work out the order")
        picture(planner.sees(" styles for "), "buy")
        picture(planner.choose("Find a style or store", "Willow Shearling Chocolate"), "style")
        picture(planner.go("What if").slide("Delivery", +3).sees("3 weeks late"), "what-if")
        picture(
            planner.go("Forecast").click("Backtest: one order", "radio").sees("would have earned"), "backtest"
        )


if __name__ == "__main__":
    main()
