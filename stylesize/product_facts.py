"""What a planner knows of a style and its sales do not say, and how that is stored: format 1."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from stylesize.documents import Document
from stylesize.limits import MOST_LEAD_WEEKS
from stylesize.messages import InputError

FORMAT = 1
MOST_UNITS = 1_000_000  # of one style: a larger number is a code in the wrong column
LARGEST_CARTON = 1_000


@dataclass(frozen=True)
class ProductFacts:
    """Each is empty or None where it is not known.

    `minimum` is the style's minimum order (MOQ), and `case_pack` the units in a case. A supplier's fixed
    `size_ratio` has the units in one pack for each size that the style is made in, in the range's order.
    """

    description: str = ""
    colour: str = ""
    product_class: str = ""
    supplier: str = ""
    lead_weeks: float | None = None
    minimum: int | None = None
    case_pack: int | None = None
    size_ratio: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        if self.lead_weeks is not None and not 0 <= self.lead_weeks <= MOST_LEAD_WEEKS:
            raise InputError(f"The lead time is {self.lead_weeks:g} weeks. Give 0 to {MOST_LEAD_WEEKS}.")
        if self.minimum is not None and not 0 <= self.minimum <= MOST_UNITS:
            raise InputError(f"The minimum is {self.minimum:,} units. Give 0 to {MOST_UNITS:,}.")
        if self.case_pack is not None and not 1 <= self.case_pack <= LARGEST_CARTON:
            raise InputError(f"The case pack is {self.case_pack:,} units. Give 1 to {LARGEST_CARTON:,}.")
        ratio = self.size_ratio
        if ratio is not None and not (sum(ratio) > 0 and min(ratio) >= 0):
            raise InputError("The size ratio holds no units, or fewer than none. Give one such as 1-2-2-1.")
        if ratio is not None and sum(ratio) > LARGEST_CARTON:
            raise InputError(f"The size ratio has {sum(ratio):,} units. Give at most {LARGEST_CARTON:,}.")
        if ratio is not None and self.case_pack and self.case_pack % sum(ratio):
            raise InputError(
                f"The size ratio has {sum(ratio):,} units, which do not fill a case of {self.case_pack:,}. "
                "Correct one of them."
            )

    def updated(self, given: Mapping[str, Any]) -> "ProductFacts":
        """A ratio or a case pack that does not go with the given one is dropped."""
        ratio, case_pack = (given.get(name, getattr(self, name)) for name in ("size_ratio", "case_pack"))
        if ratio and case_pack and case_pack % sum(ratio):
            given = {"size_ratio": None, "case_pack": None, **given}
        return replace(self, **given)


Products = Mapping[str, ProductFacts]
"""By style. One of which nothing is known has no entry."""
NO_FACTS = ProductFacts()


@dataclass(frozen=True)
class SupplierMinimum:
    """The least that a supplier takes as one order, over all its styles: units, or money at cost."""

    least: float
    is_money: bool = False

    def __post_init__(self) -> None:
        most = math.inf if self.is_money else MOST_UNITS
        if not (0 <= self.least < math.inf and self.least <= most and (self.is_money or self.least % 1 == 0)):
            wanted = "an amount of 0 or more" if self.is_money else f"whole units from 0 to {MOST_UNITS:,}"
            raise InputError(f"The supplier's minimum is {self.least:g}. Give {wanted}.")


def ratio_text(ratio: tuple[int, ...] | None) -> str:
    return "-".join(map(str, ratio or ()))


def products_to_dict(products: Products) -> dict[str, Any]:
    def known(facts: ProductFacts) -> dict[str, Any]:
        return {key: value for key, value in vars(facts).items() if value not in (None, "")}

    return {"format": FORMAT, "styles": {style: known(facts) for style, facts in products.items()}}


def products_in(document: Document) -> Products:
    """Those under the key `products`. A file from before that key has none."""
    if document.raw("products") is None:
        return {}
    entry = document.entry("products")
    if (version := entry.whole("format")) > FORMAT:
        raise entry.error("format", f"is {version}, newer than this StyleSize reads. Upgrade StyleSize")
    styles = entry.entry("styles")
    return {style: _facts(styles, style) for style in styles.content}


def _facts(styles: Document, style: str) -> ProductFacts:
    entry = styles.entry(style)
    entry.only(list(ProductFacts.__dataclass_fields__))
    ratio = entry.numbers("size_ratio", None)
    if ratio is not None and any(units % 1 for units in ratio):
        raise entry.error("size_ratio", "has a fraction. Give whole units")
    facts = {
        **{key: entry.text(key, "") for key in ("description", "colour", "product_class", "supplier")},
        **{key: entry.whole(key, None) for key in ("minimum", "case_pack")},
        "lead_weeks": entry.number("lead_weeks", None),
        "size_ratio": None if ratio is None else tuple(map(int, ratio)),
    }
    try:
        return ProductFacts(**facts)
    except InputError as problem:
        raise styles.error(style, f"cannot be used. {str(problem).rstrip('.')}") from problem


def due_date(first_day: str | None, lead_weeks: float) -> str:
    """So many weeks on, to the nearest day, in ISO form. Empty for a history with no dates."""
    if not first_day:
        return ""
    return (date.fromisoformat(first_day) + timedelta(days=round(7 * lead_weeks))).isoformat()
