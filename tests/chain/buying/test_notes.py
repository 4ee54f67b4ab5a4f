from dataclasses import replace

import numpy as np

from testkit.notes import figures, names, note_on
from tests.chain.buying.buys import bought, chain


def test_an_order_in_a_size_that_is_probably_a_code_says_so():
    plain = chain([60, 60], np.full(6, 1 / 6))
    market = replace(plain, sizes=("36", "37", "38", "40", "41", "49"), lanes=(0, 0, 0, 0, 0, 1))
    buy = bought(market)
    note, in_that_size = note_on("code", buy.notes), buy.lines.query("size == '49'")["units"].sum()
    assert (note.kind, names(note.text), figures(note.text)) == ("warning", ["49"], [in_that_size])
    assert not any("code" in note.text for note in bought(plain).notes)
