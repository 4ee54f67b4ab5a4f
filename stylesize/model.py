"""The demand model of each size range: who shops, what they like, and what it sells for."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from stylesize.arrays import Bools, Floats, Ints, added_later, content_digest, frozen
from stylesize.catalogue import Skus
from stylesize.inventory import Inventory
from stylesize.inventory.owned import count_lines
from stylesize.messages import InputError, Note, listing
from stylesize.product_facts import Products
from stylesize.range_forecast import RangeForecast, Spread
from stylesize.range_names import range_named
from stylesize.tolerances import TINY

AVERAGE_WEEK = Note(
    "warning",
    "This plans the history's average week, in which stopped styles and closed stores still sell, so it can "
    "be far too large. Pass the market through weeks_ahead first, or call buy.",
)
_STYLE_ARRAYS = ("attraction", "price", "cost", "made", "size_shift")
_SHARE_TOLERANCE = 0.02  # hand-written shares are rounded
_TYPE_SHARE_TOLERANCE = 1e-6
_AVERAGE_BETA_TOLERANCE = 1e-3


def alpha_from_beta(beta: float) -> float:
    """The utility lost in the next size: β = exp(-α)."""
    return math.inf if beta == 0 else abs(math.log(beta))


@dataclass(frozen=True)
class ShopperType:
    """One group of the general model (5). `share` is of every size's shoppers, or one value per size."""

    share: float | tuple[float, ...]
    direction: Literal["up", "down"]
    beta: float


