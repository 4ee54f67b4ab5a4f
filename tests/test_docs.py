"""The docs against the code: their examples, links, flags, columns, keys and labels.

A fenced block whose opening line has a file's name, as in "csv list.csv", is that file for the examples.
"""

import argparse
import doctest
import inspect
import io
import json
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest

import stylesize
from stylesize.cli import main
from stylesize.cli.parser import build_parser
from stylesize.reading.headers import ROLES
from stylesize.ui.shell.page_list import MOVED, PAGES, SECTIONS
from testkit.wording import texts_in
from tests.shops import small_history

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
README, COMMANDS, GLOSSARY = ROOT / "README.md", DOCS / "commands.md", DOCS / "guide" / "glossary.md"
TEXTS = {page: page.read_text("utf-8") for page in (README, *sorted(DOCS.rglob("*.md")))}
SOURCES = [
    path
    for folder in ("stylesize", "pages", "benchmarks", "testkit", "tests")
    for path in sorted((ROOT / folder).rglob("*.py"))
]
FENCED = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
FLAG = re.compile(r"--[a-z][a-z-]*")
INSTALLING_AND_SERVING = ("python start.py", "pip install", "dask ", "export ")


class Block(NamedTuple):
    language: str
    file_name: str
    text: str


class Run(NamedTuple):
    words: list[str]
    status: int
    printed: str
    said: str


def blocks(*pages):
    return [Block(*found) for page in pages for found in FENCED.findall(TEXTS[page])]


def shell_lines():
    """Those of the commands page first, since they make the model file that the others use."""
    pages = dict.fromkeys([COMMANDS, *TEXTS])
    scripts = [block.text.replace("\\\n", "") for block in blocks(*pages) if block.language == "sh"]
    return [
        line
        for script in scripts
        for line in script.splitlines()
        if not line.startswith(INSTALLING_AND_SERVING)
    ]


def anchor(heading):
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def sections(page):
    """The text under each heading, by its anchor."""
    _, *parts = re.split(r"^#+ (.*)$", FENCED.sub("", TEXTS[page]), flags=re.MULTILINE)
    return {anchor(heading): text for heading, text in zip(parts[::2], parts[1::2], strict=True)}


def table_rows(text):
    return [line.strip("|").split("|") for line in text.splitlines() if line.startswith("|")]


