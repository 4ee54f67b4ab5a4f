"""A plan with some lines typed over. No other line moves, and only the edited styles are valued again."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stylesize.chain.replenishing.demand import Forecasts, demand_of, forecasts_of
from stylesize.chain.replenishing.lines import OVERRIDE
from stylesize.chain.replenishing.problem import Overrides, WeekProblem
from stylesize.chain.replenishing.range_week import RangeWeek, rows_with_lines
from stylesize.chain.replenishing.results import WeekPlan, joined_tables, tables_of
from stylesize.messages import Note

SHIPMENT, TRANSFER = ["store", "style", "size"], ["from_store", "to_store", "style", "size"]
OVERDRAWN = "Rebalance, or lower another line."


class RangeEditor:
    """Keeps one range's forecasts, which are most of the work of valuing an edit."""

    def __init__(self, problem: WeekProblem) -> None:
        self.problem = problem

    @cached_property
    def forecasts(self) -> Forecasts:
        return forecasts_of(self.problem)

    def edited(self, plan: WeekPlan, edits: Overrides) -> WeekPlan:
        """Rows keep their places, and new ones come last. Edits in other ranges are passed over."""
        styles = sorted({line[-2] for line in edits.lines} & set(self.problem.market.styles))
        if not styles:
            return plan
        planned = _lines_of(plan, styles)
        wanted = planned.with_lines(edits)
        demand = demand_of(
            self.problem,
            rows_with_lines(self.problem, wanted),
            forecasts=self.forecasts,
            styles=np.isin(self.problem.market.styles, styles),
        )
        weeks = [RangeWeek.with_lines(self.problem, demand, lines) for lines in (planned, wanted)]
        own = _lines_of(plan, styles, only_overrides=True).with_lines(edits)
        RangeWeek.with_lines(self.problem, demand, own).require_supply()
        weeks[1].require_stock_to_transfer()
        before, after = map(tables_of, weeks)
        return replace(
            plan,
            shipments=_with_lines(plan.shipments, after["shipments"], SHIPMENT, set(edits.shipments)),
            transfers=_with_lines(plan.transfers, after["transfers"], TRANSFER, set(edits.transfers)),
            broken_runs=_with_runs(plan.broken_runs, after["broken_runs"]),
            holes=_moved_by(plan.holes, before["holes"], after["holes"], ["mend", "neighbours", "range"]),
            totals=_moved_by(plan.totals, before["totals"], after["totals"], ["range"]),
            notes=(
                *(Note("warning", f"The plan sends {text}. {OVERDRAWN}") for text in weeks[1].overdrawn()),
                *(note for note in plan.notes if not _is_on_overdrawn(note, styles)),
            ),
        )


def overrides_behind(plan: WeekPlan, overrides: Overrides) -> Overrides:
    """Those of these lines that were already set when the plan was made, with the units that they had."""
    if not overrides.lines:
        return overrides
    own = _lines_of(plan, sorted({line[-2] for line in overrides.lines}), only_overrides=True)
    return Overrides(
        {line: own.shipments[line] for line in overrides.shipments if line in own.shipments},
        {line: own.transfers[line] for line in overrides.transfers if line in own.transfers},
    )


def is_overdrawn(plan: WeekPlan) -> bool:
    """Whether edits have left it sending more of a size than the warehouse has."""
    return any(note.text.endswith(OVERDRAWN) for note in plan.notes)


def _is_on_overdrawn(note: Note, styles: list[str]) -> bool:
    return note.text.endswith(OVERDRAWN) and any(f" of '{style}' in size " in note.text for style in styles)


def _lines_of(plan: WeekPlan, styles: list[str], *, only_overrides: bool = False) -> Overrides:
    tables = [lines[lines["style"].isin(styles)] for lines in (plan.shipments, plan.transfers)]
    if only_overrides:
        tables = [lines[lines["why"] == OVERRIDE] for lines in tables]
    return Overrides(_units(tables[0], SHIPMENT), _units(tables[1], TRANSFER))


def _units(lines: pd.DataFrame, keys: list[str]) -> dict[Any, int]:
    return {line[:-1]: line[-1] for line in lines[[*keys, "units"]].itertuples(index=False, name=None)}


def _with_lines(lines: pd.DataFrame, valued: pd.DataFrame, keys: list[str], edited: set[Any]) -> pd.DataFrame:
    own = valued[[line in edited for line in valued[keys].itertuples(index=False, name=None)]]
    return _with_rows(lines, own, keys) if len(own) else lines


def _with_runs(runs: pd.DataFrame, valued: pd.DataFrame) -> pd.DataFrame:
    return _with_rows(runs, valued, ["store", "style"]) if len(valued) else runs


def _with_rows(table: pd.DataFrame, rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Each of the `rows` takes the place of the one with its keys, or is added."""
    alike = np.flatnonzero(table["style"].isin(rows["style"]))
    found = pd.MultiIndex.from_frame(table.iloc[alike][keys]).get_indexer(
        pd.MultiIndex.from_frame(rows[keys])
    )
    new_places = len(table) + np.arange(len(rows))
    order = np.arange(len(table))
    order[alike[found[found >= 0]]] = new_places[found >= 0]
    return joined_tables([table, rows]).iloc[np.append(order, new_places[found < 0])].reset_index(drop=True)


def _moved_by(
    totals: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame, keys: list[str]
) -> pd.DataFrame:
    parts = [totals.set_index(keys), after.set_index(keys), -before.set_index(keys)]
    return pd.concat(parts).groupby(keys, sort=False).sum().reset_index()[list(totals)]
