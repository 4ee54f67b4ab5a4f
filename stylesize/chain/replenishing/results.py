"""The week's plan for all size ranges, as plain tables that can be shown, exported and saved."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.chain.replenishing.broken_runs import broken_runs
from stylesize.chain.replenishing.kernels.constants import MANY_ROUTES
from stylesize.chain.replenishing.lines import shipment_lines, transfer_lines
from stylesize.chain.replenishing.range_week import RangeWeek
from stylesize.forecasting import forecast_notes
from stylesize.messages import Note, listing
from stylesize.range_forecast import aligned
from stylesize.sizes import natural_key

TABLES = ("shipments", "transfers", "broken_runs", "holes", "idle", "totals")
_RULES_FOR_BUYING = ("on_hand", "budget", "fixed_buy", "locked", "forced_styles")


@dataclass(frozen=True, eq=False)
class WeekPlan:
    """lines.py has the columns of `shipments` and `transfers`, and broken_runs.py those of the next two.

    `idle` is the warehouse's stock of styles that no store has demand for. `totals` has a line for each
    range, with its expected sales in money until the next shipment arrives, without and with this plan.
    """

    shipments: pd.DataFrame
    transfers: pd.DataFrame
    broken_runs: pd.DataFrame
    holes: pd.DataFrame
    idle: pd.DataFrame
    totals: pd.DataFrame
    notes: tuple[Note, ...] = ()

    @property
    def to_send(self) -> pd.DataFrame:
        """The shipments, without lines that the planner set to 0."""
        return self.shipments[self.shipments["units"] > 0]

    @property
    def to_move(self) -> pd.DataFrame:
        """The transfers, without lines that the planner set to 0."""
        return self.transfers[self.transfers["units"] > 0]

    @property
    def routes(self) -> pd.DataFrame:
        """Units and gain for each pair of stores, the best first."""
        routes = self.to_move.groupby(["from_store", "to_store"], as_index=False)[["units", "gain"]].sum()
        return routes.sort_values("gain", ascending=False, kind="stable")


def tables_of(week: RangeWeek) -> dict[str, pd.DataFrame]:
    """One size range's part of each of the TABLES."""
    tables = (shipment_lines(week), transfer_lines(week), *broken_runs(week), _idle(week), _totals(week))
    return dict(zip(TABLES, tables, strict=True))


def plan_of(weeks: Sequence[RangeWeek], by_range: Sequence[dict[str, pd.DataFrame]]) -> WeekPlan:
    """All size ranges' tables as one plan."""
    tables = {name: joined_tables([each[name] for each in by_range]) for name in TABLES}
    return WeekPlan(
        shipments=by_store(tables["shipments"], ["store"]),
        transfers=by_store(tables["transfers"], ["from_store", "to_store"]),
        broken_runs=tables["broken_runs"].sort_values(
            "lost", ascending=False, kind="stable", ignore_index=True
        ),
        holes=tables["holes"],
        idle=tables["idle"].sort_values("units", ascending=False, kind="stable", ignore_index=True),
        totals=tables["totals"],
        notes=(*route_notes(tables["transfers"]), *_idle_notes(tables["idle"]), *_notes(weeks)),
    )


def joined_tables(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Only some ranges may have SKUs."""
    return pd.concat(tables, ignore_index=True)[max((list(table) for table in tables), key=len)]


def by_store(lines: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """In the natural order of the stores in these columns."""
    stores = pd.Index(sorted({store for name in columns for store in lines[name].unique()}, key=natural_key))
    order = np.lexsort([stores.get_indexer(lines[name]) for name in reversed(columns)])
    return lines.iloc[order].reset_index(drop=True)


def _idle(week: RangeWeek) -> pd.DataFrame:
    market, units = week.problem.market, week.supply_left.sum(axis=1)
    idle = (units > 0) & ~np.isin(np.arange(len(units)), week.demand.runs.style[week.has_demand])
    why = np.full(len(units), "No store has demand for it", object)
    if forecast := market.forecast:
        by_style = (forecast.styles, market.styles)
        is_carried = aligned(forecast.carried[~forecast.closed].sum(axis=0) > 0, by_style)
        why[~is_carried] = "No open store carries it"
        why[aligned(forecast.stopped, by_style)] = "It has stopped selling"
    lines = {
        "style": pd.Index(market.styles),
        "units": units,
        "why": pd.array(why, "str"),
        "range": market.name,
    }
    return pd.DataFrame(lines)[idle]


def _totals(week: RangeWeek) -> pd.DataFrame:
    price = week.problem.market.price[week.demand.runs.style]
    line = {
        "range": week.problem.market.name,
        "warehouse": int(week.problem.supply.sum()),
        "on_hand": int(week.problem.on_hand.sum()),
        "sent": int(week.sent.sum()),
        "moved": int(week.moves.units.sum()),
        "sales_without": float(price @ week.sales_before.sold.sum(axis=1)),
        "sales_with": float(price @ week.sales_after.sold.sum(axis=1)),
    }
    return pd.DataFrame([line])


def route_notes(transfers: pd.DataFrame) -> list[Note]:
    """A warning if the transfers take more routes than stores could make."""
    routes = transfers.groupby(["from_store", "to_store"])["units"].sum()
    if len(routes) <= MANY_ROUTES * transfers["from_store"].nunique():
        return []
    median = round(routes.median())
    few = "a single unit" if median == 1 else f"{median} units or fewer"
    text = (
        f"The transfers take {len(routes):,} routes, half of them with {few}, and only the units are costed. "
        "Set a limit on routes, a least gain of a route, or regions."
    )
    return [Note("warning", text)]


def _idle_notes(idle: pd.DataFrame) -> list[Note]:
    text = (
        f"{idle['units'].sum():,} units stay in the warehouse because no store sells their style now: "
        f"{listing(idle.sort_values('units', ascending=False)['style'], 3)}."
    )
    return [Note("info", text)] if len(idle) else []


def _notes(weeks: Sequence[RangeWeek]) -> list[Note]:
    """Each is said once, with the ranges that it is about unless that is all of them."""
    ranges: dict[Note, list[str]] = {}
    for week in weeks:
        for note in _range_notes(week):
            ranges.setdefault(note, []).append(week.problem.market.name)
    return [
        note if len(names) == len(weeks) else Note(note.kind, f"{listing(names, 3)}: {note.text}")
        for note, names in ranges.items()
    ]


def _range_notes(week: RangeWeek) -> list[Note]:
    problem, notes = week.problem, []
    if idle := [name for name in problem.rules.in_force() if name in _RULES_FOR_BUYING]:
        rules = ", ".join(problem.rules.describe(*idle))
        notes.append(Note("warning", f"These rules are for a buy, and do not apply to shipments: {rules}."))
    if problem.market.forecast is None or problem.adjustments.average:
        text = "Demand is the history's average week, taken as certain, with no trend or sale weeks."
        return [*notes, Note("assumption", text)]
    return [
        *notes,
        *forecast_notes(
            problem.market, problem.terms.weeks_left, problem.adjustments, running_markdowns=True
        ),
    ]
