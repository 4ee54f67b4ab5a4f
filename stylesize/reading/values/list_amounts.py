"""The numbers of a short list of prices and costs, where one row may be all there is to go by."""

import re
from collections.abc import Mapping

import numpy as np

from stylesize.messages import Note
from stylesize.reading.questions import Question
from stylesize.reading.text_table import Column, Table
from stylesize.reading.values.numbers import NumberReader, parse_number

_MARKS = ("point", "comma")


def list_reader(
    table: Table, columns: Mapping[str, Column], answer: str | None, notes: list[Note]
) -> NumberReader:
    """For any of the `columns` 'units', 'price' and 'cost'.

    '9.125' may be nine or nine thousand. The reading is taken that leaves the units whole and no cost above
    its price. If both do, or neither, a `Question` is raised.
    """
    reader = NumberReader(table, tuple(columns.values()), answer)
    try:
        for name, column in columns.items():
            reader.amounts(column, whole=name == "units")
    except Question:
        sensible = [mark for mark in _MARKS if _makes_sense(columns, mark)]
        if len(sensible) != 1:
            raise
        return reader_with_mark(table, columns, sensible[0], notes)
    return reader


def reader_with_mark(
    table: Table, columns: Mapping[str, Column], mark: str, notes: list[Note]
) -> NumberReader:
    """With a warning that shows what this decimal mark makes of the first open number."""
    text = open_numbers(columns)[0]
    value, separator = parse_number(text, mark) or 0, re.findall("[.,]", text)[0]
    role = "be the decimal mark" if (separator == ".") == (mark == "point") else "separate thousands"
    said = (
        f"{table.name}: '{text}' is read as {value:g}. In it and its like, '{separator}' is taken to {role}."
    )
    notes.append(Note("warning", said))
    return NumberReader(table, tuple(columns.values()), mark)


def open_numbers(columns: Mapping[str, Column]) -> list[str]:
    """The texts that are another number under each decimal mark."""
    texts = (text for column in columns.values() for text in column.values)
    return [text for text in texts if len({parse_number(text, mark) for mark in _MARKS} - {None}) > 1]


def _makes_sense(columns: Mapping[str, Column], mark: str) -> bool:
    def number(text: str) -> float:
        value = parse_number(text, mark)
        return np.nan if value is None else value

    units, price, cost = (
        columns[name].each(number, float) if name in columns else np.array(np.nan)
        for name in ("units", "price", "cost")
    )
    return not ((units % 1 > 0).any() or (cost > price).any())
