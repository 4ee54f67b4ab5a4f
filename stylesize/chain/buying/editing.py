"""A buy with some units typed over. No other style moves, and only the edited ones are valued again."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.chain.buying import evidence
from stylesize.chain.buying.buyer import Buyer
from stylesize.chain.buying.choosing_styles import styles_to_buy
from stylesize.chain.buying.evidence import BoughtStyle
from stylesize.chain.buying.expected_sales import StyleSales
from stylesize.chain.buying.profit_curves import profit_curve_of
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.results import Buy, BuyTotals
from stylesize.chain.buying.risk import StyleSeasons, total_interval
from stylesize.chain.buying.shipments import first_shipment
from stylesize.chain.buying.styles import FREE, StyleToBuy
from stylesize.chain.buying.supplier_minimums import suppliers_with_minimums
from stylesize.chain.buying.term_costs import OWN_UNITS
from stylesize.chain.buying.terms import BuyTerms, CellUnits
from stylesize.messages import InputError, Note, listing

OFF_TERMS = "With your edits,"
_HALF_A_CENT = 0.005
Edits = Mapping[str, int | Mapping[str, int]]
"""By style: its total, which we split by size, or the units of some of its sizes."""


class BuyEditor:
    """For one buy and all that edits make of it. It keeps each style's seasons, which give the intervals."""

    def __init__(self, ranges: Sequence[RangeToBuy], buy: Buy) -> None:
        self._ranges, self._terms = ranges, buy.terms
        self._styles = {style.name: style for style in styles_to_buy(ranges, buy.terms, [])}
        orders = self._orders_in(buy.lines)
        shown = [name for name in self._styles if name in orders]
        styles = [self._styles[name] for name in shown]
        seasons = Buyer(buy.terms).seasons(styles, [orders[name] for name in shown], seed=0)
        self._seasons = {name: (orders[name], played) for name, played in zip(shown, seasons, strict=True)}

    def edited(self, buy: Buy, edits: Edits) -> Buy:
        """Its terms hold the edits as overrides. Rows keep their places, and new styles come first."""
        before = self._orders_in(buy.lines)
        bought = [self._with_units(name, units, before.get(name), buy) for name, units in edits.items()]
        orders = before | {each.style.name: each.order for each in bought}
        styles = _with_styles(buy.styles, evidence.style_table(bought, buy.first_day), edits)
        terms = _with_overrides(buy.terms, [each.style for each in bought])
        touched = {each.style.range.name for each in bought} & set(buy.by_range)
        by_range = {
            name: self._totals(buy.by_range[name], styles[styles["range"] == name], orders)
            for name in touched
        }
        return replace(
            buy,
            terms=terms,
            before_edits=buy.before_edits or buy.totals,
            totals=self._totals(buy.totals, styles, orders),
            by_range=buy.by_range | by_range,
            lines=_with_styles(buy.lines, evidence.line_table(bought, buy.currency, buy.first_day), edits),
            styles=styles,
            shipments=_with_styles(buy.shipments, evidence.shipment_table(bought), edits),
            packs=_with_styles(buy.packs, evidence.pack_table(bought), edits),
            term_costs=tuple(each for each in buy.term_costs if each.term != OWN_UNITS),
            profit_without_fetching=self._profit_without_fetching(buy, bought, before),
            notes=(
                *(Note("warning", f"{OFF_TERMS} {text}.") for text in self._broken_terms(orders, terms)),
                *(note for note in buy.notes if not note.text.startswith(OFF_TERMS)),
            ),
        )

    def _orders_in(self, lines: pd.DataFrame) -> dict[str, Ints]:
        """A style's lines are the sizes that it is made in, in order."""
        units = lines["units"].to_numpy()
        places = lines.groupby("style", sort=False).indices
        return {str(name): self._styles[str(name)].by_size(tuple(units[at])) for name, at in places.items()}

    def _style(self, name: str) -> StyleToBuy:
        """One that is not selling is considered only once units are set for it."""
        if name not in self._styles:
            asked = replace(self._terms, overrides=(*self._terms.overrides, CellUnits("", name, "", 0)))
            found = [style for style in styles_to_buy(self._ranges, asked, []) if style.name == name]
            if not found:
                raise InputError(f"'{name}' is not on the buy list, or has no price or cost. Add it there.")
            self._styles[name] = found[0]
        return self._styles[name]

    def _with_units(
        self, name: str, units: int | Mapping[str, int], order: Ints | None, buy: Buy
    ) -> BoughtStyle:
        style = self._style(name)
        if style.quantity is not None:
            raise InputError(f"'{name}' has its units on the buy list. Change them there, or empty them.")
        if not isinstance(units, Mapping):
            order = fixed = _settled(replace(style.with_no_size_fixed(), quantity=units), buy.terms)
        elif buy.terms.for_style(style.facts).ratio:
            order = fixed = _settled(replace(style, fixed=_by_size(style, units)), buy.terms)
        else:
            earlier = {cell.size: cell.units for cell in buy.terms.overrides if cell.style == name}
            fixed = _by_size(style, {**earlier, **units})
            order = np.where(fixed != FREE, fixed, 0 if order is None else order)
        style = replace(style, fixed=np.where(style.made, fixed, FREE))
        shipment = first_shipment(style, order, buy.terms)
        return BoughtStyle(style, order, shipment, self._seasons_of(name, order), buy.terms, np.nan, 0)

    def _seasons_of(self, name: str, order: Ints) -> StyleSeasons:
        """A new order meets the same demand, so that the forecast's interval stays as it was."""
        known_order, known = self._seasons.get(name, (None, None))
        if known and known_order is not None and np.array_equal(known_order, order):
            return known
        own_seed = 1 + list(self._styles).index(name)
        (seasons,) = Buyer(self._terms).seasons([self._styles[name]], [order], own_seed)
        if known:
            seasons = replace(known, sold=seasons.sold)
        self._seasons[name] = (order, seasons)
        return seasons

    def _totals(self, totals: BuyTotals, styles: pd.DataFrame, orders: Mapping[str, Ints]) -> BuyTotals:
        sold = {name: self._seasons_of(name, orders[name]).sold for name in styles["style"]}
        profits = (
            self._styles[name].profit(sold[name], int(orders[name].sum()), self._terms.leftover_value)
            for name in sold
            if self._styles[name].has_money
        )
        return replace(
            totals,
            units=int(styles["units"].sum()),
            cost=float(sum(self._styles[name].known_cost * orders[name].sum() for name in sold)),
            styles=int((styles["units"] > 0).sum()),
            first_shipment=int(styles["first_shipment"].sum()),
            added_profit=total_interval(profits),
            units_sold=total_interval(sold.values()),
        )

    def _profit_without_fetching(
        self, buy: Buy, bought: Sequence[BoughtStyle], before: Mapping[str, Ints]
    ) -> float | None:
        if buy.profit_without_fetching is None:
            return None
        refilled_only = Buyer(replace(buy.terms, stocking="refilled"))
        styles = [each.style for each in bought]
        old_orders = [before.get(each.style.name, np.zeros_like(each.order)) for each in bought]
        new_orders = [each.order for each in bought]
        change = refilled_only.profit(styles, new_orders) - refilled_only.profit(styles, old_orders)
        return buy.profit_without_fetching + change

    def _broken_terms(self, orders: Mapping[str, Ints], terms: BuyTerms) -> Iterator[str]:
        totals = {name: int(order.sum()) for name, order in orders.items()}
        edited = dict.fromkeys(cell.style for cell in terms.overrides if totals.get(cell.style))
        own = {name: terms.for_style(self._styles[name].facts) for name in edited}
        if short := [name for name in edited if totals[name] < own[name].minimum]:
            yield f"{listing(short, 3)} is below its minimum order"
        if broken := [name for name in edited if totals[name] % own[name].step]:
            yield f"{listing(broken, 3)} is not in whole cases"
        styles = [self._styles[name] for name in totals]
        for supplier in suppliers_with_minimums(styles, terms):
            ordered = sum(weight * totals[styles[n].name] for n, weight in supplier.styles.items())
            if supplier.is_short(ordered):
                yield f"the order from {supplier.name} is below its minimum"
        cost = sum(style.known_cost * totals[style.name] for style in styles)
        if terms.budget is not None and cost > terms.budget + _HALF_A_CENT:
            yield f"the order is {cost - terms.budget:,.0f} over its budget"


