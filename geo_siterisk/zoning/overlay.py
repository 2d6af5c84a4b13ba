"""Cutting and simplifying polygons without losing ground."""

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely import Geometry

Geometries = NDArray[np.object_]

_SLIVER_M2 = 1e-6  # What float error leaves where two edges coincide.


def polygons_of(geometries: Geometry | ArrayLike) -> Geometries:
    """The single polygons in any geometries, without the lines and slivers of an overlay."""
    return _polygons_and_owners(np.atleast_1d(np.asarray(geometries, dtype=object)))[0]


def cut_by_zone(ground: Geometry, zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The ground as single polygons, each in one zone: zone, area_m2, geometry."""
    parts, outlines = polygons_of(ground), zones.geometry.to_numpy()
    shapely.prepare(parts)
    part_of, zone_of = shapely.STRtree(outlines).query(parts, predicate="intersects")
    pieces = outlines[zone_of]
    crossed = ~shapely.covers(parts[part_of], pieces)
    pieces[crossed] = shapely.intersection(parts[part_of][crossed], pieces[crossed])
    polygons, owner = _polygons_and_owners(pieces)
    areas = shapely.area(polygons)
    order = np.lexsort((-areas, zone_of[owner]))
    columns = {"zone": zones["zone"].to_numpy()[zone_of[owner][order]], "area_m2": areas[order]}
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(polygons[order]), crs=zones.crs)


def simplify_outward(
    polygons: gpd.GeoDataFrame, tolerance_m: float, within: Geometry | None = None
) -> gpd.GeoDataFrame:
    """The same rows with few corners, for staking out. Each still covers its original.

    An edge moves out by about `tolerance_m` at most, and never past `within`.
    """
    exact = polygons.geometry.to_numpy()
    grown = shapely.buffer(exact, 0.501 * tolerance_m, join_style="mitre", mitre_limit=2)
    simple = shapely.simplify(grown, 0.5 * tolerance_m)
    # GEOS may also drop a ring's first vertex, which can cut deeper than the tolerance.
    short = ~shapely.covers(simple, exact)
    simple[short] = shapely.union(simple[short], exact[short])
    if within is not None:
        clipped = shapely.intersection(simple, within)
        simple = [_parts_over(new, old) for new, old in zip(clipped, exact, strict=True)]
    return polygons.set_geometry(gpd.GeoSeries(simple, index=polygons.index, crs=polygons.crs))


def _parts_over(geometry: Geometry, original: Geometry) -> Geometry:
    parts = polygons_of(geometry)
    return shapely.union_all(parts[shapely.intersects(parts, original)])


def _polygons_and_owners(geometries: Geometries) -> tuple[Geometries, NDArray[np.intp]]:
    # Twice, because a collection may hold multipolygons.
    members, owner = shapely.get_parts(geometries, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    real = shapely.area(parts) > _SLIVER_M2
    return parts[real], owner[member][real]
