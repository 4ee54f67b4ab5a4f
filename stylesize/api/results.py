"""What the calls return. Each has `notes`, and prints as a short summary."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import pandas as pd

from stylesize.chain.buying import Buy
from stylesize.chain.replenishing import WeekPlan
from stylesize.intervals import Interval
from stylesize.messages import Note
from stylesize.reports.buy.findings import buy_finding
from stylesize.reports.week.findings import week_finding
from stylesize.reports.words import counted
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workflows import Basis
from stylesize.workflows.replenishing import sales_counted_in, stock_levels


class NotedTable(pd.DataFrame):
    """A DataFrame with `notes`. What is derived from it is a plain one."""

    _metadata: ClassVar[list[str]] = ["notes"]
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False, repr=False)
class PurchaseOrder:
    """The chain's order. `_buy` and `_basis` are internal."""

    _buy: Buy
    _basis: Basis

    @property
    def lines(self) -> pd.DataFrame:
        """A row for each style and size that is ordered, as in the order file."""
        return self._buy.ordered_lines.drop(columns="set_by_you").reset_index(drop=True)

    @property
    def styles(self) -> pd.DataFrame:
        """A row for each style, with its forecast and expected profit."""
        return self._buy.styles

    @property
    def shipments(self) -> pd.DataFrame:
        """Each store's first shipment."""
        return self._buy.shipments

    @property
    def stock(self) -> pd.DataFrame:
        """Where every unit in the stock files went, by kind and location."""
        return self._basis.inventory.account

    @property
    def units(self) -> int:
        return self._buy.totals.units

    @property
    def cost(self) -> float:
        return self._buy.totals.cost

    @property
    def added_profit(self) -> Interval:
        """`mean`, with `low` and `high` for its 80% prediction interval."""
        return self._buy.totals.added_profit

    @property
    def notes(self) -> tuple[Note, ...]:
        return self._buy.notes

    def __repr__(self) -> str:
        return summary(buy_finding(self._buy).answer, self.notes)


@dataclass(frozen=True, eq=False, repr=False)
class Replenishment:
    """This week's plan. `_plan`, `_settings` and `_basis` are internal."""

    _plan: WeekPlan
    _settings: WeekSettings
    _basis: Basis

    @property
    def shipments(self) -> pd.DataFrame:
        """From the warehouse, by store, style and size."""
        return self._plan.to_send.reset_index(drop=True)

    @property
    def transfers(self) -> pd.DataFrame:
        """Between stores. Empty without a `transfer_cost` or `transfer_share`."""
        return self._plan.to_move.reset_index(drop=True)

    @property
    def broken_runs(self) -> pd.DataFrame:
        """The size runs with holes, the costliest first."""
        return self._plan.broken_runs

    @cached_property
    def levels(self) -> pd.DataFrame:
        """Each store's `min` and `max` for each size, worked out when first asked for."""
        return stock_levels(self._basis, self._settings)

    @property
    def stock(self) -> pd.DataFrame:
        """Where every unit in the stock files went, by kind and location."""
        return self._basis.inventory.account

    @property
    def notes(self) -> tuple[Note, ...]:
        return self._plan.notes

    def __repr__(self) -> str:
        return summary(
            week_finding(self._plan, self._settings.terms, sales_counted_in(self._basis)).answer, self.notes
        )


def summary(answer: str, notes: tuple[Note, ...]) -> str:
    warnings = sum(note.kind == "warning" for note in notes)
    if not notes:
        return answer
    return (
        f"{answer}\nSee .notes: {counted(warnings, 'warning')} and {counted(len(notes) - warnings, 'other')}."
    )
