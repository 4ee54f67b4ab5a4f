from dataclasses import replace

import numpy as np

from stylesize.messages import Note, said_once
from stylesize.reports.estimate.range_lines import by_stake
from tests.estimation.histories import range_of


def selling(name, units, price):
    return replace(range_of([0], [0], [0], [[units]]), name=name, price=np.array([price]))


def test_ranges_go_by_money_and_an_unknown_price_is_taken_as_usual():
    ranges = [selling("Socks", 900, 5), selling("Boots", 100, 200), selling("Hats", 100, np.nan)]
    main, small = by_stake(ranges)
    assert [each.name for each in main] == ["Boots", "Hats", "Socks"] and small == []


def test_tiny_ranges_fold_away_but_never_one_alone():
    ranges = [selling(str(i), 1000 if i < 6 else 1, 50) for i in range(30)]
    assert [len(part) for part in by_stake(ranges)] == [6, 24]
    assert [len(part) for part in by_stake(ranges[:7])] == [7, 0]


def test_notes_that_differ_only_in_figures_and_names_stand_once():
    everywhere = Note("assumption", "2% are assumed to buy.")
    notes = {
        "Boots": [everywhere, Note("warning", "Size '6', '7' and 2 more sold 1,200 units.")],
        "Hats": [everywhere, Note("warning", "Size 'Men's XL' sold 1 unit.")],
        "Socks": [everywhere, Note("info", "Nothing ran out.")],
    }
    assert [note.text for note in said_once(notes)] == [
        "Boots (also 'Hats'): Size '6', '7' and 2 more sold 1,200 units.",
        "Every range: 2% are assumed to buy.",
        "Socks: Nothing ran out.",
    ]


def test_two_alike_notes_of_one_range_are_both_kept():
    assert (
        len(said_once({"Boots": [Note("info", "'A' has stopped."), Note("info", "'B' has stopped.")]})) == 2
    )
