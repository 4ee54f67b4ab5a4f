"""What only a large history meets: stacked series of files, and stores read a few at a time."""

import numpy as np
import pandas as pd
import pytest

from stylesize.reading import Question, ReadOptions, Source, distinct, read_history
from stylesize.reading.joining import load_added, load_alone
from stylesize.reading.ledger import series
from testkit.chain_files import write_chain
from testkit.notes import note_on

WEEKS = 6


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_chain(tmp_path_factory.mktemp("chain"), WEEKS + 1, stores=5, styles=120)


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(series, "FEWEST_ROWS", 0)
    monkeypatch.setattr(distinct, "ROWS_AT_A_TIME", 500)


@pytest.fixture(scope="module")
def read_as_small(files):
    return read_history(files.first(WEEKS))


def figures_in(history, name):
    return {
        (each.stores[each.store[row]], each.periods[each.period[row]], each.styles[each.style[row]], size): n
        for each in history.ranges
        for row, by_size in enumerate(getattr(each, name).tolist())
        for size, n in zip(each.sizes, by_size, strict=True)
        if n
    }


def figures_written(files, paths, date, units, days_on):
    table = pd.concat(map(pd.read_csv, paths)).merge(pd.read_csv(files.products))
    week = (pd.to_datetime(table[date]) + pd.Timedelta(days=days_on)).dt.strftime("%Y-%m-%d")
    keys = zip(table["store"].astype(str), week, table["style"], table["size"].astype(str), strict=True)
    return dict(zip(keys, table[units], strict=True))


def rewritten(path, change):
    return Source(path.name, change(pd.read_csv(path)).to_csv(index=False).encode())


def test_every_figure_is_where_the_files_have_it(files, read_as_small, as_if_large):
    history = read_history(files.first(WEEKS)[::-1])
    sales, counts = files.sales[:WEEKS], files.counts[: WEEKS + 1]
    assert figures_in(history, "sold") == figures_written(files, sales, "week_start", "units", 0)
    assert figures_in(history, "opening") == figures_written(files, counts[:-1], "date", "on_hand", 1)
    assert figures_in(history, "closing") == figures_written(files, counts[1:], "date", "on_hand", -6)
    assert history.digest == read_as_small.digest
    assert len(history.notes) == len(read_as_small.notes)  # what holds for many files is said once
    assert history.owned.stocks["on_hand"].total == pd.read_csv(counts[-1])["on_hand"].sum()
    assert len(load_alone(files.first(WEEKS), ReadOptions()).rows.opened().sheets) == 3


def test_a_week_added_to_a_series_is_the_longer_series(files, as_if_large):
    load = load_added(load_alone(files.first(WEEKS), ReadOptions()), files.week(WEEKS + 1), ReadOptions())
    assert load.history.digest == read_history(files.first(WEEKS + 1)).digest


@pytest.mark.parametrize("kind", ["sales", "counts"])
def test_a_file_given_twice_under_two_names_is_still_asked_about(files, as_if_large, kind):
    again = Source("again.csv", getattr(files, kind)[2].read_bytes())
    with pytest.raises(Question) as asked:
        read_history([*files.first(WEEKS), again])
    assert asked.value.key == "repeats"


@pytest.mark.parametrize(
    "change",
    [
        lambda count: count.assign(store="0" + count["store"].astype(str)),
        lambda count: count.assign(date=pd.to_datetime(count["date"]).dt.strftime("%d/%m/%Y")),
        lambda count: count.sample(frac=1, random_state=0),
    ],
    ids=["zeros", "dates", "shuffled"],
)
def test_one_count_written_otherwise_changes_no_figure(files, read_as_small, as_if_large, change):
    sources = [rewritten(path, change) if path == files.counts[3] else path for path in files.first(WEEKS)]
    history = read_history(sources)
    assert sorted(figures_in(history, "opening").values()) == sorted(
        figures_in(read_as_small, "opening").values()
    )
    assert len(history.stores) == len(read_as_small.stores)


def test_a_file_of_unit_costs_among_files_of_line_costs_is_read_as_such(as_if_large):
    rng = np.random.default_rng(0)

    def week(number):
        style, units = rng.integers(0, 10, 200), rng.integers(1, 4, 200)
        lines = pd.DataFrame(
            {"style": [f"Tee {number} {j}" for j in style], "size": "M", "units_sold": units}
        )
        lines["week"] = pd.Timestamp("2026-01-05") + pd.Timedelta(weeks=number)
        lines["store"], lines["cost"] = np.arange(200), 10 * (1 if number == 2 else units)
        return Source(f"week {number}.csv", lines.to_csv(index=False).encode())

    history = read_history([week(number) for number in range(8)])
    assert set(history.ranges[0].cost) == {10}
    assert note_on("week 2.csv, column 'cost'", history.notes).kind == "assumption"
