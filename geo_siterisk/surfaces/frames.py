"""Checking a user's GeoDataFrame of points, and turning it into a kriging problem."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geo_siterisk.core.crs import require_metres
from geo_siterisk.core.errors import SiteRiskError, nearest_name
from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.problem import Block, canonical_order

_SAME_PLACE_M = 1e-4


@dataclass(frozen=True, eq=False)
class PointData:
    """Distinct points in canonical order. `positions` has each row's point, or -1 for none."""

    points: Array
    values: Array
    covariates: Array | None
    positions: Any
    findings: list[Finding]


def read_points(
    frame: gpd.GeoDataFrame, column: str, covariates: Sequence[str] = (), grid: Grid | None = None
) -> PointData:
    """The rows that have a place and a value, in the grid's CRS, with repeats averaged."""
    points = _coordinates(frame, grid)
    table = np.column_stack([_numbers(frame, name) for name in (column, *covariates)])
    usable = np.isfinite(points).all(axis=1) & ~np.isnan(table).any(axis=1)
    if not usable.any():
        raise SiteRiskError(f"No row has both a point and a value of '{column}'.")
    findings = [] if usable.all() else [_left_out(frame.index[~usable])]
    findings += _check_results(frame[usable], column)
    labels = _label_places(points[usable])
    counts = np.bincount(labels)
    if (counts > 1).any():
        findings.append(_repeated(frame.index[usable][counts[labels] > 1]))
    rows = np.hstack([points, table])[usable]
    merged = np.column_stack([np.bincount(labels, values) / counts for values in rows.T])
    order = canonical_order(merged[:, :2])
    merged, positions = merged[order], np.full(len(frame), -1)
    positions[usable] = np.argsort(order)[labels]
    if grid is not None:
        _require_overlap(merged[:, :2], grid)
    extra = merged[:, 3:] if covariates else None
    return PointData(merged[:, :2], merged[:, 2], extra, positions, findings)


def drift_columns(drift: Any) -> list[str]:
    """The columns that an external drift names."""
    if drift is None or (isinstance(drift, str) and drift in ("none", "linear")):
        return []
    if not isinstance(drift, Iterable):
        raise SiteRiskError(f'The drift must be "linear" or name columns, not {drift!r}.')
    return [drift] if isinstance(drift, str) else list(drift)


def drift_grids(drift: Any, grid: Grid) -> list[Any]:
    """An external drift's values at the cells, north up."""
    if drift_columns(drift) and not isinstance(drift, Mapping):
        raise SiteRiskError(
            f'The drift must be "linear", or map each column to its values on the grid, as in '
            f'{{"elevation": array}}, not {drift!r}.'
        )
    return [_on_grid(drift[name], name, grid) for name in drift_columns(drift)]


def read_block(block: Any, cell_size: float) -> Block | None:
    """The cell by 4 × 4 Gauss-Legendre points, as in gstat, or given offsets of equal weight."""
    if block is None or block is False:
        return None
    if block is True:
        nodes, weights = np.polynomial.legendre.leggauss(4)
        offsets = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2) * cell_size / 2
        return Block(offsets, np.outer(weights, weights).ravel() / 4)
    offsets = np.asarray(block)
    if offsets.shape[1:] != (2,) or offsets.dtype.kind not in "iuf" or not offsets.size:
        raise SiteRiskError("block must be True for the cell, or a list of (dx, dy) in metres.")
    return Block(offsets.astype(float), np.full(len(offsets), 1 / len(offsets)))


def _coordinates(frame: gpd.GeoDataFrame, grid: Grid | None) -> Array:
    if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name is None:
        raise SiteRiskError(
            "The samples must be a GeoDataFrame of points. Make one with "
            "geopandas.GeoDataFrame(table, geometry=geopandas.points_from_xy(x, y), crs=...)."
        )
    geometry = frame.geometry
    if (shapely.get_type_id(geometry.to_numpy()) > 0).any():
        others = sorted(set(geometry.geom_type.dropna()) - {"Point"})
        raise SiteRiskError(
            f"The samples must be points, not {name_some(others)}. Use their centroids."
        )
    crs = None if grid is None else grid.crs
    if crs is None or geometry.crs is None or geometry.crs == crs:
        require_metres(geometry.crs, "the samples")
    elif crs.is_engineering or geometry.crs.is_engineering:
        raise SiteRiskError(
            f"The samples are in {geometry.crs.name} and the grid in {crs.name}, and a local grid "
            "cannot be reprojected. Give both the same CRS."
        )
    else:
        geometry = geometry.to_crs(crs)
    return shapely.bounds(geometry.to_numpy())[:, :2]  # NaN where missing or empty


