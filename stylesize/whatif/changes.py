"""What-ifs: changes to a market before it is planned."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stylesize.arrays import Floats
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market, Store
from stylesize.range_forecast import NEW_STYLE_VARIANCE
from stylesize.sizes import arrange, parse_sizes
from stylesize.whatif.pricing import overridden


@dataclass(frozen=True)
class NewStyle:
    """Made in the same sizes as `like`, with `appeal` times its attraction."""

    name: str
    like: str
    appeal: float
    price: float
    cost: float


@dataclass(frozen=True)
class AddedSize:
    """Goes after the size `after`, or first. `share` of all shoppers wear it."""

    name: str
    after: str | None
    share: float


@dataclass(frozen=True)
class Changes:
    """`traffic`, `price_factor` and `cost_factor` multiply. No `first_period` means average weeks."""

    traffic: float = 1.0
    first_period: str | None = None
    price_factor: float = 1.0
    cost_factor: float = 1.0
    prices: Mapping[str, float] = field(default_factory=dict)
    costs: Mapping[str, float] = field(default_factory=dict)
    size_curve: Mapping[str, float] = field(default_factory=dict)
    new_styles: tuple[NewStyle, ...] = ()
    added_sizes: tuple[AddedSize, ...] = ()
    dropped_sizes: tuple[str, ...] = ()

    def describe(self) -> tuple[str, ...]:
        """One line for each change, in full, so that two scenarios can be told apart by them."""
        curve = ", ".join(f"{size}: {share:.1%}" for size, share in self.size_curve.items())
        lines = (
            self.traffic != 1 and f"Traffic {self.traffic - 1:+.0%}",
            self.first_period and f"Season from {self.first_period}",
            self.price_factor != 1 and f"Prices {self.price_factor - 1:+.0%}",
            self.cost_factor != 1 and f"Costs {self.cost_factor - 1:+.0%}",
            *(f"Price of {style} {price:,.2f}" for style, price in self.prices.items()),
            *(f"Cost of {style} {cost:,.2f}" for style, cost in self.costs.items()),
            curve and f"Own size curve ({curve})",
            *(
                f"New style {new.name} ({new.appeal:.0%} of {new.like}, "
                f"at {new.price:,.2f}, costing {new.cost:,.2f})"
                for new in self.new_styles
            ),
            *(f"Size {size.name} added for {size.share:.1%} of shoppers" for size in self.added_sizes),
            *(f"Size {size} dropped" for size in self.dropped_sizes),
        )
        return tuple(line for line in lines if line)

    def applied_to(self, market: Market, weeks: float) -> Market:
        """Each step leaves a market that it does not change as it is: a buy applies them to hundreds."""
        market = self._with_own_curve(market)
        for size in self.added_sizes:
            market = _with_size(market, size)
        market = self._with_money(market)
        for style in self.new_styles:
            market = _with_style(market, style)
        if self.dropped_sizes:
            _require_known(self.dropped_sizes, market.sizes, "size")
            market = replace(market, made=market.made & ~np.isin(market.sizes, self.dropped_sizes))
        market = self._in_season(market, weeks)
        return market if self.traffic == 1 else market.with_traffic(self.traffic)

    def _with_own_curve(self, market: Market) -> Market:
        if not self.size_curve:
            return market
        _require_known(self.size_curve, market.sizes, "size")
        own = np.array([self.size_curve.get(size, 0.0) for size in market.sizes], dtype=float)
        if (own < 0).any() or not own.sum() > 0:
            raise InputError("Your size curve needs shares of 0 or more, and at least one above 0.")
        chain = market.size_shares
        # Each store keeps its difference from the chain's curve.
        return _with_curves(
            market, lambda curve: own * np.divide(curve, chain, np.ones_like(own), where=chain > 0)
        )

    def _with_money(self, market: Market) -> Market:
        if not (self.prices or self.costs) and self.price_factor == self.cost_factor == 1:
            return market
        _require_known([*self.prices, *self.costs], market.styles, "style")
        price = overridden(market.price, market, self.prices) * self.price_factor
        cost = overridden(market.cost, market, self.costs) * self.cost_factor
        if self.prices or self.price_factor != 1:
            market = market.noting(Note("assumption", "A new price changes the margin, not the demand."))
        return replace(market, price=price, cost=cost)

    def _in_season(self, market: Market, weeks: float) -> Market:
        if self.first_period is None:
            return market
        names = [period.name for period in market.season]
        _require_known([self.first_period], names, "period")
        periods = market.season[names.index(self.first_period) :]
        covered = np.diff(np.minimum(np.cumsum([period.weeks for period in periods]), weeks), prepend=0)
        beyond = weeks - covered.sum()
        visits = np.append(covered * [period.traffic for period in periods], beyond)
        if not visits.sum() > 0:
            raise InputError(f"The weeks from {self.first_period} had no visitors. Start at another week.")
        rate = np.average([*(period.selling_rate for period in periods), 1.0], weights=visits)
        if beyond > 0.01:
            market = market.noting(
                Note("assumption", f"{beyond:.3g} weeks lie past the history and count as average.")
            )
        return replace(market, attraction=market.attraction * rate).with_traffic(visits.sum() / weeks)


def fitting_place(sizes: Sequence[str], label: str) -> str | None:
    """The size that a new label goes after, or None if it goes first."""
    order, parsed = arrange([*sizes, label]), parse_sizes([*sizes, label])
    if any(parsed[size].key == parsed[label].key for size in sizes):
        raise InputError(f"'{label}' is a size that this range already has. Type another.")
    if (
        not label
        or label in order.unordered
        or [size for size in order.sizes if size != label] != list(sizes)
    ):
        raise InputError(f"We cannot tell where '{label}' fits. Choose the size it comes after.")
    at = order.sizes.index(label)
    return order.sizes[at - 1] if at else None


def _require_known(names: Iterable[str], known: Sequence[str], what: str) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            f"A what-if names the {what} {listing(unknown)}, which these data lack. Clear the what-ifs."
        )


def _with_curves(market: Market, change: Callable[[Floats], Floats], **fields: Any) -> Market:
    """Change the chain's curve and every store's alike."""

    def changed(curve: Sequence[float] | Floats) -> Floats:
        shares = change(np.asarray(curve))
        return shares / shares.sum()

    def changed_store(store: Store) -> Store:
        own = store.size_shares
        return store if own is None else replace(store, size_shares=tuple(changed(own).tolist()))

    stores = tuple(map(changed_store, market.stores))
    return replace(market, size_shares=changed(market.size_shares), stores=stores, **fields)


def _with_style(market: Market, new: NewStyle) -> Market:
    _require_known([new.like], market.styles, "style")
    if not new.name.strip() or new.name in market.styles:
        raise InputError(f"The new style needs a name of its own; '{new.name}' is blank or taken.")
    rows = np.append(np.arange(len(market.styles)), market.styles.index(new.like))
    wider, effects = market.with_styles(rows, (*market.styles, new.name)), market.size_effects
    return replace(
        wider,
        spread=wider.spread
        and replace(wider.spread, style=np.append(wider.spread.style[:-1], NEW_STYLE_VARIANCE)),
        attraction=np.append(market.attraction, market.attraction[rows[-1]] * new.appeal),
        price=np.append(market.price, new.price),
        cost=np.append(market.cost, new.cost),
        # A like style's own curve is no better guide to a launch than the range's.
        size_effects=None if effects is None else np.vstack([effects, np.ones(len(market.sizes))]),
    )


def _with_size(market: Market, new: AddedSize) -> Market:
    """Between two sizes its shoppers come out of those two. At an end of the run they are new shoppers."""
    if not new.name.strip() or new.name in market.sizes:
        raise InputError(f"The new size needs a label of its own; '{new.name}' is blank or taken.")
    _require_known([new.after] if new.after else [], market.sizes, "size")
    at = market.sizes.index(new.after) + 1 if new.after else 0
    twin = max(at - 1, 0)
    between = 0 < at < len(market.sizes) and market.lanes[at - 1] == market.lanes[at]
    beside = slice(twin, at + 1 if between else twin + 1)
    available = market.size_shares[beside].sum() if between else 1.0
    if not 0 < new.share < available:
        raise InputError(f"Give size {new.name} a share above 0% and below {available:.0%}.")

    def widened(curve: Floats) -> Floats:
        moved = curve * new.share / available
        if between:
            moved[: beside.start] = moved[beside.stop :] = 0
        return np.insert(curve - moved, at, moved.sum())

    columns = np.insert(np.arange(len(market.sizes)), at, twin)
    wider = _with_curves(
        market,
        widened,
        sizes=(*market.sizes[:at], new.name, *market.sizes[at:]),
        lanes=tuple(market.lanes[k] for k in columns),
        made=np.insert(market.made, at, market.made[:, beside].all(axis=1), axis=1),
        size_effects=None if market.size_effects is None else market.size_effects[:, columns],
    )
    source = "come out of the sizes on either side" if between else "are new to the store"
    wider = wider.noting(Note("assumption", f"The shoppers of size {new.name} {source}."))
    return wider if between else wider.with_traffic(1 / (1 - new.share))
