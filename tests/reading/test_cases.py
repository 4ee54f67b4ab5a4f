"""Small synthetic exports that were once misread or refused, each with its right result."""

import pytest

from stylesize.messages import InputError
from stylesize.reading import Question, Source, read_history, totals_by_store
from tests.reading.files import case, notes, on_hand, set_aside, sizes_sold

S2_M5_L3 = ["S: 2, M: 5, L: 3"]


@pytest.mark.parametrize(
    ("name", "sold", "styles", "aside"),
    [
        ("branch-taken-over-site", ["40: 3, 41: 8, 42: 1"], ("Fern",), {}),
        ("brand-taken-as-style", ["9: 1, 10: 3, 11: 1"], ("Comet Low", "Nova High"), {}),
        ("style-header-unknown", ["9: 1, 10: 3, 11: 1"], ("Comet Low", "Nova High"), {}),
        ("brazil-letters-order", ["PP: 2, P: 5, M: 9, G: 7, GG: 3"], ("Fern",), {}),
        ("youth-letters-order", ["YXS: 2, YS: 5, YM: 9, YL: 7, YXL: 3"], ("Fern",), {}),
        ("kids-6x-order", ["4: 3, 5: 5, 6: 8, 6X: 6, 7: 4, 8: 2"], ("Fern",), {}),
        ("daily-price-grid", S2_M5_L3, ("Fern",), {}),
        ("erp-sales-read-as-stock", S2_M5_L3, ("Fern Tee",), {}),
        ("zipped-csv", S2_M5_L3, ("Fern",), {}),
        ("rate-not-price", S2_M5_L3, ("Fern",), {}),
        ("one-bad-product-row-stops-all", S2_M5_L3, ("Fern",), {"no size": 1}),
        ("id-column-known-in-one-file", ["S: 24, M: 48, L: 36"], ("70011", "70012", "70013"), {}),
        ("inseam-column-merged", ["30x32: 2, 32x32: 5, 34x32: 3, 32x34: 4, 34x34: 1"], ("Ridge Jean",), {}),
        ("labelled-variations", ["S: 1, M: 3, L: 1"], ("Fern Tee",), {}),
        ("mostly-unsized-shop", ["S: 2, M: 3, L: 1"], ("Fern Tee",), {"no size": 7}),
        ("net-price-is-line-total", ["40: 3, 41: 18, 42: 1"], ("Fern",), {}),
        ("release-date-as-stock-date", ["S: 16, M: 32, L: 24"], ("Fern", "Moss"), {}),
        ("returned-status-counted", ["S: 2, M: 4, L: 1"], ("Fern",), {"cancelled": 6, "returns": 8}),
        ("shopify-cancelled-later-lines", ["S: 2, M: 3, L: 1"], ("Fern Tee",), {"cancelled": 12}),
        ("size-in-name-splits-style", ["S: 1, M: 5, L: 2"], ("Fern Tee",), {}),
        ("stacked-table-no-gap", ["S: 2, M: 6, L: 3"], ("Fern",), {}),
        ("stock-added-to-sales", ["40: 4, 41: 12, 42: 8"], ("Fern",), {}),
        ("stock-dropped-as-summary", ["40: 4, 41: 12, 42: 8"], ("Fern",), {}),
        ("stores-across-stock-collapses-stores", ["S: 9, M: 27, L: 18"], ("Fern",), {}),
        ("three-size-columns", ["8: 2, 9: 5, 10: 3"], ("Fern",), {}),
        ("variant-size-width", ["8 / M: 2, 9 / M: 5, 10 / M: 3, 9 / W: 4, 10 / W: 1"], ("Trail Boot",), {}),
        (
            "variant-colour-waist-length",
            ["30 / 32: 2, 32 / 32: 5, 34 / 32: 3, 32 / 34: 4, 34 / 34: 1"],
            ("Ridge Jean",),
            {},
        ),
        (
            "scales-interleaved",
            ["S (35-38): 20, M (39-42): 50, L (43-46): 60", "S (34/36): 9, M (38/40): 14, L (42/44): 6"],
            ("Sock", "Blouse"),
            {},
        ),
    ],
)
def test_units_by_size(name, sold, styles, aside):
    history = case(name)
    assert (sizes_sold(history), history.styles, set_aside(history)) == (sold, styles, aside)
    assert "is not known" not in notes(history)


@pytest.mark.parametrize(
    ("name", "prices"),
    [
        ("daily-price-grid", [19.99]),
        ("id-column-known-in-one-file", [40, 50, 60]),
        ("net-price-is-line-total", [50]),
        ("rate-not-price", [450]),
        ("size-in-name-splits-style", [20]),
    ],
)
def test_prices(name, prices):
    assert case(name).ranges[0].price.tolist() == prices


