"""grids.nc: every grid in one NetCDF-4 file that follows the CF conventions."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5netcdf
import numpy as np

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.version import VERSION
from geo_siterisk.export.files import room_for
from geo_siterisk.export.grids import STRIP_ROWS, Raster, list_rasters, stem_of
from geo_siterisk.export.names import claim_name

if TYPE_CHECKING:
    import xarray as xr

    from geo_siterisk.project.assessment import Assessment

_MAPPING = "spatial_ref"
_AXES = {
    "time_d": {"long_name": "Time since the release began", "units": "d"},
    "top_m": {"long_name": "Depth of the layer's top", "units": "m", "positive": "down"},
}


def write_netcdf(assessment: Assessment, grid: Grid, folder: Path) -> None:
    """Write the grids. A chemical's time steps or soil layers share a variable."""
    rasters = list_rasters(assessment)
    cells = grid.size * len(rasters) + sum(each.size for each in assessment.sections.values())
    with room_for(4 * cells, folder), h5netcdf.File(folder / "grids.nc", "w") as file:
        source = f"geo-siterisk {VERSION}"
        _label(file, {"Conventions": "CF-1.8", "title": assessment.site.name, "source": source})
        _write_plan_axes(file, grid)
        steps = _write_steps(file, rasters)
        taken = {name.casefold() for name in file.variables}
        for stack in _stacks(rasters):
            _write_stack(file, claim_name(_name_of(stack[0]), taken), stack, steps, grid)
        for name, section in assessment.sections.items():
            _write_section(file, claim_name(_safe(f"{name}_section"), taken), section)


def _write_plan_axes(file: h5netcdf.File, grid: Grid) -> None:
    for axis, centres in (("y", grid.y), ("x", grid.x)):
        labels = {"standard_name": f"projection_{axis}_coordinate", "axis": axis.upper()}
        _write_axis(file, axis, centres, labels | {"units": "m"})
    if grid.crs is not None:
        transform = " ".join(map(repr, grid.transform.to_gdal()))
        labels = grid.crs.to_cf() | {"spatial_ref": grid.crs.to_wkt(), "GeoTransform": transform}
        _label(file.create_variable(_MAPPING, (), data=np.int32(0)), labels)


def _write_steps(file: h5netcdf.File, rasters: list[Raster]) -> dict[str, list[float]]:
    """Write the axes of time and depth that the rasters need, and return their values."""
    places = [_place_of(raster) for raster in rasters]
    steps = {axis: sorted({place[axis] for place in places if axis in place}) for axis in _AXES}
    for axis, values in steps.items():
        if values:
            _write_axis(file, axis, values, _AXES[axis])
    if steps["top_m"]:
        bottoms = {r.result.top_m: r.result.bottom_m for r in rasters if r.result}
        depths = np.array([bottoms[top] for top in steps["top_m"]], float)
        labels = {"long_name": "Depth of the layer's bottom", "units": "m"}
        _label(file.create_variable("bottom_m", ("top_m",), data=depths), labels)
    return steps


def _write_stack(
    file: h5netcdf.File, name: str, stack: list[Raster], steps: dict[str, list[float]], grid: Grid
) -> None:
    axes = list(_place_of(stack[0]))
    variable = file.create_variable(
        name,
        (*axes, "y", "x"),
        np.float32,
        fillvalue=np.float32("nan"),
        chunks=(*[1] * len(axes), min(STRIP_ROWS, grid.shape[0]), min(1024, grid.shape[1])),
        compression="gzip",
        compression_opts=1,
        shuffle=True,
        rdcc_nbytes=1,  # Whole chunks are written once, so a cache would only hold memory.
    )
    labels = {k: v for k, v in stack[0].attributes().items() if k not in (*_AXES, "bottom_m")}
    coordinates = ["bottom_m"] * ("top_m" in axes)
    if grid.crs is not None:
        labels["grid_mapping"] = _MAPPING
        coordinates.append(_MAPPING)
    _label(variable, labels | {"coordinates": " ".join(coordinates)})
    for raster in stack:
        index = [steps[axis].index(value) for axis, value in _place_of(raster).items()]
        for rows, strip in raster.strips():
            variable[(*index, rows, slice(None))] = strip


def _write_section(file: h5netcdf.File, name: str, section: xr.DataArray) -> None:
    """Sections differ in length and depth, so each has axes of its own."""
    axes = {f"{name}_{axis}": section[axis] for axis in section.dims}
    for axis, values in axes.items():
        _write_axis(file, axis, values.to_numpy(), {"units": "m"} | values.attrs)
    trace = {f"{name}_{axis}": section[axis] for axis in ("x", "y") if axis in section.coords}
    for key, values in trace.items():
        along = (f"{name}_{values.dims[0]}",)
        _label(file.create_variable(key, along, data=values.to_numpy()), {"units": "m"})
    cells = section.to_numpy().astype(np.float32)
    variable = file.create_variable(name, tuple(axes), data=cells, compression="gzip")
    _label(variable, section.attrs | {"coordinates": " ".join(trace)})


def _write_axis(file: h5netcdf.File, name: str, values: Any, labels: dict[str, Any]) -> None:
    file.dimensions[name] = len(values)
    _label(file.create_variable(name, (name,), data=np.asarray(values, float)), labels)


def _stacks(rasters: list[Raster]) -> list[list[Raster]]:
    """The rasters that differ only in time or depth, together."""
    stacks: dict[tuple[Any, ...], list[Raster]] = {}
    for raster in rasters:
        result = raster.result
        subject = (result.medium, result.chemical) if result else raster.stem
        stacks.setdefault((subject, raster.variable, *_place_of(raster)), []).append(raster)
    return list(stacks.values())


def _place_of(raster: Raster) -> dict[str, float]:
    identity = raster.result.identity() if raster.result else {}
    return {axis: identity[axis] for axis in _AXES if identity.get(axis) is not None}


def _name_of(raster: Raster) -> str:
    if raster.result is None or not _place_of(raster):
        return _safe(raster.stem)
    subject = _safe(f"{raster.result.medium}_{raster.result.chemical}".casefold())
    return stem_of(subject, raster.variable)


def _safe(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name[:80]).strip("_")


def _label(target: Any, attributes: dict[str, Any]) -> None:
    for key, value in attributes.items():
        if isinstance(value, str) and value:
            # Every reader takes fixed-length text, but not all take it for UTF-8.
            text = value.replace("\0", " ")
            target.attrs[key] = np.bytes_(text) if text.isascii() else text
        elif isinstance(value, int | float | tuple) and not isinstance(value, bool):
            target.attrs[key] = value
