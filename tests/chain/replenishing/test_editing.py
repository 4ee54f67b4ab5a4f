"""An edit values only its own style. The whole plan with every line fixed is the check."""

import numpy as np
import pandas as pd
import pytest

from stylesize.chain.replenishing import Overrides, ShippingTerms, TransferTerms, WeekProblem
from stylesize.chain.replenishing.editing import (
    SHIPMENT,
    TRANSFER,
    RangeEditor,
    is_overdrawn,
    overrides_behind,
)
from stylesize.chain.replenishing.range_week import RangeWeek
from stylesize.chain.replenishing.results import tables_of
from stylesize.messages import InputError
from testkit.chains import shoe_chain
from tests.chain.replenishing.weeks import one_style, planned


def units(lines, keys):
    return {tuple(line[:-1]): line[-1] for line in lines[[*keys, "units"]].values.tolist()}


@pytest.mark.parametrize("seed", range(4))
def test_an_edit_moves_no_other_line_and_gives_the_totals_of_the_whole_plan(seed):
    rng, market = np.random.default_rng(seed), shoe_chain(5)
    on_hand = rng.integers(0, 2, (5, *market.shape)) * rng.integers(1, 9, (5, 1, 1)) * market.made
    problem = WeekProblem(market, ShippingTerms(6), on_hand, 4 * market.made.astype(int))
    plan = planned(problem, TransferTerms(0.5))
    sent, moved = units(plan.shipments, SHIPMENT), units(plan.transfers, TRANSFER)
    unsent = next(
        line
        for store in problem.stores
        if (line := (store, market.styles[seed], market.sizes[3])) not in sent
    )
    edits = Overrides({list(sent)[seed]: 0, unsent: 1}, {list(moved)[seed]: 0})

    edited = RangeEditor(problem).edited(plan, edits)

    wanted = Overrides(sent, moved).with_lines(edits)
    assert list(units(edited.shipments, SHIPMENT).items()) == list(wanted.shipments.items())
    assert list(units(edited.transfers, TRANSFER).items()) == list(wanted.transfers.items())
    assert overrides_behind(edited, wanted) == edits
    whole = tables_of(RangeWeek.with_lines(problem, RangeWeek.begun(problem, edits).demand, wanted))
    assert edited.totals["sales_with"][0] != plan.totals["sales_with"][0]
    pd.testing.assert_frame_equal(edited.totals, whole["totals"])
    assert edited.broken_runs["lost_after"].sum() == pytest.approx(whole["broken_runs"]["lost_after"].sum())
    by_mend = edited.holes.groupby("mend")["holes"].sum()
    assert by_mend[by_mend > 0].to_dict() == whole["holes"].groupby("mend")["holes"].sum().to_dict()


def test_more_than_the_warehouse_has_left_is_kept_for_rebalancing_and_more_than_it_has_is_refused():
    problem = one_style([5, 5], [[0], [0]], [6])
    plan, editor = planned(problem), RangeEditor(problem)
    line = next(iter(units(plan.shipments, SHIPMENT)))
    assert not is_overdrawn(editor.edited(plan, Overrides({line: 2})))
    overdrawn = editor.edited(plan, Overrides({line: 6}))
    assert is_overdrawn(overdrawn) and not is_overdrawn(editor.edited(overdrawn, Overrides({line: 3})))
    with pytest.raises(InputError, match=r"send 7 .* has 6"):
        editor.edited(plan, Overrides({line: 7}))