@pytest.mark.parametrize(
    ("name", "by_size", "has_history"),
    [
        ("release-date-as-stock-date", [2, 5, 2], False),
        ("stock-added-to-sales", [19, 0, 44], False),
        ("stock-dropped-as-summary", [19, 0, 44], False),
        ("shopify-inventory-states", [16] * 5, False),
        ("shopify-inventory-wide-hs", [20] * 5, False),
    ],
)
def test_stock_on_hand(name, by_size, has_history):
    (part,) = case(name).ranges
    assert (part.on_hand.units.sum(axis=0).tolist(), part.has_stock) == (by_size, has_history)


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("branch-taken-over-site", "assumption", "'site' was read as 'Store', rather than 'branch_id'"),
        ("three-size-columns", "assumption", "'Size (US)' was read as 'Size', rather than 'Size (Europe)'"),
        ("one-bad-product-row-stops-all", "warning", "'Z9' is listed with more than one size"),
        ("shopify-inventory-wide-hs", "assumption", "columns 'Harbour St', 'Mill Lane' were read as stores"),
        ("stacked-table-no-gap", "warning", "was not used"),
    ],
)
def test_notes(name, kind, words):
    assert [note.kind for note in case(name).notes if words in note.text] == [kind]


def test_stores():
    assert len(case("branch-taken-over-site").stores) == 5
    assert on_hand(case("stores-across-stock-collapses-stores")) == {"NOR": 7, "SOU": 7, "WES": 13}
    orders = case("shopify-orders")
    assert totals_by_store(orders).to_numpy().tolist() == [["Harbour St", 270], ["Mill Lane", 230]]
    assert (set_aside(orders), orders.ranges[0].currency) == ({"cancelled": 100}, "GBP")


def test_names_with_and_without_a_colour():
    history = case("shopify-orders-mixed")
    assert (len(history.styles), history.reconciliation.used, set_aside(history)) == (4, 300, {})


@pytest.mark.parametrize(("name", "sold"), [("shopify-inventory-report", 443), ("shopify-sell-through", 171)])
def test_stock_history_reports(name, sold):
    (part,) = case(name).ranges
    assert part.units_by_size.sum() == sold
    assert part.closing is not None and part.in_stock_share is not None


def test_neighbours_and_names():
    assert case("variant-size-width").ranges[0].lanes == (0, 0, 0, 1, 1)
    assert case("brazil-letters-order").ranges[0].name == "Sizes PP-GG"
    assert case("inseam-column-merged").ranges[0].name == "Sizes 30x32 to 34x34"


def test_sizes_made():
    assert case("never-sold-far-size").ranges[0].made.astype(int).tolist() == [[1] * 5, [1, 0, 0, 0, 0]]
    made = case("different-runs-skew-curve").ranges[0].made
    assert made.astype(int).tolist() == [[0, 0, 1, 1, 1], [1, 1, 1, 0, 0]]


def test_a_repeated_row_is_asked_about():
    with pytest.raises(Question, match=r"row 4 repeats row 3.*--repeats once"):
        case("repeated-row-no-dates")
    assert sizes_sold(case("repeated-row-no-dates", repeats="once")) == ["S: 6, M: 12, L: 6"]
    assert sizes_sold(case("repeated-row-no-dates", repeats="add")) == ["S: 6, M: 21, L: 6"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("xlsx-error-cells", "row 4, column 'opening_stock': '#N/A' is not a number.*3 more rows"),
        ("xlsx-stray-prefixed", "Delete stray cells"),
        ("xlsx-stray-under-limit", "Delete stray cells"),
        ("ods-stray-small", "Delete stray cells"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        case(name)


def test_abbreviated_units_and_value_are_not_taken_for_two_stores():
    rows = "Txn Day,Article,Dim 1,Pcs Out,Pcs Val\n2025-03-13,Tee,S,2,40\n2025-03-24,Tee,M,5,100\n"
    with pytest.raises(InputError, match="units"):
        read_history([Source("till.csv", rows.encode())])


@pytest.mark.parametrize(("january_30", "days"), [("2023-02", 2), ("2023-01", 7)])
def test_a_last_week_ends_with_its_month_only_where_weeks_are_split_between_months(january_30, days):
    weeks = [
        ("2023-01", "01-30"),
        (january_30, "01-30"),
        *(("2023-02", f"02-{d}") for d in ("06", "13", "20", "27")),
    ]
    rows = [f"{month},2023-{day},Tee,{'SM'[i % 2]},{i + 1}" for i, (month, day) in enumerate(weeks)]
    file = Source("sales.csv", "\n".join(["month,week_start,style,size,units", *rows]).encode())
    assert read_history([file]).ranges[0].period_days.tolist() == [7, 7, 7, 7, days]
