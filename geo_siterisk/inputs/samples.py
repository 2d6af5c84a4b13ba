"""Bring the readings of several files together: results, samples, water levels and the ledger."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geo_siterisk.core.errors import InputError
from geo_siterisk.core.units import MEDIUM_UNITS, length_factor
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.locating import Located
from geo_siterisk.inputs.merging import merge_results
from geo_siterisk.inputs.projection import reproject
from geo_siterisk.inputs.results import Reading
from geo_siterisk.inputs.text import each, plain, text_of
from geo_siterisk.inputs.values import Kind
from geo_siterisk.inputs.wells import report_odd_locations, report_unplaced, unify_locations

_FROM_RECORDS = {
    "location": ("location", object),
    "chemical": ("name", object),
    "cas": ("cas_number", object),
    "value": ("concentration", float),
    "detected": ("is_detected", bool),
    "limit": ("limit_value", float),
    "date": ("when", "datetime64[s]"),
    "top_m": ("top_m", float),
    "bottom_m": ("bottom_m", float),
    "qualifier": ("marks", object),
    "reason": ("reason", object),
    "file": ("path", object),
    "sheet": ("sheet", object),
    "row": ("row", int),
}
_ADDED = {"x": float, "y": float, "level_m": float, "entry": int, "is_mapped": bool}
_TEXTS = ("medium", "unit", "zone", "reported", "dates", "duplicates")
COLUMNS = [
    *("location", "medium", "chemical", "cas", "value", "unit", "detected", "limit", "date"),
    *("top_m", "bottom_m", "qualifier", "zone", "entry", "record"),
]


@dataclass(frozen=True)
class Samples:
    """The tables that `project.site.Site` describes."""

    results: gpd.GeoDataFrame
    samples: gpd.GeoDataFrame
    water_levels: gpd.GeoDataFrame
    ledger: pd.DataFrame


def tabulate(
    reading: Reading, located: Located | None, crs: CRS | None, entry: int, intake: Intake
) -> pd.DataFrame:
    """A reading as a table, with its positions in the working CRS."""
    records, options = reading.records, reading.options
    xy, in_feet = np.full((records.size, 2), np.nan), False
    if located is not None and crs is not None:
        points = shapely.get_coordinates(reproject(located.points, crs, reading.path, intake))
        xy = np.vstack([points, [np.nan, np.nan]])[located.index]
        units = [
            located.points.crs.axis_info[0].unit_conversion_factor,
            *pd.unique(records["metres_per_unit"]),
        ]
        in_feet = bool(np.isclose(units, 0.3048, rtol=1e-4).any())
    if in_feet and (records["depth_assumed"] & records.live).any():
        cause = "its coordinates are in feet, and its depths have no unit"
        raise InputError(reading.path, None, cause, 'Add depth_units = "ft" or depth_units = "m"')
    columns = {name: records[role].astype(kind) for name, (role, kind) in _FROM_RECORDS.items()}
    written_unit = each(records["unit"], text_of)
    columns["reported"] = each(each(records["value"], text_of) + " " + written_unit, str.strip)
    is_row = np.isin(records["reason"], ("heading", "note", "summary"))
    columns["reported"][is_row] = records["value"][is_row]
    columns["location"][is_row] = ""
    columns["zone"] = each(records["zone"], lambda cell: text_of(cell) or None)
    columns["x"], columns["y"] = xy.T
    usual = length_factor(options.depth_units or ("ft" if in_feet else "m"))
    metres = each(written_unit, lambda unit: length_factor(unit) or usual, float)
    columns["level_m"] = np.where(
        records["kind"] == Kind.DETECT, records["number"] * metres, np.nan
    )
    table = pd.DataFrame(
        {name: pd.Series(cells, dtype=cells.dtype) for name, cells in columns.items()}
    )
    return table.assign(
        medium=options.medium,
        unit=MEDIUM_UNITS[options.medium],
        dates=options.dates,
        duplicates=options.duplicates,
        is_mapped=located is not None,
        entry=entry,
    )


def combine(
    tables: list[pd.DataFrame],
    crs: CRS | None,
    intake: Intake,
    listed: Iterable[str],
    *,
    merge: bool = True,
) -> Samples:
    """Match the locations of all files, merge duplicates and dates, and account for every row.

    `listed` are the names in lists of coordinates, to suggest for a name that has none.
    """
    table = pd.concat(tables or [_empty()], ignore_index=True)
    table["record"] = table.index
    # A chemical that the catalog lacks may be spelled differently in each file.
    names = table.loc[table["reason"] == "", "chemical"]
    table.loc[names.index, "chemical"] = names.groupby(each(names, plain)).transform("first")
    wanted = table["reason"].isin(["", "water-level"])
    for _, rows in table[wanted].groupby("medium"):
        places = rows[["location", "x", "y"]].copy()
        unify_locations(places, intake)
        report_odd_locations(places, intake)
        table.loc[rows.index, places.columns] = places
    results = table[table["reason"] == ""]
    unplaced = results["is_mapped"] & results["x"].isna()
    if unplaced.any():
        placed = sorted({*table.loc[table["x"].notna(), "location"], *listed})
        report_unplaced(results.loc[unplaced, "location"], placed, intake)
    samples, merged = merge_results(results[~unplaced & merge], intake)
    is_level = (table["reason"] == "water-level") & table[["level_m", "x"]].notna().all(axis=1)
    levels = table[is_level].drop_duplicates(["location", "date", "level_m"])
    return Samples(
        _as_layer(results, COLUMNS, crs),
        _as_layer(samples, COLUMNS, crs),
        _as_layer(levels, ["location", "date", "level_m"], crs),
        _ledger(table, results.index[unplaced], merged, is_level),
    )


def _empty() -> pd.DataFrame:
    kinds = {name: kind for name, (_, kind) in _FROM_RECORDS.items()}
    kinds |= _ADDED | dict.fromkeys(_TEXTS, object)
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in kinds.items()})


def _as_layer(table: pd.DataFrame, columns: list[str], crs: CRS | None) -> gpd.GeoDataFrame:
    # Results of one position share one point, which saves most of the time and memory.
    codes, distinct = pd.factorize(table["x"].to_numpy(float) + 1j * table["y"].to_numpy(float))
    points = np.array([*shapely.points(distinct.real, distinct.imag), None])[codes]
    return gpd.GeoDataFrame(table[columns].reset_index(drop=True), geometry=points, crs=crs)


def _ledger(
    table: pd.DataFrame, unplaced: pd.Index, merged: pd.Series, is_level: pd.Series
) -> pd.DataFrame:
    ledger = table[["file", "sheet", "row", "location", "chemical", "reported", "reason"]].copy()
    ledger.loc[unplaced, "reason"] = "no-coordinates"
    status = np.where((ledger["reason"] == "") | is_level, "used", "set aside").astype(object)
    status[merged.index] = "merged"
    ledger.loc[merged.index, "reason"] = merged
    ledger.insert(6, "status", status)
    return ledger
