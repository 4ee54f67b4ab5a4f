import json
import math
from pathlib import Path

import pytest

from stylesize.messages import InputError
from stylesize.model import Period, Store
from stylesize.model_file import load_model, save_model

SAMPLE = Path(__file__).parent / "samples" / "model-1.json"
ONE_STYLE = [{"name": "A", "attraction": 1}]


def curves_of_a(effects):
    return {"format": 1, "sizes": ["7"], "effects": {"A": effects}}


def test_format_1_opens_whole_and_saves_unchanged(tmp_path):
    model = load_model(SAMPLE)
    (market,) = model.ranges
    assert market.made.tolist() == [[True] * 4, [False, True, True, False]]
    assert market.size_shift.tolist() == [0, 1]
    assert market.cost[0] == 54.09 and math.isnan(market.cost[1])
    assert market.stores == (Store("001", 5200, (0.2, 0.3, 0.4, 0.1), 1.2),)
    assert market.season == (Period("2025-07-28", 1, 1.1, 0.9),)
    assert [shopper.beta for shopper in market.shopper_types] == [0.4, 0.2]
    save_model(model, tmp_path / "again.json")
    assert load_model(tmp_path / "again.json").ranges[0].digest == market.digest


def test_style_curves_open_by_their_own_labels_and_save_unchanged(tmp_path):
    """The sample's table lacks one style and one size, as after an edit by hand."""
    model = load_model(SAMPLE.with_name("style-curves-1.json"))
    assert model.ranges[0].size_effects.tolist() == [[1, 1, 1, 1], [1, 0.7, 1.0, 1.4]]
    save_model(model, tmp_path / "again.json")
    assert load_model(tmp_path / "again.json").ranges[0].digest == model.ranges[0].digest
    assert load_model(SAMPLE).ranges[0].size_effects is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_saved_by_notepad_opens(tmp_path, encoding):
    (tmp_path / "m.json").write_text(SAMPLE.read_text(), encoding=encoding)
    assert load_model(tmp_path / "m.json").ranges[0].digest == load_model(SAMPLE).ranges[0].digest


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"beta": 1.5}, "beta is 1.5"),
        ({"beta": 0.9}, "shopper types average 0.3"),
        ({"size_shares": [30, 30, 30, 10]}, "add up to 100"),
        ({"size_shares": [0.5, 0.5]}, "2 values for 4 sizes"),
        ({"sizes": [6, 6.5, 7, 8]}, r"ranges\[0\].sizes is \[6, 6.5, 7, 8\]"),
        ({"style_curves": {"format": 2}}, "style_curves.format is 2.*Upgrade"),
        ({"styles": ONE_STYLE, "style_curves": curves_of_a([1, 2])}, "effects.A has 2 numbers"),
        ({"styles": ONE_STYLE, "style_curves": curves_of_a([-1])}, "size effects must be 0 or more"),
        ({"weekly_visitors": None}, "weekly_visitors is missing"),
        ({"styles": [{"name": "A", "attraction": "high"}]}, r'styles\[0\].attraction is "high"'),
        ({"styles": [{"name": "A", "attraction": -1}]}, "attraction of 'A'"),
        ({"styles": [{"name": "A", "attraction": 1}] * 2}, "'A' is listed twice"),
    ],
)
def test_a_bad_model_names_the_file_and_the_key(tmp_path, change, complaint):
    content = json.loads(SAMPLE.read_text())
    content["ranges"][0] |= change
    (tmp_path / "bad.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"bad.json.*{complaint}"):
        load_model(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "line 1"),
        (b"[]", "not a model file"),
        (b'{"format": 1, "format": 1}', "'format' stands twice"),
        (b'{"format": 2}', "Upgrade"),
        (b"\xff\xfe\xfd", "UTF-8"),
    ],
)
def test_other_files_are_refused(tmp_path, content, complaint):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(InputError, match=complaint):
        load_model(tmp_path / "bad.json")
