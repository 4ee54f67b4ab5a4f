from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stylesize.cli import main
from stylesize.estimation import fit_markets, fit_text, parse_fit
from stylesize.history import History
from stylesize.model import Model
from stylesize.model_file import save_model
from stylesize.reports.estimate.style_curves import departure_table, style_curves_finding
from testkit.markets import market_of
from tests.estimation.histories import chain, fitted, range_of, traded


def test_only_styles_that_depart_beyond_chance_are_named():
    """The last style's four units lean further than any other's."""
    sold = [[250, 500, 250]] * 8 + [[100, 500, 400], [350, 500, 150], [0, 1, 3]]
    history = range_of([0] * 11, [0] * 11, range(11), sold)
    saved = parse_fit(fit_text(fit_markets(History((history,)))).encode(), "fit.json")
    table = departure_table(saved.ranges[0])
    assert table[["Style", "Sells", "More of"]].values.tolist() == [
        ["S8", "Large", "8"],
        ["S9", "Small", "6"],
    ]
    assert table["By, in size steps"].tolist() == pytest.approx([0.3 - 0.01, 0.2 + 0.01], abs=0.02)
    assert style_curves_finding(saved.ranges[0]).figure == "2 styles"


def test_none_is_named_where_styles_are_alike_or_the_estimate_has_one_curve():
    history = traded(chain(stores=10))
    found = fitted(history)
    older = replace(found, market=replace(found.market, size_effects=None), mean_size_errors=None)
    for each, figure in (
        (found, "None clearly"),
        (fitted(history, method="paper"), "One curve"),
        (older, "One curve"),
    ):
        assert departure_table(each).empty and style_curves_finding(each).figure == figure


def test_the_command_writes_each_styles_curve_over_the_sizes_it_is_made_in(tmp_path):
    made, effects = np.array([[1, 1, 1], [0, 1, 1]], bool), [[0.4, 1, 1.6], [1, 1, 1]]
    market = market_of([0.01, 0.01], [0.25, 0.5, 0.25], beta=0.4, made=made, size_effects=effects)
    save_model(Model((market,)), tmp_path / "m.json")
    assert main(["curves", str(tmp_path / "m.json"), "--by", "style", "--out", str(tmp_path / "c.csv")]) == 0
    table = pd.read_csv(tmp_path / "c.csv")
    # B's middle size also sells to a fifth of the smallest's shoppers: 0.55 against 0.25.
    assert table.groupby("style").share.agg(list).to_dict() == {"A": [10, 50, 40], "B": [69, 31]}
    assert list(table.columns) == ["range", "style", "size", "share"]
