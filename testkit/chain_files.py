"""Synthetic weekly exports of a large footwear chain: slow sellers, broken size runs and a count every week.

At full size it has 176 stores and 6,900 styles, with about 730,000 store-SKUs in stock and 40,000 units sold
a week. As in real exports, the files are keyed by SKU, and a size with no stock has no row.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from stylesize.arrays import Floats, Ints

STORES, STYLES = 176, 6_900
BETA = 0.25
FIRST_MONDAY = date(2024, 1, 1)
# Each kind of style: its category, its smallest and largest size, and its share of the styles.
_KINDS = (
    ("Women", 35, 39, 0.30),
    ("Women", 35, 40, 0.08),
    ("Men", 38, 43, 0.14),
    ("Men", 39, 46, 0.06),
    ("Children", 27, 33, 0.15),
    ("Children", 28, 37, 0.10),
    ("Infants", 18, 28, 0.08),
    ("Teens", 32, 37, 0.09),
)
_WIDEST_RUN = 11
_SIZES_IN_STOCK = 0.455  # of a style that a store carries
_WEEKLY_DEMAND = 0.047  # for a size of such a style
_RESTOCKED = 0.25  # the chance that an empty size, if it is still supplied, is refilled in a week


@dataclass(frozen=True)
class ChainFiles:
    """`counts[0]` opens the first week, and `counts[n + 1]` closes the week of `sales[n]`."""

    products: Path
    sales: list[Path]
    counts: list[Path]

    def first(self, weeks: int) -> list[Path]:
        return [self.products, *self.sales[:weeks], *self.counts[: weeks + 1]]

    def week(self, number: int) -> list[Path]:
        """What arrives on the Monday after this week. The first is number 1."""
        return [self.sales[number - 1], self.counts[number]]


@dataclass(frozen=True)
class _Shelves:
    """A row for each store and style that it carries, and a column for each size."""

    store: Ints
    sku: Ints
    price: Ints
    demand: Floats
    full_stock: Ints


def write_chain(folder: Path, weeks: int, stores: int = STORES, styles: int = STYLES) -> ChainFiles:
    """The same stores and styles give the same first weeks, however many follow."""
    rng = np.random.default_rng(0)
    folder.mkdir(parents=True, exist_ok=True)
    shelves, products = _assortment(rng, stores, styles)
    files = ChainFiles(_written(folder / "products.csv", products), [], [])
    stock = shelves.full_stock.copy()
    files.counts.append(_write_count(folder, FIRST_MONDAY - timedelta(1), shelves, stock))
    for week in range(weeks):
        monday = FIRST_MONDAY + timedelta(weeks=week)
        season = 1 + 0.25 * np.sin(2 * np.pi * week / 52)
        sold = _sold(rng, shelves.demand * season, stock)
        stock -= sold
        refilled = (stock == 0) & (rng.random(stock.shape, np.float32) < _RESTOCKED)
        stock = np.where(refilled, shelves.full_stock, stock)
        files.sales.append(_write_sales(folder, monday, shelves, sold))
        files.counts.append(_write_count(folder, monday + timedelta(6), shelves, stock))
    return files


def _assortment(rng: np.random.Generator, stores: int, styles: int) -> tuple[_Shelves, dict[str, object]]:
    categories, smallest, largest, shares = map(np.array, zip(*_KINDS, strict=True))
    kind = rng.choice(len(_KINDS), styles, p=shares)
    runs = np.c_[smallest, largest][kind]
    size = runs[:, :1] + np.arange(_WIDEST_RUN)
    made = size <= runs[:, 1:]
    sku = np.where(made, 8_930_000 + np.arange(made.size).reshape(made.shape), 0)
    middle, width = runs.mean(axis=1, keepdims=True), np.ptp(runs, axis=1, keepdims=True) / 2
    curve = made * np.exp(-0.5 * ((size - middle) / width) ** 2)
    curve *= made.sum(axis=1, keepdims=True) / curve.sum(axis=1, keepdims=True)

    # Half of the styles are in a dozen stores or fewer, and a tenth are in most.
    store, style = np.nonzero(rng.random((stores, styles)) < rng.beta(0.3, 1.17, styles))
    appeal = rng.gamma(1.0, 1.0, styles)[style] * rng.gamma(6, 1 / 6, stores)[store]
    supplied = made[style] & (rng.random((len(style), _WIDEST_RUN)) < _SIZES_IN_STOCK)
    shelves = _Shelves(
        store=1101 + store,
        sku=sku[style],
        price=rng.integers(20, 90, styles)[style],
        demand=_WEEKLY_DEMAND * appeal[:, None] * curve[style],
        full_stock=(supplied * rng.geometric(0.45, supplied.shape)).astype(np.int32),
    )
    names = np.array([f"Shoe {number:04d}" for number in range(styles)])
    of_sku = np.nonzero(made)[0]
    return shelves, {
        "sku": sku[made],
        "style": names[of_sku],
        "size": size[made],
        "category": categories[kind[of_sku]],
    }


def _sold(rng: np.random.Generator, demand: Floats, stock: Ints) -> Ints:
    """A shopper whose size is out tries the next one up or down, with the chance BETA."""
    wanted = rng.poisson(demand)
    sold = np.minimum(wanted, stock)
    row, size = np.nonzero(wanted > sold)
    moving = rng.binomial((wanted - sold)[row, size], BETA)
    next_size = size + rng.choice([-1, 1], len(size))
    exists = (next_size >= 0) & (next_size < _WIDEST_RUN)
    np.add.at(sold, (row[exists], next_size[exists]), moving[exists])
    return np.minimum(sold, stock).astype(np.int32)


def _write_sales(folder: Path, monday: date, shelves: _Shelves, sold: Ints) -> Path:
    row, size = np.nonzero(sold)
    units, takings = sold[row, size], sold[row, size] * shelves.price[row]
    where = {"store": shelves.store[row], "sku": shelves.sku[row, size]}
    money = {"net_sales": takings, "total_cost": takings / 2}
    return _written(
        folder / f"sales_{monday}.csv",
        {"week_start": pa.repeat(monday, len(row)), **where, "units": units, **money},
    )


def _write_count(folder: Path, day: date, shelves: _Shelves, stock: Ints) -> Path:
    row, size = np.nonzero(stock)
    where = {"store": shelves.store[row], "sku": shelves.sku[row, size]}
    return _written(
        folder / f"stock_{day}.csv", {"date": pa.repeat(day, len(row)), **where, "on_hand": stock[row, size]}
    )


def _written(path: Path, columns: dict[str, object]) -> Path:
    arrow_csv.write_csv(pa.table(columns), path, arrow_csv.WriteOptions(quoting_style="none"))
    return path
