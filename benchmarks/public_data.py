"""The public files behind docs/method/evidence.md, and stock-outs imposed on their sales.

The folder holds `fashion-brand/`, `footwear-network/` and `vn2/`, as that page describes.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.history import History, RangeHistory
from stylesize.reading import read_history
from stylesize.simulation.kernels import sell_to_picks

_FIRST_MONDAY = pd.Timestamp("2023-01-02")
_LETTERS = ("XS", "S", "M", "L", "XL")
_BRAND_RANGES = {
    "Men's shoes": ("Men", "Footwear", tuple(map(str, range(39, 48)))),
    "Women's shoes": ("Women", "Footwear", tuple(map(str, range(35, 43)))),
    "Men's clothes": ("Men", "Apparel", _LETTERS),
    "Women's clothes": ("Women", "Apparel", _LETTERS),
}
_COST_SHARE = 0.4  # of the full price: the files lack many costs
_WEEKS_BETWEEN_DELIVERIES = 6
_DELIVERY_ERROR = 0.4  # the standard deviation of the log of a delivery's total


@dataclass(frozen=True, eq=False)
class WeeklySales:
    """One size range. `units` is stores by weeks by styles by sizes, and the price `paid` weeks by styles."""

    name: str
    sizes: tuple[str, ...]
    units: Ints
    price: Floats
    paid: Floats
    first_day: pd.Timestamp = _FIRST_MONDAY

    @property
    def cost(self) -> Floats:
        return _COST_SHARE * self.price

    def pooled(self) -> "WeeklySales":
        """As if the chain were one store."""
        return replace(self, units=self.units.sum(axis=0, keepdims=True))

    def history(self, sold: Ints, opening: Ints | None = None) -> History:
        """Of these sales and opening stocks, both shaped like `units`. Labels are the positions there."""
        present = (sold if opening is None else opening) > 0
        rows, labels, index = np.nonzero(present.any(axis=3)), [], []
        for along in rows:
            used, position = np.unique(along, return_inverse=True)
            labels.append(used)
            index.append(position)
        stores, weeks, styles = labels
        only = RangeHistory(
            name=self.name,
            sizes=self.sizes,
            lanes=(0,) * len(self.sizes),
            styles=tuple(map(str, styles)),
            stores=tuple(map(str, stores)),
            periods=tuple(f"{self.first_day + pd.Timedelta(weeks=week):%Y-%m-%d}" for week in weeks),
            period_days=np.full(len(weeks), 7.0),
            store=index[0],
            period=index[1],
            style=index[2],
            sold=sold[rows],
            price=self.price[styles],
            cost=self.cost[styles],
            paid=self.paid[rows[1], rows[2]],
            made=present[:, :, styles].sum(axis=(0, 1)) > 0,
            opening=None if opening is None else opening[rows],
        )
        return History((only,))


def brand_sales(folder: Path) -> list[WeeklySales]:
    """The fashion brand's four largest size ranges."""
    lines, skus, styles = (
        pd.read_parquet(folder / "fashion-brand" / f"{name}.parquet") for name in ("transac", "sku", "ac")
    )
    names = {"pos": "store", "ac": "style", "qty": "units", "item_prediscount_price": "price"}
    lines = lines.merge(skus).merge(styles, on="ac").rename(columns=names | {"item_selling_price": "paid"})
    return [
        _by_week(name, lines[(lines.gender == gender) & (lines.family_old == family)], sizes, _FIRST_MONDAY)
        for name, (gender, family, sizes) in _BRAND_RANGES.items()
    ]


def footwear_sample(folder: Path) -> list[WeeklySales]:
    """Thirteen months of the footwear chain, as one store. A style's dearest tenth sets its full price."""
    files = folder / "footwear-network"
    lines = pd.read_parquet(files / "sample_sales_2022-02_to_2023-02.parquet").astype({"sku": str})
    lines = lines.query("units > 0 and net_sales_vnd > 0").merge(
        pd.read_csv(files / "products.csv.gz", dtype=str)
    )
    lines = lines.assign(
        date=pd.to_datetime(lines.week_start), store="Chain", paid=lines.net_sales_vnd / lines.units
    )
    lines["price"] = lines.groupby("style")["paid"].transform("quantile", 0.9)
    size = pd.to_numeric(lines["size"], errors="coerce").groupby(lines["style"])
    smallest, largest = size.transform("min"), size.transform("max")
    runs = {
        "Women's": ((smallest >= 34) & largest.between(38, 40), range(34, 41)),
        "Men's": ((smallest >= 38) & (largest > 40), range(38, 46)),
    }
    return [
        _by_week(name, lines[own], tuple(map(str, sizes)), pd.Timestamp("2022-02-07"))
        for name, (own, sizes) in runs.items()
    ]


