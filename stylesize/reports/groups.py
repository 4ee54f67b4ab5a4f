"""The groups that planners total and filter styles by."""

from collections.abc import Mapping

import pandas as pd

from stylesize.product_facts import ProductFacts, Products

NOT_GIVEN = "Not given"
_FACTS = {"Class": "product_class", "Supplier": "supplier", "Colour": "colour"}


def style_groups(range_of_style: Mapping[str, str], products: Products) -> pd.DataFrame:
    """By style, with a column for each grouping that tells any of these styles apart."""
    facts = [products.get(style, ProductFacts()) for style in range_of_style]
    columns = {title: [getattr(each, name) or NOT_GIVEN for each in facts] for title, name in _FACTS.items()}
    groups = pd.DataFrame(
        columns | {"Size range": list(range_of_style.values())}, list(range_of_style), dtype="str"
    )
    return groups.loc[:, groups.nunique() > 1]
