"""What it costs that cartons cannot hold all of a supply, by a small linear program for each style.

Prices hide this: at the price of an average unit, a pack looks as good for its thousandth carton as for its
first, though one of its sizes ran out long before. A unit that no carton can hold is either shipped loose or
stays back, so it loses the handling cost or its price, whichever is less.
"""

import math
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.search.placement import Appraisal
from stylesize.planning.search.highs import new_highs

_MOST_STYLES = 60


@dataclass(frozen=True, eq=False)
class Stranding:
    """By style and size: the `supply`, and the `loss` on each of its units that is in no carton."""

    supply: Ints
    loss: Floats

    @staticmethod
    def of(loose: Appraisal, handling: float) -> "Stranding":
        """At a loose allocation's prices. Of many styles, an even sample stands for all."""
        network, available = loose.network, loose.network.problem.available
        may_ship, sizes = network.limits[0].highest > 0, len(network.problem.market.sizes)
        supply = np.where(may_ship, 0 if available is None else available, 0)
        loss = np.zeros(may_ship.shape)
        for part, resources, prices in loose.priced_blocks:
            loss[network.style[part]] = np.clip(prices[resources.ids[:, :sizes]], 0, handling)
        at_stake = (supply * loss).sum(axis=1)
        styles = np.argsort(-at_stake, kind="stable")[: np.count_nonzero(at_stake)]
        every = max(1, math.ceil(len(styles) / _MOST_STYLES))
        sample = styles[every // 2 :: every]
        return Stranding(supply[sample], loss[sample] * at_stake.sum() / (at_stake[sample].sum() or 1))

    def costs(self, designs: Ints) -> Floats:
        """The `cost` of each of several sets of types."""
        return np.array([self.cost(types) for types in designs])

    def cost(self, types: Ints) -> float:
        """The least loss with cartons of these types, which are types by sizes."""
        at_stake = float((self.supply * self.loss).sum())
        if not (at_stake and len(types)):
            return at_stake
        (styles, sizes), count = self.supply.shape, len(self.supply) * len(types)
        whole_cartons = np.where(types > 0, self.supply[:, None] // np.maximum(types, 1), np.inf).min(axis=2)
        cells = np.arange(styles * sizes, dtype=np.int32).reshape(styles, sizes)
        highs, none = new_highs(), np.empty(0, dtype=np.int32)
        highs.setOptionValue("presolve", "off")
        supply = self.supply.ravel().astype(float)
        highs.addRows(cells.size, np.zeros(cells.size), supply, 0, none, none, np.empty(0))
        highs.addCols(
            count,
            -(self.loss @ types.T).ravel() / self.loss.max(),
            np.zeros(count),
            whole_cartons.ravel(),
            count * sizes,
            np.arange(count, dtype=np.int32) * sizes,
            cells.repeat(len(types), axis=0).ravel(),
            np.tile(types, (styles, 1)).ravel().astype(float),
        )
        highs.run()
        return at_stake + highs.getObjectiveValue() * float(self.loss.max())
