"""What each style really fetched, period by period."""

import numpy as np
import pandas as pd

from stylesize.arrays import Floats
from stylesize.history import RangeHistory


def share_of_full_price(history: RangeHistory) -> Floats:
    """Periods by styles: the chain's average price paid, over the full price.

    A period with no sale keeps the style's latest price. With no price on record it is the full one.
    """
    shape = len(history.periods), len(history.styles)
    if history.paid is None:
        return np.ones(shape)
    full_price, units = history.price[history.style], history.units_by_row
    priced = (units > 0) & (full_price > 0) & ~np.isnan(history.paid)
    cells = history.period[priced], history.style[priced]
    taken, at_full_price = np.zeros(shape), np.zeros(shape)
    np.add.at(taken, cells, (units * history.paid)[priced])
    np.add.at(at_full_price, cells, (units * full_price)[priced])
    share = np.divide(taken, at_full_price, np.full(shape, np.nan), where=at_full_price > 0)
    return pd.DataFrame(share).ffill().fillna(1.0).to_numpy()
