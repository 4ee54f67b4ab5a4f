"""How one table is laid out: the roles that its columns have been given so far."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from stylesize.reading.headers import ACROSS_ROLES, UNIT_ROLES, is_total, meaning, role_named_in
from stylesize.reading.layouts import Export
from stylesize.reading.repairs import Repair
from stylesize.reading.text_table import Column, Table

COUNTING_ROLES = (*UNIT_ROLES, *ACROSS_ROLES, "visitors")


@dataclass(eq=False)
class Layout:
    """A table and its columns' roles, by header. `chosen` are the headers that the planner mapped.

    `by_content` are the headers whose values decided their role, and `passed_over` those that lost a role
    to another column. `counts` is what a plain 'Units' column, or the cells of a wide sheet, count; None
    while that is open. `names` are known to be styles or sizes, whatever they look like. `remarks` say what
    else was assumed. `as_written` is the table before its `export` and the planner's `repairs` changed it.
    """

    table: Table
    as_written: Table
    export: Export | None = None
    repairs: Sequence[Repair] = ()
    roles: dict[str, str] = field(default_factory=dict)
    chosen: set[str] = field(default_factory=set)
    by_content: list[str] = field(default_factory=list)
    passed_over: dict[str, str] = field(default_factory=dict)
    counts: str | None = None
    axis_is_open: bool = False
    one_per_row: bool = False
    may_lose_rows: bool = False  # a history goes on without a few damaged rows, and a plan does not
    names: Collection[str] = ()
    remarks: list[str] = field(default_factory=list)

    def has(self, *roles: str) -> bool:
        return any(role in roles for role in self.roles.values())

    def columns(self, *roles: str) -> list[Column]:
        return [column for column in self.table.columns if self.roles.get(column.header) in roles]

    def unknown(self) -> list[Column]:
        return [c for c in self.table.columns if c.header not in self.roles and not is_total(c.header)]

    def guess(self, column: Column, role: str) -> None:
        self.roles[column.header] = role
        self.by_content.append(column.header)

    def release(self, *roles: str) -> None:
        for column in self.columns(*roles):
            if column.header not in self.chosen:
                self.roles[column.header] = "unused"

    @property
    def measures(self) -> set[str]:
        """The roles of everything that the table counts."""
        found = {role for role in self.roles.values() if role in COUNTING_ROLES and role not in ACROSS_ROLES}
        found |= {split_header(column.header).measure for column in self.columns(*ACROSS_ROLES)}
        found |= {"sold"} if self.one_per_row else set()
        for column in self.columns("measure"):
            found = found - {"quantity"} | {measure_named(value) for value in column.values} - {""}
        return {self.counts or role if role == "quantity" else role for role in found}

    @property
    def own_names(self) -> tuple[str, ...]:
        """The title, and the names of the sheet and file unless another table stands above."""
        table = self.table
        return table.title, *((table.sheet, table.file) if table.part == 0 else ())

    @property
    def named_for(self) -> str | None:
        return role_named_in(*self.own_names)


@dataclass(frozen=True)
class WideHeader:
    measure: str
    label: str


def measure_named(text: str) -> str:
    found = meaning(text)
    return found.role if found and found.role in COUNTING_ROLES else ""


def split_header(header: str) -> WideHeader:
    """'Stock XL' counts stock of XL. 'XL' alone counts whatever the table does."""
    joints = list(re.finditer(r"[ _:]+", header))
    cuts = [(header[: j.start()], header[j.end() :]) for j in reversed(joints)]
    for name, label in cuts + [(after, before) for before, after in reversed(cuts)]:
        if label and (measure := measure_named(name)):
            return WideHeader(measure, label)
    return WideHeader("quantity", header)
