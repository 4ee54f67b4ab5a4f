"""What a planner sets for the week's shipments and transfers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from stylesize.chain.replenishing import Overrides, ShippingTerms, TransferTerms
from stylesize.planning import Rules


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
