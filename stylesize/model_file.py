"""Model files: JSON, format 1. docs/formats.md lists the keys."""

import json
import math
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from stylesize.arrays import Floats
from stylesize.atomic import read_file, write_atomically
from stylesize.catalogue import Skus
from stylesize.documents import Document, notes_from_document, parse_document
from stylesize.forecast_file import (
    forecast_from_document,
    forecast_to_dict,
    spread_from_document,
    spread_to_dict,
)
from stylesize.inventory.inventory_file import inventory_in, inventory_to_dict
from stylesize.messages import listing
from stylesize.model import Market, Model, Period, ShopperType, Store, average_beta
from stylesize.product_facts import products_in, products_to_dict
from stylesize.range_forecast import aligned

FORMAT = 1
_STYLE_CURVES_FORMAT = 1


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read a model file."""
    return model_from_document(parse_document(read_file(Path(path)), str(path), "model file", FORMAT))


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model file, whole or not at all."""
    write_atomically(Path(path), model_text(model).encode())


def model_text(model: Model) -> str:
    content = {"format": FORMAT, "ranges": [market_to_dict(market) for market in model.ranges]}
    if model.inventory and model.inventory.stocks:
        content["inventory"] = inventory_to_dict(model.inventory)
    if model.products:
        content["products"] = products_to_dict(model.products)
    return json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def model_from_document(document: Document) -> Model:
    markets = tuple(market_from_document(entry) for entry in document.entries("ranges"))
    inventory, products = inventory_in(document), products_in(document)
    with document.blamed():
        return Model(markets, inventory, products)


def market_to_dict(market: Market) -> dict[str, Any]:
    optional = {
        "lanes": [int(lane) for lane in market.lanes] if any(market.lanes) else [],
        "shopper_types": [asdict(shopper) for shopper in market.shopper_types],
        "stores": [_store_to_dict(store) for store in market.stores],
        "season": [asdict(period) for period in market.season],
        "notes": [asdict(note) for note in market.notes],
        "currency": market.currency,
        "style_curves": _style_curves_to_dict(market),
        "outlook": market.forecast and forecast_to_dict(market.forecast),
        "spread": market.spread and spread_to_dict(market.spread),
    }
    return {
        "name": market.name,
        "sizes": list(market.sizes),
        "size_shares": market.size_shares.tolist(),
        "beta": market.beta,
        "weekly_visitors": market.weekly_visitors,
        "styles": [_style_to_dict(market, j) for j in range(len(market.styles))],
        **{key: value for key, value in optional.items() if value},
    }


def _style_to_dict(market: Market, j: int) -> dict[str, Any]:
    style: dict[str, Any] = {"name": market.styles[j], "attraction": float(market.attraction[j])}
    for key, value in (("price", market.price[j]), ("cost", market.cost[j])):
        style[key] = None if math.isnan(value) else float(value)
    if not market.made[j].all():
        style["sizes"] = [size for size, made in zip(market.sizes, market.made[j], strict=True) if made]
    if market.size_shift[j]:
        style["size_shift"] = int(market.size_shift[j])
    known = market.skus or {}
    if skus := {size: known[cell] for size in market.sizes if (cell := (market.styles[j], size)) in known}:
        style["skus"] = skus
    return style


def _style_curves_to_dict(market: Market) -> dict[str, Any] | None:
    if market.size_effects is None:
        return None
    by_style = zip(market.styles, market.size_effects, strict=True)
    effects = {style: row.tolist() for style, row in by_style if (row != 1).any()}
    return {"format": _STYLE_CURVES_FORMAT, "sizes": list(market.sizes), "effects": effects}


def _store_to_dict(store: Store) -> dict[str, Any]:
    content = {key: getattr(store, key) for key in ("name", "weekly_visitors", "size_shares", "selling_rate")}
    return content if store.taste is None else content | {"taste": store.taste.tolist()}


def market_from_document(entry: Document) -> Market:
    sizes, styles = entry.texts("sizes"), entry.entries("styles")
    types = tuple(_shopper_type(shopper) for shopper in entry.entries("shopper_types", []))
    fields: dict[str, Any] = {
        "name": entry.text("name"),
        "sizes": sizes,
        "size_shares": np.array(entry.numbers("size_shares")),
        "beta": entry.number("beta", average_beta(types)) if types else entry.number("beta"),
        "weekly_visitors": entry.number("weekly_visitors"),
        "styles": tuple(style.text("name") for style in styles),
        "attraction": [style.number("attraction") for style in styles],
        "price": [style.number("price", math.nan) for style in styles],
        "cost": [style.number("cost", math.nan) for style in styles],
        "made": [_made(style, sizes) for style in styles],
        "size_shift": [style.whole("size_shift", 0) for style in styles],
        "lanes": tuple(int(lane) for lane in entry.numbers("lanes", ())),
        "shopper_types": types,
        "stores": tuple(_store(store) for store in entry.entries("stores", [])),
        "season": tuple(_period(period) for period in entry.entries("season", [])),
        "notes": notes_from_document(entry),
        "skus": {cell: codes for style in styles for cell, codes in _skus(style).items()} or None,
        "currency": entry.text("currency", None),
    }
    if entry.raw("style_curves") is not None:
        fields["size_effects"] = _size_effects(entry.entry("style_curves"), fields["styles"], sizes)
    if entry.raw("outlook") is not None:
        fields["forecast"] = forecast_from_document(entry.entry("outlook"))
    if entry.raw("spread") is not None:
        fields["spread"] = spread_from_document(entry.entry("spread"), len(styles))
    with entry.blamed():
        return Market(**fields)


def _made(style: Document, sizes: tuple[str, ...]) -> list[bool]:
    made = style.texts("sizes", sizes)
    if unknown := [size for size in made if size not in sizes]:
        raise style.error("sizes", f"has {listing(unknown)}, which the range's sizes lack. Add or remove it")
    return [size in made for size in sizes]


def _size_effects(entry: Document, styles: tuple[str, ...], sizes: tuple[str, ...]) -> Floats:
    """The table has its own labels, so a style or size that is added by hand follows the range's curve."""
    if (version := entry.whole("format")) > _STYLE_CURVES_FORMAT:
        raise entry.error("format", f"is {version}, newer than this StyleSize reads. Upgrade StyleSize")
    own_sizes, by_style = entry.texts("sizes"), entry.entry("effects")
    table = np.ones((len(styles), len(own_sizes)))
    for row, style in zip(table, styles, strict=True):
        effects = by_style.numbers(style, row)
        if len(effects) != len(own_sizes):
            raise by_style.error(style, f"has {len(effects)} numbers. Give {len(own_sizes)}, one per size")
        row[:] = effects
    return np.where(np.isin(sizes, own_sizes), aligned(table.T, (own_sizes, sizes)).T, 1.0)


def _skus(style: Document) -> Skus:
    by_size = style.entry("skus", {})
    return {(style.text("name"), size): by_size.texts(size) for size in by_size.content}


def _shopper_type(entry: Document) -> ShopperType:
    share = entry.numbers("share") if isinstance(entry.raw("share"), list | tuple) else entry.number("share")
    return ShopperType(share, entry.choice("direction", ("up", "down")), entry.number("beta"))


def _store(entry: Document) -> Store:
    return Store(
        entry.text("name"),
        entry.number("weekly_visitors"),
        entry.numbers("size_shares", None),
        entry.number("selling_rate", 1.0),
        taste=entry.numbers("taste", None),
    )


def _period(entry: Document) -> Period:
    return Period(
        entry.text("name"), *(entry.number(key, 1.0) for key in ("weeks", "traffic", "selling_rate"))
    )
