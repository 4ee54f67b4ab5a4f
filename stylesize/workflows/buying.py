"""The chain's purchase order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from stylesize.chain.buying import Buy, BuyTerms, Delivery, RangeToBuy, make_buy
from stylesize.chain.buying.depths import depths
from stylesize.chain.buying.editing import BuyEditor
from stylesize.forecasting import Adjustments, stopped_styles
from stylesize.inventory import IN_TRANSIT, KINDS, ON_HAND, ON_ORDER, WAREHOUSE, Stock, store_names
from stylesize.messages import InputError, Note
from stylesize.model import Market
from stylesize.parallel.tasks import Progress
from stylesize.workflows.basis import Basis, weeks_until_due

_LONG_OVERDUE = 8  # weeks


def buy(
    basis: Basis,
    terms: BuyTerms,
    *,
    net_of_stock: bool = True,
    seed: int = 0,
    progress: Progress | None = None,
) -> Buy:
    """One order for the basis's ranges, with every note that bears on it."""
    ranges = ranges_to_buy(basis, terms, net_of_stock)
    made = make_buy(ranges, terms, first_day=basis.model.first_day, seed=seed, progress=progress)
    bought = sorted(
        (each for each in ranges if each.name in made.by_range),
        key=lambda each: -made.by_range[each.name].cost,
    )
    lead_times = dict(zip(made.styles["style"], made.styles["lead_weeks"], strict=True))
    longest = made.styles.groupby("range")["lead_weeks"].max()
    farthest = [each.after(longest.get(each.name, terms.lead_weeks)).market for each in bought]
    notes = (
        *made.notes,
        *_on_new_skus(basis, made),
        *_on_what_ifs(basis, bought),
        *(_on_stock(basis, ranges, terms, lead_times) if net_of_stock else ()),
        *basis.caveats(farthest, KINDS if net_of_stock else ()),
    )
    return replace(made, notes=tuple(dict.fromkeys(notes)))


def buy_depths(
    basis: Basis, terms: BuyTerms, *, net_of_stock: bool = True, progress: Progress | None = None
) -> pd.DataFrame:
    """What the order would cost, earn and sell at each target sell-through."""
    return depths(ranges_to_buy(basis, terms, net_of_stock), terms, progress)


def buy_editor(basis: Basis, made: Buy, net_of_stock: bool = True) -> BuyEditor:
    """For typing over an order that was made on this basis."""
    return BuyEditor(ranges_to_buy(basis, made.terms, net_of_stock), made)


def ranges_to_buy(basis: Basis, terms: BuyTerms, net_of_stock: bool = True) -> list[RangeToBuy]:
    """Each range with its stock, and with the means to forecast it for any lead time."""
    return [_range_to_buy(basis, fitted, terms, net_of_stock) for fitted in basis.ranges]


def _range_to_buy(basis: Basis, fitted: Market, terms: BuyTerms, net_of_stock: bool) -> RangeToBuy:
    priced = basis.priced(fitted)

    @cache
    def market_after(lead_weeks: float) -> Market:
        return basis.ahead(priced, terms.weeks, lead_weeks)

    def market_during(lead_weeks: float) -> Market:
        return basis.ahead(priced, lead_weeks, scaled=False, running_markdowns=True)

    market = market_after(terms.lead_weeks)
    to_buy = RangeToBuy(
        fitted,
        market,
        net_of_stock=net_of_stock,
        quoted_cost=replace(basis.pricing, markup=None).filled_in(fitted).cost,
        products=basis.model.products,
        supplier_minimums=basis.supplier_minimums,
        market_after=market_after,
        market_during=market_during,
        discontinued=discontinued_styles(fitted, basis.adjustments(fitted)),
    )
    if not net_of_stock:
        return to_buy
    count, warehouse = basis.inventory.get(ON_HAND), basis.inventory.get(WAREHOUSE)
    central = [warehouse.by_size(market)] if warehouse else []
    if count and store_names([market]) and count.at("").any():  # a count for the chain as a whole
        central.append(count.by_size(market, count.at("")))
    coming = _coming(basis)
    return replace(
        to_buy,
        in_stores=count.by_store(market) if count else None,
        warehouse=np.sum(central, axis=0) if central else None,
        on_order=np.sum([stock.by_size(market) for stock in coming], axis=0) if coming else None,
        arrivals=tuple(arrival for stock in coming for arrival in _arrivals(stock, fitted, market)),
    )


