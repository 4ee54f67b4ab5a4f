"""Prices and costs per unit, whether the files give them per unit or per line."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints
from stylesize.messages import Note
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.stacked_sheets import StackedTable
from stylesize.reading.distinct import Distinct, grouped, run_starts
from stylesize.reading.headers import MONEY_ROLES, UNIT_ROLES, words
from stylesize.reading.ledger.currency import Currency, settle_currency
from stylesize.reading.ledger.labels import Labels, codes_in
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import Question
from stylesize.reading.text_table import Column
from stylesize.tolerances import ROUNDING, TINY

_FULL_PRICE_QUANTILE = 0.9  # of the prices paid, most of which may be marked down
_PRICE_WORDS = {"price", "preis", "prix", "precio", "prezzo", "preco"}
_PER_UNIT = {"unit", "each", "per", "average", "avg", "unitaire", "unitario", "einzelpreis", "stuckpreis"}
_CLEAR, _VERY_CLEAR = 0.65, 0.85  # slopes of log amount on log units: 0 for a price, 1 for a total
_ENOUGH_MULTIPLES = 50  # lines of several units, for one file to be judged against the rest
_NO_UNITS_WEIGHT = 1e-6
PRICE_DIGITS = 4


@dataclass(frozen=True, eq=False)
class Money:
    """By style, NaN where unknown; and for each sheet of sales, the unit price paid on each row."""

    price: Floats
    cost: Floats
    paid: dict[Sheet, Floats]
    currency: str | None = None


@dataclass(frozen=True, eq=False)
class _Quotes:
    """Amounts per unit for styles. Of one style's quotes, those with the lowest `rank` are used."""

    rank: int
    style: Ints
    amount: Floats
    units: Floats
    quantile: float = 0.5


def read_money(sheets: list[Sheet], labels: Labels, options: ReadOptions, notes: list[Note]) -> Money:
    prices, costs, paid = [], [], {}
    priced = [sheet for sheet in sheets if sheet.has("style") and sheet.has(*MONEY_ROLES)]
    currency = settle_currency(priced, options.answer("currency"), notes)
    if currency is None:
        return Money(np.full(len(labels.styles), np.nan), np.full(len(labels.styles), np.nan), {})
    for sheet in priced:
        style = codes_in(sheet.columns["style"], labels.styles)
        units = (
            np.nan_to_num(sheet.numbers.units(_units(sheet)))
            if sheet.has(*UNIT_ROLES)
            else np.ones(len(sheet))
        )
        lines = _Lines(sheet, style, units, currency, options, notes)
        if (amount := lines.per_unit(("price", "revenue", "amount"), "amounts")) is not None:
            if sheet.has("sold"):
                paid[sheet] = amount
            rank = 2 if sheet.has("sold") else 3 if sheet.has(*UNIT_ROLES) else 1
            prices.append(_Quotes(rank, style, amount, units, _FULL_PRICE_QUANTILE))
        if (amount := lines.per_unit(("full_price",), "amounts")) is not None:
            prices.append(_Quotes(0, style, amount, units))
        if (amount := lines.per_unit(("unit_cost", "total_cost", "cost"), "costs")) is not None:
            costs.append(_Quotes(0 if sheet.has("sold") else 1, style, amount, units))
    price, cost = (_by_style(quotes, len(labels.styles)) for quotes in (prices, costs))
    _inherit(sheets, labels, currency, price, cost)
    return Money(price, cost, paid, currency.code)


def _units(sheet: Sheet) -> Column:
    return next(sheet.columns[role] for role in UNIT_ROLES if sheet.has(role))


def _amounts(sheet: Sheet, role: str, currency: Currency) -> Floats:
    amount = sheet.numbers.amounts(sheet.columns[role])
    return np.where(currency.foreign[sheet, role], np.nan, amount) if currency.foreign else amount


def _inherit(sheets: list[Sheet], labels: Labels, currency: Currency, price: Floats, cost: Floats) -> None:
    """A product table without colours prices every colour of its styles."""
    children = [
        pair for s in sheets if s.has("parent") for pair in s.columns["style"].pairs(s.columns["parent"])
    ]
    code = {style: number for number, style in enumerate(labels.styles)}
    for sheet in (s for s in sheets if children and s.has("style") and not s.has("parent", *UNIT_ROLES)):
        for target, roles in ((price, ("full_price", "price", "amount")), (cost, ("unit_cost", "cost"))):
            for role in filter(sheet.has, roles):
                names = sheet.columns["style"].each(str, object)
                known = dict(zip(names, _amounts(sheet, role, currency), strict=True))
                for style, parent in children:
                    if style in code and np.isnan(target[code[style]]) and known.get(parent, 0) > 0:
                        target[code[style]] = known[parent]


