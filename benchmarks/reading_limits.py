"""A synthetic file just past each limit, read under a cap: python -m benchmarks.reading_limits

Each must be refused for that limit. Every reading has a process of its own, with at most 5 GB of address
space and two CPU minutes. The cap needs Linux.
"""

import datetime as dt
import gzip
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as parquet
import xlsxwriter

from stylesize.messages import InputError
from stylesize.reading import limits, read_history

HEAD = "style,size,sold\n"
MEGABYTE_OF_ROWS = b"A,S,1\n" * 166_667
UNPACKED_MEGABYTES, MILLIONS_OF_ROWS = limits.MAX_UNPACKED_BYTES // 10**6, limits.MAX_ROWS // 10**6


def lines(header: str, rows: Iterable[str], path: Path) -> None:
    path.write_text("\n".join([header, *rows]))


def numbered(header: str, row: str, limit: int) -> Callable[[Path], None]:
    return partial(lines, header, (row.format(n) for n in range(limit + 1)))


def too_many_bytes(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)


def gzipped(megabytes: int, path: Path) -> None:
    path.write_bytes(gzip.compress(HEAD.encode()) + gzip.compress(MEGABYTE_OF_ROWS) * megabytes)


def zipped(files: int, content: bytes, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(files):
            archive.writestr(f"{number}.csv", content)


def parquet_of(rows: int, columns: int, path: Path) -> None:
    ones = pa.repeat(pa.scalar(1, pa.int8()), rows)
    parquet.write_table(pa.table({f"c{number}": ones for number in range(columns)}), path)


def stray_cell(row: int, column: int, path: Path) -> None:
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, HEAD.split(","))
        sheet.write(row, column, "x")


def too_many_periods(path: Path) -> None:
    weeks = (dt.date(2000, 1, 3) + dt.timedelta(weeks=n) for n in range(limits.MAX_PERIODS + 1))
    lines("week,style,size,sold", (f"{week},A,S,1" for week in weeks), path)


def too_many_figures(path: Path) -> None:
    """One style in 1,900 sizes, and more rows of stores and weeks than the limit has room for."""
    rows = (f"{n // 100},{n % 100 + 1},A,Z{n % 1900},1" for n in range(limits.MAX_PANEL_CELLS // 1900 + 1))
    lines("store,week,style,size,sold", rows, path)


TRIALS: list[tuple[str, str, Callable[[Path], None]]] = [
    ("Bytes", "bytes is over", too_many_bytes),
    ("Unpacked bytes, gzip", "unpacked bytes", partial(gzipped, UNPACKED_MEGABYTES + 1)),
    (
        "Unpacked bytes, zip",
        "unpacked bytes",
        partial(zipped, UNPACKED_MEGABYTES // 10 + 1, MEGABYTE_OF_ROWS * 10),
    ),
    ("Rows, text", "rows is over", partial(gzipped, 6 * MILLIONS_OF_ROWS + 1)),
    ("Rows, Parquet", "rows is over", partial(parquet_of, limits.MAX_ROWS + 1, 3)),
    (
        "Rows, across files",
        "files before it",
        partial(zipped, MILLIONS_OF_ROWS + 1, HEAD.encode() + MEGABYTE_OF_ROWS * 6),
    ),
    ("Columns", "columns is over", partial(lines, "a," * 2001, ["1," * 2001])),
    ("Cells", "cells is over", partial(parquet_of, limits.MAX_CELLS // 1000 + 1, 1000)),
    ("Workbook, stray cell at AU1048576", "stray cells", partial(stray_cell, 1_048_575, 46)),
    ("Workbook, stray cell at XFD1048576", "stray cells", partial(stray_cell, 1_048_575, 16_383)),
    ("Tables", "tables is over", numbered("", HEAD + "A,S,{}", limits.MAX_TABLES)),
    ("Stores", "different stores", numbered("store,style,size,sold", "S{},A,S,1", limits.MAX_STORES)),
    ("Styles", "different styles", numbered("style,size,sold", "A{},S,1", limits.MAX_STYLES)),
    ("SKUs", "different skus", numbered("sku,style,size,sold", "K{},A,S,1", limits.MAX_SKUS)),
    ("Sizes", "different sizes", numbered("style,size,sold", "A,Z{},1", limits.MAX_SIZES)),
    ("Categories", "categories", numbered("category,style,size,sold", "C{0},A{0},S,1", limits.MAX_RANGES)),
    ("Periods", "periods is over", too_many_periods),
    ("Figures", "figures is over", too_many_figures),
]


def read_under_cap(path: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (5 * 10**9, 5 * 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    start = time.process_time()
    try:
        read_history(path)
    except InputError as refusal:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        # The peak in getrusage would include that of the process which wrote the file.
        own = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
        seconds = time.process_time() - start + children.ru_utime + children.ru_stime
        print(f"{seconds:.1f} s, {(own + children.ru_maxrss) / 1e6:.2f} GB. {refusal}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trial"
        for name, words, write in TRIALS:
            write(path)
            command = [sys.executable, "-m", "benchmarks.reading_limits", str(path)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if words not in done.stdout:
                raise SystemExit(f"{name} was not refused for its limit: {done.stdout}{done.stderr[-500:]}")
            print(f"{name}: refused in {done.stdout.split('. ')[0]}", flush=True)


if __name__ == "__main__":
    read_under_cap(sys.argv[1]) if sys.argv[1:] else main()
