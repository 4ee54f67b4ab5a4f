"""From the keywords that the calls share, which are the commands' flags, to the basis of a decision."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from stylesize.atomic import read_file
from stylesize.estimation import Fit
from stylesize.forecasting import Adjustments, Promotion
from stylesize.history import RangeHistory
from stylesize.inventory import StockKind, settled
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market, Model
from stylesize.model_file import load_model
from stylesize.planning import Rules, rules_from_json
from stylesize.reading import ReadOptions, read_inventory, read_prices
from stylesize.reading.files.sources import AnySource, Sources, listed
from stylesize.reading_topics import ANSWERS
from stylesize.whatif import Pricing, WhatIf
from stylesize.whatif.promotion_files import read_promotions
from stylesize.workflows import Basis

FilePath = str | os.PathLike[str]
AnyModel = Model | Fit | FilePath
_OTHER_NAMES = {
    "supply": "warehouse",
    "lead_time": "lead_weeks",
    "weeks_between": "refill_weeks",
    "carton_size": "case_pack",
    "most_trips": "route_limit",
    "least_trip_gain": "least_route_gain",
}
_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_DEMANDS = (None, "forecast", "outlook", "average")


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """The keywords of every call that works on a model. docs/commands.md explains each as a flag."""

    range: str | None = None
    beta: float | None = None
    prices: AnySource | None = None
    markup: float | None = None
    demand: str | None = None
    lift: float = 1.0
    total: float | None = None
    revive: Sequence[str] = ()
    reopen: Sequence[str] = ()
    everywhere: Sequence[str] = ()
    promotions: Sequence[Promotion] | AnySource | None = None
    mapping: ReadOptions | FilePath | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    stock_timing: str | None = None

    @cached_property
    def read_options(self) -> ReadOptions:
        return read_options(self.mapping, {key: getattr(self, key) for key in ANSWERS})

    def basis(self, model: AnyModel, stock: Mapping[StockKind, Sources | None] | None = None) -> Basis:
        """Each kind of `stock` that is given takes the place of the model's own."""
        model = (
            model.model
            if isinstance(model, Fit)
            else model
            if isinstance(model, Model)
            else load_model(model)
        )
        pricing, notes = pricing_from(self.prices, self.markup, model.ranges, self.read_options)
        basis = Basis(model, pricing=pricing, size_range=self.range, notes=notes)
        what_if = WhatIf(self.beta, self._adjustments(basis.ranges, self._promotions(model)))
        basis = replace(basis, what_ifs={market.name: what_if for market in basis.ranges})
        if stock is None:
            return basis
        given = read_inventory(stock, basis.ranges_to_match, model.first_day, self.read_options)
        return replace(basis, inventory=settled(model.owned.updated(given), model.ranges))

    def _promotions(self, model: Model) -> tuple[Promotion, ...]:
        if self.promotions is None:
            return ()
        if not isinstance(self.promotions, list | tuple):
            return read_promotions(listed(self.promotions, "promotions")[0], model.ranges, model.first_day)
        styles = {style for market in model.ranges for style in market.styles}
        if unknown := [style for each in self.promotions for style in each.styles if style not in styles]:
            raise InputError(f"A promotion names {listing(unknown)}. Choose from {listing(sorted(styles))}.")
        return tuple(self.promotions)

    def _adjustments(self, markets: Sequence[Market], promotions: tuple[Promotion, ...]) -> Adjustments:
        if self.demand not in _DEMANDS:
            raise InputError(f"Demand cannot be '{self.demand}'. Choose 'forecast' or 'average'.")
        adjustments = Adjustments(
            average=self.demand == "average",
            total=self.total,
            lift=self.lift,
            revived=_names(self.revive),
            reopened=_names(self.reopen),
            everywhere=_names(self.everywhere),
            promotions=promotions,
        )
        styles = {style for market in markets for style in market.styles}
        stores = {name for market in markets for name in market.store_names}
        for flag, names, what, known in (
            ("revive", adjustments.revived, "style", styles),
            ("everywhere", adjustments.everywhere, "style", styles),
            ("reopen", adjustments.reopened, "store", stores),
        ):
            if unknown := [name for name in names if name not in known]:
                choices = listing(sorted(known))
                raise InputError(f"--{flag}: there is no {what} {listing(unknown)}. Choose from {choices}.")
        if self.total and len(markets) > 1:
            raise InputError(f"--total is for one size range. Choose one of {_named(markets)} with --range.")
        if self.total and self.lift != 1:
            raise InputError("A total and a lift both set the demand. Give one of them.")
        lacking = [market for market in markets if not market.forecast]
        if self.demand in ("forecast", "outlook") and lacking:
            raise InputError(f"The model has no forecast for {_named(lacking)}. Run `stylesize fit` again.")
        return adjustments


def with_other_names(call: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """A flag's other names are keywords too."""

    @wraps(call)
    def renamed(*arguments: Any, **keywords: Any) -> _Result:
        for other in keywords.keys() & _OTHER_NAMES.keys():
            if _OTHER_NAMES[other] in keywords:
                raise InputError(f"'{other}' is another name for '{_OTHER_NAMES[other]}'. Give one of them.")
            keywords[_OTHER_NAMES[other]] = keywords.pop(other)
        return call(*arguments, **keywords)

    return renamed


def read_options(mapping: ReadOptions | FilePath | None, answers: Mapping[str, str | None]) -> ReadOptions:
    if mapping is None or isinstance(mapping, ReadOptions):
        options = mapping or ReadOptions()
    else:
        options = ReadOptions.from_json(read_file(Path(mapping)), str(mapping))
    for key, answer in answers.items():
        options = options.with_answer(key, answer) if answer else options
    return options


def pricing_from(
    prices: AnySource | None,
    markup: float | None,
    ranges: Sequence[Market | RangeHistory],
    options: ReadOptions | None = None,
) -> tuple[Pricing, tuple[Note, ...]]:
    if prices is None:
        return Pricing(markup=markup), ()
    given = read_prices(listed(prices, "prices")[0], options=options, markets=ranges)
    return Pricing(given.price, given.cost, markup), given.notes


def rules_from(rules: Rules | FilePath | None) -> Rules:
    if rules is None or isinstance(rules, Rules):
        return rules or Rules()
    return rules_from_json(read_file(Path(rules)), str(rules))


def store_rules(rules: Rules | FilePath | None, markets: Sequence[Market], has_count: bool) -> Rules:
    """Rules that each store keeps. They name one range's styles and sizes."""
    found, name = rules_from(rules), "The rules" if isinstance(rules, Rules) else rules
    if rules is not None and len(markets) > 1:
        raise InputError(
            f"{name}: rules are for one size range. Choose one of {_named(markets)} with --range."
        )
    if found.on_hand and has_count:
        raise InputError(f"{name} and --on-hand both give stock on hand. Keep one.")
    return found


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _named(markets: Sequence[Market]) -> str:
    return listing((market.name for market in markets), most=20)
