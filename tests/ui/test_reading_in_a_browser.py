"""From a refusal to data in use, as a planner goes: the offer, the rows, the currency, the release."""

import sys

from testkit.browser import ROOT, Planner, Server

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


def test_a_refused_file_is_mended_checked_used_and_released(browser, tmp_path):
    (tmp_path / "till.csv").write_text(SALES)
    with Server(tmp_path, (sys.executable, "-c", WATCHED, str(ROOT / "app.py"))) as server:
        planner = Planner(browser, server).open("data").upload(tmp_path / "till.csv")
        planner.sees("no column was recognised as the size")
        assert "--" not in planner.text
        planner.click("Maat").sees("3 units sold").sees("Which currency")
        planner.choose("Which currency", "SEK")
        rows = planner.page.get_by_test_id("stDataFrame").first.text_content()
        assert "Boot" in rows and "50.50 SEK" in rows and "Private" not in rows
        assert (tmp_path / "held.log").read_text()[-1] == "1"
        planner.click("Use these data").sees("Next: run the estimate")
        assert "Which currency" not in planner.text
        assert (tmp_path / "held.log").read_text()[-1] == "0"
        planner.context.close()
    assert "Traceback" not in server.log.read_text() and planner.outside_requests == []
