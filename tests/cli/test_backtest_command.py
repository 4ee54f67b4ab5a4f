"""stylesize replay's flags."""

import json

import pandas as pd

from stylesize.cli import main
from tests.shops import write_history


def test_prices_by_sku_score_the_same_as_prices_by_style(tmp_path, capsys):
    sales = pd.read_csv(write_history(tmp_path / "sales.csv"), dtype=str)
    sales["sku"] = sales["style"].str[:2] + "-" + sales["size"]
    sales.drop(columns=["price", "cost"]).to_csv(tmp_path / "sales.csv", index=False)
    earned = []
    for key in ("style", "sku"):
        sales[[key, "price", "cost"]].drop_duplicates(key).to_csv(tmp_path / "prices.csv", index=False)
        flags = ["--weeks", "2", "--dates", "1", "--prices", str(tmp_path / "prices.csv"), "--json"]
        assert main(["replay", str(tmp_path / "sales.csv"), *flags]) == 0
        earned.append(json.loads(capsys.readouterr().out)["earned"])
    assert earned[0] == earned[1] > 0
