"""Wexler's solutions for solute transport in uniform flow along +x, from a source at x = 0.

Each sums what was released between two ages. A source that began t days ago has the ages 0 to t,
and one that has stopped starts at a later age, so nothing is subtracted and nothing cancels.
Nothing is capped: close to a point or line, the result exceeds the injected concentration.

References
----------
Wexler (1992), Analytical solutions for one-, two-, and three-dimensional solute transport in
ground-water systems with uniform flow, USGS Techniques of Water-Resources Investigations 3-B7.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy  # Loads scipy.special on first use, which `check` never reaches.

from geo_siterisk.core.types import Array, Floats
from geo_siterisk.equations.wexler_spread import Spread

NEAREST = 1e-6
"""Closer than this [m] to a point or line, where the solution is infinite, counts as this far."""
BLOCK = 8192
"""Values at a time: temporaries this small stay in the processor's cache."""

_UNDERFLOW = -700.0
_WINDOW = 30.0  # Ages whose exponent is this far below the best one are left out.
_PANEL = 4.0  # The widest panel of a quadrature, in ln(age).


@dataclass(frozen=True)
class Solution:
    """One source's geometry in one flow. For retardation, divide v, each D and Q by R.

    | Wexler's program | across | down |
    |---|---|---|
    | POINT2 | a point | None |
    | POINT3 | a point | a point |
    | STRIPI, STRIPF | an interval; F has two walls | None |
    | PATCHI, PATCHF | an interval; F has two walls | an interval; F has two walls |

    A point or line gives c / (C0·Q/n), with Q per unit thickness for the line. A strip or patch
    gives c / C0, which is zero upstream of it.

    Parameters
    ----------
    velocity
        The pore velocity [m/d], zero or more.
    dispersion
        The dispersion coefficient along the flow [m²/d], above zero.
    decay
        The first-order decay rate [1/d].
    """

    velocity: float
    dispersion: float
    across: Spread
    down: Spread | None = None
    decay: float = 0.0

    @property
    def is_held(self) -> bool:
        """True for a strip or patch, which holds its concentration instead of injecting."""
        return self.across.half_width > 0

    @property
    def is_closed_form(self) -> bool:
        """True for a point with a finite number of images."""
        if self.is_held or self.down is None:
            return False
        return not self.across.walls and len(self.down.walls) < 2

    @property
    def rate(self) -> float:
        """b [1/d] in the integrand's exponent, v·x/2D - a/age - b·age."""
        return self.velocity**2 / (4 * self.dispersion) + self.decay

    def delay(self, x: Array, y: Array, z: Array) -> Array:
        """a [d] in the integrand's exponent: how long dispersion alone takes to get there."""
        total = x**2 / self.dispersion + self.across.gap(y) ** 2 / self.across.dispersion
        if self.down:
            total = total + self.down.gap(z) ** 2 / self.down.dispersion
        return np.maximum(total, NEAREST**2 / self.dispersion) / 4

    def along(self, x: Array, age: Array) -> Array:
        """The integrand's factor along the flow, per unit of ln(age)."""
        spread = 4 * self.dispersion * age
        exponent = -((x - self.velocity * age) ** 2) / spread - self.decay * age
        density = np.exp(np.maximum(exponent, _UNDERFLOW)) / np.sqrt(math.pi * spread)
        return density * (x if self.is_held else age)

    def sideways(self, y: Array, z: Array, age: Array) -> Array:
        """The integrand's factors across the flow."""
        factor = self.across.factor(y, age)
        return factor * self.down.factor(z, age) if self.down else factor

    def least_fading(self, delay: Array, youngest: Floats, oldest: Floats) -> Array:
        """The least a/age + b·age between these ages."""
        best = np.clip(np.sqrt(delay / max(self.rate, 1e-100)), youngest, oldest)
        return delay / best + self.rate * best

    def exponent(self, x: Array, delay: Array, youngest: Floats, oldest: Floats) -> Array:
        """The integrand's highest exponent, which bounds the response."""
        fading = self.least_fading(delay, youngest, oldest)
        return self.velocity / (2 * self.dispersion) * x - fading

    def window(self, delay: Array, youngest: Floats, oldest: Floats) -> tuple[Array, Array]:
        """The first and the last age that matter."""
        level = self.least_fading(delay, youngest, oldest) + _WINDOW
        root = level + np.sqrt(np.maximum(level**2 - 4 * delay * self.rate, 0))
        last = root / max(2 * self.rate, 1e-100)
        return np.maximum(2 * delay / root, youngest), np.minimum(last, oldest)

    def __call__(
        self, x: Floats, y: Floats, z: Floats, oldest: Floats, youngest: Floats = 0.0
    ) -> Array:
        """The response at (x, y, z) [m] to what was released `youngest` to `oldest` days ago."""
        given = [np.asarray(value, float) for value in (x, y, z, oldest, np.maximum(youngest, 0))]
        shape = np.broadcast_shapes(*(value.shape for value in given))
        result = np.zeros(shape or 1)
        rows = max(BLOCK // max(math.prod(shape[1:]), 1), 1)
        for start in range(0, len(result) if result.size else 0, rows):
            part = result[start : start + rows]
            block = [
                value[start : start + rows] if value.ndim == part.ndim and len(value) > 1 else value
                for value in given
            ]
            if self.is_closed_form:
                part[...] = self._point(*block)
            else:
                running = np.broadcast_to(block[3] > block[4], part.shape)
                flat = (np.broadcast_to(value, part.shape)[running] for value in block)
                part[running] = self._integral(*flat)
        return result.reshape(shape)

    def _point(self, x: Array, y: Array, z: Array, oldest: Array, youngest: Array) -> Floats:
        """POINT3, with its exponents combined so that none overflows."""
        assert self.down is not None
        dx, dy, dz = self.dispersion, self.across.dispersion, self.down.dispersion
        beta = math.sqrt(4 * dx * self.rate)
        total: Floats = 0.0
        for centre in self.down.images():
            aside = dx / dy * (y - self.across.centre) ** 2 + dx / dz * (z - centre) ** 2
            gamma = np.sqrt(np.maximum(x**2, NEAREST**2) + aside)
            passed, share = _arrived(gamma, beta, dx, oldest)
            if youngest.any():
                later_passed, later_share = _arrived(gamma, beta, dx, youngest)
                passed, share = passed - later_passed, share - later_share
            steady = np.exp(self.velocity / (2 * dx) * x - beta / (2 * dx) * gamma) / gamma
            total = total + steady * np.maximum(passed + share, 0)
        return total / (8 * math.pi * math.sqrt(dy * dz))

    def _integral(self, x: Array, y: Array, z: Array, oldest: Array, youngest: Array) -> Array:
        """Gauss-Legendre quadrature in ln(age), over each point's own window of ages."""
        result = np.zeros(x.shape)
        if self.is_held:
            inlet = (np.abs(x) < NEAREST) & (youngest == 0)
            result[inlet] = self.sideways(y[inlet], z[inlet], np.array(1e-30))
            reached = x >= NEAREST
        else:
            x = np.where(np.abs(x) < NEAREST, NEAREST, x)
            reached = np.ones(x.shape, bool)
        delay = self.delay(x, y, z)
        reached &= self.exponent(x, delay, youngest, oldest) > _UNDERFLOW + 2 * _WINDOW
        first, last = self.window(delay, youngest, oldest)
        span = np.log(last / first)
        panels = np.maximum(np.ceil(span / _PANEL), 2).astype(int)
        for count in np.unique(panels[reached]):
            nodes, weights = gauss_panels(int(count), 20)
            group = np.flatnonzero(reached & (panels == count))
            for rows in np.array_split(group, -(-group.size * nodes.size // BLOCK)):
                at = rows[:, None]
                age = first[at] * np.exp(span[at] * nodes)
                values = self.along(x[at], age) * self.sideways(y[at], z[at], age)
                result[rows] = values @ weights * span[rows]
        return result


@cache
def gauss_panels(panels: int, order: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on equal panels from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    shifted = (np.arange(panels)[:, None] + (nodes + 1) / 2) / panels
    return shifted.ravel(), np.tile(weights / (2 * panels), panels)


def _arrived(gamma: Array, beta: float, dx: float, age: Array) -> tuple[Array, Array]:
    """POINT3's bracket at `age`, as 0 or 2 (the front has passed) and a small remainder."""
    scale = 0.5 / np.sqrt(dx * np.maximum(age, 1e-100))
    distance, travelled = gamma * scale, beta * age * scale
    ahead = distance - travelled
    tails = scipy.special.erfcx(distance + np.abs(travelled)) + np.copysign(
        scipy.special.erfcx(np.abs(ahead)), ahead
    )
    return np.where(ahead < 0, 2.0, 0.0), np.exp(-ahead * ahead) * tails
