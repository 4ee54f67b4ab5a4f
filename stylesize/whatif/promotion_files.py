"""A table of promotions: `style,first_week,last_week,markdown,lift`."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta

from stylesize.forecasting import Promotion
from stylesize.messages import InputError, listing
from stylesize.model import Market
from stylesize.reading import limits
from stylesize.reading.files.grids import read_grids
from stylesize.reading.files.sources import AnySource, load
from stylesize.reading.headers import words
from stylesize.reading.model_names import name_matcher

COLUMNS = ("style", "first_week", "last_week", "markdown", "lift")


def read_promotions(
    source: AnySource, markets: Sequence[Market], first_day: str | None
) -> tuple[Promotion, ...]:
    """A row a promotion, under a header in the first row. `first_day` is the day after the history."""
    source = load(source)
    table = read_grids(source, None, limits.ReadSoFar(), [])[0]
    has_own_headers = any(_column(header) in COLUMNS for header in table.headers)  # as a DataFrame has
    headers = list(map(_column, table.headers if has_own_headers or not len(table) else table.cells(0)))
    if set(filter(None, headers)) - set(COLUMNS) or not {"markdown", "lift"} & set(headers):
        raise InputError(
            f"{source.name}: its columns are {listing(headers, 8)}. Give a markdown or a lift, in a table "
            f"with only these: {', '.join(COLUMNS)}."
        )
    styles = [style for market in markets for style in market.styles]
    match, promotions = name_matcher(styles), []
    for row in range(0 if has_own_headers else 1, len(table)):
        cells = {header: cell.strip() for header, cell in zip(headers, table.cells(row), strict=True)}
        try:
            if any(cells.values()):
                promotions.append(_promotion(cells, styles, match, first_day))
        except InputError as problem:
            raise InputError(f"{source.name}, row {table.rows[row]}: {problem}") from None
    return tuple(promotions)


def _column(header: str) -> str:
    return words(header).replace(" ", "_")


def _promotion(
    cells: dict[str, str], styles: Sequence[str], match: Callable[[str], int], first_day: str | None
) -> Promotion:
    style, first, last, markdown, lift = (cells.get(column, "") for column in COLUMNS)
    if style and match(style) < 0:
        raise InputError(f"There is no style '{style}'. Choose from {listing(styles)}, or none for all.")
    if not (markdown or lift):
        raise InputError("It has no markdown and no lift. Give one, or delete the row.")
    last_week = _week(last, first_day) if last else None
    if last_week is not None and last_week < 1:
        raise InputError(f"It ends in '{last}', before the forecast starts. Delete the row.")
    return Promotion(
        styles=(styles[match(style)],) if style else (),
        first_week=max(_week(first, first_day), 1) if first else 1,
        last_week=last_week,
        markdown=_markdown(markdown) if markdown else 0.0,
        lift=_number(lift, "a lift such as 1.5, for half as much again") if lift else 1.0,
    )


def _week(text: str, first_day: str | None) -> int:
    """A number from 1, or the week that holds an ISO date."""
    if text.removesuffix(".0").isdecimal():
        return int(float(text))
    try:
        day = date.fromisoformat(text[:10])
    except ValueError:
        raise InputError(
            f"'{text}' is no week. Give a number from 1, or a date such as 2026-01-31."
        ) from None
    if first_day is None:
        raise InputError(f"The model has no dates to set '{text}' against. Number the weeks from 1.")
    return (day - date.fromisoformat(first_day)) // timedelta(weeks=1) + 1


def _markdown(text: str) -> float:
    """30%, 30 and 0.3 are the same."""
    number = _number(text.removesuffix("%"), "a markdown such as 30%")
    return number / 100 if text.endswith("%") or number > 1 else number


def _number(text: str, wanted: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"'{text}' is no number. Give {wanted}.") from None
