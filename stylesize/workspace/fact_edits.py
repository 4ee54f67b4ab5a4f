"""The planner's changes to the product facts, and her suppliers' minimums, as a workspace's run: format 1.

Only the cells that she changed are kept, so a later product table still speaks for the others.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from stylesize.arrays import content_digest
from stylesize.product_facts import NO_FACTS, Products, SupplierMinimum, products_to_dict
from stylesize.reading.values.buying_terms import facts_in
from stylesize.workspace.contents import Workspace, stock_run
from stylesize.workspace.records import read_record, record_bytes

FACT_EDITS = stock_run("product_facts")  # no scenario turns facts back
_FORMAT = 1


@dataclass(frozen=True)
class FactEdits:
    """By style and fact, what was typed, where an empty text clears the fact. `minimums` go by supplier."""

    styles: dict[str, dict[str, str]] = field(default_factory=dict)
    minimums: dict[str, SupplierMinimum] = field(default_factory=dict)


def fact_edits(workspace: Workspace) -> FactEdits:
    run = workspace.runs.get(FACT_EDITS)
    return _edits_from(run.content) if run else FactEdits()


def products_of(workspace: Workspace) -> Products:
    """The product table's facts, as edited. The edits of a style that is not in these data wait for it."""
    products, known = dict(workspace.history.products), set(workspace.history.styles)
    for style, typed in fact_edits(workspace).styles.items():
        if style in known:
            products[style] = products.get(style, NO_FACTS).updated(facts_in(typed))
    return {style: facts for style, facts in products.items() if facts != NO_FACTS}


def with_fact_edits(
    workspace: Workspace,
    styles: Mapping[str, Mapping[str, str]],
    minimums: Mapping[str, SupplierMinimum | None],
) -> Workspace:
    """On top of the earlier ones. None removes a supplier's minimum."""
    edits = fact_edits(workspace)
    typed = edits.styles | {style: {**edits.styles.get(style, {}), **own} for style, own in styles.items()}
    kept = {name: minimum for name, minimum in {**edits.minimums, **minimums}.items() if minimum}
    return _with(workspace, FactEdits(typed, kept))


def without_style_edits(workspace: Workspace) -> Workspace:
    return _with(workspace, replace(fact_edits(workspace), styles={}))


def fact_digests(workspace: Workspace) -> list[str]:
    """What a saved buy rests on. With no facts there is none, as in the buys that earlier releases saved."""
    products, minimums = products_of(workspace), fact_edits(workspace).minimums
    if not (products or minimums):
        return []
    return [content_digest(repr((products_to_dict(products), sorted(minimums.items()))))]


def _with(workspace: Workspace, edits: FactEdits) -> Workspace:
    return workspace.with_run(FACT_EDITS, None if edits == FactEdits() else record_bytes(edits, _FORMAT))


@lru_cache(maxsize=8)
def _edits_from(content: bytes) -> FactEdits:
    return read_record(content, FactEdits, "The saved product facts", _FORMAT)
