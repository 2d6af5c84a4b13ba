"""Shapely geometries as single matplotlib paths, which draw fast however many parts they have."""

from typing import Any

import numpy as np
import shapely
from matplotlib.path import Path

_POLYGON = shapely.GeometryType.POLYGON
_LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)


def to_path(geometries: Any, tolerance: float = 0.0) -> Path:
    """The lines and rings of some geometries, without detail finer than `tolerance`."""
    parts = shapely.get_parts(shapely.get_parts(np.asarray(geometries, dtype=object)))
    kinds = shapely.get_type_id(parts)
    rings = shapely.get_rings(shapely.orient_polygons(parts[kinds == _POLYGON]))
    strokes = np.concatenate([rings, parts[np.isin(kinds, _LINES)]])
    if tolerance:
        strokes = shapely.simplify(strokes, tolerance, preserve_topology=False)
    vertices, stroke = shapely.get_coordinates(strokes, return_index=True)
    codes = np.where(np.diff(stroke, prepend=-1), Path.MOVETO, Path.LINETO)
    codes[(np.diff(stroke, append=-1) != 0) & (stroke < len(rings))] = Path.CLOSEPOLY
    return Path(vertices, codes)


def points_of(geometries: Any) -> np.ndarray:
    """One (x, y) on each geometry, none of which may be empty."""
    return shapely.get_coordinates(shapely.point_on_surface(np.asarray(geometries, dtype=object)))


def label_places(polygon: shapely.Geometry, avoid: np.ndarray) -> np.ndarray:
    """Places in a polygon for its name, the furthest from its edge and from `avoid` first."""
    west, south, east, north = polygon.bounds
    x, y = np.meshgrid(np.linspace(west, east, 15)[1:-1], np.linspace(south, north, 15)[1:-1])
    points = shapely.points(x.ravel(), y.ravel())
    points = np.append(points[shapely.contains(polygon, points)], polygon.point_on_surface())
    obstacles = shapely.STRtree([polygon.boundary, *avoid])
    _, room = obstacles.query_nearest(points, return_distance=True, all_matches=False)
    return shapely.get_coordinates(points[np.argsort(-room, kind="stable")])
