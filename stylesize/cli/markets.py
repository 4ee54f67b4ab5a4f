"""The markets and rules that the flags of plan, evaluate and allocate describe."""

from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stylesize.atomic import read_file
from stylesize.cli.console import say_notes
from stylesize.forecasting import forecast_notes, weeks_ahead
from stylesize.forecasting.adjustments import NO_ADJUSTMENTS, Adjustments
from stylesize.history import RangeHistory
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market, Model
from stylesize.model_file import load_model
from stylesize.planning import Rules, rules_from_json
from stylesize.reading import Units, read_prices
from stylesize.reports.estimate.range_lines import said_once
from stylesize.whatif import Pricing
from stylesize.whatif.unit_files import Kind, read_for


@dataclass(frozen=True)
class Selection:
    """`markets` are the ranges of the model that are to be planned."""

    model: Model
    markets: tuple[Market, ...]
    rules: Rules
    adjustments: Adjustments = NO_ADJUSTMENTS

    def ahead(self, market: Market, weeks: float, start: float = 0.0) -> Market:
        """One of the `markets` over the coming weeks, as the flags describe them."""
        return weeks_ahead(market, weeks, start=start, adjustments=self.adjustments)

    def read(self, path: Path, kind: Kind) -> Units:
        units = read_for(path, self.markets, self.model, kind)
        say_notes(units.notes)
        return units


def select(options: Namespace, *, need_money: bool = True, need_costs: bool = True) -> Selection:
    """Without `need_money`, styles and ranges that lack a price stay, and the model's notes are not said."""
    model = load_model(options.model)
    pricing = pricing_of(options, model.ranges)
    chosen = [model.range(options.range)] if options.range else list(model.ranges)
    if need_money and not options.range:
        chosen = _plannable(model, pricing)
    if not need_costs:
        chosen = [replace(market, cost=np.nan_to_num(market.cost)) for market in chosen]
    markets = list(map(pricing.ready_to_plan if need_money else pricing.filled_in, chosen))
    if options.beta is not None:
        markets = [market.with_beta(options.beta) for market in markets]
    styles = Counter(style for market in markets for style in market.styles)
    if twice := [style for style, count in styles.items() if count > 1]:
        raise InputError(
            f"{options.model}: style {listing(twice)} is in several size ranges. Choose one with --range."
        )
    adjustments = adjustments_of(options, chosen)
    notes = {
        market.name: [
            *(note for note in market.notes if need_money and note.kind != "info"),
            *forecast_notes(market, getattr(options, "weeks", None) or 0, adjustments),
        ]
        for market in markets
    }
    say_notes(said_once(notes))
    return Selection(model, tuple(markets), _rules(options, markets), adjustments)


def adjustments_of(options: Namespace, markets: Sequence[Market]) -> Adjustments:
    styles = {style for market in markets for style in market.styles}
    stores = {store.name for market in markets for store in market.stores}
    for flag, what, known in (
        ("revive", "style", styles),
        ("everywhere", "style", styles),
        ("reopen", "store", stores),
    ):
        if unknown := [name for name in getattr(options, flag) if name not in known]:
            raise InputError(
                f"--{flag}: there is no {what} {listing(unknown)}. Choose from {listing(sorted(known))}."
            )
    if options.total and len(markets) > 1:
        names = listing((market.name for market in markets), most=20)
        raise InputError(f"--total is for one size range. Choose one of {names} with --range.")
    if options.demand in ("forecast", "outlook") and (
        lacking := [each.name for each in markets if not each.forecast]
    ):
        raise InputError(
            f"{options.model} has no forecast for {listing(lacking)}. Run `stylesize fit` again."
        )
    return Adjustments(
        average=options.demand == "average",
        total=options.total,
        lift=options.lift,
        revived=options.revive,
        reopened=options.reopen,
        everywhere=options.everywhere,
    )


def _plannable(model: Model, pricing: Pricing) -> list[Market]:
    """With no price anywhere, all ranges: planning them then asks for prices."""
    priced = [market for market in model.ranges if not np.isnan(pricing.filled_in(market).price).all()]
    if priced and (left := [market.name for market in model.ranges if market not in priced]):
        say_notes(
            [Note("warning", f"Size range {listing(left)} has no prices and is left out. Give --prices.")]
        )
    return priced or list(model.ranges)


def pricing_of(options: Namespace, ranges: Sequence[Market | RangeHistory]) -> Pricing:
    if not options.prices:
        return Pricing(markup=options.markup)
    given = read_prices(options.prices, markets=ranges)
    say_notes(given.notes)
    return Pricing(given.price, given.cost, options.markup)


def _rules(options: Namespace, markets: list[Market]) -> Rules:
    if not options.rules:
        return Rules()
    rules = rules_from_json(read_file(options.rules), str(options.rules))
    if len(markets) > 1:
        names = listing((market.name for market in markets), most=20)
        raise InputError(
            f"{options.rules}: rules are for one size range. Choose one of {names} with --range."
        )
    if rules.on_hand and options.on_hand:
        raise InputError(f"{options.rules} and --on-hand both give stock on hand. Keep one.")
    return rules
