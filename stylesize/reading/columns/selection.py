"""Which tables make up the history. Every table that does not is reported."""

from collections.abc import Collection
from dataclasses import replace

from stylesize.history import History
from stylesize.messages import Note, listing
from stylesize.reading.columns.by_content import size_candidates, style_candidates
from stylesize.reading.columns.contents import could_count_units, share
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.overlooked import on_unused, require_dates_in_use
from stylesize.reading.columns.refusals import ColumnError, MissingRole, Offer
from stylesize.reading.columns.sheets import Sheet, to_sheets
from stylesize.reading.columns.size_options import options_in
from stylesize.reading.distinct import grouped
from stylesize.reading.headers import ACROSS_ROLES, FACT_ROLES, MONEY_ROLES, ROLES, SHELF_ROLES, UNIT_ROLES
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import Question, RepairHint
from stylesize.reading.text_table import Column
from stylesize.reading.values.code_parts import likely_pattern
from stylesize.reading.values.dates import FIRST_REAL_DAY, likeliest_days
from stylesize.reading.values.embedded_sizes import sizes_in
from stylesize.reading.values.named_dates import with_full_years
from stylesize.reading.values.variants import is_size

_MOST_OFFERS = 3
_DESCRIBING = ("size", "variant", "colour", "category", "gender", *MONEY_ROLES, *FACT_ROLES)


def holds(layout: Layout) -> str:
    """What the table is, in a few words."""
    names_items = layout.has("style", "sku")
    measures = layout.measures
    parts = {
        "sales": names_items and "sold" in measures,
        "stock": names_items and bool(measures & set(SHELF_ROLES)),
        "units": names_items and "quantity" in measures,
        "visitors": "visitors" in measures,
    }
    if measures & {*MONEY_ROLES, "unused"}:
        return "prices" if names_items and "unused" not in measures else "not used"
    is_products = names_items and (layout.has(*_DESCRIBING) or (layout.has("style") and layout.has("sku")))
    return " and ".join(part for part in parts if parts[part]) or ("products" if is_products else "not used")


def select_sheets(
    layouts: list[Layout], options: ReadOptions, notes: list[Note], earlier: History | None = None
) -> list[Sheet]:
    """Tables that are added to an `earlier` history need hold no sales."""
    for layout in _tables_of_single_units(layouts):
        layout.one_per_row = True
    _require_clear_units(layouts)
    if earlier is None:
        _require_sales(layouts)
    sheets, undated = [], []
    for layout in layouts:
        if reason := _reason_to_skip(layout, layouts):
            notes.append(Note("warning", f"{layout.table.name} was not used: {reason}."))
            continue
        found = to_sheets(replace(layout, may_lose_rows=True), options, notes)
        if not layout.has("style", "sku"):  # a traffic report may give the store's totals too
            found = [sheet.without(*UNIT_ROLES, *_DESCRIBING) for sheet in found]
        if layout.one_per_row:
            found = list(map(_one_unit_each, found))
            text = f"{layout.table.name} has no quantity column, so each row counts as one unit sold."
            notes.append(Note("assumption", text))
        elif len(layouts) > 1:
            notes.append(Note("info", f"{layout.table.name} was read as {holds(layout)}."))
        if "sold" in layout.measures:
            notes += on_unused(layout, layouts)
            undated += [] if layout.has("date", "dates_across") else [layout]
        sheets += [sheet for sheet in found if len(sheet)]
    sheets = _dated_by_name(sheets, _last_days(earlier) if earlier else (), options, notes)
    for layout in undated:
        own = [sheet for sheet in sheets if sheet.table.name == layout.table.name]
        if not any(sheet.has("date") for sheet in own):
            require_dates_in_use(layout)
    return _without_storeless_stock(sheets, notes)


def _one_unit_each(sheet: Sheet) -> Sheet:
    left_out = None if sheet.left_out is None else _one_unit_each(sheet.left_out)
    return replace(sheet.having(sold=Column.constant("units", "1", len(sheet))), left_out=left_out)


def _last_days(history: History) -> list[int]:
    """The first day of each range's last period."""
    return [day for day in likeliest_days([each.periods[-1] for each in history.ranges]) if day]


