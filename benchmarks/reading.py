"""Reading speed and memory on synthetic files: python -m benchmarks.reading [--small]

Each reading runs in a process of its own, so that its peak memory is its own. Times are CPU seconds.
`--small` leaves out the 20 million rows, which need 1 GB of disk.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stylesize.reading import read_history

WEEKS, STYLES, SIZES = 40, 100, [f"{size / 2:g}" for size in range(12, 22)]
ROWS_PER_STORE = WEEKS * STYLES * len(SIZES)


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float
    units: int


def write_table(path: Path, rows: int) -> int:
    """The plain table, a row for every store, week, style and size. Returns the units sold."""
    rng = np.random.default_rng(0)
    week, style, size = np.unravel_index(np.arange(ROWS_PER_STORE), (WEEKS, STYLES, len(SIZES)))
    weeks = pd.date_range("2025-01-06", periods=WEEKS, freq="7D").strftime("%Y-%m-%d")
    keys = [f",{weeks[t]},B{j:03d},{SIZES[k]}," for t, j, k in zip(week, style, size, strict=True)]
    money = [f",{79 + j},{35.5 + j / 2}\n" for j in style]
    units = 0
    with path.open("w") as file:
        file.write("store,week,style,size,units_sold,opening_stock,visitors,price,cost\n")
        for store in range(rows // ROWS_PER_STORE):
            stock = rng.integers(0, 5, ROWS_PER_STORE)
            sold = np.minimum(stock, rng.poisson(0.4, ROWS_PER_STORE))
            visitors = rng.integers(2000, 6000, WEEKS)[week]
            lines = zip(keys, sold.tolist(), stock.tolist(), visitors.tolist(), money, strict=True)
            file.writelines(f"{store:03d}{key}{a},{b},{c}{rest}" for key, a, b, c, rest in lines)
            units += int(sold.sum())
    return units


def write_lines(path: Path, rows: int) -> int:
    """A till export in no order: times of day, variant titles, line totals, returns and receipt numbers."""
    rng = np.random.default_rng(0)
    style, units = rng.integers(0, STYLES, rows), rng.choice([1, 2, -1], rows, p=[0.9, 0.07, 0.03])
    minutes = pd.to_timedelta(rng.integers(0, WEEKS * 7 * 1440, rows), "min")
    table = {
        "Date": pd.Timestamp("2025-01-06") + minutes,
        "Order": np.arange(rows) // 2,
        "POS location name": pd.Index([f"Shop {store}" for store in range(50)])[rng.integers(0, 50, rows)],
        "Product title": pd.Index([f"Boot {j}" for j in range(STYLES)])[style],
        "Product variant title": pd.Index([f"{size} / Black" for size in SIZES])[rng.integers(0, 10, rows)],
        "Net items sold": units,
        "Net sales": (units * (79 + style) * rng.choice([1, 0.9, 0.7], rows)).round(2),
    }
    pd.DataFrame(table).to_csv(path, index=False)
    return int(units.sum())


def with_stylesize(path: Path) -> int:
    books = read_history([path]).reconciliation
    assert books is not None
    return books.used + sum(entry.units for entry in books.set_aside)


def with_pandas(path: Path) -> int:
    return len(pd.read_csv(path, dtype=str, keep_default_na=False))


def _measured(reader: Callable[[Path], int], path: Path) -> Run:
    start = time.process_time()
    units = reader(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(time.process_time() - start, peak / 1e9, units)


def measure(reader: Callable[[Path], int], path: Path, units: int | None = None) -> Run:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        run = pool.apply(_measured, (reader, path))
    if units is not None and run.units != units:
        raise SystemExit(f"{path.name} holds {units:,} units, but {run.units:,} were accounted for")
    return run


def against_pandas(name: str, write: Callable[[Path, int], int], path: Path) -> Run:
    units = write(path, 2_000_000)
    bare, ours = measure(with_pandas, path), measure(with_stylesize, path, units)
    print(
        f"{name}, 2 million rows: {ours.seconds:.1f} s, pandas.read_csv {bare.seconds:.1f} s, "
        f"ratio {ours.seconds / bare.seconds:.1f} (target: at most 3)"
    )
    return ours


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history.csv"
        against_pandas("Till lines", write_lines, path)
        small = against_pandas("Plain table", write_table, path)
        if "--small" not in sys.argv:
            large = measure(with_stylesize, path, write_table(path, 20_000_000))
            print(
                f"Plain table, 20 million rows: {large.seconds:.1f} s, {large.seconds / small.seconds:.1f} "
                f"times the 2 million (target: at most 12), peak {large.gigabytes:.1f} GB (target: under 6)"
            )


if __name__ == "__main__":
    main()
