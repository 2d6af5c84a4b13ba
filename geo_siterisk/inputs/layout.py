"""Find the table in a sheet: its header, the rows that describe columns, and the rows of data.

Every layout is a block of values. Its columns are named by a result ("long"), by chemicals
("wide") or by samples ("across"), and the other columns say what each row is.
"""

import re
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, Literal

import numpy as np

from geo_siterisk.core.units import is_concentration
from geo_siterisk.inputs.cells import HEAD_ROWS, Sheet
from geo_siterisk.inputs.dates import read_date
from geo_siterisk.inputs.headers import (
    Column,
    as_unit,
    is_from_other_datum,
    known_chemical,
    read_header,
    split_unit,
)
from geo_siterisk.inputs.numbers import is_missing
from geo_siterisk.inputs.roles import NAMES, OF_A_SAMPLE, UNREAD
from geo_siterisk.inputs.text import Cell, Cells, each, text_of
from geo_siterisk.inputs.values import looks_like_result

_STANDARD = re.compile(
    r"criteri|guideline|screening|[量类价行]标准|限值|[准选制]值|^GB[/ T]*\d{4}", re.I
)
_FOOTNOTE = re.compile(r"(?:notes?|remarks?|legend|key|备?注|说明)\s*\d?\s*[:：]", re.I)
_LABELS_OF_A_CHEMICAL = ("unit", "limit", "cas", "standard", "other")
_STUB_COLUMNS = 6


@dataclass
class Table:
    """`data` and `notes` are positions among the sheet's rows."""

    sheet: Sheet
    header: int
    columns: list[Column]
    layout: Literal["long", "wide", "across"] = "wide"
    data: Any = None
    notes: dict[int, str] = field(default_factory=dict)
    """Rows that hold no results, each with the ledger's reason."""

    def cells(self, column: int) -> Cells:
        """A column's data."""
        return self.sheet.cells[self.data, column]

    def having(self, *roles: str) -> list[int]:
        """The columns with these roles, best first."""
        found = [index for index, column in enumerate(self.columns) if column.role in roles]
        return sorted(found, key=lambda index: self.columns[index].rank)


def header_score(row: Any, given: dict[str, str]) -> int:
    """How many of a row's cells are headers that mean something."""
    columns = [read_header(cell, given) for cell in row if cell != ""]
    roles = {column.role for column in columns} - {None, "censored", *UNREAD}
    if any(looks_like_result(column.text) for column in columns):
        return min(len(roles), 1) if len(roles) < 3 else len(roles) - 1
    return len(roles) + sum(names_a_chemical(column) for column in columns) if columns[1:] else 0


def names_a_chemical(column: Column) -> bool:
    """Whether a header is a chemical's, by its name or by its unit."""
    return column.role is None and bool(
        is_concentration(column.unit) or known_chemical(column.name)
    )


def find_table(sheet: Sheet, given: dict[str, str]) -> Table:
    """Recognise a sheet that has at least one row."""
    table = _with_header(sheet, given)
    _refuse_overlong_rows(table)
    _read_units_row(table)
    if table.having("value"):
        table.layout = "long"
    elif (stub := _chemical_column(table)) is not None:
        table.layout = "across"
        _label_samples(table, stub, given)
    _find_data(table)
    return table


def _with_header(sheet: Sheet, given: dict[str, str]) -> Table:
    head = sheet.cells[: 1 if sheet.points is not None else HEAD_ROWS]
    filled = (head != "").sum(axis=1)
    scores = [header_score(row, given) for row in head]
    # A line of metadata, such as "Site, Old works", is narrower than the table.
    wide_enough = filled > filled.max() / 2
    best = max(range(len(head)), key=lambda row: (scores[row], wide_enough[row], -row))
    if best + 1 < len(head) and scores[best + 1] and _is_lower_header(head[best], head[best + 1]):
        best += 1
    columns = [read_header(cell, given) for cell in head[best]]
    if best > 0:
        _add_upper_header(columns, head[best - 1], given)
    return Table(sheet, best, columns)


def _is_lower_header(upper: Cells, lower: Cells) -> bool:
    """Whether a row names the columns under merged cells, as X and Y do under "Coordinates"."""
    return ((upper == "") & (lower != "")).any() and not any(map(looks_like_result, lower))


def _add_upper_header(columns: list[Column], row: Cells, given: dict[str, str]) -> None:
    groups: list[Cell] = list(
        accumulate(row.tolist(), lambda left, cell: left if cell == "" else cell)
    )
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


def _refuse_overlong_rows(table: Table) -> None:
    """An unquoted separator in a name or a number shifts every cell after it."""
    sheet, header = table.sheet, table.header
    if sheet.widths is None:
        return
    width = sheet.widths[max(header - 1, 0) : header + 1].max()
    for row in np.flatnonzero((sheet.cells[header:, width:] != "").any(axis=1)) + header:
        if any(map(looks_like_result, sheet.cells[row])):
            cause = f"it has {sheet.widths[row]} fields, and the header has {width}"
            fix = "Put quotation marks around any name or number that holds the separator"
            raise sheet.error(int(sheet.rows[row]), cause, fix)


def _read_units_row(table: Table) -> None:
    """A row under the header that holds units and no numbers."""
    for row in table.sheet.cells[table.header + 1 : table.header + 2]:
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