def vn2_table(folder: Path, name: str) -> pd.DataFrame:
    """A row for each store and product."""
    return pd.read_csv(folder / "vn2" / name, index_col=[0, 1]).sort_index()


def vn2_sales(folder: Path) -> WeeklySales:
    """Each product's sales in all stores, at one made-up price."""
    sales = vn2_table(folder, "sales.csv.gz").groupby(level=1).sum().T
    units, paid = sales.to_numpy(int)[None, :, :, None], np.full(sales.shape, 10.0)
    return WeeklySales("VN2", ("One size",), units, paid[0], paid, pd.Timestamp(sales.index[0]))


def _by_week(name: str, lines: pd.DataFrame, sizes: tuple[str, ...], first_day: pd.Timestamp) -> WeeklySales:
    lines = lines[(lines.units > 0) & (lines.date >= first_day) & lines["size"].isin(sizes)]
    week, style = (
        ((lines.date - first_day).dt.days // 7).to_numpy(),
        pd.factorize(lines["style"], sort=True)[0],
    )
    cells = pd.factorize(lines.store, sort=True)[0], week, style, pd.Index(sizes).get_indexer(lines["size"])
    units = np.zeros([each.max() + 1 for each in cells[:3]] + [len(sizes)], int)
    np.add.at(units, cells, lines.units.astype(int))
    money = lines[["paid", "price"]].mul(lines.units, axis=0).groupby([week, style]).sum()
    share = (money.paid / money.price).clip(0.1, 1).unstack().reindex(range(units.shape[1])).ffill().fillna(1)
    price = lines.price.groupby(style).median().to_numpy()
    return WeeklySales(name, sizes, units, price, price * share.to_numpy(), first_day)


def footwear_history(folder: Path) -> History:
    """February's sales, with the stock counts before and after."""
    names = "sales_2023-02", "stock_2023-01-31", "stock_2023-02-28", "products"
    return read_history([folder / "footwear-network" / f"{name}.csv.gz" for name in names])


def with_stock_outs(demand: Ints, beta: float, seed: int) -> tuple[Ints, Ints]:
    """What would have sold of this `demand`, and the opening stocks, under a plain way of buying.

    From its launch a style is delivered every few weeks, in a ratio that peaks at the middle size. Each
    delivery aims at the demand until the next, less half the stock in hand, and misses it at random.
    """
    rng, (stores, weeks, styles, sizes) = np.random.default_rng(seed), demand.shape
    ratio = np.minimum(np.arange(1, sizes + 1), np.arange(sizes, 0, -1)) * demand.any(axis=(0, 1))
    ratio = ratio / np.maximum(ratio.sum(axis=1, keepdims=True), 1)
    launch = demand.any(axis=(0, 3)).argmax(axis=0)
    sold, opening, stock = np.zeros_like(demand), np.zeros_like(demand), np.zeros((stores, styles, sizes))
    for week in range(weeks):
        coming = demand[:, week : week + _WEEKS_BETWEEN_DELIVERIES].sum(axis=(1, 3))
        aim = coming * rng.lognormal(0, _DELIVERY_ERROR, coming.shape) - stock.sum(axis=2) / 2
        is_due = (week >= launch) & ((week - launch) % _WEEKS_BETWEEN_DELIVERIES == 0)
        opening[:, week] = stock + np.rint((is_due * np.maximum(aim, 0))[:, :, None] * ratio)
        stock = _left_after(opening[:, week], demand[:, week], beta, rng)
        sold[:, week] = opening[:, week] - stock
    return sold, opening


def _left_after(stock: Ints, demand: Ints, beta: float, rng: np.random.Generator) -> np.ndarray:
    """Shoppers come in random order. With probability β, one would take the size above or below."""
    wanted = rng.permutation(np.repeat(np.arange(demand.size), demand.ravel()))
    step = rng.choice([-1, 1], len(wanted))
    next_size = wanted % stock.shape[2] + step
    would_step = (rng.random(len(wanted)) < beta) & (next_size >= 0) & (next_size < stock.shape[2])
    left = np.append(stock, 0.0)  # the last cell stands for no size
    second = np.where(would_step, wanted + step, stock.size)
    sell_to_picks(left, np.arange(len(wanted)), wanted, second, np.zeros(len(wanted)))
    return left[:-1].reshape(stock.shape)
