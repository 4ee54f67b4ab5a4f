"""The layout of docs/development.md."""

import ast
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import stylesize

PACKAGE = Path(stylesize.__file__).parent
ROOT = Path(__file__).parents[1]
# Each folder's parts, lowest first. A part imports only those before it; "a|b" are side by side.
ORDER = {
    "": "ordering parallel reading simulation estimation forecasting planning chain whatif workflows "
    "backtesting workspace reports api ui cli",
    "reading": "limits questions distinct text_table headers values files repairs options layouts columns "
    "ledger timeline ranges model_names cells inventory previews pipeline joining",
    "estimation": "priors options warm_start results evidence parameters em paper|sales_only",
    "planning": "rules problem breaches outcome formulas search expected_sales integer_program|recommended",
    "chain": "problem results store_tasks search scoring supply packs clusters notes tables allocation "
    "buying|replenishing",
    "reports": "words look finding likely groups csv_file workbook estimate forecast "
    "plan buy allocation|week|backtest|views",
    "ui": "shell estimate needs data plan orders buy|week backtest views|shared_terms|what_if exports",
}


@cache
def trees(folder):
    return {path: ast.parse(path.read_text("utf-8")) for path in sorted(folder.rglob("*.py"))}


def imports(folder):
    """(file, its path below the folder, the dotted name it imports)"""
    for path, tree in trees(folder).items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                parts = path.relative_to(folder).with_suffix("").parts
                yield from ((path, parts, f"{prefix}{alias.name}".split(".")) for alias in node.names)


@pytest.mark.parametrize("folder", ORDER)
def test_imports_point_one_way(folder):
    """A part that is not listed is vocabulary, below all, in the package; in a folder it is on top."""
    heights = {part: i for i, level in enumerate(ORDER[folder].split()) for part in level.split("|")}
    unlisted, prefix = (len(heights), ["stylesize", folder]) if folder else (-1, ["stylesize"])
    upward = []
    for path, (part, *_), name in imports(PACKAGE / folder):
        if name[: len(prefix)] == prefix and not part.startswith("__"):
            target = name[len(prefix)]
            mine, theirs = heights.get(part, unlisted), heights.get(target, unlisted)
            if theirs > mine or (theirs == mine != unlisted and target != part):
                upward.append((str(path), ".".join(name)))
    assert upward == []


def test_only_the_front_ends_know_streamlit():
    assert {parts[0] for _, parts, name in imports(PACKAGE) if name[0] == "streamlit"} == {"ui", "cli"}


@pytest.mark.parametrize(("folder", "other"), [("tests", "benchmarks"), ("benchmarks", "tests")])
def test_tests_and_benchmarks_share_only_the_testkit(folder, other):
    assert [path for path, _, name in imports(ROOT / folder) if name[0] == other] == []


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name for tree in trees(PACKAGE).values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
