"""The workspace's stock files. One that is uploaded on Buy or on Replenish counts on both."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from hashlib import sha256

import streamlit as st

from stylesize.messages import Note
from stylesize.reading import FILE_TYPES, Source
from stylesize.reports.words import counted
from stylesize.ui.shell import cached_plans, inputs, session, show
from stylesize.whatif.stock_files import (
    BY_STORE,
    IN_TRANSIT,
    ON_HAND,
    ON_ORDER,
    WAREHOUSE,
    StockFile,
    as_of,
    made_up_warehouse,
    read_stock,
)
from stylesize.workspace.week_runs import stock_bytes, stock_from

_TITLES = {
    WAREHOUSE: "Warehouse stock",
    ON_HAND: "Stock in stores",
    IN_TRANSIT: "Stock in transit",
    ON_ORDER: "Stock on order",
}
FOR_THE_BUY, FOR_THE_WEEK = (WAREHOUSE, ON_HAND, IN_TRANSIT, ON_ORDER), (WAREHOUSE, ON_HAND, IN_TRANSIT)
_demo_warehouse = lru_cache(maxsize=1)(made_up_warehouse)


def this_week() -> str:
    return as_of(session.workspace().history)


def in_force(kinds: Iterable[str]) -> dict[str, StockFile]:
    found = {kind: _uploaded(kind) for kind in kinds}
    if WAREHOUSE in found and has_made_up_warehouse():
        found[WAREHOUSE] = _demo_warehouse(session.workspace().history)
    return {kind: file for kind, file in found.items() if file}


def has_made_up_warehouse() -> bool:
    return session.workspace().is_demo and not _uploaded(WAREHOUSE)


def notes(kinds: Iterable[str]) -> list[Note]:
    """What was left out of the files, and the files that no longer hold."""
    fit, found = session.workspace().fit, list[Note]()
    assert fit is not None
    for kind in kinds:
        if file := _uploaded(kind):
            key = ("unmatched", *digests([kind]), *(market.digest for market in fit.model.ranges))
            found += [*file.notes, *cached_plans.remembered(partial(file.unmatched, fit.model), *key)]
        elif lapsed := _saved(kind):
            text = f"{_TITLES[kind]} is not counted: {lapsed.name} was for another week's data."
            found.append(Note("warning", f"{text} Upload this week's."))
    return found


def digests(kinds: Iterable[str]) -> list[str]:
    runs = session.workspace().runs
    return [sha256(run.content).hexdigest() for kind in kinds if (run := runs.get(_run_name(kind)))]


def control(kind: str, then: Callable[[], None] | None = None) -> None:
    """Says which file is in force, and takes one or removes it. `then` follows a change."""
    if file := in_force([kind]).get(kind):
        about, remove = st.columns([3, 1], vertical_alignment="center", gap="xsmall")
        with about:
            show.text(f"{_TITLES[kind]}: {counted(file.total, 'unit')} ({file.name})")
        if _uploaded(kind):
            with remove:
                inputs.action(
                    "Remove", partial(_use, kind, then, None), key=f"remove-{kind}", type="tertiary"
                )
        return
    if lapsed := _saved(kind):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            show.quiet(f"{lapsed.name} was for another week.", width="content")
            inputs.action("Forget it", partial(_use, kind, then, None), key=f"forget-{kind}", type="tertiary")
    label = f"{_TITLES[kind]}: {'store, ' * (kind in BY_STORE)}SKU or style and size, units"
    inputs.upload(label, f"stock-{kind}", partial(_use, kind, then), type=FILE_TYPES)


def offer_own_warehouse(then: Callable[[], None] | None = None) -> None:
    if has_made_up_warehouse():
        inputs.upload(
            "Your own warehouse stock", "stock-own", partial(_use, WAREHOUSE, then), type=FILE_TYPES
        )


def _run_name(kind: str) -> str:
    return f"week_{kind}"


def _saved(kind: str) -> StockFile | None:
    run = session.workspace().runs.get(_run_name(kind))
    return stock_from(run.content) if run else None


def _uploaded(kind: str) -> StockFile | None:
    """For this week only: last week's warehouse has since been shipped from, and its orders received."""
    file = _saved(kind)
    return file if file and file.as_of == this_week() else None


def _use(kind: str, then: Callable[[], None] | None, source: Source | None) -> None:
    fit = session.workspace().fit
    assert fit is not None
    content = stock_bytes(read_stock(source, kind, fit.model, this_week())) if source else None
    session.save(lambda workspace: workspace.with_run(_run_name(kind), content))
    if then:
        then()
