"""The repairs of a table, each beside what it would make of the table's own values."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from stylesize.messages import InputError
from stylesize.reading import (
    ColumnPreview,
    DateFormat,
    FileDate,
    KeepRows,
    LeaveOutRows,
    ReadOptions,
    Repair,
    SizeOption,
    SplitColumn,
    TablePreview,
)
from stylesize.reading.questions import RepairHint
from stylesize.reading.repairs import MADE_FROM
from stylesize.reading.values.date_patterns import DatePattern
from stylesize.reading.values.dates import is_period, likeliest_days
from stylesize.reading.values.split_patterns import SplitPattern, pattern_by_example
from stylesize.reports.words import counted
from stylesize.ui.shell import inputs, show

_TOOLS = {
    "leave_out": "Keep or leave out rows",
    "split": "Split a column",
    "size_option": "Option that holds the size",
    "date_format": "How dates are written",
    "file_date": "Date of a file",
}
_WAYS_TO_SPLIT = ("At a separator", "Last characters", "By example")
_ORDERS = (
    *(("style", "size"), ("style", "colour", "size"), ("style", "size", "colour"), ("size", "style")),
    *(("colour", "size"), ("size", "colour"), ("style", "colour"), ("unused", "size")),
)
_DATE_PATTERNS = (
    *("DD MM YYYY", "MM DD YYYY", "DD MM YY", "MM DD YY", "YYYY MM DD", "YY MM DD"),
    *("YYMMDD", "DDMMYY", "MMDDYY", "YYYYMMDD", "DDMMYYYY", "MMDDYYYY", "MM YYYY", "YYWW"),
)
_PREVIEW_HEIGHT = 212  # five rows
_NO_FIT = "does not fit"

SetOptions = Callable[[ReadOptions], None]


@dataclass(frozen=True)
class _Draft:
    """What a form has so far: a repair, if it is complete, and what that would do."""

    repair: Repair | None
    preview: pd.DataFrame | None = None
    effect: str = ""


@dataclass(frozen=True)
class _Form:
    """`key` changes with the table and the hint, so that a new refusal fills the form in afresh."""

    table: TablePreview
    hint: RepairHint
    key: str

    def column(self, label: str, *likely_roles: str) -> ColumnPreview:
        columns = {c.header: c for c in self.table.columns if MADE_FROM not in c.header}
        ranked = sorted(self.table.spare_columns, key=lambda c: (len(c.commonest) < 2, len(c.commonest)))
        ranked += [column for column in columns.values() if column.role != "unused"]
        likely = (c.header for role in likely_roles for c in ranked if c.role == role and c.header in columns)
        first = self.hint.column if self.hint.column in columns else next(likely, next(iter(columns)))
        return columns[st.selectbox(label, columns, list(columns).index(first), key=f"{self.key}-column")]

    def hinted(self, column: ColumnPreview) -> tuple[str, ...]:
        return self.hint.values if column.header == self.hint.column else ()


def in_force(tables: tuple[TablePreview, ...], options: ReadOptions, set_options: SetOptions) -> None:
    """Remembered repairs stay in sight: next week's file may differ."""
    used = {each for table in tables for each in options.repairs_for(table.name, table.headers)}
    checksums = {"", *(table.checksum for table in tables)}
    shown = [
        repair
        for repair in options.repairs
        if repair in used and not (isinstance(repair, FileDate) and repair.checksum not in checksums)
    ]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if shown:
            show.quiet("Your repairs:", width="content")
        for i, repair in enumerate(shown):
            inputs.action(
                show.plain_label(str(repair).removesuffix(".")),
                partial(set_options, options.without_repair(repair)),
                key=f"remove-repair-{i}",
                icon=":material/close:",
                help="Remove this repair",
            )


