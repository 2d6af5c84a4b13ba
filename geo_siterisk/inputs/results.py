"""Read one file of laboratory results, up to the point where a CRS is needed."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from geo_siterisk.core.errors import InputError, raise_all
from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.analytes import find_factors, name_chemicals, report_unknown
from geo_siterisk.inputs.gathering import COORDINATES, Gathered, gather, headers_of
from geo_siterisk.inputs.headers import names_a_chemical
from geo_siterisk.inputs.implied import report_implied
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.lengths import read_coordinate
from geo_siterisk.inputs.measures import (
    convert_values,
    metres_per,
    read_depths,
    read_positions,
    read_values,
)
from geo_siterisk.inputs.options import SampleOptions
from geo_siterisk.inputs.records import Records
from geo_siterisk.inputs.roles import NAMES
from geo_siterisk.inputs.selection import apply_filters, select_dates, set_aside_others
from geo_siterisk.inputs.text import Cell, each, plain, text_of
from geo_siterisk.inputs.values import read_value

NAME_THE_COORDINATES = (
    'Name them, as in columns = { x = "E", y = "N" }, or name the file that holds them, as in '
    'locations = "coords.csv"'
)
_YES_AND_NO = ({"y", "n"}, {"yes", "no"}, {"true", "false"}, {"是", "否"})


@dataclass
class Reading:
    """One file's records, with every cell read. `xy` is as written: (n, 2), NaN for none."""

    path: Path
    options: SampleOptions
    source: Gathered
    xy: Any
    in_degrees: bool
    """Whether the headers say longitude and latitude."""
    crs: CRS | None
    """What a point layer declares."""

    @property
    def records(self) -> Records:
        """The records."""
        return self.source.records

    @property
    def wanted(self) -> Any:
        """Which records need a position: results and water levels."""
        return self.records.live | (self.records["reason"] == "water-level")

    @property
    def has_coordinates(self) -> bool:
        """Whether the file has columns for coordinates."""
        return any(role in self.records for role in COORDINATES)


def read_results(
    path: Path, options: SampleOptions, intake: Intake, degrees: bool = False
) -> Reading:
    """Read a file and raise all of its faults at once.

    Where it has both kinds of coordinates, `degrees` prefers longitude and latitude.
    """
    source = gather(path, options, intake)
    records = source.records
    headers = [c.text for table in source.tables + source.lists for c in table.columns if c.text]
    set_aside_others(records, path, options.medium, intake)
    _name_locations(records)
    apply_filters(records, path, options, headers)
    select_dates(records, path, options, intake)
    name_chemicals(records, path, options, intake)
    read_values(records, path, options, intake)
    find_factors(records, path, options, intake)
    convert_values(records, path, intake)
    read_depths(records, path, options, intake)
    reading = _with_positions(
        path, options, source, options.crs.is_geographic if options.crs else degrees
    )
    raise_all(records.errors)
    if not reading.wanted.any():
        counts = Counter(records["reason"])
        why = "; ".join(f"{reason}: {count:,}" for reason, count in counts.most_common())
        fix = "Check the keys medium, chemicals, period and where"
        raise InputError(path, None, f"no result is left to use ({why})", fix)
    report_unknown(records, path, intake)
    report_implied(records, path, intake)
    _report_columns(reading, intake)
    _report_fractions(reading, intake)
    _report_skipped_rows(reading, intake)
    _report_unread_flags(reading, intake)
    return reading


def _name_locations(records: Records) -> None:
    """A location goes by its own name, else its sample's, else its coordinates or its row."""
    code, name, sample = (each(records[role], text_of) for role in NAMES)
    if "location_name" in records:
        pairs = pd.DataFrame({"code": code, "name": name}, dtype=object)
        name = pairs[name != ""].groupby("code")["name"].min().reindex(code).fillna("")
        name = np.where(code == "", pairs["name"], name.to_numpy(object))
        shared = pairs.assign(name=name).groupby("name")["code"].transform("nunique").to_numpy() > 1
        code = np.where(name == "", code, np.where(shared, name + " (" + code + ")", name))
    records["location"] = np.where(code != "", code, sample)
    if (nameless := records["location"] == "").any():
        x, y = ("x", "y") if "x" in records else ("longitude", "latitude")
        x_text, y_text = (each(records[role][nameless], _rounded) for role in (x, y))
        rows = "row " + each(records["row"][nameless], str)
        records["location"][nameless] = np.where(
            x_text != "", "(" + x_text + ", " + y_text + ")", rows
        )


def _rounded(cell: Cell) -> str:
    number = read_coordinate(cell, ".")
    return text_of(cell) if np.isnan(number) else f"{number:.10g}"


