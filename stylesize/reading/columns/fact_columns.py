"""The columns of a product table that hold a style's description, class, supplier and buying terms."""

import re

from stylesize.reading.columns.layout import COUNTING_ROLES, Layout
from stylesize.reading.headers import words

_LEAD_TIME = r"(\w+ )?(lead ?time|lead|lt|lieferzeit|delai( de livraison)?|plazo de entrega)( \w+)??"
_MINIMUM = r"(min|minimum)( order)?|moq|mindest(bestell)?menge|pedido minimo|minimum de commande"
_UNITS = r"( (qty|quantity|units|pcs|size))*"
# The first that fits a header gives its role.
_TERMS = {
    "lead_weeks": rf"{_LEAD_TIME} (w|wks?|weeks?|wochen|semaines|semanas)",
    "lead_days": rf"{_LEAD_TIME} (d|days?|tage|jours|dias)",
    "lead_time": r"(\w+ )?(lead ?time|lieferzeit|delai de livraison|plazo de entrega)",
    "minimum": rf"(supplier |style )?({_MINIMUM}){_UNITS}",
    "case_pack": rf"(case pack|casepack|case|carton|pack|vpe){_UNITS}|(units|pcs|qty) per (case|carton|pack)",
    "size_ratio": r"((fixed|size|pack|prepack|pre pack|supplier) )*ratio|prepack|pre pack",
    "supplier": r"(main |default |primary |preferred )?(supplier|vendor)( name)?|lieferant|fournisseur|"
    r"proveedor|fornitore|fornecedor",
}
_NAMES = {
    "description": r"((product|item|style|article) )?(description|desc|title)|"
    r"(product|item|style|article) name|bezeichnung|designation",
    "class": r"((product|item|merch|merchandise) )?class( name)?",
}
_LONGEST_DESCRIPTION = 200  # beyond it, a column is the web shop's copy


def find_terms(layout: Layout) -> None:
    """Before the guesses by content, which would take a column of minimums for one of units."""
    if not _may_be_products(layout):
        return
    for column in layout.unknown():
        header = words(column.header)
        role = next((role for role, pattern in _TERMS.items() if re.fullmatch(pattern, header)), None)
        if role and column.filled.any() and not layout.has(role):
            layout.roles[column.header] = role


def find_names(layout: Layout) -> None:
    """After them: such a column is the style or the category, unless another is."""
    if not _may_be_products(layout) or layout.measures:
        return
    spare = [c for c in layout.table.columns if c in layout.unknown() or c.header in layout.passed_over]
    for role, pattern in _NAMES.items():
        named = (c for c in spare if c.header not in layout.chosen and re.fullmatch(pattern, words(c.header)))
        column = next((c for c in named if 0 < max(map(len, c.values)) <= _LONGEST_DESCRIPTION), None)
        if column and not layout.has(role):
            layout.roles[column.header] = role
            layout.passed_over.pop(column.header, None)


def _may_be_products(layout: Layout) -> bool:
    return len(layout.table) > 0 and not layout.has(*COUNTING_ROLES)
