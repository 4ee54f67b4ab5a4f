"""Files, saved work and privacy, in Chromium at 1366 by 768."""

import openpyxl
import pandas as pd
from playwright.sync_api import expect

from stylesize.ui.shell.page_list import PAGES
from testkit.browser import Planner, titles
from tests.shops import AWKWARD_NAMES, write_history

OTHER_STYLES = ("Oak", "Yew")


def test_browsers_see_only_their_own_data_unless_given_the_link_or_the_file(planner, browser, tmp_path):
    first = planner.open("data").load(write_history(tmp_path / "first.csv")).go("Stock plan")
    second = Planner(browser, first.server).open("data")
    assert "Demo" in second.text and "first.csv" not in second.text
    second.load(write_history(tmp_path / "second.csv", OTHER_STYLES))
    for each, own, other in ((first, "Birch", "Yew"), (second, "Yew", "Birch")):
        shown = each.open("stock_plan").sees(own).text + each.click("Export all").sees("This workspace").text
        assert other not in shown and "Your other workspaces" not in shown
    second.upload(first.download("Workspace file")).sees("as a new workspace")
    second.sees("Birch").click("Export all").sees("Your other workspaces")
    second.as_newcomer().open(first.page.url).sees("first.csv")
    second.context.close()
    link = first.page.url
    first.click("Delete").click("Yes, delete this workspace")
    assert "first.csv" not in first.open(link).text and second.outside_requests == []


def test_new_data_never_show_the_old_results_and_bad_data_change_nothing(planner, tmp_path):
    planner.open("data").load(write_history(tmp_path / "history.csv")).go("Stock plan").slide(
        "Horizon", +1
    ).sees("Birch")
    old_link = planner.page.url
    (tmp_path / "bad.csv").write_text(
        "week,style,size,units_sold\n2026-01-05,Oak,S,1\n2026-01-05,Oak,M,lots\n"
    )
    planner.go("Data").upload(tmp_path / "bad.csv")
    expect(planner.page.locator(".ss-error")).to_contain_text("lots")
    planner.go("Stock plan").sees("Birch")
    planner.go("Data").upload(write_history(tmp_path / "history.csv", OTHER_STYLES)).click("Use these data")
    for title in ("Summary", "Size curves", "Buy", "Stock plan"):
        assert planner.go(title).headline == "These data have not been estimated yet."
    assert "Birch" not in planner.click("Run the estimate").sees("Yew").text
    assert "over 12 weeks" in planner.open(old_link).sees("made for other data").headline


def test_a_question_and_a_corrected_column_are_remembered_and_prices_asked_for(planner, tmp_path):
    def export(name, units):
        rows = [f"{day}/03/2025,Alder,{size},{units},1" for day in ("03", "04") for size in "SML"]
        (tmp_path / name).write_text("\n".join(["date,style,size,zz,yy", *rows]))
        return tmp_path / name

    planner.open("data").upload(export("march.csv", 5)).choose("zz", "Units sold")
    planner.sees("One question first").click("Day").sees("30 units sold").click("Use these data")
    planner.upload(export("april.csv", 7)).sees("42 units sold").click("Use these data")
    planner.go("Stock plan").click("Run the estimate").sees("A plan needs prices")
    planner.page.get_by_label("One price").fill("110")
    planner.page.get_by_label("Markup on cost").fill("120")
    planner.click("Use these").sees("an assumed markup of 120%").sees("is assumed, not estimated")


