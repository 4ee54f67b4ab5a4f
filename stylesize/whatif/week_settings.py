"""What a planner sets for the week's shipments and transfers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from stylesize.chain.replenishing import Overrides, ShippingTerms, TransferTerms
from stylesize.planning import Rules


@dataclass(frozen=True)
class WeekSettings:
    """Moving a unit costs `transfer_cost` in money, or else the `transfer_share` of its price.

    With neither, nothing is moved. `rules` are by size range. The `overrides` were made in the week `as_of`.
    """

    terms: ShippingTerms = field(default_factory=lambda: ShippingTerms(12.0))
    transfer_cost: float | None = None
    least_route_gain: float = 0.0
    route_limit: int | None = None
    regions: Mapping[str, str] = field(default_factory=dict)
    rules: Mapping[str, Rules] = field(default_factory=dict)
    overrides: Overrides = field(default_factory=Overrides)
    as_of: str = ""
    transfer_share: float | None = None
    routes_per_store: int | None = None
    sellable_runs: bool = False

    @property
    def has_transfers(self) -> bool:
        return self.transfer_cost is not None or self.transfer_share is not None

    def transfer_terms(self) -> TransferTerms | None:
        if not self.has_transfers:
            return None
        share = self.transfer_share if self.transfer_cost is None else None
        return TransferTerms(
            self.transfer_cost or 0.0,
            cost_share=share or 0.0,
            routes_per_store=self.routes_per_store,
            sellable_runs=self.sellable_runs,
            least_route_gain=self.least_route_gain,
            route_limit=self.route_limit,
            regions=self.regions,
        )


# The page's first answer has to be one that can be sent. A quarter of a unit's cost a year is the usual
# charge for holding it. Two parcels out and two in are what a shop can handle in a week, and a move must add
# one sale in five to be worth the work.
SENDABLE = WeekSettings(
    ShippingTerms(12.0, holding_cost=0.005), transfer_share=0.2, routes_per_store=2, sellable_runs=True
)
