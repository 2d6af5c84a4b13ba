"""Put coordinates where they were meant: surveyors swap the axes and prefix the zone's number."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geo_siterisk.core.crs import crs_name, scale_error, to_degrees
from geo_siterisk.core.errors import InputError
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.inputs.intake import Intake

_MILLION = 1e6
_LEEWAY_DEGREES = 3.0
_SURROUNDINGS_M = 2_000.0
_OFF_SITE_M = 20_000.0
_SITE_GRID_M = 1e5
_PROBES = 2_000


@dataclass(frozen=True)
class Placement:
    """How a file's x and y become the CRS's easting and northing."""

    crs: CRS
    swapped: bool

    def __call__(self, xy: Array) -> Array:
        """Swap if need be, and give each easting the zone prefix that the CRS has, or none."""
        xy = xy[:, ::-1].copy() if self.swapped else xy.copy()
        own, zones = _zone_numbers(self.crs)
        written = np.floor(xy[:, 0] / _MILLION)
        # An easting without a prefix has six digits.
        fits = np.isin(written, zones) | ((written == 0) & (xy[:, 0] > _SITE_GRID_M) & bool(zones))
        xy[:, 0] += np.where(fits, own - written, 0) * _MILLION
        return xy


def settle(
    xy: Array, crs: CRS, path: Path, intake: Intake, site: gpd.GeoSeries | None = None
) -> Callable[[Array], Array]:
    """The correction that a file's coordinates need, judged by the CRS and the site's outline."""
    probes = np.unique(xy[np.isfinite(xy).all(axis=1)], axis=0)
    probes = probes[:: max(len(probes) // _PROBES, 1)]
    straight, swapped = Placement(crs, False), Placement(crs, True)
    if not len(probes):
        return straight
    _refuse_wrong_kind(probes, crs, path)
    chosen = _by_site(probes, straight, swapped, site, path, intake) if site is not None else None
    chosen = chosen or _by_crs(probes, straight, swapped, path, intake)
    if chosen.swapped:
        intake.warn(
            "swapped-axes",
            "The coordinates fit only with x as the northing and y as the easting, so the axes "
            "were swapped.",
            "坐标仅在 x 为北坐标、y 为东坐标时才合理，已自动对调。",
            path,
        )
    if (chosen(probes)[:, 0] != probes[:, int(chosen.swapped)]).any():
        done, done_zh = ("added to", "加上") if _zone_numbers(crs)[0] else ("removed from", "去掉")
        intake.inform(
            "zone-prefix",
            f"The Gauss-Krüger zone prefix was {done} the eastings, to fit {crs_name(crs)}.",
            f"已为东坐标{done_zh}高斯-克吕格带号，以符合 {crs_name(crs)}。",
            path,
        )
    return chosen


def in_area_of_use(xy: Array, crs: CRS) -> Mask:
    """Which points lie about where the CRS is meant to be used."""
    if crs.is_engineering:
        return np.ones(len(xy), bool)
    longitude, latitude = xy.T
    if crs.is_projected:
        longitude, latitude = to_degrees(crs).transform(*xy.T)
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    span = (east - west) % 360 or 360
    with np.errstate(invalid="ignore"):
        within = (longitude - west + _LEEWAY_DEGREES) % 360 <= span + 2 * _LEEWAY_DEGREES
    within &= (latitude >= south - _LEEWAY_DEGREES) & (latitude <= north + _LEEWAY_DEGREES)
    return np.asarray(within & (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360))


def looks_like_degrees(xy: Array) -> bool:
    """Small numbers that are also too close together to be a site in metres."""
    spread = np.ptp(xy, axis=0).max()
    return bool((np.abs(xy) <= 180).all() and np.abs(xy).max() > 1 and 0 < spread < 1)


def _refuse_wrong_kind(xy: Array, crs: CRS, path: Path) -> None:
    example = f"({xy[0, 0]:.10g}, {xy[0, 1]:.10g})"
    if crs.is_geographic and np.median(np.abs(xy).max(axis=1)) > 360:
        cause = f"{crs_name(crs)} is in degrees, but coordinates such as {example} are not"
        raise InputError(path, None, cause, "Give their projected CRS with the key crs")
    if not crs.is_geographic and looks_like_degrees(xy):
        cause = f"coordinates such as {example} look like degrees, but {crs_name(crs)} is not"
        fix = 'Give this file its own CRS, as in crs = "EPSG:4326" or crs = "EPSG:4490"'
        raise InputError(path, None, f"{cause} in degrees", fix)


def _by_site(
    xy: Array,
    straight: Placement,
    swapped: Placement,
    site: gpd.GeoSeries,
    path: Path,
    intake: Intake,
) -> Placement | None:
    crs = straight.crs
    if crs.is_engineering != site.crs.is_engineering:
        return None
    outline = site if crs.is_engineering else site.to_crs(crs)
    area = shapely.convex_hull(shapely.geometrycollections(outline.to_numpy()))
    metre = 1e-5 if crs.is_geographic else 1 / crs.axis_info[0].unit_conversion_factor
    gaps = [shapely.distance(area, shapely.points(way(xy))) for way in (straight, swapped)]
    size = np.sqrt(area.area)
    on_site, on_site_swapped = (np.mean(gap <= size / 20) for gap in gaps)
    near, near_swapped = (gap.min() <= max(size, _SURROUNDINGS_M * metre) for gap in gaps)
    if not near and not near_swapped:
        if gaps[0].min() < min(_OFF_SITE_M * metre, gaps[1].min()) and not crs.is_engineering:
            return straight  # such as a file of background wells
        _refuse_other_zone(xy, crs, path)
        x, y = shapely.get_coordinates(area.centroid)[0]
        cause = (
            f"no location is near the site, with the axes either way round: one is at "
            f"({xy[0, 0]:.10g}, {xy[0, 1]:.10g}), and the site at ({x:.7g}, {y:.7g})"
        )
        raise InputError(path, None, cause, "Check the key crs, of this file and of the site")
    if not near or (on_site_swapped > 0.5 and on_site <= on_site_swapped / 10):
        return swapped
    if on_site_swapped > 0.9 and on_site < 0.8 * on_site_swapped:
        cause = (
            f"{on_site:.0%} of the locations lie on the site, and {on_site_swapped:.0%} would if "
            "x were the northing"
        )
        fix = 'Say which is which, as in columns = { x = "the easting", y = "the northing" }'
        raise AxesInDoubt(path, None, cause, fix)
    return straight


class AxesInDoubt(InputError):
    """Neither the CRS nor the site's outline settles which axis is which."""


