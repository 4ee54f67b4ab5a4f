"""An estimate with its forecast."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from stylesize import estimation
from stylesize.estimation import Fit, FitOptions, RangeFit, Step
from stylesize.estimation.evidence.filters import at_any_price
from stylesize.estimation.options import DEFAULTS
from stylesize.forecasting.building import forecast_of
from stylesize.forecasting.curve_drift import with_lasting_curves
from stylesize.history import History, RangeHistory
from stylesize.inventory import ON_HAND, Inventory, Stock
from stylesize.parallel.workers import hired


def fit(
    history: History,
    options: FitOptions = DEFAULTS,
    *,
    progress: Callable[[Step], None] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Fit:
    """Estimate each size range's market and forecast. A range that cannot be is left out, with a note.

    The ranges are taken one by one, by so many `workers` at once, or by the Dask cluster at `scheduler`.
    """
    with hired(workers, scheduler) as team:
        estimate = estimation.fit_markets(history, options, progress=progress, workers=team)
        kept = {each.name: _kept(history.range(each.name), options) for each in estimate.ranges}
        ranges = tuple(
            team.each([partial(_with_forecast, each, options=options) for each in estimate.ranges], kept)
        )
    return replace(
        estimate, ranges=ranges, inventory=inventory_as_estimated(history, options), products=history.products
    )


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


def _kept(history: RangeHistory, options: FitOptions) -> RangeHistory:
    """An estimate that stops early knows nothing of the latest stock count."""
    kept = at_any_price(history, options)
    stops_early = options.last_period is not None and kept.periods[-1] != history.periods[-1]
    return replace(kept, on_hand=None) if stops_early else kept


def _with_forecast(estimate: RangeFit, histories: dict[str, RangeHistory], options: FitOptions) -> RangeFit:
    forecast = forecast_of(
        histories[estimate.name],
        estimate.market,
        others=histories.values(),
        use_stock=estimate.out_of_stock is not None,
        buying_rate=options.buying_rate,
    )
    market = with_lasting_curves(histories[estimate.name], estimate.market)
    return replace(estimate, market=replace(market, forecast=forecast))
