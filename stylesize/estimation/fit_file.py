"""A whole fit as JSON, format 1. It is a model file with more keys, so it also opens as one."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any, cast, get_args

import numpy as np

from stylesize.arrays import Floats
from stylesize.documents import Document, notes_from_document, parse_document
from stylesize.estimation.options import FitOptions
from stylesize.estimation.results import (
    DemandFlows,
    FarSpill,
    Fit,
    LostSales,
    RangeFit,
    Removed,
    Step,
    Substitution,
    Topic,
)
from stylesize.estimation.warm_start import warm_start_from_document, warm_start_to_dict
from stylesize.intervals import Interval
from stylesize.model import Market
from stylesize.model_file import market_to_dict, model_from_document

FORMAT = 1
_FLOWS = ("bought", "sized_up", "sized_down", "other_style")
_LOSSES = ("lost_by_size", "lost_by_style", "lost_by_store")
_INTERVAL_KEYS = ("estimate", "low", "high")
_FLAGS = ("uncensored", "visitors_counted", "converged")
_OPTIONAL_ARRAYS = ("out_of_stock", "made_curve_errors", "mean_size_errors")
_UNKNOWN_MONEY = -1.0  # JSON has no NaN


def fit_text(fit: Fit) -> str:
    """The text of a saved estimate."""
    return json.dumps(fit_to_dict(fit), indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def parse_fit(content: bytes, file: str) -> Fit:
    """Open a saved estimate. `file` names it in error messages."""
    return fit_from_document(parse_document(content, file, "saved estimate", FORMAT))


def fit_to_dict(fit: Fit) -> dict[str, Any]:
    """A model file's keys, with the options and each range's `estimate`."""
    return {
        "format": FORMAT,
        "options": fit.options.to_dict(),
        "history_digest": fit.history_digest,
        "notes": [asdict(note) for note in fit.notes],
        "ranges": [{**market_to_dict(each.market), "estimate": _range_to_dict(each)} for each in fit.ranges],
    }


def fit_from_document(document: Document) -> Fit:
    """Keys that were added to the format later may be missing."""
    if (version := document.whole("format")) > FORMAT:
        raise document.error("format", f"is {version}, newer than this StyleSize reads. Upgrade StyleSize")
    ranges = zip(model_from_document(document).ranges, document.entries("ranges"), strict=True)
    return Fit(
        tuple(_range(market, entry.entry("estimate")) for market, entry in ranges),
        FitOptions.from_document(document.entry("options")),
        document.text("history_digest"),
        notes_from_document(document),
    )


def _range_to_dict(fit: RangeFit) -> dict[str, Any]:
    return {
        **{key: getattr(fit, key).tolist() for key in ("units_sold", "share_low", "share_high")},
        **{key: getattr(fit, key) for key in _FLAGS},
        **{
            key: None if (values := getattr(fit, key)) is None else values.tolist()
            for key in _OPTIONAL_ARRAYS
        },
        "substitution": _substitution_to_dict(fit.substitution),
        "trace": [{"log_likelihood": step.log_likelihood, "gradient": step.gradient} for step in fit.trace],
        "removed": [asdict(each) for each in fit.removed],
        "demand": None if fit.demand is None else _demand_to_dict(fit.demand),
        "note_topics": None if fit.note_topics is None else _topics_to_list(fit.note_topics),
        "warm_start": None if fit.warm_start is None else warm_start_to_dict(fit.warm_start),
    }


def _substitution_to_dict(found: Substitution) -> dict[str, Any]:
    intervals = {key: getattr(found, key) for key in ("interval", "up", "down")}
    return asdict(found) | {
        key: {end: getattr(interval, end) for end in _INTERVAL_KEYS}
        for key, interval in intervals.items()
        if interval
    }


def _topics_to_list(topics: Mapping[str, Topic]) -> list[dict[str, str]]:
    return [{"topic": topic, "text": text} for text, topic in topics.items()]


def _demand_to_dict(demand: DemandFlows) -> dict[str, Any]:
    losses = {key: getattr(demand, key) for key in _LOSSES}
    return {key: getattr(demand, key).tolist() for key in _FLOWS} | {
        key: {"units": lost.units.tolist(), "money": np.nan_to_num(lost.money, nan=_UNKNOWN_MONEY).tolist()}
        for key, lost in losses.items()
    }


def _range(market: Market, entry: Document) -> RangeFit:
    sizes = len(market.sizes)
    fields: dict[str, Any] = {key: entry.flag(key) for key in _FLAGS}
    for key, count in zip(_OPTIONAL_ARRAYS, (sizes, sizes, len(market.styles)), strict=True):
        fields[key] = None if entry.raw(key) is None else _numbers(entry, key, count)
    return RangeFit(
        market=market,
        units_sold=_numbers(entry, "units_sold", sizes).astype(np.int64),
        share_low=_numbers(entry, "share_low", sizes),
        share_high=_numbers(entry, "share_high", sizes),
        substitution=_substitution(entry.entry("substitution")),
        trace=tuple(
            Step(market.name, i + 1, step.number("log_likelihood"), step.number("gradient"))
            for i, step in enumerate(entry.entries("trace"))
        ),
        removed=tuple(
            Removed(each.text("reason"), each.whole("rows"), each.whole("units"))
            for each in entry.entries("removed")
        ),
        demand=None if entry.raw("demand") is None else _demand(market, entry.entry("demand")),
        note_topics=None if entry.raw("note_topics") is None else _topics(entry.entries("note_topics")),
        warm_start=None
        if entry.raw("warm_start") is None
        else warm_start_from_document(entry.entry("warm_start")),
        **fields,
    )


def _topics(entries: Iterable[Document]) -> dict[str, Topic]:
    return {each.text("text"): cast(Topic, each.choice("topic", get_args(Topic))) for each in entries}


def _substitution(entry: Document) -> Substitution:
    return Substitution(
        entry.flag("estimated"),
        _interval(entry, "interval"),
        entry.number("likelihood_ratio", None),
        entry.number("p_value", None),
        _interval(entry, "up"),
        _interval(entry, "down"),
        None if entry.raw("far_spill") is None else _far_spill(entry.entry("far_spill")),
    )


def _far_spill(entry: Document) -> FarSpill:
    return FarSpill(entry.number("rate"), entry.number("statistic"), entry.number("p_value"))


def _interval(entry: Document, key: str) -> Interval | None:
    if entry.raw(key) is None:
        return None
    return Interval(*(entry.entry(key).number(end) for end in _INTERVAL_KEYS))


def _demand(market: Market, entry: Document) -> DemandFlows:
    names = (market.sizes, market.styles, tuple(store.name for store in market.stores))
    fields: dict[str, Any] = {key: _numbers(entry, key, len(market.sizes)) for key in _FLOWS}
    fields |= {key: _lost(entry.entry(key), each) for key, each in zip(_LOSSES, names, strict=True)}
    return DemandFlows(**fields)


def _lost(entry: Document, names: tuple[str, ...]) -> LostSales:
    money = _numbers(entry, "money", len(names))
    return LostSales(
        names, _numbers(entry, "units", len(names)), np.where(money == _UNKNOWN_MONEY, math.nan, money)
    )


def _numbers(entry: Document, key: str, count: int) -> Floats:
    values = entry.numbers(key)
    if len(values) != count:
        raise entry.error(key, f"has {len(values)} numbers, not {count}. Estimate again from the history")
    return np.array(values)
