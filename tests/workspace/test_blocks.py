"""A long history is saved in blocks, and next week's save leaves them be."""

from pathlib import Path

import numpy as np
import pytest

from stylesize.blocks import narrowed
from stylesize.messages import InputError
from stylesize.reading import ReadOptions, Source
from stylesize.reading.joining import kept_rows, load_added, load_alone
from stylesize.workspace import Workspace, history_blocks, pack, unpack
from stylesize.workspace.store import WorkspaceStore
from testkit.chain_files import write_chain

ID, WEEKS = "a" * 32, 6
SAMPLE = Path(__file__).parents[1] / "samples" / "workspace-2-in-blocks.stylesize"


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(history_blocks, "FIGURES_IN_A_BLOCK", 150)
    monkeypatch.setattr(kept_rows, "ROWS_IN_A_BLOCK", 100)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_chain(tmp_path_factory.mktemp("chain"), WEEKS + 1, stores=3, styles=100)


@pytest.fixture
def saved(files, tmp_path):
    load = load_alone(files.first(WEEKS), ReadOptions())
    return WorkspaceStore(tmp_path).update(ID, lambda _: Workspace(load.history, rows=load.rows))


def blocks_in(home):
    return {path.name: path.stat().st_mtime_ns for path in home.rglob("block-*")}


def test_it_opens_whole_from_the_disk_and_from_a_file(saved, files, tmp_path):
    longer = load_alone(files.first(WEEKS + 1), ReadOptions()).history
    for opened in (WorkspaceStore(tmp_path).load(ID), unpack(pack(saved), "shared")):
        assert opened.history.digest == saved.history.digest
        assert load_added(opened.load, files.week(WEEKS + 1), ReadOptions()).history.digest == longer.digest


def test_a_week_with_a_new_store_and_a_new_style_rewrites_no_block(saved, files, tmp_path):
    before = blocks_in(tmp_path)
    products = Source(
        "more.csv", b"sku,style,size,category\n1,A first shoe,36,Women\n2,A first shoe,37,Women"
    )
    sales, count = files.week(WEEKS + 1)
    monday = sales.stem.removeprefix("sales_")
    sales = Source(sales.name, sales.read_bytes() + f"{monday},1,1,1,40,20\n{monday},1,2,2,80,40\n".encode())
    load = load_added(saved.load, [products, sales, count], ReadOptions())
    assert "1" in load.history.stores and "A first shoe" in load.history.styles

    store = WorkspaceStore(tmp_path)
    store.update(ID, lambda _: Workspace(load.history, rows=load.rows))  # with nothing kept for an undo
    after = blocks_in(tmp_path)
    assert before.items() < after.items()
    assert len(after) - len(before) < len(before) / 3
    assert WorkspaceStore(tmp_path).load(ID).history.digest == load.history.digest


def test_blocks_stay_for_an_undo_and_go_with_it(saved, files, tmp_path):
    store, first = WorkspaceStore(tmp_path), set(blocks_in(tmp_path))
    other = load_alone([files.products, files.sales[-1]], ReadOptions())
    store.update(ID, lambda workspace: workspace.replaced_by(other))
    assert WorkspaceStore(tmp_path).load(ID).undone().history.digest == saved.history.digest
    store.update(ID, lambda workspace: workspace.replaced_by(other))
    assert first & set(blocks_in(tmp_path)) == set(other.rows.blocks)  # of the product table


@pytest.mark.parametrize("damage", [lambda content: content[:-9], lambda content: b"", lambda c: c[::-1]])
@pytest.mark.parametrize("of_rows", [False, True])
def test_a_damaged_block_is_reported(saved, files, tmp_path, damage, of_rows):
    path = min(path for path in tmp_path.rglob("block-*") if (path.name in saved.rows.blocks) == of_rows)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        load_added(WorkspaceStore(tmp_path).load(ID).load, files.week(WEEKS + 1), ReadOptions())


def test_the_sample_of_history_4_and_rows_2_opens_and_takes_another_week():
    """Synthetic: 60 stores sold 1, 2 and 3 of a tee in S, M and L in each of three weeks."""
    workspace = unpack(SAMPLE.read_bytes(), "sample")
    assert workspace.history.ranges[0].units_by_size.tolist() == [180, 360, 540]
    week = Source("next.csv", b"week,store,style,size,sold,opening_stock\n2026-01-26,7,Tee,M,4,9\n")
    (longer,) = load_added(workspace.load, [week], ReadOptions()).history.ranges
    assert longer.units_by_size.tolist() == [180, 364, 540]
    assert longer.opening.sum() == 9 * (540 + 1)


@pytest.mark.parametrize("values", [[0, 255], [0, 256], [-1, 127], [-1, 128], [-129, 3], [0, 2**31 - 1], []])
def test_narrowing_keeps_every_value(values):
    assert narrowed(np.array(values, np.int32)).tolist() == values