def _without_storeless_stock(sheets: list[Sheet], notes: list[Note]) -> list[Sheet]:
    """One undated total for the chain is not worth adding all the stores' sales together for."""
    sales = [sheet for sheet in sheets if sheet.has("sold")]
    if not sales or not all(sheet.has("store") and sheet.has("date") for sheet in sales):
        return sheets
    if any(len({value for s in sales for value in s.columns[role].values}) < 2 for role in ("store", "date")):
        return sheets
    totals = [s for s in sheets if s.has("stock", "closing") and not s.has("store", "date", "sold")]
    for sheet in totals:
        text = "its stock was not used, since it names no store or date. Give stock by store."
        notes.append(Note("warning", f"{sheet.table.name}: {text}"))
    return [sheet.without(*UNIT_ROLES) if sheet in totals else sheet for sheet in sheets]


def _tables_of_single_units(layouts: list[Layout]) -> list[Layout]:
    """Sales may be a row per unit, with no quantity."""
    if any(layout.measures & {"sold", "quantity"} for layout in layouts):
        return []
    return [
        layout
        for layout in layouts
        if layout.has("style", "sku")
        and not layout.measures
        and not could_count_units(layout)
        and (layout.has("date") or layout.named_for == "sold" or (len(layouts) == 1 and _has_repeats(layout)))
    ]


def _has_repeats(layout: Layout) -> bool:
    keys = layout.columns("store", "style", "sku", "size", "variant", "colour")
    return len(grouped(*(column.codes for column in keys))) < len(layout.table)


def _require_clear_units(layouts: list[Layout]) -> None:
    unclear = [layout for layout in layouts if "units" in holds(layout)]
    if unclear and any("sales" in holds(layout) for layout in layouts):
        cells = listing((column.header for column in unclear[0].columns("quantity", *ACROSS_ROLES)), 3)
        prompt = (
            f"{unclear[0].table.name}: the units under {cells} may be more sales, or stock. Which are they?"
        )
        raise Question("quantities", prompt)
    if unclear:
        raise ColumnError(
            f"{listing(layout.table.name for layout in unclear)}: nothing says which holds sales and which "
            "holds stock. Put 'sales' or 'stock' in the files' names.",
            [Offer(o.table.name, column.header, "sold") for o in unclear for column in o.columns("quantity")],
        )


def _require_sales(layouts: list[Layout]) -> None:
    if not any("sales" in holds(layout) for layout in layouts):
        raise _why_no_sales(max(layouts, key=lambda o: (_counts_sales(o), len(o.roles))))


def _counts_sales(layout: Layout) -> bool:
    return bool(layout.measures & {"sold", "quantity"})


def _why_no_sales(layout: Layout) -> ColumnError:
    table = layout.table
    if layout.export and not layout.has(*set(ROLES) - {"unused"}):
        return ColumnError(f"{table.name} is {layout.export.name}. Export a report of sales instead.")
    lacks, likely = [], []
    counts = could_count_units(layout)
    if not layout.has("style", "sku"):
        lacks.append("the style")
        likely += [(column, "style") for column in style_candidates(layout)[:_MOST_OFFERS]]
    may_be_single_units = lacks and layout.has("date") and not layout.measures and not counts
    if not _counts_sales(layout) and not may_be_single_units:
        lacks.append("the units sold (units_sold)")
        counts = counts or (layout.columns(*UNIT_ROLES) if layout.named_for == "sold" else [])
        likely += [(column, "sold") for column in counts[:_MOST_OFFERS]]
    empty = [column.header for column in table.columns if not column.filled.any()]
    hints = f" There are no values under {listing(empty)}." if empty else ""
    hints += " It was read as stock: add the file of sales." if "stock" in holds(layout) else ""
    headers = listing((header[:40] for header in table.headers), 12)
    return ColumnError(
        f"{table.name}: no column was recognised as {' or '.join(lacks)}. Its columns are {headers}.{hints}",
        [Offer(table.name, column.header, role) for column, role in likely],
    )


def with_offers(refusal: MissingRole, layouts: list[Layout]) -> ColumnError:
    layout = next((layout for layout in layouts if layout.table.name == refusal.table), None)
    if layout is None:
        return ColumnError(refusal.problem)
    columns = (size_candidates if refusal.role == "size" else style_candidates)(layout)
    hint = _likely_repair(layout, is_sized=refusal.role != "size")
    if hint and hint.values:  # better than a column that is only the last one left
        columns = [c for c in columns if refusal.role != "size" or share(c, is_size) >= 0.5]
    offers = [Offer(refusal.table, column.header, refusal.role) for column in columns[:_MOST_OFFERS]]
    return ColumnError(refusal.problem, offers, hint)


