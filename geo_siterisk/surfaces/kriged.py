"""A kriged surface, with non-detects as bounds and the variogram's own uncertainty."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import RegularGridInterpolator

from geo_siterisk.core.blas import serial_blas
from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.bounds import first_guess, settle
from geo_siterisk.surfaces.engines import make_engine, neighbourhood
from geo_siterisk.surfaces.experimental import experimental_variogram
from geo_siterisk.surfaces.global_kriging import GlobalKriging
from geo_siterisk.surfaces.problem import Prediction, Problem, cell_points
from geo_siterisk.surfaces.settings import SurfaceSettings, takes_bounds
from geo_siterisk.surfaces.simulation import Simulator
from geo_siterisk.surfaces.surface import Observations, Surface
from geo_siterisk.surfaces.variogram import COVARIANCE_MODELS, Variogram, in_ranges

_NODES_PER_SPACING = 6


class KrigedSurface(Surface):
    """Kriging with one variogram. Its equally likely `alternatives` widen the variance.

    Up to `usual_noise` of the nugget is error in the samples, which the surface smooths. The rest
    is the ground's own variation over short distances, as in the textbook. A fitted variogram is
    smooth enough to overshoot, so its estimate stops at the highest detect; realizations do not.
    """

    has_variance = True
    variogram: Variogram

    def __init__(
        self,
        observations: Observations,
        settings: SurfaceSettings,
        problem: Problem,
        alternatives: Sequence[Variogram] = (),
        usual_noise: float = 0.0,
    ) -> None:
        super().__init__(observations, settings)
        self.variogram, self._usual_noise = problem.variogram, usual_noise
        highest = observations.scores[~observations.censored].max()
        self._ceiling = highest if settings.variogram is None else np.inf
        self.neighbours = neighbourhood(len(problem.points), settings.neighbours)
        self._settled = self._settle(first_guess(problem, observations.censored))
        self._engine = make_engine(self._field(self._settled), self.neighbours, settings.engine)
        others = (replace(self._settled, variogram=other) for other in alternatives)
        engines = [GlobalKriging(self._field(self._settle(other))) for other in others]
        self.simulator = Simulator(self._engine, settings.seed, engines)

    @property
    def simulates(self) -> bool:
        """Whether there are realizations."""
        return super().simulates and self.variogram.model in COVARIANCE_MODELS

    def describe(self) -> dict[str, Any]:
        """How the surface was made, in JSON values."""
        settings, variogram = self.settings, asdict(self.variogram)
        variogram["range_m"] = variogram.pop("range")
        if self.observations.points.shape[1] == 2:
            del variogram["vertical_ratio"]
        if self.variogram.model not in ("matern", "power"):
            del variogram["smoothness"]
        kind = "universal" if settings.drift == "linear" else "ordinary"
        source = "sampled" if self.simulator.alternatives else "fitted"
        method = "conditional" if self.simulator.is_exact else "probability-field"
        return super().describe() | {
            "kriging": kind if settings.mean is None else "simple",
            "engine": settings.engine,
            "neighbours": self.neighbours,
            "non_detects": "bounds"
            if takes_bounds(settings, len(self._settled.points))
            else "half",
            "variogram": variogram,
            "variogram_source": source if settings.variogram is None else "given",
            "realizations": settings.realizations,
            "simulation": method if self.simulates else None,
        }

    def predict(self, grid: Grid, depth: float | None, *, variance: bool) -> Prediction:
        """The transformed concentration at the cells, row by row."""
        estimate, unsure = self._engine.predict(cell_points(grid, depth), variance=variance)
        if variance and self.simulator.alternatives:
            unsure *= self._widening(grid, depth)
        return Prediction(np.minimum(estimate, self._ceiling), unsure)

    def realizations(
        self, grid: Grid, *, depths: Sequence[float] | None = None, indices: range | None = None
    ) -> Iterator[Any]:
        """Equally likely concentration fields. Each depends only on the seed and its index."""
        self.require_depth(depths)
        numbers = range(self.settings.realizations) if indices is None else indices
        for field in self.simulator.fields(grid, numbers, depths) if self.simulates else ():
            yield self._concentration(field).astype(np.float32)

    @property
    def noise(self) -> float:
        """The variance of a new sample about the surface's true value."""
        return self.variogram.nugget - self._engine.problem.variogram.nugget

    def experimental_variogram(self) -> pd.DataFrame:
        """The samples' semivariance by distance along the major axis, beside the model's.

        A non-detect counts as its expected value below its limit.
        """
        problem, scores = self._settled, self.observations.scores.copy()
        if self.censored:
            censored = self.observations.censored
            mean, variance = self.held_out.estimate[censored], self.held_out.variance[censored]
            trust = variance / (variance + problem.errors[censored])
            scores[censored] = mean + trust * (problem.values[censored] - mean)
        positions = in_ranges(self.variogram, problem.points - problem.origin)
        table = experimental_variogram(positions * self.variogram.range, scores)
        return table.assign(model=self.variogram(table["distance_m"].to_numpy()))

    def _left_out(self) -> Array:
        return np.minimum(self.held_out.estimate, self._ceiling)

    @cached_property
    def held_out(self) -> Prediction:
        """Each sample's score as the others predict it, in canonical order."""
        with serial_blas():
            estimate, variance = self._engine.leave_one_out()
        return Prediction(estimate, variance + self.noise)

    def _settle(self, start: Problem) -> Problem:
        censored, scores = self.observations.censored, self.observations.scores
        return settle(start, censored, scores[censored])[0].problem if self.censored else start

    def _field(self, problem: Problem) -> Problem:
        """Move the noise from the field's nugget to the samples."""
        noise = min(problem.variogram.nugget, self._usual_noise)
        field = replace(problem.variogram, nugget=problem.variogram.nugget - noise)
        return replace(problem, variogram=field, errors=problem.errors + noise)

    def _widening(self, grid: Grid, depth: float | None) -> Array:
        """The mean squared error over all the variograms, as a multiple of the most probable's.

        It varies slowly, so it is interpolated from a lattice that is fixed to the samples.
        """
        points = self._settled.points
        spacing = float(np.ptp(points[:, :2], axis=0).max()) / math.sqrt(len(points))
        step = max(spacing / _NODES_PER_SPACING, grid.cell_size)
        axes = [
            start + step * np.arange((at.min() - start) // step - 1, (at.max() - start) // step + 3)
            for at, start in zip((grid.x, grid.y), self._settled.origin, strict=False)
        ]
        lattice = np.stack(np.meshgrid(*axes, *([] if depth is None else [depth]), indexing="ij"))
        nodes = lattice.reshape(len(lattice), -1).T
        best = self.simulator.reference.predict(nodes)
        others = (engine.predict(nodes) for engine in self.simulator.alternatives)
        total = sum(other.variance + (other.estimate - best.estimate) ** 2 for other in others)
        ratio = total / (len(self.simulator.alternatives) * best.variance)
        return RegularGridInterpolator(axes, ratio.reshape(lattice.shape[1:3]))(grid.centres())
