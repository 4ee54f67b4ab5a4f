import numpy as np
import pytest
from scipy.stats import poisson

from stylesize.estimation.em.censored_poisson import sell_out, stock_tables, table_place

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("stock", "rate"), [(1, 1e-4), (1, 0.7), (1, 30.0), (3, 2.2), (5, 9.0), (20, 4.0)])
def test_sell_out_formulas_match_sums_over_demand(stock, rate):
    demand = np.arange(200)
    probability = poisson.pmf(demand, rate)
    reached = probability[stock:].sum()
    log_probability, time_in_stock = sell_out(stock, rate)
    assert log_probability == pytest.approx(np.log(reached), abs=1e-9)
    assert time_in_stock == pytest.approx((probability * stock / (demand + 1))[stock:].sum() / reached)
    tables = stock_tables()
    place = table_place(tables, stock, rate)
    assert tables.out_share[place] == pytest.approx(
        1 - np.minimum(demand, stock) @ probability / rate, abs=2e-3
    )
    score = np.where(demand < stock, demand - rate, rate * probability[stock - 1] / reached)
    assert tables.information[place] == pytest.approx(score**2 @ probability / rate, abs=2e-3)


def test_a_sell_out_against_all_odds_or_in_a_moment_stays_finite():
    log_probability, time_in_stock = sell_out(400, 0.5)
    assert log_probability == pytest.approx(poisson.logpmf(400, 0.5), abs=0.01)
    assert time_in_stock == pytest.approx(400 / 401, abs=1e-3)
    assert sell_out(400, 1e6) == pytest.approx((0, 400 / 1e6))
