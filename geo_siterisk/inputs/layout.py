"""Find the table in a sheet: its header, the rows that describe columns, and the rows of data.

Every layout is a block of values. Its columns are named by a result ("long"), by chemicals
("wide") or by samples ("across"), and the other columns say what each row is.
"""

import re
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from geo_siterisk.core.units import is_concentration
from geo_siterisk.inputs.across import chemical_column, label_samples
from geo_siterisk.inputs.cells import HEAD_ROWS, Sheet
from geo_siterisk.inputs.dates import is_date_label
from geo_siterisk.inputs.headers import (
    Column,
    as_unit,
    is_from_other_datum,
    known_chemical,
    names_a_chemical,
    read_header,
    split_unit,
)
from geo_siterisk.inputs.numbers import is_missing
from geo_siterisk.inputs.roles import NAMES, OF_A_SAMPLE, STANDARD, UNREAD
from geo_siterisk.inputs.table import Table
from geo_siterisk.inputs.text import Cell, Cells, each, text_of
from geo_siterisk.inputs.values import looks_like_result

FOOTNOTE = re.compile(r"(?:notes?|remarks?|legend|key|备?注|说明)\s*\d?\s*[:：]", re.I)
_LABELS_OF_A_CHEMICAL = ("unit", "limit", "cas", "standard", "other")
_STUB_COLUMNS = 8
_HEADER_ROWS = 12


def header_score(row: Any, given: dict[str, str]) -> int:
    """How many of a row's cells are headers that mean something."""
    columns = [read_header(cell, given) for cell in row if cell != ""]
    columns = [column for column in columns if not column.text.endswith((":", "："))]
    roles = {column.role for column in columns} - {None, "censored", *UNREAD}
    if any(looks_like_result(column.text) for column in columns):
        return min(len(roles), 1) if len(roles) < 3 else len(roles) - 1
    return len(roles) + sum(names_a_chemical(column) for column in columns) if columns[1:] else 0


def find_table(sheet: Sheet, given: dict[str, str]) -> Table:
    """Recognise a sheet that has at least one row."""
    table = _with_header(sheet, given)
    _read_units_row(table)
    if table.having("value"):
        table.layout = "long"
    elif (stub := chemical_column(table)) is not None:
        table.layout = "across"
        label_samples(table, stub, given)
    corner = table.columns[0]
    if table.layout == "wide" and not corner.text and not table.having(*NAMES, "x", "longitude"):
        corner.role = "sample"  # The names of the rows often have no header.
    _find_data(table)
    return table


def _with_header(sheet: Sheet, given: dict[str, str]) -> Table:
    head = sheet.cells[: 1 if sheet.points is not None else HEAD_ROWS]
    filled = (head != "").sum(axis=1)
    scores = [header_score(row, given) for row in head]
    # A line of metadata, such as "Site, Old works", is narrower than the table.
    wide_enough = filled > filled.max() / 2
    best = max(range(len(head)), key=lambda row: (scores[row], wide_enough[row], -row))
    if split := _split_header(head, scores, best, given):
        pairs = zip(head[split[0]], head[split[1]], strict=True)
        columns = [read_header(upper if lower == "" else lower, given) for upper, lower in pairs]
        between = dict.fromkeys(range(split[0] + 1, split[1] + 1), "heading")
        return Table(sheet, split[0], columns, notes=between)
    for below in head[best + 1 : best + 2]:
        has_headers = scores[best + 1] or _heads_rounds(head[best], below)
        best += bool(has_headers and _is_lower_header(head[best], below))
    columns = [read_header(cell, given) for cell in head[best]]
    if best > 0:
        _add_upper_header(columns, head[best - 1], given)
        _add_rounds(columns, head[best - 1], given)
    return Table(sheet, best, columns)


def _split_header(
    head: Cells, scores: list[int], best: int, given: dict[str, str]
) -> tuple[int, int] | None:
    """ESdat's tables name the chemicals, then their units and limits, and then the samples."""
    for other in range(max(best - _HEADER_ROWS, 0), min(best + _HEADER_ROWS, len(head))):
        upper, lower = sorted((best, other))
        if (
            lower - upper > 1
            and scores[other]
            and ((head[upper] != "") & (head[lower] != "")).sum() < 2
        ):
            chemicals, stub = ([read_header(c, given) for c in head[row]] for row in (upper, lower))
            is_stub = any(c.role in NAMES for c in stub) and not any(map(names_a_chemical, stub))
            if is_stub and any(map(names_a_chemical, chemicals)):
                return upper, lower
    return None


