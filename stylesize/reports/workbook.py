"""The Excel workbook."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_range

from stylesize.arrays import Ints
from stylesize.chain.tables import unit_lines, with_skus
from stylesize.messages import Note
from stylesize.model import Market
from stylesize.reports.look import NOT_MADE, UNITS_SCALE

ORDER_SHEET = "Order lines"  # the sheet that an upload reads back
_SHEET_ROWS = 1_048_575
_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": UNITS_SCALE[2], "valign": "vcenter"}


class Workbook:
    """Every text is written as a string cell, so a style named =1+1 is never run."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})

    def add_table(self, name: str, table: pd.DataFrame) -> None:
        """Rows past Excel's limit go on in further sheets."""
        for part, start in enumerate(range(0, max(len(table), 1), _SHEET_ROWS)):
            sheet = self._sheet(f"{name} {part + 1}" if part else name, table.columns)
            rows = table.iloc[start : start + _SHEET_ROWS]
            for column, (header, values) in enumerate(rows.items()):
                self._write_column(sheet, column, str(header), values)
            sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)

    def add_order(self, market: Market, units: Ints, name: str = ORDER_SHEET) -> None:
        lines = unit_lines(units, style=market.styles, size=market.sizes)
        cost = market.cost[np.nonzero(units)[0]]
        lines = lines.assign(**{"unit cost": cost, "line cost": cost * lines["units"]})
        lines = with_skus(lines, market)
        self.add_table(name, lines.assign(currency=market.currency) if market.currency else lines)

    def add_grid(self, name: str, market: Market, units: Ints, most_units: int) -> None:
        styles, sizes = market.shape
        sheet = self._sheet(name, ["Style", *market.sizes, "Total"], align="center")
        cell = self._format(align="center", num_format='#,##0;;"·"')
        total = self._format(align="center", bold=True)
        for j, style in enumerate(market.styles):
            sheet.write_string(j + 1, 0, style)
            for k in range(sizes):
                sheet.write(
                    j + 1, k + 1, int(units[j, k]) if market.made[j, k] or units[j, k] else NOT_MADE, cell
                )
            sheet.write_formula(
                j + 1, sizes + 1, f"=SUM({xl_range(j + 1, 1, j + 1, sizes)})", total, units[j].sum()
            )
        sheet.write_string(styles + 1, 0, "Total", self._format(bold=True))
        for k, value in enumerate([*units.sum(axis=0), units.sum()], start=1):
            sheet.write_formula(styles + 1, k, f"=SUM({xl_range(1, k, styles, k)})", total, value)
        scale = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": max(most_units, 3)}
        colours = {"type": "2_color_scale", "min_color": "#ffffff", "max_color": UNITS_SCALE[1]}
        sheet.conditional_format(1, 1, styles, sizes, scale | colours)
        sheet.set_column(0, 0, _width("Style", market.styles))
        sheet.set_column(1, sizes + 1, _width("Total", market.sizes))

    def add_assumptions(
        self, assumptions: Mapping[str, str], notes: Iterable[Note], name: str = "Assumptions"
    ) -> None:
        rows = [*assumptions.items(), *((note.kind.capitalize(), note.text) for note in notes)]
        self.add_table(name, pd.DataFrame(rows, columns=["Item", "Setting"]))

    def finished(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()

    def _format(self, **properties: Any) -> Any:
        return self._book.add_format(properties)

    def _sheet(self, name: str, headers: Iterable[object], **style: Any) -> Any:
        sheet, header = self._book.add_worksheet(name), self._format(**_HEADER, **style)
        for column, text in enumerate(headers):
            sheet.write_string(0, column, str(text), header)
        sheet.set_row(0, 22)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write_column(self, sheet: Any, column: int, header: str, values: pd.Series) -> None:
        if pd.api.types.is_numeric_dtype(values):
            pattern = "0.0%" if header.endswith("%") else "#,##0" if values.dtype.kind in "iu" else "#,##0.00"
            write, style = sheet.write_number, self._format(num_format=pattern, valign="top")
            width = _width(header, [f"{values.abs().max():,.2f}"])
        else:
            write, style = sheet.write_string, self._format(num_format="@", text_wrap=True, valign="top")
            width = _width(header, values.dropna().unique())
        sheet.set_column(column, column, width)
        for row, (value, known) in enumerate(zip(values.tolist(), values.notna(), strict=True), start=1):
            if known:
                write(row, column, value, style)


def _width(header: str, texts: Iterable[str]) -> int:
    return min(max([len(header) + 2, *map(len, texts)]) + 2, 100)
