"""Gather one entry's records from its sheets, and join the lists of samples and wells to them."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geo_siterisk.core.errors import InputError, SiteRiskError, collect_into, raise_all
from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.blocks import find_tables
from geo_siterisk.inputs.cells import read_sheets
from geo_siterisk.inputs.formats import is_vector_file
from geo_siterisk.inputs.implied import (
    add_from_sample_names,
    add_from_sheet_names,
    split_sample_names,
)
from geo_siterisk.inputs.intake import Intake, did_you_mean
from geo_siterisk.inputs.layout import header_score
from geo_siterisk.inputs.lengths import read_coordinate
from geo_siterisk.inputs.melting import (
    describe_rows,
    melt,
    numeric_columns,
    value_columns,
    water_levels,
)
from geo_siterisk.inputs.options import LayerOptions, SampleOptions
from geo_siterisk.inputs.records import Records
from geo_siterisk.inputs.roles import NAMES, OF_A_SAMPLE
from geo_siterisk.inputs.selection import fits_medium
from geo_siterisk.inputs.table import Table
from geo_siterisk.inputs.text import each, plain, text_of
from geo_siterisk.inputs.vectors import read_point_sheet

COORDINATES = ("x", "y", "longitude", "latitude")
_OF_A_WELL = (*COORDINATES, "coordinate_unit", "zone", "aquifer", "location_name")
_NOT_RESULTS = re.compile(
    r"standard|criteri|guideline|summary|statist|q[ac]\b|blank|标准|统计|质控"
)
_MEDIUM_WORDS = re.compile(
    r"soil.?(?:gas|vapou?r)|soils?|(?:ground|surface).?water|\bgw\b|地[下表]水|土壤气?"
)
_OF_A_SCREEN = ("top", "bottom", "depth_unit")


@dataclass
class Gathered:
    """`tables` hold the results, and `lists` say more of their samples or wells."""

    records: Records
    tables: list[Table]
    lists: list[Table]
    unread: list[tuple[Table, int]]
    """Columns of numbers that were not taken for anything."""

    @property
    def has_unread_coordinates(self) -> bool:
        """Whether two of those columns hold large numbers that hardly differ, as a map's do."""
        found = 0
        for table, index in self.unread:
            numbers = each(table.cells(index), lambda cell: read_coordinate(cell, "."), float)
            numbers = np.abs(numbers[np.isfinite(numbers)])
            found += bool(len(numbers) > 2 and 0 < np.ptp(numbers) < numbers.min() / 10 > 1e3)
        return found > 1


def read_tables(path: Path, options: SampleOptions, intake: Intake) -> list[Table]:
    """The tables on each sheet of a file. `sheet` is left to the caller."""
    given = options.given_roles
    if is_vector_file(path):
        sheets = [read_point_sheet(path, LayerOptions(options.sheet, {}, options.encoding), intake)]
    else:
        sheets = read_sheets(path, intake, partial(header_score, given=given), options.encoding)
    return [table for sheet in sheets if len(sheet.cells) for table in find_tables(sheet, given)]


def gather(path: Path, options: SampleOptions, intake: Intake) -> Gathered:
    """Every record of a file, with what its companion files say of each."""
    errors: list[SiteRiskError] = []
    own: list[Table] = []
    lists: list[Table] = []
    with collect_into(errors):
        own = read_tables(path, options, intake)
    for other in dict.fromkeys([*_esdat_samples(path), *options.locations]):
        with collect_into(errors):
            lists += _read_list(other, options, intake)
    raise_all(errors)
    _require_given_columns(path, own + lists, options)
    values = [value_columns(table, options) for table in own]
    lists += [t for t, found in zip(own, values, strict=True) if not found and _is_list(t)]
    chosen = _choose(path, list(zip(own, values, strict=True)), options, intake)
    tables = [table for table, _ in chosen]
    lists = [table for table in lists if not any(table is other for other in tables)]
    parts = [melt(table, columns, options) for table, columns in chosen]
    add_from_sheet_names(list(zip(tables, parts, strict=True)))
    _report_unread_tables(own, tables + lists, intake)
    described = [describe_rows(table, options) for table in lists]
    for table, rows in zip(lists, described, strict=True):
        parts += [part.take(part["value"] != "") for part in water_levels(table, rows)]
    records = Records.join(parts)
    if options.medium == "soil":
        split_sample_names(records)
    # A list of samples names their wells, which a list of wells then places.
    for rows in sorted(described, key=lambda rows: "sample" not in rows):
        _join(records, rows, options)
    add_from_sample_names(records)
    if options.locations and not any(role in records for role in (*NAMES, *COORDINATES)):
        raise _no_names(path, tables)
    unread = [(t, i) for t, columns in chosen for i in numeric_columns(t) if i not in columns]
    return Gathered(records, tables, lists, [(t, i) for t, i in unread if t.layout != "across"])