def _is_lower_header(upper: Cells, lower: Cells) -> bool:
    """Whether a row names the columns under merged cells, as X and Y do under "Coordinates"."""
    has_result = any(looks_like_result(cell) and not _is_year(cell) for cell in lower)
    return ((upper == "") & (lower != "")).any() and not has_result


def _is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(?:19|20)\d\d", text_of(cell)))


def _heads_rounds(upper: Cells, lower: Cells) -> bool:
    """Whether a row holds nothing of its own but dates, as under a chemical's merged name."""
    own = lower[(lower != "") & (lower != upper)]
    return len(own) > 1 and all(map(is_date_label, own))


def _spread(row: Cells) -> list[Cell]:
    """A merged cell's text stands in its first column only."""
    return list(accumulate(row.tolist(), lambda left, cell: left if cell == "" else cell))


def _add_rounds(columns: list[Column], row: Cells, given: dict[str, str]) -> None:
    """A chemical over its dates, or a date over its chemicals."""
    is_wide = any(map(names_a_chemical, columns))
    for index, cell in enumerate(_spread(row)):
        column, group = columns[index], read_header(cell, given)
        if names_a_chemical(group) and is_date_label(column.text):
            columns[index] = replace(group, labels={"date": column.text})
        elif is_wide and column.role is None and row[0] != cell and is_date_label(cell):
            column.labels["date"] = cell


def _add_upper_header(columns: list[Column], row: Cells, given: dict[str, str]) -> None:
    groups = _spread(row)
    is_title = row[0] != "" and (row[1:] == "").all()
    has_stub = any(column.role == "chemical" for column in columns)
    results = sum(column.role == "value" for column in columns)
    label = read_header(next((cell for cell in row if cell != ""), ""), given)
    for index, column in enumerate(columns if not is_title else []):
        group = read_header(groups[index], given)
        if not column.text or (as_unit(column.text, bracketed=True) and column.role is None):
            own = read_header(row[index], given)
            if own.role or names_a_chemical(own):
                own.unit = own.unit or as_unit(column.text, bracketed=True)
                columns[index] = own
        elif column.role == "value" and results > 1 and label.role in OF_A_SAMPLE and has_stub:
            columns[index] = Column("", "")  # The labelled rows above say whose results these are.
        elif column.role == "value" and (results > 1 or known_chemical(group.name)) and group.text:
            columns[index] = Column(group.text, group.name, column.unit or group.unit)
        elif not column.unit:
            unit = group.unit or as_unit(group.text)
            if unit and is_concentration(unit) == (column.role in (None, "value")):
                column.unit = unit


def refuse_shifted_cells(table: Table) -> None:
    """An unquoted separator in a name or a number shifts every cell after it."""
    sheet, header = table.sheet, table.header
    if sheet.widths is None:
        return
    fix = "Put quotation marks around any name or number that holds the separator"
    # Samples across the top may be named in any row above the header.
    top = 0 if table.layout == "across" else max(header - 1, 0)
    width = sheet.widths[top : header + 1].max()
    for row in np.flatnonzero((sheet.cells[header:, width:] != "").any(axis=1)) + header:
        if any(map(looks_like_result, sheet.cells[row])):
            cause = f"it has {sheet.widths[row]} fields, and the header has {width}"
            raise sheet.error(int(sheet.rows[row]), cause, fix)
    widest = sheet.widths[table.data].max(initial=0)
    texts = [text_of(cell) for cell in sheet.cells[header] if cell != ""]
    if 0 < widest < len(texts) and re.search(
        r"(?:^|,)(?:\D*-)?(?:\d|[mop]),[\dmop]\b", ",".join(texts)
    ):
        cause = f"the header has {len(texts)} fields, and no row has more than {widest}"
        raise sheet.error(int(sheet.rows[header]), cause, fix)


