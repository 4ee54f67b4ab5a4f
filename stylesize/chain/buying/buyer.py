"""From styles and terms to quantities, and what those should sell and earn."""

from collections.abc import Sequence
from dataclasses import replace

from stylesize.arrays import Ints
from stylesize.chain.buying.expected_sales import OrderSales, StyleSales
from stylesize.chain.buying.profit_curves import ProfitCurve, profit_curve_of
from stylesize.chain.buying.risk import StyleSeasons, seasons_of
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.supplier_minimums import chosen_points, deepened
from stylesize.chain.buying.terms import BuyTerms, StyleTerms
from stylesize.parallel.tasks import Progress


class Buyer:
    """Keeps profit curves and expected sales, most of which stay the same when one term changes.

    Its own `terms` give the weeks, the stocking and the leftover value, and its curves go as deep as their
    target sell-through. It can buy on any budget, minimums and packs, and for any higher target.
    """

    def __init__(self, terms: BuyTerms, progress: Progress | None = None) -> None:
        self._terms, self._progress = terms, progress
        self._pooled: dict[StyleToBuy, StyleSales] = {}
        self._curves: dict[tuple[StyleToBuy, StyleTerms, int], ProfitCurve] = {}
        self._sales: dict[tuple[StyleToBuy, bytes], OrderSales] = {}

    def chosen(
        self, styles: Sequence[StyleToBuy], terms: BuyTerms, stage: str = "Working out the order"
    ) -> list[tuple[ProfitCurve, int]]:
        """Each style's profit curve, and the point on it to buy at."""
        own = self._terms
        curve_terms = replace(
            terms, leftover_value=own.leftover_value, least_sell_through=own.least_sell_through
        )

        def curve_to(style: StyleToBuy, depth: int) -> ProfitCurve:
            if (key := (style, terms.for_style(style.facts), depth)) not in self._curves:
                self._curves[key] = profit_curve_of(self._style_sales(style), curve_terms, depth)
            return self._curves[key]

        curves = []
        for done, style in enumerate(styles):
            if self._progress:
                self._progress(done, len(styles), stage)
            curves.append(curve_to(style, 0))
        curves = deepened(styles, curves, terms, curve_to)
        return list(zip(curves, chosen_points(styles, curves, terms), strict=True))

    def orders(
        self, styles: Sequence[StyleToBuy], terms: BuyTerms, stage: str = "Working out the order"
    ) -> list[Ints]:
        """Each style's units by size."""
        return [curve.order(point) for curve, point in self.chosen(styles, terms, stage)]

    def sales(self, style: StyleToBuy, order: Ints) -> OrderSales:
        """What this order adds to the sales of the style's stock."""
        if not order.any():
            return OrderSales.of_nothing()
        if (key := (style, order.tobytes())) not in self._sales:
            self._sales[key] = self._style_sales(style).of_order(order)
        return self._sales[key]

    def profit(self, styles: Sequence[StyleToBuy], orders: Sequence[Ints]) -> float:
        """The expected profit that these orders add, over the styles that have a price and a cost."""
        total = 0.0
        for style, order in zip(styles, orders, strict=True):
            if style.has_money:
                sold = self.sales(style, order).expected
                total += style.profit(sold, int(order.sum()), self._terms.leftover_value)
        return total

    def seasons(self, styles: Sequence[StyleToBuy], orders: Sequence[Ints], seed: int) -> list[StyleSeasons]:
        """Simulated seasons under these orders, for their prediction intervals."""
        return seasons_of(styles, list(map(self.sales, styles, orders)), seed)

    def _style_sales(self, style: StyleToBuy) -> StyleSales:
        if self._terms.stocking != "pooled":  # store by store, a chain's would fill the memory
            return StyleSales(style, self._terms)
        if style not in self._pooled:
            self._pooled[style] = StyleSales(style, self._terms)
        return self._pooled[style]
