"""A command writes all its files or none."""

import os
from pathlib import Path

import pytest

from tests.cli.test_commands import run  # noqa: F401

# ruff: noqa: F811


@pytest.mark.parametrize(
    "command",
    [
        "allocate model.json --weeks 1 --order-out",
        "buy model.json --weeks 1 --shipments-out",
        "replenish model.json --on-hand stock.csv --supply supply.csv --weeks-left 1 --broken-out",
    ],
    ids=lambda command: command.split()[0],
)
def test_an_output_that_is_open_in_excel_leaves_the_other_as_it_was(run, monkeypatch, command):
    Path("stock.csv").write_text("store,style,size,on_hand\n001,Tee,S,1\n002,Tee,M,1\n")
    Path("supply.csv").write_text("style,size,units\nTee,M,3\n")
    outputs, rename, replaced = [Path("first.csv"), Path("second.csv")], os.replace, []
    for path in outputs:
        path.write_text("old")

    def the_later_one_is_locked(source, target):
        if Path(target).name in map(str, outputs):
            replaced.append(target)
            if target != replaced[0]:
                raise PermissionError(13, "Access is denied")
        rename(source, target)

    monkeypatch.setattr(os, "replace", the_later_one_is_locked)
    assert "Nothing was changed" in run(f"{command} second.csv --range Tops --out first.csv", status=2).err
    assert [path.read_text() for path in outputs] == ["old", "old"]
