"""The working CRS, and the way into it."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geo_siterisk.core.crs import crs_name, scale_error, to_degrees
from geo_siterisk.core.errors import InputError
from geo_siterisk.core.types import Array
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.placing import in_area_of_use

_TRUE_TO_SCALE = 0.002
_GOOD_SHIFT_M = 3.0
_LONE_POINT_M = 50.0


def working_crs(stated: CRS, shapes: gpd.GeoSeries, intake: Intake) -> CRS:
    """The stated CRS if it is in metres and true to scale at these shapes, else their UTM zone."""
    if stated.is_engineering or shapes.crs.is_engineering:
        return stated
    centre = np.median(shapely.get_coordinates(shapes.to_numpy()), axis=0)
    x, y = Transformer.from_crs(shapes.crs, stated, always_xy=True).transform(*centre)
    directions = {axis.direction for axis in stated.axis_info}
    in_metres = stated.is_projected and stated.axis_info[0].unit_conversion_factor == 1
    if in_metres and not directions & {"west", "south"}:
        # A site grid under a real CRS's name has no true place, and so no scale to correct.
        is_site_grid = max(abs(x), abs(y)) < 1e5 and not in_area_of_use(np.array([[x, y]]), stated)
        if is_site_grid or scale_error(stated, x, y) <= _TRUE_TO_SCALE:
            return stated
    longitude, latitude = to_degrees(shapes.crs).transform(*centre)
    utm = CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6))
    intake.inform(
        "working-crs",
        f"{stated.name} is not in true metres at the site, so the grids and outputs are in "
        f"{utm.name} ({crs_name(utm)}).",
        f"{stated.name} 在地块处不是真实的米制坐标，网格和成果改用 {utm.name}（{crs_name(utm)}）。",
    )
    return utm


def reproject(shapes: gpd.GeoSeries, crs: CRS, path: Path | None, intake: Intake) -> gpd.GeoSeries:
    """Shapes in the working CRS, with a warning where the datum shift is rough."""
    if (shapes.crs.is_engineering and crs.is_engineering) or shapes.crs.equals(crs):
        return shapes.set_crs(crs, allow_override=True)
    try:
        transformer = Transformer.from_crs(shapes.crs, crs, always_xy=True)
    except ProjError:
        cause = f"it is in {crs_name(shapes.crs)}, which cannot be converted to {crs_name(crs)}"
        fix = 'Give every file a real CRS, or put them all on the site grid with crs = "local"'
        raise InputError(path, None, cause, fix) from None
    moved = shapely.transform(shapes.to_numpy(), transformer.transform, interleaved=False)
    coordinates = shapely.get_coordinates(moved)
    if not np.isfinite(coordinates).all():
        cause = f"some of its coordinates have no place in {crs_name(crs)}"
        raise InputError(path, None, cause, "Check its CRS")
    if len(coordinates) and _is_rough(shapes, crs, transformer):
        ends = [(end.geodetic_crs or end).name for end in (shapes.crs, crs)]
        intake.warn(
            "approximate-datum-shift",
            "The datum shift from {} to {} is only approximate, and may be wrong by tens of "
            "metres or more. Convert the file with your surveyor's parameters.".format(*ends),
            "从 {} 到 {} 的基准转换只是近似的，误差可达数十米以上。请用测绘单位的参数转换。".format(
                *ends
            ),
            path,
        )
    return gpd.GeoSeries(moved, index=shapes.index, crs=crs)


def surroundings(xy: Array) -> shapely.Polygon:
    """The points' convex hull, widened by the median distance from one to its nearest."""
    points = shapely.points(np.unique(np.round(xy, 3), axis=0))
    _, gaps = shapely.STRtree(points).query_nearest(
        points, exclusive=True, all_matches=False, return_distance=True
    )
    spacing = np.median(gaps) if len(gaps) else _LONE_POINT_M
    return shapely.convex_hull(shapely.multipoints(points)).buffer(spacing)


def _is_rough(shapes: gpd.GeoSeries, crs: CRS, transformer: Transformer) -> bool:
    radii = [end.ellipsoid.semi_major_metre for end in (shapes.crs, crs) if end.ellipsoid]
    # Modern datums share one ellipsoid, and agree to a metre or two.
    if max(radii) - min(radii) < 0.5:
        return False
    if transformer.accuracy < 0:  # It picks among several shifts, point by point.
        transformer.transform(*shapely.get_coordinates(shapes.to_numpy())[0])
        try:
            transformer = transformer.get_last_used_operation()
        except ProjError:
            return True
    is_chinese = any(
        name in str(c.datum) for name in ("Beijing", "Xian") for c in (shapes.crs, crs)
    )
    return is_chinese or not 0 <= transformer.accuracy <= _GOOD_SHIFT_M
