"""The stores' latest count in a history's files, with every unit of it accounted for."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from stylesize.arrays import Ints
from stylesize.inventory import Stock
from stylesize.inventory.stock import left_out, units_by
from stylesize.messages import Note
from stylesize.reading.distinct import Distinct
from stylesize.reading.inventory.stock_files import NEGATIVE
from stylesize.reading.ledger.facts import Facts, joined, visits_of
from stylesize.reading.ledger.labels import Labels
from stylesize.reading.timeline.panel import Readings, SalesPanel, latest_counts

_NAMELESS = "with no style or size"


def store_count(readings: Readings, panel: SalesPanel) -> Stock | None:
    """A location with no sales keeps its lines: whether it is a warehouse is settled with the others."""
    (counts, latest), labels = latest_counts(readings), readings.labels
    if panel.on_hand is None:
        return None
    counted = _lines(labels, *(joined(counts, name) for name in ("store", "item", "value")))
    on_shelves = _lines(labels, panel.on_hand.store, panel.on_hand.item, panel.on_hand.value)
    selling = [labels.stores[store] for store in np.unique(joined(visits_of(readings.of("sold")), "store"))]
    is_shop = counted["location"].isin(selling)
    since = _moved_since(counted[is_shop], on_shelves)
    unread = pd.concat(
        rows for part in counts if not part.is_carried for rows in _unread(part, labels, latest)
    )
    source = ", ".join(dict.fromkeys(part.sheet.table.file for part in counts))
    arrived = since[since["units"] < 0].assign(units=lambda lines: -lines["units"])
    lines = _one_below_another([on_shelves, counted[~is_shop], since[since["units"] > 0], unread])
    nameless = int(unread["units"][unread["reason"] == _NAMELESS].sum())
    notes = [Note("warning", f"{left_out(source, nameless, _NAMELESS)}.")] if nameless else []
    return Stock.of(
        source, lines, units_by(_one_below_another([counted, arrived, unread]), "location"), notes
    )


def _lines(labels: Labels, store: Ints, item: Ints, units: Ints) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "location": pd.Categorical.from_codes(store, labels.stores),
            "style": pd.Categorical.from_codes(labels.item_style[item], labels.styles),
            "size": pd.Categorical.from_codes(labels.item_size[item], labels.sizes),
            "reason": pd.Categorical.from_codes(np.zeros(len(item), np.int8), [""]),
            "units": units.astype(np.int64),
        }
    )


def _one_below_another(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """As `pd.concat`, which would spell out each line's labels wherever the categories differ."""
    columns = {"units": np.concatenate([frame["units"].to_numpy(np.int64) for frame in frames])}
    for label in ("location", "style", "size", "reason"):
        parts = [frame[label].astype("category") for frame in frames]
        parts = [part.cat.rename_categories(part.cat.categories.astype("str")) for part in parts]
        labels = union_categoricals(parts, sort_categories=True)
        used = Distinct.of(labels.codes.astype(np.int32))
        columns[label] = pd.Categorical.from_codes(used.index, labels.categories[used.keys])
    return pd.DataFrame(columns)


def _moved_since(counted: pd.DataFrame, on_shelves: pd.DataFrame) -> pd.DataFrame:
    """By store, the units sold after its count, less those received."""
    then, now = units_by(counted, "location"), units_by(on_shelves, "location")
    stores = list({**then, **now})
    units = [then.get(store, 0) - now.get(store, 0) for store in stores]
    return pd.DataFrame(
        {"location": stores, "style": "", "size": "", "reason": "sold since the count", "units": units}
    )


def _unread(count: Facts, labels: Labels, latest: Ints) -> Iterator[pd.DataFrame]:
    """The rows of these counts that never became facts, or became 0."""
    sheet = count.sheet
    days = count.dating.day if count.dating else np.zeros(len(sheet), np.int32)
    written_day = np.full(len(labels.stores), -1)
    if count.day.max() == latest.max():  # a store may have no other rows
        written_day[latest == 0] = days[count.row].max()
    written_day[count.store] = days[count.row]
    recent = np.flatnonzero(days >= days[count.row].min())
    sheet = sheet.take(recent)
    store = labels.store_codes(sheet)
    rows = np.flatnonzero(days[recent] == written_day[store])
    sheet = sheet.take(rows)
    column = sheet.columns.get(count.role) or sheet.columns["stock"]
    units = np.nan_to_num(sheet.numbers.units(column)).astype(np.int64)
    for reason, applies in ((NEGATIVE, units < 0), (_NAMELESS, (units > 0) & (labels.item_codes(sheet) < 0))):
        name = sheet.columns.get("sku") or sheet.columns["style"]
        yield pd.DataFrame(
            {
                "location": np.array(labels.stores, object)[store[rows][applies]],
                "style": name.take(applies).each(str, object),
                "size": "",
                "reason": reason,
                "units": units[applies],
            }
        )
