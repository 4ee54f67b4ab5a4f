"""A real server and a real Chromium, for the browser tests and the browser benchmark."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path
from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect

from stylesize.ui.shell.page_list import SECTIONS, VIEWS

ROOT = Path(__file__).parents[1]
CHROMIUM = (
    os.environ.get("STYLESIZE_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
)
PATIENCE_MS = 120_000  # the first plan on a new install compiles the kernels
_LAPTOP = {"width": 1366, "height": 768}
_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    def __init__(self, home, command=(sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py"))):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.home, self.command, self.url = Path(home), command, f"http://localhost:{self.port}"
        self.log = self.home / "server.log"

    def __enter__(self):
        settings = {"STREAMLIT_SERVER_PORT": str(self.port), "STREAMLIT_SERVER_HEADLESS": "true"}
        environment = os.environ | settings | {"STYLESIZE_HOME": str(self.home)}
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self.command, env=environment, cwd=self.home, stdout=log, stderr=log
            )
        while self.process.poll() is None and not self._answers():
            time.sleep(0.2)
        assert self.process.poll() is None, self.log.read_text()
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def kill_and_restart(self):
        self.__exit__()
        self.__enter__()

    def _answers(self):
        try:
            return _NO_PROXY.open(f"{self.url}/_stcore/health", timeout=5).status == 200
        except OSError:
            return False


def titles(pages):
    return [page.title for page in pages]


def launch(playwright):
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-gpu",
    ]
    offline = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost"]
    return playwright.chromium.launch(executable_path=CHROMIUM, args=quiet + offline)


class Planner:
    """One person's browser. Requests to other hosts are recorded; the browser cannot resolve them."""

    def __init__(self, browser, server, **options):
        self.server, self.outside_requests = server, []
        self.context = browser.new_context(viewport=_LAPTOP, reduced_motion="reduce", **options)
        self.context.on("request", self._record)
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)

    def _record(self, request):
        if urlparse(request.url).hostname not in ("localhost", None):
            self.outside_requests.append(request.url)

    def as_newcomer(self):
        """A stranger to the server, in a tab that has compiled Streamlit's scripts already."""
        self.context.clear_cookies()
        self.page.set_viewport_size(_LAPTOP)
        return self

    def open(self, path=""):
        self.page.goto(path if path.startswith("http") else f"{self.server.url}/{path}")
        self.page.locator(".ss-headline, .ss-error").first.wait_for()
        return self.settle()

    def go(self, title):
        """To a page by its title, or by that of its entry along the top."""
        if title in titles(VIEWS):
            return self.open(f"{title.lower()}?w={parse_qs(urlparse(self.page.url).query)['w'][0]}")
        section = next(name for name, pages in SECTIONS.items() if title in (name, *titles(pages)))
        pages = titles(SECTIONS[section])
        if title in (section, pages[0]) or self.page.title().partition(" ·")[0] not in pages:
            self._follow("stTopNavLink", section, pages[0])
        if title not in (section, pages[0]):
            self._follow("stPageLink-NavLink", title, title)
        return self

    def _follow(self, kind, label, title):
        self.page.get_by_test_id(kind).filter(has_text=label, visible=True).first.click()
        self.page.wait_for_function("title => document.title.startsWith(title)", arg=title)
        self.settle()

    def settle(self):
        """Wait until the page has been at rest for longer than a widget's own delay."""
        self.page.evaluate(
            """() => new Promise(done => {
                let busy = performance.now();
                const timer = setInterval(() => {
                    const state = document.querySelector('[data-testid=stApp]').dataset.testScriptState;
                    const drawing = document.querySelector('[data-testid=stSkeleton], .stProgress');
                    if (state !== 'notRunning' || drawing) busy = performance.now();
                    if (performance.now() - busy > 500) done(clearInterval(timer));
                }, 20);
            })"""
        )
        expect(self.page.get_by_test_id("stException")).to_have_count(0)
        return self

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).filter(visible=True).first.click()
        return self.settle()

    def every_tab(self):
        """Stops on the page as it is, and then on each other tab: inner ones first, while they still show."""
        yield self
        for name in reversed(self.page.get_by_role("tab", selected=False).all_inner_texts()):
            yield self.click(re.compile(f"^{re.escape(name)}$"), "tab")
        for name in self.page.get_by_role("radiogroup", name="More").get_by_role("radio").all_inner_texts():
            yield self.unfold(name)

    def other_parts(self):
        """Stops on each part of the page but the open one."""
        parts = self.page.get_by_role("radiogroup", name="Part").get_by_role("radio", checked=False)
        for name in parts.all_inner_texts():
            yield self.click(name, "radio")

    def unfold(self, name):
        """One of the parts at the foot of a page."""
        return self.click(name, "radio")

    def store_what_if(self):
        return self.go("What if").click("One store's plan", "radio")

    def toggle(self, label):
        self.page.get_by_text(label, exact=True).click()
        return self.settle()

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True).first
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(option)
        self.page.get_by_role("option", name=option).first.click()
        self.page.evaluate("document.activeElement.blur()")  # closes a list of many; Escape would empty a box
        return self.settle()

    def open_row(self, row=0, column=0, table=0):
        """Clicks a name in a table, whose cells are drawn on a canvas. `column` is in pixels."""
        canvas = self.page.get_by_test_id("stDataFrame").filter(visible=True).nth(table)
        canvas.scroll_into_view_if_needed()
        box = canvas.bounding_box()
        self.page.mouse.click(box["x"] + column + 24, box["y"] + 49 + 28 * row, delay=50)
        return self.settle()

    def slider(self, label):
        return self.page.get_by_role("slider", name=label)

    def slide(self, label, steps):
        for _ in range(abs(steps)):
            self.slider(label).press("ArrowRight" if steps > 0 else "ArrowLeft")
        return self.settle()

    def upload(self, *files):
        self.page.locator("input[type=file]").last.set_input_files(files)
        self.page.wait_for_timeout(500)
        return self.settle()

    def load(self, *files):
        if not self.page.title().startswith("Data"):
            self.go("Data")
        self.upload(*files).click("Use these data")
        return self.go("Estimate").click("Run the estimate").sees("Size fussiness")

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        path = self.server.home / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def export(self, name):
        """One of the files under the page's Download button."""
        self.page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
        path = self.download(name)
        self.page.locator(".ss-headline").first.click()
        expect(self.page.get_by_test_id("stPopoverBody")).to_have_count(0)
        return path

    def type_over(self, row, column, units, grid=0):
        """The grid is a canvas, so a cell is reached with the keyboard, from the end of its row."""
        table = self.page.get_by_test_id("stDataFrame").filter(visible=True).nth(grid)
        for _ in range(3):  # the first click may only give the grid the focus
            table.click(position={"x": table.bounding_box()["width"] - 40, "y": 52 + 32 * row})
            self.page.wait_for_timeout(600)
            if table.locator("td[aria-selected=true]").count():
                break
        for at in range(column + 1):
            self.page.keyboard.press("ArrowRight" if at else "Home")
            expect(table.locator(f"#glide-cell-{at}-{row}")).to_be_focused()
        self.page.keyboard.press("Enter")
        cell = self.page.locator(".gdg-input")
        cell.fill(str(units), timeout=20_000)
        self.page.wait_for_timeout(200)
        cell.press("Enter")
        return self.settle()

    def sees(self, text):
        if text in self.text:  # every action has settled
            return self
        expect(self.page.locator("body")).to_contain_text(text, timeout=PATIENCE_MS)
        return self.settle()

    @property
    def headline(self):
        return self.page.locator(".ss-headline").first.inner_text()

    @property
    def text(self):
        return self.page.locator("body").inner_text()
