"""The words that the source can show to a user."""

import ast
from collections.abc import Iterable
from pathlib import Path


def texts_in(files: Iterable[Path]) -> set[str]:
    """Their string literals, and the fixed parts of their f-strings. Docstrings are never shown."""
    texts = set()
    for file in files:
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts |= {
            node.value
            for node in nodes
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings
        }
    return texts
