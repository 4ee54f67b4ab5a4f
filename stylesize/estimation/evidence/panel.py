"""A history cut into blocks small enough for the processor's cache.

Arrays in a block are sizes by rows, and a size is the shopper's: a style that runs small is moved down one.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import NO_SIZE, stepped
from stylesize.estimation.evidence.shelves import Shelves, shelves_of, sum_by
from stylesize.estimation.evidence.stock_records import Singles
from stylesize.history import RangeHistory

_BLOCK_CELLS = 90_000
_MOST_CURVE_CELLS = 4_000_000  # curves × sizes²: the estimate holds a dozen arrays of that size


@dataclass(frozen=True, eq=False)
class ShelfBlock:
    """Some whole shelves. `starts` and `lengths` place them among the block's rows.

    `labels` is the size label that fits each shopper size (rows by sizes), or None where all run true.
    `style` and `curve` are by row.
    """

    rows: slice
    shelves: slice
    starts: Ints
    lengths: Ints
    store: Ints
    style: Ints
    curve: Ints
    labels: Ints | None

    def cells(self, by_row: np.ndarray, dtype: type = np.float32) -> np.ndarray:
        """This block's part of an array over the history's rows and size labels."""
        return self._by_shopper_size(by_row[self.rows], dtype)

    def style_cells(self, by_style: np.ndarray) -> Singles:
        """Like `cells`, from an array over styles and size labels."""
        return self._by_shopper_size(by_style[self.style], np.float32)

    def by_label(self, cells: np.ndarray) -> np.ndarray:
        """The inverse of `cells`."""
        if self.labels is None:
            return cells.T
        padded = np.zeros((cells.shape[1], len(cells) + 1), cells.dtype)  # NO_SIZE indexes the padding
        np.put_along_axis(padded, self.labels, cells.T, axis=1)
        return padded[:, :-1]

    def for_rows(self, by_shelf: np.ndarray) -> Singles:
        """Repeat each shelf's value for its rows."""
        return np.repeat(by_shelf.astype(np.float32), self.lengths, axis=-1)

    def shelf_sums(self, by_row: np.ndarray) -> Floats:
        """Add up the rows of each shelf."""
        return np.add.reduceat(by_row, self.starts, axis=-1).astype(float)

    def add_to_stores(self, totals: Floats, by_row: np.ndarray) -> None:
        """`totals` is stores by anything, and `by_row` that by rows."""
        first = self._first_shelf_of_stores
        totals[self.store[first]] += np.add.reduceat(by_row, self.starts[first], axis=-1).T

    def add_to_styles(self, totals: Floats, by_row: np.ndarray) -> None:
        """`totals` is styles by anything, and `by_row` that by rows."""
        for column, values in zip(totals.T, by_row, strict=True):
            column += np.bincount(self.style, values, len(column))

    def add_to_curves(self, totals: Floats, by_row: np.ndarray) -> None:
        """`totals` is style curves by anything, and `by_row` that by rows."""
        present, _ = self._curves
        totals[present] += self._rows_of_curves @ np.ascontiguousarray(by_row.T, float)

    def add_squares_to_curves(self, totals: Floats, by_row: np.ndarray) -> None:
        """Like `add_to_curves`, for the outer product of each row's values with themselves."""
        present, _ = self._curves
        totals[present] += (self._under_curves(by_row).T @ by_row.T).reshape(-1, *totals.shape[1:])

    def times_own_curves(self, by_row: np.ndarray, matrices: Floats) -> Floats:
        """Each row's values times the matrix of its style's curve. Rows stay on the last axis."""
        present, _ = self._curves
        return (self._under_curves(by_row) @ matrices[present].reshape(-1, matrices.shape[2])).T

    def _under_curves(self, by_row: np.ndarray) -> csr_array:
        """A sparse matrix with a set of columns for each curve, and each row's values in its curve's set."""
        (present, of_row), (width, rows) = self._curves, by_row.shape
        columns = (width * of_row[:, None] + np.arange(width, dtype=np.int32)).ravel()
        starts = width * np.arange(rows + 1, dtype=np.int32)
        return csr_array((by_row.T.astype(float).ravel(), columns, starts), (rows, width * len(present)))

    @cached_property
    def _rows_of_curves(self) -> csr_array:
        return self._under_curves(np.ones((1, len(self.curve)))).T.tocsr()

    @cached_property
    def _curves(self) -> tuple[Ints, Ints]:
        """The curves that are in this block, and each row's place among them."""
        present, of_row = np.unique(self.curve, return_inverse=True)
        return present, of_row.astype(np.int32)

    @cached_property
    def _first_shelf_of_stores(self) -> Ints:
        return np.flatnonzero(np.diff(self.store, prepend=-1))

    def _by_shopper_size(self, values: np.ndarray, dtype: type) -> np.ndarray:
        if self.labels is not None:
            values = np.where(self.labels == NO_SIZE, 0, np.take_along_axis(values, self.labels, axis=1))
        return np.ascontiguousarray(values.T, dtype)


