"""Plans that come from the planner rather than from a policy."""

import re

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.messages import InputError, listing
from stylesize.model import Market
from stylesize.planning import split_units
from stylesize.tolerances import TINY, UNDERFLOW
from stylesize.whatif.scenario import Cells


def split_by_sales(market: Market, units: Ints, sales_curve: Floats, on_hand: Ints | int = 0) -> Ints:
    """Each style's units, split by share of sales over the sizes it is made in.

    With stock on hand they go to the sizes that fall short of that split, as a planner's top-up would.
    """
    shares = np.where(market.made, sales_curve + TINY, 0.0)  # a style made only in unsold sizes splits too
    shares = shares / np.maximum(shares.sum(axis=1, keepdims=True), UNDERFLOW)
    wanted = shares * (units + on_hand).sum(axis=1, keepdims=True)
    return _split_rows(units.sum(axis=1), np.maximum(wanted - on_hand, 0))


def parse_ratio(text: str, most_sizes: int) -> tuple[int, ...]:
    """A size ratio as a planner types it, such as 1-2-2-1."""
    parts = re.split(r"\s*[-–:/;]\s*|,?\s+|,", text.strip())
    if not all(re.fullmatch(r"[0-9]{1,4}", part) for part in parts) or not any(map(int, parts)):
        raise InputError(f"'{text}' is not a ratio. Type whole numbers with dashes between, such as 1-2-2-1.")
    if len(parts) > most_sizes:
        raise InputError(f"'{text}' has {len(parts)} numbers for {most_sizes} sizes. Give fewer numbers.")
    return tuple(map(int, parts))


def busiest_start(market: Market, ratio: tuple[int, ...]) -> int:
    """Where a ratio shorter than the size run meets most shoppers."""
    return int(np.correlate(market.size_shares, ratio).argmax())


def plan_by_ratio(
    market: Market, units: Ints, ratio: tuple[int, ...], first_size: str, whole_packs: bool
) -> Ints:
    """Each style's units laid out in the ratio, or the nearest number of whole packs of it."""
    start = market.sizes.index(first_size)
    if start + len(ratio) > len(market.sizes):
        raise InputError(f"{len(ratio)} numbers from size {first_size} run past the last size. Start lower.")
    over_all_sizes = np.pad(ratio, (start, len(market.sizes) - start - len(ratio)))
    packs = np.where(market.made, over_all_sizes, 0)
    totals = units.sum(axis=1)
    if whole_packs:
        nearest_count = np.floor(totals / np.maximum(packs.sum(axis=1), 1) + 0.5).astype(int)
        return packs * nearest_count[:, None]
    return _split_rows(totals, packs.astype(float))


def cells_of(market: Market, units: Ints) -> dict[tuple[str, str], int]:
    """A plan by its labels, as it is saved. `units_of` is the way back."""
    return {(market.styles[j], market.sizes[k]): int(units[j, k]) for j, k in np.argwhere(units)}


def units_of(market: Market, cells: Cells) -> Ints:
    """Styles by sizes, from a plan by its labels."""
    rows = {style: j for j, style in enumerate(market.styles)}
    if unknown := [
        f"{style} in {size}" for style, size in cells if style not in rows or size not in market.sizes
    ]:
        raise InputError(f"Your plan has {listing(unknown)}, which this range lacks. Start your plan again.")
    units = np.zeros(market.shape, dtype=np.int64)
    for (style, size), count in cells.items():
        units[rows[style], market.sizes.index(size)] = count
    return units


def _split_rows(totals: Ints, shares: Floats) -> Ints:
    units = np.zeros(shares.shape, dtype=np.int64)
    for j in np.flatnonzero((totals > 0) & shares.any(axis=1)):
        units[j] = split_units(int(totals[j]), shares[j])
    return units
