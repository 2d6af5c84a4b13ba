"""Give a file's results their positions, in the file's own CRS."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geo_siterisk.core.crs import crs_name
from geo_siterisk.core.errors import InputError, raise_all
from geo_siterisk.core.types import Array
from geo_siterisk.inputs.geotext import is_presumed
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.placing import AxesInDoubt, in_area_of_use, settle
from geo_siterisk.inputs.results import Reading
from geo_siterisk.inputs.text import each, text_of

GIVE_A_CRS = (
    'Give crs = "EPSG:4547" (or the true code), or crs = "local" for a site grid. In a project '
    "file it goes under [site]"
)


def crs_of(declared: CRS | None, given: CRS | None, site: CRS | None) -> CRS | None:
    """A file's CRS: the one given for it, else its own, else the site's."""
    if declared is not None and is_presumed(declared):
        declared = None if site is not None and site.is_engineering else CRS.from_epsg(4326)
    crs = given or declared or site
    return crs.to_2d() if crs is not None and not crs.is_engineering else crs


def in_units_of(crs: CRS, metres_per_unit: Array) -> Array:
    """What turns coordinates into the CRS's unit. NaN means that they are in it already."""
    if crs.is_geographic:
        return np.ones_like(metres_per_unit)
    factor = np.nan_to_num(metres_per_unit / crs.axis_info[0].unit_conversion_factor, nan=1.0)
    # "ft" under a CRS in US survey feet means those feet.
    return np.where(np.abs(factor - 1) < 1e-5, 1.0, factor)


@dataclass(frozen=True)
class Located:
    """A file's distinct positions, and each record's index among them, or -1."""

    points: gpd.GeoSeries
    index: np.ndarray
    stated: CRS
    """The CRS that was given or declared. Longitudes and latitudes are on its datum."""


def locate(
    reading: Reading, site_crs: CRS | None, site: gpd.GeoSeries | None, intake: Intake
) -> Located:
    """Settle a file's CRS, units and axes. `site` holds the boundary or the zones."""
    records, path = reading.records, reading.path
    stated = crs = crs_of(reading.crs, reading.options.crs, site_crs)
    if crs is None or stated is None:
        raise InputError(path, None, "the CRS of its coordinates is not known", GIVE_A_CRS)
    if reading.in_degrees and not crs.is_geographic:
        crs = _geographic(reading, crs, intake)
    xy = reading.xy * in_units_of(crs, records["metres_per_unit"])[:, None]
    # On a real map, (0, 0) is what a database writes for "unknown".
    unknown = (xy == 0).all(axis=1) & (not crs.is_engineering) & _is_far_from_origin(xy, crs)
    placed = reading.wanted & np.isfinite(xy).all(axis=1) & ~unknown
    if not placed.any():
        raise _nowhere(reading)
    codes, distinct = pd.factorize(xy[placed, 0] + 1j * xy[placed, 1])
    positions = np.column_stack([distinct.real, distinct.imag])
    try:
        positions = settle(positions, crs, records["xy_path"][placed][0], intake, site)(positions)
    except AxesInDoubt:
        if not {"x", "y"} <= set(reading.options.columns):
            raise
    index = np.full(records.size, -1)
    index[placed] = codes
    _refuse_strays(reading, positions, index, crs)
    return Located(gpd.GeoSeries(shapely.points(positions), crs=crs), index, stated)


def _is_far_from_origin(xy: Array, crs: CRS) -> bool:
    sizes = np.abs(xy[np.isfinite(xy)])
    return crs.is_geographic or bool(len(sizes) and np.median(sizes) > 1e4)


def _geographic(reading: Reading, crs: CRS, intake: Intake) -> CRS:
    if crs.geodetic_crs is None:
        cause = "it has longitudes and latitudes, but the site is on a local grid"
        raise InputError(reading.path, None, cause, 'Give the site a CRS, such as "EPSG:4326"')
    datum = crs.geodetic_crs
    intake.inform(
        "longitude-latitude",
        f"Longitudes and latitudes were read on the datum of the site's CRS, {datum.name} "
        f"({crs_name(datum)}). If they are on another, give this file its own crs.",
        f"经纬度按地块坐标系的基准 {datum.name}（{crs_name(datum)}）读取。"
        "如不符，请为该文件指定 crs。",
        reading.path,
    )
    return datum


def _nowhere(reading: Reading) -> InputError:
    records = reading.records
    if not records.listed_names:
        return InputError(reading.path, None, "none of its results has coordinates", "Fill them in")
    own, listed = records["location"][reading.wanted][0], records.listed_names[0]
    cause = f"none of its locations, such as '{own}', is among those with coordinates, such as"
    fix = 'Make the names agree, or pick the column, as in columns = { location = "Bore" }'
    return InputError(reading.path, None, f"{cause} '{listed}'", fix)


def _refuse_strays(reading: Reading, positions: Array, index: np.ndarray, crs: CRS) -> None:
    """A slip of a digit, or one swapped row, in a file whose other rows are in place."""
    records, fits = reading.records, in_area_of_use(positions, crs)
    if fits.mean() >= 0.5 and not fits.all():
        records["stray"] = each(records["location"], text_of)
        cause = f"{{}} lies far outside the area of {crs_name(crs)}".format
        fix = "Look for a slipped digit, or for x and y the wrong way round"
        records.refuse((index >= 0) & ~fits[index], "stray", cause, fix, "xy_")
        raise_all(records.errors)
