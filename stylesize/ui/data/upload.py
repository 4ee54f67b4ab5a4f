"""From uploaded files to a History: the guessed columns and the open questions."""

import math
from functools import partial
from pathlib import Path

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stylesize.history import History
from stylesize.inventory import ON_ORDER, WAREHOUSE
from stylesize.messages import InputError, Note
from stylesize.reading import (
    FILE_TYPES,
    QUESTIONS,
    ROLES,
    TABLE_KINDS,
    ColumnError,
    Question,
    ReadOptions,
    Source,
    TablePreview,
)
from stylesize.reading.joining import OnOverlap
from stylesize.reading.options import LEFT_OUT
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.look import shortened
from stylesize.reports.words import counted
from stylesize.simulation.synthetic import history_table
from stylesize.ui.data import details, loading, local_files, owned_stock, repairs
from stylesize.ui.data.arrival import Arrival, GivenFiles, read_arrival
from stylesize.ui.shell import inputs, jobs, launch, session, show, uploads
from stylesize.ui.shell.background.run import BackgroundRun
from stylesize.ui.shell.demo import demo_workspace

_OVERLAP_ASKED = "overlap_asked"
_QUICK_BYTES = 1_000_000
_MOMENT_SECONDS = 0.5  # a shorter reading shows no progress
_TEMPLATE_ROWS = 2000
_GUESSES_IN_SIGHT = _UNUSED_IN_SIGHT = 4
_SAMPLE_ROOM = 27
_TABLES_A_PAGE = 8
_COLUMNS_ACROSS, _COLUMNS_A_PAGE = 6, 24


def given_files() -> GivenFiles:
    """Draws the uploader and, on a planner's own computer, the box for a folder."""
    if launch.is_private_visit():
        files, folder, side = st.columns([9, 7, 4], vertical_alignment="bottom")
        with folder:
            local_files.box()
    else:
        files, side = st.columns([3, 2], vertical_alignment="bottom")
    uploaded = files.file_uploader(
        "Your sales, stock, warehouse, open-order, visitor and product files: CSV, Excel, Parquet or zip",
        FILE_TYPES,
        accept_multiple_files=True,
        key=inputs.fresh_key("history"),
    )
    with side, st.container(horizontal=True):
        inputs.download(
            "Template", "template-synthetic.csv", _template, help="Synthetic rows in the plainest layout."
        )
        if not session.workspace().is_demo:
            inputs.action(
                "Open the demo", _open_demo, help="In a workspace of its own. Yours stays under Export all."
            )
    uploads.hold(tuple(file.file_id for file in uploaded))
    with st.container():
        on_this_computer = local_files.chosen()
    return [*(Source(file.name, file.getvalue()) for file in uploaded), *on_this_computer]


def preview(files: GivenFiles, answer: DeltaGenerator) -> None:
    """What was read from the files, and the way to use it. The page's headline goes in `answer`."""
    arrival = _arrival(files, answer.empty())
    if arrival is None:
        return
    tables, outcome = arrival.tables, arrival.outcome
    unclear = next((table for table in tables if not table.kind), None)
    with st.container():
        if unclear:
            _ask_what_it_holds(unclear)
        elif isinstance(outcome, Question):
            _ask(outcome)
        elif isinstance(outcome, ColumnError):
            _offer_columns(outcome, tables)
        elif isinstance(outcome, InputError):
            show.error(outcome)
        else:
            read = details.what_was_read(outcome)
            show.section(f"With the history: {read}" if arrival.adding else read, _unused_in_a_line(tables))
        if not unclear:
            loading.what_will_change(arrival, _read_again)
        repairs.in_force(tables, _options(), _set_options)
        if hint := None if unclear else arrival.hint:
            repairs.panel(tables, hint, _options(), _set_options)
        with st.container(horizontal=True, vertical_alignment="center"):
            if not unclear:
                loading.go_ahead(arrival, _finish)
            inputs.action("Cancel", _finish)
            if _options() != ReadOptions():
                inputs.action("Forget my earlier choices", partial(_set_options, ReadOptions()))
            if isinstance(outcome, History):
                details.currency_choice(outcome, "upload-currency", partial(_answer, "currency"))
        if isinstance(outcome, History) and (inventory := arrival.inventory) is not None and not unclear:
            owned_stock.totals(inventory)
            details.as_understood(outcome, is_loaded=False)
            _notes((*inventory.notes(), *outcome.notes))
        _all_unused(tables)
        if not hint:
            repairs.panel(tables, None, _options(), _set_options)
        _answers()
    _each_table(tables)