def _numbers(frame: gpd.GeoDataFrame, column: str) -> Array:
    if not isinstance(column, Hashable):
        raise SiteRiskError(f"Give the name of one column, not a {type(column).__name__}.")
    if column not in frame.columns:
        guess = nearest_name(str(column), map(str, frame.columns))
        fix = f"Did you mean '{guess}'?" if guess else f"They have {name_some(frame.columns)}."
        raise SiteRiskError(f"The samples have no column '{column}'. {fix}")
    numbers = pd.to_numeric(frame[column], errors="coerce").to_numpy(float, na_value=np.nan)
    bad = ~np.isfinite(numbers) & frame[column].notna().to_numpy()
    if bad.any():
        raise SiteRiskError(
            f"'{column}' is not a finite number in rows {name_some(frame.index[bad])}, such as "
            f"'{frame[column][bad].iloc[0]}'. Mend or drop them; a project file reads non-detects."
        )
    return numbers


def _check_results(frame: gpd.GeoDataFrame, column: str) -> list[Finding]:
    """Guard a long table of results, whose rows are not all measurements of one thing."""
    for key in ("chemical", "medium"):
        if key in frame.columns and len(kinds := frame[key].dropna().unique()) > 1:
            raise SiteRiskError(
                f"The samples mix more than one {key}: {name_some(kinds)}. "
                f"Choose one, as in samples[samples.{key} == {str(kinds[0])!r}]."
            )
    limits = int(frame["detected"].eq(False).sum()) if "detected" in frame.columns else 0
    if not limits or column != "value":
        return []
    message = (
        f"{limits} non-detects are taken as measurements at their limits. "
        "Substitute them first, or run a project, which takes them as upper bounds."
    )
    message_zh = f"{limits} 个未检出结果按检出限作为实测值使用。请先替换，或通过项目文件运行。"
    return [Finding("limits-as-values", "warning", message, message_zh)]


def _label_places(points: Array) -> Any:
    distinct, inverse = np.unique(points, axis=0, return_inverse=True)
    pairs = KDTree(distinct).query_pairs(_SAME_PLACE_M, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(distinct),) * 2)
    return connected_components(links, directed=False)[1][inverse.ravel()]


def _require_overlap(points: Array, grid: Grid) -> None:
    """Refuse a grid so far from the samples that a wrong CRS is the likely cause."""
    corners = np.reshape(grid.bounds, (2, 2))
    gap = np.maximum(corners[0] - points.max(axis=0), points.min(axis=0) - corners[1]).max()
    if gap > max(100 * max(np.ptp(points, axis=0).max(), np.ptp(corners, axis=0).max()), 5e4):
        raise SiteRiskError(
            f"The samples lie {gap / 1000:,.0f} km from the grid. Check the CRS of both, and that "
            "x and y are not swapped."
        )


def _on_grid(values: Any, name: str, grid: Grid) -> Any:
    if isinstance(values, xr.DataArray):
        try:
            nodata = values.attrs.get("_FillValue")  # Where rioxarray read it without masking.
            values = values if nodata is None else values.where(values != nodata)
            cells = values.sel(x=grid.x, y=grid.y, method="nearest", tolerance=grid.cell_size / 1e3)
            values = cells.transpose("y", "x").data
        except (KeyError, ValueError):
            values = None
    if np.shape(values) != grid.shape:
        raise SiteRiskError(
            f"The drift '{name}' is not on the grid. Give an array of shape {grid.shape}, north "
            "up, or a DataArray with the grid's x and y."
        )
    if isinstance(values, np.ma.MaskedArray):  # Else the nodata under the mask would count.
        return np.ma.filled(values.astype(float), np.nan)
    return values if hasattr(values, "shape") else np.asarray(values)


def _left_out(rows: pd.Index) -> Finding:
    return Finding(
        "missing-value",
        "warning",
        f"Rows without a point or a value are left out: {name_some(rows)}.",
        f"缺少位置或数值的行已略去：{name_some(rows)}。",
    )


def _repeated(rows: pd.Index) -> Finding:
    return Finding(
        "duplicate-location",
        "warning",
        f"Rows that share a location are averaged: {name_some(rows)}.",
        f"位置相同的行已取平均值：{name_some(rows)}。",
    )
