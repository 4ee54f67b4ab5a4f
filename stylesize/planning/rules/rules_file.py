"""Rules files: JSON, format 1. docs/formats.md lists the keys."""

import json
from typing import Any

from stylesize.documents import Document, parse_document
from stylesize.planning.rules.store_rules import TITLES, Capacity, Cell, Rules

FORMAT = 1


def rules_to_json(rules: Rules) -> bytes:
    """The content of a rules file."""
    return (
        json.dumps({"format": FORMAT, **rules_content(rules)}, indent=1, ensure_ascii=False) + "\n"
    ).encode()


def rules_from_json(content: bytes, file: str) -> Rules:
    """Read a rules file. `file` is its name, for messages."""
    return rules_from_document(parse_document(content, file, "rules file", FORMAT))


def rules_content(rules: Rules) -> dict[str, Any]:
    """The rules in force as plain JSON values, for embedding in another document."""
    content = {name: getattr(rules, name) for name in rules.in_force()}
    for name in content.keys() & {"on_hand", "locked"}:
        content[name] = [
            {"style": style, "size": size, "units": n} for (style, size), n in content[name].items()
        ]
    return content


def rules_from_document(document: Document) -> Rules:
    """Read rules from a file of their own or from part of another."""
    document.only(["format", *TITLES])
    values = {
        "budget": document.number("budget", None),
        "order_multiple": document.whole("order_multiple", 1),
        **{key: _cells(document, key) for key in ("on_hand", "locked")},
        **{key: document.whole(key, None) for key in ("capacity", "fixed_buy")},
        **{key: _capacity(document, key) for key in ("style_capacity", "size_capacity")},
        **{key: document.whole(key, 0) for key in ("size_minimum", "style_minimum")},
        **{key: document.texts(key, ()) for key in ("core_sizes", "forced_styles", "dropped_styles")},
    }
    with document.blamed():
        return Rules(**values)


def _cells(document: Document, key: str) -> dict[Cell, int]:
    cells: dict[Cell, int] = {}
    for entry in document.entries(key, []):
        entry.only(["style", "size", "units"])
        cell = entry.text("style"), entry.text("size")
        if cell in cells:
            raise entry.error("size", f"lists style '{cell[0]}' in size '{cell[1]}' a second time. Keep one")
        cells[cell] = entry.whole("units")
    return cells


def _capacity(document: Document, key: str) -> Capacity:
    if not isinstance(document.raw(key), dict):
        return document.whole(key, None)
    by_name = document.entry(key)
    return {name: by_name.whole(name) for name in by_name.content}
