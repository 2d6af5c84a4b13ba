"""Where new samples are expected to remove the most misclassified ground."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, owens_t

from geo_siterisk.core.blas import serial_blas
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.surfaces.kriged import KrigedSurface
from geo_siterisk.surfaces.problem import cell_points
from geo_siterisk.surfaces.simulation import predict_on_threads
from geo_siterisk.surfaces.surface import Surface

_MOST_CELLS, _MOST_CANDIDATES = 1500, 800
_KNOTS = np.linspace(0, 1, 33)  # square roots of the share of a cell's variance that is resolved
_LEAST_GAIN = 1e-3  # of a cell


def suggest_wells(
    surfaces: Sequence[Surface],
    targets: Sequence[Any],
    grid: Grid,
    allowed: Mask,
    count: int,
    depths: Sequence[float | None] | None = None,
) -> pd.DataFrame:
    """Up to `count` of the `allowed` cells, each the best once those before it are drilled.

    A surface's target is a grid with NaN off the site. The gain is summed over the surfaces, and
    the list ends early where nothing more is in doubt.
    """
    if not all(surface.has_variance for surface in surfaces):
        raise SiteRiskError('Suggesting wells needs kriging. Set [surface] method = "kriging".')
    with serial_blas():
        cases = zip(surfaces, targets, depths or [None] * len(surfaces), strict=True)
        maps = [_Doubt(s, t, grid, depth) for s, t, depth in cases if isinstance(s, KrigedSurface)]
        maps = [doubt for doubt in maps if doubt.risk.sum() > _LEAST_GAIN]
        rows: list[tuple[float, ...]] = []
        if maps and np.any(allowed):
            interest = np.sqrt(sum(doubt.risk for doubt in maps)) + 1e-3
            candidates = _thin(interest * np.ravel(allowed), _MOST_CANDIDATES)[0]
            places = grid.centres()[candidates]
            for rank, (best, gain) in enumerate(_choose(maps, candidates, count), 1):
                rows.append((rank, *places[best], gain * grid.cell_size**2))
    return pd.DataFrame(rows, columns=["rank", "x", "y", "expected_gain_m2"])


class _Doubt:
    """One surface's cells: how far each is from its target, and the chance of misjudging it."""

    def __init__(
        self, surface: KrigedSurface, target: Any, grid: Grid, depth: float | None
    ) -> None:
        surface.require_depth(depth)
        self.surface, self.points = surface, cell_points(grid, depth)
        estimate, variance = predict_on_threads(surface.simulator.reference, self.points)
        self.variance = np.maximum(variance, 1e-12 * surface.variogram.sill)
        threshold = surface.observations.transform.forward(np.broadcast_to(target, grid.shape))
        self.margin = np.abs(estimate - threshold.ravel()) / np.sqrt(self.variance)
        self.risk = np.nan_to_num(ndtr(-self.margin))


class _Outlook:
    """What drilling each candidate would teach about one surface.

    When a share f of a cell's variance is resolved, its chance of being misclassified is expected
    to be 2·T(margin, √((1 - f) / f)), with T Owen's function.
    """

    def __init__(self, doubt: _Doubt, candidates: Any) -> None:
        cells, counts = _thin(np.sqrt(doubt.risk), _MOST_CELLS)
        with np.errstate(divide="ignore"):
            slopes = np.sqrt(1 - _KNOTS**2) / _KNOTS
        self._losses = 2 * owens_t(doubt.margin[cells, None], slopes) * counts[:, None]
        places, covariance = doubt.points[candidates], doubt.surface.simulator.error_covariance
        spread = np.sqrt(doubt.variance[cells, None])
        self._links = (covariance(doubt.points[cells], places) / spread).astype(np.float32)
        noise = doubt.surface.noise + 1e-6 * doubt.surface.variogram.sill
        self._among = covariance(places, places) + noise * np.eye(len(places))
        self._resolved = np.zeros((len(cells), 1), np.float32)

    def gains(self) -> Array:
        """The misclassified cells that each candidate is expected to remove."""
        unknown = np.maximum(self._among.diagonal(), 1e-30).astype(np.float32)
        after = self._resolved + self._links**2 / unknown
        return self._loss(self._resolved) - self._loss(after)

    def drill(self, candidate: int) -> None:
        """Count a candidate as sampled. Its result is unknown, but what it resolves is not."""
        spread = np.sqrt(self._among[candidate, candidate])
        cells, others = self._links[:, [candidate]] / spread, self._among[candidate] / spread
        self._resolved += cells**2
        self._links -= cells * others
        self._among -= np.outer(others, others)

    def _loss(self, resolved: Any) -> Array:
        position = np.sqrt(np.minimum(resolved, 0.99999)) * (len(_KNOTS) - 1)
        knot = position.astype(np.intp)
        position -= knot
        knot += np.arange(0, self._losses.size, len(_KNOTS))[:, None]
        below = self._losses.take(knot)
        return (below + position * (self._losses.take(knot + 1) - below)).sum(axis=0)


def _choose(maps: list[_Doubt], candidates: Any, count: int) -> list[tuple[int, float]]:
    outlooks = [_Outlook(doubt, candidates) for doubt in maps]
    chosen: dict[int, float] = {}
    while len(chosen) < count:
        gains = np.sum([outlook.gains() for outlook in outlooks], axis=0)
        gains[list(chosen)] = 0
        best = int(gains.argmax())
        if gains[best] < _LEAST_GAIN:
            break
        chosen[best] = float(gains[best])
        for outlook in outlooks:
            outlook.drill(best)
    return list(chosen.items())


def _thin(interest: Array, most: int) -> tuple[Any, Array]:
    """About `most` cells, denser where the interest is high, and how many cells each stands for."""
    chances = (interest > 0).astype(float)
    if chances.sum() > most:
        chances = np.minimum(interest * most / interest.sum(), 1)
    running = np.floor(np.cumsum(chances) + 0.5)
    picked = np.flatnonzero(np.diff(running, prepend=0))
    return picked, 1 / chances[picked]