def headers_of(table: Table) -> str:
    """A table's headers, for a message."""
    return name_some((column.text for column in table.columns if column.text), 30)


def _report_unread_tables(found: list[Table], read: list[Table], intake: Intake) -> None:
    """A table that shares its sheet with one that was read. Whole sheets are reported apart."""
    sheets, used = {(t.sheet.path, t.sheet.name) for t in read}, set(map(id, read))
    left = [
        t
        for t in found
        if id(t) not in used and len(t.data) and (t.sheet.path, t.sheet.name) in sheets
    ]
    if rows := name_some(f"{t.sheet.name} {t.sheet.rows[t.header]}".strip() for t in left):
        intake.warn(
            "table-not-read",
            f"No results were recognised in the tables that start at these rows: {rows}.",
            f"从以下各行开始的表格中未识别出检测结果：{rows}。",
            left[0].sheet.path,
        )


def _esdat_samples(path: Path) -> list[Path]:
    """ESdat keeps the wells, dates and QC types in a second file, of a fixed name."""
    name = re.sub(r"chemistry(?=\d*e?\.csv$)", "sample", path.name.lower())
    if name == path.name.lower() or not path.is_file():
        return []
    return [other for other in path.parent.iterdir() if other.name.lower() == name]


def _is_list(table: Table) -> bool:
    return bool(table.having(*NAMES)) and len(table.having(*OF_A_SAMPLE, "water_level")) > 1


def _read_list(path: Path, options: SampleOptions, intake: Intake) -> list[Table]:
    tables = read_tables(path, SampleOptions(columns=options.columns), intake)
    found = [table for table in tables if table.having(*NAMES)]
    if not found:
        raise _no_names(path, tables)
    return found


def _no_names(path: Path, tables: list[Table]) -> InputError:
    seen = f" among {headers_of(tables[0])}" if tables else ""
    fix = 'Name it, as in columns = { location = "Bore" }'
    return InputError(path, None, f"no column names the locations{seen}", fix)


def _require_given_columns(path: Path, tables: list[Table], options: SampleOptions) -> None:
    headers = [column.text for table in tables for column in table.columns if column.text]
    known = {plain(text) for t in tables for c in t.columns for text in (c.text, c.name)}
    known |= {
        plain(c) for t in tables if t.layout == "across" for c in t.sheet.cells[:, :6].ravel()
    }
    fix = f"The headers are {name_some(headers, 30)}"
    raise_all(
        [
            InputError(
                path, None, f"it has no column '{header}'", did_you_mean(header, headers, fix)
            )
            for header in options.columns.values()
            if plain(header) not in known
        ]
    )


def _choose(
    path: Path, found: list[tuple[Table, list[int]]], options: SampleOptions, intake: Intake
) -> list[tuple[Table, list[int]]]:
    """The sheets to read: the named one, or all that show results of the medium."""
    names = list(dict.fromkeys(table.sheet.name for table, _ in found))
    if options.sheet is not None and not is_vector_file(path):
        found = [pair for pair in found if plain(pair[0].sheet.name) == plain(options.sheet)]
        if not found:
            fix = did_you_mean(options.sheet, names, f"Its sheets are: {name_some(names)}")
            raise InputError(path, None, f"it has no sheet '{options.sheet}' with data", fix)
    with_results = [(table, columns) for table, columns in found if columns and len(table.data)]
    chosen = [pair for pair in with_results if _is_wanted(pair[0], options)] or with_results
    chosen = chosen or _last_resort(found, options)
    if not chosen:
        raise _no_results(path, [table for table, _ in found], any(c for _, c in found))
    if len({table.sheet.name for table, _ in found}) > 1:
        read = list(dict.fromkeys(table.sheet.name for table, _ in chosen))
        rest = name_some(name for name in names if name not in read) or "-"
        (intake.warn if len(chosen) < len(with_results) else intake.inform)(
            "sheets-read",
            f"Results were read from these sheets: {name_some(read)}. Not from: {rest}. "
            "The key sheet picks one.",
            f"已从以下工作表读取检测结果：{name_some(read)}。未读取：{rest}。可用 sheet 指定。",
            path,
        )
    return chosen


