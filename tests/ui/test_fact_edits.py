"""The planner's changes to product facts: what is read from the table, what is kept, and what is bought."""

from dataclasses import replace
from pathlib import Path

from stylesize.chain.buying import BuyTerms
from stylesize.product_facts import ProductFacts, SupplierMinimum
from stylesize.reading.joining import Load
from stylesize.reports.buy.fact_tables import fact_table, minimum_table, typed_facts, typed_minimums
from stylesize.workspace import WorkspaceStore
from stylesize.workspace.fact_edits import FACT_EDITS, fact_digests, fact_edits, products_of, with_fact_edits
from stylesize.workspace.saved_buy import BuySettings, saved_buy, with_buy_settings
from testkit.notes import figures, names
from tests.shops import small_history, small_workspace

SAMPLE = Path(__file__).parents[1] / "samples" / "fact-edits-1.json.gz"
PRODUCTS = {"Alder": ProductFacts(supplier="Acme", lead_weeks=45 / 7, minimum=10, case_pack=4)}


def test_a_bad_cell_is_named_and_the_rest_are_kept():
    shown = fact_table(small_history(), PRODUCTS, {})
    assert shown.at["Alder", "lead_weeks"] == "45 days"
    typed = shown.copy()
    typed.loc["Alder", ["minimum", "size_ratio"]] = None, "1-1-1-1-1"
    typed.loc["Birch", ["supplier", "lead_weeks", "minimum", "size_ratio"]] = " ACME", "200", "1,200", "1-2-1"
    edits, notes = typed_facts(shown, typed, PRODUCTS)
    assert edits == {"Alder": {"minimum": ""}, "Birch": {"supplier": "Acme", "minimum": "1,200"}}
    assert [(note.kind, names(note.text), figures(note.text)) for note in notes] == [
        ("warning", ["Alder", "1-1-1-1-1"], [5, 4]),  # the ratio's units, and the case's
        ("warning", ["Birch", "200"], [200, 0, 104]),
        ("warning", ["Birch", "1-2-1"], [5]),  # the sizes that it is made in
    ]


def test_a_suppliers_minimum_is_in_units_or_in_money():
    shown = minimum_table(["ACME", "ACME", "Bolt", "Cord", ""], {"Acme": SupplierMinimum(5)})
    assert shown["styles"].to_dict() == {"Acme": 2, "Bolt": 1, "Cord": 1}
    minimums, (note,) = typed_minimums(shown, shown.assign(units=[None, None, 7], spend=[None, 99.5, 1]))
    assert minimums == {"Acme": None, "Bolt": SupplierMinimum(99.5, is_money=True)} and "'Cord'" in note.text


def test_edits_outlast_later_files_which_speak_for_the_other_cells():
    workspace = small_workspace().with_run(FACT_EDITS, SAMPLE.read_bytes())
    assert fact_edits(workspace).minimums == {"Acme": SupplierMinimum(500)}
    later = replace(small_history(seed=1), products=PRODUCTS)
    extended = workspace.extended_to(Load(later, workspace.read_options, None), workspace.history)
    assert products_of(extended) == {
        "Alder": ProductFacts(supplier="Acme", lead_weeks=45 / 7, size_ratio=(1, 1, 2, 1, 1))
    }
    assert [] == fact_digests(small_workspace()) != fact_digests(workspace) != fact_digests(extended)


def test_the_page_buys_on_the_edited_facts(page_text, tmp_path):
    typed = {"Alder": {"supplier": "Acme", "size_ratio": "1-1-2-1-1"}, "Birch": {"supplier": "Bolt"}}
    workspace = with_fact_edits(small_workspace(), typed, {"bolt": SupplierMinimum(90_000)})
    workspace = with_buy_settings(workspace, BuySettings(BuyTerms(52, leftover_value=0.5), "Marked down"))
    app, _ = page_text(workspace, "chain", part="Product facts")
    buy = saved_buy(WorkspaceStore(tmp_path).load(app.query_params["w"])).buy
    alder = buy.lines.loc[buy.lines["supplier"] == "Acme", "units"].tolist()
    assert alder[0] > 0 and alder == [alder[0] * units for units in (1, 1, 2, 1, 1)]
    assert "Bolt" in buy.notes[0].text and figures(buy.notes[0].text)[0] == 90_000
    assert buy.lines.loc[buy.lines["supplier"] == "Bolt", "units"].sum() == 0
