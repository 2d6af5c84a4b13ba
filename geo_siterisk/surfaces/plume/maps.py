"""A plume as labelled grids: plan views and vertical sections."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import Finding, warn_of
from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array
from geo_siterisk.core.variables import attributes
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.parts import make_aquifer, make_source

if TYPE_CHECKING:
    import xarray as xr

_SECTION_COLUMNS = 400


def wexler_plume(
    sources: Mapping[str, Any] | Iterable[Mapping[str, Any]] | pd.DataFrame,
    grid: Grid | shapely.LineString,
    times: float | Sequence[float],
    *,
    flow_azimuth: float,
    velocity: float,
    porosity: float,
    dispersion: Sequence[float] | None = None,
    dispersivity: Sequence[float] | None = None,
    diffusion: float = 0.0,
    thickness: float | None = None,
    boundaries: str = "water-table",
    depths: float | Sequence[float] | None = None,
) -> xr.DataArray:
    """The plume of one chemical in uniform flow, after Wexler (1992). Metres and days.

    Parameters
    ----------
    sources
        A dict, a list of dicts, or a table with a row for each, with the keys of a project file's
        `[[sources]]` as plain numbers. A GeoDataFrame's points give x and y.
    grid
        A `Grid`, or a line on the map for a vertical section.
    times
        Days, on the clock of the sources' `start` and `end`.
    flow_azimuth, velocity, porosity, dispersion, dispersivity, diffusion, thickness, boundaries
        As in a project file's `[aquifer]`.
    depths
        Below the water table. Default: the highest concentration over depth.

    Returns
    -------
    Concentrations in the sources' unit, over (time, z, y, x) with z = -depth, or (time, y, x)
    without `depths`. A section has `distance` in place of y and x. Nothing is capped, so next to
    a point or line the value can exceed the source's.
    """
    import xarray as xr

    aquifer = make_aquifer(
        flow_azimuth=flow_azimuth,
        velocity=velocity,
        porosity=porosity,
        dispersion=dispersion,
        dispersivity=dispersivity,
        diffusion=diffusion,
        thickness=thickness,
        boundaries=boundaries,
    )
    entries = enumerate(_entries(sources, getattr(grid, "crs", None)), start=1)
    plume = Plume(aquifer, tuple(make_source(entry, aquifer, number) for number, entry in entries))
    days = _axis(times, "times", -math.inf, math.inf)
    warn_of(before_release(plume, days))
    leading: dict[str, Any] = {"time": ("time", days, {"units": "d"})}
    levels: list[Any] = [None]
    if depths is not None:
        top, base = (*(aquifer.walls or [-math.inf]), math.inf)[:2]
        levels = list(_axis(depths, "depths", top, base))
        leading["z"] = _heights(np.array(levels))
    shape = [len(axis[1]) for axis in leading.values()]
    if isinstance(grid, Grid):
        views = [plume.on_grid(grid, day, depth) for day in days for depth in levels]
        values = views[0] if len(views) == 1 else np.stack(views)
        return grid.wrap(values.reshape(*shape, *grid.shape), "concentration", **leading)
    if not isinstance(grid, shapely.LineString) or not grid.length:
        raise SiteRiskError("The grid must be a Grid, or a LineString for a vertical section.")
    x, y, coords = _along(grid)
    values = np.array([plume.at(x, y, day, depth) for day in days for depth in levels])
    dims = [*leading, "distance"]
    return xr.DataArray(values.reshape(*shape, -1), leading | coords, dims, "concentration")


def vertical_section(
    plume: Plume, line: shapely.LineString, bottom: float, time: float, unit: str
) -> xr.DataArray:
    """Cell centres over (z, distance), from the water table to the depth `bottom`."""
    import xarray as xr

    rows = 140
    depths = (np.arange(rows) + 0.5) * bottom / rows
    x, y, coords = _along(line)
    values = np.broadcast_to(plume.at(x, y, time, depths[:, None]), (rows, x.size))
    return xr.DataArray(
        values.astype(np.float32),
        {"z": _heights(depths), **coords},
        ["z", "distance"],
        "concentration",
        attributes("concentration", unit),
    )


def before_release(plume: Plume, times: Iterable[float], where: str | None = None) -> list[Finding]:
    """A finding where maps are empty because nothing has been released yet."""
    early = ", ".join(f"{time:g}" for time in times if time < plume.start)
    english = f"The release begins on day {plume.start:g}, so there is no plume yet on day {early}."
    chinese = f"污染源自第 {plume.start:g} 天开始释放，因此第 {early} 天尚无污染羽。"
    return [Finding("before-release", "warning", english, chinese, where)] if early else []


def _entries(sources: Any, crs: Any) -> list[dict[str, Any]]:
    if isinstance(sources, pd.DataFrame):
        if geometry := getattr(sources, "active_geometry_name", None):
            points = (sources.to_crs(crs) if crs and sources.crs else sources).geometry
            if not (points.geom_type == "Point").all():
                raise SiteRiskError("Each source must be a point: the centre of its shape.")
            sources = sources.drop(columns=geometry).assign(x=points.x, y=points.y)
        sources = sources.astype(object).where(sources.notna(), None).to_dict("records")
    entries = [dict(entry) for entry in ([sources] if isinstance(sources, Mapping) else sources)]
    if len({entry.pop("chemical", None) for entry in entries}) != 1:
        raise SiteRiskError("Give one or more sources, all of the same chemical.")
    return entries


def _axis(given: Any, name: str, lowest: float, highest: float) -> Array:
    values = np.atleast_1d(given)
    if values.dtype.kind not in "iuf" or values.ndim != 1 or not values.size:
        raise SiteRiskError(f"{name} must be a number or a list of numbers, in metres and days.")
    if not (np.isfinite(values) & (values >= lowest) & (values <= highest)).all():
        raise SiteRiskError(f"{name} must be finite and between {lowest:g} and {highest:g}.")
    return values.astype(float)


def _heights(depths: Array) -> tuple[str, Array, dict[str, str]]:
    labels = {"units": "m", "long_name": "Height above the water table", "positive": "up"}
    return "z", 0.0 - depths, labels


def _along(line: shapely.LineString) -> tuple[Array, Array, dict[str, Any]]:
    distance = (np.arange(_SECTION_COLUMNS) + 0.5) * line.length / _SECTION_COLUMNS
    x, y = shapely.get_coordinates(shapely.line_interpolate_point(line, distance)).T
    coords = {"distance": distance, "x": x, "y": y}
    return x, y, {name: ("distance", values, {"units": "m"}) for name, values in coords.items()}
