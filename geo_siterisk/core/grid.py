"""The one grid that a site's rasters share."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from pyproj import CRS

from geo_siterisk.core.crs import parse_crs, require_metres
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array
from geo_siterisk.core.variables import VARIABLES, attributes

if TYPE_CHECKING:
    import xarray as xr
    from affine import Affine

Window = tuple[slice, slice]


@dataclass(frozen=True)
class Grid:
    """Square cells in metres, north up, whose edges lie on multiples of the cell size.

    The position is kept in whole cells, so a tile's coordinates equal its parent's exactly.
    """

    west_index: int
    north_index: int
    shape: tuple[int, int]
    cell_size: float
    crs: CRS | None = None

    @classmethod
    def from_bounds(cls, bounds: Sequence[float], cell_size: float, crs: Any = None) -> Grid:
        """The smallest grid that covers (xmin, ymin, xmax, ymax)."""
        xmin, ymin, xmax, ymax = (float(edge) for edge in bounds)
        if not 0 < cell_size < math.inf:
            raise SiteRiskError(f"The cell size must be a positive length, not {cell_size}.")
        if not (math.isfinite(xmax - xmin + ymax - ymin) and xmin <= xmax and ymin <= ymax):
            raise SiteRiskError(f"The bounds must be (xmin, ymin, xmax, ymax), not {bounds}.")
        crs = None if crs is None else parse_crs(crs)
        require_metres(crs, "the grid")
        slack = 1e-6  # in cells: an edge that misses a multiple by float error adds no cell
        west, south = (math.floor(edge / cell_size + slack) for edge in (xmin, ymin))
        east, north = (math.ceil(edge / cell_size - slack) for edge in (xmax, ymax))
        return cls(west, north, (max(north - south, 1), max(east - west, 1)), float(cell_size), crs)

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.shape[0] * self.shape[1]

    @property
    def x(self) -> Array:
        """Cell centres, west to east."""
        return (self.west_index + 0.5 + np.arange(self.shape[1], dtype=float)) * self.cell_size

    @property
    def y(self) -> Array:
        """Cell centres, north to south."""
        return (self.north_index - 0.5 - np.arange(self.shape[0], dtype=float)) * self.cell_size

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The outer edges: (xmin, ymin, xmax, ymax)."""
        (rows, columns), cell = self.shape, self.cell_size
        west, north = self.west_index, self.north_index
        return west * cell, (north - rows) * cell, (west + columns) * cell, north * cell

    @property
    def transform(self) -> Affine:
        """From (column, row) to (x, y), as GDAL has it."""
        from affine import Affine

        xmin, _, _, ymax = self.bounds
        return Affine(self.cell_size, 0, xmin, 0, -self.cell_size, ymax)

    def centres(self) -> Array:
        """Every cell's (x, y), row by row."""
        return np.column_stack([np.tile(self.x, self.shape[0]), np.repeat(self.y, self.shape[1])])

    def cell_at(self, x: float, y: float) -> tuple[int, int] | None:
        """The row and column that hold a point, or None off the grid."""
        row = math.floor(self.north_index - y / self.cell_size)
        column = math.floor(x / self.cell_size - self.west_index)
        return (row, column) if 0 <= row < self.shape[0] and 0 <= column < self.shape[1] else None

    def tile(self, rows: slice, columns: slice) -> Grid:
        """The part of the grid in a window."""
        top, bottom, _ = rows.indices(self.shape[0])
        left, right, _ = columns.indices(self.shape[1])
        return replace(
            self,
            west_index=self.west_index + left,
            north_index=self.north_index - top,
            shape=(bottom - top, right - left),
        )

    def windows(self, side: int) -> Iterator[Window]:
        """Square windows that cover the grid, row by row."""
        rows, columns = self.shape
        for top in range(0, rows, side):
            for left in range(0, columns, side):
                yield slice(top, min(top + side, rows)), slice(left, min(left + side, columns))

    def wrap(self, values: Any, name: str, unit: str | None = None, **leading: Any) -> xr.DataArray:
        """Label a NumPy or Dask array whose last two axes are this grid's rows and columns.

        `leading` gives the coordinates of the axes before them, in order.
        """
        import xarray as xr

        coords: dict[str, Any] = {
            **leading,
            "y": ("y", self.y, {"units": "m", "standard_name": "projection_y_coordinate"}),
            "x": ("x", self.x, {"units": "m", "standard_name": "projection_x_coordinate"}),
        }
        attrs = attributes(name, unit) if name in VARIABLES else {}
        array = xr.DataArray(values, coords, dims=list(coords), name=name, attrs=attrs)
        if self.crs is None:
            return array
        import rioxarray  # noqa: F401  (adds the .rio accessor)

        array.rio.write_crs(self.crs, inplace=True)
        return array.rio.write_transform(self.transform, inplace=True)
