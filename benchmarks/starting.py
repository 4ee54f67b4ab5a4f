"""What starting costs, in CPU time: --help against importing pandas, and compiling after an install.

python -m benchmarks.starting
"""

import os
import subprocess
import sys
import tempfile

HELP_TARGET = 1.0  # times importing pandas
REPEATS = 5
COMMANDS = "check fit plan evaluate forecast allocate buy curves replenish backtest workspaces"
REHEARSAL = """
import time
from stylesize.kernel_cache import missing_from_cache
from stylesize.ui.shell.rehearsal import rehearse
from benchmarks.timing import cpu_seconds
rehearse(lambda page: print(f"  {page}: {time.process_time():.0f} s"))
print(f"Finding that nothing is left to compile: {cpu_seconds(missing_from_cache):.2f} s")
print(f"Kernels left to compile: {len(missing_from_cache())} (target 0)")
"""


def child_seconds(*arguments: str) -> float:
    """User and system time. Windows does not count a child's."""
    before = os.times()
    for _ in range(REPEATS):
        subprocess.run([sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True)
    after = os.times()
    spent = after.children_user + after.children_system - before.children_user - before.children_system
    return spent / REPEATS


def main() -> None:
    pandas = child_seconds("-c", "import pandas")
    print(f"Importing pandas: {pandas:.2f} s")
    by_command = [child_seconds("-m", "stylesize", command, "--help") for command in COMMANDS.split()]
    for name, seconds in (
        ("stylesize --help", child_seconds("-m", "stylesize", "--help")),
        ("The slowest command's --help", max(by_command)),
    ):
        print(f"{name}: {seconds:.2f} s, {seconds / pandas:.2f} times that (target {HELP_TARGET:g} at most)")
    print("Compiling into an empty cache, counted from the start:", flush=True)
    with tempfile.TemporaryDirectory() as cache:
        subprocess.run(
            [sys.executable, "-c", REHEARSAL], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True
        )


if __name__ == "__main__":
    main()
