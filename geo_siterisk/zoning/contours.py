"""From a grid to the polygons in which it exceeds a level."""

from __future__ import annotations

import math
from itertools import product
from typing import TYPE_CHECKING, Any

import contourpy
import geopandas as gpd
import numpy as np
import shapely
from shapely import Geometry

from geo_siterisk.core.crs import require_metres
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.zoning.overlay import polygons_of

if TYPE_CHECKING:
    import xarray as xr

TILE_CELLS = 1024
_LOG_OF_NOTHING = math.log(1e-3)  # Stands for a zero, relative to the level.


def exceedance_areas(
    surface: xr.DataArray, threshold: float, *, log: bool = False, boundary: Any = None
) -> gpd.GeoDataFrame:
    """The polygons in which a grid lies over a threshold.

    Parameters
    ----------
    surface
        Values at cell centres, over (y, x) in metres. NaN cells belong to no polygon.
    threshold
        In the grid's own units. A value equal to it does not exceed it.
    log
        Place the line between two centres by their logs. Use it for concentrations.
    boundary
        A geometry, GeoSeries or GeoDataFrame that cuts the polygons.

    Returns
    -------
    A row per polygon, largest first, with `area_m2` and `delineated`. That is False where the
    polygon meets the edge of the data or the boundary, so that the true area may be larger.
    """
    import rioxarray  # noqa: F401  (adds the .rio accessor)

    surface = _as_plan(surface)
    crs = surface.rio.crs and gpd.GeoSeries(crs=surface.rio.crs).crs
    require_metres(crs, "the grid")
    if isinstance(threshold, str) or not math.isfinite(threshold) or (log and threshold <= 0):
        raise SiteRiskError(
            "The threshold must be a finite number in the grid's units, and over 0 for logs, "
            f"not {threshold!r}."
        )
    extent = _extent_of_data(surface)
    if boundary is not None:
        extent = shapely.intersection(extent, _as_geometry(boundary, crs))
    ground = exceeding_ground(surface, threshold, log=log)
    polygons = polygons_of(shapely.intersection(ground, extent))
    polygons = polygons[np.argsort(-shapely.area(polygons))]
    edge = shapely.multipolygons(polygons_of(extent)).boundary
    columns = {
        "area_m2": shapely.area(polygons),
        "delineated": ~shapely.dwithin(polygons, edge, 1e-6),
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(polygons), crs=crs)


def exceeding_ground(surface: xr.DataArray, level: float, *, log: bool) -> Geometry:
    """Where a (y, x) grid exceeds the level, out to the grid's edges, one tile at a time."""
    if surface.dtype == np.float32:
        level = float(np.float32(level))  # Else a stored 0.1 would exceed 0.1.
    (x, x_cell), (y, y_cell) = _padded_axes(surface)
    polygons = []
    # Neighbouring tiles share a row of centres, so their lines meet exactly.
    for top, left in product(range(0, len(y) - 1, TILE_CELLS), range(0, len(x) - 1, TILE_CELLS)):
        rows, columns = slice(top, top + TILE_CELLS + 1), slice(left, left + TILE_CELLS + 1)
        values = _read(surface, y_cell[rows], x_cell[columns])
        if (values > level).any():
            polygons += _filled(x[columns], y[rows], _excess(values, level, log))
    return shapely.union_all(polygons_of(shapely.make_valid(polygons)))


def _as_plan(surface: xr.DataArray) -> xr.DataArray:
    if not hasattr(surface, "dtype"):
        raise SiteRiskError("Give one variable of the dataset, as in surface.estimate.")
    others = [dim for dim in surface.dims if dim not in ("y", "x")]
    placed = {"y", "x"} <= set(surface.dims) & set(surface.coords)
    if not placed or any(surface.sizes[dim] > 1 for dim in others):
        raise SiteRiskError(
            f"The grid must have the coordinates (y, x) alone, not {surface.dims}. "
            "Pick one plan with .sel(), or the worst with .max()."
        )
    return surface.squeeze(others).transpose("y", "x")


def _as_geometry(boundary: Any, crs: Any) -> Geometry:
    if isinstance(boundary, Geometry):
        return shapely.make_valid(boundary)
    placed = boundary.to_crs(crs) if crs and boundary.crs and boundary.crs != crs else boundary
    return placed.make_valid().union_all()


def _cell_edges(surface: xr.DataArray) -> list[Array]:
    """The edges along x and along y. A grid one cell wide takes its cells to be square."""
    axes = [np.asarray(surface[name], dtype=float) for name in ("x", "y")]
    steps = [np.diff(axis) for axis in axes]
    if surface.size == 1:
        steps = [np.array([abs(surface.rio.resolution()[0])])] * 2
    edges = []
    for axis, own, other in zip(axes, steps, steps[::-1], strict=True):
        step = own if own.size else other
        edges.append(np.r_[axis[0] - step[0] / 2, axis[:-1] + own / 2, axis[-1] + step[-1] / 2])
    return edges


def _padded_axes(surface: xr.DataArray) -> list[tuple[Array, Any]]:
    """The centres with the grid's two outer edges, and the cell whose value each one takes."""
    axes = []
    for name, edges in zip(("x", "y"), _cell_edges(surface), strict=True):
        count = surface.sizes[name]
        cells = np.r_[0, np.arange(count), count - 1]
        axes.append((np.r_[edges[0], surface[name].to_numpy(), edges[-1]], cells))
    return axes


def _read(surface: xr.DataArray, rows: Any, columns: Any) -> Array:
    """The cells' values. A NaN beside data takes a neighbour's, so lines reach the cell's edge."""
    top, left = max(rows[0] - 1, 0), max(columns[0] - 1, 0)
    values = np.array(surface.data[top : rows[-1] + 2, left : columns[-1] + 2], dtype=float)
    if np.isnan(values).any():
        framed = np.pad(values, 1, constant_values=np.nan)
        height, width = values.shape
        for down, right in sorted(product(range(3), repeat=2), key=lambda at: 1 not in at):
            shifted = framed[down : down + height, right : right + width]
            values = np.where(np.isnan(values), shifted, values)
    return values[np.ix_(rows - top, columns - left)]


def _excess(values: Array, level: float, log: bool) -> Array:
    """Over zero where the level is exceeded."""
    excess = values - level
    if log:
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = np.where(values > 0, np.log(values / level), _LOG_OF_NOTHING)
    return np.nan_to_num(excess, nan=-1.0, posinf=1e100, neginf=-1e100)


def _filled(x: Array, y: Array, excess: Array) -> list[Geometry]:
    generator = contourpy.contour_generator(x, y, excess, fill_type="OuterOffset")
    filled: Any = generator.filled(0.0, np.inf)
    rings = [np.split(points, offsets[1:-1]) for points, offsets in zip(*filled, strict=True)]
    return [shapely.Polygon(shell, holes) for shell, *holes in rings]


def _extent_of_data(surface: xr.DataArray) -> Geometry:
    """The cells that are not NaN, as one geometry."""
    x, y = _cell_edges(surface)
    valid: Mask = surface.notnull().to_numpy()
    if valid.all():
        return shapely.box(x.min(), y.min(), x.max(), y.max())
    row, column = np.nonzero(np.diff(valid, axis=1, prepend=False, append=False))
    runs = shapely.box(x[column[::2]], y[row[::2]], x[column[1::2]], y[row[::2] + 1])
    return shapely.union_all(runs)
