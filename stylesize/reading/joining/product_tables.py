"""Product tables and price lists, where the latest word holds."""

from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import FACT_ROLES, LEAD_TIME_ROLES, MONEY_ROLES
from stylesize.reading.joining.stacking import MEASURES, Stack
from stylesize.reading.text_table import overwritten


def with_latest_products(stacks: list[Stack]) -> list[Stack]:
    """What a new product table or price list says of a SKU or a style replaces what an earlier one said."""
    lists = [each for each in stacks if not each.sheet.has(*MEASURES) and each.is_new.any()]
    latest = [each.sheet.take(each.is_new) for each in lists]
    for new in latest:
        stacks = [each if each.sheet.has(*MEASURES) else _yielding(each, new) for each in stacks]
    return [each for each in stacks if len(each.sheet)]


def _yielding(products: Stack, new: Sheet) -> Stack:
    sheet = products.sheet
    key = next((role for role in ("sku", "style") if sheet.has(role) and new.has(role)), None)
    if key is None:
        return products
    again = ~products.is_new & sheet.columns[key].each(set(new.columns[key].values).__contains__)
    if sheet.columns.keys() <= new.columns.keys():
        return Stack(sheet.take(~again), products.is_new[~again])
    said_anew = set(filter(new.has, (*MONEY_ROLES, *FACT_ROLES, "category", "gender")))
    if new.has(*LEAD_TIME_ROLES):
        said_anew.update(LEAD_TIME_ROLES)
    columns = {role: overwritten(sheet.columns[role], again, "") for role in said_anew if sheet.has(role)}
    return Stack(sheet.having(**columns), products.is_new)