@dataclass(frozen=True, eq=False)
class Panel:
    """`half_link` is 1/2 between neighbouring sizes, the share who would go each way, and 0 across lanes.

    `curve_of_style` numbers the styles' size curves. Each style has its own, but in a range too large for
    that the slowest sellers share one.
    """

    history: RangeHistory
    size_shift: Ints
    shelves: Shelves
    blocks: tuple[ShelfBlock, ...]
    half_link: Singles
    curve_of_style: Ints

    @cached_property
    def made_by_curve(self) -> Bools:
        """Style curves by sizes: whether the label that fits a shopper of that size is made."""
        labels = stepped(lanes_of(self.history).tolist(), self.size_shift)
        by_style = np.take_along_axis(self.history.made, labels, axis=1) & (labels != NO_SIZE)
        made = np.zeros((self.curve_of_style.max() + 1, self.sizes), bool)
        np.logical_or.at(made, self.curve_of_style, by_style)
        return made

    @property
    def sizes(self) -> int:
        """How many sizes the range has."""
        return len(self.history.sizes)

    @property
    def stores(self) -> int:
        """How many stores it has."""
        return len(self.history.stores)


def lanes_of(history: RangeHistory) -> Ints:
    """Each size's lane. Shoppers switch only within one."""
    return np.array(history.lanes or (0,) * len(history.sizes))


def with_unmade_neighbours(
    own: np.ndarray, made: np.ndarray, half_link: Singles, beta_up: float, beta_down: float
) -> np.ndarray:
    """Demand for each size that is made, with that of shoppers whose own size is not. Sizes come first."""
    unmade, demand = own * (made == 0), own + np.zeros(made.shape, own.dtype)
    demand[1:] += beta_up * half_link * unmade[:-1]
    demand[:-1] += beta_down * half_link * unmade[1:]
    return demand * (made > 0)


def panel_of(history: RangeHistory, size_shift: Ints | None = None) -> Panel:
    """`size_shift` is by style, as in `Market`."""
    shift = np.zeros(len(history.styles), int) if size_shift is None else size_shift
    shelves, lanes = shelves_of(history), lanes_of(history)
    labels = stepped(lanes.tolist(), shift) if shift.any() else None
    bounds = np.append(shelves.starts, len(history.store))
    cuts = np.flatnonzero(np.diff(shelves.starts * len(lanes) // _BLOCK_CELLS, prepend=-1))
    blocks, curve_of_style = [], _curves_of_styles(history)
    for first, last in pairwise([*cuts, len(shelves)]):
        rows, edges = slice(bounds[first], bounds[last]), bounds[first : last + 1] - bounds[first]
        style = history.style[rows].astype(np.intp)
        fitting = None if labels is None else labels[style]
        store, curve = shelves.store[first:last], curve_of_style[style]
        blocks.append(
            ShelfBlock(rows, slice(first, last), edges[:-1], np.diff(edges), store, style, curve, fitting)
        )
    half_link = ((lanes[1:] == lanes[:-1]) / 2).astype(np.float32)[:, None]
    return Panel(history, shift, shelves, tuple(blocks), half_link, curve_of_style)


def _curves_of_styles(history: RangeHistory) -> Ints:
    styles, most = len(history.styles), max(_MOST_CURVE_CELLS // len(history.sizes) ** 2, 1)
    if styles <= most:
        return np.arange(styles)
    units = sum_by(history.style, history.units_by_row, styles)
    rank = np.argsort(np.argsort(-units, kind="stable"))
    return np.minimum(rank, most - 1)
