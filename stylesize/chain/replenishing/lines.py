"""A week's shipments and transfers as lines, each with its evidence and its reason."""

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.chain.replenishing.range_week import RangeWeek
from stylesize.chain.tables import with_skus

OVERRIDE = "Your override"


def shipment_lines(week: RangeWeek) -> pd.DataFrame:
    """`forecast` is the demand until the next shipment arrives, and `chance_of_sale` that the line's last
    unit sells in the weeks left. A line that the planner set to 0 is kept, so that it can be set again."""
    row, size = np.nonzero((week.sent > 0) | week.overridden)
    runs, terms = week.demand.runs, week.problem.terms
    lines = _named(week, names_of(week, row), size, week.sent[row, size])
    return lines.assign(
        on_hand=week.on_hand[row, size],
        in_transit=(runs.stock - week.on_hand)[row, size],
        sold_lately=sold_lately(week, row, size),
        forecast=(week.demand.weekly[row, size] * terms.first_weeks).round(2),
        chance_of_sale=week.sales_after.sells_out_ever[row, size].round(2),
        why=_why_sent(week, row, size).mask(week.overridden[row, size], OVERRIDE),
    )


def transfer_lines(week: RangeWeek) -> pd.DataFrame:
    """`gain` is in money, after the cost of the transfer."""
    moves = week.moves
    source, receiver, size = moves.source, moves.receiver, moves.size
    names = names_of(week, receiver).rename(columns={"store": "to_store"})
    names.insert(0, "from_store", names_of(week, source)["store"])
    return _named(week, names, size, moves.units).assign(
        from_on_hand=week.on_hand[source, size],
        from_sold_lately=sold_lately(week, source, size),
        to_on_hand=week.on_hand[receiver, size],
        to_sold_lately=sold_lately(week, receiver, size),
        gain=moves.gain.round(2),
        why=_why_moved(week).mask(np.isnan(moves.gain), OVERRIDE),
    )


def names_of(week: RangeWeek, rows: Ints) -> pd.DataFrame:
    """The store and style of these rows."""
    runs, problem = week.demand.runs, week.problem
    store, style = pd.Index(problem.stores), pd.Index(problem.market.styles)
    return pd.DataFrame({"store": store[runs.store[rows]], "style": style[runs.style[rows]]})


def _named(week: RangeWeek, names: pd.DataFrame, size: Ints, units: Ints) -> pd.DataFrame:
    market = week.problem.market
    return with_skus(names.assign(size=pd.Index(market.sizes)[size], units=units), market).assign(
        range=market.name
    )


def sold_lately(week: RangeWeek, row: Ints, size: Ints | None = None) -> pd.Series:
    """In one size or in all. Empty for a model with no forecast."""
    if (sold := week.sold_lately) is None:
        return pd.Series([None] * len(row), dtype="Int64")
    return pd.Series(sold[row].sum(axis=1) if size is None else sold[row, size], dtype="Int64")


def _why_sent(week: RangeWeek, row: Ints, size: Ints) -> pd.Series:
    runs, probability = week.demand.runs, week.shortage_probability[row, size]
    empty = runs.stock[row, size] == 0
    when = " before the next shipment" if week.problem.terms.later_shipments else " in the weeks left"
    what = pd.Series(np.where(empty, " chance of a shopper", " chance of running short"), dtype="str")
    return _state(week, row, size) + "; " + _percent(probability) + what + when


def _why_moved(week: RangeWeek) -> pd.Series:
    """The probabilities are those of the last unit to arrive, and of the first to leave."""
    moves = week.moves
    there = _percent(week.sales_after.sells_out_ever[moves.receiver, moves.size])
    here = _percent(week.sales_before.sells_out_ever[moves.source, moves.size])
    source = ("against " + here + " where it is").where(
        week.has_demand[moves.source], "and the source no longer sells it"
    )
    return _state(week, moves.receiver, moves.size) + "; " + there + " chance to sell there, " + source


def _state(week: RangeWeek, row: Ints, size: Ints) -> pd.Series:
    """What the line does for the receiving store's run."""
    stock, wanted = week.demand.runs.stock[row], week.demand.weekly[row] > 0
    empty = stock[np.arange(len(row)), size] == 0
    states = {
        "Opens the style here as a run": week.opening[row],
        "No size is in stock": ~stock.any(axis=1),
        "Makes the run whole": empty & ~(wanted & (week.stock[row] == 0)).any(axis=1),
        "Fills a hole": empty,
    }
    return pd.Series(np.select(list(states.values()), list(states), "Adds depth"), dtype="str")


def _percent(probabilities: Floats) -> pd.Series:
    texts = np.array(["under 1%", *(f"{n}%" for n in range(1, 100)), "over 99%"], object)
    return pd.Series(texts[np.rint(100 * np.clip(probabilities, 0, 1)).astype(int)], dtype="str")
