"""All that the chain owns or has on order, and the account of its units."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.inventory.stock import KINDS, Stock, units_by
from stylesize.messages import Note
from stylesize.settings import ON_HAND, ON_ORDER, TITLES, StockKind

ACCOUNT_COLUMNS = ["stock", "location", "in_files", "used", "set_aside", "reasons"]


@dataclass(frozen=True, eq=False)
class Inventory:
    """The stock of each kind that is known. `settled` fits it to a model before any decision uses it."""

    stocks: Mapping[StockKind, Stock] = field(default_factory=dict)

    @classmethod
    def counted(cls, counts: Sequence[pd.DataFrame], stores: Sequence[str]) -> "Inventory":
        """From the `stores`' counts alone, as a history or a model holds them if it has no inventory."""
        if not counts:
            return cls()
        lines = pd.concat(counts)
        in_files = dict.fromkeys(stores, 0) | units_by(lines, "location")
        return cls({ON_HAND: Stock.of("The latest count", lines, in_files)})

    def get(self, kind: StockKind) -> Stock | None:
        """None if nothing is known of it today."""
        stock = self.stocks.get(kind)
        return None if stock is None or stock.is_void else stock

    def notes(self, kinds: Iterable[StockKind] = KINDS) -> list[Note]:
        return [note for kind in kinds if kind in self.stocks for note in self.stocks[kind].notes]

    def updated(self, newer: "Inventory") -> "Inventory":
        """Each kind that the newer one has takes the place of this one's."""
        return Inventory({**self.stocks, **newer.stocks}) if newer.stocks else self

    def changed_since(self, earlier: "Inventory") -> dict[StockKind, Stock]:
        before = {kind: stock.digest for kind, stock in earlier.stocks.items()}
        return {kind: stock for kind, stock in self.stocks.items() if stock.digest != before.get(kind)}

    def without(self, *kinds: StockKind) -> "Inventory":
        return Inventory({kind: stock for kind, stock in self.stocks.items() if kind not in kinds})

    def carried_to(self, first_day: str | None) -> "Inventory":
        """What still holds after sales are added up to that day: the orders that are not yet due.

        The warehouse has shipped since it was counted, and what was due may be in the new counts.
        """
        return Inventory({kind: _carried(kind, stock, first_day) for kind, stock in self.stocks.items()})

    def with_sizes_merged(self, styles: Sequence[str], sizes: Sequence[str], into: str) -> "Inventory":
        def merged(stock: Stock) -> Stock:
            where = (stock.positions("style", styles) >= 0) & (stock.positions("size", sizes) >= 0)
            return stock.relabelled("size", where, into) if where.any() else stock

        return Inventory({kind: merged(stock) for kind, stock in self.stocks.items()})

    @property
    def account(self) -> pd.DataFrame:
        """A row for each kind and location: `in_files` = `used` + `set_aside`, with the `reasons`."""
        rows = []
        for kind in (kind for kind in KINDS if kind in self.stocks):
            stock = self.stocks[kind]
            used = units_by(stock.lines[stock.in_use], "location")
            aside = stock.lines[~stock.in_use].groupby("location", observed=True)
            reasons = {location: units_by(lines, "reason") for location, lines in aside}
            for location, in_files in stock.in_files.items():
                own = reasons.get(location, {})
                why = "; ".join(f"{units:,} {reason}" for reason, units in own.items())
                rows.append((kind, location, in_files, used.get(location, 0), sum(own.values()), why))
        return pd.DataFrame(rows, columns=ACCOUNT_COLUMNS)


NOTHING_KNOWN = Inventory()


def count_lines(units: Ints, location: np.ndarray, style: np.ndarray, sizes: Sequence[str]) -> pd.DataFrame:
    """Lines of a count whose `units` have a row for each `location` and `style`, and a column per size."""
    row, size = np.nonzero(units > 0)
    labels = {"location": location[row], "style": style[row], "size": np.array(sizes, object)[size]}
    return pd.DataFrame({**labels, "units": units[row, size]})


def _carried(kind: StockKind, stock: Stock, first_day: str | None) -> Stock:
    if stock.is_void:
        return stock
    is_to_come = (stock.lines["due"].astype("str") >= (first_day or "9999")).to_numpy()
    if (is_to_come & stock.in_use).any():
        advice = f"Add this week's {'open orders' if kind == ON_ORDER else 'file'} on the Data page."
        return stock.setting_aside(~is_to_come, "that may have arrived since", "style", advice)
    why = f"{TITLES[kind]}: {stock.source} was for another week's data, and is not counted. Add this week's."
    lapsed = stock.setting_aside(stock.in_use, "counted before the latest sales", "style")
    return replace(lapsed, notes=(Note("warning", why),), is_void=True)
