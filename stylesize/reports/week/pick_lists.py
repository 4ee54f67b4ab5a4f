"""The week's plan as one pick list for each store, in a zip archive."""

import io
import re
import zipfile

from stylesize.chain.replenishing import WeekPlan
from stylesize.reports.csv_file import csv_bytes

_TO_PICK = ("store", "from_store", "to_store", "style", "size", "units", "sku")
_LONGEST_NAME = 60
_UNSAFE = re.compile(r"[^-\w]+")


def pick_lists(plan: WeekPlan) -> bytes:
    """What the warehouse picks for each store, and what each store picks for the others."""
    buffer, taken = io.BytesIO(), set()
    with zipfile.ZipFile(buffer, "w") as archive:
        for title, lines, store in (
            ("warehouse-to", plan.to_send, "store"),
            ("transfers-from", plan.to_move, "from_store"),
        ):
            for name, picks in lines[[each for each in lines if each in _TO_PICK]].groupby(store, sort=False):
                stem = f"{title}-{_UNSAFE.sub('-', str(name))[:_LONGEST_NAME]}"
                while stem.casefold() in taken:  # "A/B" and "a b" must not share a file
                    stem += "_"
                taken.add(stem.casefold())
                archive.writestr(zipfile.ZipInfo(f"{stem}.csv"), csv_bytes(picks), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
