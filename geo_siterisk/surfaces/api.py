"""Kriging and simulation of a GeoDataFrame's column, each usable on its own."""

from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import xarray as xr

from geo_siterisk.core.blas import serial_blas
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import Finding, warn_of
from geo_siterisk.core.grid import Grid
from geo_siterisk.core.tiles import from_tiles
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces import notices
from geo_siterisk.surfaces.engines import make_engine, neighbourhood
from geo_siterisk.surfaces.experimental import experimental_variogram, fit_least_squares
from geo_siterisk.surfaces.frames import drift_columns, drift_grids, read_block, read_points
from geo_siterisk.surfaces.likelihood import MOST_EXACT, Posterior, weak_prior
from geo_siterisk.surfaces.problem import Engine, Problem
from geo_siterisk.surfaces.simulation import Simulator
from geo_siterisk.surfaces.transforms import Transform, fit_transform
from geo_siterisk.surfaces.variogram import COVARIANCE_MODELS, Variogram, require_model

Chunks = int | tuple[int, int] | None
_REALIZATIONS_PER_CHUNK = 20


class _Posed(NamedTuple):
    """A problem, and what it takes to answer in the user's terms."""

    problem: Problem
    transform: Transform
    positions: Any
    findings: list[Finding]


def krige(
    points: gpd.GeoDataFrame,
    column: str,
    grid: Grid,
    variogram: Any = None,
    *,
    neighbours: int | None = None,
    mean: float | None = None,
    drift: Any = None,
    block: Any = False,
    transform: str = "none",
    engine: str = "builtin",
    chunks: Chunks = None,
) -> xr.Dataset:
    """Krige a column onto a grid, giving `estimate` and `variance` over (y, x).

    Parameters
    ----------
    points
        Reprojected to the grid's CRS. Rows without a value are left out and rows at one location
        averaged, each with a warning.
    variogram
        A `Variogram`, a model's name to fit, or PyKrige's `OrdinaryKriging` or `UniversalKriging`
        for its variogram and linear drift. Default: a fitted Matérn model.
    neighbours
        How many nearest samples each cell uses. Default: all up to 1,000, then 32.
    mean
        A known mean, for simple kriging.
    drift
        "linear" for a trend in x and y, or `{column: values on the grid}` for an external drift.
    block
        True for each cell's mean, not its centre's value; or the (dx, dy) of points to average.
    transform
        With "log" or "normal-score", `estimate` is the median in the column's units, while
        `variance`, `variogram` and `mean` are on the transformed scale.
    engine
        "builtin" or "pykrige". Both give the same answers.
    chunks
        A tile's side in cells, for a lazy result backed by Dask.
    """
    covariates = drift_grids(drift, _as_grid(grid))
    posed = _pose(points, column, grid, variogram, transform, mean, drift)
    problem = replace(posed.problem, block=read_block(block, grid.cell_size))
    solver = make_engine(problem, _neighbours(posed, neighbours), engine)
    warn_of(posed.findings)
    tile, names = partial(_krige_tile, solver, posed.transform), ("estimate", "variance")
    arrays = from_tiles(tile, grid, names, *covariates, chunks=chunks, dtype=float)
    return xr.Dataset({name: grid.wrap(arrays[name], name) for name in names})