def _notes(notes: tuple[Note, ...]) -> None:
    """This is the moment to check a guess, so the first few stand in sight."""
    guesses = [note for note in notes if note.kind == "assumption"][:_GUESSES_IN_SIGHT]
    show.notes(guesses)
    show.notes((note for note in notes if note not in guesses), folded=True)


def _unused_columns(tables: tuple[TablePreview, ...]) -> dict[str, tuple[str, ...]]:
    """A few values by header, once for files with the same columns."""
    return {
        column.header: column.samples
        for table in tables
        for column in table.spare_columns
        if table.kind != LEFT_OUT
    }


def _unused_in_a_line(tables: tuple[TablePreview, ...]) -> str:
    listed = [f"{header} ({_samples(values)})" for header, values in _unused_columns(tables).items()]
    if len(listed) > _UNUSED_IN_SIGHT:
        listed[_UNUSED_IN_SIGHT:] = [f"and {len(listed) - _UNUSED_IN_SIGHT:,} more below"]
    return f"Not used: {', '.join(listed)}." if listed else ""


def _all_unused(tables: tuple[TablePreview, ...]) -> None:
    if unused := _unused_columns(tables):
        with st.expander(f"Columns that are not used ({len(unused):,})"):
            show.quiet("If one of these matters, give it a role below, or keep or leave out rows by it.")
            rows = [(header, " · ".join(values)) for header, values in unused.items()]
            show.table(pd.DataFrame(rows, columns=["Column", "Its values"]))


def _offer_columns(refusal: ColumnError, tables: tuple[TablePreview, ...]) -> None:
    show.error(refusal.problem if refusal.hint else f"{refusal.problem} Each column's role can be set below.")
    named = {table.name: table for table in tables}
    with st.container(horizontal=True):
        for i, offer in enumerate(refusal.offers):
            where = f" in {offer.table}" if len(tables) > 1 else ""
            label = f"Read '{offer.header}'{where} as {ROLES[offer.role].lower()}"
            inputs.action(
                show.plain_label(f"Do not use '{offer.header}'" if offer.role == "unused" else label),
                partial(_set_role, named[offer.table], offer.header, offer.role),
                type="secondary" if i or refusal.hint else "primary",
                key=f"offer-{i}",
            )


def _options() -> ReadOptions:
    return st.session_state.get("draft_options", session.workspace().read_options)


def _set_options(options: ReadOptions) -> None:
    st.session_state["draft_options"] = options


def _read_again(on_overlap: OnOverlap) -> None:
    """The choice holds for that one reading: other files start from counting each sale once."""
    st.session_state[_OVERLAP_ASKED] = on_overlap
    uploads.forget_reading()


def _arrival(files: GivenFiles, headline: DeltaGenerator) -> Arrival | None:
    """Waits for the reading, under its progress. None if it failed, which is then said."""
    run, place = _reading(files), st.empty()
    run.wait(_MOMENT_SECONDS)
    if run.running:
        with headline:
            show.headline(
                f"Reading {counted(len(files), 'file')}.",
                "You will see what was read before anything changes.",
            )
        jobs.wait_for(run, place)
    if run.is_cancelled:
        _finish()
        st.rerun()
    if not run.problem:
        with headline:
            show.headline("Check what we read, then use it.", "What you loaded before stays until you do.")
        return run.result
    with headline:
        show.headline("The files could not be read.", "What you loaded before stays.")
    with place.container():
        show.error(run.problem)
        with st.container(horizontal=True):
            inputs.action("Try again", uploads.forget_reading, type="primary")
            inputs.action("Cancel", _finish)
    return None


def _reading(files: GivenFiles) -> BackgroundRun:
    """Once for each set of files and choices."""
    workspace, options = session.workspace(), _options()
    earlier = None if workspace.is_demo else workspace.load

    def start() -> BackgroundRun:
        on_overlap = st.session_state.pop(_OVERLAP_ASKED, "fuller")
        quick = sum(map(_bytes_in, files)) <= _QUICK_BYTES and jobs.is_small_history(workspace.history)
        return BackgroundRun(partial(read_arrival, files, options, earlier, on_overlap), quick=quick)

    paths = [file for file in files if isinstance(file, Path)]
    return uploads.reading((paths, options, workspace.history.digest), start)


def _bytes_in(file: Source | Path) -> int:
    if isinstance(file, Source):
        return len(file.content)
    try:
        return file.stat().st_size
    except OSError:  # the reading will say what is wrong
        return 0


def _answer(key: str, value: str | None) -> None:
    _set_options(_options().with_answer(key, value))


def _ask(question: Question) -> None:
    show.section("One question first.", question.prompt)
    with st.container(horizontal=True):
        for choice in question.choices:
            inputs.action(
                show.plain_label(choice.label), partial(_answer, question.key, choice.value), type="primary"
            )


