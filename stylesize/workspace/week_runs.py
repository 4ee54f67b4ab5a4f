"""The Replenish page's settings, stock files and plan as a workspace's runs.

Each is a zip archive of `run.json` and a Parquet file for each table.
"""

import io
import json
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from stylesize.chain.replenishing import Overrides, ShippingTerms, WeekPlan
from stylesize.chain.replenishing.editing import SHIPMENT, TRANSFER
from stylesize.chain.replenishing.problem import Transfer
from stylesize.chain.replenishing.results import TABLES
from stylesize.documents import Document, parse_document
from stylesize.inventory import Stock
from stylesize.messages import Note
from stylesize.planning import rules_content, rules_from_document
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workspace.history_file import open_archive
from stylesize.workspace.manifest import reporting_damage

FORMAT = 1
SETTINGS_FORMAT = 2  # added the holding cost, and the transfers' share, routes for each store and runs
SETTINGS_RUN = "week_settings"
_FILE = "The saved run of Replenish"


@dataclass(frozen=True, eq=False)
class SavedWeek:
    """`subject` is a digest of all that the `plan` was made from, in the week `as_of`. `last_time` is what
    the plan of the week before moved."""

    plan: WeekPlan
    subject: str
    as_of: str
    last_time: tuple[Transfer, ...] = ()

    def moved_before(self, week: str) -> tuple[Transfer, ...]:
        if week == self.as_of:
            return self.last_time
        return _keys(self.plan.to_move, TRANSFER) if self.as_of < week else ()


def settings_bytes(settings: WeekSettings) -> bytes:
    content = {
        "terms": asdict(settings.terms),
        "transfer_cost": settings.transfer_cost,
        "least_trip_gain": settings.least_route_gain,
        "most_trips": settings.route_limit,
        "transfer_share": settings.transfer_share,
        "routes_per_store": settings.routes_per_store,
        "sellable_runs": settings.sellable_runs,
        "as_of": settings.as_of,
        "regions": dict(settings.regions),
        "rules": {name: rules_content(rules) for name, rules in settings.rules.items()},
        "shipments": _override_entries(settings.overrides.shipments, SHIPMENT),
        "transfers": _override_entries(settings.overrides.transfers, TRANSFER),
    }
    return _packed(content, {}, SETTINGS_FORMAT)


@lru_cache(maxsize=8)
def settings_from(content: bytes) -> WeekSettings:
    run, _ = _unpacked(content, newest=SETTINGS_FORMAT)
    regions, rules = run.entry("regions"), run.entry("rules")
    return WeekSettings(
        terms=ShippingTerms(**run.named_numbers("terms")),
        transfer_cost=run.number("transfer_cost", None),
        least_route_gain=run.number("least_trip_gain"),
        route_limit=run.whole("most_trips", None),
        regions={store: regions.text(store) for store in regions.content},
        rules={name: rules_from_document(rules.entry(name)) for name in rules.content},
        overrides=Overrides(_overrides(run, "shipments", SHIPMENT), _overrides(run, "transfers", TRANSFER)),
        as_of=run.text("as_of"),
        transfer_share=run.number("transfer_share", None),
        routes_per_store=run.whole("routes_per_store", None),
        sellable_runs=run.flag("sellable_runs", False),
    )


@lru_cache(maxsize=8)
def stock_from(content: bytes) -> tuple[str, Stock]:
    """A stock file that StyleSize 1.1 saved beside the history, and the week that it holds for."""
    run, tables = _unpacked(content, "lines")
    lines = tables["lines"].rename(columns={"store": "location"})
    return run.text("as_of"), Stock.of(run.text("name"), lines, notes=_notes(run))


def week_bytes(saved: SavedWeek) -> bytes:
    content = {"subject": saved.subject, "as_of": saved.as_of, "notes": list(map(asdict, saved.plan.notes))}
    last_time = pd.DataFrame(list(saved.last_time), columns=TRANSFER, dtype="str")
    return _packed(content, {name: getattr(saved.plan, name) for name in TABLES} | {"last_time": last_time})


@lru_cache(maxsize=2)
def week_from(content: bytes) -> SavedWeek:
    run, tables = _unpacked(content, *TABLES, "last_time")
    last_time = _keys(tables.pop("last_time"), TRANSFER)
    return SavedWeek(WeekPlan(**tables, notes=_notes(run)), run.text("subject"), run.text("as_of"), last_time)


def _keys(lines: pd.DataFrame, columns: list[str]) -> tuple[Any, ...]:
    return tuple(lines[columns].itertuples(index=False, name=None))


def _override_entries(lines: Mapping[Any, int], columns: Iterable[str]) -> list[dict[str, Any]]:
    return [dict(zip(columns, line, strict=True), units=units) for line, units in lines.items()]


def _overrides(run: Document, key: str, columns: list[str]) -> dict[Any, int]:
    return {tuple(map(entry.text, columns)): entry.whole("units") for entry in run.entries(key)}


def _notes(run: Document) -> tuple[Note, ...]:
    kinds = ("info", "assumption", "warning")
    return tuple(Note(entry.choice("kind", kinds), entry.text("text")) for entry in run.entries("notes"))


def _packed(content: dict[str, Any], tables: Mapping[str, pd.DataFrame], version: int = FORMAT) -> bytes:
    """With no time stamps, so that the same run is the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("run.json"), json.dumps({"format": version, **content}))
        for name, table in tables.items():
            archive.writestr(
                zipfile.ZipInfo(f"{name}.parquet"), table.to_parquet(index=False, compression="zstd")
            )
    return buffer.getvalue()


def _unpacked(content: bytes, *tables: str, newest: int = FORMAT) -> tuple[Document, dict[str, pd.DataFrame]]:
    with reporting_damage(_FILE), open_archive(content, _FILE) as archive:
        run = parse_document(archive.read("run.json"), _FILE, "saved run", newest)
        return run, {name: pd.read_parquet(io.BytesIO(archive.read(f"{name}.parquet"))) for name in tables}
