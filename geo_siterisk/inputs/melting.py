"""Turn a recognised table into records, and say what each of its columns was taken for."""

from typing import Any

import numpy as np

from geo_siterisk.catalog import chemical_key
from geo_siterisk.core.units import is_concentration, length_factor
from geo_siterisk.inputs.companions import companions_of, mark_companions
from geo_siterisk.inputs.headers import Column, known_chemical, names_a_chemical
from geo_siterisk.inputs.implied import add_from_headings
from geo_siterisk.inputs.numbers import is_missing
from geo_siterisk.inputs.options import SampleOptions
from geo_siterisk.inputs.positions import split_positions
from geo_siterisk.inputs.records import Records
from geo_siterisk.inputs.roles import BESIDE_A_VALUE, NAMES, OF_A_CHEMICAL, OF_A_SAMPLE
from geo_siterisk.inputs.table import Table
from geo_siterisk.inputs.text import Cell, each, fold, plain, text_of, words_in
from geo_siterisk.inputs.values import Kind, looks_like_result, read_value

WATER_LEVEL = "water level"
_FIELD_PARAMETERS = words_in(
    "ph ph值 phvalue ec eh pe orp redox conductivity temperature temp turbidity moisture 水温 "
    "温度 电导率 氧化还原电位 浊度 浑浊度 色度 含水率 dilution dilutionfactor 稀释倍数"
)
_UNIT_ROLES = {"x": "coordinate_unit", "limit": "limit_unit"} | dict.fromkeys(
    ("depth", "top", "bottom"), "depth_unit"
)
_PEEK = 200


def name_key(name: str) -> str:
    """What two spellings of one chemical share."""
    found = known_chemical(name)
    return found.name if found else plain(chemical_key(name))


def is_field_parameter(name: str) -> bool:
    """Whether a name is that of pH or the like, which no unit makes a concentration."""
    return fold(name) in _FIELD_PARAMETERS


def value_columns(table: Table, options: SampleOptions) -> list[int]:
    """The columns that hold results. None do in a list of samples or wells."""
    mark_companions(table)
    if table.layout == "long":
        return _result_column(table)
    if table.layout == "across":
        return [index for index, column in enumerate(table.columns) if column.labels]
    if table.having("chemical"):
        return []
    named = {name_key(name) for name in [*(options.chemicals or ()), *options.expected]}
    free = [i for i, c in enumerate(table.columns) if c.role is None and c.name]
    return [
        index
        for index in free
        if not is_field_parameter(table.columns[index].name)
        and (name_key(table.columns[index].name) in named or _holds_results(table, index))
    ]


def numeric_columns(table: Table) -> list[int]:
    """Columns of numbers that have no role and no unit, and so could be anything."""
    return [
        index
        for index, column in enumerate(table.columns)
        if column.role is None and not column.unit
        if not is_field_parameter(column.name) and _mostly_results(table, index)
    ]


def describe_rows(table: Table, options: SampleOptions, skip: Any = ()) -> Records:
    """What each row of data says, apart from the values and the columns in `skip`."""
    sheet = table.sheet
    place = {"path": sheet.path, "sheet": sheet.name, "row": sheet.rows[table.data].astype(object)}
    rows = Records(len(table.data), place)
    for index in table.having(*OF_A_SAMPLE, *OF_A_CHEMICAL, *BESIDE_A_VALUE):
        if index not in skip:
            _add_column(rows, table.columns[index], table.cells(index))
    if table.having("position") and "x" not in rows and "longitude" not in rows:
        split_positions(rows, table.columns[table.having("position")[0]])
    if sheet.points is not None:
        points = sheet.points.iloc[sheet.rows[table.data] - 2]
        for role in ("longitude", "latitude", "coordinate_unit"):
            rows.columns.pop(role, None)
        rows["x"], rows["y"] = (axis.to_numpy(object) for axis in (points.x, points.y))
    if "x" in rows or "longitude" in rows or table.layout == "across":
        rows.columns |= {f"xy_{key}": rows[key] for key in place}
    for role in ("coordinate_unit", "depth_unit"):  # often given on the first row only
        if role in rows and len(units := rows.distinct(role, rows[role] != "")) == 1:
            rows.fill(role, units[0])
    _add_filter_columns(rows, table, options)
    return rows


def _fill_down(rows: Records) -> None:
    """A row with no name and no place continues the sample above, as under a merged cell."""
    names = [role for role in NAMES if role in rows]
    has_own = [rows[role] != "" for role in (*names, "x", "longitude")]
    starts = np.logical_or.reduce(has_own)
    if names and starts.size and starts[0] and not starts.all():
        rows["continues"] = np.where(starts, "", "yes").astype(object)
        for role in {*OF_A_SAMPLE, *(r for r in rows.columns if r.startswith("filter "))}:
            if role in rows:
                given = np.where(starts | (rows[role] != ""), np.arange(rows.size), 0)
                rows[role] = rows[role][np.maximum.accumulate(given)]


def _fill_groups(rows: Records, role: str, *companions: str) -> None:
    """A date or a chemical that is written once, on the first of each group of rows."""
    written = rows[role] != ""
    starts = rows[role][written]
    if (
        len(set(starts)) == len(starts) > 1
        and written[0]
        and not (written[1:] & written[:-1]).any()
    ):
        first = np.maximum.accumulate(np.where(written, np.arange(rows.size), 0))
        rows[f"implied {role}"] = np.where(written, "", rows[role][first])
        for filled in (role, *companions):
            rows.fill(filled, rows[filled][first])


