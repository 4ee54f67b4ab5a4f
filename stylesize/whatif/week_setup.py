"""What a planner sets on the Replenish page, and the problems that it makes of an estimate."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from stylesize.chain import stock_on_hand
from stylesize.chain.replenishing import Overrides, ShippingTerms, TransferTerms, WeekProblem
from stylesize.forecasting.adjustments import NO_ADJUSTMENTS, Adjustments
from stylesize.history import History
from stylesize.messages import Note, listing
from stylesize.model import Model
from stylesize.planning import Rules
from stylesize.whatif.pricing import Pricing
from stylesize.whatif.stock_files import IN_TRANSIT, ON_HAND, WAREHOUSE, StockFile


@dataclass(frozen=True)
class WeekSettings:
    """With no `transfer_cost`, nothing is moved. `rules` are by size range.

    The `overrides` were made in the week `as_of`.
    """

    terms: ShippingTerms = field(default_factory=lambda: ShippingTerms(12.0))
    transfer_cost: float | None = None
    least_route_gain: float = 0.0
    route_limit: int | None = None
    regions: Mapping[str, str] = field(default_factory=dict)
    rules: Mapping[str, Rules] = field(default_factory=dict)
    overrides: Overrides = field(default_factory=Overrides)
    as_of: str = ""

    def transfer_terms(self) -> TransferTerms | None:
        if self.transfer_cost is None:
            return None
        return TransferTerms(
            self.transfer_cost,
            least_route_gain=self.least_route_gain,
            route_limit=self.route_limit,
            regions=self.regions,
        )


def week_problems(
    model: Model,
    history: History,
    pricing: Pricing,
    settings: WeekSettings,
    files: Mapping[str, StockFile],
    adjustments: Mapping[str, Adjustments],
) -> tuple[list[WeekProblem], list[Note]]:
    """One for each range that has prices and a stock count; and notes on what is left out."""
    problems, uncounted, unpriced = [], [], []
    for whole in map(pricing.filled_in, model.ranges):
        count = (
            files[ON_HAND].of(whole) if ON_HAND in files else stock_on_hand(history.range(whole.name), whole)
        )
        if count is None:
            uncounted.append(whole.name)
            continue
        supply = files[WAREHOUSE].of(whole) if WAREHOUSE in files else 0 * count[0]
        priced = ~np.isnan(whole.price)
        unpriced.append([(~priced).sum(), supply[~priced].sum(), count[:, ~priced].sum()])
        if not priced.any():
            continue
        market = whole.with_styles(np.flatnonzero(priced))
        if not settings.terms.leftover_value:  # cost then plays no part
            market = replace(market, cost=np.nan_to_num(market.cost))
        problems.append(
            WeekProblem(
                market,
                settings.terms,
                count[:, priced],
                supply[priced],
                in_transit=files[IN_TRANSIT].of(market) if IN_TRANSIT in files else None,
                rules=settings.rules.get(market.name, Rules()).only_for(market),
                adjustments=adjustments.get(market.name, NO_ADJUSTMENTS),
            )
        )
    return problems, _left_out(uncounted, *np.reshape(unpriced, (-1, 3)).sum(axis=0))


def _left_out(uncounted: list[str], styles: int, in_warehouse: int, in_stores: int) -> list[Note]:
    texts = [f"Size range {listing(uncounted)} has no stock count, and is not planned."] * bool(uncounted)
    texts += [
        f"Styles with no price are not planned: {styles:,} of them, with {in_warehouse:,} units in the "
        f"warehouse and {in_stores:,} in stores. A style that never sold has no price until you give it one."
    ] * bool(styles)
    return [Note("warning", text) for text in texts]