def panel(
    tables: tuple[TablePreview, ...], hint: RepairHint | None, options: ReadOptions, set_options: SetOptions
) -> None:
    """Open, on the tool that a refusal `hint`s at. Otherwise folded."""
    named = {table.name: table for table in tables if table.columns and table.rows}
    if not named:
        return
    frame = (
        st.container(border=True) if hint else st.expander("Repair a file: rows, splits, options and dates")
    )
    hint = hint or RepairHint("leave_out", "")
    key = f"repair-{hash((hint, len(options.repairs)))}"
    with frame:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            look: dict[str, Any] = {
                "format_func": _TOOLS.get,
                "required": True,
                "label_visibility": "collapsed",
            }
            tool = st.segmented_control("Repair", _TOOLS, default=hint.repair, key=f"{key}-tool", **look)
            name = hint.table if hint.table in named else next(iter(named))
            if len(named) > 1:
                at = list(named).index(name)
                name = st.selectbox(
                    "In the file", named, at, key=f"{key}-table", label_visibility="collapsed"
                )
        own = hint if tool == hint.repair else RepairHint(tool, name)
        form, preview = st.columns(2, gap="large")
        with form:
            draft = _drafted(_FORMS[tool], _Form(named[name], own, f"{key}-{tool}-{name}"))
            made = _with(options, draft.repair, named[name], tables) if draft.repair else options
            apply = partial(set_options, made)
            inputs.action("Make this repair", apply, type="primary", disabled=draft.repair is None)
        with preview:
            if draft.preview is not None:
                show.table(
                    draft.preview, opens=False, height=_PREVIEW_HEIGHT if len(draft.preview) > 5 else "auto"
                )
            show.quiet(draft.effect)


def _drafted(draw: Callable[[_Form], _Draft], form: _Form) -> _Draft:
    try:
        return draw(form)
    except InputError as problem:
        return _Draft(None, effect=str(problem))


def _with(
    options: ReadOptions, repair: Repair, table: TablePreview, tables: tuple[TablePreview, ...]
) -> ReadOptions:
    """Codes are split alike in the sales and the stock."""
    alike = [t for t in tables if isinstance(repair, SplitColumn) and repair.column in t.headers]
    for each in alike or [table]:
        options = options.with_repair(repair, each)
    return options


def _rows(form: _Form) -> _Draft:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        column = form.column("Going by the column", "status", "unused")
        choice = st.radio("Rows", ("Leave out", "Keep only"), key=f"{form.key}-keep", horizontal=True)
    rows, hinted = dict(column.commonest), form.hinted(column)
    values = st.multiselect(
        "The rows with",
        list(dict.fromkeys((*hinted, *rows))),
        hinted,
        format_func=lambda value: value or "(empty)",
        accept_new_options=True,
        key=f"{form.key}-{column.header}",
    )
    keeps, named = choice == "Keep only", {value.strip().casefold() for value in values}

    def fate(value: str) -> str:
        is_kept = not named or (value.casefold() in named) == keeps
        return "kept" if is_kept else "left out"

    lines = [(value or "(empty)", count, fate(value)) for value, count in rows.items()]
    preview = pd.DataFrame(lines, columns=["Value", "Rows", "Will be"])
    if not values:
        return _Draft(None, preview, "Choose one value or more.")
    chosen = sum(count for value, count in rows.items() if value.casefold() in named)
    is_exact = sum(rows.values()) == form.table.rows or named <= {value.casefold() for value in rows}
    how_many = f"{chosen:,}" if is_exact else f"At least {chosen:,}"
    effect = f"{how_many} of {counted(form.table.rows, 'row')} will be "
    repair = (KeepRows if keeps else LeaveOutRows)(column.header, tuple(values))
    return _Draft(repair, preview, effect + ("kept." if keeps else "left out, and accounted for."))


