import ast
from pathlib import Path

import stylesize

PACKAGE = Path(stylesize.__file__).parent
LAYERS = [
    "reading",
    "simulation",
    "estimation",
    "planning",
    "chain",
    "whatif",
    "workspace",
    "reports",
    "ui",
    "cli",
]


def imports():
    """(file, its part of the package, the dotted name it imports)"""
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom) and not part.startswith("__"):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((path.name, part, f"{prefix}{alias.name}".split(".")) for alias in node.names)


def height(part):
    return LAYERS.index(part) if part in LAYERS else -1


def test_imports_point_down_the_layers():
    upward = [
        each for each in imports() if each[2][0] == "stylesize" and height(each[2][1]) > height(each[1])
    ]
    assert upward == []


def test_only_the_front_ends_know_streamlit():
    assert {part for _, part, name in imports() if name[0] == "streamlit"} == {"ui", "cli"}
