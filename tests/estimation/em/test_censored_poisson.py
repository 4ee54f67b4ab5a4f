import numpy as np
import pytest
from scipy.stats import poisson

from stylesize.estimation.em.censored_poisson import StockLevels, sell_out

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("stock", "rate"), [(1, 1e-4), (1, 0.7), (3, 2.2), (5, 9.0), (20, 4.0)])
def test_sell_out_formulas_match_sums_over_demand(stock, rate):
    demand = np.arange(200)
    chance = poisson.pmf(demand, rate)
    reached = chance[stock:].sum()
    found = sell_out(np.array([stock]), np.array([rate]))
    assert found.log_probability[0] == pytest.approx(np.log(reached))
    assert found.time_in_stock[0] == pytest.approx((chance * stock / (demand + 1))[stock:].sum() / reached)
    depths, rates = StockLevels.of(np.array([stock])), np.array([rate], np.float32)
    assert depths.out_share(rates)[0] == pytest.approx(
        1 - np.minimum(demand, stock) @ chance / rate, abs=2e-3
    )
    score = np.where(demand < stock, demand - rate, rate * chance[stock - 1] / reached)
    assert depths.information(rates)[0] == pytest.approx(score**2 @ chance / rate, abs=2e-3)


def test_a_sell_out_against_all_odds_stays_finite():
    found = sell_out(np.array([400]), np.array([0.5]))
    assert found.log_probability[0] == pytest.approx(poisson.logpmf(400, 0.5), abs=0.01)
    assert found.time_in_stock[0] == pytest.approx(400 / 401, abs=1e-3)