def melt(table: Table, values: list[int], options: SampleOptions) -> Records:
    """A record for each value, each water level, and each row that has neither."""
    companions = companions_of(table, values)
    rows = describe_rows(table, options, {i for own in companions.values() for i in own})
    add_from_headings(table, rows)
    _fill_down(rows)
    _fill_groups(rows, "date")
    if table.layout == "long":
        _fill_groups(rows, "chemical", "unit", "cas")
    parts = [_series(table, rows, index, companions[index]) for index in values]
    parts += water_levels(table, rows)
    is_empty = np.logical_and.reduce([_is_blank(part) for part in parts])
    if len(parts) > 1:
        parts = [part.take(~_is_blank(part)) for part in parts] + [rows.take(is_empty)]
        parts[-1]["reason"] = "no-result"
    records = Records.join([*parts, _notes(table)])
    records["separator"] = table.sheet.separator
    records["note_unit"] = table.note_unit
    return records.take(np.argsort(records["row"].astype(int), kind="stable"))


def water_levels(table: Table, rows: Records) -> list[Records]:
    """A column of water levels, as if it held one more chemical."""
    found = []
    for index in table.having("water_level")[:1]:
        about = {role: cells for role, cells in rows.columns.items() if role not in OF_A_CHEMICAL}
        level = {"chemical": WATER_LEVEL, "unit": table.columns[index].unit}
        found.append(Records(rows.size, about | level | {"value": table.cells(index)}))
    return found


def _is_blank(part: Records) -> Any:
    """A non-detect may have nothing in its value's cell, and a mark beside it."""
    marks = [role for role in ("qualifier", "usgs_remark", "detected", "censored") if role in part]
    return np.logical_and.reduce([part[role] == "" for role in ("value", *marks)])


def _result_column(table: Table) -> list[int]:
    best, *others = table.having("value")
    twins = [i for i in others if table.columns[i].rank == table.columns[best].rank]
    if twins:
        cause = f"several columns are headed '{table.columns[best].name}'"
        fix = 'Rename all but one, or pick one, as in columns = { value = "Result (ug/L)" }'
        raise table.sheet.error(int(table.sheet.rows[table.header]), cause, fix)
    return [best]


def _holds_results(table: Table, index: int) -> bool:
    column = table.columns[index]
    if is_concentration(column.unit):
        return True
    if length_factor(column.unit):
        return False
    if names_a_chemical(column):
        # A short header may be a symbol by chance, as "Co" for county is.
        return len(column.name) > 3 or _mostly_results(table, index)
    cells = table.cells(index)[:_PEEK]
    marked = any("<" in text_of(cell) and read_value(cell).kind == Kind.BELOW for cell in cells)
    return marked and not column.unit and _mostly_results(table, index)


def _mostly_results(table: Table, index: int) -> bool:
    cells = table.cells(index)
    filled = [cell for cell in cells[cells != ""][:_PEEK] if not is_missing(cell)]
    return 2 * sum(map(looks_like_result, filled)) > len(filled)


def _series(table: Table, rows: Records, index: int, companions: list[int]) -> Records:
    column = table.columns[index]
    series = Records(rows.size, rows.columns | {"value": table.cells(index)})
    for companion in companions:
        _add_column(series, table.columns[companion], table.cells(companion))
    if table.layout == "wide":
        series["chemical"] = column.name
        if "date" in column.labels:
            series["date"] = column.labels["date"]
        series["unit"] = column.unit or series["unit"]
    elif column.unit:
        series.fill("unit", column.unit)
    for role, cell in column.labels.items():
        series.fill(role, cell)
    return series


def _add_column(rows: Records, column: Column, cells: Any) -> None:
    role = str(column.role)
    unit_role = _UNIT_ROLES.get(role)
    if role == "qualifier" and role in rows:
        rows[role] = each(rows[role], text_of) + " " + each(cells, text_of)
        rows[role] = each(rows[role], str.strip)
        return
    # Only names and limits are worth taking from a second column where the first is empty.
    if role in rows and role not in ("limit", *NAMES) and (rows[role] != "").any():
        return
    if unit_role == "depth_unit" and column.unit and unit_role in rows:
        # An earlier column of depths may be in another unit.
        differs = (rows[unit_role] != column.unit) & each(cells, _ends_in_digit, bool)
        cells = np.where(differs, each(cells, text_of) + column.unit, cells)
    if unit_role and column.unit:
        rows.fill(unit_role, np.where(rows[role] == "", column.unit, ""))
    rows.fill(role, cells)


def _ends_in_digit(cell: Cell) -> bool:
    return text_of(cell)[-1:].isdigit()


def _add_filter_columns(rows: Records, table: Table, options: SampleOptions) -> None:
    for key in {*options.where, *options.exclude}:
        for index, column in enumerate(table.columns):
            if plain(key) in (plain(column.text), plain(column.name)):
                rows[f"filter {key}"] = table.cells(index)


def _notes(table: Table) -> Records:
    sheet, positions = table.sheet, list(table.notes)
    texts = [" ".join(text_of(c) for c in sheet.cells[row] if c != "")[:200] for row in positions]
    columns = {"row": sheet.rows[positions], "reason": list(table.notes.values()), "value": texts}
    arrays = {role: np.array(cells, object) for role, cells in columns.items()}
    return Records(len(positions), {"path": sheet.path, "sheet": sheet.name} | arrays)
