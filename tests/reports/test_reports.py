import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest

from stylesize.planning import Gain, Problem, Rules
from stylesize.reading import Source, read_plan
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.estimate import findings
from stylesize.reports.plan import findings as plan_findings
from stylesize.reports.plan.heatmaps import Grid, plan_heatmaps
from stylesize.reports.plan.sheets import plan_workbook
from stylesize.reports.plan.summary_page import summary_html
from stylesize.reports.plan.tables import order_lines
from stylesize.reports.plan.takeaway import Takeaway
from stylesize.reports.words import money, percent
from stylesize.whatif import PRACTICE, Pricing, Scenario, score_policies, score_units, split_by_sales
from stylesize.workflows import set_up
from testkit.markets import market_of
from testkit.notes import figures
from tests.shops import AWKWARD_NAMES, small_workspace


@pytest.fixture(scope="module")
def takeaway():
    workspace = small_workspace(AWKWARD_NAMES)
    (fit,) = workspace.fit.ranges
    setup = set_up(fit, Pricing(), Scenario(fit.name, weeks=30))
    plans = score_policies(setup.problem, ["recommended", "fluid"])
    split = split_by_sales(setup.market, plans["recommended"].units, setup.sales_curve)
    return Takeaway(
        "<i>file</i>", setup, plans | {PRACTICE: score_units(setup.problem, PRACTICE, split)}, "fluid"
    )


def test_the_workbook_holds_names_as_text_and_totals_that_add_up(takeaway):
    content, units = plan_workbook(takeaway).finished(), takeaway.plans["fluid"].units
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert {"Order lines", "Fluid", "Comparison", "Size curves", "Assumptions"} <= set(book.sheetnames)
    for sheet in ("Order lines", "Fluid"):
        names = {(cell.value, cell.data_type, cell.hyperlink) for cell in book[sheet]["A"]}
        assert {(name, "s", None) for name in AWKWARD_NAMES} <= names
    totals = list(openpyxl.load_workbook(io.BytesIO(content), data_only=True)["Fluid"].values)[-1]
    assert totals == ("Total", *units.sum(axis=0), units.sum())


def test_an_exported_plan_uploads_again_unchanged(takeaway):
    market, units = takeaway.setup.market, takeaway.plans["fluid"].units
    lines = csv_bytes(order_lines(market, units))
    assert b"\n'=1+1," in lines and b"\n=" not in lines
    for file in (Source("plan.csv", lines), Source("plan.xlsx", plan_workbook(takeaway).finished())):
        assert (read_plan(file, [market]).by_size(market) == units).all()


@pytest.mark.parametrize("units", [[[1, 2], [3, 4], [5, 6], [7, 8], [9, 1]], [[0, 0]] * 5])
def test_labels_that_look_like_other_things_survive_a_plan_file(units):
    market = market_of(
        [1] * 5, [0.5, 0.5], styles=("007", "7", "NA", "Total", 'Bottine "été", -5'), sizes=("00", "0")
    )
    file = Source("plan.csv", csv_bytes(order_lines(market, np.array(units))))
    assert read_plan(file, [market]).by_size(market).tolist() == units


def test_the_printed_summary_is_literal_and_fetches_nothing(takeaway):
    tags, texts, parser = set(), set(), HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.update([tag, *dict(attributes)])
    parser.handle_data = texts.add
    parser.feed(summary_html(takeaway))
    assert set(AWKWARD_NAMES) <= texts
    assert not tags & {"b", "img", "script", "link", "src", "href"}


def test_heatmaps_share_a_scale_and_tell_not_stocked_from_not_made():
    grid = Grid(["<b>x</b>"], ["6", "8", "XL"], np.array([[True, True, False]]))
    figure = plan_heatmaps(grid, [np.array([[2, 0, 0]]), np.array([[9, 1, 0]])], 9)
    assert [(trace.zmin, trace.zmax) for trace in figure.data[::2]] == [(0, 9), (0, 9)]
    assert figure.data[1].text == ("2", "·", "×")
    assert figure.layout.xaxis2.ticktext == ("6", "8", "XL")
    assert figure.layout.yaxis.ticktext == ("&lt;b&gt;x&lt;/b&gt;",)


