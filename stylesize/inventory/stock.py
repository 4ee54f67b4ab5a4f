"""One kind of stock as lines, each either in use or set aside with its reason."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Ints, content_digest
from stylesize.catalogue import Skus
from stylesize.messages import Note, listing
from stylesize.settings import TITLES

KINDS = tuple(TITLES)
LABELS = ["location", "style", "size", "due", "reason"]
ALL_STORES = "All stores"
_STRAY_SHARE = 0.001


class SizeRange(Protocol):
    """The labels that stock is matched to. A market has them, and so has a range's history."""

    @property
    def name(self) -> str: ...
    @property
    def sizes(self) -> tuple[str, ...]: ...
    @property
    def styles(self) -> tuple[str, ...]: ...
    @property
    def store_names(self) -> tuple[str, ...]: ...
    @property
    def skus(self) -> Skus | None: ...


def store_names(ranges: Iterable[SizeRange]) -> list[str]:
    """Empty for a chain that is known only as a whole."""
    names = list(dict.fromkeys(name for each in ranges for name in each.store_names))
    return [] if names == [ALL_STORES] else names


@dataclass(frozen=True, eq=False)
class Stock:
    """`lines` has the `LABELS` and `units`. A line is in use while its `reason` is empty.

    `location` is empty if the file names none, and `due` is an ISO date or empty. `in_files` is the units
    by location as they were written, so it equals the sum of the lines only if none was lost or doubled.
    Stock that `is_void` says nothing of today, as when it was counted before the latest sales.
    `references` has the `reference_key` of each order that the file names.
    """

    source: str
    lines: pd.DataFrame
    in_files: Mapping[str, int]
    notes: tuple[Note, ...] = ()
    is_void: bool = False
    references: frozenset[str] = frozenset()

    @classmethod
    def of(
        cls,
        source: str,
        lines: pd.DataFrame,
        in_files: Mapping[str, int] | None = None,
        notes: Iterable[Note] = (),
    ) -> "Stock":
        """From lines that may repeat or lack some of the labels."""
        whole = lines.reindex(columns=[*LABELS, "units"], fill_value="").astype({"units": np.int64})
        whole = whole.astype(dict.fromkeys(LABELS, "category"))
        summed = whole.groupby(LABELS, observed=True, as_index=False)["units"].sum()
        if in_files is None:
            in_files = units_by(whole, "location")
        return cls(source, summed[summed["units"] != 0].reset_index(drop=True), in_files, tuple(notes))

    @classmethod
    def void(cls, source: str, why: str) -> "Stock":
        return replace(cls.of(source, pd.DataFrame(), notes=[Note("warning", why)]), is_void=True)

    @cached_property
    def digest(self) -> str:
        lines = pd.util.hash_pandas_object(self.lines, index=False).to_numpy()
        return content_digest(
            self.source, np.sort(lines), self.in_files, self.notes, self.is_void, sorted(self.references)
        )

    @cached_property
    def in_use(self) -> Bools:
        return (self.lines["reason"] == "").to_numpy()

    @property
    def total(self) -> int:
        return int(self.lines["units"][self.in_use].sum())

    @property
    def set_aside(self) -> dict[str, int]:
        """Units by reason."""
        return units_by(self.lines[~self.in_use], "reason")

    @property
    def locations(self) -> list[str]:
        """Those that the file names, with units or without."""
        return [name for name in self.in_files if name]

    def by_size(self, size_range: SizeRange, where: Bools | None = None) -> Ints:
        """Styles by sizes, over all locations. `where` picks lines."""
        return self._grid(where, style=size_range.styles, size=size_range.sizes)

    def by_store(self, size_range: SizeRange, where: Bools | None = None) -> Ints:
        """Stores by styles by sizes. A range with no stores is one store, which has it all."""
        stores = store_names([size_range])
        if not stores:
            return self.by_size(size_range, where)[None]
        return self._grid(where, location=stores, style=size_range.styles, size=size_range.sizes)

    def at(self, *locations: str) -> Bools:
        """By line."""
        return self.lines["location"].isin(locations).to_numpy()

    def positions(self, label: str, among: Sequence[str]) -> Ints:
        """By line, the place of its label among these names; -1 if it has none."""
        column = self.lines[label].cat
        return pd.Index(among, dtype=object).get_indexer(column.categories)[column.codes]

    def setting_aside(self, where: Bools, reason: str, named_by: str, advice: str = "") -> "Stock":
        """With a warning that gives the units, and the largest few under the label `named_by`."""
        where = where & self.in_use
        if not where.any():
            return self
        largest = sorted(units_by(self.lines[where], named_by).items(), key=lambda pair: -pair[1])
        names = listing((name for name, _ in largest if name), 3)
        units = int(self.lines["units"][where].sum())
        text = f"{left_out(self.source, units, reason)}{f': {names}' if names else ''}. {advice}"
        reasons = self.lines["reason"].astype("str").mask(where, reason).astype("category")
        return replace(self, lines=self.lines.assign(reason=reasons)).noting(
            Note(gravity(units, self.total), text.strip())
        )

    def taking(
        self, units: pd.DataFrame, keys: list[str], reason: str, where: Bools | None = None
    ) -> "Stock":
        """Sets these `units` aside, from the lines with the same `keys`. No line gives more than it has."""
        lines = self.lines.astype(dict.fromkeys(LABELS, "str"))
        held = lines["units"].where(self.in_use if where is None else self.in_use & where, 0)
        wanted = (
            units.groupby(keys)["units"].sum().reindex(pd.MultiIndex.from_frame(lines[keys]), fill_value=0)
        )
        held_before = held.groupby([lines[key] for key in keys]).cumsum() - held
        taken = np.clip(wanted.to_numpy() - held_before, 0, held)
        parts = [
            lines.assign(units=lines["units"] - taken),
            lines.assign(units=taken, reason=reason)[taken > 0],
        ]
        return replace(self, lines=Stock.of(self.source, pd.concat(parts)).lines)

    def noting(self, *notes: Note) -> "Stock":
        return replace(self, notes=(*self.notes, *notes))

    def relabelled(self, label: str, where: Bools, name: str) -> "Stock":
        lines = self.lines.assign(**{label: self.lines[label].astype("str").mask(where, name)})
        return replace(self, lines=Stock.of(self.source, lines).lines)

    def split(self, locations: Sequence[str]) -> tuple["Stock", "Stock"]:
        """The stock in these locations, with no notes, and the rest."""
        there = self.at(*locations)
        inside = {name: units for name, units in self.in_files.items() if name in locations}
        outside = {name: units for name, units in self.in_files.items() if name not in locations}
        return (
            Stock.of(self.source, self.lines[there], inside),
            replace(self, lines=self.lines[~there].reset_index(drop=True), in_files=outside),
        )

    def joined(self, other: "Stock") -> "Stock":
        places = {**self.in_files, **other.in_files}
        return Stock.of(
            ", ".join(dict.fromkeys((self.source, other.source))),
            pd.concat([self.lines, other.lines]),
            {name: self.in_files.get(name, 0) + other.in_files.get(name, 0) for name in places},
            (*self.notes, *other.notes),
        )

    def _grid(self, where: Bools | None, **axes: Sequence[str]) -> Ints:
        places = np.array([self.positions(label, names) for label, names in axes.items()])
        counted = self.in_use & (places >= 0).all(axis=0)
        if where is not None:
            counted = counted & where
        units = np.zeros(tuple(map(len, axes.values())), np.int64)
        np.add.at(units, tuple(places[:, counted]), self.lines["units"].to_numpy()[counted])
        return units


