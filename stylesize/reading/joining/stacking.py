"""This week's table written below last week's, so that the two are judged as one export."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.stacked_sheets import one_below_another, shape_of
from stylesize.reading.headers import UNIT_ROLES

MEASURES = (*UNIT_ROLES, "visitors")


@dataclass(frozen=True, eq=False)
class Stack:
    """A sheet, and which of its rows came with the new files."""

    sheet: Sheet
    is_new: Bools


def stack(earlier: list[Sheet], added: list[Sheet]) -> list[Stack]:
    """Tables of one load stay apart, so that the reader still finds the copies among them."""
    waiting = defaultdict(list)
    for sheet in added:
        waiting[shape_of(sheet)].append(sheet)
    stacks = []
    for sheet in earlier:
        alike = waiting[shape_of(sheet)]
        both = one_below_another([sheet, alike.pop(0)]) if alike else sheet
        stacks.append(Stack(both, np.repeat([False, True], [len(sheet), len(both) - len(sheet)])))
    return stacks + [Stack(sheet, np.ones(len(sheet), bool)) for rest in waiting.values() for sheet in rest]
