"""What the Estimate and Size curves pages say of an estimate."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from stylesize.estimation import FarSpill
from stylesize.model import Period
from stylesize.reports.estimate import findings
from stylesize.reports.estimate.charts import size_curves
from stylesize.reports.estimate.curves import as_made, curves_of
from stylesize.reports.estimate.tables import curve_table, lost_sales_table
from stylesize.simulation.synthetic import Stocking
from testkit.notes import figures
from tests.estimation.histories import chain, fitted, range_of, small_chain, traded

AMPLE = Stocking(depth=40, refill_chance=1, core_bias=0)


def whole_text(finding):
    return f"{finding.figure} {finding.answer} {finding.detail}"


@cache
def usual():
    return fitted(traded(chain(stores=20), weeks=12))


@cache
def with_a_rare_size():
    """One style in thirty comes in the smallest size, which a fifth of all shoppers wear."""
    made = (np.arange(30) == 0)[:, None] | (np.arange(7) > 0)
    shares = np.array([0.2, 0.15, 0.15, 0.15, 0.15, 0.1, 0.1])
    market = replace(chain(0.6, stores=0), made=made, size_shares=shares)
    return fitted(traded(market, weeks=40, stocking=replace(AMPLE, depth=4, refill_chance=0.9)))


def test_beta_is_told_apart_from_the_share_who_did_take_the_next_size():
    fit = usual()
    demand = fit.demand
    did = (demand.sized_up + demand.sized_down).sum() / (demand.total - demand.bought).sum()
    assert did < 0.7 * fit.market.beta
    for finding in (findings.substitution_finding(fit), findings.flows_finding(fit)):
        assert {round(100 * did), round(100 * fit.market.beta)} <= set(figures(whole_text(finding)))
    assert figures(findings.substitution_finding(fit).answer) == [round(100 * fit.market.beta)]


def test_spill_from_two_sizes_away_stands_beside_the_interval():
    fit = replace(usual(), substitution=replace(usual().substitution, far_spill=FarSpill(0.3, 20, 1e-5)))
    for finding in (findings.substitution_finding, findings.sureness_finding):
        assert ["less sure" in finding(each).detail for each in (fit, usual())] == [True, False]


def test_a_size_with_two_shares_has_both_named_and_store_curves_use_the_charts():
    fit = with_a_rare_size()
    curves = curves_of(fit)
    assert curves.demand[0] < 0.02 and curves.full_run[0] == pytest.approx(0.2, abs=0.05)
    _, in_demand, made_in_it, styles, in_a_full_run, *_ = figures(findings.full_run_remark(fit))
    assert (made_in_it, styles) == (1, 30)
    assert [in_demand, in_a_full_run] == pytest.approx(
        [100 * curves.demand[0], 100 * curves.full_run[0]], abs=0.05
    )
    assert as_made(fit, fit.market.size_shares) == pytest.approx(curves.demand)
    assert findings.full_run_remark(usual()) == ""


def test_a_size_beside_one_that_is_not_made_is_not_called_flattered():
    assert not curves_of(with_a_rare_size()).flattered[1]


def test_doubt_about_a_rare_size_does_not_widen_the_others_intervals():
    fit = with_a_rare_size()
    curves = curves_of(fit)
    assert (curves.high / curves.demand)[3] - 1 < 0.8 * (fit.share_high[3] / fit.market.size_shares[3] - 1)
    counting = 1.96 * np.sqrt(curves.demand[3] * (1 - curves.demand[3]) / fit.units_sold.sum())
    assert 0.9 * counting < curves.high[3] - curves.demand[3] < 2 * counting


def test_a_size_that_is_two_units_short_is_not_called_under_bought():
    shares = usual().market.size_shares
    tiny = replace(usual(), units_sold=np.rint(20 * shares * (np.arange(7) > 0)).astype(int))
    assert tiny.sales_curve[0] < tiny.share_low[0] and not curves_of(tiny).under_bought.any()


def test_lost_sales_keep_their_value_when_one_style_has_no_price():
    history = small_chain().history.ranges[0]
    priced = fitted(history).demand
    fit = fitted(replace(history, price=np.where(np.arange(12) == 4, np.nan, history.price), currency="EUR"))
    expected = np.delete(priced.lost_by_style.money, 4).sum()
    for lost in (fit.demand.lost_by_size, fit.demand.lost_by_store):
        assert lost_sales_table(lost, "Size", "EUR")["At full price, EUR"].sum(skipna=False) == pytest.approx(
            expected, rel=1e-4
        )
    finding = findings.lost_sales_finding(fit)
    assert f"over €{expected:,.0f}" in finding.answer
    assert figures(finding.detail) == [10, round(100 * priced.lost_by_style.units[4] / priced.lost.sum())]


def test_with_no_price_at_all_there_is_no_value():
    fit = fitted(replace(small_chain().history.ranges[0], price=np.full(12, np.nan)))
    assert list(lost_sales_table(fit.demand.lost_by_size, "Size")) == ["Size", "Units lost"]
    assert figures(findings.lost_sales_finding(fit).answer) == [
        round(100 * fit.demand.lost.sum() / fit.demand.total.sum())
    ]


def test_one_size_has_no_interval_no_next_size_and_no_lost_sales():
    fit = fitted(traded(chain(sizes=1, stores=4, total_attraction=0.01), weeks=6))
    assert not {"Low %", "High %", "Out of stock %"} & set(curve_table(fit))
    assert all(trace.error_y.array is None for trace in size_curves(fit).data)
    for name in ("substitution", "sureness", "flows", "lost_sales", "curve"):
        assert not re.search(r"\d", whole_text(getattr(findings, f"{name}_finding")(fit)))


def test_sizes_in_no_known_order_are_not_said_to_be_swapped():
    fit = fitted(range_of([0], [0], [0], [[5, 9, 4]], lanes=(0, 1, 2)))
    found = findings.substitution_finding(fit)
    assert figures(whole_text(found)) == [] and "order" in found.answer
    assert findings.sureness_finding(fit).detail == ""


def test_stock_that_does_not_match_the_sales_is_not_called_absent():
    history = small_chain().history.ranges[0]
    fit = fitted(replace(history, opening=(history.sold == 0) * 2))
    for finding in (findings.curve_finding(fit), findings.lost_sales_finding(fit)):
        assert "match" in whole_text(finding)
    assert "Difference, points" not in curve_table(fit)


def test_sureness_covers_the_long_side_of_a_lopsided_interval():
    fit = fitted(range_of([0], [0], [0], [[1, 12, 0]]))
    reach = max(
        (fit.share_high - fit.market.size_shares).max(), (fit.market.size_shares - fit.share_low).max()
    )
    assert findings.sureness_finding(fit).figure == f"± {100 * reach:.1f} points"


@pytest.mark.parametrize(("traffic", "figure", "said"), [(1.04, "Flat", 4), (2.5, "2.5 times", 2.5)])
def test_a_flat_season_has_no_peak(traffic, figure, said):
    market = replace(usual().market, season=(Period("a"), Period("b", traffic=traffic)))
    found = findings.season_finding(replace(usual(), market=market))
    assert (found.figure, figures(found.answer)) == (figure, [said])
    assert ("period b" in found.answer) == (figure != "Flat")


def test_every_bars_label_stands_above_it_and_its_interval():
    curves, traces = curves_of(with_a_rare_size()), size_curves(with_a_rare_size()).data
    sales, demand = (trace for trace in traces if trace.text)
    assert not any(trace.texttemplate for trace in traces)
    assert list(demand.text) == [f"{100 * share:.1f}" for share in curves.demand]
    assert (np.array(sales.y) >= curves.sales).all() and (np.array(demand.y) >= curves.high).all()
