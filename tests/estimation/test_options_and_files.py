import json
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from stylesize.documents import Document
from stylesize.estimation import FitOptions, Removed, availability, fit_markets, fit_text, parse_fit
from stylesize.estimation.evidence.filters import only_rows
from stylesize.forecasting import fit
from stylesize.history import History
from stylesize.messages import InputError
from stylesize.model_file import load_model
from tests.estimation.histories import fitted, noted, range_of, said, small_chain

SAMPLE = Path(__file__).parents[1] / "samples" / "fit-1.json"


def test_options_survive_json():
    options = FitOptions(
        method="paper", buying_rate=0.3, runs_small=["A"], last_period="2025-01-31", max_markdown=0
    )
    assert FitOptions.from_document(Document(json.loads(json.dumps(options.to_dict())), "f")) == options
    assert FitOptions.from_document(Document({}, "f")) == FitOptions()
    with pytest.raises(InputError, match="f: buying_rat is not a known key"):
        FitOptions.from_document(Document({"buying_rat": 0.1}, "f"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "em"}, "no method 'em'"),
        ({"buying_rate": 0}, "buying rate is 0"),
        ({"buying_rate": float("nan")}, "buying rate is nan"),
        ({"assumed_beta": 1.5}, "assumed β is 1.5"),
        ({"max_markdown": 20}, "markdown is 20"),
        ({"runs_small": ["S01"], "runs_large": ["S01"]}, "both small and large"),
        ({"stores": ["Oslo"]}, "no store 'Oslo'"),
        ({"runs_large": ["Clog"]}, "no style 'Clog'"),
        ({"first_period": "March"}, "no period 'March'"),
        ({"first_period": "2031-01-01"}, "filters leave no sales"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        fit_markets(small_chain().history, FitOptions(**options))


def test_date_and_store_filters_say_what_they_removed():
    history = small_chain().history.ranges[0]
    found = fitted(history, first_period="2025-08-13", last_period="2025-09-29", without_stores=["003"])
    early, late = history.period < 1, history.period > 8
    masks = early, late, (history.store == 2) & ~early & ~late
    assert [(each.rows, each.units) for each in found.removed] == [
        (m.sum(), history.sold[m].sum()) for m in masks
    ]
    assert found.units_sold.sum() + sum(each.units for each in found.removed) == history.sold.sum()
    assert [period.name for period in found.market.season] == list(history.periods[1:9])
    assert "003" not in [store.name for store in found.market.stores]


def test_a_markdown_also_removes_the_stores_where_it_did_not_sell():
    sold = [[1, 0], [2, 1], [0, 1], [0, 0]]
    history = range_of(
        [0, 0, 1, 1], [0, 1, 0, 1], [0] * 4, sold, opening=np.full((4, 2), 5), paid=[80, 50, 100, np.nan]
    )
    assert fitted(history, max_markdown=0.2).removed == (Removed("marked down by over 20%", 2, 3),)
    assert noted(fitted(replace(history, paid=None), max_markdown=0.2), "prices") == ("warning",)


def test_a_style_that_the_filters_empty_is_left_out_with_a_note():
    found = fitted(range_of([0, 0], [0, 1], [0, 1], [[1, 2], [3, 4]]), first_period="2025-01-13")
    assert found.market.styles == ("S1",) and noted(found, "left out") == ("info", "S0")


@pytest.mark.parametrize(("styles", "narrow"), [([0, 1], True), ([0, 0], False)])
def test_it_says_when_plans_offer_more_styles_than_stores_carried(styles, narrow):
    history = range_of([0, 1], [0, 0], styles, sold=[[1, 2], [3, 4]], opening=[[5, 5], [5, 5]])
    found = fitted(history)
    assert noted(found, "carried") == ("info", 50) if narrow else not said(found, "carried")


def test_availability_by_hand():
    history = range_of(
        [0, 0, 0],
        [0, 0, 1],
        [0, 1, 0],
        sold=[[1, 0, 0], [3, 1, 0], [0, 0, 0]],
        opening=[[1, 2, 0], [3, 2, 0], [0, 2, 0]],
        made=[[True, True, True], [True, True, False]],
    )
    found = availability(history)
    assert found.in_stock == pytest.approx(np.array([[(1 / 2 + 3 / 4) / 2, 1, 0], [0, 1, 0]]))
    assert found.by_size == pytest.approx([1.25 / 3, 1, 0])
    assert fitted(history).out_of_stock == pytest.approx(1 - found.by_size)
    assert availability(replace(history, in_stock_share=np.full((3, 3), 0.25))).by_size == pytest.approx(
        [0.25] * 3
    )
    assert availability(replace(history, opening=None)) is None


def test_a_fit_is_repeatable_and_survives_json_with_unknown_prices():
    history = small_chain().history.ranges[0]
    history = History((replace(history, price=np.where(np.arange(12) == 4, np.nan, history.price)),))
    first = fit_markets(history)
    again = parse_fit(fit_text(first).encode(), "fit.json")
    assert fit_text(fit_markets(history)) == fit_text(first)
    assert again.ranges[0].market.digest == first.ranges[0].market.digest
    assert (again.ranges[0].trace, again.ranges[0].substitution) == (
        first.ranges[0].trace,
        first.ranges[0].substitution,
    )
    assert np.isnan(again.ranges[0].demand.lost_by_style.money).tolist() == [j == 4 for j in range(12)]


def test_two_workers_take_the_largest_ranges_side_by_side_and_return_them_in_order():
    whole = small_chain().history.ranges[0]
    weeks = {"Socks": 2, "Boots": 10, "Clogs": 6}
    ranges = tuple(
        replace(only_rows(whole, whole.period < count), name=name) for name, count in weeks.items()
    )
    begun, both_begun = [], threading.Barrier(2, timeout=60)

    def meet(step):
        if step.iteration == 1:
            begun.append(step.range_name)
            if len(begun) <= 2:
                both_begun.wait()

    together = fit(History(ranges), workers=2, progress=meet)
    assert set(begun[:2]) == {"Boots", "Clogs"} and [each.name for each in together.ranges] == list(weeks)
    assert fit_text(together) == fit_text(fit(History(ranges)))


def test_the_stored_sample_of_format_1_opens_as_a_fit_and_as_a_model():
    stored = parse_fit(SAMPLE.read_bytes(), SAMPLE.name)
    boots, socks = stored.ranges
    assert stored.options.separate_directions and stored.range("Socks") is socks
    assert boots.substitution.up.low < boots.market.shopper_types[0].beta < boots.substitution.up.high
    assert boots.removed[0].reason == "before 2025-08-11" and boots.demand.lost_by_store.names == (
        "001",
        "002",
    )
    assert socks.demand is None and not socks.visitors_counted
    assert load_model(SAMPLE).ranges[0].digest == boots.market.digest


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda content: content.update(format=2), "newer than this StyleSize"),
        (lambda content: content["ranges"][0].pop("estimate"), r"ranges\[0\].estimate is missing"),
        (
            lambda content: content["ranges"][0]["estimate"]["share_low"].pop(),
            "share_low has 3 numbers, not 4",
        ),
    ],
)
def test_a_damaged_fit_names_the_key(damage, words):
    content = json.loads(SAMPLE.read_text(encoding="utf-8"))
    damage(content)
    with pytest.raises(InputError, match=words):
        parse_fit(json.dumps(content).encode(), "fit.json")
