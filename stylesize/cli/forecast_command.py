"""stylesize forecast."""

from argparse import Namespace
from pathlib import Path

from stylesize import workflows
from stylesize.api.inputs import Assumptions
from stylesize.atomic import write_atomically
from stylesize.cli.console import check_outputs, say, say_notes
from stylesize.cli.flags import AddCommand, Parser, assumptions_in, demand_flags, positive
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.forecast.findings import demand_finding


def add_commands(command: AddCommand) -> None:
    command("forecast", forecast, "demand in the weeks ahead", _flags, demand_flags)


def _flags(parser: Parser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json")
    add("--weeks", type=positive, required=True, metavar="W")
    add(
        "--by",
        choices=("store", "style", "week"),
        default="store",
        help="style: the chain's total and its 80%% interval; week: by week, store and style",
    )
    add("--range", metavar="NAME", help="one size range (default: all)")
    add("--out", type=Path, required=True, metavar="FORECAST.csv")


def forecast(options: Namespace) -> None:
    check_outputs(options, options.out)
    found = workflows.forecast(Assumptions(**assumptions_in(options)).basis(options.model), options.weeks)
    for fitted, ahead in found.markets:
        finding = demand_finding(fitted, ahead, options.weeks)
        say(f"{fitted.name}: {finding.answer} {finding.detail}".strip())
    say_notes(found.notes)
    write_atomically(options.out, csv_bytes(found.table(options.by)))
