"""The planner's changes to sizes and ranges, made on a `History` without its files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.catalogue import Skus, skus_within
from stylesize.history import History, RangeHistory, StockCount
from stylesize.messages import InputError, Note, listing
from stylesize.range_names import range_named
from stylesize.reading.distinct import Distinct, grouped
from stylesize.reading.options import MergeSizes, MoveStyles, RenameRange, ReorderSizes, SizeEdit
from stylesize.reading.ranges.review import reconcile, review
from stylesize.sizes import arrange, natural_key, parse_sizes

_BY_ROW_AND_SIZE = ("sold", "opening", "closing", "received", "in_stock_share")


def rearrange(history: History, edits: Sequence[SizeEdit]) -> History:
    """The history after these edits, with its notes and reconciliation brought up to date."""
    edited = history
    for edit in edits:
        edited = _edited(edited, edit)
    stale = review(history.ranges, history.reconciliation)
    return reviewed(replace(edited, notes=tuple(note for note in history.notes if note not in stale)))


def with_remembered_edits(history: History, edits: Sequence[SizeEdit]) -> History:
    """Last week's edits, as far as they fit this week's styles and sizes."""
    for edit in edits:
        try:
            history = _edited(history, _narrowed(edit, history))
        except InputError as error:
            history = replace(
                history, notes=(*history.notes, Note("warning", f"A saved change was skipped. {error}"))
            )
    return history


def reviewed(history: History) -> History:
    ranges = tuple(sorted(history.ranges, key=lambda h: (-h.units_by_size.sum(), h.name)))
    before = history.reconciliation
    reconciliation = before and reconcile(before.in_files, before.set_aside, ranges)
    notes = tuple(dict.fromkeys((*history.notes, *review(ranges, reconciliation))))
    return replace(history, ranges=ranges, notes=notes, reconciliation=reconciliation)


def _narrowed(edit: SizeEdit, history: History) -> SizeEdit:
    if isinstance(edit, MoveStyles):
        styles, target = set(history.styles), range_named(edit.to, history.ranges)
        edit = replace(edit, to=target.name) if target else edit
        return replace(edit, styles=tuple(style for style in edit.styles if style in styles) or edit.styles)
    if isinstance(edit, RenameRange):
        return edit
    sizes = history.range(edit.range).sizes
    return replace(edit, sizes=tuple(size for size in edit.sizes if size in sizes) or edit.sizes)


def _edited(history: History, edit: SizeEdit) -> History:
    ranges, inventory = _applied(history, edit), history.inventory
    if inventory and isinstance(edit, MergeSizes):
        inventory = inventory.with_sizes_merged(history.range(edit.range).styles, edit.sizes, edit.into)
    return replace(history, ranges=ranges, inventory=inventory)


def _applied(history: History, edit: SizeEdit) -> tuple[RangeHistory, ...]:
    if isinstance(edit, MoveStyles):
        return _moved(history, edit)
    old = history.range(edit.range)
    if isinstance(edit, RenameRange):
        _require_name(edit.name, "range")
        if edit.name != old.name and any(other.name == edit.name for other in history.ranges):
            raise InputError(
                f"There is a size range '{edit.name}' already. Choose another name, or move the styles to it."
            )
        new = replace(old, name=edit.name)
    else:
        _require_known(edit.sizes, old.sizes, f"Size range '{old.name}'", "size")
        new = _reordered(old, edit) if isinstance(edit, ReorderSizes) else _merged(old, edit)
    return tuple(new if other is old else other for other in history.ranges)


def _require_name(name: str, what: str) -> None:
    if not name.strip():
        raise InputError(f"The {what} needs a name. Type one.")


def _require_known(names: Sequence[str], known: Sequence[str], place: str, what: str) -> None:
    if unknown := sorted(set(names) - set(known)):
        raise InputError(f"{place} has no {what} {listing(unknown)}. Choose from {listing(known, 12)}.")
    if not names or len(set(names)) < len(names):
        raise InputError(f"{place}: name at least one {what}, and each only once.")


def _numbered(lanes: Sequence[object]) -> tuple[int, ...]:
    return tuple(number for number, (_, run) in enumerate(groupby(lanes)) for _ in run)


def _reordered(history: RangeHistory, edit: ReorderSizes) -> RangeHistory:
    parsed = parse_sizes(history.sizes)
    rest = [size for size in history.sizes if size not in edit.sizes]
    lanes = _numbered([*(parsed[size].lane for size in edit.sizes), *range(len(rest))])
    return _resized(history, (*edit.sizes, *rest), lanes, lambda size: size)


def _merged(history: RangeHistory, edit: MergeSizes) -> RangeHistory:
    _require_name(edit.into, "merged size")
    keeper = edit.into if edit.into in history.sizes else min(edit.sizes, key=history.sizes.index)
    kept = [k for k, size in enumerate(history.sizes) if size == keeper or size not in edit.sizes]
    sizes = tuple(edit.into if history.sizes[k] == keeper else history.sizes[k] for k in kept)
    lanes = _numbered([history.lanes[k] for k in kept])
    if history.lanes.count(history.lanes[history.sizes.index(keeper)]) == 1 and _is_in_own_order(history):
        sizes, lanes = arrange(sizes).sizes, arrange(sizes).lanes  # a corrected label finds its place
    return _resized(history, sizes, lanes, lambda size: edit.into if size in edit.sizes else size)


def _is_in_own_order(history: RangeHistory) -> bool:
    order = arrange(history.sizes)
    return (order.sizes, order.lanes) == (history.sizes, history.lanes)


def _resized(
    history: RangeHistory, sizes: tuple[str, ...], lanes: tuple[int, ...], becomes: Callable[[str], str]
) -> RangeHistory:
    sources = [[k for k, old in enumerate(history.sizes) if becomes(old) == size] for size in sizes]

    def gathered(values: np.ndarray, combine: np.ufunc) -> np.ndarray:
        columns = [combine.reduce(values[:, own], axis=1, initial=0, dtype=values.dtype) for own in sources]
        return np.column_stack(columns)

    arrays: dict = {
        n: gathered(v, np.add) for n in _BY_ROW_AND_SIZE if (v := getattr(history, n)) is not None
    }
    if history.closing is not None:
        arrays["closing"] = np.where(history.closing[:, :1] < 0, -1, arrays["closing"])
    if history.in_stock_share is not None:
        arrays["in_stock_share"] = gathered(history.in_stock_share, np.maximum)
    on_hand = history.on_hand and replace(history.on_hand, units=gathered(history.on_hand.units, np.add))
    made = gathered(history.made, np.logical_or)
    skus = _resized_skus(history, sizes, becomes)
    return replace(history, sizes=sizes, lanes=lanes, made=made, on_hand=on_hand, skus=skus, **arrays)


def _resized_skus(
    history: RangeHistory, sizes: tuple[str, ...], becomes: Callable[[str], str]
) -> Skus | None:
    """Merged sizes keep all their SKUs. Those of the size that gives the name come first."""
    skus: dict[tuple[str, str], tuple[str, ...]] = {}
    for (style, old), codes in sorted((history.skus or {}).items()):
        others = skus.get((style, becomes(old)), ())
        skus[style, becomes(old)] = codes + others if becomes(old) == old else others + codes
    return skus_within(skus, history.styles, sizes)


def _moved(history: History, edit: MoveStyles) -> tuple[RangeHistory, ...]:
    _require_name(edit.to, "range")
    _require_known(edit.styles, history.styles, "The history", "style")
    staying, arriving = [], [old for old in history.ranges if old.name == edit.to]
    for old in (old for old in history.ranges if old.name != edit.to):
        leaves = np.isin(old.styles, edit.styles)
        if leaves.any():
            arriving.append(_with_styles(old, leaves))
        if not leaves.all():
            staying.append(_with_styles(old, ~leaves) if leaves.any() else old)
    ranges = (*staying, replace(_joined(arriving), name=edit.to))
    if empty := [new.name for new in ranges if not new.sold.any()]:
        raise InputError(f"Size range {listing(empty)} would be left with no sales. Move other styles too.")
    return ranges


def _with_styles(history: RangeHistory, kept: Bools) -> RangeHistory:
    """Only these styles, and the sizes, stores and periods that they have."""
    rows, code = kept[history.style], np.cumsum(kept) - 1
    count = history.on_hand or StockCount(history.store[:0], history.style[:0], history.sold[:0])
    held = kept[count.style]
    stores = Distinct.of(np.r_[history.store[rows], count.store[held]])
    periods = Distinct.of(history.period[rows])
    by_row: dict = {n: v[rows] for n in (*_BY_ROW_AND_SIZE, "paid") if (v := getattr(history, n)) is not None}
    part = replace(
        history,
        styles=tuple(np.array(history.styles, object)[kept]),
        stores=tuple(history.stores[store] for store in stores.keys),
        periods=tuple(history.periods[period] for period in periods.keys),
        period_days=history.period_days[periods.keys],
        store=stores.index[: rows.sum()],
        period=periods.index,
        style=code[history.style[rows]],
        visitors=None if history.visitors is None else history.visitors[np.ix_(stores.keys, periods.keys)],
        on_hand=history.on_hand
        and StockCount(stores.index[rows.sum() :], code[count.style[held]], count.units[held]),
        price=history.price[kept],
        cost=history.cost[kept],
        made=history.made[kept],
        **by_row,
    )
    used = np.flatnonzero(part.made.any(axis=0) | part.sold.any(axis=0))
    sizes, lanes = tuple(part.sizes[k] for k in used), _numbered([part.lanes[k] for k in used])
    return _resized(part, sizes, lanes, lambda size: size)


def _joined(parts: list[RangeHistory]) -> RangeHistory:
    sizes, lanes = _common_sizes(parts)
    parts = [_resized(part, sizes, lanes, lambda size: size) for part in parts]
    styles = tuple(sorted((style for part in parts for style in part.styles), key=natural_key))
    stores = tuple(sorted({store for part in parts for store in part.stores}, key=natural_key))
    periods = _common_periods(parts)
    codes = {
        "store": [_codes(part.stores, stores) for part in parts],
        "period": [_codes(part.periods, periods) for part in parts],
        "style": [_codes(part.styles, styles) for part in parts],
    }
    by_row: dict = {
        n: np.concatenate([c[getattr(p, n)] for c, p in zip(own, parts, strict=True)])
        for n, own in codes.items()
    }
    order = grouped(*by_row.values()).first()
    by_row |= {name: _stacked(parts, name) for name in (*_BY_ROW_AND_SIZE, "paid")}
    arrays: dict = {name: None if values is None else values[order] for name, values in by_row.items()}
    by_style = np.argsort(np.concatenate(codes["style"]))
    for name in ("price", "cost", "made"):
        arrays[name] = np.concatenate([getattr(part, name) for part in parts])[by_style]
    days = {name: days for part in parts for name, days in zip(part.periods, part.period_days, strict=True)}
    return replace(
        parts[0],
        styles=styles,
        stores=stores,
        periods=periods,
        period_days=np.array([days[period] for period in periods]),
        visitors=_common_visitors(parts, codes, (len(stores), len(periods))),
        on_hand=_common_count(parts, codes),
        skus={cell: skus for part in parts for cell, skus in (part.skus or {}).items()} or None,
        **arrays,
    )


def _stacked(parts: list[RangeHistory], name: str) -> np.ndarray | None:
    arrays = [getattr(part, name) for part in parts]
    return None if any(array is None for array in arrays) else np.concatenate(arrays)


def _codes(names: Sequence[str], among: Sequence[str]) -> Ints:
    code = {name: number for number, name in enumerate(among)}
    return np.array([code[name] for name in names], np.int32)


def _common_sizes(parts: list[RangeHistory]) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """The planner's own order stays, with new sizes after it. Otherwise all are put in order afresh."""
    first = parts[0]
    new = arrange(size for part in parts for size in part.sizes if size not in first.sizes)
    if new.sizes and _is_in_own_order(first):
        order = arrange((*first.sizes, *new.sizes))
        return order.sizes, order.lanes
    return (*first.sizes, *new.sizes), (*first.lanes, *(max(first.lanes) + 1 + lane for lane in new.lanes))


