import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stylesize.sizes import arrange, group_by_run, parse_sizes, spellings

# "|" parts lanes.
ORDERS = [
    "XXS;XS;S;M;L;XL;XXL;3XL;4X;6XL",
    "X-Small;S.;Medium;l;Extra Large;XX Large",
    "S;M;L;XL;1X;2X",
    "XS/S;M/L",
    "S;M;L|S/M;L / XL",
    "35/36;37/38;39 - 42",
    "38;38 2/3;39 1/3;40;41 1/2;42;44,5",
    "6.5;7;7½;9;10",
    "UK 8;UK 10;UK 12",
    "US 6.5 (EU 37);US 10 (EU 41)",
    "11;12;13;13.5;1;1.5;2",
    "12C;13C;1Y;2Y",
    "1;2;3;4;5;6;7;8;9;10;11;12;13",
    "000;00;0;2;10",
    "NB;0-3 months;6-9M;18- 24 Months;2T;3T;4-5 YRS;10 years",
    "92;104;116;128",
    "30x32;W32 L32;34x32|W32 L34;34x34",
    "30/30;32/30|30/32;32/32",
    "32B;34B|32D;34D|34DD|34E",
    "8;9;10|8W;9W;10W",
    "8M;10M|8W;10W",
    "M;L;XL|L/T;XLT",
    "S ( 128-134 );L ( 152-158 )|S ( 32/34 );L ( 40/42 )",
    "6-8;10-Aug;12-Oct",
    "35;36;37;38|49",
]


@pytest.mark.parametrize("written", ORDERS)
def test_fitting_order(written):
    lanes = [lane.split(";") for lane in written.split("|")]
    labels = [label for lane in lanes for label in lane]
    order = arrange(random.Random(0).sample(labels, len(labels)))
    assert order.sizes == tuple(labels)
    assert order.lanes == tuple(number for number, lane in enumerate(lanes) for _ in lane)
    assert order.unordered == ()
    assert len({size.key for size in parse_sizes(labels).values()}) == len(labels)


@pytest.mark.parametrize(
    "written",
    [
        "XXL;2XL;2X;xxl;XX-Large",
        "S;s;S.;Small;Size S;SIZE-S",
        "41.5;41,5;41 1/2;41½;41.50",
        "S/M;s-m;Small/Medium",
        "32x34;W32 L34;32W 34L",
        "O/S;Free;One SIze;ONESIZE",
        "IT 42;Italian 42",
        "8-10;10-Aug;08-Oct;2025-08-10",
    ],
)
def test_spellings_of_one_size_merge(written):
    labels = written.split(";")
    assert set(spellings(labels).values()) == {labels[0]}


@pytest.mark.parametrize(
    "written",
    [
        "00;0",
        "UK 8;US 8;8;8W",
        "L;L (152-158);L (40/42);L/T",
        "XL;1X",
        "XXL;2X;1X",
        "24M;2T;2Y",
        "34DD;34E",
        "S/M;SM",
        "S1;S2",
        "7.121;7.124",
        "8E;80000000",
    ],
)
def test_different_sizes_never_merge(written):
    labels = written.split(";")
    assert len(set(spellings(labels).values())) == len(labels)


def test_labels_with_no_known_order_are_listed_with_no_neighbours():
    assert arrange(["M", "S10", "S", "S2", "Free"]) == type(arrange([]))(
        ("S", "M", "Free", "S2", "S10"), (0, 0, 1, 2, 3), ("S2", "S10")
    )
    assert arrange(["83", "84", "85"]).unordered == ("83", "84", "85")
    assert arrange(["80", "85", "90"]).unordered == ()


PIECES = st.sampled_from(
    [*"0123456789XSLMWTYCDE/-.,() ½x", "UK", "EU", "Size", "Aug", "months", " 1/2", "cm", "Tall"]
)


@settings(max_examples=400)
@given(st.lists(st.text(max_size=8) | st.lists(PIECES, max_size=6).map("".join), max_size=6))
def test_any_labels_are_arranged_once_each_whatever_their_order(labels):
    order = arrange(labels)
    assert sorted(order.sizes) == sorted(set(labels))
    assert order == arrange(reversed(labels))
    groups = group_by_run({style: labels[style:] for style in range(len(labels))})
    assert sorted(style for group in groups for style in group.styles) == list(range(len(labels)))
    assert set(spellings(labels)) == set(labels)


def run(low, high, step=1):
    return [f"{low + step * i:g}" for i in range(int((high - low) / step) + 1)]


def groups_of(runs):
    return sorted(group.styles for group in group_by_run(dict(enumerate(runs))))


@pytest.mark.parametrize(
    "runs",
    [
        [run(6, 8, 0.5), run(7, 9, 0.5), run(8, 10, 0.5)],
        [run(6, 8, 0.5), run(8, 10, 0.5)],
        [run(35, 39), run(36, 40), run(37, 41), run(38, 42), run(39, 43)],
        [run(36, 40), run(37, 42), ["36", "38", "40"], ["41"]],
        [["S", "M"], ["L", "XL"]],
        [["6"], ["10"]],
        [run(10, 13), run(1, 3), ["12", "13", "1"]],
        [["32x30", "32x32"], ["36x34"]],
    ],
)
def test_partial_runs_of_one_scale_are_one_range(runs):
    assert groups_of(runs) == [tuple(range(len(runs)))]


@pytest.mark.parametrize(
    "runs",
    [
        [run(35, 39), run(38, 43), run(28, 33)],
        [run(34, 42, 2), run(36, 41)],
        [run(6, 8), run(38, 40), ["S", "M"], ["Free"], ["S1", "S2"]],
        [["M (140-146)", "L (152-158)"], ["M (36/38)", "L (40/42)"]],
    ],
)
def test_other_shoppers_and_other_scales_are_kept_apart(runs):
    assert groups_of(runs) == [(style,) for style in range(len(runs))]


def test_a_chain_with_many_partial_runs():
    common = {
        (35, 39): 200,
        (34, 37): 100,
        (38, 43): 100,
        (39, 45): 25,
        (36, 38): 20,
        (40, 42): 10,
        (35, 44): 2,
    }
    spans = [span for span, styles in common.items() for _ in range(styles)]
    groups = group_by_run({style: run(*span) for style, span in enumerate(spans)})
    assert [(sorted({spans[style] for style in group.styles}), group.mixed) for group in groups] == [
        ([(35, 39), (36, 38)], False),
        ([(38, 43), (39, 45), (40, 42)], False),
        ([(34, 37)], False),
        ([(35, 44)], True),
    ]
