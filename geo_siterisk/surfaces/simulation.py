"""Conditional simulation: an unconditional field, plus the kriging of what it gets wrong."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from geo_siterisk.core.blas import serial_blas
from geo_siterisk.core.grid import Grid
from geo_siterisk.core.tiles import map_threads
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.global_kriging import GlobalKriging
from geo_siterisk.surfaces.problem import Engine, Prediction, Problem, cell_points
from geo_siterisk.surfaces.variogram import SAME_POINT_M
from geo_siterisk.surfaces.waves import WaveField

_BATCH_CELLS = 10_000_000  # of all the realizations in memory at once
_MOST_CONDITIONED = 3000  # samples; more are simulated by probability fields
_CELLS_PER_JOB = 16_384


class Simulator:
    """The errors of an engine's estimates. Realizations take turns among the `alternatives`."""

    def __init__(
        self, engine: Engine, seed: int, alternatives: Sequence[GlobalKriging] = ()
    ) -> None:
        self.engine, self.seed, self.alternatives = engine, seed, list(alternatives)
        self.is_exact = len(engine.problem.points) <= _MOST_CONDITIONED

    @cached_property
    def reference(self) -> Any:
        """Kriging from every sample, where they are few enough."""
        if isinstance(self.engine, GlobalKriging) or not self.is_exact:
            return self.engine
        with serial_blas():
            return GlobalKriging(self.engine.problem)

    def fields(
        self, grid: Grid, numbers: range, depths: Sequence[float] | None = None
    ) -> Iterator[Array]:
        """One field over (y, x) or (depth, y, x) for each realization's number."""
        if self.is_exact:
            flat = self._in_batches(grid, numbers, depths)
        else:
            flat = _probability_fields(self.engine, grid, numbers, self.seed, depths)
        shape = grid.shape if depths is None else (len(depths), *grid.shape)
        return (field.reshape(shape) for field in flat)

    def error_covariance(self, first: Array, second: Array) -> Array:
        """How the errors of `reference` at two sets of points vary together."""
        if self.is_exact:
            return self.reference.error_covariance(first, second)
        spreads = (np.sqrt(self.engine.predict(points).variance) for points in (first, second))
        lags = cdist(first[:, :2], second[:, :2]) / _error_reach(self.engine.problem)
        return np.outer(*spreads) * np.exp(-(lags**2))

    def _in_batches(
        self, grid: Grid, numbers: range, depths: Sequence[float] | None
    ) -> Iterator[Array]:
        engines, points = self.alternatives or [self.reference], _stacked_points(grid, depths)
        shift: Any = 0.0
        if self.engine is not self.reference:  # Fields vary about the map, whatever made it.
            shift = predict_on_threads(self.engine, points, variance=False).estimate
            shift -= predict_on_threads(self.reference, points, variance=False).estimate
        size = max(_BATCH_CELLS // len(points), 1)
        for batch in (numbers[start : start + size] for start in range(0, len(numbers), size)):
            fields: dict[int, Array] = {}
            for turn, engine in enumerate(engines):
                if own := [number for number in batch if number % len(engines) == turn]:
                    made = _conditional_fields(engine, grid, own, self.seed, depths)
                    fields.update(zip(own, made, strict=True))
            yield from (fields[number] + shift for number in batch)


def _stacked_points(grid: Grid, depths: Sequence[float] | None) -> Array:
    """The cells' centres, depth by depth."""
    return grid.centres() if depths is None else np.vstack([cell_points(grid, d) for d in depths])


def _conditional_fields(
    engine: GlobalKriging,
    grid: Grid,
    numbers: Sequence[int],
    seed: int,
    depths: Sequence[float] | None = None,
) -> Array:
    """A flat field for each realization's number, which with the seed alone decides it.

    The nugget's noise belongs to the cell, so a tile's values equal the whole grid's.
    """
    problem, points = engine.problem, _stacked_points(grid, depths)
    nugget_sd = np.sqrt(problem.variogram.nugget)
    gaps, nearest = KDTree(problem.points).query(points, distance_upper_bound=SAME_POINT_M)
    sampled = np.flatnonzero(np.isfinite(gaps))
    fields = np.empty((len(numbers), len(points)))

    def draw(row: int) -> Array:
        rng = np.random.default_rng([seed, numbers[row]])
        waves = WaveField(problem.variogram, problem.origin, rng)
        own_noise, error = rng.standard_normal((2, len(problem.points)))
        at_samples = waves.at(problem.points) + nugget_sd * own_noise
        fields[row] = waves.on(grid, depths)
        if nugget_sd:
            layers = len(points) // grid.size
            fields[row] += nugget_sd * _cell_noise(grid, problem.origin, rng, layers).ravel()
        fields[row, sampled] = at_samples[nearest[sampled]]
        return problem.residuals - at_samples - np.sqrt(problem.errors) * error

    def condition(part: slice) -> None:
        fields[:, part] += engine.interpolate(misfits, points[part]) + (problem.mean or 0.0)

    misfits = np.column_stack(map_threads(draw, range(len(numbers))))
    starts = range(0, len(points), _CELLS_PER_JOB)
    map_threads(condition, [slice(start, start + _CELLS_PER_JOB) for start in starts])
    return fields


def _probability_fields(
    engine: Engine,
    grid: Grid,
    numbers: Sequence[int],
    seed: int,
    depths: Sequence[float] | None = None,
) -> Iterator[Array]:
    """The estimate plus its standard deviation times smoothed noise: a cheaper simulation.

    Each cell has the right distribution. Errors an `_error_reach` apart have a correlation of 1/e,
    and those of one cell at several depths are equal.
    """
    width = min(_error_reach(engine.problem) / 2 / grid.cell_size, 50.0)
    margin, (rows, columns) = int(4 * width + 0.5), grid.shape
    shape = (rows + 2 * margin, columns + 2 * margin)
    wider = Grid(grid.west_index - margin, grid.north_index + margin, shape, grid.cell_size)
    noise_sd = np.square(gaussian_filter(np.eye(2 * margin + 1)[margin], width)).sum()
    prediction = predict_on_threads(engine, _stacked_points(grid, depths))
    estimate, variance = (values.reshape(-1, rows, columns) for values in prediction)
    spread = np.sqrt(variance) / noise_sd
    for number in numbers:
        noise = _cell_noise(wider, engine.problem.origin, np.random.default_rng([seed, number]))
        smooth = gaussian_filter(noise[0], width)[margin:, margin:][:rows, :columns]
        yield (estimate + spread * smooth).ravel()


def predict_on_threads(engine: Engine, points: Array, *, variance: bool = True) -> Prediction:
    """Krige at many points on all cores."""
    jobs = np.array_split(points, len(points) // _CELLS_PER_JOB + 1)
    parts = map_threads(lambda part: engine.predict(part, variance=variance), jobs)
    return Prediction(*map(np.concatenate, zip(*parts, strict=True)))


def _cell_noise(grid: Grid, origin: Array, rng: np.random.Generator, layers: int = 1) -> Any:
    """Standard normals that are hashed from each cell's place, so tiles need not share a stream."""
    # Counted from a cell near the origin, whose edge is kept off the round numbers.
    column, row = np.floor(origin[:2] / grid.cell_size + 0.371).astype(np.int64)
    down = (row - grid.north_index + np.arange(grid.shape[0]))[:, None] << 32
    cells = (down + grid.west_index - column + np.arange(grid.shape[1])).view(np.uint64)
    bits = cells * np.uint64(0x9E3779B97F4A7C15) + rng.bit_generator.random_raw((layers, 1, 1))
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):  # SplitMix64
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    bits ^= bits >> np.uint64(31)
    halves = (bits.view(np.uint32).astype(np.float32) + 0.5) * np.float32(2.0**-32)
    radius, turn = np.sqrt(-2 * np.log(halves[..., ::2])), halves[..., 1::2]
    return radius * np.cos(np.float32(2 * np.pi) * turn)


def _error_reach(problem: Problem) -> float:
    """Roughly how far kriging errors stay correlated among many samples [m]."""
    positions = np.unique(problem.points[:, :2], axis=0)
    probes = positions[:: len(positions) // 2000 + 1]
    spacing = np.median(KDTree(positions).query(probes, [min(4, len(positions))])[0])
    return float(min(spacing, problem.variogram.range))
