"""What the planner has told us about their files, kept for next week's."""

import json
import re
from collections.abc import Sequence
from dataclasses import MISSING, asdict, dataclass, fields, replace
from typing import Any

from stylesize.documents import Document, parse_document
from stylesize.inventory import IN_TRANSIT, ON_ORDER, TITLES, WAREHOUSE
from stylesize.messages import InputError, listing
from stylesize.reading.headers import ROLES, SHARED_ROLES, words
from stylesize.reading.repairs import MADE_FROM, REPAIRS, FileDate, Repair, SizeOption, replaces
from stylesize.reading.values.dates import is_period
from stylesize.reading_topics import QUESTIONS

FORMAT = 2
_SAME_EXPORT = 0.75  # of the headers
HISTORY, LEFT_OUT = "history", "left_out"
TABLE_KINDS: dict[str, str] = {
    HISTORY: "Sales, the stores' stock, visitors or products",
    **{kind: TITLES[kind] for kind in (WAREHOUSE, ON_ORDER, IN_TRANSIT)},
    LEFT_OUT: "Nothing: leave it out",
}


@dataclass(frozen=True)
class ColumnPreview:
    """A column, the role that it would be read in, and a few of its values."""

    header: str
    role: str
    samples: tuple[str, ...]
    commonest: tuple[tuple[str, int], ...] = ()  # values, with their numbers of rows


@dataclass(frozen=True)
class TablePreview:
    """`kind` is one of the `TABLE_KINDS`, or empty if the planner has to say.

    `options` are those that its variants name, each with a few values.
    """

    name: str
    rows: int
    holds: str
    columns: tuple[ColumnPreview, ...]
    kind: str = HISTORY
    options: tuple[tuple[str, tuple[str, ...]], ...] = ()
    checksum: str = ""

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    @property
    def spare_columns(self) -> list[ColumnPreview]:
        """Those with values that have no role, and that no repair has made other columns from."""
        sources = {header.partition(MADE_FROM)[0] for header in self.headers if MADE_FROM in header}
        return [c for c in self.columns if c.role == "unused" and c.samples and c.header not in sources]


@dataclass(frozen=True)
class ReorderSizes:
    """Put a range's sizes in this order, as neighbours. Sizes left out follow, with no neighbours."""

    range: str
    sizes: tuple[str, ...]


@dataclass(frozen=True)
class MergeSizes:
    """Count these `sizes` of a size range as the one size `into`."""

    range: str
    sizes: tuple[str, ...]
    into: str


@dataclass(frozen=True)
class MoveStyles:
    """Move styles to the range named `to`, which is created if there is none."""

    styles: tuple[str, ...]
    to: str


@dataclass(frozen=True)
class RenameRange:
    """Give a size range another `name`."""

    range: str
    name: str


SizeEdit = ReorderSizes | MergeSizes | MoveStyles | RenameRange
_EDITS: dict[str, Any] = {
    "reorder": ReorderSizes,
    "merge": MergeSizes,
    "move": MoveStyles,
    "rename": RenameRange,
}


@dataclass(frozen=True)
class ColumnMapping:
    """Roles by header, for tables with these `headers`, or for every table if there are none."""

    headers: tuple[str, ...]
    roles: tuple[tuple[str, str], ...]


def signature(headers: Sequence[str]) -> tuple[str, ...]:
    """The headers that will be the same next week."""
    return tuple(
        sorted({words(header) for header in headers if MADE_FROM not in header and not is_period(header)})
    )


@dataclass(frozen=True)
class TableKind:
    """What the table of this name holds, if it has these `headers`. Next week's may have another date."""

    table: str
    headers: tuple[str, ...]
    kind: str


def _undated(name: str) -> str:
    return words(re.sub(r"\d{4}[-_. ]?W?\d\d([-_. ]?\d\d)?|\d\d?[-_.]\d\d?[-_.]\d{2,4}", "", name))


