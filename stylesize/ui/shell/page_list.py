"""The pages, in the order of the work. A page's name is its file and its address, which must never change."""

from dataclasses import dataclass
from pathlib import Path

from stylesize.locations import dashboard_folder


@dataclass(frozen=True)
class PageEntry:
    """`by_store` puts the store picker above the page."""

    name: str
    title: str
    by_store: bool = False


# An entry along the top opens its first page, and links to the others.
SECTIONS = {
    "Summary": (PageEntry("summary", "Summary"),),
    "Data": (PageEntry("data", "Data"),),
    "Estimate": (PageEntry("estimate", "Estimate"),),
    "Size curves": (PageEntry("size_curves", "Size curves"), PageEntry("weeks_ahead", "Forecast")),
    "Stock plan": (
        PageEntry("stock_plan", "Stock plan", by_store=True),
        PageEntry("what_if", "What if", by_store=True),
        PageEntry("your_plan", "Your plan", by_store=True),
        PageEntry("scenarios", "Scenarios", by_store=True),
    ),
    "Orders": (
        PageEntry("chain", "Buy"),
        PageEntry("this_week", "Replenish"),
        PageEntry("orders", "Open orders"),
        PageEntry("take_away", "Export", by_store=True),
    ),
    "Backtest": (PageEntry("replay", "Backtest"),),
}
PAGES = {page.name: page for pages in SECTIONS.values() for page in pages}


def section_of(page: PageEntry) -> str:
    return next(section for section, pages in SECTIONS.items() if page in pages)


def page_path(name: str) -> Path:
    return dashboard_folder() / "pages" / f"{name}.py"
