"""What the samples say on their own, without a surface: whose ground is whose."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree, QhullError
from shapely import Geometry

from geo_siterisk.core.blas import serial_blas
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.zoning.overlay import Geometries


def thiessen_cells(xy: Array, extent: Geometry) -> Geometries:
    """The ground nearest to each of the distinct points, out to at least the extent."""
    frame = shapely.envelope(
        shapely.union(shapely.envelope(extent), shapely.multipoints(xy).envelope)
    )
    if len(xy) == 1:
        return np.array([frame])
    # GEOS loses cells when regularly spaced points lie millions of metres from the origin.
    origin = xy.mean(axis=0).round()
    diagram = shapely.voronoi_polygons(
        shapely.multipoints(xy - origin),
        extend_to=shapely.transform(frame, lambda corners: corners - origin),
        ordered=True,
    )
    cells = shapely.transform(shapely.get_parts(diagram), lambda corners: corners + origin)
    broken = ~shapely.is_valid(cells)
    cells[broken] = shapely.convex_hull(cells[broken])
    return cells


def sample_patches(xy: Array, cells: Geometries, clean_xy: Array) -> Geometries:
    """Each sample's Thiessen cell, out to half the distance to the nearest clean sample."""
    if len(clean_xy) == 0:
        return cells
    reach = KDTree(clean_xy).query(xy)[0] / 2
    return shapely.intersection(cells, shapely.buffer(shapely.points(xy), reach, quad_segs=16))


def unbounded_stretches(ground: Geometry, xy: Array, clean: Mask, edge: Geometry) -> Geometries:
    """The lines of the ground's outline that no clean sample bounds.

    A stretch is bounded where it runs through a Delaunay triangle with a clean corner, and does
    not lie on the site's `edge`.
    """
    rings = shapely.get_rings(shapely.get_parts(ground))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    segments = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
    middles = segments.mean(axis=1)
    shapely.prepare(edge)
    on_edge = shapely.dwithin(edge, shapely.points(middles), 1e-6)
    loose = segments[on_edge | ~_beside_clean_sample(middles, xy, clean)]
    if len(loose) == 0:
        return np.empty(0, dtype=object)
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(loose)))


def _beside_clean_sample(points: Array, xy: Array, clean: Mask) -> Mask:
    origin = xy.mean(axis=0)
    try:
        mesh = Delaunay(xy - origin)
    except QhullError:  # Samples in one line enclose nothing.
        return np.zeros(len(points), dtype=bool)
    with serial_blas():  # SciPy solves a 2 by 2 system per triangle, where threads only cost.
        triangle = mesh.find_simplex(points - origin)
    return (triangle >= 0) & clean[mesh.simplices].any(axis=1)[triangle]