@dataclass(frozen=True)
class ReadOptions:
    """What the planner has settled about her files, which holds for next week's too.

    `mappings` give columns their roles, `kinds` say what a table holds, and `repairs` mend a table before
    it is read. `answers` settle the reader's questions, and `edits` change the size ranges that come out.

    >>> ReadOptions().with_answer("stock_timing", "closing").answer("stock_timing")
    'closing'
    """

    mappings: tuple[ColumnMapping, ...] = ()
    answers: tuple[tuple[str, str], ...] = ()
    edits: tuple[SizeEdit, ...] = ()
    kinds: tuple[TableKind, ...] = ()
    repairs: tuple[Repair, ...] = ()

    def __post_init__(self) -> None:
        for each in self.kinds:
            _require_one_of(each.kind, list(TABLE_KINDS), f"The kind of table '{each.table}'")
        for mapping in self.mappings:
            for header, role in mapping.roles:
                _require_one_of(role, list(ROLES), f"The role of column '{header}'")
        for key, value in self.answers:
            _require_one_of(key, list(QUESTIONS), "The key of an answer")
            _require_one_of(value, [c.value for c in QUESTIONS[key].choices], f"The answer to {key}")

    def answer(self, key: str) -> str | None:
        return dict(self.answers).get(key)

    def with_answer(self, key: str, value: str | None) -> "ReadOptions":
        """None withdraws an answer."""
        answers = {**dict(self.answers), key: value}
        return replace(self, answers=tuple(sorted((k, v) for k, v in answers.items() if v is not None)))

    def with_role(self, table: TablePreview, header: str, role: str) -> "ReadOptions":
        """Give a column its role, in this table and any later one with the same headers."""
        headers = signature(table.headers)
        earlier = [pair for m in self.mappings if m.headers == headers for pair in m.roles]
        kept = [(h, r) for h, r in earlier if h != header and (role in SHARED_ROLES or r != role)]
        others = (mapping for mapping in self.mappings if mapping.headers != headers)
        return replace(self, mappings=(*others, ColumnMapping(headers, (*kept, (header, role)))))

    def kind_of(self, table: str, headers: Sequence[str]) -> str | None:
        """What the planner has said that this table holds."""
        fitting = [each for each in self.kinds if set(each.headers) in (set(), set(signature(headers)))]
        named = [each for each in fitting if each.table == table]
        named = named or [each for each in fitting if _undated(each.table) == _undated(table)]
        return named[-1].kind if named else None

    def with_kind(self, table: TablePreview, kind: str) -> "ReadOptions":
        others = (each for each in self.kinds if each.table != table.name)
        headers = signature(table.headers)
        return replace(self, kinds=(*others, TableKind(table.name, headers, kind)))

    def repairs_for(self, table: str, headers: Sequence[str]) -> list[Repair]:
        """Those made on a table with much the same headers: an export may gain or lose a column."""
        own = set(signature(headers)) if self.repairs else set()

        def fits(repair: Repair) -> bool:
            if isinstance(repair, FileDate):
                return repair.table == table
            has_column = isinstance(repair, SizeOption) or words(repair.column) in map(words, headers)
            return has_column and len(own & set(repair.headers)) >= _SAME_EXPORT * len(repair.headers)

        return list(filter(fits, self.repairs))

    def with_repair(self, repair: Repair, table: TablePreview | None = None) -> "ReadOptions":
        """For this `table` and later ones like it. With none, for every table that it can be made on."""
        if table and isinstance(repair, FileDate):
            repair = replace(repair, checksum=table.checksum)
        elif table and not isinstance(repair, FileDate):
            repair = replace(repair, headers=signature(table.headers))
        return replace(self, repairs=(*(old for old in self.repairs if not replaces(repair, old)), repair))

    def without_repair(self, repair: Repair) -> "ReadOptions":
        return replace(self, repairs=tuple(other for other in self.repairs if other != repair))

    def with_edits(self, *edits: SizeEdit) -> "ReadOptions":
        return replace(self, edits=(*self.edits, *edits))

    def to_json(self) -> bytes:
        names = {kind: name for name, kind in (_EDITS | REPAIRS).items()}
        document = {
            "format": FORMAT,
            "columns": {h: role for m in self.mappings if not m.headers for h, role in m.roles},
            "tables": [{"headers": m.headers, "columns": dict(m.roles)} for m in self.mappings if m.headers],
            "answers": dict(self.answers),
            "edits": [{"edit": names[type(edit)], **asdict(edit)} for edit in self.edits],
            "kinds": [asdict(each) for each in self.kinds],
            "repairs": [{"repair": names[type(each)], **asdict(each)} for each in self.repairs],
        }
        return json.dumps(document, indent=2, ensure_ascii=False).encode() + b"\n"

    @classmethod
    def from_json(cls, content: bytes, file: str) -> "ReadOptions":
        document = parse_document(content, file, "StyleSize mapping file", FORMAT)
        document.only(["format", "columns", "tables", "answers", "edits", "kinds", "repairs"])
        general = _texts(document.entry("columns", {}))
        mappings = [ColumnMapping((), general)] if general else []
        mappings += map(_mapping, document.entries("tables", []))
        answers = tuple(sorted(_texts(document.entry("answers", {}))))
        edits = tuple(map(_edit, document.entries("edits", [])))
        kinds = tuple(map(_table_kind, document.entries("kinds", [])))
        repairs = tuple(map(_repair, document.entries("repairs", [])))
        with document.blamed():
            return cls(tuple(mappings), answers, edits, kinds, repairs)


def _require_one_of(value: str, known: list[str], what: str) -> None:
    if value not in known:
        raise InputError(f"{what} is '{value}'. Make it one of {listing(known, 40)}.")


def _texts(document: Document) -> tuple[tuple[str, str], ...]:
    return tuple((key, document.text(key)) for key in document.content)


def _mapping(document: Document) -> ColumnMapping:
    document.only(["headers", "columns"])
    return ColumnMapping(signature(document.texts("headers")), _texts(document.entry("columns")))


def _table_kind(document: Document) -> TableKind:
    document.only(["table", "headers", "kind"])
    return TableKind(document.text("table"), signature(document.texts("headers", ())), document.text("kind"))


def _edit(document: Document) -> SizeEdit:
    return _entry(document, "edit", _EDITS)


def _repair(document: Document) -> Repair:
    repair = _entry(document, "repair", REPAIRS)
    return repair if isinstance(repair, FileDate) else replace(repair, headers=signature(repair.headers))


def _entry(document: Document, key: str, kinds: dict[str, Any]) -> Any:
    """One of these dataclasses of texts, as its `key` says."""
    kind = kinds[document.choice(key, list(kinds))]
    document.only([key, *(field.name for field in fields(kind))])
    given = (field for field in fields(kind) if field.default is MISSING or document.raw(field.name))
    values = {each.name: (document.text if each.type is str else document.texts)(each.name) for each in given}
    with document.blamed():
        return kind(**values)
