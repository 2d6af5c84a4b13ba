"""A plume seen beyond the site's own grid: in section, and past the boundary."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.plume.maps import vertical_section
from geo_siterisk.surfaces.plume.model import Plume

if TYPE_CHECKING:
    import xarray as xr

_MOST_CELLS_BEYOND = 250_000


def plan_view(plume: Plume, grid: Grid, time: float) -> xr.DataArray:
    """The plan view on a grid."""
    return grid.wrap(plume.on_grid(grid, time).astype(np.float32), "concentration", "ug/L")


def section_view(
    plume: Plume, boundary: shapely.Geometry, time: float, last_time: float
) -> xr.DataArray | None:
    """Along the flow through the strongest source, from where that line enters the site to where
    it last leaves. None where the line misses the site."""
    source = max(plume.sources, key=lambda source: source.highest)
    far = boundary.distance(shapely.Point(source.x, source.y)) + boundary.length
    axis = shapely.linestrings(*source.on_map(plume.aquifer, np.array([-far, far]), 0.0))
    x, y = shapely.get_coordinates(axis.intersection(boundary)).T
    along = plume.aquifer.turn(x - source.x, y - source.y)[0]
    if not along.size or np.ptp(along) < 1e-3:
        return None
    line = shapely.linestrings(
        *source.on_map(plume.aquifer, np.array([along.min(), along.max()]), 0.0)
    )
    bottom = plume.aquifer.thickness or max(plume.reach(s, last_time)[3] for s in plume.sources)
    return vertical_section(plume, line, bottom, time, "ug/L")


def wider_view(plume: Plume, grid: Grid, time: float, exceeding: Array) -> xr.DataArray:
    """The plan view on a grid that holds the `exceeding` probes, with room for what they miss."""
    along, across = plume.aquifer.turn(*(exceeding - exceeding[0]).T)
    ahead = 0.1 * np.ptp(along) + 0.03 * max(plume.reach(s, time)[1] for s in plume.sources)
    aside = np.ptp(across) / 2 + 0.05 * max(plume.reach(s, time)[2] for s in plume.sources)
    east, north = plume.aquifer.turn(
        np.array([[along.min() - ahead], [along.max() + ahead]]),
        np.array([across.min() - aside, across.max() + aside]),
    )
    x, y = exceeding[0, 0] + east, exceeding[0, 1] + north
    factor = math.ceil(math.sqrt(np.ptp(x) * np.ptp(y) / _MOST_CELLS_BEYOND) / grid.cell_size)
    wider = Grid.from_bounds(
        (x.min(), y.min(), x.max(), y.max()), grid.cell_size * factor, grid.crs
    )
    return plan_view(plume, wider, time)
