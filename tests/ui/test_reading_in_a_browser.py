"""From a refusal to data in use, as a planner goes: the offer, the rows, the currency, the release."""

import sys

import pytest
from playwright.sync_api import expect

from testkit.browser import PATIENCE_MS, ROOT, Planner, Server

SALES = "Date,Item,Maat,Qty,Net sales,Customer\n2025-03-03,Boot,38,2,101,Private\n"
SALES += "2025-03-12,Boot,39,1,50.5,Private\n"
# The dashboard, and beside it a thread that writes down how many uploads the server holds.
WATCHED = """if True:
    import sys, threading, time
    from streamlit import runtime
    from streamlit.web import cli

    def watch():
        while not time.sleep(0.1):
            if runtime.exists():
                held = runtime.get_instance().uploaded_file_mgr.file_storage
                with open("held.log", "a") as log:
                    log.write(str(sum(map(len, list(held.values())))))

    threading.Thread(target=watch, daemon=True).start()
    cli.main(["run", sys.argv[1]])
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(
        tmp_path_factory.mktemp("home"), (sys.executable, "-c", WATCHED, str(ROOT / "app.py"))
    ) as started:
        yield started
    assert "Traceback" not in started.log.read_text()


def test_a_refused_file_is_mended_checked_used_and_released(browser, server, tmp_path):
    (tmp_path / "till.csv").write_text(SALES)
    planner = Planner(browser, server).open("data").upload(tmp_path / "till.csv")
    planner.sees("no column was recognised as the size")
    assert "--" not in planner.text and "Or a folder or file on this computer" in planner.text
    planner.click("Maat").sees("3 units sold").sees("Which currency")
    planner.choose("Which currency", "SEK")
    rows = planner.page.get_by_test_id("stDataFrame").first
    expect(rows).to_contain_text("50.50 SEK", timeout=PATIENCE_MS)
    assert "Boot" in rows.text_content() and "Private" not in rows.text_content()
    assert (server.home / "held.log").read_text()[-1] == "1"
    planner.click("Use these data").sees("Next: run the estimate")
    assert "Which currency" not in planner.text
    assert (server.home / "held.log").read_text()[-1] == "0"
    planner.context.close()
    assert planner.outside_requests == []


def test_a_file_that_no_guess_reads_is_repaired_and_next_weeks_then_loads(browser, server, tmp_path):
    lines = ("{},K77RD03,2,Shop", "{},K77RD04,5,Shop", "{},K8NV04,1,Shop", "{},K8NV03,40,Staff")
    for name, day in (("week1.csv", "d140325"), ("week2.csv", "d210325")):
        (tmp_path / name).write_text(
            "\n".join(("Day,Article,Qty,Till", *(line.format(day) for line in lines)))
        )
    planner = Planner(browser, server).open("data").upload(tmp_path / "week1.csv")
    planner.sees("Say how they are written").sees("From 2025-03-14 to").click("Make this repair")
    planner.sees("no column was recognised as the size").sees("4 values give 2 styles, 2 sizes")
    planner.click("Make this repair").sees("48 units sold, of 2 styles").sees("Not used: Till (Shop · Staff)")
    planner.toggle("Repair a file: rows, splits, options and dates").choose("The rows with", "Staff")
    planner.sees("1 of 4 rows will be left out").click("Make this repair").sees("8 units sold")
    planner.click("Use these data").sees("Next: run the estimate").upload(tmp_path / "week2.csv")
    planner.sees("These files add 8 units sold").sees("With the history: 16 units sold, of 2 styles")
    planner.context.close()
