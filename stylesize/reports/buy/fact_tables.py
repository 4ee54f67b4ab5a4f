"""Product facts and suppliers' minimums as tables to type in, and what was typed in them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stylesize.history import History
from stylesize.messages import InputError, Note
from stylesize.product_facts import NO_FACTS, ProductFacts, Products, SupplierMinimum, ratio_text
from stylesize.reading.columns.spellings import loose_name, plain_name
from stylesize.reading.values.buying_terms import facts_in

_RECENT_PERIODS = 8
FACT_TITLES = {
    "supplier": "Supplier",
    "lead_weeks": "Lead time, weeks",
    "minimum": "Minimum order",
    "case_pack": "Case pack",
    "size_ratio": "Size ratio",
    "description": "Description",
    "colour": "Colour",
    "product_class": "Class",
}


def fact_table(history: History, products: Products, edits: Mapping[str, Mapping[str, str]]) -> pd.DataFrame:
    """By style, the recent best sellers first. Facts are text, so that a cell can take '45 days'."""
    rows, sold = {}, dict[str, float]()
    for each in history.ranges:
        is_recent = each.period >= len(each.periods) - _RECENT_PERIODS
        lately = np.where(is_recent, each.sold.sum(axis=1), 0)
        sold |= zip(each.styles, np.bincount(each.style, lately, len(each.styles)).tolist(), strict=True)
        for style, made in zip(each.styles, each.made, strict=True):
            facts = products.get(style, NO_FACTS)
            rows[style] = {name: _as_text(facts, name) for name in FACT_TITLES} | {
                "sizes": tuple(size for size, is_made in zip(each.sizes, made, strict=True) if is_made),
                "edited": ", ".join(FACT_TITLES[name].split(",")[0] for name in edits.get(style, ())),
            }
    return pd.DataFrame.from_dict(rows, orient="index").loc[sorted(rows, key=lambda style: -sold[style])]


def typed_facts(
    shown: pd.DataFrame, typed: pd.DataFrame, products: Products
) -> tuple[dict[str, dict[str, str]], list[Note]]:
    """The cells that changed, by style. A bad one is named, and the rest are kept."""
    names = list(FACT_TITLES)
    cells = typed[names].fillna("").astype(str)
    spelled = {loose_name(name): name for name in shown["supplier"].unique()}
    edits, notes = {}, []
    for style, differs in (cells != shown[names]).pipe(lambda table: table[table.any(axis=1)]).iterrows():
        texts = {name: plain_name(cells.at[style, name]) for name in names if differs[name]}
        if "supplier" in texts:
            texts["supplier"] = spelled.setdefault(loose_name(texts["supplier"]), texts["supplier"])
        problems = _problems(products.get(str(style), NO_FACTS), texts, len(shown.at[style, "sizes"]))
        notes += [
            Note("warning", f"'{style}', {FACT_TITLES[name]}: '{texts[name][:60]}' is left out. {problem}")
            for name, problem in problems.items()
        ]
        if good := {name: text for name, text in texts.items() if name not in problems}:
            edits[str(style)] = good
    return edits, notes


def minimum_table(suppliers: Iterable[str], minimums: Mapping[str, SupplierMinimum]) -> pd.DataFrame:
    """By supplier, from each style's. One that has a minimum is listed even with no styles."""
    spelled = {loose_name(name): name for name in minimums}
    styles = Counter(spelled.setdefault(loose_name(name), name) for name in suppliers if name)
    table = pd.DataFrame(
        index=pd.Index(sorted(spelled.values(), key=str.casefold), dtype="str", name="supplier")
    )
    return table.assign(
        styles=[styles[name] for name in table.index],
        units=pd.Series(
            {name: each.least for name, each in minimums.items() if not each.is_money}, dtype=float
        ),
        spend=pd.Series({name: each.least for name, each in minimums.items() if each.is_money}, dtype=float),
    )


def typed_minimums(
    shown: pd.DataFrame, typed: pd.DataFrame
) -> tuple[dict[str, SupplierMinimum | None], list[Note]]:
    """Those that changed, by supplier."""
    minimums: dict[str, SupplierMinimum | None] = {}
    before, after = (table[["units", "spend"]].astype(float).fillna(0) for table in (shown, typed))
    notes = []
    for supplier, units, spend in after[(before != after).any(axis=1)].itertuples():
        try:
            if units and spend:
                raise InputError("Give it in units or in money, and empty the other cell.")
            minimums[supplier] = SupplierMinimum(units or spend, bool(spend)) if units or spend else None
        except InputError as problem:
            notes.append(Note("warning", f"The minimum of '{supplier}' is left out. {problem}"))
    return minimums, notes


def _as_text(facts: ProductFacts, name: str) -> str:
    value: Any = getattr(facts, name)
    if name == "size_ratio":
        return ratio_text(value)
    if name == "lead_weeks" and value is not None:
        return f"{value:g}" if round(value, 2) == value else f"{7 * value:.0f} days"
    return "" if value is None else str(value)


def _problems(facts: ProductFacts, texts: dict[str, str], sizes: int) -> dict[str, str]:
    """By the name of each fact that cannot be used."""
    problems, read = {}, dict[str, Any]()
    for name, text in texts.items():
        try:
            value = facts_in({name: text})
            ProductFacts(**value)
            if len(value.get("size_ratio") or range(sizes)) != sizes:
                raise InputError(f"Give a number for each size: the style is made in {sizes}.")
            read |= value
        except InputError as problem:
            problems[name] = str(problem)
    try:
        ProductFacts(**vars(facts) | read)
    except InputError as problem:  # a ratio that does not fill the case
        problems |= dict.fromkeys(
            (name for name in read if name in ("size_ratio", "case_pack")), str(problem)
        )
    return problems
