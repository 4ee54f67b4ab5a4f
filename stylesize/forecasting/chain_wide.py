"""The whole chain's forecast of each style: the index, two forecasts, their combination and its errors."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.forecasting import combination, errors, life_cycle, priors
from stylesize.forecasting.like_for_like import like_for_like_index
from stylesize.forecasting.markdowns import PastPrices
from stylesize.forecasting.range_level import range_level
from stylesize.forecasting.stopping import last_true, sold_within_a_season
from stylesize.forecasting.style_rates import style_rates
from stylesize.forecasting.trials import StyleHistory, Trials, reliability
from stylesize.forecasting.weeks import Weeks


@dataclass(frozen=True, eq=False)
class ChainForecast:
    """By style, in units a week at the regular price, as in `RangeForecast`. `is_sale` is by past period."""

    rate: Floats
    decay: Floats
    path: Floats
    posterior_variance: Floats
    process_variance: Floats
    range_variance: float
    is_sale: Bools


def chain_forecast(
    sold: Floats, exposure: Floats, whole_run: Floats, prices: PastPrices, stopped: Bools, weeks: Weeks
) -> ChainForecast:
    """Each style's rate in the whole chain, as the mean of a dynamic model and a planner's rate of sale.

    Sales are deflated by the range's like-for-like index, which is forecast on its own. The same forecast is
    made from past origins, and its errors there give the decay and the variances. `sold`, `exposure` and
    `whole_run` are as in `StyleHistory`. A `stopped` style gets the rate that it last had.
    """
    last_sale, is_active = last_true(sold > 0), sold_within_a_season(sold, exposure, weeks)
    exposure = exposure * prices.lift * is_active
    # A style's silence after it stopped says nothing of the range's level.
    selling = exposure * (~stopped | (np.arange(len(weeks))[:, None] <= last_sale))
    weight = reliability(sold, exposure, prices.lift_variance)
    index = like_for_like_index(weight * sold, weight * selling, weeks)
    level = range_level(index, sold, selling.sum(axis=1) > 0, weeks)

    trials = Trials.of(StyleHistory(sold, exposure, prices.lift_variance, whole_run, index, weeks))
    rates = style_rates(trials)
    in_trial = is_active[trials.origins]
    combined = combination.combined_forecast(trials, level, rates.rate * in_trial, rates.drift_probability)
    groups = life_cycle.style_groups(trials, combined.rate, in_trial)
    decay = life_cycle.decay_of(trials, groups, combined.rate)
    expected = combined.in_trials(trials) * np.exp(-decay * trials.weeks_out)

    rate, level_ahead = combined.rate[-1], combined.level[-1]
    excess = level.excess(weeks)
    lift = (sold.sum(axis=1) + 1) / ((sold / prices.lift).sum(axis=1) + 1)
    return ChainForecast(
        rate=np.where(stopped, rates.at_last_sale * (index / excess)[last_sale], rate * level_ahead[0]),
        decay=decay[-1],
        path=level_ahead / level_ahead[0],
        posterior_variance=rates.posterior_variance[-1],
        process_variance=errors.process_variance(trials, groups, expected, rates.posterior_variance),
        range_variance=errors.range_variance(trials, groups, expected),
        is_sale=(excess > 1) | (lift > priors.LIFTED_WEEK),
    )
