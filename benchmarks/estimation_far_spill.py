"""The power of the check for spill from two sizes away. estimation_accuracy has its false alarms too.

python -m benchmarks.estimation_far_spill [SEEDS]
"""

import sys

import numpy as np

from stylesize.estimation import fit_markets
from stylesize.history import History
from testkit.far_spill import history_with_far_spill


def main(seeds: int) -> None:
    print(f"{seeds} seeds a line, β = 0.4. Target: about 1% flagged at a true rate of 0.")
    for units in (10_000, 50_000):
        for far_rate in (0.0, 0.1, 0.25):
            histories = (History((history_with_far_spill(0.4, far_rate, units, s),)) for s in range(seeds))
            found = [fit_markets(history).ranges[0].substitution for history in histories]
            flagged = np.mean([each.departs_from_model for each in found])
            rate = np.mean([each.far_spill.rate for each in found if each.far_spill])
            print(f"{units:,} units, true rate {far_rate:.2f}: flagged {flagged:.1%}, measured {rate:.3f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
