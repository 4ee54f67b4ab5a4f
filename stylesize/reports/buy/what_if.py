"""A what-if on the chain's order, and orders side by side."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import pandas as pd

from stylesize.arrays import content_digest
from stylesize.chain.buying import BuyTerms
from stylesize.reports.buy.findings import STOCKING_NAMES
from stylesize.reports.finding import Finding
from stylesize.reports.words import count, counted, joined, money, percent
from stylesize.whatif import OrderWhatIf
from stylesize.workflows.order_what_if import OrderFigures, TriedWhatIf
from stylesize.workspace.kept_orders import Setting

_TERM_TITLES = {
    "weeks": "Weeks to sell",
    "lead_weeks": "Lead time, weeks",
    "stocking": "Stores are",
    "refill_weeks": "First shipment, weeks",
    "least_sell_through": "Target sell-through",
    "style_minimum": "Minimum order",
    "carton_size": "Case pack",
    "listed": "Buy list",
    "and_reorders": "Reorders beside the list",
    "overrides": "Units set by you",
    "overridden_facts": "Product facts set aside",
    "sku_pattern": "SKU pattern",
}
_SHARES = ("leftover_value", "least_sell_through")


def what_if_finding(tried: TriedWhatIf) -> Finding:
    """What it does to this order, and then what to order instead."""
    before, same, instead = OrderFigures.of(tried.before), tried.same_order, tried.instead.figures
    currency, asked = tried.before.currency, joined(list(tried.what_if.describe().values()))
    other = f"{counted(instead.units, 'unit')} costing {money(instead.cost, currency)}"
    if tried.what_if == OrderWhatIf(budget=tried.what_if.budget):
        earns = _more_or_less(instead.added_profit.mean, before.added_profit.mean, currency)
        return Finding("", f"With {asked}, we would order {other}, and earn {earns}.", _over_budget(tried))
    effect = _more_or_less(same.added_profit.mean, before.added_profit.mean, currency)
    answer = f"With {asked}, this order earns {effect}."
    gain = instead.added_profit.mean - same.added_profit.mean
    earns = f"{money(abs(gain), currency)} {'more' if gain >= 0 else 'less'}"
    better = f"Knowing that, we would order {other}, and earn {earns} than with the same order."
    if gain < 0 and money(gain) != "0":
        kept = _binding_term(tried)
        better = f"To keep to {kept} we would order {other}, which earns {earns} than the same order."
    if (instead.units, money(gain)) == (same.units, "0"):
        better = "We would order no differently."
    return Finding("", answer, f"{better} {_over_budget(tried)}".strip())


def changed_units(tried: TriedWhatIf, groups: pd.Series | None = None) -> pd.DataFrame:
    """By style, or by its group: the units as planned and instead, where they differ, the most first."""
    orders = {"As planned": tried.before.styles, "Instead": tried.instead.purchase_order}
    table = pd.DataFrame({name: rows.groupby("style")["units"].sum() for name, rows in orders.items()})
    table = table.fillna(0).astype(int).rename_axis("Style")
    if groups is not None:
        table = table.groupby(table.index.map(groups).fillna("New styles").rename(groups.name)).sum()
    table["Change"] = table["Instead"] - table["As planned"]
    changed = table[table["Change"] != 0]
    return changed.sort_values("Change", key=abs, ascending=False, kind="stable").reset_index()


def term_settings(terms: BuyTerms, currency: str | None) -> dict[str, Setting]:
    """Every term, so that one which is added later is compared too."""

    def worded(name: str, value: Any) -> str:
        if isinstance(value, tuple):
            return ", ".join(value) if value and isinstance(value[0], str) else counted(len(value), "line")
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value in (None, ""):
            return "none"
        if name == "budget":
            return money(value, currency)
        if name in _SHARES:
            return percent(value)
        return (
            STOCKING_NAMES[value] if name == "stocking" else value if isinstance(value, str) else count(value)
        )

    values = {field.name: getattr(terms, field.name) for field in fields(terms)}
    return {
        _TERM_TITLES.get(name, name.replace("_", " ").capitalize()): Setting(
            worded(name, value), content_digest(float(value) if isinstance(value, int) else value)
        )
        for name, value in values.items()
    }


def what_differs(settings: Mapping[str, Mapping[str, Setting]]) -> pd.DataFrame:
    """A column for each order. Settings that differ but read alike are lettered."""
    rows = {}
    for title in dict.fromkeys(title for each in settings.values() for title in each):
        row = [each.get(title, Setting("–")) for each in settings.values()]
        if len(distinct := list(dict.fromkeys(row))) > 1:
            read_alike = len({each.text for each in distinct}) < len(distinct)
            letters = {
                each: f" ({chr(ord('A') + i)})" if read_alike else "" for i, each in enumerate(distinct)
            }
            rows[title] = [each.text + letters[each] for each in row]
    return pd.DataFrame.from_dict(rows, orient="index", columns=list(settings))


def _more_or_less(now: float, then: float, currency: str | None) -> str:
    if money(now - then) == "0":
        return "the same"
    share = f" ({percent(abs(now - then) / then, 1)})" if then > 0 else ""
    return f"{money(abs(now - then), currency)}{share} {'more' if now > then else 'less'}"


def _binding_term(tried: TriedWhatIf) -> str:
    """What the same order breaks, where it earns more than the one that we would place."""
    if _over_budget(tried):
        return "the budget"
    target = tried.before.terms.least_sell_through
    return f"the target sell-through of {percent(target)}" if target else "the buy's terms"


def _over_budget(tried: TriedWhatIf) -> str:
    budget, cost = tried.instead.terms.budget, tried.same_order.cost
    if budget is None or money(max(cost - budget, 0)) == "0":
        return ""
    return f"The same order would be {money(cost - budget, tried.before.currency)} over the budget."