def discontinued_styles(fitted: Market, adjustments: Adjustments) -> frozenset[str]:
    """They have stopped and are not revived, so they have no demand whatever their lead time."""
    if fitted.forecast is None or adjustments.average:
        return frozenset()
    return frozenset(stopped_styles(fitted.forecast)) - {*adjustments.revived, *adjustments.everywhere}


def _coming(basis: Basis) -> list[Stock]:
    return [stock for kind in (IN_TRANSIT, ON_ORDER) if (stock := basis.inventory.get(kind))]


def _arrivals(stock: Stock, fitted: Market, market: Market) -> Iterator[Delivery]:
    due = weeks_until_due(stock, fitted)
    is_own = stock.in_use & (stock.positions("style", market.styles) >= 0)
    for week in np.unique(due[is_own & (due > 0)]):
        yield Delivery(float(week), stock.by_size(market, due == week))


def _on_new_skus(basis: Basis, made: Buy) -> Iterator[Note]:
    """A new style's SKU may be no other product's. The buyer may know better where she typed it herself."""
    known = {style for market in basis.model.ranges for style in market.styles}
    new = made.lines[~made.lines["style"].isin(known) & (made.lines["sku"] != "")]
    if new.empty:
        return
    skus = (each for market in basis.model.ranges for each in (market.skus or {}).items())
    owners = {sku.casefold(): cell for cell, own in skus for sku in own}
    typed = {line.style for line in made.terms.listed if line.sku}
    for style, size, sku in zip(new["style"], new["size"], new["sku"], strict=True):
        if (owner := owners.setdefault(sku.casefold(), (style, size))) != (style, size):
            text = (
                f"The SKU '{sku}' for '{style}' in size '{size}' is already that of '{owner[0]}' in size "
                f"'{owner[1]}'. Change the SKU pattern."
            )
            if style not in typed:
                raise InputError(text)
            yield Note("warning", text)


def _on_stock(
    basis: Basis, ranges: Sequence[RangeToBuy], terms: BuyTerms, lead_times: dict[str, float]
) -> Iterator[Note]:
    during = after = 0
    for each in (each for each in ranges if each.arrivals):
        own = (terms.for_style(each.facts(row)).lead_weeks for row in range(len(each.market.styles)))
        start = np.array([lead_times.get(*pair) for pair in zip(each.market.styles, own, strict=True)])
        for week, arriving in each.arrivals:
            during += int(arriving[(start < week) & (week < start + terms.weeks)].sum())
            after += int(arriving[week >= start + terms.weeks].sum())
    if during:
        text = f"{during:,} units on order arrive during this order's weeks, and serve only the weeks after."
        yield Note("assumption", text)
    if after:
        text = f"{after:,} units on order are due after this order's weeks end, so they are not taken off it."
        yield Note("warning", text)
    for stock in _coming(basis):
        units = stock.lines["units"][stock.in_use]
        due = weeks_until_due(stock, ranges[0].fitted)[stock.in_use]
        if overdue := int(units[due < -_LONG_OVERDUE].sum()):
            text = f"{overdue:,} units were due over {_LONG_OVERDUE} weeks ago, and still count."
            yield Note("warning", f"{stock.source}: {text} Remove those that will not come.")
        if basis.model.first_day is None and (stock.lines["due"] != "").any():
            text = "the model has no dates to set its due dates against, so it all counts from today."
            yield Note("warning", f"{stock.source}: {text}")


def _on_what_ifs(basis: Basis, bought: Sequence[RangeToBuy]) -> Iterator[Note]:
    alike: dict[tuple[str, ...], list[str]] = {}
    for each in bought:
        alike.setdefault(basis.what_if(each.fitted).describe(), []).append(each.name)
    for changes, names in alike.items():
        if changes:
            subject = "Every range" if len(names) == len(bought) > 1 else ", ".join(names)
            yield Note("warning", f"{subject} is bought with your what-ifs: {'; '.join(changes)}.")
