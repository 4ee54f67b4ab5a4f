"""A large size range's rows as blocks of whole periods, counted from its first.

A block names its own stores and styles, so it stays as it is when later weeks bring new ones.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from stylesize.arrays import Ints
from stylesize.blocks import PutBlock, SavedBlock, narrowed
from stylesize.history import RangeHistory
from stylesize.reading.distinct import Distinct

FIGURES_IN_A_BLOCK = 1 << 20  # at least, in rows times sizes
BY_ROW = ("store", "period", "style", "sold", "opening", "closing", "received", "in_stock_share", "paid")
Rows = dict[str, np.ndarray]


def put_in_blocks(history: RangeHistory, put: PutBlock) -> tuple[list[str], Rows]:
    """The blocks' names, and the latest rows, which are too few to fill another."""
    by_row = {name: values for name in BY_ROW if (values := getattr(history, name)) is not None}
    block_of_period, count = _blocks_of_periods(history)
    if not count or not _is_in_order(history):
        return [], by_row
    block_of_row = block_of_period[history.period]
    ends = np.cumsum(np.bincount(block_of_row, minlength=count + 1))[:-1]
    *full, latest = np.split(np.argsort(block_of_row, kind="stable"), ends)
    names = []
    for rows in full:
        block = _block({name: values.take(rows, axis=0) for name, values in by_row.items()}, history)
        put(block)
        names.append(block.name)
    return names, {name: values[latest] for name, values in by_row.items()}


def joined_rows(
    blocks: Iterable[list[np.ndarray]], latest: Rows, labels: Callable[[str], Sequence[str]]
) -> Rows:
    """The range's rows again. `labels` gives its "stores", "periods" and "styles"."""
    places = {name: {label: at for at, label in enumerate(labels(f"{name}s"))} for name in BY_ROW[:3]}
    pieces = [*(_rows(arrays, places) for arrays in blocks), dict(latest)]
    if len(pieces) == 1:
        return latest
    order = np.argsort(narrowed(np.concatenate([piece["store"] for piece in pieces])), kind="stable")
    rows = {}
    for name, like in latest.items():
        values = np.concatenate([narrowed(piece.pop(name)) for piece in pieces])
        rows[name] = values.take(order, axis=0).astype(like.dtype, copy=False)
        rows[name].flags.writeable = False  # or the history would copy it
    return rows


def _blocks_of_periods(history: RangeHistory) -> tuple[Ints, int]:
    """Each period's block, and the number of full ones. Next week's files may yet change the last period."""
    figures = np.bincount(history.period, minlength=len(history.periods)) * len(history.sizes)
    block_of_period, count, held = np.zeros(len(figures), np.int16), 0, 0
    for period, own in enumerate(figures.tolist()):
        if held >= FIGURES_IN_A_BLOCK:
            count, held = count + 1, 0
        block_of_period[period], held = count, held + own
    return block_of_period, count


def _is_in_order(history: RangeHistory) -> bool:
    """As the reader leaves it. Only then does sorting by store put the blocks' rows back in their places."""
    next_store, next_period = np.diff(history.store), np.diff(history.period)
    return bool(((next_store > 0) | ((next_store == 0) & (next_period >= 0))).all())


def _block(rows: Rows, history: RangeHistory) -> SavedBlock:
    labels = {}
    for name in BY_ROW[:3]:
        used, known = Distinct.of(rows[name]), getattr(history, f"{name}s")
        rows[name], labels[name] = used.index, [known[at] for at in used.keys.tolist()]
    header = json.dumps({"arrays": list(rows), "labels": labels}).encode()
    return SavedBlock.of([np.frombuffer(header, np.uint8), *map(narrowed, rows.values())])


def _rows(arrays: list[np.ndarray], places: Mapping[str, Mapping[str, int]]) -> Rows:
    header = json.loads(arrays[0].tobytes())
    rows = dict(zip(header["arrays"], arrays[1:], strict=True))
    for name, labels in header["labels"].items():
        rows[name] = np.array([places[name][label] for label in labels], np.int32)[rows[name]]
    return rows
