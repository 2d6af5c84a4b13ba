"""How a source spreads across the flow, with or without walls that reflect it."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # Loads scipy.special on first use, which `check` never reaches.

from geo_siterisk.core.types import Array

# Between two walls, images converge fast while D·age/width² is under this, and cosines after.
_MIXED = 0.04
_COSINES = 9


@dataclass(frozen=True)
class Spread:
    """One direction across the flow.

    Parameters
    ----------
    dispersion
        The dispersion coefficient in this direction [m²/d], above zero.
    centre, half_width
        The source's extent [m]. A half-width of zero is a point.
    walls
        The positions of no, one or two no-flow walls [m], in ascending order.

    References
    ----------
    Wexler (1992), USGS Techniques of Water-Resources Investigations 3-B7.
    """

    dispersion: float
    centre: float = 0.0
    half_width: float = 0.0
    walls: tuple[float, ...] = ()

    def gap(self, position: Array) -> Array:
        """The distance from the source's nearest edge [m], and zero within it."""
        return np.maximum(np.abs(position - self.centre) - self.half_width, 0)

    def images(self) -> list[float]:
        """The centres of the source and of its nearest mirror images."""
        if not self.walls:
            return [self.centre]
        pair = [self.centre, 2 * self.walls[0] - self.centre]
        if len(self.walls) == 1:
            return pair
        period = 2 * (self.walls[1] - self.walls[0])
        return [centre + turn * period for centre in pair for turn in (-1, 0, 1)]

    def factor(self, position: Array, age: Array) -> Array:
        """What is at `position` after `age` days: a share [-], or for a point a density [1/m]."""
        if len(self.walls) < 2:
            return self._by_images(position, age)
        position, age = np.broadcast_arrays(position, age)
        late = self.dispersion * age > _MIXED * (self.walls[1] - self.walls[0]) ** 2
        result = np.empty(age.shape)
        result[late] = self._by_cosines(position[late], age[late])
        result[~late] = self._by_images(position[~late], age[~late])
        return result

    def _by_images(self, position: Array, age: Array) -> Array:
        scale = 2 * np.sqrt(self.dispersion * age)
        half = self.half_width
        total = np.zeros(np.broadcast_shapes(position.shape, age.shape))
        for centre in self.images():
            away = np.abs(position - centre)  # Folded, so that the far side does not cancel.
            if half:
                total += scipy.special.erfc((away - half) / scale) - scipy.special.erfc(
                    (away + half) / scale
                )
            else:
                total += np.exp(-((away / scale) ** 2))
        return total / 2 if half else total / (math.sqrt(math.pi) * scale)

    def _by_cosines(self, position: Array, age: Array) -> Array:
        first, last = self.walls
        total = np.ones(age.shape)
        for mode in range(1, _COSINES + 1):
            wave = mode * math.pi / (last - first)
            weight = 2 * math.cos(wave * (self.centre - first))
            weight *= float(np.sinc(wave * self.half_width / math.pi))
            fading = np.exp(-self.dispersion * wave**2 * age)
            total += weight * np.cos(wave * (position - first)) * fading
        return total * (2 * self.half_width or 1) / (last - first)
