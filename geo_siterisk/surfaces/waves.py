"""Unconditional Gaussian fields as sums of random waves.

Each field draws its own wave numbers from the variogram's spectrum, so the covariance over many
fields is the variogram's at any range, with no padding. A field is known exactly at samples
between the cells, and on a grid it is one matrix product.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.variogram import Variogram, metric

_WAVES = 384
_TYPICAL_WAVE_NUMBER = 5.0  # radians per range
_GOLDEN_TURN = (5**0.5 - 1) / 2


class WaveField:
    """One field of mean 0, with a variogram's partial sill and without its nugget."""

    def __init__(self, variogram: Variogram, origin: Array, rng: np.random.Generator) -> None:
        # Log-logistic strata, reweighted to the spectrum, give the short waves their share:
        # they carry little of the sill, but most of what samples leave unknown.
        strata = (np.arange(_WAVES) + rng.uniform(1e-6, 1 - 1e-6, _WAVES)) / _WAVES
        numbers = _TYPICAL_WAVE_NUMBER * strata / (1 - strata)
        power = _spectrum(variogram, numbers) * numbers / (strata * (1 - strata))
        self._amplitudes = np.sqrt(variogram.psill * power / power.sum()) * rng.rayleigh(1, _WAVES)
        self._phases = rng.uniform(0, 2 * np.pi, _WAVES)
        up, turn = rng.uniform(-1, 1, _WAVES), rng.random() + _GOLDEN_TURN * np.arange(_WAVES)
        level = np.sqrt(1 - up**2) * np.exp(2j * np.pi * turn)
        directions = np.array([level.real, level.imag, up])[: len(origin)]
        self._vectors = metric(variogram, len(origin)) @ (numbers * directions)
        self._origin = origin

    def at(self, points: Array) -> Array:
        """The field at any points."""
        angles = _wrap((points - self._origin) @ self._vectors + self._phases)
        return np.cos(angles) @ self._amplitudes

    def on(self, grid: Grid, depths: Sequence[float] | None = None) -> Array:
        """The field at the cells, row by row and depth by depth."""
        east = np.outer(grid.x - self._origin[0], self._vectors[0])
        north = np.outer(grid.y - self._origin[1], self._vectors[1]) + self._phases
        if depths is not None:
            down = np.outer(np.subtract(depths, self._origin[2]), self._vectors[2])
            north = (down[:, None] + north).reshape(-1, _WAVES)
        east, north = _wrap(east), _wrap(north)
        # Float64 sums, or the fields would differ between tilings in the seventh digit.
        field = (np.cos(north) * self._amplitudes) @ np.cos(east).T.astype(float)
        field -= (np.sin(north) * self._amplitudes) @ np.sin(east).T.astype(float)
        return field.ravel()


def _wrap(angles: Array) -> Any:
    """Within one turn, float32 is exact enough, and its sines are several times as fast."""
    turns = angles * (0.5 / np.pi)
    turns -= np.rint(turns)
    return turns.astype(np.float32) * np.float32(2 * np.pi)


def _spectrum(variogram: Variogram, numbers: Array) -> Array:
    """The density of the wave number in three dimensions, up to a factor, for a range of 1."""
    if variogram.model == "spherical":
        return special.spherical_jn(1, numbers / 2) ** 2
    if variogram.model == "gaussian":
        return numbers**2 * np.exp(-(numbers**2) / 4)
    smoothness = 0.5 if variogram.model == "exponential" else variogram.smoothness
    return numbers**2 * (1 + numbers**2) ** -(smoothness + 1.5)