def _is_wanted(table: Table, options: SampleOptions) -> bool:
    """Not a hidden sheet, a sheet of standards or summaries, or one named for another medium."""
    name = plain(table.sheet.name)
    names_samples = table.layout == "across" or table.having(*NAMES, *COORDINATES)
    if table.sheet.hidden or not names_samples or _NOT_RESULTS.search(name):
        return False
    words = _MEDIUM_WORDS.findall(name)
    return not words or any(fits_medium(word, options.medium) for word in words)


def _last_resort(
    found: list[tuple[Table, list[int]]], options: SampleOptions
) -> list[tuple[Table, list[int]]]:
    """Water levels alone, or chemicals that only the key `units` shows to be such."""
    tables = [table for table, _ in found if len(table.data) and not table.having("chemical")]
    named = [(t, [i for i in numeric_columns(t) if t.columns[i].name]) for t in tables]
    guessed = [(table, columns) for table, columns in named if columns]
    if guessed and options.units and options.chemicals is None:
        return guessed
    return [(table, []) for table in tables if table.having("water_level")]


def _no_results(path: Path, tables: list[Table], has_columns: bool) -> InputError:
    if has_columns or not tables:
        return InputError(path, None, "it has no rows of data", "Export the table again")
    table = max(tables, key=lambda table: table.sheet.cells.size)
    fix = (
        'Name the column of results, as in columns = { value = "Amount" }; or, for a column per '
        'chemical, add units = "ug/L" and chemicals = ["its header"]'
    )
    cause = f"no column of results is recognised among {headers_of(table)}"
    return table.sheet.error(int(table.sheet.rows[table.header]), cause, fix)


def _join(records: Records, rows: Records, options: SampleOptions) -> None:
    """Fill the records' gaps from a list, matching by whichever names match best."""
    keys = {role: each(records[role], plain) for role in (*NAMES, "stem") if role in records}
    listed = {role: each(rows[role], plain) for role in NAMES if role in rows}
    matches = {(a, b): _positions(keys[a], listed[b]) for a in keys for b in listed}
    if not matches:
        return
    own, theirs = max(matches, key=lambda pair: ((matches[pair] >= 0).sum(), pair[0] == pair[1]))
    position = matches[own, theirs]
    _refuse_two_places(records, rows, listed[theirs], set(keys[own]), theirs)
    roles = [*_OF_A_WELL, *(_OF_A_SCREEN if options.medium == "groundwater" else ())]
    if theirs == "sample":
        roles = list(OF_A_SAMPLE)
    roles += [role for role in rows.columns if role.startswith("filter ")]
    unplaced = (records["x"] == "") & (records["longitude"] == "")
    for role in set(roles) & set(rows.columns):
        records.fill(role, np.append(rows[role], "")[position])
    for role in {"xy_path", "xy_sheet", "xy_row"} & set(rows.columns):
        listed_at = np.append(rows[role], "")[position]
        records[role] = np.where(unplaced & (position >= 0), listed_at, records[role])
    records.listed_names += rows.distinct(theirs, rows[theirs] != "") if "xy_row" in rows else []


def _positions(keys: Any, listed: Any) -> Any:
    """For each key its first place in the list, or -1."""
    first = {name: index for index, name in reversed(list(enumerate(listed))) if name}
    return each(keys, lambda key: first.get(key, -1), int)


def _refuse_two_places(records: Records, rows: Records, names: Any, used: set, role: str) -> None:
    axes = {a: each(rows[a], lambda c: read_coordinate(c, "."), float) for a in COORDINATES}
    places = pd.DataFrame({"name": names, **axes}).dropna(subset=list(COORDINATES), how="all")
    places = places[places["name"].isin(used - {""})].drop_duplicates()
    again = np.isin(np.arange(rows.size), places.index[places.duplicated("name")])
    fix = "Keep one row for each location"
    rows.refuse(again, role, lambda name: f"{text_of(name)} is listed at two places", fix)
    records.errors += rows.errors
