"""What a planner should know before fitting: where the units went, and what will weaken the estimate."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from stylesize.arrays import Bools
from stylesize.history import RangeHistory, Reconciliation, SetAside
from stylesize.messages import Note, listing
from stylesize.reading.distinct import in_slices
from stylesize.reading.text_table import counted
from stylesize.sizes import arrange, size_it_replaces, stray_numbers

NO_STOCK = "sold with no stock on record"
_THIN_RANGE = 200  # units: below it, a size's share is uncertain by about five points
_NOTABLE = 0.02


def reconcile(in_files: int, set_aside: Sequence[SetAside], ranges: Sequence[RangeHistory]) -> Reconciliation:
    """`used` is counted in the ranges, not taken as the remainder, so that the sum is a real check."""
    entries = [entry for entry in set_aside if entry.reason != NO_STOCK]
    frames = [frame for frame in map(_sold_without_stock, ranges) if frame is not None]
    unstocked = sum(int(frame["units"].sum()) for frame in frames)
    if frames:
        entries.append(SetAside(NO_STOCK, unstocked, pd.concat(frames, ignore_index=True)))
    used = sum(int(history.units_by_size.sum()) for history in ranges) - unstocked
    return Reconciliation(in_files, used, tuple(entries))


def _sold_without_stock(history: RangeHistory) -> pd.DataFrame | None:
    row, size = history.sales_without_stock
    if not len(row):
        return None
    labels = {
        "store": (history.stores, history.store[row]),
        "date": (history.periods, history.period[row]),
        "style": (history.styles, history.style[row]),
        "size": (history.sizes, size),
    }
    texts = {name: pd.Index(names).take(codes) for name, (names, codes) in labels.items()}
    return pd.DataFrame({**texts, "units": history.sold[row, size].astype(np.int64)})


def review(ranges: Sequence[RangeHistory], reconciliation: Reconciliation | None) -> list[Note]:
    notes = [*_probable_codes(ranges), *_unordered(ranges), *_missing_data(ranges), *_thin(ranges)]
    return notes + list(_set_aside(reconciliation) if reconciliation else ())


def _probable_codes(ranges: Sequence[RangeHistory]) -> Iterator[Note]:
    findings = [text for history in ranges if (text := _strays_in(history))]
    if findings:
        more = f" The same goes for {counted(len(findings) - 3, 'more range')}." if findings[3:] else ""
        fix = "Merge each such label into the size that it stands for, or plans will order it as it is."
        yield Note("warning", f"{' '.join(findings[:3])}{more} {fix}")


def _strays_in(history: RangeHistory) -> str:
    units = history.units_by_size
    strays = [k for k in stray_numbers(history.sizes, history.lanes, history.made) if units[k]]
    if not strays:
        return ""
    largest = max(strays, key=units.__getitem__)
    share, twin = units[largest] / units.sum(), size_it_replaces(largest, _sizes_sold(history))
    others = [history.sizes[k] for k in strays if k != largest]
    return (
        f"{history.name}: size '{history.sizes[largest]}' is probably a code. It lies far from the others"
        + (f", yet takes {share:.0%} of the sales" if share >= 0.01 else "")
        + (f", in styles that sell no '{history.sizes[twin]}'." if twin is not None else ".")
        + (f" {listing(others)} may be codes too." if others else "")
    )


def _sizes_sold(history: RangeHistory) -> Bools:
    """By style and size."""
    row, size = np.nonzero(history.sold)
    sold = np.zeros(history.made.shape, bool)
    sold[history.style[row], size] = True
    return sold


def _unordered(ranges: Sequence[RangeHistory]) -> Iterator[Note]:
    found: dict[str, list[str]] = {}
    for history in (history for history in ranges if len(history.sizes) > 1):
        width = Counter(history.lanes)
        alone = {size for size, lane in zip(history.sizes, history.lanes, strict=True) if width[lane] == 1}
        if labels := [size for size in arrange(history.sizes).unordered if size in alone]:
            found[history.name] = labels
    if found:
        what = listing(next(iter(found.values())), 30) if len(found) == 1 else "the sizes"
        yield Note(
            "warning",
            f"In {listing(found)}, the fitting order of {what} is not known, so no shopper is taken to swap "
            "them for another size. Put them in order to count that.",
        )


def _missing_data(ranges: Sequence[RangeHistory]) -> Iterator[Note]:
    if not any(history.has_stock for history in ranges):
        yield Note(
            "warning",
            "There is no stock history, so sales lost to stock-outs cannot be seen. "
            "Add stock counts to correct the size curve for them.",
        )
    elif names := [h.name for h in ranges if len(h.sizes) > 1 and _never_out(h)]:
        yield Note(
            "warning",
            f"No size was out of stock in {listing(names)}, so size substitution cannot be measured there.",
        )
    if all(history.visitors is None for history in ranges):
        yield Note(
            "info",
            "There are no visitor counts. Size curves do not need them; the share of visitors who buy "
            "will be an assumption.",
        )
    elif any(h.visitors is not None and np.isnan(h.visitors[h.store, h.period]).any() for h in ranges):
        yield Note("warning", "Some stores and periods have sales or stock but no visitor count.")
    for what in ("price", "cost"):
        if names := [h.styles[j] for h in ranges for j in np.flatnonzero(np.isnan(getattr(h, what)))]:
            yield Note("info", f"There is no {what} for {listing(names, 3)}. A plan needs one.")
    if losing := [h.styles[j] for h in ranges for j in np.flatnonzero(h.cost > h.price)]:
        yield Note(
            "warning",
            f"The cost is above the price for {listing(losing, 3)}. "
            "Plans buy them only where a rule demands it.",
        )


def _never_out(history: RangeHistory) -> bool:
    return not any(_is_ever_out(history, rows) for rows in in_slices(len(history.sold)))


def _is_ever_out(history: RangeHistory, rows: slice) -> bool:
    out = np.zeros(history.sold[rows].shape, bool)
    if history.opening is not None:
        out |= history.sold[rows] >= history.opening[rows]
    if history.in_stock_share is not None:
        share = history.in_stock_share[rows]
        out |= share < 1 if history.opening is not None else ~(share >= 1)
    return bool((out & history.made[history.style[rows]]).any())


def _thin(ranges: Sequence[RangeHistory]) -> Iterator[Note]:
    if names := [h.name for h in ranges if len(h.sizes) > 1 and h.units_by_size.sum() < _THIN_RANGE]:
        yield Note(
            "warning",
            f"Fewer than {_THIN_RANGE} units sold in {listing(names)}, so the size curve there is rough.",
        )


def _set_aside(reconciliation: Reconciliation) -> Iterator[Note]:
    for entry in reconciliation.set_aside:
        is_notable = entry.reason != "returns" and entry.units > _NOTABLE * reconciliation.used
        effect = (
            "They count as sales but say nothing on stock-outs"
            if entry.reason == NO_STOCK
            else "They are not in the sales"
        )
        yield Note(
            "warning" if is_notable else "info",
            f"Units set aside ({entry.reason}): {entry.rows['units'].abs().sum():,}. {effect}.",
        )
