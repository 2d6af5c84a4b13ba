"""What a table says of its samples outside its columns.

A unit, a date or a well may head a section or name a sheet, and a depth may end a sample's name.
"""

import math
import re
from pathlib import Path

import numpy as np

from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.dates import is_date_label
from geo_siterisk.inputs.headers import read_header, units_named
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.lengths import read_depth
from geo_siterisk.inputs.records import Records
from geo_siterisk.inputs.roles import NAMES
from geo_siterisk.inputs.table import Table
from geo_siterisk.inputs.text import Cell, Cells, each_into, text_of

_LABELLED = re.compile(r"([^:：]+)[:：]\s*(.+)")
_WELL_NAME = re.compile(r"(?=.*\d)[^\s:：=]{1,20}(?: \S{1,6})?")
_DEPTH_IN_A_NAME = re.compile(
    r"(.*?\d[A-Za-z]?)[\s_-]*?(?:[(（]([^()（）]+)[)）]|[\s_@-]\s*(\d.*))"
)
_SOURCES = {
    "date": ("dates were read from a row above or a sheet's name", "日期取自上方各行或工作表名"),
    "location": ("names were read from a heading or a sheet's name", "点位取自标题或工作表名"),
    "chemical": ("chemicals were read from a row above", "污染物名称取自上方各行"),
    "depth": ("depths were read from the samples' names", "深度取自样品名称"),
}


def add_from_headings(table: Table, rows: Records) -> None:
    """Units, dates and locations that no column gives."""
    if sections := table.sections:
        named = [units_named(table.sheet.cells[row]) for row in sections]
        units = np.array(["", *(min(own) if len(own) == 1 else "" for own in named)], object)
        rows["section_unit"] = units[np.searchsorted(sections, table.data)]
    if table.layout == "across":
        return
    if "date" not in rows and "year" not in rows:
        _imply(rows, "date", _from_headings(table, "date"))
    starts_unnamed = all((rows[role][:1] == "").all() for role in (*NAMES, "x", "longitude"))
    if starts_unnamed:
        unnamed = np.logical_and.reduce([rows[role] == "" for role in NAMES])
        _imply(rows, "location", np.where(unnamed, _from_headings(table, "location"), ""))


def add_from_sheet_names(parts: list[tuple[Table, Records]]) -> None:
    """In a workbook with a sheet for each round, or for each well."""
    if len({table.sheet.name for table, _ in parts}) < 2:
        return
    for table, records in parts:
        words = re.split(r"[\s_]+", table.sheet.name)
        endings = (" ".join(words[start:]) for start in range(len(words)))
        if not any(role in records for role in (*NAMES, "x", "longitude")):
            _imply(records, "location", np.full(records.size, table.sheet.name, object))
        elif "date" not in records and "year" not in records:
            date = next(filter(is_date_label, endings), "")
            _imply(records, "date", np.full(records.size, date, object))


def split_sample_names(records: Records) -> None:
    """Fill "stem" and "named_depth" from names such as SB-1 (2-4 ft) and S1-0.5m."""
    for role in ("sample", "location"):
        parts = each_into(records[role], _split_name, stem=object, depth=object)
        records.fill("stem", parts["stem"])
        records.fill("named_depth", parts["depth"])


def add_from_sample_names(records: Records) -> None:
    """Where no column or list gives a depth, one in the name counts, and the rest is the boring."""
    has_none = np.logical_and.reduce([records[role] == "" for role in ("top", "bottom", "depth")])
    named = has_none & (records["named_depth"] != "")
    if named.any():
        own = each_into(records["location"], _split_name, stem=object, depth=object)["stem"]
        records["location"] = np.where(named & (own != ""), own, records["location"])
        records.fill("location", np.where(named, records["stem"], ""))
        _imply(records, "depth", np.where(named, records["named_depth"], ""))


def report_implied(records: Records, path: Path, intake: Intake) -> None:
    """Say what was not read from a column."""
    for role, (what, what_zh) in _SOURCES.items():
        implied = records.live & (records[f"implied {role}"] != "")
        if found := name_some(records.distinct(role, implied)):
            intake.inform(
                f"implied-{role}", f"These {what}: {found}.", f"以下{what_zh}：{found}。", path
            )


def _imply(records: Records, role: str, cells: Cells) -> None:
    if (cells != "").any():
        records.fill(role, cells)
        records[f"implied {role}"] = cells


def _from_headings(table: Table, role: str) -> Cells:
    """For each row of data, what the nearest heading above it says."""
    said = {row: _said_in(table, row, role) for row in sorted(table.notes)}
    rows = [row for row, text in said.items() if text]
    texts = np.array(["", *(said[row] for row in rows)], object)
    return texts[np.searchsorted(rows, table.data)]


def _said_in(table: Table, row: int, role: str) -> str:
    """The text of "Well: MW-1", in one cell or two, or of a date or a well's name on its own."""
    texts = [text_of(cell) for cell in table.sheet.cells[row] if cell != ""]
    pairs = [found.groups() for text in texts if (found := _LABELLED.fullmatch(text))]
    pairs += [tuple(texts)] if len(texts) == 2 else []
    for label, text in pairs:
        if read_header(label, {}).role == role and (role == "date") == is_date_label(text):
            return text
    if len(texts) > 1 or (role == "date") != is_date_label(texts[0]):
        return ""
    if role == "date":
        return texts[0] if row > table.header or row == table.header - 1 else ""
    return texts[0] if row > table.header and _WELL_NAME.fullmatch(texts[0]) else ""


def _split_name(cell: Cell) -> tuple[str, str]:
    """A bare number may count samples, so a depth needs a unit, or brackets round an interval."""
    found = _DEPTH_IN_A_NAME.fullmatch(text_of(cell)[:80])
    if found:
        stem, bracketed, trailing = found.groups()
        top, bottom, unit = read_depth(bracketed or trailing, ".")
        if not math.isnan(unit) or (bracketed and top < bottom):
            return stem, bracketed or trailing
    return "", ""
