import re
from dataclasses import replace

import pytest

from stylesize.planning import evaluate
from stylesize.ui.what_if.store_scenarios import Compared, card, finding
from stylesize.whatif import Pricing, Scenario, score_policies
from stylesize.workflows import set_up
from testkit.notes import figures
from tests.shops import small_workspace


def compared(name, **levers):
    workspace = small_workspace()
    (estimate,), (history,) = workspace.fit.ranges, workspace.history.ranges
    estimate = replace(estimate, market=replace(estimate.market, currency="EUR"))
    setup = set_up(estimate, Pricing(), Scenario(history.name, **levers), workspace.history.owned)
    return Compared(name, setup, score_policies(setup.problem, ["fluid"])["fluid"])


@pytest.mark.parametrize("other", [{"place": "002"}, {"weeks": 20}, {"top_up": True}])
def test_orders_for_different_things_are_not_ranked(other):
    pair = [compared("A", place="001"), compared("B", **{"place": "001"} | other)]
    answer = finding(pair, any_saved=True).answer
    assert figures(answer) == [] and "ranked" in answer
    assert not any("“A”" in line for line in card(pair[1], pair, "grey").lines)


def test_like_is_ranked_with_like_whatever_else_is_shown():
    plain, kept = compared("Plain"), compared("Kept", leftover_value=0.9)
    more = kept.plan.outcome.profit - plain.plan.outcome.profit
    found = finding([plain, compared("Year", weeks=52), kept], any_saved=True)
    assert re.findall("“(.+?)”", found.answer) == ["Kept", "Plain"]
    assert f"€{more:,.0f}" in found.answer and "more" in found.answer and "ranked" in found.detail


def test_a_top_up_takes_no_credit_for_the_stock_on_hand():
    top_up = compared("Top-up", place="001", top_up=True)
    outcome, shown = top_up.plan.outcome, card(top_up, [top_up], "grey")
    without_order = evaluate(outcome.problem, 0 * outcome.order).profit
    assert without_order > 0 and shown.value == f"€{outcome.profit - without_order:,.0f}"
    assert shown.lines[0].count("€") == 2
