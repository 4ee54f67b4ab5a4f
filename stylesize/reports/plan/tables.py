"""Results as tables, for the pages and the exports alike. A column whose name ends in % holds shares."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.chain.tables import unit_lines, with_skus
from stylesize.estimation import Comparison
from stylesize.model import Market, alpha_from_beta
from stylesize.planning import DESTINATIONS, Outcome
from stylesize.reports.plan.findings import place_name
from stylesize.reports.words import alpha_text, count, percent
from stylesize.tolerances import TINY, UNDERFLOW
from stylesize.workflows import Setup


def order_lines(market: Market, units: Ints) -> pd.DataFrame:
    """The plan file's columns."""
    return with_skus(unit_lines(units, style=market.styles, size=market.sizes), market)


def outcome_table(outcomes: Mapping[str, Outcome], what: str = "Plan") -> pd.DataFrame:
    """Profit is what each order adds: with stock on hand, what that stock earns anyway is left out."""
    return pd.DataFrame(
        {
            what: name,
            "Profit": outcome.added_profit,
            "80% from": outcome.added_profit_range().low,
            "80% to": outcome.added_profit_range().high,
            "Units": outcome.units,
            "Cost": outcome.cost,
            "Styles": outcome.styles_offered,
            "Sizes a style": outcome.sizes_offered,
            "Sell-through %": outcome.sell_through,
            "Lost sales": outcome.lost_units,
            "Leftovers": outcome.leftovers,
        }
        for name, outcome in outcomes.items()
    )


def destination_table(outcome: Outcome) -> pd.DataFrame:
    """Where each size's shoppers end up, in an average season."""
    shoppers = outcome.sales.shoppers
    shares = shoppers / np.maximum(shoppers.sum(axis=1, keepdims=True), TINY)
    columns = {f"{name.capitalize()} %": shares[:, i] for i, name in enumerate(DESTINATIONS)}
    return pd.DataFrame({"Size": outcome.problem.market.sizes, "Shoppers": shoppers.sum(axis=1), **columns})


def model_table(comparison: Comparison) -> pd.DataFrame:
    def digits(value: float | None) -> str | None:
        return None if value is None else np.format_float_positional(value, 4, unique=False, fractional=False)

    ours = max(comparison.scores[0].kl, UNDERFLOW)
    rows = [
        {
            "Model": score.name,
            "Parameters": score.parameters,
            "KL": digits(score.kl),
            "MAE": digits(score.mae),
            "No-purchase KL": digits(score.no_purchase_kl),
            "KL above ours": f"{score.kl_gap / ours:+.2%} ± {2 * score.kl_gap_error / ours:.2%}" if i else "",
            "What it does": score.description,
        }
        for i, score in enumerate(comparison.scores)
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def assumptions(setup: Setup) -> dict[str, str]:
    """What a plan rests on, with what was estimated, assumed or set by the planner."""
    scenario, beta = setup.scenario, setup.market.beta
    origin = "estimated" if setup.fit.substitution.estimated else "assumed"
    return {
        "Size range": scenario.size_range,
        "Planned for": place_name(scenario),
        "Weeks": str(scenario.weeks),
        "Visitors": f"{count(setup.problem.visitors)} ({_origin_of_visitors(setup)})",
        "Take the next size, β₀": f"{beta:.2f} ({origin if scenario.beta is None else 'set by you'})",
        "Size fussiness, α₀": alpha_text(alpha_from_beta(beta)),
        "A leftover is worth": f"{percent(scenario.leftover_value)} of cost",
        "What-ifs": "; ".join(scenario.changes.describe()) or "none",
        "Rules": "; ".join(setup.problem.rules.describe()) or "none",
    }


def _origin_of_visitors(setup: Setup) -> str:
    """Visitors to come are never counted: at best they are forecast from a count."""
    changes, ahead = setup.scenario.changes, setup.scenario.ahead
    source = "from past counts" if setup.fit.visitors_counted else "from an assumed buying rate"
    is_moved = (
        changes.traffic != 1 or changes.first_period or changes.added_sizes or ahead.lift != 1 or ahead.total
    )
    return f"{source}, with your what-if" if is_moved else source
