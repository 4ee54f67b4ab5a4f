"""Real servers, in which the opening of a browser and both of Streamlit's address look-ups are mocks."""

import os
import socket
import subprocess
import sys

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from stylesize.cli import main
from stylesize.workspace import Workspace, WorkspaceStore, new_token
from stylesize.workspace.serving import public_address, sole_server
from testkit.browser import ROOT, Server
from tests.shops import small_history

MOCKED = """
import os, runpy, sys
from streamlit import cli_util, net_util
from stylesize.ui.shell import demo

cli_util.open_browser = lambda url: print("MOCK browser", url, flush=True)
net_util.get_external_ip = net_util.get_internal_ip = lambda: print("MOCK look-up", flush=True)
demo.demo_workspace = lambda: None
os.environ["STREAMLIT_SERVER_HEADLESS"] = sys.argv.pop(1)
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""
STREAMLIT_RUN = "streamlit", "run", str(ROOT / "app.py")


def command(*words, headless):
    return sys.executable, "-c", MOCKED, str(headless).lower(), *words


def mocks_called(log):
    return [line for line in log.splitlines() if line.startswith("MOCK")]


def handshake(server, host, origin):
    """Always to this server's own port, whatever the headers say."""
    with socket.create_connection(("localhost", server.port)) as line:
        try:
            with connect(f"ws://{host}/_stcore/stream", sock=line, origin=origin, proxy=None):
                return "accepted"
        except InvalidStatus:
            return "refused"


def listed_link(home, capsys, monkeypatch):
    WorkspaceStore(home).update(new_token(), lambda _: Workspace(small_history()))
    monkeypatch.setenv("STYLESIZE_HOME", str(home))
    assert main(["workspaces"]) == 0
    return capsys.readouterr().out.split("?w=")[0]


def test_a_start_opens_one_browser_and_a_second_start_opens_the_first(tmp_path, capsys, monkeypatch):
    with Server(tmp_path, command("stylesize", headless=False)) as first:
        assert listed_link(tmp_path, capsys, monkeypatch) == f"{first.url}/"
        any_port = os.environ | {"STREAMLIT_SERVER_PORT": "0"}
        second = subprocess.run(
            command(*STREAMLIT_RUN, headless=False), env=any_port, capture_output=True, text=True, timeout=120
        )
    assert mocks_called(first.log.read_text()) == mocks_called(second.stdout) == [f"MOCK browser {first.url}"]
    assert second.returncode == 0 and "already running" in second.stderr and "Traceback" not in second.stderr


def test_a_hosted_server_looks_nothing_up_and_takes_the_links_that_are_listed(tmp_path, capsys, monkeypatch):
    name = "sizes.example.invalid"
    with monkeypatch.context() as recipe:  # that of docs/guide/hosting.md
        recipe.setenv("STREAMLIT_SERVER_ALLOWED_HOSTS", name)
        recipe.setenv("STREAMLIT_BROWSER_SERVER_ADDRESS", name)
        server = Server(tmp_path, command(*STREAMLIT_RUN, headless=True))
        server._answers = lambda: (tmp_path / "server-address.txt").exists()  # it refuses the name localhost
        with server:
            assert handshake(server, name, f"https://{name}") == "accepted"
            assert handshake(server, name, "https://other.example.invalid") == "refused"
    assert mocks_called(server.log.read_text()) == []
    assert listed_link(tmp_path, capsys, monkeypatch) == f"https://{name}/"


def test_a_second_server_with_no_browser_to_open_is_refused(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("STYLESIZE_HOME", str(tmp_path))
    monkeypatch.setattr("stylesize.ui.shell.launch.open_browser", lambda _: False)
    monkeypatch.setattr("streamlit.web.cli.main", lambda *_, **__: pytest.fail("A second server started."))
    with sole_server(tmp_path, "http://localhost:8600"), pytest.raises(SystemExit, match="2"):
        main([])
    assert "at http://localhost:8600" in capsys.readouterr().err


def test_a_data_folder_that_cannot_be_made_does_not_stop_the_server(tmp_path):
    (tmp_path / "file").touch()
    with sole_server(tmp_path / "file" / "data", "http://localhost:8501"):
        assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize(
    ("settings", "address"),
    [
        ({"allowed": ["localhost", "127.0.0.1"]}, "http://localhost:8600"),
        ({"allowed": ["sizes.example.invalid"], "path": "/plan/"}, "https://sizes.example.invalid/plan"),
        ({"name": "http://sizes.example.invalid:81/"}, "http://sizes.example.invalid:81"),
        ({"name": "planning-pc", "bound_to": "0.0.0.0"}, "http://planning-pc:8600"),
    ],
)
def test_the_address_that_browsers_use(settings, address):
    assert public_address(8600, **settings) == address