def _likely_repair(layout: Layout, *, is_sized: bool) -> RepairHint | None:
    """The size may be an option under another name, or a part of a code or a name."""
    name = layout.table.name
    if not is_sized and (options := options_in(layout.as_written)):
        return RepairHint("size_option", name, values=(max(options, key=lambda each: len(options[each])),))
    columns = [*layout.columns("sku"), *layout.columns("variant", "style")]
    for column in columns:
        if pattern := likely_pattern(column.samples(5000)):
            return RepairHint("split", name, column.header, (pattern,))
    return RepairHint("split", name, columns[0].header) if columns else None


def _detail(layout: Layout) -> tuple[bool, ...]:
    return (
        layout.has("size", "variant", "sku", "sizes_across"),
        layout.has("date", "dates_across"),
        layout.has("store", "stores_across"),
    )


def _reason_to_skip(layout: Layout, layouts: list[Layout]) -> str | None:
    kind = holds(layout)
    if "unused" in layout.measures:
        return "its cells are not counts of units. If they are prices, put 'prices' in its name"
    if kind == "not used" and layout.export:
        return f"it is {layout.export.name}"
    if kind == "not used":
        return f"its columns ({listing(h[:40] for h in layout.table.headers)}) name no style or visitors"
    if kind == "products" and layout.table.part and len(layout.table.columns) == 1:
        return "it is a bare list below another table"
    if layout.table.part and layout.measures - {"visitors"} and not _names_sizes(layout):
        return "it stands below another table and names no size"
    for word in ("sales", "stock"):
        peers = [other for other in layouts if word in holds(other).split()]
        if kind.split()[0] == word and (reason := _outranked(layout, peers, word)):
            return reason
    return None


def _names_sizes(layout: Layout) -> bool:
    return _detail(layout)[0] or any(map(sizes_in, layout.columns("style")))


def _outranked(layout: Layout, peers: list[Layout], word: str) -> str | None:
    """A summary beside the detail, or another table below it, would count the same units twice."""
    own = layout.table
    for other in peers:
        is_above = (other.table.file, other.table.sheet) == (
            own.file,
            own.sheet,
        ) and other.table.part < own.part
        if (
            is_above
            and (word == "sales" or other.measures == layout.measures)
            and _keys(other) != _keys(layout)
        ):
            return (
                f"it stands below another table of {word} and has other columns. "
                "Save it as its own file to add it"
            )
        is_dated_by_name = word == "stock" and _detail(layout)[::2] == _detail(other)[::2]
        if _detail(other) > _detail(layout) and not is_dated_by_name:
            return f"{other.table.name} has the {word} in more detail"
    return None


def _keys(layout: Layout) -> set[str]:
    return {header for header, role in layout.roles.items() if role not in ("unused", *ACROSS_ROLES)}


def some_days(sheets: list[Sheet]) -> list[int]:
    """Enough of their dates to tell which years they cover."""
    written = (sheet.columns["date"].samples(50) for sheet in sheets if sheet.has("date"))
    return [day for texts in written for day in likeliest_days(texts) if day >= FIRST_REAL_DAY]


def _dated_by_name(
    sheets: list[Sheet], near: Collection[int], options: ReadOptions, notes: list[Note]
) -> list[Sheet]:
    """A date in a name dates a stock count. It dates sales only if it tells several tables apart, or if they
    join a history, which has the days `near`.
    """
    named = {s: s.columns["named_date"][0] for s in sheets if s.has("named_date") and s.has(*UNIT_ROLES)}
    if len({text for sheet, text in named.items() if sheet.has("sold")}) < 2 and not near:
        named = {sheet: text for sheet, text in named.items() if not sheet.has("sold")}
    days = [*near, *some_days(sheets)] if named else []
    dates = with_full_years(set(named.values()), days, options.answer("date_order"))
    result = []
    for sheet in sheets:
        if date := dates.get(named.get(sheet, "")):
            text = f"{sheet.table.name} took its date from its name or title"
            if date[:5] != named[sheet][:5]:
                text += ", with the year first"
            notes.append(Note("assumption", f"{text}."))
            sheet = sheet.having(date=Column.constant("date in the name", date, len(sheet)))
        result.append(sheet.without("named_date"))
    return result
