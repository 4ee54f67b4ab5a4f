"""How close the estimates come to a known truth.

python -m benchmarks.estimation_accuracy [SEEDS] [PART...]      parts: main, records, styles, thin
"""

import sys
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from stylesize.arrays import Floats
from stylesize.estimation import FitOptions, RangeFit, fit_markets
from stylesize.history import History
from stylesize.simulation.synthetic import Stocking, SyntheticHistory, generate_history, synthetic_market

_PAPER_PACE, _FAST = 0.011, 0.064  # total attraction: about 31 and 145 units a store and week


@dataclass(frozen=True)
class Case:
    name: str
    attraction: float
    unequal: bool
    counted: bool = True
    style_spread: float = 0.0
    stores: int = 60
    weeks: int = 33
    weeks_per_period: int = 1
    stocking: Stocking = field(default_factory=Stocking)

    def generate(self, beta: float, seed: int) -> SyntheticHistory:
        market = synthetic_market(
            stores=self.stores,
            beta=beta,
            total_attraction=self.attraction,
            store_spread=0.4 * self.unequal,
            curve_spread=0.25 * self.unequal,
            style_spread=self.style_spread,
            seed=seed,
        )
        made = generate_history(
            market,
            weeks=self.weeks,
            seed=10_000 + seed + round(1000 * beta),
            stocking=self.stocking,
            weeks_per_period=self.weeks_per_period,
            local_taste=0.3 * self.unequal,
        )
        if self.counted:
            return made
        return replace(made, history=History((replace(made.history.ranges[0], visitors=None),)))


MAIN = (
    Case("fast selling", _FAST, unequal=False),
    Case("unequal stores", _PAPER_PACE, unequal=True),
    Case("both", _FAST, unequal=True),
    Case("both, no visitors", _FAST, unequal=True, counted=False),
)
RECORDS = (
    Case("monthly", 0.025, unequal=True, weeks=32, weeks_per_period=4),
    Case("midweek deliveries", _FAST, unequal=True, stocking=Stocking(delivery_time=0.3)),
    Case(
        "days in stock", _FAST, unequal=True, stocking=Stocking(delivery_time=0.3, records_time_in_stock=True)
    ),
)
STYLES = (Case("styles sell large and small", _FAST, unequal=True, style_spread=0.4),)
THIN = (
    Case("paper's pace", _PAPER_PACE, unequal=True, stores=3, weeks=12),
    Case("fast selling", _FAST, unequal=True, stores=3, weeks=12),
)


def curve_error(shares: Floats, truth: Floats) -> float:
    """Half the summed absolute error, in points."""
    return float(50 * np.abs(shares / shares.sum() - truth).sum())


def _errors(found: RangeFit, made: SyntheticHistory) -> dict[str, float]:
    truth, interval = made.truth, found.substitution.interval
    assert interval is not None and found.demand is not None
    return {
        "beta": found.market.beta - truth.beta,
        "curve": curve_error(found.market.size_shares, truth.size_shares),
        "demand": 100 * (found.demand.total.sum() / made.demand - 1),
        "beta_covered": 100.0 * (interval.low <= truth.beta <= interval.high),
        "shares_covered": 100
        * np.mean((found.share_low <= truth.size_shares) & (truth.size_shares <= found.share_high)),
        "far_spill": 100.0 * found.substitution.departs_from_model,
        "significant": 100.0 * ((found.substitution.p_value or 0) < 0.05),
    }


def _runs(cases: tuple[Case, ...], betas: tuple[float, ...], seeds: int) -> pd.DataFrame:
    runs = []
    for case in cases:
        for beta in betas:
            for seed in range(seeds):
                made = case.generate(beta, seed)
                paper = _errors(fit_markets(made.history, FitOptions(method="paper")).ranges[0], made)
                ours = _errors(fit_markets(made.history).ranges[0], made)
                runs.append(
                    {
                        "case": case.name,
                        "true β": beta,
                        **ours,
                        "paper_beta": paper["beta"],
                        "paper_curve": paper["curve"],
                    }
                )
    return pd.DataFrame(runs)


def recovery(cases: tuple[Case, ...], betas: tuple[float, ...], seeds: int) -> None:
    runs = _runs(cases, betas, seeds)
    table = runs.groupby(["case", "true β"], sort=False).agg(
        β_bias=("beta", "mean"),
        β_error=("beta", lambda errors: errors.abs().mean()),
        β_worst=("beta", lambda errors: errors.abs().max()),
        curve=("curve", "mean"),
        curve_worst=("curve", "max"),
        demand_worst=("demand", lambda errors: errors.abs().max()),
        β_covered=("beta_covered", "mean"),
        shares_covered=("shares_covered", "mean"),
        paper_β_bias=("paper_beta", "mean"),
        paper_curve=("paper_curve", "mean"),
    )
    print(f"{seeds} seeds a line. Targets: β within 0.05, curve within 0.6 points, demand within 3%.")
    print(table.round(3).to_string())
    print(
        f"Runs within target: β {(runs.beta.abs() <= 0.05).mean():.0%}, curve "
        f"{(runs.curve <= 0.6).mean():.0%}"
    )
    print(
        f"Coverage: β {runs.beta_covered.mean():.1f}%, shares {runs.shares_covered.mean():.1f}% (target 90 "
        "to 99%)"
    )
    print(f"False alarms of spill from two sizes away: {runs.far_spill.mean():.1f}% (target 1% or less)")
    if 0 in betas:
        print(f"False alarms of the 5% test at β = 0: {runs[runs['true β'] == 0].significant.mean():.1f}%")


def thin_data(seeds: int) -> None:
    print(
        f"3 stores by 12 weeks, {seeds} seeds. Target: our curve error no worse than either planners' method."
    )
    runs = [_thin_run(case, seed) for case in THIN for seed in range(seeds)]
    print(pd.DataFrame(runs).groupby("case", sort=False).mean().round(2).to_string())


def _thin_run(case: Case, seed: int) -> dict[str, object]:
    made = case.generate(0.249, seed)
    history, truth = made.history.ranges[0], made.truth.size_shares
    errors = _errors(fit_markets(made.history).ranges[0], made)
    return {
        "case": case.name,
        "ours": errors["curve"],
        "in-stock rate": curve_error(history.units_by_size / history.opened_in_stock.sum(axis=0), truth),
        "share of sales": curve_error(history.units_by_size.astype(float), truth),
        "β covered": errors["beta_covered"],
        "shares covered": errors["shares_covered"],
    }


def main(arguments: list[str]) -> None:
    seeds, parts = (
        int(arguments[0]) if arguments else 20,
        arguments[1:] or ["main", "records", "styles", "thin"],
    )
    if "main" in parts:
        recovery(MAIN, (0.0, 0.3, 0.6), seeds)
    if "records" in parts:
        recovery(RECORDS, (0.3,), seeds)
    if "styles" in parts:
        recovery(STYLES, (0.3,), seeds)
    if "thin" in parts:
        thin_data(10 * seeds)


if __name__ == "__main__":
    main(sys.argv[1:])
