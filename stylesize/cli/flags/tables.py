"""The flags of forecast and curves."""

from pathlib import Path

from stylesize.cli.flags.shared import Parser, number, positive


def forecast_flags(parser: Parser) -> None:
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


def curve_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json")
    add("--out", type=Path, required=True, metavar="CURVES.csv")
    add("--range", metavar="NAME", help="one size range (default: all)")
    add("--by", choices=("store", "style"), default="store", help="whose curves (default: store)")
    add("--decimals", type=number(int, 0, 4), default=0, metavar="N", help="of each percentage (default 0)")
