"""Stock as named cells, which outlast a change in a range's styles and sizes."""

from collections.abc import Sequence

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.buying import CellUnits
from stylesize.model import Market


def named_cells(grid: Ints, market: Market) -> tuple[CellUnits, ...]:
    """The cells of styles by sizes that have any units, by their labels."""
    return tuple(
        CellUnits(market.name, market.styles[j], market.sizes[k], int(grid[j, k]))
        for j, k in np.argwhere(grid)
    )


def cell_grid(cells: Sequence[CellUnits], market: Market) -> Ints:
    """Styles by sizes. Cells go by style and size alone, since the range may have been renamed."""
    rows, columns = ({name: at for at, name in enumerate(names)} for names in (market.styles, market.sizes))
    grid = np.zeros(market.shape, np.int64)
    for cell in cells:
        if cell.style in rows and cell.size in columns:
            grid[rows[cell.style], columns[cell.size]] += cell.units
    return grid
