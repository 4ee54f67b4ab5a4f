"""What is known of the weeks ahead. `stylesize.forecasting` works it out and turns it into a market."""

from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Bools, Floats, Ints, added_later, frozen

NEW_STYLE_VARIANCE = 1.0  # launches sell with a standard deviation about as large as their mean


@dataclass(frozen=True, eq=False)
class Spread:
    """The forecast-error variance over a horizon, before the chance of who walks in.

    A style's demand in a store is its forecast times three independent gamma factors with mean 1. These
    are their variances: `common` to the whole range, a `style`'s own in all stores alike, and `local` to
    each store and style. The last two are arrays by style.
    """

    common: float
    style: Floats
    local: Floats

    def __post_init__(self) -> None:
        vars(self).update(
            common=float(self.common), style=frozen(self.style, float), local=frozen(self.local, float)
        )

    @property
    def in_one_store(self) -> Floats:
        """By style, the variance of the three factors' product."""
        return (1 + self.common) * (1 + self.style) * (1 + self.local) - 1

    @property
    def in_the_chain(self) -> Floats:
        """By style, the variance that no number of stores averages out."""
        return (1 + self.common) * (1 + self.style) - 1

    def of_styles(self, rows: Ints) -> "Spread":
        """For the styles at these positions."""
        return replace(self, style=self.style[rows], local=self.local[rows])


@dataclass(frozen=True, eq=False)
class RecentSales:
    """The evidence beside an order. `sold` is stores by styles by sizes, over the history's last `weeks`.

    By style: `last_sale` names a period, or is empty if it never sold, and `weeks_on_sale` counts from its
    first period. `on_hand` is like `sold`: the latest stock count, where the files have one. `sale_weeks`
    of the `weeks` were far above ordinary ones, through markdowns or a peak. `sold_out_rate` is by style: the
    units a week that it sold until it sold out, and 0 unless it has.
    """

    weeks: float
    sold: Ints
    last_sale: tuple[str, ...]
    weeks_on_sale: Floats
    on_hand: Ints | None = None
    sale_weeks: float = 0.0
    sold_out_rate: Floats | None = added_later()


@dataclass(frozen=True, eq=False)
class Markdowns:
    """What the prices paid say of the weeks ahead. The arrays are by style.

    `regular` is the share off its `full_price` in an ordinary week, which the forecast is for. A markdown
    that is `running` takes a further share off and multiplies demand by `running_lift`. It lasts another week
    with probability `persistence`. A style that is `clearing` is not reordered. `response` is the rise in
    log demand per unit of markdown, and a typical figure unless it `is_measured`.
    """

    full_price: Floats
    regular: Floats
    running: Floats
    running_lift: Floats
    clearing: Bools
    persistence: float
    response: float
    is_measured: bool


@dataclass(frozen=True, eq=False)
class RangeForecast:
    """One size range as it stood when its history ended. It has its own labels: match them by name.

    `rate` is stores by styles: units in the week from `first_day` with every size in stock, and 0 where the
    store does not carry the style. A `stopped` style and a `closed` store keep the rate that they would have
    if revived. By store, `visitors` are that week's, and `store_weight` is like for like.

    Later weeks are that week times the range's `path`, a year long, and a style loses the share `decay` each
    week. `posterior_variance` is that of each style's rate today, and `process_variance` what eight weeks
    add. `gaps` name the periods that were left out for having no sale.
    """

    stores: tuple[str, ...]
    styles: tuple[str, ...]
    sizes: tuple[str, ...]
    first_day: str | None
    rate: Floats
    stopped: Bools
    closed: Bools
    store_weight: Floats
    visitors: Floats
    path: Floats
    decay: Floats
    posterior_variance: Floats
    process_variance: Spread
    weeks_seen: float
    knows_stock: bool
    recent: RecentSales
    markdowns: Markdowns | None = added_later()
    gaps: tuple[str, ...] | None = added_later()

    def __post_init__(self) -> None:
        # Files keep rates in single precision, and a saved forecast must plan as this one does.
        vars(self)["rate"] = frozen(np.asarray(self.rate, np.float32), float)

    @property
    def carried(self) -> Bools:
        """Stores by styles: where the store has the style."""
        return self.rate > 0

    @property
    def live(self) -> Bools:
        """Stores by styles: where demand is expected unless the planner says otherwise."""
        return self.carried & ~self.stopped & ~self.closed[:, None]


def aligned(values: np.ndarray, *axes: tuple[tuple[str, ...], tuple[str, ...]]) -> np.ndarray:
    """Reorder leading axes, each given as (its labels, the labels wanted). An unknown label gets 0."""
    for axis, (labels, wanted) in enumerate(axes):
        if labels != wanted:
            position = {label: i for i, label in enumerate(labels)}
            padded = np.concatenate([values, np.zeros_like(values.take([0], axis))], axis)
            values = padded.take([position.get(label, len(labels)) for label in wanted], axis)
    return values
