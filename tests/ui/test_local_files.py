"""Files on the dashboard's own computer, which only a private server reads."""

import pytest

from stylesize.messages import InputError
from stylesize.ui.data import local_files
from stylesize.ui.shell import launch
from stylesize.workspace.serving import came_directly, is_private
from tests.shops import small_workspace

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
