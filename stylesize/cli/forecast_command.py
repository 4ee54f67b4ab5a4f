"""stylesize forecast."""

from argparse import Namespace
from pathlib import Path

import pandas as pd

from stylesize.atomic import write_atomically
from stylesize.chain.tables import with_skus
from stylesize.cli.console import check_outputs, say, say_notes
from stylesize.cli.flags import AddCommand, Parser, demand_flags, positive
from stylesize.cli.markets import adjustments_of
from stylesize.forecasting import weeks_ahead
from stylesize.forecasting.tables import demand_by_cell, demand_by_style
from stylesize.messages import Note
from stylesize.model_file import load_model
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.estimate.range_lines import said_once
from stylesize.reports.forecast.findings import demand_finding

_NO_FORECAST = Note(
    "warning",
    "This is the history's average week. Its range covers chance alone, and no error in the forecast.",
)


def add_commands(command: AddCommand) -> None:
    command("forecast", forecast, "demand in the weeks ahead", _flags, demand_flags)


def _flags(parser: Parser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json")
    add("--weeks", type=positive, required=True, metavar="W")
    add(
        "--by",
        choices=("store", "style"),
        default="store",
        help="style: the chain's total and its 80%% range",
    )
    add("--range", metavar="NAME", help="one size range (default: all)")
    add("--out", type=Path, required=True, metavar="FORECAST.csv")


def forecast(options: Namespace) -> None:
    check_outputs(options, options.out)
    model = load_model(options.model)
    markets = [model.range(options.range)] if options.range else model.ranges
    adjustments, tables, notes = adjustments_of(options, markets), [], {}
    for market in markets:
        ahead = weeks_ahead(market, options.weeks, adjustments=adjustments)
        found = demand_finding(market, ahead, options.weeks)
        say(f"{market.name}: {found.answer} {found.detail}".strip())
        notes[market.name] = ahead.notes[len(market.notes) :] if ahead.spread else (_NO_FORECAST,)
        if options.by == "style":
            tables.append(demand_by_style(ahead, options.weeks).round(2))
        else:
            tables.append(
                with_skus(demand_by_cell(ahead, options.weeks).round(4).query("demand > 0"), market)
            )
    say_notes(said_once(notes))
    write_atomically(options.out, csv_bytes(pd.concat(tables)))