def units_by(lines: pd.DataFrame, label: str) -> dict[str, int]:
    return {
        str(name): int(units) for name, units in lines.groupby(label, observed=True)["units"].sum().items()
    }


def gravity(left_out: int, whole: int) -> Literal["warning", "assumption"]:
    """Every large export has a few stray lines, and a warning for those would hide the real ones."""
    return "assumption" if left_out < _STRAY_SHARE * whole else "warning"


def reference_key(number: str) -> str:
    """Equal for 'PO-0007' and 'po 7'."""
    return re.sub(r"[\W_]+|(?<!\d)0+(?=\d)", "", number.casefold())


def left_out(source: str, units: int, reason: str) -> str:
    """The opening of a note on stock that is set aside."""
    if abs(units) == 1:
        return f"{source}: {units} unit {reason} was left out"
    return f"{source}: {units:,} units {reason} were left out"


def shared_units(first: pd.DataFrame, second: pd.DataFrame, labels: Sequence[str]) -> float:
    """The units that two sets of lines have in common, as a share of the larger set."""
    a, b = (
        lines.astype(dict.fromkeys(labels, "str")).groupby(list(labels))["units"].sum()
        for lines in (first, second)
    )
    a, b = a.align(b, fill_value=0)
    return float(np.minimum(a, b).sum() / max(a.sum(), b.sum(), 1))