def _common_periods(parts: list[RangeHistory]) -> tuple[str, ...]:
    periods = sorted({period for part in parts for period in part.periods}, key=natural_key)
    pairs = [pair for part in parts for pair in pairwise(part.periods)]
    if all(natural_key(a) < natural_key(b) for a, b in pairs):
        return tuple(periods)
    sorter = TopologicalSorter({period: [a for a, b in pairs if b == period] for period in periods})
    try:
        return tuple(sorter.static_order())
    except CycleError as error:
        raise InputError(
            "These ranges order their periods differently, so styles cannot move between them."
        ) from error


def _common_visitors(
    parts: list[RangeHistory], codes: dict[str, list[Ints]], shape: tuple[int, int]
) -> Floats | None:
    visitors = np.full(shape, np.nan)
    for part, stores, periods in zip(parts, codes["store"], codes["period"], strict=True):
        if part.visitors is not None:
            visitors[np.ix_(stores, periods)] = np.fmax(visitors[np.ix_(stores, periods)], part.visitors)
    return None if np.isnan(visitors).all() else visitors


def _common_count(parts: list[RangeHistory], codes: dict[str, list[Ints]]) -> StockCount | None:
    counts = [
        (stores[part.on_hand.store], styles[part.on_hand.style], part.on_hand.units)
        for part, stores, styles in zip(parts, codes["store"], codes["style"], strict=True)
        if part.on_hand
    ]
    if not counts:
        return None
    store, style, units = map(np.concatenate, zip(*counts, strict=True))
    order = grouped(store, style).first()
    return StockCount(store[order], style[order], units[order])