def in_bold(text):
    return {" ".join(label.split()) for label in re.findall(r"\*\*(.+?)\*\*", text, re.DOTALL)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A small synthetic chain's files, and those that the docs show."""
    folder, sales = tmp_path_factory.mktemp("examples"), stylesize.history_table(small_history())
    sales.to_csv(folder / "sales.csv", index=False)
    sales[["style", "size"]].drop_duplicates().assign(units=4).to_csv(folder / "warehouse.csv", index=False)
    for block in blocks(*TEXTS):
        if block.file_name:
            (folder / block.file_name).write_text(block.text, "utf-8")
    return folder


@pytest.fixture(scope="module")
def runs(folder):
    """Every command line. No dashboard is served, and the cluster is one in this process."""
    distributed = pytest.importorskip("distributed", reason="needs the 'cluster' extra")

    def run(line):
        program, *words = shlex.split(re.sub(r"tcp://\S+", cluster.scheduler_address, line))
        assert program == "stylesize"
        with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as said:
            status = main(words)
        return Run(words, status, printed.getvalue(), said.getvalue())

    in_process = {"processes": False, "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with (
        pytest.MonkeyPatch.context() as patch,
        distributed.LocalCluster(n_workers=1, **in_process) as cluster,
    ):
        patch.chdir(folder)
        patch.setenv("STYLESIZE_HOME", str(folder / "home"))
        patch.setattr("streamlit.web.cli.main", lambda *_, **__: None)
        patch.setattr("stylesize.ui.shell.launch.keep_offline", lambda: None)
        return [run(line) for line in shell_lines()]


def test_every_command_line_runs_and_every_file_that_is_shown_is_read(runs):
    assert [(run.words, run.said) for run in runs if run.status] == []
    assert {block.language for block in blocks(*TEXTS) if not block.file_name} == {"sh", "python", "nginx"}
    shown = {block.file_name for block in blocks(*TEXTS) if block.file_name}
    assert shown <= {word for run in runs for word in run.words}


def test_the_python_examples_run(runs, folder, monkeypatch):
    monkeypatch.chdir(folder)
    names = {page: {} for page in TEXTS}
    for page in TEXTS:
        for block in blocks(page):
            if block.language == "python":
                exec(block.text, names[page])
    reference = names[DOCS / "python.md"]
    assert 19_000 < names[README]["order"].cost <= 20_000
    assert reference["order"].units > 0 and len(reference["week"].shipments) > 0
    assert reference["advantage"].is_clear and reference["advantage"].amount > 0


@pytest.mark.parametrize(
    "source",
    [path for path in SOURCES if re.search(r"^ *>>> ", path.read_text("utf-8"), re.MULTILINE)],
    ids=lambda path: path.stem,
)
def test_the_examples_in_docstrings_run(source):
    module = ".".join(source.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    outcome = doctest.testmod(import_module(module), verbose=False)
    assert outcome.attempted and not outcome.failed


def test_every_table_that_the_examples_write_has_its_columns_listed(runs, folder):
    written = [
        name
        for run in runs
        for flag, name in zip(run.words, run.words[1:], strict=False)
        if flag.endswith("-out") and name.endswith(".csv")
    ]
    headers = {(folder / name).read_text("utf-8-sig").splitlines()[0] for name in written}
    assert (
        headers
        and [each for each in headers if f"`{each}`" not in TEXTS[DOCS / "guide" / "exports.md"]] == []
    )


def keys_of(content):
    """Its own keys, and those of the records in its lists. Other dictionaries go by the data's names."""
    records = [each for value in content.values() if isinstance(value, list) for each in value]
    return set(content).union(*(keys_of(each) for each in records if isinstance(each, dict)))


def test_every_key_of_the_json_is_listed_under_its_command(runs):
    for run in (run for run in runs if "--json" in run.words):
        content = json.loads(run.printed)
        if run.words[0] != "check":  # where the inventory's keys are listed for all
            content.pop("inventory", None)
        listed = set(re.findall(r"`(\w+)`", sections(COMMANDS)[run.words[0]]))
        intervals = {f"{key}_{end}" for key in listed for end in ("low", "high")}
        assert keys_of(content) <= listed | intervals, run.words


def commands():
    """Each command's flags, by its documented name."""
    (choice,) = (each for each in build_parser()._actions if isinstance(each, argparse._SubParsersAction))
    return {
        name: [flag for flag in parser._actions if flag.option_strings and flag.dest != "help"]
        for name, parser in choice.choices.items()
        if parser.prog.endswith(name)
    }


@pytest.mark.parametrize("command", commands())
def test_a_commands_tables_list_just_its_flags_and_their_choices(command):
    """Its own table, and the shared ones that its section links to."""
    page, flags = sections(COMMANDS), commands()[command]
    tables = [command, *re.findall(r"\(#([a-z]+-flags)\)", page[command])]
    rows = [row for table in tables for row in table_rows(page[table])]
    assert {name for row in rows for name in FLAG.findall(row[0])} == {
        each.option_strings[0] for each in flags
    }
    for flag in (each for each in flags if each.choices and each.dest != "currency"):
        name = flag.option_strings[0]
        about = [
            " ".join(row) for row in rows + table_rows(page["reading-flags"]) if name in FLAG.findall(row[0])
        ]
        assert [choice for choice in flag.choices if f"`{choice}`" not in " ".join(about)] == [], name
    assert any(line.startswith(f"stylesize {command}") for line in shell_lines())


def test_a_flag_has_the_listed_spellings_in_every_command_and_the_docs_use_the_first():
    rows = [FLAG.findall(" ".join(row)) for row in table_rows(sections(COMMANDS)["other-spellings"])]
    listed = {spellings[0]: spellings for spellings in rows if spellings}
    flags = [flag.option_strings for each in commands().values() for flag in each]
    assert [flag for flag in flags if flag != listed.get(flag[0], flag[:1])] == []
    used = {
        name
        for page in TEXTS
        for heading, text in sections(page).items()
        if heading != "other-spellings"
        for name in re.findall(rf"`[^`]*?({FLAG.pattern})", text)
    }
    assert used - {"--help", "--port", "--version"} <= {flag[0] for flag in flags}


def test_the_reference_names_every_call_role_and_address():
    assert [name for name in stylesize.__all__ if f"`{name}" not in TEXTS[DOCS / "python.md"]] == []
    assert [role for role in ROLES if f"`{role}`" not in TEXTS[DOCS / "reading.md"]] == []
    assert {name for name in (*PAGES, *MOVED) if f"`/{name}`" not in TEXTS[DOCS / "formats.md"]} == {
        "summary"
    }


def test_the_calls_take_the_arguments_that_are_shown():
    for row in table_rows(TEXTS[DOCS / "python.md"]):
        for name, shown in re.findall(r"`(\w+)\((.*?)\)`", row[0]):
            arguments = re.findall(r"(?:^|, )(\w+)", shown)
            taken = inspect.signature(getattr(stylesize, name)).parameters
            assert [each for each in taken if each in arguments] == arguments, name


def test_every_bold_word_of_the_guide_and_its_glossary_is_a_label_on_screen():
    """A label may go on after a comma or a colon, as in "Horizon, weeks"."""
    screens = (ROOT / "pages", ROOT / "stylesize" / "ui", ROOT / "stylesize" / "reports")
    texts = texts_in(path for folder in screens for path in folder.rglob("*.py"))
    labels = texts | {re.split("[,:]", text)[0] for text in texts}
    bold = {(page.name, label) for page in (DOCS / "guide").glob("*.md") for label in in_bold(TEXTS[page])}
    assert sorted(each for each in bold if each[1] not in labels) == []
    pages = {page.title for section in SECTIONS.values() for page in section}
    assert pages <= in_bold(TEXTS[DOCS / "guide" / "tour.md"])


@pytest.mark.parametrize(
    ("term", "label"),
    [
        ("Backtest", "Backtest: one order"),
        ("Salvage value", "Leftover value"),
        ("Prediction interval", "Likely range"),
        ("MOQ", "Minimum order (MOQ)"),
        ("WSSI", "Week by week (WSSI)"),
    ],
)
def test_the_glossary_leads_from_the_fields_term_to_the_screens(term, label):
    (row,) = (row for row in table_rows(TEXTS[GLOSSARY]) if term in row[0])
    assert label in in_bold(row[1])


def test_every_link_leads_somewhere_and_the_readme_leads_to_every_page():
    broken, linked = [], {page: set() for page in TEXTS}
    for page, text in TEXTS.items():
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text):
            file, _, heading = link.partition("#")
            target = (page.parent / file).resolve() if file else page
            linked[page].add(target)
            if not target.exists() or (heading and heading not in sections(target)):
                broken.append((page.name, link))
    assert broken == []
    assert set(TEXTS) - {README} <= linked[README]
    assert set((DOCS / "pictures").iterdir()) <= set().union(*linked.values())


def test_every_file_that_the_docs_or_the_source_name_exists():
    everything = {path: path.read_text("utf-8") for path in (*SOURCES, ROOT / "pyproject.toml")} | TEXTS
    pages = {
        (path.name, name)
        for path, text in everything.items()
        for name in re.findall(r"docs/[\w/-]+\.md", text)
    }
    assert sorted(each for each in pages if not (ROOT / each[1]).exists()) == []
    docs = "\n".join(TEXTS.values())
    named = set(re.findall(r"`([a-z_/]+\.py)`", docs))
    named |= {
        f"{folder}/{name}.py" for folder, name in re.findall(r"-m (benchmarks|testkit)\.([a-z_]+)", docs)
    }
    files = [path.as_posix() for path in (*SOURCES, *ROOT.glob("*.py"))]
    assert sorted(name for name in named if not any(file.endswith(f"/{name}") for file in files)) == []
