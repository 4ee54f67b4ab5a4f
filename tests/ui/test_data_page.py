"""Files on the dashboard's own computer, which only a private server reads, and the week that is added."""

import pytest

from stylesize import fit, history_table
from stylesize.messages import InputError
from stylesize.reading import ReadOptions
from stylesize.reading.joining import load_alone
from stylesize.ui.data import local_files
from stylesize.ui.estimate import running
from stylesize.ui.shell import launch
from stylesize.workspace import Workspace
from stylesize.workspace.serving import came_directly, is_private
from testkit.processes import until
from tests.shops import small_history, small_workspace

AS_SHIPPED = {"allowed": ["localhost", "127.0.0.1"], "bound_to": "localhost"}
OWN_BROWSER = {"Host": "localhost:8501", "Origin": "http://localhost:8501", "Cookie": "a=b"}
WEEK = "date,style,size,sold\n2025-03-{0:02},Boot,38,{0}\n2025-03-{0:02},Boot,39,1\n"


@pytest.mark.parametrize(
    "change",
    [
        {"bound_to": "0.0.0.0"},
        {"bound_to": ""},
        {"allowed": []},
        {"allowed": ["*"]},
        {"allowed": ["localhost", "sizes.example.com"]},
        {"name": "sizes.example.com"},
        {"path": "sizes"},
    ],
)
def test_any_setting_for_other_people_makes_a_server_shared(change):
    assert is_private(**AS_SHIPPED) and not is_private(**AS_SHIPPED | change)


@pytest.mark.parametrize(
    "change",
    [
        {"X-Forwarded-Proto": "https"},
        {"x-forwarded-for": "127.0.0.1"},
        {"Forwarded": "for=127.0.0.1"},
        {"Via": "1.1 gateway"},
        {"Authorization": "Basic"},
        {"Origin": "https://sizes.example.com"},
        {"Origin": "http://localhost:8080"},
        {"Origin": ""},
        {"Host": "sizes.example.com", "Origin": "http://sizes.example.com"},
        {"Host": "[", "Origin": "http://["},
    ],
)
def test_any_trace_of_a_proxy_makes_a_visit_shared(change):
    assert came_directly(OWN_BROWSER) and not came_directly(OWN_BROWSER | change)


def test_a_folder_gives_its_tables_and_names_what_it_leaves_out(tmp_path):
    for name in ("b.CSV", "a.xlsx", "~$a.xlsx", ".hidden.csv", "notes.docx"):
        (tmp_path / name).touch()
    (tmp_path / "old.csv").mkdir()
    found = local_files.files_at(f' "{tmp_path}" ')
    assert [file.name for file in found.files] == ["a.xlsx", "b.CSV"]
    assert found.left_out == ("notes.docx", "old.csv")
    assert local_files.files_at(str(tmp_path / "b.CSV")).files == (tmp_path / "b.CSV",)
    refused = {
        "exports": "whole path",
        str(tmp_path / "missing"): "no folder or file",
        str(tmp_path / "old.csv"): "no CSV",
        str(tmp_path / "notes.docx"): "no CSV",
        str(tmp_path / ("x" * 5000)): "cannot be opened|no folder or file",
    }
    for typed, cause in refused.items():
        with pytest.raises(InputError, match=cause):
            local_files.files_at(typed)


def click(app, label):
    (button,) = (each for each in app.button if each.label == label)
    assert not button.click().run().exception
    return " ".join(each.proto.body for each in app.get("html"))


def test_a_folder_is_loaded_and_then_its_new_week_but_never_on_a_shared_server(
    page_text, tmp_path, monkeypatch
):
    def look():
        (box,) = (each for each in app.text_input if "on this computer" in each.label)
        box.set_value(str(folder))
        return click(app, "Look there")

    (folder := tmp_path / "exports").mkdir()
    (folder / "week1.csv").write_text(WEEK.format(3))
    monkeypatch.setattr(launch, "is_private_visit", lambda: True)
    app, _ = page_text(small_workspace(), "data")
    assert "4 units sold" in look()
    click(app, "Replace: use these data alone")

    (folder / "week2.csv").write_text(WEEK.format(10))
    assert "week2.csv" in look()
    assert "15 units sold" in click(app, "Read the 1 new file")
    assert "15 units sold" in click(app, "Add to the history")

    monkeypatch.setattr(launch, "is_private_visit", lambda: False)  # while the box is still on the page
    monkeypatch.setattr(local_files, "files_at", pytest.fail)
    assert "is shared" in look()
    assert not [each for each in app.text_input if "on this computer" in each.label]


def test_the_estimate_after_an_added_week_goes_on_from_the_last(page_text, monkeypatch):
    def fit_and_note(history, options, *, start_from, progress):
        starts.append(start_from)
        return fit(history, options, start_from=start_from, progress=progress)

    starts, table = [], history_table(small_history())
    is_last_week = table["week"] == table["week"].max()
    load = load_alone([table[~is_last_week]], ReadOptions())
    earlier = Workspace(load.history, fit(load.history), rows=load.rows)
    monkeypatch.setattr(running, "fit", fit_and_note)
    app, _ = page_text(earlier, "data")
    app.file_uploader[0].upload("week.csv", table[is_last_week].to_csv(index=False).encode()).run()
    click(app, "Add to the history")
    assert until(lambda: starts)[0].history_digest == load.history.digest


def test_many_weekly_files_leave_one_table_of_each_layout_in_sight(page_text):
    app, _ = page_text(small_workspace(), "data")
    weeks = [(f"week{day}.csv", WEEK.format(day).encode(), "text/csv") for day in range(13, 25)]
    stock = ("stock.csv", b"date,style,size,on_hand\n2025-03-24,Boot,38,4\n", "text/csv")
    app.file_uploader[0].set_value([*weeks, stock]).run()
    shown = [box.value for box in app.selectbox if box.label == "This table holds"]
    assert len(shown) == 8 and len(set(shown)) == 2