def _by_crs(
    xy: Array, straight: Placement, swapped: Placement, path: Path, intake: Intake
) -> Placement:
    crs = straight.crs
    for placement in (straight, swapped):
        if in_area_of_use(placement(xy), crs).mean() >= 0.5:
            return placement
    _refuse_other_zone(xy, crs, path)
    x, y = np.median(straight(xy), axis=0)
    cause = f"coordinates such as ({x:.10g}, {y:.10g}) lie outside the area of {crs_name(crs)}"
    if crs.is_geographic or not (np.abs(xy).max() < _SITE_GRID_M or scale_error(crs, x, y) < 0.002):
        fix = 'Give their true CRS with the key crs, or "local" for a site grid'
        raise InputError(path, None, f"{cause}, with the axes either way round", fix)
    intake.warn(
        "outside-crs-area",
        f'The {cause}, so the outputs may lie in the wrong place. For a site grid use "local".',
        f'坐标不在 {crs_name(crs)} 的适用范围内，成果的位置可能有误。独立坐标系请用 "local"。',
        path,
    )
    return straight


def _refuse_other_zone(xy: Array, crs: CRS, path: Path) -> None:
    zones, written = _zone_numbers(crs)[1], int(np.median(xy.max(axis=1)) // _MILLION)
    if zones and 13 <= written <= 120 and written not in zones:
        cause = f"the eastings carry the zone prefix {written}, but {crs.name} is zone {zones[0]}"
        raise InputError(path, None, cause, f"Give the CRS of zone {written} with the key crs")


def _zone_numbers(crs: CRS) -> tuple[int, list[int]]:
    """The prefix that a Gauss-Krüger CRS expects, and those of its central meridian."""
    operation: Any = crs.coordinate_operation
    if not crs.is_projected or operation is None or operation.method_code != "9807":
        return 0, []
    values = {parameter.code: parameter.value for parameter in operation.params}
    meridian, false_easting = values.get("8802", 0.5) % 360, values.get("8806", 0)
    if false_easting % _MILLION != 500_000 or meridian % 3:
        return 0, []
    zones = [int(meridian // 3), *([int(meridian + 3) // 6] if meridian % 6 else [])]
    if values.get("8805") != 1:
        zones = [int(meridian + 183) % 360 // 6]  # as in UTM
    return int(false_easting // _MILLION), zones
