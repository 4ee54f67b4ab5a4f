"""The `outlook` of a range in a model file, format 2. docs/formats.md lists the keys."""

import base64
import math
import zlib
from datetime import date
from typing import Any

import numpy as np

from stylesize.arrays import Floats
from stylesize.documents import Document
from stylesize.range_forecast import Markdowns, RangeForecast, RecentSales, Spread

FORMAT = 2
_RATES, _UNITS = np.dtype("<f4"), np.dtype("<i4")
_MOST_CELLS = 500_000_000
_MOST_RESPONSE = 20
_MARKDOWNS_BY_STYLE = ("full_price", "regular", "running", "running_lift")
_FIX = "Estimate again, or remove the forecast"


def forecast_to_dict(forecast: RangeForecast) -> dict[str, Any]:
    """As JSON values. The keys `fade`, `doubt` and `drift` are the decay and two variances, as released."""
    recent = forecast.recent
    return {
        "format": FORMAT,
        **{key: getattr(forecast, key) for key in ("first_day", "weeks_seen", "knows_stock")},
        **{key: list(getattr(forecast, key)) for key in ("stores", "styles", "sizes")},
        "stopped": [forecast.styles[j] for j in np.flatnonzero(forecast.stopped)],
        "closed": [forecast.stores[m] for m in np.flatnonzero(forecast.closed)],
        "rate": _packed(forecast.rate, _RATES),
        **{key: getattr(forecast, key).tolist() for key in ("store_weight", "visitors", "path")},
        "fade": forecast.decay.tolist(),
        "doubt": forecast.posterior_variance.tolist(),
        "drift": spread_to_dict(forecast.process_variance),
        "markdowns": forecast.markdowns and _markdowns_to_dict(forecast.markdowns, forecast.styles),
        "gaps": None if forecast.gaps is None else list(forecast.gaps),
        "recent": {
            "weeks": recent.weeks,
            "sale_weeks": recent.sale_weeks,
            "sold": _packed(recent.sold, _UNITS),
            "last_sale": list(recent.last_sale),
            "weeks_on_sale": recent.weeks_on_sale.tolist(),
            "on_hand": None if recent.on_hand is None else _packed(recent.on_hand, _UNITS),
            "sold_out_rate": None if recent.sold_out_rate is None else recent.sold_out_rate.tolist(),
        },
    }


def forecast_from_document(entry: Document) -> RangeForecast:
    """Format 1 has no markdowns, gaps or sell-outs, and is read as a forecast that knows of none."""
    if (version := entry.whole("format")) > FORMAT:
        raise entry.error("format", f"is {version}, newer than this StyleSize reads. Upgrade StyleSize")
    stores, styles, sizes = (entry.texts(key) for key in ("stores", "styles", "sizes"))
    if not 0 < len(stores) * len(styles) * len(sizes) <= _MOST_CELLS:
        raise entry.error(
            "styles", f"must give from 1 to {_MOST_CELLS:,} cells with the stores and sizes. {_FIX}"
        )
    return RangeForecast(
        stores=stores,
        styles=styles,
        sizes=sizes,
        first_day=_day(entry, "first_day"),
        rate=_unpacked(entry, "rate", _RATES, (len(stores), len(styles))),
        stopped=np.isin(styles, entry.texts("stopped")),
        closed=np.isin(stores, entry.texts("closed")),
        store_weight=_amounts(entry, "store_weight", len(stores)),
        visitors=_amounts(entry, "visitors", len(stores)),
        path=_amounts(entry, "path", max(len(entry.numbers("path")), 1)),
        decay=_amounts(entry, "fade", len(styles)),
        posterior_variance=_amounts(entry, "doubt", len(styles)),
        process_variance=spread_from_document(entry.entry("drift"), len(styles)),
        weeks_seen=entry.number("weeks_seen"),
        knows_stock=entry.flag("knows_stock"),
        recent=_recent(entry.entry("recent"), (len(stores), len(styles), len(sizes))),
        markdowns=None if entry.raw("markdowns") is None else _markdowns(entry.entry("markdowns"), styles),
        gaps=None if entry.raw("gaps") is None else entry.texts("gaps"),
    )


