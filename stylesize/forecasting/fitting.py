"""An estimate with its forecast."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from stylesize.estimation import Fit, FitOptions, RangeFit, Step
from stylesize.estimation.evidence.filters import at_any_price
from stylesize.estimation.fitting import RangeTask, StepListener, fit_range, range_tasks, side_by_side
from stylesize.estimation.options import DEFAULTS
from stylesize.forecasting.building import forecast_of
from stylesize.forecasting.curve_drift import with_lasting_curves
from stylesize.forecasting.weeks import Trading, trading_of
from stylesize.history import History, RangeHistory
from stylesize.inventory import ON_HAND, Inventory, Stock
from stylesize.parallel.workers import hired


def fit(
    history: History,
    options: FitOptions = DEFAULTS,
    *,
    start_from: Fit | None = None,
    progress: Callable[[Step], None] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Fit:
    """Estimate each size range's market and forecast. A range that cannot be is left out, with a note.

    The ranges are taken one by one, by so many `workers` at once, or by the Dask cluster at `scheduler`.

    `start_from` is an earlier estimate of the same chain, such as last Monday's. It saves most of the time,
    and the result is the same to within the estimate's tolerance. A range that it does not suit is estimated
    from scratch.
    """
    with hired(workers, scheduler) as team:
        tasks, notes = range_tasks(history, options, start_from)
        trading = {task.whole.name: trading_of(_to_forecast(task)) for task in tasks}
        ranges = side_by_side(partial(_with_forecast, trading=trading), tasks, progress, team)
    inventory = inventory_as_estimated(history, options)
    return Fit(ranges, options, history.digest, notes, inventory, history.products)


def inventory_as_estimated(history: History, options: FitOptions) -> Inventory:
    """An estimate that stops early forecasts from that day, when the stores held other stock."""
    latest = max(history.ranges, key=lambda each: (each.first_day or "", len(each.periods)))
    count = history.owned.get(ON_HAND)
    if count is None or options.last_period is None:
        return history.owned
    if (
        at_any_price(latest, replace(options, stores=(), without_stores=())).periods[-1:]
        == latest.periods[-1:]
    ):
        return history.owned
    why = f"The stores' latest count is not used, since the estimate stops at {options.last_period}."
    return history.owned.updated(Inventory({ON_HAND: Stock.void(count.source, why)}))


def _to_forecast(task: RangeTask) -> RangeHistory:
    """The rows to forecast from. An estimate that stops early knows nothing of the latest stock count."""
    options = task.options
    kept = task.kept.history if options.max_markdown is None else at_any_price(task.whole, options)
    stops_early = options.last_period is not None and kept.periods[-1] != task.whole.periods[-1]
    return replace(kept, on_hand=None) if stops_early else kept


def _with_forecast(task: RangeTask, progress: StepListener, trading: Mapping[str, Trading]) -> RangeFit:
    estimate, history = fit_range(task, progress), _to_forecast(task)
    forecast = forecast_of(
        history,
        estimate.market,
        others=[other for name, other in trading.items() if name != history.name],
        use_stock=estimate.out_of_stock is not None,
        buying_rate=task.options.buying_rate,
    )
    market = with_lasting_curves(history, estimate.market)
    return replace(estimate, market=replace(market, forecast=forecast))
