"""A large chain's weekly counts, synthetic: python -m benchmarks.scale [scale] [monday] [--stores N]

`scale` runs `stylesize fit` on half a year, a year and two years, and the release 8458298 on half a year.
`monday` adds a week to a saved year. Each fit of `scale` has a process of its own, so that its peak memory is
its own. It needs Linux, a clone, 2.5 GB of disk, 10 GB of memory and about ten minutes.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import stylesize
from stylesize.estimation import Fit
from stylesize.estimation.parameters import TOLERANCE
from stylesize.estimation.results import Z_95
from stylesize.reading import ReadOptions
from stylesize.reading.joining import difference, load_added, load_alone
from stylesize.workspace import Workspace
from stylesize.workspace.store import WorkspaceStore, new_token
from testkit.chain_files import STORES, ChainFiles, write_chain

ROOT = Path(__file__).parents[1]
RELEASE = "8458298"
HALF_A_YEAR, YEAR, TWO_YEARS = 26, 52, 104
MOST_GIGABYTES = {YEAR: 4, TWO_YEARS: 8}
_COMMAND = "import sys; from stylesize.cli import main; sys.exit(main())"
_MERELY_READING = "import sys, pandas; tables = [len(pandas.read_csv(path)) for path in sys.argv[1:]]"


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float


def measured(code: str, arguments: list[object], source: Path = ROOT) -> Run:
    """A Python process that imports StyleSize from this `source`."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as said:
        command = [sys.executable, "-c", code, *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": str(source)}
        process = subprocess.Popen(command, cwd=source, env=environment, stdout=said, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            said.seek(0)
            raise SystemExit(said.read().decode()[-2000:])
    return Run(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9)


def rows_in(paths: list[Path]) -> int:
    return sum(path.read_bytes().count(b"\n") - 1 for path in paths)


def scale(files: ChainFiles, folder: Path) -> None:
    release = folder / RELEASE
    release.mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=release, input=archive, check=True)

    def fitted(paths: list[Path], source: Path = ROOT) -> Run:
        return measured(_COMMAND, ["fit", *paths, "--out", folder / "model.json"], source)

    tiny = write_chain(folder / "tiny", 8, stores=4, styles=200)
    for source in (ROOT, release):  # so that neither is timed while it compiles
        fitted(tiny.first(8), source)

    paths = files.first(HALF_A_YEAR)
    old = fitted(paths, release)
    old_per_row = old.seconds / rows_in(paths)
    print(f"{RELEASE}, {HALF_A_YEAR} weeks: {old.seconds:.0f} s, {old.gigabytes:.1f} GB", flush=True)
    per_row = {}
    for weeks in (HALF_A_YEAR, YEAR, TWO_YEARS):
        paths = files.first(weeks)
        rows, bare, run = rows_in(paths), measured(_MERELY_READING, [*paths]), fitted(paths)
        per_row[weeks] = run.seconds / rows
        target = f" (target: at most {MOST_GIGABYTES[weeks]})" if weeks in MOST_GIGABYTES else ""
        print(f"{weeks} weeks, {rows / 1e6:.1f} million rows: {run.seconds:.0f} s")
        print(f"  {run.gigabytes:.2f} GB{target}")
        print(f"  {per_row[weeks] / old_per_row:.2f} of the release's time a row (target: at most 0.5)")
        print(f"  {run.seconds / bare.seconds:.1f} times pandas.read_csv's {bare.seconds:.1f} s", flush=True)
    print(
        f"Two years take {per_row[TWO_YEARS] / per_row[YEAR]:.2f} of a year's time a row (target: about 1)."
    )


class Stopwatch:
    def __init__(self) -> None:
        self.laps: dict[str, float] = {}
        self._last = time.perf_counter()

    def lap(self, name: str) -> None:
        now = time.perf_counter()
        self.laps[name], self._last = now - self._last, now

    @property
    def seconds(self) -> float:
        return sum(self.laps.values())

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({', '.join(f'{name} {s:.1f}' for name, s in self.laps.items())})"


def monday(files: ChainFiles, folder: Path) -> None:
    """Reading, estimating and saving through the dashboard's own functions: the year, and the week after."""
    store, workspace_id = WorkspaceStore(folder), new_token()
    stylesize.fit(stylesize.read_history(write_chain(folder / "tiny", 8, stores=4, styles=200).first(8)))

    full = Stopwatch()
    load = load_alone(files.first(YEAR), ReadOptions())
    full.lap("reading")
    fit = stylesize.fit(load.history)
    full.lap("estimating")
    saved = store.update(workspace_id, lambda _: Workspace(load.history, fit, rows=load.rows))
    full.lap("saving")
    year = {path: path.stat() for path in (folder / "workspaces").rglob("*.*")}

    added = Stopwatch()
    longer = load_added(saved.load, files.week(YEAR + 1), ReadOptions())
    difference(saved.history, longer)
    added.lap("reading")
    refreshed = stylesize.fit(longer.history, start_from=saved.fit)
    added.lap("estimating")
    store.update(workspace_id, lambda _: saved.extended_to(longer, saved.history).with_fit(refreshed))
    added.lap("saving")
    now = {path: path.stat() for path in (folder / "workspaces").rglob("*.*")}
    written = {path for path in now if path not in year or now[path].st_mtime_ns != year[path].st_mtime_ns}

    def megabytes(paths: set[Path]) -> str:
        of_rows = sum(now[path].st_size for path in paths if not path.name.startswith("fit"))
        return f"{of_rows / 1e6:.0f} MB of history and rows"

    print(f"The year: {full}\nMonday: {added}")
    print(f"Monday takes {added.seconds / full.seconds:.2f} of the full fit (target: at most 0.25).")
    print(f"Monday wrote {megabytes(written)}; the year had {megabytes(set(year) & set(now))}.", flush=True)
    compare(refreshed, stylesize.fit(longer.history))


def compare(refreshed: Fit, afresh: Fit) -> None:
    """In standard errors, going by the 95% intervals of the fit from scratch."""
    shares, betas = [], [0.0]
    for cold in afresh.ranges:
        warm = refreshed.range(cold.name)
        errors = (cold.share_high - cold.share_low) / (2 * Z_95)
        shares.append((np.abs(warm.market.size_shares - cold.market.size_shares) / errors).max())
        if interval := cold.substitution.interval:
            betas.append(abs(warm.market.beta - cold.market.beta) * 2 * Z_95 / (interval.high - interval.low))
    warm_demand, cold_demand = (
        stylesize.forecast(each.model, weeks=4, by="style")["demand"] for each in (refreshed, afresh)
    )
    print(f"Against a fit from scratch, in standard errors (the estimate's tolerance is {TOLERANCE}):")
    print(f"  size shares differ by at most {max(shares):.3f}, and β by {max(betas):.3f}")
    print(
        f"  the styles' forecasts differ by {(warm_demand - cold_demand).abs().sum() / cold_demand.sum():.2%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["scale", "monday"])
    parser.add_argument("--stores", type=int, default=STORES)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, multiprocessing.get_context("spawn").Pool(1) as pool:
        folder, weeks = Path(name), TWO_YEARS if "scale" in options.parts else YEAR + 1
        files = pool.apply(write_chain, (folder / "files", weeks, options.stores))
        if "scale" in options.parts:
            scale(files, folder)
        if "monday" in options.parts:
            monday(files, folder)


if __name__ == "__main__":
    main()
