"""What a buy comes back as. It is plain figures and tables, so that it can be saved and shown as it was."""

from dataclasses import dataclass

import pandas as pd

from stylesize.chain.buying.terms import BuyTerms
from stylesize.intervals import Interval
from stylesize.messages import Note

TEXT_COLUMNS = (
    "store", "style", "size", "sku", "range", "pack", "currency", "last_sale", "like", "check", "supplier",
    "due", "description", "colour", "size_ratio",
)  # fmt: skip
PURCHASE_COLUMNS = (
    "style", "size", "units", "sku", "range", "unit_cost", "line_cost", "currency", "supplier", "due",
)  # fmt: skip
_KINDS = dict.fromkeys(TEXT_COLUMNS, "str") | {
    "units": "int64",
    "set_by_you": "bool",
    "cost_is_assumed": "bool",
}


@dataclass(frozen=True)
class BuyTotals:
    """Sales and profit are what the order adds to those of the stock already owned.

    Their 80% intervals include the forecast's error.

    The last three are over all styles considered, bought or not. `recent_pace` is what the continuing ones
    would sell over the horizon at their recent rate of sale, and `forecast` their demand; None without a
    forecast.
    """

    units: int
    cost: float
    styles: int
    first_shipment: int
    added_profit: Interval
    units_sold: Interval
    stock: int
    forecast: float
    recent_pace: float | None

    @property
    def holdback(self) -> int:
        return self.units - self.first_shipment


@dataclass(frozen=True)
class TermCost:
    """The expected profit that a term gives up, with the others kept."""

    term: str
    profit: float


@dataclass(frozen=True, eq=False)
class Buy:
    """`lines` has a row for each size of each style bought, ordered or not, and `styles` one for each style.

    `shipments` is the first shipment by store, and `packs` the same as cartons and loose units.
    `weeks_lately` is the span of the column `sold_lately`. A pooled buy adds only `profit_without_fetching`
    if stores sell just what is on their shelves. `sale_weeks_lately` of the recent weeks were far above
    ordinary ones in the best-selling range, and a forecast that `counts_lost_sales` has every size in stock.
    The order is dated `first_day`, the day after the history, if that had dates. One that was typed over
    since it was worked out has its totals `before_edits`.
    """

    terms: BuyTerms
    currency: str | None
    totals: BuyTotals
    by_range: dict[str, BuyTotals]
    lines: pd.DataFrame
    styles: pd.DataFrame
    shipments: pd.DataFrame
    packs: pd.DataFrame
    term_costs: tuple[TermCost, ...]
    profit_without_fetching: float | None
    weeks_lately: float | None
    notes: tuple[Note, ...]
    sale_weeks_lately: float = 0.0
    counts_lost_sales: bool = False
    first_day: str | None = None
    before_edits: BuyTotals | None = None

    def __post_init__(self) -> None:
        for name in ("lines", "styles", "shipments", "packs"):
            if (table := getattr(self, name)).empty:  # no values to tell its columns' types by
                kinds = {column: _KINDS.get(column, "float64") for column in table}
                vars(self)[name] = table.astype(kinds)

    @property
    def lead_times(self) -> tuple[float, float]:
        """The shortest and the longest of the styles ordered, in weeks."""
        weeks = self.styles.loc[self.styles["units"] > 0, "lead_weeks"]
        return (weeks.min(), weeks.max()) if len(weeks) else (self.terms.lead_weeks,) * 2

    @property
    def ordered_lines(self) -> pd.DataFrame:
        return self.lines[self.lines["units"] > 0]

    @property
    def purchase_order(self) -> pd.DataFrame:
        """For the planner's own system: every supplier's lines, and none of the evidence."""
        return self.ordered_lines[list(PURCHASE_COLUMNS)]

    @property
    def supplier_lines(self) -> pd.DataFrame:
        """The ordered lines as a supplier may see them. A cost that we only assumed is NaN."""
        lines = self.ordered_lines[["supplier", "style", "size", "units", "sku", "range", "unit_cost", "due"]]
        own = self.styles.set_index("style").loc[lines["style"]].set_index(lines.index)
        return lines.assign(
            unit_cost=lines["unit_cost"].mask(own["cost_is_assumed"].astype(bool)),
            description=own["description"],
            colour=own["colour"],
            pack=[_pack(*pair) for pair in zip(own["size_ratio"], own["case_pack"], strict=True)],
        ).reset_index(drop=True)


def _pack(size_ratio: str, case_pack: int) -> str:
    case = f"Cases of {case_pack}" if case_pack > 1 else ""
    if not size_ratio:
        return case
    is_one_pack = case_pack in (1, sum(map(int, size_ratio.split("-"))))
    return f"Ratio {size_ratio}" if is_one_pack else f"Ratio {size_ratio}. {case}"