def fit_with(sold, demand, margin):
    (fit,) = small_workspace().fit.ranges
    demand = np.array(demand)
    numbers = {"units_sold": np.array(sold), "share_low": demand - margin, "share_high": demand + margin}
    return replace(
        fit, market=market_of([1], demand), out_of_stock=np.array([0.48, 0.1]), uncensored=True, **numbers
    )


def test_a_size_is_called_under_bought_only_beyond_the_interval():
    clear, unclear = (
        findings.curve_finding(fit_with([20, 80], [0.25, 0.75], margin)) for margin in (0.01, 0.06)
    )
    size, understated_by, out_of_stock = figures(clear.answer)
    assert (size, understated_by, out_of_stock) == (6, 20, 48)
    assert unclear.figure == "None clearly"


def test_a_size_that_few_styles_come_in_is_not_called_under_bought():
    fit = fit_with([2, 98], [0.25, 0.75], 0.01)
    wanted = replace(fit.demand.lost_by_size, units=np.zeros(2))
    flows = replace(
        fit.demand,
        bought=np.array([3.0, 147.0]),
        lost_by_size=wanted,
        **dict.fromkeys(("sized_up", "sized_down", "other_style"), np.zeros(2)),
    )
    fit = replace(
        fit, market=market_of([1] * 4, [0.25, 0.75], made=[[1, 1], [0, 1], [0, 1], [0, 1]]), demand=flows
    )
    found = findings.curve_finding(fit)
    largest_move = figures(found.detail)[0]
    assert (found.figure, largest_move) == ("None clearly", 0) and "close" in found.answer
    assert figures(findings.size_reasons(fit)[0]) == [25]  # of the styles are made in it


def plan_and_practice(market, rules, units, split):
    problem = Problem(market, 1000, rules=rules)
    return score_units(problem, "recommended", np.array([units])), score_units(
        problem, PRACTICE, np.array([split])
    )


def test_a_split_that_breaks_a_rule_is_never_advised():
    plans = plan_and_practice(market_of([1], [0.999, 0.001]), Rules(order_multiple=3), [3, 3], [5, 1])
    assert plan_findings.change_finding(*plans, Scenario("Boots")).figure == "Follow the plan"
    assert "break" in plan_findings.plan_finding(Scenario("Boots"), *plans).detail


def test_a_top_up_is_credited_only_with_what_it_adds_and_a_cluster_reads_as_one_store():
    # Every unit sells, so two more add twice the margin of 60.
    plans = plan_and_practice(market_of([1], [0.5, 0.5]), Rules(on_hand={("A", "6"): 9}), [1, 1], [1, 1])
    answer = plan_findings.plan_finding(Scenario("Boots", "Cluster: Larger sizes"), *plans).answer
    units, weeks, added_profit, *_ = figures(answer)
    assert (units, weeks, added_profit) == (2, 12, 120)
    assert "average store" in answer and "“Larger sizes”" in answer


def test_a_plan_that_turns_most_buyers_away_says_so():
    plans = plan_and_practice(market_of([1], [0.5, 0.5]), Rules(), [25, 25], [25, 25])
    assert figures(plan_findings.plan_finding(Scenario("Boots"), *plans).detail) == [90]


def test_a_gain_within_noise_is_not_called_a_gain():
    within, beyond = (
        plan_findings.gain_phrase(gain, "B") for gain in (Gain(10, 6, 0.01), Gain(-30, 6, -0.03))
    )
    assert figures(within) == [] and "same" in within
    assert figures(beyond) == [30, 3] and "less" in beyond


def test_numbers_as_planners_read_them():
    assert [money(value) for value in (-0.2, 1234.4, -2_500_000, 31e9)] == ["0", "1,234", "−2.50M", "31.0B"]
    assert [percent(share, signed=True) for share in (-0.001, 0.25)] == ["0%", "+25%"]