def _with_positions(path: Path, options: SampleOptions, source: Gathered, degrees: bool) -> Reading:
    records = source.records
    pairs = [("x", "y"), ("longitude", "latitude")]
    complete = [pair for pair in pairs if pair[0] in records and pair[1] in records]
    reading = Reading(path, options, source, np.full((records.size, 2), np.nan), False, None)
    if not complete:
        if reading.has_coordinates or (options.locations and not _lists_samples(source)):
            table = (source.lists if options.locations else source.tables)[0]
            cause = f"two columns of coordinates are not recognised among {headers_of(table)}"
            records.errors.append(table.sheet.error(None, cause, NAME_THE_COORDINATES))
        return reading
    filled = {pair: (records[pair[0]][reading.wanted] != "").sum() for pair in complete}
    roles = max(complete[::-1] if degrees else complete, key=filled.__getitem__)
    reading.xy = read_positions(records, roles, options, reading.wanted)
    reading.in_degrees = roles[0] == "longitude" and (np.abs(reading.xy) <= 360).any()
    origins = set(pd.unique(records["xy_path"][np.isfinite(reading.xy[:, 0])]))
    sheets = [table.sheet for table in source.tables + source.lists if table.sheet.path in origins]
    declared = [None if sheet.points is None else sheet.points.crs for sheet in sheets]
    if any(crs != declared[0] for crs in declared) and options.crs is None:
        cause = "its coordinates come from several files, which do not name the same CRS"
        records.errors.append(InputError(path, None, cause, "Put them all in one file"))
    reading.crs = next(iter(declared), None)
    records["metres_per_unit"] = metres_per(
        records, "coordinate_unit", options.coordinate_units, reading.wanted
    )
    return reading


def _lists_samples(source: Gathered) -> bool:
    return any(table.having("date", "sample_type", "zone", "depth") for table in source.lists)


def _report_columns(reading: Reading, intake: Intake) -> None:
    records, path = reading.records, reading.path
    wide = [
        t.columns[i].text or f"column {i + 1}"
        for t, i in reading.source.unread
        if t.layout == "wide"
    ]
    if wide and reading.options.chemicals is None:
        # Where the headers give units, a column without one is seldom a chemical.
        report = intake.warn if reading.options.units else intake.inform
        report(
            "columns-not-read",
            f"These columns of numbers were not read: {name_some(wide)}. If one is a chemical, "
            "list it under the key chemicals.",
            f"以下数值列未读取：{name_some(wide)}。如其中有污染物，请列入 chemicals。",
            path,
        )
    if rows := name_some(records["row"][records.live & (records["continues"] != "")][:1000]):
        intake.warn(
            "names-filled-down",
            f"These rows name no location, and were taken to continue the one above: {rows}.",
            f"以下各行没有点位名称，已按上一行的点位处理：{rows}。",
            path,
        )
    aquifers = {
        plain(name) or "-": name or "-" for name in records.distinct("aquifer", records.live)
    }
    if len(aquifers) > 1:
        names = name_some(aquifers.values())
        intake.warn(
            "several-aquifers",
            f"Wells of several aquifers are mapped together: {names}. To map one, add a key "
            f'such as where = {{ aquifer = "{max(aquifers.values())}" }}.',
            f"多个含水层的监测井被合并成图：{names}。可用 where 选取其中之一。",
            path,
        )


def _report_fractions(reading: Reading, intake: Intake) -> None:
    """Total and dissolved results of one chemical would pass for duplicates."""
    records = reading.records
    stated = records.live & (records["fraction"] != "")
    fractions = pd.Series(each(records["fraction"][stated], plain), dtype=object)
    if (fractions.groupby(records["name"][stated]).nunique() > 1).any():
        found = records.distinct("fraction", stated)
        names = name_some(found)
        intake.warn(
            "several-fractions",
            f"A chemical's results of several fractions are merged as duplicates: {names}. To "
            f'leave one out, add a key such as exclude = {{ fraction = "{found[0]}" }}.',
            f"同一污染物不同形态的结果已按重复结果合并：{names}。可用 exclude 排除其一。",
            reading.path,
        )


def _report_skipped_rows(reading: Reading, intake: Intake) -> None:
    """Rows of numbers that were taken for totals, limits or standards, in case one is a sample."""
    skipped = []
    for table in [table for table in reading.source.tables if table.layout != "across"]:
        for row in sorted(table.notes):
            cells = [cell for cell in table.sheet.cells[row] if cell != ""]
            # A line of metadata above the header may hold one number.
            if sum(not np.isnan(read_value(cell).number) for cell in cells) > (row < table.header):
                place = f"{table.sheet.name} {table.sheet.rows[row]}".strip()
                skipped.append(f"{place} ({text_of(cells[0])[:30]})")
    if rows := name_some(skipped):
        intake.warn(
            "rows-not-read",
            f"These rows hold numbers, but were taken for headings, limits or totals: {rows}.",
            f"以下各行含有数值，但被视为标题、限值或合计而未作为样品：{rows}。",
            reading.path,
        )


def _report_unread_flags(reading: Reading, intake: Intake) -> None:
    """In a file without one non-detect, a column of yes and no may be what marks them."""
    if not reading.records["is_detected"][reading.records.live].all():
        return
    flags = [
        column.text
        for table in reading.source.tables
        for index, column in enumerate(table.columns)
        if column.role is None and not names_a_chemical(column)
        if _may_be_flags(column.text, set(each(table.cells(index), plain)) - {""})
    ]
    if names := name_some(flags):
        intake.warn(
            "unread-flag",
            f"No non-detect was found, and these columns of yes and no were not read: {names}. If "
            "one marks non-detects, name it under columns, as censored or detected.",
            f"未发现未检出结果，且以下是/否列未读取：{names}。"
            "如其标记未检出，请在 columns 中指定为 censored 或 detected。",
            reading.path,
        )


def _may_be_flags(header: str, cells: set[str]) -> bool:
    hinted = re.search(r"flag|det|cen|qual|nd|<", plain(header))
    return cells in _YES_AND_NO or (cells == {"0", "1"} and bool(hinted))
