"""results.xlsx: the report's tables in full, with numbers as numbers and names as text."""

import math
import re
import unicodedata
from datetime import date, datetime
from io import BytesIO
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from geo_siterisk.core.types import Language
from geo_siterisk.export.files import write_bytes
from geo_siterisk.export.report.columns import SHARES
from geo_siterisk.export.report.contents import gather_tables
from geo_siterisk.export.report.table import Table
from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment

MOST_ROWS = 10_000
"""Of one sheet. summary.json, results.gpkg and rows.csv hold the long tables whole."""

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST = 70  # characters
_HEADER = {
    "font": Font(bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor="08457E"),
    "alignment": Alignment(wrap_text=True, vertical="center"),
}


def write_workbook(assessment: Assessment, folder: Path, language: Language = "en") -> list[Path]:
    """Write a sheet per table, its header in the first row, and last a sheet of notes."""
    words = Words(language)
    book = Workbook(write_only=True)
    book.properties.creator = "geo-siterisk"
    notes = []
    for table in gather_tables(assessment, words).values():
        _add_sheet(book, table.gravest(MOST_ROWS), words)
        notes.append((table.sheet, table.title, len(table.rows), _note(table, words)))
    rows = pd.DataFrame(notes, columns=["sheet", "title", "rows", "note"])
    _add_sheet(book, Table("notes", words("Notes", "说明"), "", rows), words)
    content = BytesIO()
    book.save(content)
    return [write_bytes(folder / "results.xlsx", content.getvalue())]


def _note(table: Table, words: Words) -> str:
    if len(table.rows) <= MOST_ROWS:
        return table.note
    cut = words(f"Only {MOST_ROWS:,} rows are here.", f"此处仅含 {MOST_ROWS:,} 行。")
    return f"{cut} {table.note}".strip()


def _add_sheet(book: Workbook, table: Table, words: Words) -> None:
    sheet = book.create_sheet(table.sheet[:31])
    rows = table.translated(words)
    headers = [table.header(column, words) for column in rows]
    for index, (header, (_, values)) in enumerate(zip(headers, rows.items(), strict=True), start=1):
        sheet.column_dimensions[get_column_letter(index)].width = _width(header, values)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headers))}{len(rows) + 1}"
    sheet.append([_cell(sheet, header, **_HEADER) for header in headers])
    columns = [_column(sheet, table, column, values, words) for column, values in rows.items()]
    for row in zip(*columns, strict=True):
        sheet.append(row)


def _column(sheet: Any, table: Table, name: str, values: pd.Series, words: Words) -> list[Any]:
    absent, at_least = table.absent(name, words), words.at_least("", True)
    cells: list[Any] = []
    for value, is_lower_bound in zip(values.tolist(), table.lower_bounds(name), strict=True):
        if pd.isna(value) or value == "":
            cells.append(absent)
        elif isinstance(value, date):
            day = value.date() if isinstance(value, datetime) else value
            cells.append(_cell(sheet, day, number_format="yyyy-mm-dd"))
        elif isinstance(value, Real) and math.isfinite(value):
            # A number format puts "at least" before the figure, which can still be summed.
            prefix = f'"{at_least}"' if is_lower_bound else ""
            cells.append(_cell(sheet, value, number_format=prefix + _format(name, float(value))))
        else:
            cells.append(_cell(sheet, {"inf": "∞", "-inf": "−∞"}.get(str(value), str(value))))
    return cells


def _cell(sheet: Any, value: Any, **style: Any) -> Any:
    value = _NOT_XML.sub(" ", value) if isinstance(value, str) else value
    looks_live = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "#"))
    if not (looks_live or style):
        return value
    cell = WriteOnlyCell(sheet, value)
    if looks_live:
        # Text, not a formula or an error value, and it stays text when the cell is edited.
        cell.data_type, cell.quotePrefix = "s", True
    for key, setting in style.items():
        setattr(cell, key, setting)
    return cell


def _format(name: str, value: float) -> str:
    if name in SHARES:
        return "0.0%"
    if name in ("x", "y"):
        return "0.00"
    if value and (name == "cancer_risk" or not 1e-3 <= abs(value) < 1e10):
        return "0.00E+00"
    if value.is_integer() or abs(value) >= 1000:
        return "#,##0"
    return "0.0" + "#" * (2 - math.floor(math.log10(abs(value))))


def _width(header: str, values: pd.Series) -> float:
    texts = [value for value in values[:200] if isinstance(value, str)]
    widest = max(map(_length, texts), default=14)
    return min(max(widest, _length(header) / 1.6, 8) + 3, _WIDEST)


def _length(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)