def _chemical_column(table: Table) -> int | None:
    """The column that lists the chemicals, where the samples run across the top."""
    if found := table.having("chemical"):
        return found[0] if not table.having(*NAMES, "x", "longitude") or _dated(table) else None
    if any(map(names_a_chemical, table.columns)) or len(table.having(*OF_A_SAMPLE)) > 1:
        return None
    stub = table.sheet.cells[table.header + 1 :][:HEAD_ROWS, :2]
    counts = [sum(names_a_chemical(read_header(cell, {})) for cell in cells) for cells in stub.T]
    return int(np.argmax(counts)) if any(counts) else None


def _dated(table: Table) -> bool:
    headers = [column.text for column in table.columns if column.role is None and column.text]
    return bool(headers) and all(read_date(text, "day-first") for text in headers)


def _label_samples(table: Table, stub: int, given: dict[str, str]) -> None:
    """Give each sample's column the name, date, depth and place that the rows around say."""
    cells, columns = table.sheet.cells, table.columns
    corner = columns[stub].role
    columns[stub].role = "chemical"
    for column in columns:
        if column.role in OF_A_SAMPLE and column.role not in NAMES and not _dated(table):
            column.role = None  # A well may be called E, N or Top.
        if column.role is None and _STANDARD.search(column.text):
            column.role = "standard"
    samples = [index for index in range(stub + 1, len(columns)) if columns[index].role is None]
    labelled: dict[str, Cells] = {}
    for row in range(min(len(cells), table.header + HEAD_ROWS)):
        labels = [read_header(cell, given) for cell in cells[row, : min(samples, default=0)]]
        label = next((label for label in labels if label.text), None)
        if label and label.role in OF_A_SAMPLE and (cells[row, samples] != "").any():
            labelled.setdefault(label.role, cells[row])
            labelled |= _unit_label(label, len(columns))
            table.notes[row] = "heading"
    if table.having(*NAMES):
        labelled.setdefault("date", cells[table.header])
    elif not set(labelled) & set(NAMES) or corner == "chemical":
        names = _row_of_names(table, samples, corner)
        labelled.setdefault("location" if "location" not in labelled else "sample", names)
    _spread_labels(table, samples, labelled)


def _unit_label(label: Column, width: int) -> dict[str, Cells]:
    role = "coordinate_unit" if label.role in ("x", "y") else "depth_unit"
    return {role: np.full(width, label.unit, object)} if label.unit else {}


def _row_of_names(table: Table, samples: list[int], corner: str | None) -> Cells:
    above = table.sheet.cells[max(table.header - 1, 0)]
    is_free = table.header > 0 and table.header - 1 not in table.notes
    if is_free and (above[samples] != "").any() and _dated(table):
        for index in samples:
            table.columns[index].labels["date"] = table.columns[index].text
        return above
    names = [column.name if column.role is None else "" for column in table.columns]
    return np.array(names if corner not in OF_A_SAMPLE else [""] * len(names), object)


def _spread_labels(table: Table, samples: list[int], labelled: dict[str, Cells]) -> None:
    previous: dict[str, Cell] = {}
    for index in samples:
        own = {role: row[index] for role, row in labelled.items() if row[index] != ""}
        own |= table.columns[index].labels
        if set(own) & {"date", "depth", "top"} and not set(own) & {"location"}:
            # A name that is merged over a well's dates or depths stands in the first column only.
            own = {r: c for r, c in previous.items() if r in ("location", "x", "y")} | own
        table.columns[index].labels = own
        previous = own or previous


def _find_data(table: Table) -> None:
    cells, header = table.sheet.cells, table.header
    below = np.arange(header + 1, len(cells))
    reasons = np.full(len(cells), "", object)
    reasons[:header] = "heading"
    reasons[below[(cells[below] == cells[header]).all(axis=1)]] = "heading"
    if table.layout != "across":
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
    if _FOOTNOTE.match(texts[0]):
        return True
    is_prose = texts[0].count(" ") > 2 or len(texts[0].encode()) > 30 or 2 * len(texts) <= len(row)
    has_code = any(len(text) < 30 and any(map(str.isdigit, text)) for text in texts)
    return is_prose and not has_code and not any(map(looks_like_result, texts))


def _find_labelled_rows(table: Table, reasons: Cells) -> None:
    """Totals, and a wide table's rows of units, limits and standards."""
    cells = table.sheet.cells
    placed = table.having("x", "longitude")
    stub = [i for i, c in enumerate(table.columns[:_STUB_COLUMNS]) if c.role in (*NAMES, "other")]
    for index in dict.fromkeys([0, *stub, *table.having(*NAMES)]):
        if table.layout == "long" and table.columns[index].role not in (*NAMES, "other"):
            continue
        roles = each(cells[:, index], _label_role)
        for row in np.flatnonzero(roles != ""):
            has_place = placed and looks_like_result(cells[row, placed[0]])
            if row == table.header or table.sheet.points is not None:
                continue
            if roles[row] == "summary":
                reasons[row] = "summary"
            elif table.layout == "wide" and not has_place:
                reasons[row] = "heading"
                _take_labels(table, roles[row], cells[row])


def _label_role(cell: Cell) -> str:
    text = text_of(cell)
    if _STANDARD.search(text):
        return "standard"
    if any(map(str.isdigit, text)):
        return ""
    role = read_header(split_unit(text)[0], {}).role
    return role if role in (*_LABELS_OF_A_CHEMICAL, "summary") and len(text) > 1 else ""


def _take_labels(table: Table, role: str, row: Cells) -> None:
    for column, cell in zip(table.columns, row, strict=True):
        if role == "unit" and not is_missing(cell) and column.role not in (*NAMES, "other"):
            column.unit = column.unit or text_of(cell)
        elif role in ("limit", "cas") and column.role is None:
            column.labels.setdefault(role, cell)