@dataclass(frozen=True)
class Store:
    """One store. `selling_rate` is exp(v_m); no `size_shares` means the chain's curve.

    `taste` is the store-by-style effect. It multiplies each style's attraction here, and is 0 where the store
    does not carry the style. None is all 1.
    """

    name: str
    weekly_visitors: float
    size_shares: tuple[float, ...] | None = None
    selling_rate: float = 1.0
    _: KW_ONLY
    taste: Floats | None = added_later(compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.size_shares is not None:
            vars(self)["size_shares"] = tuple(np.ravel(self.size_shares).astype(float).tolist())
        if self.taste is not None:
            vars(self)["taste"] = frozen(self.taste, float)

    @property
    def appeal(self) -> Floats | float:
        """What multiplies the styles' attraction in this store."""
        return self.selling_rate if self.taste is None else self.selling_rate * self.taste


@dataclass(frozen=True)
class Period:
    """One period of the season. `traffic` is relative to an average week; `selling_rate` is exp(v_t)."""

    name: str
    weeks: float = 1.0
    traffic: float = 1.0
    selling_rate: float = 1.0


def _unset() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Market:
    """One size range in an average store and week.

    Arrays run over styles, sizes, or both. An unknown price or cost is NaN. `made` says which sizes a
    style comes in. `size_shift` is +1 for a style that runs small (shoppers need the next label up) and
    -1 for one that runs large. Consecutive sizes are neighbours only within one of the `lanes`,
    which number the values of a second size dimension, such as width.

    With no `shopper_types` this is the average model (6). `size_effects` gives each style a size curve of its
    own: by style and the shopper's size, it multiplies the style's attraction. None is all 1.

    A fitted market has a `forecast`, which no planner reads. `weeks_ahead` turns it into a market of the
    coming weeks, which has the variances of forecast error instead (`spread`), and each store's `taste`.
    """

    name: str
    sizes: tuple[str, ...]
    size_shares: Floats
    beta: float
    weekly_visitors: float
    styles: tuple[str, ...]
    attraction: Floats
    price: Floats
    cost: Floats
    _: KW_ONLY
    made: Bools = field(default_factory=_unset)
    size_shift: Ints = field(default_factory=_unset)
    lanes: tuple[int, ...] = ()
    shopper_types: tuple[ShopperType, ...] = ()
    stores: tuple[Store, ...] = ()
    season: tuple[Period, ...] = ()
    notes: tuple[Note, ...] = ()
    skus: Skus | None = added_later(repr=False)
    currency: str | None = added_later()
    forecast: RangeForecast | None = added_later(repr=False)
    spread: Spread | None = added_later(repr=False)
    size_effects: Floats | None = added_later(repr=False)

    def __post_init__(self) -> None:
        for name, value in self._coerced().items():
            object.__setattr__(self, name, value)
        self._check_labels()
        self._check_numbers()
        self._check_shopper_types()
        self._check_stores_and_season()
        object.__setattr__(self, "size_shares", frozen(self._curve(self.size_shares, "size_shares"), float))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.styles), len(self.sizes)

    @property
    def effects_by_size(self) -> Floats:
        """`size_effects`, also where the market has none."""
        return np.ones(self.shape) if self.size_effects is None else self.size_effects

    @property
    def store_names(self) -> tuple[str, ...]:
        return tuple(store.name for store in self.stores)

    @cached_property
    def digest(self) -> str:
        return content_digest(self)

    def with_beta(self, beta: float) -> "Market":
        """The same market at another average β. Shopper types keep their order of tolerance."""
        self._require(0 <= beta <= 1, f"beta is {beta}; give a number from 0 to 1")
        if beta == self.beta:
            return self
        types = tuple(replace(t, beta=_moved(t.beta, self.beta, beta)) for t in self.shopper_types)
        return replace(self, beta=beta, shopper_types=types)

    def with_shopper_types(self, types: Sequence[ShopperType]) -> "Market":
        """The general model (5) with these types; `beta` becomes their average."""
        return replace(self, shopper_types=tuple(types), beta=average_beta(types))

    def with_traffic(self, factor: float) -> "Market":
        """So many times the visitors, in every store."""
        stores = tuple(
            replace(store, weekly_visitors=store.weekly_visitors * factor) for store in self.stores
        )
        return replace(self, weekly_visitors=self.weekly_visitors * factor, stores=stores)

    def at_store(self, store: Store) -> "Market":
        """The market as one store sees it: its traffic, selling rate, taste and size curve."""
        return replace(
            self,
            notes=(*self.notes, AVERAGE_WEEK) if self.forecast else self.notes,
            weekly_visitors=store.weekly_visitors,
            attraction=self.attraction * store.appeal,
            size_shares=self.size_shares if store.size_shares is None else np.array(store.size_shares),
            stores=(),
            forecast=None,
        )

    def with_styles(self, rows: Ints, names: Sequence[str] | None = None) -> "Market":
        """Only these rows of the styles. A row taken twice needs new `names`."""
        arrays = {name: getattr(self, name)[rows] for name in _STYLE_ARRAYS}
        return replace(
            self,
            styles=tuple(names or (self.styles[j] for j in rows)),
            stores=tuple(
                store if store.taste is None else replace(store, taste=store.taste[rows])
                for store in self.stores
            ),
            spread=self.spread and self.spread.of_styles(rows),
            size_effects=None if self.size_effects is None else self.size_effects[rows],
            **arrays,
        )

    @property
    def ignores_its_forecast(self) -> bool:
        """Whether a plan for it would be for the history's average week, though a forecast was at hand."""
        return self.forecast is not None or AVERAGE_WEEK in self.notes

    def noting(self, *notes: Note) -> "Market":
        """The same market with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def store(self, name: str) -> Store:
        """The store of this name, or an InputError that lists them."""
        for store in self.stores:
            if store.name == name:
                return store
        known = listing(store.name for store in self.stores) or "none"
        raise InputError(f"Size range '{self.name}' has no store '{name}'. Its stores: {known}.")

    def require_money(self) -> None:
        """Raise unless every style has the price and cost that a plan needs."""
        for what, values, fix in (
            ("price", self.price, "Enter the prices, or give a price list (--prices)"),
            ("cost", self.cost, "Enter the costs, or give a markup (--markup) to stand in for them"),
        ):
            missing = [self.styles[j] for j in np.flatnonzero(np.isnan(values))]
            self._require(not missing, f"there is no {what} for {listing(missing)}. {fix}")

    def _coerced(self) -> dict[str, object]:
        made, shift = np.asarray(self.made), np.asarray(self.size_shift)
        return {
            **{name: tuple(getattr(self, name)) for name in ("sizes", "styles", "shopper_types", "stores")},
            **{name: frozen(getattr(self, name), float) for name in ("attraction", "price", "cost")},
            "beta": float(self.beta),
            "weekly_visitors": float(self.weekly_visitors),
            "made": frozen(made if made.size else np.ones(self.shape), bool),
            "size_shift": frozen(shift if shift.size else np.zeros(len(self.styles)), np.int64),
            "size_effects": None if self.size_effects is None else frozen(self.size_effects, float),
            "lanes": tuple(self.lanes) or (0,) * len(self.sizes),
        }

    def _require(self, holds: object, problem: str) -> None:
        if not holds:
            raise InputError(f"Size range '{self.name}': {problem}.")

    def _check_labels(self) -> None:
        self._require(self.sizes and self.styles, "it needs at least one size and one style")
        stores = [store.name for store in self.stores]
        for what, labels in (("size", self.sizes), ("style", self.styles), ("store", stores)):
            twice = [label for label, count in Counter(labels).items() if count > 1]
            self._require(not twice, f"{what} {listing(twice)} is listed twice; keep one")
        self._require(len(self.lanes) == len(self.sizes), "lanes needs one value per size")
        self._require(self.made.shape == self.shape, "made needs one value per style and size")

    def _check_numbers(self) -> None:
        self._require(0 <= self.beta <= 1, f"beta is {self.beta}; give a number from 0 to 1")
        self._require(0 < self.weekly_visitors < math.inf, "weekly_visitors must be a number above 0")
        for what in ("attraction", "price", "cost", "size_shift"):
            self._require(getattr(self, what).shape == (len(self.styles),), f"give one {what} per style")
        for what in ("attraction", "price", "cost"):
            values = getattr(self, what)
            bad = (values < 0) | np.isinf(values) | (np.isnan(values) & (what == "attraction"))
            names = listing(self.styles[j] for j in np.flatnonzero(bad))
            self._require(not bad.any(), f"the {what} of {names} must be a number of 0 or more")
        if (effects := self.size_effects) is not None:
            self._require(effects.shape == self.shape, "size_effects needs one value per style and size")
            self._require(((effects >= 0) & (effects < math.inf)).all(), "size effects must be 0 or more")

    def _check_shopper_types(self) -> None:
        if not self.shopper_types:
            return
        for shopper in self.shopper_types:
            share = np.asarray(shopper.share)
            self._require(shopper.direction in ("up", "down"), "a shopper type's direction is 'up' or 'down'")
            self._require(0 <= shopper.beta <= 1, "a shopper type's beta must be from 0 to 1")
            self._require(
                share.shape in ((), (len(self.sizes),)) and (share >= 0).all(),
                "a shopper type's share is one number of 0 or more, or one per size",
            )
        total = sum(np.asarray(shopper.share) for shopper in self.shopper_types)
        self._require(
            np.allclose(total, 1, atol=_TYPE_SHARE_TOLERANCE), "the shopper types' shares must add up to 1"
        )
        average = average_beta(self.shopper_types)
        self._require(
            abs(average - self.beta) < _AVERAGE_BETA_TOLERANCE,
            f"beta is {self.beta:g} but the shopper types average {average:.4f}; make them agree",
        )

    def _check_stores_and_season(self) -> None:
        for store in self.stores:
            place = f"store '{store.name}'"
            self._require(
                0 < store.weekly_visitors < math.inf and 0 <= store.selling_rate < math.inf,
                f"{place} needs weekly_visitors above 0 and a selling_rate of 0 or more",
            )
            self._require(
                store.taste is None or store.taste.shape == (len(self.styles),),
                f"{place} needs one taste per style",
            )
            if store.size_shares is not None:
                self._curve(np.array(store.size_shares), f"size_shares of {place}")
        for period in self.season:
            self._require(
                0 < period.weeks < math.inf
                and all(0 <= value < math.inf for value in (period.traffic, period.selling_rate)),
                f"period '{period.name}' needs weeks above 0, and traffic and selling_rate of 0 or more",
            )

    def _curve(self, shares: Floats, what: str) -> Floats:
        shares = np.asarray(shares, dtype=float)
        count = len(self.sizes)
        self._require(shares.shape == (count,), f"{what} has {shares.size} values for {count} sizes")
        self._require((shares >= 0).all(), f"{what} must be numbers of 0 or more")
        total = shares.sum()
        self._require(
            abs(total - 1) <= _SHARE_TOLERANCE, f"{what} add up to {total:g}; make them add up to 1"
        )
        # Rescaling a curve that is already whole would change its last digits, and so its digest.
        return shares if abs(total - 1) < TINY else shares / total


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What a model file holds: the markets of all size ranges, and the stock that came with their history."""

    ranges: tuple[Market, ...]
    inventory: Inventory | None = None
    products: Products = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = [market.name for market in self.ranges]
        if not names or len(set(names)) < len(names):
            raise InputError("A model needs at least one size range, and each range its own name.")

    def __repr__(self) -> str:
        styles = sum(len(market.styles) for market in self.ranges)
        return f"<Model of {styles:,} styles in {listing(market.name for market in self.ranges)}>"

    @property
    def first_day(self) -> str | None:
        """The day after its history, as an ISO date, if it has a forecast and that had dates."""
        days = (market.forecast.first_day for market in self.ranges if market.forecast)
        return max(filter(None, days), default=None)

    @cached_property
    def owned(self) -> Inventory:
        """Without an inventory, the stores' count that its forecasts hold."""
        if self.inventory is not None:
            return self.inventory
        counts = []
        for forecast in (market.forecast for market in self.ranges):
            if forecast and (units := forecast.recent.on_hand) is not None:
                store, style = np.nonzero(units.any(axis=2))
                labels = np.array(forecast.stores, object)[store], np.array(forecast.styles, object)[style]
                counts.append(count_lines(units[store, style], *labels, forecast.sizes))
        return Inventory.counted(counts, [name for market in self.ranges for name in market.store_names])

    def range(self, name: str) -> Market:
        """The size range of this name, or an InputError that lists them."""
        if market := range_named(name, self.ranges):
            return market
        known = listing((market.name for market in self.ranges), most=20)
        raise InputError(f"The model has no size range '{name}'. Choose one of {known}.")


def average_beta(types: Sequence[ShopperType]) -> float:
    """The β of the average model (6) that stands for these shopper types."""
    return min(1.0, float(sum(np.mean(shopper.share) * shopper.beta for shopper in types)))


def _moved(beta: float, old_average: float, new_average: float) -> float:
    """Slide toward 0 or toward 1, so that the types' average lands exactly on the new one."""
    if new_average < old_average:
        return beta * new_average / old_average
    refusing = (1 - beta) * (1 - new_average) / (1 - old_average)
    return 1 - refusing