def test_awkward_names_stay_literal_in_every_page_and_export(planner, tmp_path):
    table = pd.read_csv(write_history(tmp_path / "history.csv", AWKWARD_NAMES), dtype=str)
    stores = dict(zip(table["store"].unique(), AWKWARD_NAMES[1:], strict=False))
    table.assign(
        store=table["store"].map(stores), category=AWKWARD_NAMES[4], **{AWKWARD_NAMES[2]: "x"}
    ).to_csv(tmp_path / "$a$ *b*.csv", index=False)
    planner.open("data").load(tmp_path / "$a$ *b*.csv").sees("$a$ *b*.csv").go("Stock plan").choose(
        "Store", "<b>x</b>"
    )
    labels = planner.page.locator(".ytick text").all_text_contents()
    assert {name for name in AWKWARD_NAMES if len(name) < 26} <= set(labels)
    assert "for <b>x</b> over" in planner.headline
    planner.store_what_if().type("Scenario name", AWKWARD_NAMES[4]).sees(AWKWARD_NAMES[4])
    markup = planner.page.get_by_test_id("stMain").locator(
        "img, .katex, b:text-is('x'), tspan:text-is('x'), a[href*=example]"
    )
    for _ in planner.every_tab():  # of one store's what-ifs, which the walk below does not reach
        expect(markup).to_have_count(0)
    planner.go("Buy").type("Lead time, weeks", "0").click("Work out the order").sees(" styles for ")
    for title in titles(PAGES.values()):
        for _ in planner.go(title).every_tab():
            expect(markup).to_have_count(0)

    planner.go("What if").slide("Delivery", +1).sees("1 week late").type("Scenario name", AWKWARD_NAMES[1])
    planner.click("Clear the what-if").sees(f"“{AWKWARD_NAMES[1]}”")
    expect(markup).to_have_count(0)
    for name in (AWKWARD_NAMES[1], AWKWARD_NAMES[6]):
        assert planner.choose("Find a style or store", name).headline.startswith(f"{name} sold")
        expect(markup).to_have_count(0)
    assert "<b>x</b>" in planner.page.locator(".xtick text").all_text_contents()
    planner.click("Export all")
    names = {
        cell.value: cell.data_type
        for cell in openpyxl.load_workbook(planner.download("Excel workbook"))["Fluid"]["A"]
    }
    assert [names[name] for name in AWKWARD_NAMES] == ["s"] * len(AWKWARD_NAMES)
    assert "'=1+1" in set(pd.read_csv(planner.download("Order lines"))["style"])
    planner.page.set_content(planner.download("Summary to print").read_text("utf-8"))
    assert all(name in planner.text for name in AWKWARD_NAMES)


def test_a_correction_keeps_the_rules_and_estimates_again(planner):
    planner.open("stock_plan?detail=Rules").type("Fixed buy, units", "123").go("Data").click(
        "Correct sizes", "tab"
    )
    planner.type("Name of this range", "Boots").click("Rename").go("Stock plan").sees("stocks 123 units")
    assert "range=Boots" in planner.page.url


def test_a_damaged_workspace_gets_a_message_and_a_way_on(planner):
    planner.open("scenarios").type("Scenario name", "Kept")
    workspace_id = planner.page.url.split("w=")[1][:32]
    manifest = planner.server.home / "workspaces" / workspace_id / "workspace.json"
    manifest.write_text('{"format": 99}')
    planner.open().sees("Upgrade StyleSize").click("Start a new workspace").sees("Sales understate")
    assert manifest.read_text() == '{"format": 99}'


def test_back_is_one_press_a_page_and_a_scenario_follows_its_range(planner, tmp_path):
    history = write_history(tmp_path / "history.csv")
    planner.open("data").load(history).open("stock_plan").slide("Horizon", +3).store_what_if()
    planner.type("Scenario name", "Long").page.go_back()
    assert "/stock_plan?" in planner.sees("over 15 weeks").page.url
    planner.page.go_back()
    assert "/estimate?" in planner.settle().page.url

    pd.read_csv(history, dtype=str).assign(category="Boots").to_csv(tmp_path / "boots.csv", index=False)
    planner.go("Data").upload(tmp_path / "boots.csv").click("Replace: use these data alone")
    planner.go("Estimate").click("Run the estimate").store_what_if().sees("is gone")
    planner.choose("Point it at another range", "Boots").click("Bring it back").go("Stock plan").sees(
        "over 15 weeks"
    )
    assert "range=Boots" in planner.page.url


def test_a_wait_for_the_compiler_is_called_one_time_while_it_lasts(planner):
    page, asked = planner.page, "**/_preparation"
    assert page.request.get(f"{planner.server.url}/_preparation").text() in ("compiling", "pending", "ready")
    page.route(asked, lambda route: route.fulfill(body="compiling"))
    try:
        planner.open()
        expect(page.get_by_text("One-time preparation")).to_be_visible()
    finally:
        page.unroute(asked)
    expect(page.get_by_text("One-time preparation")).to_have_count(0)
