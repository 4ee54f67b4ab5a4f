"""A size range's history as the estimators see it.

A size here is the shopper's, and not the label's: a style that runs small is moved down one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import NO_SIZE, stepped
from stylesize.estimation.evidence.shelves import Shelves, shelves_of, sum_by
from stylesize.estimation.evidence.stock_records import Singles, adder, some_rows, store_blocks
from stylesize.history import RangeHistory

_MOST_CURVE_CELLS = 4_000_000  # curves × sizes²: the estimate holds a dozen arrays of that size


@dataclass(frozen=True, eq=False)
class Panel:
    """`half_link` is 1/2 between neighbouring sizes, the share who would go each way, and 0 across lanes.

    `curve_of_style` numbers the styles' size curves. Each style has its own, but in a range too large for
    that the slowest sellers share one.
    """

    history: RangeHistory
    size_shift: Ints
    shelves: Shelves
    half_link: Singles
    curve_of_style: Ints

    @property
    def sizes(self) -> int:
        """How many sizes the range has."""
        return len(self.history.sizes)

    @property
    def stores(self) -> int:
        """How many stores it has."""
        return len(self.history.stores)

    @property
    def curves(self) -> int:
        """How many style curves it has."""
        return int(self.curve_of_style.max()) + 1

    @cached_property
    def made_by_curve(self) -> Bools:
        """Style curves by sizes: whether the label that fits a shopper of that size is made."""
        return self.by_curve(self.history.made) > 0

    @cached_property
    def openings_by_curve(self) -> Floats:
        """Style curves by sizes: in how many stores and periods the size opened in stock."""
        history = self.history
        by_style = np.zeros(history.made.shape)
        for block in store_blocks(history):
            part = block.history
            by_style += adder(part.style, len(history.styles), dtype=np.int32) @ part.opened_in_stock
        return self.by_curve(by_style)

    @cached_property
    def units_by_style(self) -> Floats:
        """The units that each style sold."""
        return sum_by(self.history.style, self.history.units_by_row, len(self.history.styles))

    def openings_in(self, rows: Ints) -> Floats:
        """Like `openings_by_curve`, for a few `rows`."""
        part = some_rows(self.history, rows)
        return self.by_curve(adder(part.style, len(part.styles)) @ part.opened_in_stock)

    def by_shopper_size(self, by_label: np.ndarray) -> np.ndarray:
        """From a table of styles by size labels. A shopper whom no label fits gets 0."""
        labels = stepped(lanes_of(self.history).tolist(), self.size_shift)
        return np.take_along_axis(by_label, labels, axis=1) * (labels != NO_SIZE)

    def by_curve(self, by_label: np.ndarray) -> Floats:
        """Like `by_shopper_size`, added up over the styles that share a curve."""
        return adder(self.curve_of_style, self.curves) @ self.by_shopper_size(by_label)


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
    lanes = lanes_of(history)
    half_link = ((lanes[1:] == lanes[:-1]) / 2).astype(np.float32)[:, None]
    return Panel(history, shift, shelves_of(history), half_link, _curves_of_styles(history))


def _curves_of_styles(history: RangeHistory) -> Ints:
    styles, most = len(history.styles), max(_MOST_CURVE_CELLS // len(history.sizes) ** 2, 1)
    if styles <= most:
        return np.arange(styles)
    units = sum_by(history.style, history.units_by_row, styles)
    rank = np.argsort(np.argsort(-units, kind="stable"))
    return np.minimum(rank, most - 1)