@dataclass(frozen=True, eq=False)
class _Lines:
    sheet: Sheet
    style: Ints
    units: Floats
    currency: Currency
    options: ReadOptions
    notes: list[Note]

    def per_unit(self, roles: tuple[str, ...], topic: str) -> Floats | None:
        """From the first of these columns that the sheet has."""
        role = next((role for role in roles if self.sheet.has(role)), None)
        if role is None:
            return None
        column = self.sheet.columns[role]
        amount = _amounts(self.sheet, role, self.currency)
        is_total = role in ("revenue", "total_cost") or self._is_total(role, amount, topic)
        totals = np.full(len(amount), is_total)
        if role in ("amount", "cost") and not self.options.answer(topic):
            totals ^= self._in_files_that_differ(column, amount, is_total)
        is_negative = (amount < 0) & (self.units > 0) & ~self._is_refund() & ~totals
        self.sheet.table.refuse(column, is_negative, "is below zero. Correct it")
        if not totals.any():
            return amount
        each = np.divide(
            np.abs(amount), np.abs(self.units), out=np.full(len(amount), np.nan), where=self.units != 0
        )
        return np.where(totals, each.round(PRICE_DIGITS), amount)

    def _in_files_that_differ(self, column: Column, amount: Floats, is_total: bool) -> Bools:
        """In a stack of files, the rows of those that plainly give the other form than the rest."""
        differs = np.zeros(len(amount), bool)
        if not isinstance(self.sheet.table, StackedTable):
            return differs
        files = self.sheet.table.names
        for run in np.split(np.arange(len(amount)), run_starts(files.codes)[1:]):
            rows = run[(amount[run] > 0) & (self.style[run] >= 0) & (self.units[run] > 0)]
            if (self.units[rows] > 1).sum() < _ENOUGH_MULTIPLES:
                continue
            slope = self._slope(amount, rows)
            if (slope < 1 - _VERY_CLEAR) if is_total else (slope > _VERY_CLEAR):
                differs[run] = True
                form = "the amount for one unit" if is_total else "the total of each line"
                text = (
                    f"{files[run[0]]}, column '{column.header}' was read as {form}, unlike the other files."
                )
                self.notes.append(Note("assumption", text))
        return differs

    def _is_refund(self) -> np.ndarray:
        status = self.sheet.columns.get("status")
        return status.filled if status else np.zeros(len(self.units), bool)

    def _is_total(self, role: str, amount: Floats, topic: str) -> bool:
        column = self.sheet.columns[role]
        if not self.sheet.has(*UNIT_ROLES) or role == "unit_cost":
            return False
        place = f"{self.sheet.table.name}, column '{column.header}'"
        if role in ("amount", "cost"):
            form = self.options.answer(topic) or self._form_shown(amount, _CLEAR) or self._usual_form(role)
        elif _PER_UNIT & set(words(column.header).split()) or self.options.answer(topic) == "unit":
            form = "unit"
        else:  # the header says price, so it takes more to show that this is the line's total
            form = self._form_shown(amount, _VERY_CLEAR) or "unit"
        if form is None:
            raise Question(topic, f"{place}: this may be for one unit or for the whole line. Which is it?")
        if form == "total":
            self.notes.append(Note("info", f"{place} was read as the total of each line."))
        return form == "total"

    def _form_shown(self, amount: Floats, clear: float) -> str | None:
        """Within a style, a line total grows in step with the units and a unit price does not."""
        priced = (amount > 0) & (self.style >= 0)
        rows = np.flatnonzero(priced & (self.units > 0))
        if not (self.units[rows] > 1).any():
            return "unit"
        slope = self._slope(amount, rows)
        # A row with no sale has no total. A cancelled line may keep its own, though.
        idle = (self.units == 0) & ~self._is_refund()
        if slope < 1 - clear or (priced & idle).sum() > 0.5 * idle.sum():
            return "unit"
        return "total" if slope > clear else None

    def _slope(self, amount: Floats, rows: Ints) -> float:
        """Of the log amount on the log units, within styles. A half if these rows cannot tell."""
        style, x, y = Distinct.of(self.style[rows]), np.log(self.units[rows]), np.log(amount[rows])
        x -= (style.total(x) / style.total())[style.index]
        return float(x @ y / (x @ x)) if x @ x > ROUNDING else 0.5

    def _usual_form(self, role: str) -> str | None:
        def says_price(role: str) -> bool:
            return self.sheet.has(role) and bool(
                _PRICE_WORDS & set(words(self.sheet.columns[role].header).split())
            )

        if role == "amount":
            return "unit" if says_price(role) else None
        beside_totals = self.sheet.has("revenue") or (self.sheet.has("amount") and not says_price("amount"))
        return None if beside_totals and not says_price(role) and not self.sheet.has("price") else "unit"


def _by_style(quotes: list[_Quotes], styles: int) -> Floats:
    result = np.full(styles, np.nan)
    for rank in sorted({part.rank for part in quotes}):
        parts = [part for part in quotes if part.rank == rank]
        table = pd.concat(map(_tally, parts)).sort_values(["style", "amount"], ignore_index=True)
        weight = table.groupby("style")["weight"]
        reached = table[weight.cumsum() >= parts[0].quantile * weight.transform("sum") * (1 - TINY)]
        found = reached.groupby("style")["amount"].first().reindex(range(styles)).to_numpy()
        result = np.where(np.isnan(result), found, result)
    return result.round(PRICE_DIGITS)


def _tally(quotes: _Quotes) -> pd.DataFrame:
    """Units by style and amount. Rows with no units decide only for a style that has no others."""
    code, amounts = pd.factorize(quotes.amount)
    groups = grouped(quotes.style, code)
    first = groups.first()
    weight = groups.total(np.maximum(quotes.units, 0)) + _NO_UNITS_WEIGHT
    table = pd.DataFrame(
        {"style": quotes.style[first], "amount": np.r_[amounts, np.nan][code[first]], "weight": weight}
    )
    return table[(table["style"] >= 0) & (table["amount"] > 0)]
