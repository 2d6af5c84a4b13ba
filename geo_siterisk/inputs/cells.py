"""A file of any tabular format, as grids of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geo_siterisk.core.errors import InputError
from geo_siterisk.inputs.intake import Intake, decode, place_of
from geo_siterisk.inputs.text import Cell, Cells, clean, each
from geo_siterisk.inputs.workbooks import is_workbook, read_workbook

HEAD_ROWS = 60
"""How far down a header is looked for."""
_SEPARATORS = ",;\t| "
_DITTOS = frozenset(['"', "〃", "″", "”", "同上", "ditto", "Ditto"])


@dataclass
class Sheet:
    """A rectangle of cells, without empty rows. `rows` are the numbers that a spreadsheet shows."""

    path: Path
    name: str
    cells: Cells
    rows: Any
    widths: Any = None
    """In a text file: how many fields each row had."""
    separator: str = ""
    hidden: bool = False
    points: Any = None
    """Of a point layer: a GeoSeries, in the order of the rows below the header."""

    def error(self, row: int | None, cause: str, fix: str) -> InputError:
        """A fault in this sheet."""
        return InputError(place_of(self.path, self.name), row, cause, fix)


def read_sheets(
    path: Path, intake: Intake, score: Callable[[list[str]], int], encoding: str | None = None
) -> list[Sheet]:
    """Read by content, whatever the extension. `score` rates a row as a header."""
    raw = intake.read_bytes(path)
    if is_workbook(raw):
        return [
            as_sheet(path, name, rows, hidden=hidden)
            for name, rows, hidden in read_workbook(path, raw, intake)
        ]
    text = decode(path, raw, encoding)
    if not text.strip():
        raise InputError(path, None, "the file is empty", "Export the table again")
    if re.match(r"\s*(?:<[?!a-zA-Z]|%PDF)", text):
        raise InputError(path, None, "it is a document, not a table", "Save it as CSV or XLSX")
    lines = max(text.count("\n"), text.count("\r"))
    intake.limits.require("rows", lines - 1, str(path), "Split the file")
    separator = _separator(text, score)
    fields, widths = _split(path, text, separator)
    # One very long row would make the rectangle enormous.
    size = 8 * len(widths) * int(widths.max())
    intake.limits.require("unpacked_bytes", size, str(path), "Remove stray cells")
    cells = _rectangle(fields, widths)
    if len(widths) < lines:
        _refuse_open_quote(path, cells, separator)
    sheet = _cleaned(path, "", cells)
    sheet.widths, sheet.separator = widths[sheet.rows - 1], separator
    return [sheet]


def as_sheet(path: Path, name: str, rows: Any, *, hidden: bool = False) -> Sheet:
    """Square up rows of any values."""
    cells = _rectangle(chain.from_iterable(rows), np.fromiter(map(len, rows), int))
    return _cleaned(path, name, cells, hidden=hidden)


def _rectangle(fields: Iterable[Any], widths: Any) -> Cells:
    cells = np.full((len(widths), widths.max(initial=0)), "", object)
    cells[np.arange(cells.shape[1]) < widths[:, None]] = np.fromiter(fields, object)
    return cells


def _cleaned(path: Path, name: str, cells: Cells, *, hidden: bool = False) -> Sheet:
    for column in range(cells.shape[1]):
        cells[:, column] = each(cells[:, column], as_cell)
    filled = (cells != "").any(axis=1)
    return Sheet(
        path, name, _without_dittos(cells[filled]), np.flatnonzero(filled) + 1, hidden=hidden
    )


def _without_dittos(cells: Cells) -> Cells:
    """A ditto mark stands for the cell above it."""
    for column in cells.T:
        for row in np.flatnonzero(each(column[1:], _DITTOS.__contains__, bool)) + 1:
            column[row] = column[row - 1]
    return cells


def as_cell(value: Any) -> Cell:
    """Clean text, a float, or a date in ISO form."""
    if isinstance(value, str):
        return clean(value)
    if np.ndim(value) == 0 and pd.isna(value):
        return ""
    if isinstance(value, int | float | np.number | np.bool_):
        return float(value)
    return value.isoformat() if isinstance(value, date) else clean(str(value))


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator(text: str, score: Callable[[list[str]], int]) -> str:
    """The one that gives the best header, and then the most even rows."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE):
        return declared[1] if declared[1] in _SEPARATORS else ","

    def merit(separator: str) -> tuple[int, bool, int]:
        try:
            rows = list(islice(_reader(text[:100_000], separator), HEAD_ROWS))
        except csv.Error:
            return 0, False, 0
        widths = [len(row) for row in rows if len(row) > 1]
        usual = max(widths, key=widths.count, default=0)
        header = max((score(row) for row in rows if len(row) >= max(usual - 1, 2)), default=0)
        return header, bool(widths) and separator != " ", widths.count(usual)

    present = [mark for mark in _SEPARATORS if mark in text[:100_000]]
    # Spaces part columns only where nothing else does, since names hold spaces too.
    best = max((mark for mark in present if mark != " "), key=merit, default=",")
    return " " if merit(best)[0] == 0 and merit(" ")[0] > 1 else best


def _split(path: Path, text: str, separator: str) -> tuple[list[str], Any]:
    """Every field, and each row's number of them. Equal fields share one string."""
    reader = _reader(text, separator)
    seen: dict[str, str] = {}
    fields: list[str] = []
    widths = []
    try:
        for row in reader:
            fields += map(seen.setdefault, row, row)
            widths.append(len(row))
    except csv.Error as error:
        fix = "Look for a quotation mark that is never closed, at or above this row"
        raise InputError(path, reader.line_num, f"it is not valid CSV ({error})", fix) from None
    return fields, np.array(widths)


def _refuse_open_quote(path: Path, rows: Cells, separator: str) -> None:
    """A stray quotation mark swallows the rows below it, with no other sign."""
    fields = max(rows.shape[1] - 1, 2)
    for number, row in enumerate(rows, 1):
        for cell in row:
            if any(line.count(separator) >= fields for line in cell.splitlines()[1:]):
                cause = "a quotation mark opens here and takes in the rows below"
                raise InputError(path, number, cause, "Close or remove it")
