"""The pages, in the order of the work. A page's name is its file and its address, which must never change."""

from dataclasses import dataclass
from pathlib import Path

from stylesize.locations import dashboard_folder


@dataclass(frozen=True)
class PageEntry:
    """`by_range` and `by_store` put those pickers above the page."""

    name: str
    title: str
    by_range: bool = True
    by_store: bool = False


# An entry along the top opens its first page, and links to the others.
SECTIONS = {
    "Summary": (PageEntry("summary", "Summary"),),
    "Data": (PageEntry("data", "Data"),),
    "Estimate": (PageEntry("estimate", "Estimate"),),
    "Size curves": (PageEntry("size_curves", "Size curves"),),
    "Forecast": (PageEntry("weeks_ahead", "Forecast", by_range=False),),
    "Stock plan": (PageEntry("stock_plan", "Stock plan", by_store=True),),
    "Orders": (
        PageEntry("chain", "Buy", by_range=False),
        PageEntry("allocate", "Allocate"),
        PageEntry("this_week", "Replenish", by_range=False),
        PageEntry("orders", "Open orders", by_range=False),
    ),
    "What if": (PageEntry("what_if", "What if", by_range=False),),
}
VIEWS = (PageEntry("style", "Style", by_range=False), PageEntry("store", "Store", by_range=False))
PAGES = {page.name: page for pages in (*SECTIONS.values(), VIEWS) for page in pages}
EXPORT = "export"
# Released addresses whose pages are now parts of others: where each leads, and what it opens there.
MOVED = {
    "your_plan": ("stock_plan", {"detail": "Your plan"}),
    "scenarios": ("what_if", {"of": "One store's plan"}),
    "replay": ("weeks_ahead", {"part": "Backtest: one order"}),
    "take_away": ("summary", {EXPORT: "1"}),
}


def siblings_of(page: PageEntry) -> tuple[PageEntry, ...]:
    """The pages of its entry along the top. A view is opened by name, and has none."""
    return next((pages for pages in SECTIONS.values() if page in pages), (page,))


def page_path(name: str) -> Path:
    return dashboard_folder() / "pages" / f"{name}.py"
