"""What each part of the forecast earns on real sales: `real_orders`, with one part off at a time.

python -m benchmarks.forecast_parts FOLDER [EVERY]      EVERY: 2 takes every second order, for speed
"""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.real_orders import data_sets, summary
from stylesize.forecasting import curve_drift, life_cycle, like_for_like, markdowns, priors

_SWITCHES: dict[str, Any] = {
    "nothing": nullcontext(),
    "rate of sale": patch.object(priors, "RATE_OF_SALE_WEIGHT", 0.0),
    "dynamic model": patch.object(priors, "RATE_OF_SALE_WEIGHT", 1.0),
    "decay": patch.object(life_cycle, "decay_of", lambda trials, groups, rate: 0 * rate),
    "ageing": patch.object(like_for_like, "ageing", lambda *_: 0.0),
    "markdowns": patch.object(markdowns, "_depth", np.zeros_like),
    "clearance": patch.object(priors, "CLEARANCE_MARKDOWN", 1.0),
    "sale weeks": patch.object(priors, "SALE_WEEK", 1e6),
    "last year": patch.object(priors, "LAST_YEAR", {0.0: 1.0}),
    "lone sizes": patch.object(priors, "LONE_SIZE_ELASTICITY", 0.0),
    "curve drift": patch.object(curve_drift, "curve_persistence", lambda *_: 1.0),
}


def main(folder: Path, every: int) -> None:
    sets = {name: dates[::every] for name, dates in data_sets(folder).items() if "odd" not in name}
    print("Profit over the best rule's, and the forecast's bias, without:")
    print(" " * 14, *(f"{name:>18}" for name in sets))
    for part, switch in _SWITCHES.items():
        with switch:
            found = [summary(dates) for dates in sets.values()]
        cells = (f"{each['over the best rule']:12.3f} {each['bias']:+5.0%}" for each in found)
        print(f"{part:14}", *cells, flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1)
