"""What a planner should know of the prices behind a forecast."""

from collections.abc import Iterator

import numpy as np

from stylesize.arrays import Bools
from stylesize.forecasting import priors
from stylesize.forecasting.adjustments import NO_ADJUSTMENTS, Adjustments
from stylesize.forecasting.course import MOST_WEEKS_AHEAD, markdowns_of, not_reordered
from stylesize.forecasting.markdowns import markdown_lift
from stylesize.forecasting.promotions import scheduled
from stylesize.messages import Note, listing
from stylesize.model import Market
from stylesize.range_forecast import aligned

_SLIGHT_DISCOUNT = 0.005  # would print as 0%


def cleared_styles(market: Market, adjustments: Adjustments = NO_ADJUSTMENTS) -> list[str]:
    """Those that are being cleared, and so not reordered. The best sellers come first."""
    return _named(market, not_reordered(markdowns_of(market, adjustments), market, adjustments))


def response_sentence(market: Market, markdown: float) -> str:
    """What a markdown does to demand, and whether that is measured or assumed."""
    known = markdowns_of(market, NO_ADJUSTMENTS)
    lift = float(markdown_lift(np.array(markdown), known.response))
    source = (
        "measured from this range's past markdowns"
        if known.is_measured
        else "assumed, since the files show too few markdowns to measure it"
    )
    if markdown <= priors.EVERYDAY_DISCOUNT:
        return f"{markdown:.0%} off adds no demand: that is assumed of any discount so small."
    return f"{markdown:.0%} off sells {lift:.1f} times as much: {source}."


def on_promotions(
    market: Market, weeks: float, adjustments: Adjustments, running_markdowns: bool
) -> Iterator[Note]:
    """On the markdowns planned within so many `weeks`: demand's response, and sales below cost."""
    numbers = np.arange(1, int(np.ceil(min(weeks, MOST_WEEKS_AHEAD))) + 1)
    markdown, _ = scheduled(
        adjustments.promotions or (),
        market,
        numbers,
    )
    planned = markdown.max(axis=1, initial=0)
    if not planned.any():
        return
    yield Note("assumption", f"{response_sentence(market, float(planned.max()))} Profit uses the price paid.")
    paid = market.price * (1 - markdowns_of(market, adjustments).regular) * (1 - planned)
    if not running_markdowns and (at_a_loss := _named(market, (planned > 0) & (paid <= market.cost))):
        yield Note(
            "warning",
            f"The markdown takes {listing(at_a_loss, 3)} to cost or below, so nothing is ordered "
            "for those weeks.",
        )


def on_markdowns(market: Market, adjustments: Adjustments, running_markdowns: bool) -> Iterator[Note]:
    """On the styles that are sold below their full price: always, for now, or to clear them."""
    known = markdowns_of(market, adjustments)
    if discounted := _named(market, known.regular > _SLIGHT_DISCOUNT):
        yield Note(
            "assumption",
            f"Even in ordinary weeks, {_styles(discounted)} sold at up to {known.regular.max():.0%} off "
            f"the full price. The forecast and profit use the price paid: {listing(discounted, 3)}.",
        )
    if running_markdowns and (running := _named(market, known.running > 0)):
        yield Note(
            "assumption",
            f"{_styles(running)} marked down now, and {known.persistence:.0%} of markdowns last another "
            f"week: {listing(running, 3)}. The forecast has the demand that this brings; orders do not.",
        )
    if not running_markdowns and (cleared := cleared_styles(market, adjustments)):
        yield Note(
            "assumption",
            f"{_styles(cleared)} being cleared, at over {priors.CLEARANCE_MARKDOWN:.0%} off for "
            f"{priors.CLEARANCE_WEEKS:g} weeks, and not reordered unless revived: {listing(cleared, 3)}.",
        )


def _styles(names: list[str]) -> str:
    return "1 style is" if len(names) == 1 else f"{len(names):,} styles are"


def _named(market: Market, chosen: Bools) -> list[str]:
    """Those of them that have not stopped, with the best sellers first."""
    rate = np.ones(len(chosen))
    if forecast := market.forecast:
        rate = aligned(forecast.rate.sum(axis=0) * ~forecast.stopped, (forecast.styles, market.styles))
    return [market.styles[j] for j in np.argsort(-rate, kind="stable") if chosen[j] and rate[j] > 0]
