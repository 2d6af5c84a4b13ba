"""Surfaces without a variogram: inverse distance weighting, Thiessen polygons and a constant."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.engines import neighbourhood
from geo_siterisk.surfaces.problem import Prediction, cell_points, search_tree
from geo_siterisk.surfaces.settings import SurfaceSettings
from geo_siterisk.surfaces.surface import Observations, Surface
from geo_siterisk.surfaces.variogram import SAME_POINT_M

_BLOCK_ELEMENTS = 65_536
_NUDGE_M = 1e-5


class InverseDistance(Surface):
    """A mean of samples weighted by a power of their distance. Of one sample, it is Thiessen's."""

    def __init__(self, observations: Observations, settings: SurfaceSettings) -> None:
        super().__init__(observations, settings)
        points = observations.points
        thiessen = settings.method == "thiessen"
        self._neighbours = 1 if thiessen else neighbourhood(len(points), settings.neighbours)
        self._stretch = np.ones(points.shape[1])
        if points.shape[1] == 3:
            self._stretch[2] = 1 / (settings.vertical_ratio or _spacing_ratio(points))
        self._sites = self._place(points)
        self._tree = search_tree(self._sites, _NUDGE_M)

    def describe(self) -> dict[str, Any]:
        """How the surface was made, in JSON values."""
        facts = super().describe()
        if self.settings.method == "idw":
            facts |= {"power": self.settings.power, "neighbours": self._neighbours}
        if len(self._stretch) == 3:
            facts["vertical_ratio"] = float(1 / self._stretch[2])
        return facts

    def predict(self, grid: Grid, depth: float | None, *, variance: bool) -> Prediction:
        """The transformed concentration at the cells, row by row."""
        return Prediction(self._weigh(self._place(cell_points(grid, depth))), np.empty(0))

    def _left_out(self) -> Array:
        if len(self._sites) == 1:
            return np.array([np.nan])
        return self._weigh(self._sites, leave_out=True)

    def _place(self, points: Array) -> Array:
        return (points - self.observations.points[0]) * self._stretch

    def _weigh(self, targets: Array, leave_out: bool = False) -> Array:
        scores, result = self.observations.scores, np.empty(len(targets))
        step = max(_BLOCK_ELEMENTS // (self._neighbours or len(scores)), 1)
        for part in (slice(start, start + step) for start in range(0, len(targets), step)):
            if self._neighbours is None:
                distances, values = cdist(targets[part], self._sites), scores
                if leave_out:
                    np.fill_diagonal(distances[:, part], np.inf)
            else:
                ranks = np.arange(1, self._neighbours + 1) + leave_out
                nearest = self._tree.query(targets[part], ranks)[1]
                distances = np.linalg.norm(self._sites[nearest] - targets[part, None], axis=2)
                values = scores[nearest]
            np.maximum(distances, SAME_POINT_M**2, out=distances)
            weights = (distances.min(axis=1, keepdims=True) / distances) ** self.settings.power
            result[part] = (weights * values).sum(axis=1) / weights.sum(axis=1)
        return result


class Constant(Surface):
    """One concentration everywhere, for samples that do not differ."""

    def __init__(self, observations: Observations, settings: SurfaceSettings) -> None:
        super().__init__(observations, settings)
        self.has_variance = settings.method == "kriging"
        self._score = float(observations.scores[~observations.censored][0])

    def predict(self, grid: Grid, depth: float | None, *, variance: bool) -> Prediction:
        """The transformed concentration at the cells, row by row."""
        return Prediction(np.full(grid.size, self._score), np.zeros(grid.size))

    def realizations(
        self, grid: Grid, *, depths: Sequence[float] | None = None, indices: range | None = None
    ) -> Iterator[Any]:
        """The constant, once for each realization."""
        shape = grid.shape if depths is None else (len(depths), *grid.shape)
        numbers = range(self.settings.realizations) if indices is None else indices
        for _ in numbers if self.has_variance else ():
            yield self._concentration(np.full(shape, self._score)).astype(np.float32)

    def _left_out(self) -> Array:
        return np.full(len(self.observations.scores), self._score)


def _spacing_ratio(points: Array) -> float:
    """The samples' vertical spacing over their horizontal, which makes the two count alike."""
    holes = len(np.unique(np.round(points[:, :2] - points[0, :2], 2), axis=0))
    across = float(np.ptp(points[:, :2], axis=0).mean()) / math.sqrt(holes)
    down = float(np.ptp(points[:, 2])) / max(len(points) / holes - 1, 1)
    return down / across if down and across else 1.0