def _split(form: _Form) -> _Draft:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        column = form.column("Split the column", "sku", "variant", "style")
        likely = next(map(SplitPattern.of, form.hinted(column)), None)
        first = _WAYS_TO_SPLIT.index(_likeliest_way(likely))
        way = st.selectbox("How", _WAYS_TO_SPLIT, first, key=f"{form.key}-way")
    texts, key = [text for text, _ in column.commonest if text], f"{form.key}-{column.header}"
    if not texts:
        return _Draft(None, effect="This column is empty.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if way == "By example":
            pattern = _by_example(texts, key)
        elif way == "At a separator":
            pattern = _at_a_separator(likely, key)
        else:
            pattern = _last_characters(likely, key)
    if not pattern:
        return _Draft(
            None, pd.DataFrame({"As written": texts}), "Type the parts as they stand in the example."
        )
    splitter = SplitPattern.of(pattern)
    found = [splitter.split(text) or {} for text in texts]
    parts = {part.title(): [own.get(part, _NO_FIT) for own in found] for part in splitter.named_parts}
    kinds = (counted(len({own[part] for own in found if own}), part) for part in splitter.named_parts)
    effect = f"{counted(len(texts), 'value')} give {', '.join(kinds)}." + _on_misfits(found.count({}))
    repair = SplitColumn(column.header, pattern) if any(found) else None
    return _Draft(repair, pd.DataFrame({"As written": texts} | parts), effect)


def _likeliest_way(likely: SplitPattern | None) -> str:
    if likely is None:
        return "By example"
    return "Last characters" if likely.widths[-1] else "At a separator"


def _on_misfits(count: int) -> str:
    return f" Not fitting: {count:,}." if count else ""


def _at_a_separator(likely: SplitPattern | None, key: str) -> str:
    usual = likely.joints[1] if likely and likely.joints[1] else "-"
    separator = st.text_input("Separator", usual, 5, key=f"{key}-separator", live=True, width=110) or " "
    order = st.selectbox(
        "Into",
        _ORDERS,
        format_func=lambda parts: ", ".join(parts).replace("unused", "the rest"),
        key=f"{key}-into",
    )
    return separator.join(f"{{{part}}}" for part in order)


def _last_characters(likely: SplitPattern | None, key: str) -> str:
    usual = likely.widths[-1] if likely and likely.widths[-1] else 2
    size = st.number_input("Characters of the size", 1, 20, usual, key=f"{key}-size-width")
    colour = st.number_input("Of the colour before it", 0, 20, 0, key=f"{key}-colour-width")
    colour_part = f"{{colour:{colour}}}" if colour else ""
    return f"{{style}}{colour_part}{{size:{size}}}"


def _by_example(texts: list[str], key: str) -> str:
    example = st.selectbox("Example", texts, key=f"{key}-example", width=200)
    parts = {
        part: st.text_input(f"Its {part}", max_chars=200, key=f"{key}-{part}", live=True, width=110)
        for part in ("style", "colour", "size")
    }
    return pattern_by_example(example, parts, texts) if any(map(str.strip, parts.values())) else ""


def _size_option(form: _Form) -> _Draft:
    options = dict(form.table.options)
    if not options:
        return _Draft(None, effect="This table has no named options, such as 'Age: 2-3 years'.")
    first = next((list(options).index(name) for name in form.hint.values if name in options), 0)
    name = st.selectbox("The size is the option", options, first, key=f"{form.key}-option")
    lines = [
        (each, " · ".join(values), "the size" if each == name else "") for each, values in options.items()
    ]
    return _Draft(SizeOption(name), pd.DataFrame(lines, columns=["Option", "Values", "Will be"]))


def _date_format(form: _Form) -> _Draft:
    column = form.column("The dates are in the column", "date", "unused")
    texts = [text for text, _ in column.commonest if text]

    def read(pattern: str) -> list[str]:
        days = map(DatePattern.of(pattern).rewritten, texts)
        return [day if is_period(day) and not day.isdigit() else _NO_FIT for day in days]

    def oddness(pattern: str) -> tuple[int, int]:
        """Exports are mostly of the recent past."""
        dates, today = read(pattern), date.today().toordinal()
        ages = [today - day for day in likeliest_days(dates) if day]
        return dates.count(_NO_FIT) + sum(age < 0 for age in ages), max(ages, default=0)

    likeliest = min(_DATE_PATTERNS, key=oddness)
    pattern = st.selectbox(
        "Written as",
        _DATE_PATTERNS,
        _DATE_PATTERNS.index(likeliest),
        accept_new_options=True,
        key=f"{form.key}-{column.header}",
        help="D is the day, M the month as a number or a name, W the week and Y the year. A space stands for "
        "any marks or words between them. You may type another.",
    )
    dates = read(pattern)
    fitting = sorted(day for day in dates if day != _NO_FIT)
    span = f"From {fitting[0]} to {fitting[-1]}." if fitting and "D" in pattern.upper() else ""
    preview = pd.DataFrame({"As written": texts, "Read as": dates})
    repair = DateFormat(column.header, pattern) if fitting else None
    return _Draft(repair, preview, span + _on_misfits(dates.count(_NO_FIT)))


def _file_date(form: _Form) -> _Draft:
    label = "The first day of its sales, or the day of its count"
    day = st.date_input(label, None, "2000-01-01", "2099-12-31", format="YYYY-MM-DD", key=f"{form.key}-day")
    effect = "A date in a file's name, as in sales_2026-01-05.csv, spares you this each week."
    if day is None:
        return _Draft(None, effect=effect)
    preview = pd.DataFrame(
        {"File": [form.table.name], "Rows": form.table.rows, "Will be for": f"{day:%A %Y-%m-%d}"}
    )
    return _Draft(FileDate(form.table.name, day.isoformat()), preview, effect)


_FORMS = {
    "leave_out": _rows,
    "split": _split,
    "size_option": _size_option,
    "date_format": _date_format,
    "file_date": _file_date,
}
