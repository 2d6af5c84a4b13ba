"""Multiply unit risks onto a grid of concentrations, which may be lazy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
import xarray as xr

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.variables import attributes
from geo_siterisk.equations.dose import ONE_HIT_FROM, one_hit
from geo_siterisk.risk.response import Endpoint, Response

_NAMES: dict[str, Endpoint] = {"cancer_risk": "cancer", "hazard_index": "hazard"}


@dataclass(frozen=True, eq=False)
class _Lookup:
    """By zone, with a last entry for the cells off the site."""

    endpoint: Endpoint
    slopes: np.ndarray
    one_hit: np.ndarray
    curve_of: np.ndarray
    curves: dict[int, Response]

    def __call__(self, concentration: np.ndarray, zone: np.ndarray) -> np.ndarray:
        # An estimate on untransformed values can fall below zero, and a risk cannot.
        values = np.array(concentration, dtype=np.float32)
        np.maximum(values, 0, out=values)
        zone = np.broadcast_to(zone, values.shape)
        if self.curves:
            numbers = self.curve_of[zone]
            for number in self.curves.keys() & set(np.unique(numbers).tolist()):
                cells = numbers == number
                inside = values[cells].astype(float)
                values[cells] = self.curves[number].combined(self.endpoint, inside)
        values *= self.slopes[zone]
        if self.one_hit.any():
            high = (values > ONE_HIT_FROM) & self.one_hit[zone]
            values[high] = one_hit(values[high])
        return values


def risk_grids(
    concentration: xr.DataArray,
    zone_index: xr.DataArray,
    responses: Sequence[Response],
    response_of_zone: np.ndarray,
) -> dict[str, xr.DataArray]:
    """cancer_risk and hazard_index, where assessed. A zone index of -1 is off the site."""
    grids = {}
    for name, endpoint in _NAMES.items():
        lookup = _lookup(endpoint, responses, np.append(response_of_zone, len(responses)))
        if np.isnan(lookup.slopes).all():
            continue
        grid: Any = xr.apply_ufunc(
            lookup,
            concentration,
            zone_index,
            dask="parallelized",
            output_dtypes=[np.float32],
            keep_attrs=True,
        )
        mapping = {k: v for k, v in concentration.attrs.items() if k == "grid_mapping"}
        grid.attrs = attributes(name) | mapping
        grid.encoding = {k: v for k, v in concentration.encoding.items() if k == "grid_mapping"}
        grids[name] = grid.rename(name)
    return grids


def _lookup(endpoint: Endpoint, responses: Sequence[Response], of_zone: np.ndarray) -> _Lookup:
    slopes = np.array([*(response.combined(endpoint, 1.0) for response in responses), np.nan])
    curves = {
        number: replace(response, lines=())
        for number, response in enumerate(responses)
        if not (response.is_linear or np.isnan(slopes[number]))
    }
    slopes[list(curves)] = 1.0
    curved = np.array([*(one.one_hit and endpoint == "cancer" for one in responses), False])
    numbers = of_zone.astype(np.int32)
    return _Lookup(endpoint, slopes[of_zone].astype(np.float32), curved[of_zone], numbers, curves)


def blank_grids(concentration: xr.DataArray) -> dict[str, xr.DataArray]:
    """Both grids, not assessed anywhere."""
    blank = xr.full_like(concentration, np.nan, dtype=np.float32)
    blank.attrs = {}
    return {name: blank.assign_attrs(attributes(name)) for name in _NAMES}


def zone_index(grid: xr.DataArray, zones: Any) -> xr.DataArray:
    """The position of the first polygon that holds each cell's centre, or -1."""
    if not {"x", "y"} <= set(grid.dims):
        raise SiteRiskError("To be cut by zones, a grid needs the dimensions y and x.")
    crs = grid.coords["spatial_ref"].attrs.get("crs_wkt") if "spatial_ref" in grid.coords else None
    if crs and zones.crs and not zones.crs.equals(crs):
        zones = zones.to_crs(crs)
    x, y = grid["x"].to_numpy(), grid["y"].to_numpy()
    index = np.full((len(y), len(x)), -1, dtype=np.int32)
    for number, polygon in reversed(list(enumerate(zones.geometry))):
        xmin, ymin, xmax, ymax = shapely.bounds(polygon)
        rows = np.flatnonzero((y >= ymin) & (y <= ymax))[:, None]
        columns = np.flatnonzero((x >= xmin) & (x <= xmax))
        inside = shapely.intersects_xy(polygon, x[columns], y[rows])
        index[rows, columns] = np.where(inside, number, index[rows, columns])
    return xr.DataArray(index, coords={"y": grid["y"], "x": grid["x"]}, dims=("y", "x"))