def spread_to_dict(spread: Spread) -> dict[str, Any]:
    """As JSON values."""
    return {"common": spread.common, "style": spread.style.tolist(), "local": spread.local.tolist()}


def spread_from_document(entry: Document, styles: int) -> Spread:
    """The inverse of `spread_to_dict`, for so many styles."""
    if entry.number("common") < 0:
        raise entry.error("common", "is below 0. Give a variance of 0 or more")
    return Spread(entry.number("common"), _amounts(entry, "style", styles), _amounts(entry, "local", styles))


def _markdowns_to_dict(markdowns: Markdowns, styles: tuple[str, ...]) -> dict[str, Any]:
    return {
        **{key: getattr(markdowns, key).tolist() for key in _MARKDOWNS_BY_STYLE},
        **{key: getattr(markdowns, key) for key in ("persistence", "response", "is_measured")},
        "clearing": [styles[j] for j in np.flatnonzero(markdowns.clearing)],
    }


def _markdowns(entry: Document, styles: tuple[str, ...]) -> Markdowns:
    markdowns = Markdowns(
        **{key: _amounts(entry, key, len(styles)) for key in _MARKDOWNS_BY_STYLE},
        clearing=np.isin(styles, entry.texts("clearing")),
        persistence=entry.number("persistence"),
        response=entry.number("response"),
        is_measured=entry.flag("is_measured"),
    )
    for key, most in (("regular", 1), ("running", 1), ("persistence", 1), ("response", _MOST_RESPONSE)):
        if not 0 <= np.min(getattr(markdowns, key)) <= np.max(getattr(markdowns, key)) <= most:
            raise entry.error(key, f"must be from 0 to {most}. {_FIX}")
    return markdowns


def _recent(entry: Document, shape: tuple[int, int, int]) -> RecentSales:
    if len(entry.texts("last_sale")) != shape[1]:
        raise entry.error("last_sale", f"needs a period for each of the {shape[1]} styles. {_FIX}")
    if not entry.number("weeks") > 0:
        raise entry.error("weeks", f"must be above 0. {_FIX}")
    return RecentSales(
        weeks=entry.number("weeks"),
        sale_weeks=entry.number("sale_weeks", 0.0),
        sold=_unpacked(entry, "sold", _UNITS, shape),
        last_sale=entry.texts("last_sale"),
        weeks_on_sale=_amounts(entry, "weeks_on_sale", shape[1]),
        on_hand=None if entry.raw("on_hand") is None else _unpacked(entry, "on_hand", _UNITS, shape),
        sold_out_rate=None
        if entry.raw("sold_out_rate") is None
        else _amounts(entry, "sold_out_rate", shape[1]),
    )


def _day(entry: Document, key: str) -> str | None:
    text = entry.text(key, None)
    try:
        return text and date.fromisoformat(text).isoformat()
    except ValueError:
        raise entry.error(key, f"is '{text}'. Write a date such as 2026-01-31") from None


def _amounts(entry: Document, key: str, count: int) -> Floats:
    values = np.array(entry.numbers(key))
    if len(values) != count or (values < 0).any():
        raise entry.error(key, f"must be {count} numbers of 0 or more. {_FIX}")
    return values


def _packed(values: np.ndarray, kind: np.dtype[Any]) -> str:
    """A large chain has millions of cells, most of them 0: too many to spell out."""
    return base64.b64encode(zlib.compress(np.ascontiguousarray(values, kind).data, 1)).decode()


def _unpacked(entry: Document, key: str, kind: np.dtype[Any], shape: tuple[int, ...]) -> np.ndarray:
    text, damaged = entry.text(key), entry.error(key, f"is damaged or does not fit the labels. {_FIX}")
    try:
        content = zlib.decompressobj().decompress(
            base64.b64decode(text), math.prod(shape) * kind.itemsize + 1
        )
        values = np.frombuffer(content, kind).reshape(shape)
    except (ValueError, zlib.error):
        raise damaged from None
    if not (np.isfinite(values) & (values >= 0)).all():
        raise damaged
    return values
