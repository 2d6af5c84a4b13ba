"""First guesses about files that no project describes yet."""

import re
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array, Medium
from geo_siterisk.core.units import is_by_volume, is_concentration
from geo_siterisk.inputs.gathering import Gathered, read_tables
from geo_siterisk.inputs.headers import split_unit
from geo_siterisk.inputs.implied import split_sample_names
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.options import SampleOptions
from geo_siterisk.inputs.placing import Placement, looks_like_degrees, settle
from geo_siterisk.inputs.roles import NAMES
from geo_siterisk.inputs.selection import fits_medium
from geo_siterisk.inputs.text import each, plain, text_of

_CANDIDATES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".shp", ".gpkg", ".geojson", ".kml")
_MOST_CANDIDATES, _LARGEST_CANDIDATE = 40, 20_000_000
_DIVISORS: dict[Medium, str] = {
    "flux": r"m2",
    "soil_gas": r"m3|立方米",
    "groundwater": r"(?:/|\s|·)\s*(?:m?l\b|升)",
    "soil": r"(?:/|\s|·)\s*(?:k?g|千克)",
}


def units_in(source: Gathered) -> set[str]:
    """The units of concentration that a file states."""
    records = source.records
    roles = ("unit", "section_unit", "note_unit")
    units = {unit for role in roles for unit in records.distinct(role, records.live)}
    units |= {split_unit(name)[1] for name in records.distinct("chemical", records.live)}
    return {unit for unit in units if is_concentration(unit)}


def media_of(units: set[str]) -> list[Medium]:
    """The media that some units point to. Parts per million point to none."""
    found: set[Medium] = {
        "soil_gas" for unit in units if re.search("v$", plain(unit)) and is_by_volume(unit, "air")
    }
    for unit in units:
        found |= {m for m, divisor in _DIVISORS.items() if re.search(divisor, plain(unit))}
    return sorted(found)


def likely_medium(source: Gathered) -> Medium:
    """For a file whose units say nothing: from its matrix column, its name or its headers."""
    said = source.records.distinct("medium", source.records.live)
    if any(fits_medium(word, "soil") and not fits_medium(word, "groundwater") for word in said):
        return "soil"
    table = source.tables[0]
    words = plain(" ".join([table.sheet.path.stem, *said, *(c.text for c in table.columns)]))
    return "groundwater" if re.search(r"well|water|井|水", words) else "soil"


def find_locations(samples: Path, source: Gathered) -> Path | None:
    """The file beside the samples that gives coordinates to most of their names."""
    records = source.records
    split_sample_names(records)
    roles = (*NAMES, "stem")
    names = {plain(name) for role in roles for name in records.distinct(role, records.live)} - {""}
    beside = [
        path for path in sorted(samples.parent.iterdir()) if path.suffix.lower() in _CANDIDATES
    ]
    found = {}
    for path in [path for path in beside if path.name != samples.name][:_MOST_CANDIDATES]:
        with suppress(SiteRiskError, OSError):
            if path.stat().st_size <= _LARGEST_CANDIDATE:
                found[path] = len(names & _placed_names(path))
    best = max(found, key=found.__getitem__, default=None)
    return best if best is not None and found[best] else None


def likely_crs(xy: Array, zones: gpd.GeoSeries) -> tuple[str, str]:
    """A CRS for coordinates that name none, and the reason for it. `zones` may be empty."""
    xy = xy[np.isfinite(xy).all(axis=1)]
    if len(xy) and looks_like_degrees(xy):
        return "EPSG:4326", "the coordinates look like degrees"
    corners = shapely.get_coordinates(zones)
    if len(corners) and zones.crs is not None and not zones.crs.is_engineering:
        corners = settle(corners, zones.crs, Path("the zones"), Intake())(corners)
        return _crs_on(xy, gpd.GeoSeries([shapely.multipoints(corners)], crs=zones.crs))
    for written in (xy, corners):
        prefix = int(np.median(written.max(axis=1)) // 1e6) if len(written) else 0
        if 13 <= prefix <= 23 or 25 <= prefix <= 45:
            code = 4491 + prefix - 13 if prefix <= 23 else 4513 + prefix - 25
            return f"EPSG:{code}", f"the eastings start with CGCS2000's zone number {prefix}"
    return "local", "nothing names a CRS, so the outputs will not overlay other maps"


def _crs_on(xy: Array, zones: gpd.GeoSeries) -> tuple[str, str]:
    for crs in _crs_around(zones):
        area = shapely.box(*zones.to_crs(crs).total_bounds)
        ways = (Placement(crs, swapped)(xy) for swapped in (False, True))
        if any(shapely.intersects_xy(area, *placed.T).any() for placed in ways):
            return crs.to_string(), "it puts the samples on the zones"
    reason = "it is the zones' own" + ", but it does not put the samples on them" * bool(len(xy))
    return zones.crs.to_string(), reason


def _placed_names(path: Path) -> set[str]:
    names: set[str] = set()
    for table in read_tables(path, SampleOptions(), Intake()):
        if table.sheet.points is not None or table.having("x", "longitude"):
            for index in table.having(*NAMES):
                names |= set(each(table.cells(index), lambda cell: plain(text_of(cell))))
    return names


def _crs_around(zones: gpd.GeoSeries) -> list[CRS]:
    """The zones' own CRS, in China their Gauss-Krüger zones, their UTM zone and Web Mercator."""
    longitude = zones.to_crs(4326).total_bounds[0]
    found = [zones.crs] if zones.crs.is_projected else []
    if 73.5 <= longitude < 136.5:
        found += [CRS(4534 + round((longitude - 75) / 3)), CRS(4502 + round((longitude - 75) / 6))]
    return [*found, zones.estimate_utm_crs(), CRS(3857)]