def _ask_what_it_holds(table: TablePreview) -> None:
    show.section("One question first.", f"{table.name} counts units, and names no store. What does it hold?")
    with st.container(horizontal=True):
        for kind in (WAREHOUSE, ON_ORDER, LEFT_OUT):
            emphasis = "secondary" if kind == LEFT_OUT else "primary"
            inputs.action(TABLE_KINDS[kind], partial(_set_kind, table, kind), type=emphasis)


def _set_kind(table: TablePreview, kind: str) -> None:
    _set_options(_options().with_kind(table, kind))


def _answers() -> None:
    """Remembered answers stay in sight: next week's file may differ."""
    answers = dict(_options().answers)
    topics = [key for key in QUESTIONS if key != "currency"]
    with st.container(horizontal=True):
        for key in filter(answers.__contains__, topics):
            _answer_box(key, answers[key])
    with (
        st.expander("Overrule how dates, amounts, stock or repeats were read"),
        st.container(horizontal=True),
    ):
        for key in (key for key in topics if key not in answers):
            _answer_box(key, None)


def _answer_box(key: str, value: str | None) -> None:
    labels = {choice.value: choice.label for choice in QUESTIONS[key].choices}
    inputs.bound(
        st.selectbox,
        show.plain_label(QUESTIONS[key].help[0].upper() + QUESTIONS[key].help[1:]),
        f"answer-{key}",
        value,
        partial(_answer, key),
        options=labels,
        index=None,
        format_func=labels.get,
        placeholder="as the data suggest",
        width=380,
    )


def _each_table(tables: tuple[TablePreview, ...]) -> None:
    """A year of weekly files takes many pages, so one table of each layout comes first."""
    layouts = [(table.kind, table.headers) for table in tables]
    order = list(range(len(tables)))
    if len(tables) > _TABLES_A_PAGE:
        order.sort(key=lambda i: layouts.index(layouts[i]) != i)
    first = _first_on_page(len(tables), _TABLES_A_PAGE, "tables-page")
    for i in order[first : first + _TABLES_A_PAGE]:
        _column_roles(tables[i], f"roles-{i}")


def _first_on_page(items: int, per_page: int, key: str) -> int:
    """Draws the choice of a page, if there are several."""
    pages = math.ceil(items / per_page)
    return (st.pagination(pages, key=key) - 1) * per_page if pages > 1 else 0


def _column_roles(table: TablePreview, key: str) -> None:
    with st.container(border=True):
        title, choice = st.columns([2, 1], vertical_alignment="center")
        with title:
            show.section(f"{table.name}: {table.holds}, {counted(table.rows, 'row')}")
        inputs.bound(
            choice.selectbox,
            "This table holds",
            f"{key}-kind",
            table.kind or None,
            lambda kind: _set_kind(table, kind) if kind else None,
            options=TABLE_KINDS,
            index=None,
            format_func=TABLE_KINDS.get,
            placeholder="What does it hold?",
            label_visibility="collapsed",
        )
        first = _first_on_page(len(table.columns), _COLUMNS_A_PAGE, f"{key}-page")
        for i, column in enumerate(table.columns[first : first + _COLUMNS_A_PAGE]):
            if i % _COLUMNS_ACROSS == 0:
                row = st.columns(_COLUMNS_ACROSS, vertical_alignment="bottom")
            with row[i % _COLUMNS_ACROSS], st.container(gap="xxsmall"):
                apply = partial(_set_role, table, column.header)
                label = show.plain_label(column.header or "(no header)")
                inputs.bound(
                    st.selectbox,
                    label,
                    f"{key}-{first + i}",
                    column.role,
                    apply,
                    options=ROLES,
                    format_func=ROLES.get,
                )
                show.quiet(_samples(column.samples))


def _samples(values: tuple[str, ...]) -> str:
    """As many whole values as fit on a line."""
    lines = (" · ".join(values[:count]) for count in (3, 2, 1))
    return next((line for line in lines if len(line) <= _SAMPLE_ROOM), None) or (
        shortened(values[0], _SAMPLE_ROOM) if values else "empty"
    )


def _set_role(table: TablePreview, header: str, role: str) -> None:
    _set_options(_options().with_role(table, header, role))


def _finish() -> None:
    """Let go of the files: their unused columns may hold customers' details."""
    inputs.renew("history")
    uploads.hold(())
    uploads.forget_reading()
    local_files.forget()
    st.session_state.pop("draft_options", None)


def _open_demo() -> None:
    _finish()
    session.open_new_workspace()


def _template() -> bytes:
    return csv_bytes(history_table(demo_workspace().history).head(_TEMPLATE_ROWS))
