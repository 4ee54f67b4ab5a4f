"""What a history can support, and the notes that tell a planner so."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from stylesize.arrays import Bools
from stylesize.estimation.evidence.panel import Panel
from stylesize.estimation.evidence.stock_records import store_blocks
from stylesize.estimation.options import FitOptions
from stylesize.estimation.parameters import Estimate
from stylesize.estimation.results import Topic
from stylesize.history import RangeHistory
from stylesize.intervals import Interval
from stylesize.messages import Note, listing

_LEAST_STOCKED_SALES = 0.2
_THIN_UNITS_PER_SIZE = 30
_LOOSE_WIDTH = 0.3
_NOTABLE_SHARE = 0.05
_NOTABLE_SHORTFALL = 0.2
_MOSTLY_SOLD_OUT = 0.8
_NARROW_SHELF = 0.7
_PERIODS_BEFORE, _CUT_SHORT = 4, 0.5
_TELLING_UNITS = 50  # half of so many is far beyond chance


@dataclass(frozen=True, eq=False)
class StockFacts:
    """`stocked_units` were sold by sizes that opened in stock, and `sold_out` is the share of those sizes
    that sold all they had. `vanished_units` left the stock with no sale. `ever_stocked` runs over sizes.
    """

    units: int
    stocked_units: int
    vanished_units: int
    sold_out: float
    ever_stocked: Bools
    usable: bool
    ever_out: bool


def stock_facts(history: RangeHistory, options: FitOptions) -> StockFacts:
    """Stock is `usable` if a fifth of the units sold came from it. The paper ignores sell-outs."""
    units, ever_stocked = int(history.units_by_row.sum()), np.zeros(len(history.sizes), bool)
    stocked_units = vanished_units = stocked_sizes = sell_outs = 0
    opened_empty = part_time = False
    for part in (block.history for block in store_blocks(history)):
        opened = part.opened_in_stock
        stocked_units += int(np.sum(part.sold * opened))
        stocked_sizes += int(np.count_nonzero(opened))
        vanished_units += _vanished_units(part)
        if not ever_stocked.all():
            ever_stocked |= opened.any(axis=0)
        opened_empty = opened_empty or bool((part.made[part.style] & ~opened).any())
        if part.opening is not None:
            sell_outs += int(np.count_nonzero(opened & (part.sold >= part.opening)))
        if part.in_stock_share is not None:
            part_time = part_time or bool((opened & (part.in_stock_share < 1)).any())
    usable = history.has_stock and stocked_units >= _LEAST_STOCKED_SALES * units
    ran_out = options.method != "paper" and (sell_outs > 0 or part_time)
    sold_out, ever_out = sell_outs / max(stocked_sizes, 1), usable and (opened_empty or ran_out)
    return StockFacts(units, stocked_units, vanished_units, sold_out, ever_stocked, usable, ever_out)


def notes_on(
    panel: Panel, facts: StockFacts, estimate: Estimate, options: FitOptions
) -> dict[Note, Topic | None]:
    """Each note, with the figure that it weakens: None for the estimate as a whole."""
    history = panel.history
    by_topic: dict[Topic | None, Iterable[Note]] = {
        "censoring": _on_censoring(history, facts),
        "beta": _on_substitution(panel, estimate),
        "curve": chain(_on_shared_curve(panel, estimate), _on_thin_data(panel, facts)),
        "demand": chain(_on_stock_records(history, facts) if facts.usable else (), _on_last_period(history)),
        None: chain(
            _on_visitors(panel, options),
            _on_late_sales(history, facts) if facts.usable else (),
            _on_breadth(panel) if facts.usable else (),
            _on_options(history, estimate, options),
        ),
    }
    return {note: topic for topic, notes in by_topic.items() for note in notes}


def _on_censoring(history: RangeHistory, facts: StockFacts) -> Iterator[Note]:
    if not facts.usable:
        cause = "There is no stock history"
        if history.has_stock:
            cause = f"Only {facts.stocked_units / facts.units:.0%} of the units sold had opening stock"
        yield Note(
            "warning",
            f"{cause}, so nothing was uncensored: the size curve follows sales, and understates any "
            "size that ran out. Stock counts from the start of each period would correct it.",
        )
    elif not facts.ever_out:
        yield Note(
            "info", "No size was ever seen out of stock, so nothing was uncensored: sales were the demand."
        )


def _on_breadth(panel: Panel) -> Iterator[Note]:
    carried = len(panel.history.store) / len(panel.shelves) / len(panel.history.styles)
    if carried < _NARROW_SHELF:
        yield Note(
            "info",
            f"A store carried {carried:.0%} of these styles at a time. A plan on the history's average week "
            "may offer them all, and so expect more than a store sold.",
        )


def _on_substitution(panel: Panel, estimate: Estimate) -> Iterator[Note]:
    found, beta = estimate.substitution, (estimate.beta_up + estimate.beta_down) / 2
    if not panel.half_link.any():
        yield Note("info", "No size here has a neighbour to switch to, so β has no effect.")
    elif found.interval is None:
        yield Note(
            "assumption", f"β = {beta:.2f} is an assumption: the data show no stock-outs to measure it by."
        )
    elif not found.estimated:
        yield Note(
            "assumption",
            f"β = {beta:.2f} is an assumption. The data put it anywhere {_span(found.interval)}, too wide "
            "to plan on. More weeks or stores would narrow that.",
        )
    elif found.departs_from_model:
        yield Note(
            "warning",
            "β is less sure than its interval. A missing size also lifts the sales of sizes two away, which "
            "the model rules out: either shoppers move that far, or sizes are not missing at random. Check "
            "that the plan holds at a lower and a higher β.",
        )
    elif found.interval.high - found.interval.low > _LOOSE_WIDTH:
        yield Note(
            "warning",
            f"β is only loosely measured: it may be anywhere {_span(found.interval)}. Check that the plan "
            "holds across that range.",
        )


def _span(interval: Interval) -> str:
    return f"from {interval.low:.2f} to {interval.high:.2f}"


def _on_shared_curve(panel: Panel, estimate: Estimate) -> Iterator[Note]:
    sharing = np.bincount(panel.curve_of_style)[-1]
    if estimate.styles and sharing > 1:
        yield Note(
            "info",
            f"This range has too many styles and sizes to give each style its own size curve, so the "
            f"{sharing:,} that sold least share one. Splitting the range would give them theirs.",
        )


def _on_visitors(panel: Panel, options: FitOptions) -> Iterator[Note]:
    shelves = panel.shelves
    if shelves.visitors is None:
        cause = (
            "There are no visitor counts"
            if panel.history.visitors is None
            else "Too few visitor counts are usable"
        )
        yield Note(
            "assumption",
            f"{cause}, so {100 * options.buying_rate:g}% of visitors are assumed to buy from this range. "
            "That sets the number of visitors, and how many take another style when their size is gone.",
        )
    elif shelves.filled:
        yield Note(
            "assumption",
            f"{shelves.filled:,} of {len(shelves):,} visitor counts are missing or below the units sold. The "
            "store's usual traffic stands in for them.",
        )


def _on_thin_data(panel: Panel, facts: StockFacts) -> Iterator[Note]:
    if facts.units < _THIN_UNITS_PER_SIZE * panel.sizes:
        units = "1 unit" if facts.units == 1 else f"{facts.units:,} units"
        yield Note(
            "warning",
            f"This range sold only {units}, so its figures are rough. Go by the intervals, or add weeks or "
            "stores.",
        )
    if facts.usable and not facts.ever_stocked.all():
        sizes = listing(np.array(panel.history.sizes)[~facts.ever_stocked])
        yield Note(
            "warning",
            f"Size {sizes} never opened a period in stock, so its share is a guess from the sizes around it. "
            "Try it in a few stores before buying it in depth.",
        )


def _on_stock_records(history: RangeHistory, facts: StockFacts) -> Iterator[Note]:
    if facts.sold_out > _MOSTLY_SOLD_OUT and history.in_stock_share is None:
        yield Note(
            "warning",
            f"{facts.sold_out:.0%} of stocked sizes sold their whole opening stock, so demand may be well "
            "above this estimate. Shorter periods or days in stock would show it.",
        )
    if (vanished := facts.vanished_units) > _NOTABLE_SHORTFALL * facts.units:
        yield Note(
            "warning",
            f"Stock fell by {vanished:,} units more than sales explain, counting only the store-sizes where "
            f"it fell; {facts.units:,} sold. If sales are missing from the files, the size curve holds but "
            "demand, lost sales and plans are too low. Transfers do no such harm.",
        )


def _on_last_period(history: RangeHistory) -> Iterator[Note]:
    """An export made in the middle of a week gives no other sign of it."""
    daily = np.bincount(history.period, history.units_by_row) / history.period_days
    if len(daily) <= _PERIODS_BEFORE:
        return
    quietest = daily[-1 - _PERIODS_BEFORE : -1].min()
    if daily[-1] < _CUT_SHORT * quietest and quietest * history.period_days[-1] >= _TELLING_UNITS:
        yield Note(
            "warning",
            f"The last period, {history.periods[-1]}, sold under half as much as any of the "
            f"{_PERIODS_BEFORE} before it. If the files end partway through it, the forecast and 'sold "
            "lately' are too low: end the estimate a period earlier.",
        )


def _on_late_sales(history: RangeHistory, facts: StockFacts) -> Iterator[Note]:
    unstocked = 1 - facts.stocked_units / facts.units
    if unstocked > _NOTABLE_SHARE and history.in_stock_share is None:
        yield Note(
            "info",
            f"{unstocked:.0%} of the units sold were in sizes that opened the period empty. Without days in "
            "stock they do not shape the size curve or β.",
        )


def _vanished_units(history: RangeHistory) -> int:
    if history.opening is None or history.closing is None:
        return 0
    unexplained = np.subtract(history.opening, history.sold, dtype=np.int32) - history.closing
    return int(np.sum(np.maximum(unexplained, 0) * (history.closing >= 0)))


def _on_options(history: RangeHistory, estimate: Estimate, options: FitOptions) -> Iterator[Note]:
    if options.separate_directions and options.method != "paper" and estimate.substitution.up is None:
        yield Note("info", "The data cannot tell sizing up from sizing down, so one rate stands for both.")
    if options.method == "paper" and estimate.demand is not None:
        yield Note(
            "warning",
            "The paper's method takes all stores as alike and the shelf as fixed for a whole period. Where "
            "they are not, its β, curve and demand can be far off, and its intervals too narrow.",
        )
        if options.separate_directions or options.runs_small or options.runs_large:
            yield Note(
                "warning",
                "The paper's method ignores separate rates and styles marked as running small or large.",
            )
    if options.max_markdown is not None and history.paid is None:
        yield Note("warning", "The files give no selling prices, so no marked-down sales could be left out.")
