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
from scipy.special import erfcx

from geo_siterisk.core.types import Array, Floats
from geo_siterisk.equations.wexler_spread import Spread

NEAREST = 1e-6
"""Closer than this [m] to a point or line, where the solution is infinite, counts as this far."""

_UNDERFLOW = -700.0
_WINDOW = 30.0  # Ages whose exponent is this far below the best one are left out.
_PANEL = 4.0  # The widest panel of a quadrature, in ln(age).
_BLOCK = 16_384  # Values at a time: temporaries this small stay in the processor's cache.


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

    def window(self, x: Array, delay: Array, youngest: Floats, oldest: Floats) -> Array:
        """The first and last age that matter, and the exponent at the best age between them."""
        peak = np.sqrt(delay / self.rate) if self.rate else np.full_like(delay, np.inf)
        best = np.clip(peak, youngest, oldest)
        lowest = delay / best + self.rate * best
        level = lowest + _WINDOW
        root = level + np.sqrt(np.maximum(level**2 - 4 * delay * self.rate, 0))
        first = np.maximum(2 * delay / root, youngest)
        last = np.minimum(root / (2 * self.rate) if self.rate else peak, oldest)
        return np.array([first, last, self.velocity * x / (2 * self.dispersion) - lowest])

    def __call__(
        self, x: Floats, y: Floats, z: Floats, oldest: Floats, youngest: Floats = 0.0
    ) -> Array:
        """The response at (x, y, z) [m] to what was released `youngest` to `oldest` days ago."""
        given = [np.asarray(value, float) for value in (x, y, z, oldest, np.maximum(youngest, 0))]
        shape = np.broadcast_shapes(*(value.shape for value in given))
        flat = [
            value if value.ndim == 0 else np.broadcast_to(value, shape).ravel() for value in given
        ]
        result = np.zeros(math.prod(shape))
        solve = self._point if self.is_closed_form else self._integral
        for start in range(0, result.size, _BLOCK):
            part = result[start : start + _BLOCK]
            block = [value[start : start + _BLOCK] if value.ndim else value for value in flat]
            running = np.broadcast_to(block[3] > block[4], part.shape)
            if running.any():
                chosen = slice(None) if running.all() else running
                part[chosen] = solve(*(np.broadcast_to(v, part.shape)[chosen] for v in block))
        return result.reshape(shape)

    def _point(self, x: Array, y: Array, z: Array, oldest: Array, youngest: Array) -> Array:
        """POINT3, with its exponents combined so that none overflows."""
        assert self.down is not None
        dx, dy, dz = self.dispersion, self.across.dispersion, self.down.dispersion
        beta = math.sqrt(4 * dx * self.rate)
        in_plan = x**2 + dx / dy * (y - self.across.centre) ** 2
        total = np.zeros(x.shape)
        for centre in self.down.images():
            gamma = np.sqrt(np.maximum(in_plan + dx / dz * (z - centre) ** 2, NEAREST**2))
            steady = (self.velocity * x - gamma * beta) / (2 * dx)
            near = np.flatnonzero(steady > _UNDERFLOW)
            gamma = gamma[near]
            share = _arrived_between(gamma, beta, dx, oldest[near], youngest[near])
            total[near] += np.exp(steady[near]) * share / gamma
        return total / (4 * math.pi * math.sqrt(dy * dz))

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
        first, last, exponent = self.window(x, self.delay(x, y, z), youngest, oldest)
        reached &= exponent > _UNDERFLOW + 2 * _WINDOW
        span = np.log(last / first)
        panels = np.maximum(np.ceil(span / _PANEL), 2).astype(int)
        for count in np.unique(panels[reached]):
            nodes, weights = gauss_panels(int(count), 20)
            group = np.flatnonzero(reached & (panels == count))
            for rows in np.array_split(group, -(-group.size * nodes.size // _BLOCK)):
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


def _arrived_between(gamma: Array, beta: float, dx: float, oldest: Array, youngest: Array) -> Array:
    """The share of a point's steady concentration that is due to these ages."""
    passed, share = _arrived(gamma, beta, dx, oldest)
    stopped = np.flatnonzero(youngest > 0)
    if stopped.size:
        later_passed, later_share = _arrived(gamma[stopped], beta, dx, youngest[stopped])
        passed[stopped] -= later_passed
        share[stopped] -= later_share
    return np.maximum(passed + share, 0)


def _arrived(gamma: Array, beta: float, dx: float, age: Array) -> tuple[Array, Array]:
    """The share arrived by `age`, as 0 or 1 (the front has passed) and a small remainder."""
    scale = 2 * np.sqrt(dx * age)
    ahead = (gamma - beta * age) / scale
    remainder = np.zeros(gamma.shape)
    front = np.flatnonzero(np.abs(ahead) < math.sqrt(-_UNDERFLOW))
    lead, mirrored = ahead[front], (gamma[front] + beta * age[front]) / scale[front]
    direct = erfcx(np.abs(lead))
    remainder[front] = np.exp(-(lead**2)) * (erfcx(mirrored) + np.where(lead < 0, -direct, direct))
    return (ahead < 0).astype(float), remainder / 2
