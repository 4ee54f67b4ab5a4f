"""stylesize forecast."""

from argparse import Namespace

from stylesize import workflows
from stylesize.api.inputs import Assumptions
from stylesize.atomic import write_atomically
from stylesize.cli.console import assumptions_in, check_outputs, say, say_notes
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.forecast.findings import demand_finding


def forecast(options: Namespace) -> None:
    check_outputs(options, options.out)
    found = workflows.forecast(Assumptions(**assumptions_in(options)).basis(options.model), options.weeks)
    for fitted, ahead in found.markets:
        finding = demand_finding(fitted, ahead, options.weeks)
        say(f"{fitted.name}: {finding.answer} {finding.detail}".strip())
    say_notes(found.notes)
    write_atomically(options.out, csv_bytes(found.table(options.by)))
