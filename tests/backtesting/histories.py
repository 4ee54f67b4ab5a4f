from dataclasses import replace

import numpy as np

from tests.forecasting.chains import history_of, steady


def exact(weekly_units, opening=None, paid=None):
    """One store and style that sold 1:2:1 without chance. It sells for 50 and costs 20."""
    past = history_of(steady(len(weekly_units), 1, 1, 50), stock=opening).ranges[0]
    return replace(past, sold=np.outer(weekly_units, [1, 2, 1]) // 4, paid=paid)
