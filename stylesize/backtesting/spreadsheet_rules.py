"""How planners forecast and order in a spreadsheet: the latest rate of sale, times the size curve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.backtesting.cuts import end_days
from stylesize.backtesting.prices_paid import share_of_full_price
from stylesize.chain.buying import BuyTerms
from stylesize.estimation.evidence.stock_records import time_in_stock
from stylesize.history import History, RangeHistory
from stylesize.planning import split_units
from stylesize.tolerances import ROUNDING, TINY

_LOOK_BACKS = (2, 4, 8)  # weeks
_ON_SALE = 0.15  # a markdown this deep keeps a week out of a style's rate of sale
_LEAST_WEEKS = 0.25  # that a rate is taken over, lest a day's sales stand for a week's
_CURVE_ROUNDS, _SETTLED = 20, 1e-4


@dataclass(frozen=True)
class RateOfSaleRule:
    """A style's sales in a store over the last `weeks`, divided by the weeks that count.

    A capable planner counts only the time that its sizes were `in_stock`, and only weeks `at_full_price`.
    """

    weeks: float
    in_stock: bool = False
    at_full_price: bool = False

    @property
    def name(self) -> str:
        """As the reports show it."""
        if self.at_full_price:
            return f"Last {self.weeks:g} weeks, {'in stock ' if self.in_stock else ''}at full price"
        return f"Last {self.weeks:g} weeks{', per day in stock' if self.in_stock else ''}"


def rules_for(history: History) -> list[RateOfSaleRule]:
    """The plain rules, and the more capable ones that these files allow."""
    has_stock = any(each.has_stock for each in history.ranges)
    has_markdowns = any(_is_marked_down(each).any() for each in history.ranges)
    kinds = dict.fromkeys([(False, False), (has_stock, False), (has_stock, has_markdowns)])
    return [RateOfSaleRule(weeks, *kind) for weeks in _LOOK_BACKS for kind in kinds]


@dataclass(frozen=True, eq=False)
class Spreadsheet:
    """One range's `past` as a planner works on it `today`. With no stock data, every day was in stock."""

    past: RangeHistory
    today: int

    def weekly_demand(self, rule: RateOfSaleRule) -> Floats:
        """Stores by styles by sizes."""
        past = self.past
        rate = self._units(rule) / np.maximum(self.weeks_counted(rule), _LEAST_WEEKS)
        shares = past.made * (self._in_stock_curve if self._knows_stock(rule) else past.units_by_size)
        return rate[:, :, None] * shares / np.maximum(shares.sum(axis=1, keepdims=True), TINY)

    def weeks_counted(self, rule: RateOfSaleRule) -> Floats:
        """Stores by styles."""
        past, length = self.past, self.past.period_days / 7
        if self._knows_stock(rule):
            return self._summed(rule, length[past.period] * self._share_in_stock)
        recent = self._recent_periods(rule)
        left_out = length @ (recent[:, None] & ~self._counted(rule))
        # Weeks in which nothing sold may have no period, and count all the same.
        span = max(min(rule.weeks, (self.today - self._first_day) / 7), length[recent].sum())
        return np.broadcast_to(span - left_out, (len(past.stores), len(past.styles)))

    def _knows_stock(self, rule: RateOfSaleRule) -> bool:
        return rule.in_stock and self.past.has_stock

    def _recent_periods(self, rule: RateOfSaleRule) -> Bools:
        return self._end_days > self.today - 7 * rule.weeks

    def _counted(self, rule: RateOfSaleRule) -> Bools:
        """Periods by styles."""
        counted = np.repeat(self._recent_periods(rule)[:, None], len(self.past.styles), axis=1)
        return counted & ~self._marked_down if rule.at_full_price else counted

    def _units(self, rule: RateOfSaleRule) -> Floats:
        return self._summed(rule, self.past.units_by_row)

    def _summed(self, rule: RateOfSaleRule, by_row: np.ndarray) -> Floats:
        past, stores, styles = self.past, len(self.past.stores), len(self.past.styles)
        counted = np.where(self._counted(rule).take(past.period * styles + past.style), by_row, 0.0)
        sums = np.bincount(past.store * styles + past.style, counted, stores * styles)
        return sums.astype(float).reshape(stores, styles)

    @cached_property
    def _end_days(self) -> Ints:
        return end_days(self.past)

    @property
    def _first_day(self) -> float:
        return float(self._end_days[0] - self.past.period_days[0])

    @cached_property
    def _marked_down(self) -> Bools:
        return _is_marked_down(self.past)

    @cached_property
    def _time_in_stock(self) -> Floats:
        """By row and size. A size that sold with no stock on record was there for half the period."""
        time = time_in_stock(self.past)
        return np.where((time == 0) & (self.past.sold > 0), 0.5, time).astype(float)

    @cached_property
    def _in_stock_curve(self) -> Floats:
        """Each size's sales, over what its styles sold while it was in stock."""
        units, selling = self.past.units_by_size, self.past.units_by_row > 0
        sold, time = self.past.units_by_row[selling], self._time_in_stock.compress(selling, axis=0)
        curve = units / max(units.sum(), 1)
        for _ in range(_CURVE_ROUNDS):
            full_run_rate = sold / (time @ curve + TINY)
            rates = units / (full_run_rate @ time + TINY)
            before, curve = curve, rates / (rates.sum() + TINY)
            if np.abs(curve - before).max() < _SETTLED:
                break
        return curve

    @cached_property
    def _share_in_stock(self) -> Floats:
        """By row: the share of its size curve that was on the shelf."""
        curve = self._in_stock_curve
        return self._time_in_stock @ curve / np.maximum(self.past.made @ curve, TINY)[self.past.style]


def spreadsheet_order(demand: Floats, terms: BuyTerms) -> Ints:
    """Styles by sizes, for a forecast by store too: rounded to whole units, and to the supplier's terms."""
    wanted = demand.sum(axis=0) if terms.holds_back else np.rint(demand).sum(axis=0)
    if terms.step == 1 and not terms.style_minimum:
        return np.rint(wanted).astype(np.int64)
    return np.array([_within_terms(by_size, terms) for by_size in wanted])


def rationed(wanted: Floats, warehouse: Ints) -> Ints:
    """Where the warehouse is short, its units go in proportion to what is wanted, by largest remainders."""
    asked = wanted.sum(axis=0)
    due = wanted * np.minimum(warehouse / np.maximum(asked, 1), 1)
    whole = np.floor(due + ROUNDING)
    rank = np.argsort(whole - due, axis=0, kind="stable").argsort(axis=0)
    left_to_give = np.minimum(asked, warehouse) - whole.sum(axis=0)
    gets_one_more = rank < left_to_give - ROUNDING
    return (whole + gets_one_more).astype(np.int64)


def _within_terms(wanted: Floats, terms: BuyTerms) -> Ints:
    """The nearest total that the supplier takes, which may be none."""
    smallest_order = terms.step * int(np.ceil(max(terms.style_minimum, 1) / terms.step))
    nearest_step = terms.step * round(float(wanted.sum()) / terms.step)
    total = max(nearest_step, smallest_order) if wanted.sum() >= smallest_order / 2 else 0
    return terms.multiple * split_units(total // terms.multiple, wanted)


def _is_marked_down(history: RangeHistory) -> Bools:
    return share_of_full_price(history) <= 1 - _ON_SALE
