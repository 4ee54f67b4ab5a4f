"""The chain's purchase order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stylesize.chain.buying import Buy, BuyTerms, Delivery, RangeToBuy, make_buy
from stylesize.inventory import IN_TRANSIT, KINDS, ON_HAND, ON_ORDER, WAREHOUSE, Stock, store_names
from stylesize.messages import Note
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
    made = make_buy(ranges, terms, seed=seed, progress=progress)
    bought = sorted(
        (each for each in ranges if each.name in made.by_range),
        key=lambda each: -made.by_range[each.name].cost,
    )
    notes = (
        *made.notes,
        *_on_what_ifs(basis, bought),
        *(_on_stock(basis, ranges, terms) if net_of_stock else ()),
        *basis.caveats([each.market for each in bought], KINDS if net_of_stock else ()),
    )
    return replace(made, notes=tuple(dict.fromkeys(notes)))


def ranges_to_buy(basis: Basis, terms: BuyTerms, net_of_stock: bool = True) -> list[RangeToBuy]:
    return [_range_to_buy(basis, fitted, terms, net_of_stock) for fitted in basis.ranges]


def _range_to_buy(basis: Basis, fitted: Market, terms: BuyTerms, net_of_stock: bool) -> RangeToBuy:
    priced = basis.priced(fitted)
    market = basis.ahead(priced, terms.weeks, terms.lead_weeks)
    waiting = (
        basis.ahead(priced, terms.lead_weeks, scaled=False, running_markdowns=True)
        if terms.lead_weeks
        else None
    )
    if not net_of_stock:
        return RangeToBuy(fitted, market, waiting=waiting, net_of_stock=False)
    count, warehouse = basis.inventory.get(ON_HAND), basis.inventory.get(WAREHOUSE)
    central = [warehouse.by_size(market)] if warehouse else []
    if count and store_names([market]) and count.at("").any():  # a count for the chain as a whole
        central.append(count.by_size(market, count.at("")))
    coming = _coming(basis)
    return RangeToBuy(
        fitted,
        market,
        waiting=waiting,
        in_stores=count.by_store(market) if count else None,
        warehouse=np.sum(central, axis=0) if central else None,
        on_order=np.sum([stock.by_size(market) for stock in coming], axis=0) if coming else None,
        arrivals=tuple(arrival for stock in coming for arrival in _arrivals(stock, fitted, market)),
    )


def _coming(basis: Basis) -> list[Stock]:
    return [stock for kind in (IN_TRANSIT, ON_ORDER) if (stock := basis.inventory.get(kind))]


def _arrivals(stock: Stock, fitted: Market, market: Market) -> Iterator[Delivery]:
    due = weeks_until_due(stock, fitted)
    is_own = stock.in_use & (stock.positions("style", market.styles) >= 0)
    for week in np.unique(due[is_own & (due > 0)]):
        yield Delivery(float(week), stock.by_size(market, due == week))


def _on_stock(basis: Basis, ranges: Sequence[RangeToBuy], terms: BuyTerms) -> Iterator[Note]:
    start, end = terms.lead_weeks, terms.lead_weeks + terms.weeks
    arrivals = [(arrival.week, int(arrival.units.sum())) for each in ranges for arrival in each.arrivals]
    if during := sum(units for week, units in arrivals if start < week < end):
        text = f"{during:,} units on order arrive during this order's weeks, and serve only the weeks after."
        yield Note("assumption", text)
    if after := sum(units for week, units in arrivals if week >= end):
        text = f"{after:,} units on order are due after this order's weeks end, so they are not taken off it."
        yield Note("warning", text)
    for stock in _coming(basis):
        units, due = (
            stock.lines["units"][stock.in_use],
            weeks_until_due(stock, ranges[0].fitted)[stock.in_use],
        )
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
