"""Excel workbooks, as their cells are shown: "<0.5" may be stored as 0.5 with a number format."""

import io
import operator
import re
import warnings
import zipfile
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from geo_siterisk.core.errors import InputError, SiteRiskError
from geo_siterisk.inputs.intake import Intake, damaged
from geo_siterisk.inputs.values import Kind, read_value

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)"')
_UNCALCULATED = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_FORMAT_CODE = re.compile(r'formatCode="([^"]*)"')
_FORMAT_PART = re.compile(
    r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(General|[0#?][0#?.,]*(?:E[-+]0+)?)|(.)'
)
_CONDITION = re.compile(r"\[(<=|>=|<|>|=)(-?\d*\.?\d+)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
}
_BYTES_PER_CELL = 32

Formatted = Iterator[tuple[str, int, int, str]]
"""The sheet, row, column and number format of cells."""


def is_workbook(raw: bytes) -> bool:
    """Whether a file's first bytes are those of XLSX or XLS."""
    return raw.startswith((_ZIP, _OLE))


def read_workbook(path: Path, raw: bytes, intake: Intake) -> list[tuple[str, list[list], bool]]:
    """Each sheet's name, its rows from A1, and whether it is hidden."""
    try:
        has_marks, has_faults = _inspect(path, raw, intake) if raw[:4] == _ZIP else (True, False)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        grids = {sheet.name: _rows(book.get_sheet_by_name(sheet.name)) for sheet in sheets}
        if has_marks:
            for name, row, column, code in (_xlsx_formats if raw[:4] == _ZIP else _xls_formats)(
                raw
            ):
                grids[name][row][column] = as_shown(grids[name][row][column], code)
        if has_faults:
            _show_formulas(raw, grids)
    except SiteRiskError:
        raise
    except Exception as error:  # Three libraries, each with its own errors for a broken file.
        raise damaged(path, error) from None
    for rows in grids.values():
        intake.limits.require("rows", len(rows) - 1, str(path), "Split the workbook")
    return [(s.name, grids[s.name], s.visible != SheetVisibleEnum.Visible) for s in sheets]


def as_shown(value: Any, code: str) -> Any:
    """A number as text where its format marks it as a non-detect or the like, else unchanged."""
    if not isinstance(value, int | float):
        return value
    section, signless = _section(code, value)
    # A fourth decimal leaves no doubt that the point does not part thousands.
    digits = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{abs(value) if signless else value:.15g}")
    parts = _FORMAT_PART.findall(section)
    shown = "".join(digits if number else a + b + c for a, b, number, c in parts).strip()
    return shown if read_value(shown).kind in (Kind.BELOW, Kind.ABOVE) else value


def _section(code: str, value: float) -> tuple[str, bool]:
    """The part of a format that applies to a value, and whether it hides the minus sign."""
    sections = re.findall(r'(?:"[^"]*"|\\.|[^;])+', code) or [""]
    if _CONDITION.search(code):
        for section in sections:
            condition = _CONDITION.search(section)
            if condition is None or _COMPARE[condition[1]](value, float(condition[2])):
                return section, False
        return "", False
    index = 1 if value < 0 else 2 if value == 0 else 0
    return (sections[index], index == 1) if index < len(sections) else (sections[0], False)


def _is_marked(code: str) -> bool:
    probes = [0.0, 1.0, -1.0, 1e-12, 1e12, *(float(n) for _, n in _CONDITION.findall(code))]
    return any(isinstance(as_shown(probe, code), str) for probe in probes)


def _rows(sheet: Any) -> list[list]:
    """A sheet's cells. One that is merged down a column stands in each of its rows."""
    rows = sheet.to_python(skip_empty_area=False) if sheet.start is not None else []
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
        for row in rows[top + 1 : bottom + 1] if left == right else []:
            row[left : left + 1] = rows[top][left : left + 1]
    return rows


def _inspect(path: Path, raw: bytes, intake: Intake) -> tuple[bool, bool]:
    """Keep the limits, and say whether any format marks a result, or any formula has no value."""
    archive = intake.open_archive(path, raw)
    if not any(name.endswith("workbook.xml") for name in archive.namelist()):
        raise InputError(path, None, "it is not an XLSX workbook", "Save it as XLSX or CSV")
    has_marks = has_faults = False
    for name in archive.namelist():
        if name.endswith("styles.xml"):
            codes = _FORMAT_CODE.findall(archive.read(name).decode(errors="replace"))
            has_marks |= any(_is_marked(unescape(code)) for code in codes)
        elif "worksheets/" in name and name.endswith(".xml"):
            has_faults |= _inspect_sheet(path, archive, name, intake)
    return has_marks, has_faults


def _inspect_sheet(path: Path, archive: zipfile.ZipFile, name: str, intake: Intake) -> bool:
    content = archive.read(name)
    rows, letters = 0, set()
    for cell in _FILLED_CELL.finditer(content):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    last = max(letters, key=lambda letter: (len(letter), letter), default=b"")
    columns = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last)))
    intake.limits.require("rows", rows - 1, str(path), "Split the workbook")
    fix = "Delete stray cells far from the table"
    intake.limits.require("unpacked_bytes", rows * columns * _BYTES_PER_CELL, str(path), fix)
    return (b't="e"' in content and bool(_ERROR_CELL.search(content))) or (
        b"</f>" in content and bool(_UNCALCULATED.search(content))
    )


def _xlsx_cells(raw: bytes, *, data_only: bool) -> Iterator[tuple[str, Any]]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # of features that reading does not need
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            for row in sheet.iter_rows():
                yield from ((sheet.title, cell) for cell in row if cell.value is not None)


def _xlsx_formats(raw: bytes) -> Formatted:
    for name, cell in _xlsx_cells(raw, data_only=True):
        if cell.data_type == "n" and cell.number_format != "General":
            yield name, cell.row - 1, cell.column - 1, cell.number_format


def _xls_formats(raw: bytes) -> Formatted:
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, formatting_info=True, logfile=io.StringIO())
    codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    marked = {index for index, code in enumerate(codes) if _is_marked(code)}
    for sheet in book.sheets() if marked else []:
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in marked:
                    yield sheet.name, row, column, codes[cell.xf_index]


def _show_formulas(raw: bytes, grids: dict[str, list[list]]) -> None:
    """Put back errors and formulas without a value, which would pass for "not sampled"."""
    calculated = {
        (name, cell.row, cell.column): cell.value if cell.data_type == "e" else None
        for name, cell in _xlsx_cells(raw, data_only=True)
    }
    for name, cell in _xlsx_cells(raw, data_only=False):
        shown = calculated.get((name, cell.row, cell.column), cell.value)
        rows = grids[name]
        if cell.data_type in "ef" and shown:
            rows.extend([] for _ in range(cell.row - len(rows)))
            rows[cell.row - 1].extend([""] * (cell.column - len(rows[cell.row - 1])))
            rows[cell.row - 1][cell.column - 1] = rows[cell.row - 1][cell.column - 1] or str(shown)