def _settled(style: StyleToBuy, terms: BuyTerms) -> Ints:
    """The one order that a given quantity leaves, or a given size in a fixed ratio."""
    return profit_curve_of(StyleSales(style, terms), terms).order(0)


def _by_size(style: StyleToBuy, units: Mapping[str, int]) -> Ints:
    sizes = style.range.market.sizes
    typed = np.array([units.get(size, FREE) for size in sizes])
    if (unmade := np.flatnonzero((typed > 0) & ~style.made)).size:
        raise InputError(f"'{style.name}' does not come in size '{sizes[unmade[0]]}'. Leave that empty.")
    return typed


def _with_overrides(terms: BuyTerms, styles: Sequence[StyleToBuy]) -> BuyTerms:
    names = {style.name for style in styles}
    cells = [
        CellUnits(style.range.name, style.name, size, int(units))
        for style in styles
        for size, units in zip(style.range.market.sizes, style.fixed, strict=True)
        if units != FREE
    ]
    return replace(terms, overrides=(*(cell for cell in terms.overrides if cell.style not in names), *cells))


def _with_styles(table: pd.DataFrame, rows: pd.DataFrame, styles: Iterable[str]) -> pd.DataFrame:
    """The `rows` take the place of the old ones of these `styles`."""
    kept = table[~table["style"].isin(list(styles))]
    joined = pd.concat([part for part in (kept, rows) if len(part)] or [kept], ignore_index=True)
    place = pd.Index(table["style"].unique()).get_indexer(joined["style"])
    return joined.iloc[np.argsort(place, kind="stable")].reset_index(drop=True)
