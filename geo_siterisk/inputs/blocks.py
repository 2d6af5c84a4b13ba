"""A sheet may hold several tables: a report's pages one below another, or two side by side.

Each is read under its own header, because the wells, chemicals or units may differ.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geo_siterisk.inputs.cells import Sheet
from geo_siterisk.inputs.headers import units_named
from geo_siterisk.inputs.layout import FOOTNOTE, find_table, refuse_shifted_cells
from geo_siterisk.inputs.numbers import is_missing
from geo_siterisk.inputs.roles import NAMES
from geo_siterisk.inputs.table import Table
from geo_siterisk.inputs.text import Cells, plain
from geo_siterisk.inputs.values import looks_like_result


def find_tables(sheet: Sheet, given: dict[str, str]) -> list[Table]:
    """Every table in a sheet that has at least one row."""
    tables = [find_table(sheet, given)]
    for split in (_one_below_another, _side_by_side) if sheet.points is None else ():
        tables = [part for table in tables for part in _parts(table, split(table), given)]
    for previous, table in pairwise(tables):
        _carry_over(previous, table)
    units = [_units_in_notes(table) for table in tables]
    for table, own in zip(tables, units, strict=True):
        refuse_shifted_cells(table)
        named = own or set().union(*units)
        table.note_unit = min(named) if len(named) == 1 else ""
    return tables


def _parts(table: Table, sheets: list[Sheet], given: dict[str, str]) -> list[Table]:
    return [find_table(sheet, given) for sheet in sheets] if sheets[1:] else [table]


def _key_column(table: Table) -> int | None:
    """The column that names the rows. Its header comes again where another table starts."""
    roles = ("chemical",) if table.layout == "across" else (*NAMES, "chemical")
    return min(table.having(*roles) or table.having("date"), default=None)


def _one_below_another(table: Table) -> list[Sheet]:
    sheet, key = table.sheet, _key_column(table)
    if key is None:
        return []
    cells = sheet.cells
    again = np.flatnonzero(cells[:, key] == table.columns[key].text).tolist()
    if table.columns[key].text:
        again = [row for row in again if (cells[row] != "").sum() > 1]
    else:
        again = [row for row in again if _names_other_samples(table, row, key)]
    # A header that is merged down over several rows counts once.
    headers = again[:1] + [row for above, row in pairwise(again) if row > above + 1]
    starts = [0]
    for previous, row in pairwise(headers):
        start = _top_of_heading(table, headers[0], row, key)
        if start < row or not _only_repeats(table, previous, row):
            starts.append(max(start, previous + 1))
    return [_cut(sheet, slice(*ends), slice(None)) for ends in pairwise([*starts, len(cells)])]


def _names_other_samples(table: Table, row: int, key: int) -> bool:
    """Under an empty corner, a header is a row of words above chemicals that came before."""
    cells = table.sheet.cells
    if row <= table.header:
        return row == table.header
    words = [cell for cell in cells[row] if not is_missing(cell)]
    chemicals = cells[row:, key][cells[row:, key] != ""]
    is_words = bool(words) and not all(map(looks_like_result, words))
    return is_words and len(chemicals) > 0 and chemicals[0] in cells[:row, key]


def _top_of_heading(table: Table, first: int, row: int, key: int) -> int:
    """Titles, and rows like those above the first header, belong to the header below them."""
    cells = table.sheet.cells
    labels = {_label(above) for above in cells[:first]}
    for top in range(row, first, -1):
        above = cells[top - 1]
        column, text = _label(above)
        is_title = (above != "").sum() == 1 and not FOOTNOTE.match(text)
        is_unlabelled = column > key and any(column == other for other, _ in labels)
        is_words = not any(map(looks_like_result, above))
        if not ((column, text) in labels or (is_words and (is_title or is_unlabelled))):
            return top
    return row


def _label(row: Cells) -> tuple[int, str]:
    column = int(np.argmax(row != ""))
    return column, plain(row[column])


def _only_repeats(table: Table, previous: int, row: int) -> bool:
    """A header printed again at the top of a page, with more data directly below it."""
    cells = table.sheet.cells
    if table.layout == "across" or (cells[row] != cells[previous]).any():
        return False
    below = cells[row + 1 : row + 2].ravel()
    is_labelled = row + 1 in table.notes and table.layout == "wide"
    return not below.size or (any(map(looks_like_result, below)) and not is_labelled)


def _side_by_side(table: Table) -> list[Sheet]:
    key, texts = _key_column(table), [column.text for column in table.columns]
    if key is None or not texts[key] or table.columns[key].role == "date":
        return []
    starts = [0]
    for index in range(key + 1, len(texts)):
        # A joined export repeats the names themselves, and is one table.
        if texts[index] == texts[key] and (table.cells(index) != table.cells(key)).any():
            starts.append(index - key if texts[index - key : index] == texts[:key] else index)
    return [_cut(table.sheet, slice(None), slice(*ends)) for ends in pairwise([*starts, None])]


def _cut(sheet: Sheet, rows: slice, columns: slice) -> Sheet:
    cells = sheet.cells[rows, columns]
    filled = (cells != "").any(axis=1)
    whole_rows = sheet.widths is not None and cells.shape[1] == sheet.cells.shape[1]
    widths = sheet.widths[rows][filled] if whole_rows else None
    return replace(sheet, cells=cells[filled], rows=sheet.rows[rows][filled], widths=widths)


def _carry_over(previous: Table, table: Table) -> None:
    """A later page may leave out the rows of units and limits."""
    if table.layout != "across" and table.notes.get(table.header + 1) != "heading":
        for before, column in zip(previous.columns, table.columns, strict=False):
            if column.text == before.text and column.role == before.role:
                column.unit = column.unit or before.unit
                column.labels = {
                    r: c for r, c in before.labels.items() if r != "date"
                } | column.labels


def _units_in_notes(table: Table) -> set[str]:
    """The units that titles and footnotes name. Those of some rows or columns do not count."""
    cells, above = table.sheet.cells, table.header - 1
    local = {
        *table.sections,
        *([table.header + 1] if table.notes.get(table.header + 1) == "heading" else []),
    }
    if (
        above >= 0
        and sum(cell != "" and not re.search("[:：]", plain(cell)) for cell in cells[above]) > 1
    ):
        local.add(above)
    return units_named(cells[[row for row in table.notes if row not in local]].ravel())
