"""The site on a grid: its cell size, and which zone each cell lies in."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely import Geometry

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.tiles import from_tiles
from geo_siterisk.inputs import surroundings
from geo_siterisk.inputs.land_use import STRICTEST_FIRST
from geo_siterisk.project.plume_setup import has_real_boundary
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site

if TYPE_CHECKING:
    import xarray as xr

COARSE_CELLS = 40_000
_MOST_DEFAULT_CELLS = 250_000
_CELLS_PER_SAMPLE = 16


def choose_grid(project: Project, site: Site, maps: int) -> Grid | None:
    """The grid over the boundary, refused where that many maps of it would pass the limit."""
    if site.boundary is None:
        return None
    cell_size = project.site.cell_size or _default_cell_size(site.boundary, site)
    grid = Grid.from_bounds(site.boundary.bounds, cell_size, site.crs)
    project.limits.as_limits().require(
        "cells",
        grid.size * max(maps, 1),
        f"{max(maps, 1)} map(s) in cells of {cell_size:g} m",
        "Use a larger [site] cell_size or fewer chemicals",
    )
    return grid


def coarse_grid(grid: Grid, bounds: tuple[float, ...]) -> Grid:
    """A grid over the bounds that is cheap enough to evaluate many times."""
    xmin, ymin, xmax, ymax = bounds
    factor = math.ceil(math.sqrt((xmax - xmin) * (ymax - ymin) / COARSE_CELLS) / grid.cell_size)
    return Grid.from_bounds(bounds, grid.cell_size * max(factor, 1), grid.crs)


def burn(shapes: Any, values: Any, fill: Any, grid: Grid, chunks: int | None = None) -> Any:
    """At each cell the value of the last shape that holds its centre, else `fill`."""
    function = partial(_burn_tile, np.asarray(shapes, dtype=object), np.asarray(values), fill)
    return from_tiles(function, grid, ["burnt"], chunks=chunks)["burnt"]


@dataclass(frozen=True, eq=False)
class SiteGrid:
    """A grid that knows its zones. With `chunks`, its arrays are Dask's."""

    site: Site
    grid: Grid
    chunks: int | None = None

    @property
    def boundary(self) -> Geometry:
        """The site's outline, which a site with a grid always has."""
        return self.site.boundary

    @cached_property
    def zone_index(self) -> xr.DataArray:
        """Each cell's position in `site.zones`, and -1 off the site. On a border, the stricter."""
        zones = self.site.zones
        order = np.argsort(zones["land_use"].map(STRICTEST_FIRST.index).to_numpy(), stable=True)[
            ::-1
        ]
        index = burn(zones.geometry.to_numpy()[order], order, -1, self.grid, self.chunks)
        return self.grid.wrap(self.keep(index.astype(np.int32))[0], "zone")

    def by_zone(self, values: dict[str, float]) -> Any:
        """Each cell's zone's value, and NaN where it has none."""
        table = np.append(self.site.zones["zone"].map(values).to_numpy(float), np.nan)
        index = self.zone_index.data
        return index.map_blocks(table.take, dtype=float) if self.chunks else table[index]

    def on_site(self, values: Any, name: str, unit: str | None = None) -> xr.DataArray:
        """Label the values, with NaN off the site."""
        masked = np.where(self.zone_index.data >= 0, values, np.float32("nan"))
        return self.grid.wrap(masked.astype(np.float32, copy=False), name, unit)

    def keep(self, *arrays: Any) -> tuple[Any, ...]:
        """Have Dask compute arrays once and hold them, since several steps read each."""
        if not self.chunks:
            return arrays
        import dask

        return dask.persist(*arrays)

    def surveyed(self, project: Project) -> SiteGrid:
        """Where samples may be interpolated: not over an extent that was widened for a plume."""
        xy = shapely.get_coordinates(self.site.samples.geometry)
        if not (project.sources and len(xy)) or has_real_boundary(project):
            return self
        reach = surroundings(xy).intersection(self.boundary)
        zones = self.site.zones.set_geometry([reach], crs=self.site.crs)
        return replace(self, site=replace(self.site, boundary=reach, zones=zones))

    def coarse(self, bounds: tuple[float, ...] | None = None) -> SiteGrid:
        """The same site, or a part of it, on a coarse grid in memory."""
        grid = coarse_grid(self.grid, bounds or self.boundary.bounds)
        return SiteGrid(self.site, grid)

    @cached_property
    def cell_area(self) -> float:
        """The ground that a cell on the site stands for, so that all add up to the site's."""
        ground = shapely.intersection(self.boundary, shapely.box(*self.grid.bounds)).area
        return ground / max(int((self.zone_index >= 0).sum()), 1)


def _burn_tile(shapes: Any, values: Any, fill: Any, tile: Grid) -> dict[str, Any]:
    burnt = np.full(tile.shape, fill, dtype=np.float32)
    x, y, frame = tile.x, tile.y, shapely.box(*tile.bounds)
    near = shapely.intersects(shapely.envelope(shapes), frame)
    # Clipping also gives each thread its own copy: a prepared geometry cannot be shared.
    for shape, value in zip(shapely.intersection(shapes[near], frame), values[near], strict=True):
        if shape.equals(frame):
            burnt[:] = value
            continue
        xmin, ymin, xmax, ymax = shape.bounds
        rows, columns = np.ix_((y >= ymin) & (y <= ymax), (x >= xmin) & (x <= xmax))
        inside = shapely.intersects_xy(shape, x[columns], y[rows])
        burnt[rows, columns] = np.where(inside, value, burnt[rows, columns])
    return {"burnt": burnt}


def _default_cell_size(boundary: Geometry, site: Site) -> float:
    """The largest of 1, 2, 5, 10... m that gives the site about 40,000 cells or more."""
    wanted = max(COARSE_CELLS, _CELLS_PER_SAMPLE * site.samples["location"].nunique())
    box_share = COARSE_CELLS / _MOST_DEFAULT_CELLS  # Bounds the cells around a slanted strip.
    size = 1.1 * math.sqrt(max(boundary.area, box_share * boundary.envelope.area) / wanted)
    decade = 10.0 ** math.floor(math.log10(size))
    return round(max(step for step in (1, 2, 5) if step * decade <= size) * decade, 9)