def _read_units_row(table: Table) -> None:
    """A row under the header that holds units and no numbers."""
    cells = table.sheet.cells
    for below in cells[table.header + 1 : table.header + 2]:
        row = np.where(below == cells[table.header], "", below)  # Headers may be merged down.
        units = [as_unit(text_of(cell).strip("()[]（）"), bracketed=True) for cell in row]
        in_own_column = any(units[index] for index in table.having("unit", "depth_unit"))
        filled = sum(not is_missing(cell) for cell in row)
        if in_own_column or any(map(looks_like_result, row)) or 2 * sum(map(bool, units)) < filled:
            return
        for column, unit, cell in zip(table.columns, units, row, strict=True):
            is_text = column.role is None and not is_missing(cell)
            column.unit = column.unit or unit or (text_of(cell) if is_text else "")
            is_element = is_concentration(unit) and column.role in ("x", "y", *UNREAD)
            if is_element or is_from_other_datum(str(column.role), text_of(cell)):
                column.role = None
        table.notes[table.header + 1] = "heading"


def _find_data(table: Table) -> None:
    cells, header = table.sheet.cells, table.header
    below = np.arange(header + 1, len(cells))
    reasons = np.full(len(cells), "", object)
    reasons[:header] = "heading"
    reasons[below[(cells[below] == cells[header]).all(axis=1)]] = "heading"
    if table.layout != "across" and table.sheet.points is None:
        _find_labelled_rows(table, reasons)
    lone = below[(cells[below] != "").sum(axis=1) == 1] if len(table.columns) > 1 else []
    for row in lone:
        if not any(map(looks_like_result, cells[row])) and table.sheet.points is None:
            reasons[row] = "note"
    for row in below[::-1] if table.sheet.points is None else []:
        if not _is_footnote(cells[row]):
            break
        reasons[row] = "note"
    table.notes = {int(row): reasons[row] for row in np.flatnonzero(reasons != "")} | table.notes
    table.notes.pop(header, None)
    table.data = np.setdiff1d(below, list(table.notes), assume_unique=True)


def _is_footnote(row: Cells) -> bool:
    """A sentence that its commas have split over several cells, or words in a few of them."""
    texts = [text_of(cell) for cell in row if cell != ""]
    if FOOTNOTE.match(texts[0]):
        return True
    is_prose = texts[0].count(" ") > 2 or len(texts[0].encode()) > 30 or 2 * len(texts) <= len(row)
    has_code = any(len(text) < 30 and any(map(str.isdigit, text)) for text in texts)
    return is_prose and not has_code and not any(map(looks_like_result, texts))


def _find_labelled_rows(table: Table, reasons: Cells) -> None:
    """Totals, and a wide table's rows of units, limits and standards."""
    cells, names = table.sheet.cells, table.having(*NAMES)
    placed = table.having("x", "longitude")
    stub = [i for i, c in enumerate(table.columns[:_STUB_COLUMNS]) if not names_a_chemical(c)]
    for index in dict.fromkeys([*names, *(stub if table.layout == "wide" else [0])]):
        roles = each(cells[:, index], _label_role)
        roles[table.header] = ""
        if index not in names:  # Beside a sample's name, "Total" is a fraction.
            roles[(cells[:, names] != "").any(axis=1)] = ""
            roles[pd.Series(cells[:, index]).duplicated(keep=False).to_numpy()] = ""
        for row in np.flatnonzero(roles != ""):
            if roles[row] == "summary":
                reasons[row] = "summary"
            elif table.layout == "wide" and not (
                placed and looks_like_result(cells[row, placed[0]])
            ):
                reasons[row] = "heading"
                _take_labels(table, roles[row], cells[row])


def _label_role(cell: Cell) -> str:
    text = text_of(cell)
    if STANDARD.search(text):
        return "standard"
    if any(map(str.isdigit, text)):
        return ""
    role = read_header(split_unit(text)[0], {}).role
    return role if role in (*_LABELS_OF_A_CHEMICAL, "summary") and len(text) > 1 else ""


def _take_labels(table: Table, role: str, row: Cells) -> None:
    for column, cell in zip(table.columns, row, strict=True):
        if role == "unit" and not is_missing(cell) and _label_role(cell) != "unit":
            column.unit = column.unit or text_of(cell)
        elif role in ("limit", "cas") and column.role is None:
            column.labels.setdefault(role, cell)
