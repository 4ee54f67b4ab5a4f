"""stylesize check and stylesize fit."""

import re
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from stylesize import estimation, forecasting
from stylesize.api.inputs import read_options
from stylesize.cli.console import (
    check_outputs,
    keywords_in,
    print_json,
    say,
    say_notes,
)
from stylesize.history import History, RangeHistory
from stylesize.inventory import IN_TRANSIT, ON_ORDER, TITLES, WAREHOUSE, Inventory, settled
from stylesize.messages import InputError, Note, said_once
from stylesize.model_file import save_model
from stylesize.reading import QUESTIONS, sample_rows, totals_by_store
from stylesize.reading.pipeline import read_and_list_unused
from stylesize.reading.previews import UnusedColumns
from stylesize.reports.estimate.range_lines import by_stake, estimate_figures, estimate_lines, folded_line
from stylesize.reports.words import counted

_MOST_STORES = 10


def check(options: Namespace) -> None:
    """Say what was read from the files."""
    history, unused = _read(options)
    inventory = settled(history.owned, history.ranges)
    _say_reading_notes(history)
    say_notes(inventory.notes())
    if options.json:
        print_json(_summary(history, inventory) | {"unused_columns": unused})
        return
    print(f"{counted(len(history.stores), 'store')}, {counted(len(history.styles), 'style')}")
    main, small = by_stake(history.ranges)
    for each in main:
        periods = f"{counted(len(each.periods), 'period')} covering {counted(each.period_days.sum(), 'day')}"
        print(f"{each.name}: {counted(len(each.styles), 'style')}, {periods}")
        by_size = zip(each.sizes, each.units_by_size, strict=True)
        print("  " + "  ".join(f"{size}: {units:,}" for size, units in by_size))
    if small:
        print(f"{folded_line(small)} --json lists them all.")
    _print_samples(history)
    _print_unused(unused)
    if account := history.reconciliation:
        print(f"{counted(account.in_files, 'unit')} in the files, {account.used:,} used")
        for aside in account.set_aside:
            print(f"  set aside, {aside.reason}: {aside.units:,}")
    for kind, stock in inventory.stocks.items():
        in_files = counted(sum(stock.in_files.values()), "unit")
        print(f"{TITLES[kind]}: {in_files} in the files, {stock.total:,} used")
        for reason, units in stock.set_aside.items():
            print(f"  set aside, {reason}: {units:,}")


def _print_samples(history: History) -> None:
    """A few rows as they were understood, and the stores' totals: a misread shows in these at once."""
    stores = totals_by_store(history)
    print("\nSome of the sales, as they were read:")
    print(sample_rows(history).to_string(index=False, na_rep=""))
    print(f"\nThe {_MOST_STORES} busiest stores:" if len(stores) > _MOST_STORES else "\nBy store:")
    print(stores.head(_MOST_STORES).to_string(index=False), end="\n\n")


def _print_unused(unused: UnusedColumns) -> None:
    """Once for files with the same columns."""
    for table, columns in {tuple(own): (name, own) for name, own in reversed(unused.items())}.values():
        print(f"Columns of {table} that were not used:")
        for header, values in columns.items():
            print(f"  {header}: {', '.join(values)}" if values else f"  {header}")
        print()


def fit(options: Namespace) -> None:
    """Estimate every range, save the model, and say what was found."""
    check_outputs(options, options.out)
    settings = estimation.FitOptions(
        method=options.method,
        buying_rate=options.buying_rate,
        assumed_beta=options.assumed_beta,
        separate_directions=options.separate_directions,
        runs_small=tuple(options.runs_small),
        runs_large=tuple(options.runs_large),
        first_period=options.first_period,
        last_period=options.last_period,
        stores=tuple(options.store),
        without_stores=tuple(options.without_store),
        max_markdown=options.max_markdown,
    )
    history = read_files(options)
    try:
        estimate = forecasting.fit(history, settings, **keywords_in(options, "workers", "scheduler"))
    except InputError:
        _say_reading_notes(history)  # they may hold the cause
        raise
    save_model(estimate.model, options.out)
    if options.json:
        print_json({"ranges": [estimate_figures(each) for each in estimate.ranges]})
    main, small = by_stake([history.range(each.name) for each in estimate.ranges])
    fits = [estimate.range(each.name) for each in (*main, *small)]
    _say_reading_notes(history, unless_in=[note for each in fits for note in each.notes])
    for each in fits[: len(main)]:
        say("\n".join(estimate_lines(each)))
    if small:
        say(f"{folded_line(small)} They are in the model too.")
    say_notes(
        said_once({each.name: (*each.notes, *forecasting.forecast_notes(each.market)) for each in fits})
    )
    say_notes([*estimate.notes, *settled(estimate.model.owned, estimate.model.ranges).notes()])


def _say_reading_notes(history: History, unless_in: Iterable[Note] = ()) -> None:
    """A note that opens like one of `unless_in` is the same caveat, which that one will give more fully."""

    def opening(note: Note) -> str:
        return re.split(r"[,.] ", note.text)[0]

    given_later = set(map(opening, unless_in))
    by_range: dict[str, list[Note]] = {each.name: [] for each in history.ranges}
    for note in history.notes:
        name, _, rest = note.text.partition(": ")
        if name in by_range:
            by_range[name].append(Note(note.kind, rest))
        elif opening(note) not in given_later:
            say_notes([note])
    say_notes(said_once(by_range))


def read_files(options: Namespace) -> History:
    return _read(options)[0]


def _read(options: Namespace) -> tuple[History, UnusedColumns]:
    reading = read_options(options.mapping, keywords_in(options, *QUESTIONS))
    stock = {kind: getattr(options, kind, None) for kind in (WAREHOUSE, ON_ORDER, IN_TRANSIT)}
    return read_and_list_unused(options.files, reading, stock)


def _summary(history: History, inventory: Inventory) -> dict[str, Any]:
    account, stores = history.reconciliation, totals_by_store(history).set_index("Store")
    return {
        "stores": len(history.stores),
        "styles": len(history.styles),
        "currency": history.ranges[0].currency,
        "units_by_store": stores["Sold"].to_dict(),
        "on_hand_by_store": stores["On hand"].to_dict() if "On hand" in stores else None,
        "notes": [note.text for note in (*history.notes, *inventory.notes())],
        "inventory": inventory.account.to_dict("records"),
        "ranges": [_range_summary(each) for each in history.ranges],
        "reconciliation": account
        and {
            "in_files": int(account.in_files),
            "used": int(account.used),
            "set_aside": [{"reason": each.reason, "units": int(each.units)} for each in account.set_aside],
        },
    }


def _range_summary(history: RangeHistory) -> dict[str, Any]:
    return {
        "name": history.name,
        "sizes": history.sizes,
        "units_sold": history.units_by_size.tolist(),
        "styles": len(history.styles),
        "stores": len(history.stores),
        "periods": history.periods,
        "units_on_hand": history.on_hand and history.on_hand.units.sum(axis=0).tolist(),
        "has_stock": history.has_stock,
        "has_visitors": history.visitors is not None,
    }
