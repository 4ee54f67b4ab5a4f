"""Fitting every size range of a history."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from stylesize.arrays import Ints
from stylesize.estimation.em.estimator import default_estimate
from stylesize.estimation.evidence.filters import Filtered, filtered
from stylesize.estimation.evidence.panel import panel_of
from stylesize.estimation.evidence.stock_records import availability
from stylesize.estimation.evidence.time_on_sale import DaySpan, day_span, time_on_sale
from stylesize.estimation.markets import market_of
from stylesize.estimation.notes import notes_on, stock_facts
from stylesize.estimation.options import DEFAULTS, FitOptions
from stylesize.estimation.paper.estimator import paper_estimate
from stylesize.estimation.parameters import Trace
from stylesize.estimation.results import Fit, RangeFit, Step
from stylesize.estimation.sales_only.estimator import sales_only_estimate
from stylesize.estimation.warm_start import WarmStart
from stylesize.history import History, RangeHistory
from stylesize.messages import InputError, Note, listing
from stylesize.parallel.workers import ONE_BY_ONE, Workers

_UNSETTLED = Note(
    "warning",
    "The estimate was still moving when it stopped, so treat it as rough. This happens when nearly "
    "everything sells out, or little sells at all.",
)


StepListener = Callable[[Step], None] | None


@dataclass(frozen=True, eq=False)
class RangeTask:
    """All that one range's estimate needs, so that any worker can make it.

    `whole` is the range before the filters, and `span` the days that all the ranges cover between them.
    """

    whole: RangeHistory
    kept: Filtered
    span: DaySpan | None
    options: FitOptions
    warm_start: WarmStart | None


def fit_markets(
    history: History,
    options: FitOptions = DEFAULTS,
    *,
    progress: StepListener = None,
    workers: Workers = ONE_BY_ONE,
) -> Fit:
    """Each size range's market, with no forecast. One that cannot be estimated is left out, with a note."""
    tasks, notes = range_tasks(history, options)
    ranges = side_by_side(fit_range, tasks, progress, workers)
    return Fit(ranges, options, history.digest, notes)


def range_tasks(
    history: History, options: FitOptions, start_from: Fit | None = None
) -> tuple[list[RangeTask], tuple[Note, ...]]:
    """A task for each range that can be estimated, and a note on each that cannot."""
    _require_known("store", options.stores + options.without_stores, history.stores)
    _require_known("style", options.runs_small + options.runs_large, history.styles)
    ranges, problems = [], []
    for whole in history.ranges:
        try:
            ranges.append((whole, _filtered_with_sales(whole, options)))
        except InputError as error:
            problems.append(str(error))
    problems = list(dict.fromkeys(problems))
    if not ranges:
        raise InputError(" ".join(problems[:3]) or "The history has no size range. Check the files.")
    span = day_span(kept.history for _, kept in ranges)
    starts = _warm_starts(start_from, options)
    tasks = [RangeTask(whole, kept, span, options, starts.get(whole.name)) for whole, kept in ranges]
    return tasks, tuple(Note("warning", text) for text in problems)


def side_by_side(
    fit_one: Callable[[RangeTask, StepListener], RangeFit],
    tasks: Sequence[RangeTask],
    progress: StepListener,
    workers: Workers,
) -> tuple[RangeFit, ...]:
    """The tasks' results, in order. Several workers begin with the largest, so that they finish together."""
    queue = sorted(tasks, key=lambda task: -task.kept.history.sold.size) if workers.executor else tasks
    relay, fits = workers.relay(progress), {}
    for task, found in zip(
        queue, workers.each([partial(fit_one, task, relay) for task in queue]), strict=True
    ):
        fits[task] = found
        if progress and not relay:  # a cluster's steps are heard when their range is done
            for step in found.trace:
                progress(step)
    return tuple(fits[task] for task in tasks)


def _warm_starts(earlier: Fit | None, options: FitOptions) -> dict[str, WarmStart | None]:
    """Of the ranges that converged. Other options make an estimate useless, unless only its dates differ."""
    if earlier is None:
        return {}
    if not isinstance(earlier, Fit):
        raise InputError(
            f"start_from is a {type(earlier).__name__}, not an estimate. Give the result of a fit."
        )
    dates = {"first_period": options.first_period, "last_period": options.last_period}
    if earlier.options.to_dict() | dates != options.to_dict():
        return {}
    return {each.name: each.warm_start for each in earlier.ranges if each.converged}


def _filtered_with_sales(history: RangeHistory, options: FitOptions) -> Filtered:
    kept = filtered(history, options)
    if not kept.history.units_by_row.any():
        cause = (
            "the filters leave no sales. Widen them" if history.sold.any() else "it has no sales. Add some"
        )
        raise InputError(f"Size range '{history.name}' cannot be estimated: {cause}.")
    return kept


def fit_range(task: RangeTask, progress: StepListener) -> RangeFit:
    """One range's market, from its stock and sales, or from sales alone where the stock is of no use."""
    history, kept, options = task.whole, task.kept, task.options
    panel = panel_of(kept.history, size_shifts(kept.history, options))
    facts, trace = stock_facts(kept.history, options), Trace(history.name, progress)
    if facts.usable and options.method == "paper":
        estimate = paper_estimate(panel, options, trace, ever_out=facts.ever_out)
    elif facts.usable:
        estimate = default_estimate(panel, options, trace, ever_out=facts.ever_out, start=task.warm_start)
    else:
        on_sale = time_on_sale(kept.history, panel.shelves, history, task.span)
        estimate = sales_only_estimate(panel, on_sale, options)
    topics = notes_on(panel, facts, estimate, options)
    notes = (*topics, *(() if trace.converged else (_UNSETTLED,)))
    in_stock = availability(kept.history) if facts.usable else None
    return RangeFit(
        market=market_of(panel, estimate, notes + _on_absent_styles(history, kept.history)),
        units_sold=kept.history.units_by_size,
        out_of_stock=None if in_stock is None else 1 - np.nan_to_num(in_stock.by_size),
        share_low=estimate.curve.low,
        share_high=estimate.curve.high,
        uncensored=facts.ever_out,
        visitors_counted=panel.shelves.visitors is not None,
        substitution=estimate.substitution,
        trace=tuple(trace.steps),
        converged=trace.converged,
        removed=kept.removed,
        demand=estimate.demand,
        made_curve_errors=estimate.made_curve_errors,
        note_topics={note.text: topic for note, topic in topics.items() if topic},
        mean_size_errors=estimate.styles.mean_size_errors if estimate.styles else None,
        warm_start=estimate.warm_start,
    )


def size_shifts(history: RangeHistory, options: FitOptions) -> Ints:
    """By style: +1 if it runs small, -1 if large. The paper's method knows neither."""
    if options.method == "paper":
        return np.zeros(len(history.styles), int)
    shifts = dict.fromkeys(options.runs_small, 1) | dict.fromkeys(options.runs_large, -1)
    return np.array([shifts.get(style, 0) for style in history.styles])


def _on_absent_styles(whole: RangeHistory, kept: RangeHistory) -> tuple[Note, ...]:
    absent = sorted(set(whole.styles) - set(kept.styles))
    text = f"Style {listing(absent)} had no stock or sales in the data used, and is left out."
    return (Note("info", text),) if absent else ()


def _require_known(what: str, names: Sequence[str], known: Sequence[str]) -> None:
    if unknown := sorted(set(names) - set(known)):
        raise InputError(f"The history has no {what} {listing(unknown)}. Choose from {listing(known)}.")
