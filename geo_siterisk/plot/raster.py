"""Draw a grid of any size at the resolution of the page."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.image import AxesImage
from matplotlib.transforms import Transform
from scipy import ndimage

from geo_siterisk.plot.layout import Bounds
from geo_siterisk.plot.palette import Classes

_MOST_CELLS = 1_200_000
_TINY = 1e-37  # stands in for 0 on a log scale
_LOGARITHMIC = ("concentration", "cancer_risk", "hazard_index")
_STEPPED = ("tier_score", "depth_to_clean")


@dataclass(frozen=True)
class Raster:
    """A north-up grid that is small enough to draw."""

    variable: str
    values: np.ndarray
    extent: Bounds
    """Left, right, bottom, top."""

    def value_range(self) -> tuple[float, float]:
        """The lowest and highest finite value, or NaN twice."""
        finite = self.values[np.isfinite(self.values)]
        return (float(finite.min()), float(finite.max())) if finite.size else (math.nan, math.nan)


def read_raster(
    array: xr.DataArray, cell_size: float, boundary: shapely.Geometry, within: Bounds | None
) -> Raster:
    """Load the part of a grid `within` some bounds."""
    if within is not None:
        west, south, east, north = np.add(within, np.multiply([-1, -1, 1, 1], 2 * cell_size))
        part = array.sel(x=slice(west, east), y=slice(north, south))
        array = part if part.size else array
    array = _thin(array)
    x, y = array["x"].to_numpy(), array["y"].to_numpy()
    half_x, half_y = (abs(c[1] - c[0]) / 2 if len(c) > 1 else cell_size / 2 for c in (x, y))
    values = _bleed(np.asarray(array.to_numpy(), dtype=np.float32), x, y, boundary)
    extent = (x[0] - half_x, x[-1] + half_x, y[-1] - half_y, y[0] + half_y)
    return Raster(str(array.name), values, extent)


def draw_raster(
    ax: Axes, transform: Transform, raster: Raster, classes: Classes, *, smooth: bool
) -> AxesImage:
    """Colour by class. Smoothing is linear in the logs, as the contour is, so the two agree."""
    values = raster.values
    breaks = np.array(classes.breaks) * (1 + 2e-6) + _TINY  # a value on a break is under it
    if raster.variable in _LOGARITHMIC:
        values, breaks = np.log10(np.maximum(values, _TINY)), np.log10(breaks)
    colours = ListedColormap(classes.colours)
    return ax.imshow(
        values,
        extent=raster.extent,
        origin="upper",
        cmap=colours,
        norm=BoundaryNorm([-1e30, *breaks, 1e30], colours.N),
        interpolation="bilinear" if smooth and raster.variable not in _STEPPED else "nearest",
        interpolation_stage="data",
        transform=transform,
    )


def _thin(array: xr.DataArray) -> xr.DataArray:
    step = math.ceil(math.sqrt(array.size / _MOST_CELLS))
    return array[tuple(slice(min(step, size) // 2, None, step) for size in array.shape)]


def _bleed(
    values: np.ndarray, x: np.ndarray, y: np.ndarray, boundary: shapely.Geometry
) -> np.ndarray:
    """Carry values two cells past the boundary, which then cuts a clean edge, not a staircase."""
    missing = np.isnan(values)
    if missing.all() or not missing.any():
        return values
    distance, nearest = ndimage.distance_transform_edt(missing, return_indices=True)
    rows, columns = np.nonzero(missing & (distance < 3))
    shapely.prepare(boundary)
    outside = ~shapely.contains_xy(boundary, x[columns], y[rows])
    rows, columns = rows[outside], columns[outside]
    filled = values.copy()
    filled[rows, columns] = values[nearest[0][rows, columns], nearest[1][rows, columns]]
    return filled