def simulate(
    points: gpd.GeoDataFrame,
    column: str,
    grid: Grid,
    variogram: Any = None,
    *,
    realizations: int = 200,
    seed: int = 1,
    neighbours: int | None = None,
    mean: float | None = None,
    drift: str | None = None,
    transform: str = "none",
    chunks: Chunks = None,
) -> xr.DataArray:
    """Equally likely fields that honour the samples, over (realization, y, x).

    Their mean and variance tend to those of `krige`, whose arguments these are. A realization
    depends on the seed and its number, not on how many are asked for or on the grid's extent.
    """
    for name, value, least in (("realizations", realizations, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise SiteRiskError(f"{name} must be a whole number from {least} up, not {value!r}.")
    if drift_columns(drift):
        raise SiteRiskError('Simulation takes no external drift. Use drift="linear", or none.')
    posed = _pose(points, column, _as_grid(grid), variogram, transform, mean, drift)
    if posed.problem.variogram.model not in COVARIANCE_MODELS:
        raise SiteRiskError(notices.no_realizations(posed.problem.variogram.model).message)
    simulator = Simulator(make_engine(posed.problem, _neighbours(posed, neighbours)), seed)
    if not simulator.is_exact:
        posed.findings.append(notices.probability_fields(len(posed.problem.points), "warning"))
    warn_of(posed.findings)
    numbers = range(realizations)
    if chunks is None:
        fields = np.empty((realizations, *grid.shape))
        for number, field in enumerate(simulator.fields(grid, numbers)):
            fields[number] = posed.transform.back(field)
    else:
        layers: list[Any] = []
        for start in numbers[::_REALIZATIONS_PER_CHUNK]:
            batch = numbers[start : start + _REALIZATIONS_PER_CHUNK]
            tile = partial(_simulate_tile, simulator, posed.transform, batch)
            layers += from_tiles(
                tile, grid, [*map(str, batch)], chunks=chunks, dtype=float
            ).values()
        fields = np.stack(layers)
    return grid.wrap(fields, "simulation", realization=np.arange(realizations)).rename(column)


def fit_variogram(
    points: gpd.GeoDataFrame,
    column: str,
    model: str = "matern",
    *,
    method: str | None = None,
    drift: Any = None,
    transform: str = "none",
) -> Variogram:
    """Fit a model to a column.

    The method "likelihood", the default where the model allows it, finds the most probable
    variogram and anisotropy under weak priors. "least-squares" is gstat's fit of a round model to
    the experimental variogram. `drift` is "linear" or a list of columns.
    """
    if method not in (None, "likelihood", "least-squares"):
        raise SiteRiskError(f"'{method}' is not a way to fit. Use likelihood or least-squares.")
    posed = _pose(points, column, None, str(model), transform, None, drift, method)
    warn_of(posed.findings)
    return posed.problem.variogram


def cross_validate(
    points: gpd.GeoDataFrame,
    column: str,
    variogram: Any = None,
    *,
    neighbours: int | None = None,
    mean: float | None = None,
    drift: Any = None,
    transform: str = "none",
) -> gpd.GeoDataFrame:
    """Predict each sample from the others, with the variogram held fixed.

    Returns the rows of `points` with `observed`, `estimate`, `variance`, `residual` (observed less
    estimate) and `z_score`. The last three are on the transformed scale. Rows at one location are
    left out together. `drift` is "linear" or a list of columns.
    """
    posed = _pose(points, column, None, variogram, transform, mean, drift)
    problem = posed.problem
    estimate, variance = make_engine(problem, _neighbours(posed, neighbours)).leave_one_out()
    warn_of(posed.findings)
    residual = problem.values - estimate
    columns = {
        "observed": posed.transform.back(problem.values),
        "estimate": posed.transform.back(estimate),
        "variance": variance,
        "residual": residual,
        "z_score": residual / np.sqrt(variance),
    }
    by_row = {name: np.append(values, np.nan)[posed.positions] for name, values in columns.items()}
    return gpd.GeoDataFrame(by_row, index=points.index, geometry=points.geometry.array)


def _as_grid(grid: Any) -> Grid:
    if not isinstance(grid, Grid):
        raise SiteRiskError("The grid must be a Grid. Make one with Grid.from_bounds.")
    return grid


def _pose(
    points: gpd.GeoDataFrame,
    column: str,
    grid: Grid | None,
    variogram: Any,
    transform: str,
    mean: float | None,
    drift: Any,
    method: str | None = None,
) -> _Posed:
    if not isinstance(variogram, Variogram | str | None):
        from geo_siterisk.surfaces.pykrige_bridge import drift_of, from_pykrige

        variogram, drift = from_pykrige(variogram), drift_of(variogram) if drift is None else drift
    data = read_points(points, column, drift_columns(drift), grid)
    scale = fit_transform(transform, data.values, np.zeros(len(data.values), bool))
    linear = isinstance(drift, str) and drift == "linear"
    problem = Problem.unfitted(
        data.points, scale.forward(data.values), mean, linear, data.covariates
    )
    findings = list(data.findings)
    if variogram is None or isinstance(variogram, str):
        variogram = _fit(problem, variogram or "matern", method, logs=transform == "log")
        if len(data.points) > MOST_EXACT:
            findings.append(notices.fitted_in_groups(len(data.points)))
    return _Posed(replace(problem, variogram=variogram), scale, data.positions, findings)


def _fit(problem: Problem, model: str, method: str | None, logs: bool) -> Variogram:
    require_model(model)
    if len(problem.points) < problem.fewest_samples:
        raise SiteRiskError(
            f"Too few locations to fit a variogram: {len(problem.points)}, where "
            f"{problem.fewest_samples} are needed. Give a Variogram."
        )
    if np.ptp(problem.values) == 0:  # Any variogram gives the constant; this one no variance.
        return Variogram(model, 1e-30, float(np.ptp(problem.points, axis=0).max()), 1e-30)
    if method == "likelihood" and model not in COVARIANCE_MODELS:
        raise SiteRiskError(f'The {model} model has no likelihood. Use method="least-squares".')
    if method == "least-squares" or model not in COVARIANCE_MODELS:
        basis = problem.sample_basis
        residuals = problem.values - basis @ np.linalg.lstsq(basis, problem.values)[0]
        return fit_least_squares(experimental_variogram(problem.points, residuals), model)
    uncensored = np.zeros(len(problem.points), bool)
    with serial_blas():
        prior = weak_prior(problem, uncensored, logs=logs, model=model)
        return Posterior(problem, uncensored, prior).most_probable()


def _neighbours(posed: _Posed, asked: int | None) -> int | None:
    count = len(posed.problem.points)
    chosen = neighbourhood(count, asked)
    if asked is None and chosen is not None:
        posed.findings.append(notices.moving_neighbourhood(count, chosen, "warning"))
    return chosen


def _krige_tile(engine: Engine, transform: Transform, tile: Grid, *drifts: Any) -> dict[str, Array]:
    covariates = np.column_stack([np.ravel(drift) for drift in drifts]) if drifts else None
    estimate, variance = engine.predict(tile.centres(), covariates)
    return {
        "estimate": transform.back(estimate).reshape(tile.shape),
        "variance": variance.reshape(tile.shape),
    }


def _simulate_tile(
    simulator: Simulator, transform: Transform, numbers: range, tile: Grid
) -> dict[str, Array]:
    fields = map(transform.back, simulator.fields(tile, numbers))
    return dict(zip(map(str, numbers), fields, strict=True))
