"""Wexler's integrals at many points of one plane, by sharing the quadrature's nodes.

The integrand is a factor in x times a factor in y. With the same ages for every point, a lattice
along the flow is one matrix product, and scattered points are interpolated from such a lattice.
"""

import math

import numpy as np

from geo_siterisk.core.types import Array
from geo_siterisk.equations.wexler import Solution, gauss_panels

_NEGLIGIBLE = -45.0  # The exponent under which a scattered point is taken as zero.
_FLOOR = 1e-120  # Keeps logarithms finite, so far down that the kink disturbs no value of use.
_STEP = 0.05  # Of the lattice, in its stretched coordinates.
_MARGIN = 20  # Extra nodes at each edge, over which the spline's end effects die away.
_DIRECT_COST = 200  # Of one point by itself, in evaluations of one factor.


def on_lattice(
    solution: Solution, x: Array, y: Array, z: float, ages: tuple[float, float]
) -> Array:
    """The response at every pair of `x` (rows) and `y` (columns). `ages` is (oldest, youngest)."""
    shared = np.abs(x) > _too_close(solution, x)
    if solution.is_held:
        shared &= x > 0
    age, weights = _shared_ages(solution, np.abs(x[shared]), y, z, ages)
    if solution.is_closed_form or age.size * (x.size + y.size) > _DIRECT_COST * x.size * y.size:
        return solution(x[:, None], y, z, *ages)
    along = np.zeros((x.size, age.size))
    along[shared] = solution.along(x[shared, None], age) * weights
    result = _product(along, solution.sideways(y, np.array(z), age[:, None]))
    alone = np.abs(x) <= _too_close(solution, x)
    result[alone] = solution(x[alone, None], y, z, *ages)
    return result


def at_points(solution: Solution, x: Array, y: Array, z: float, ages: tuple[float, float]) -> Array:
    """The response at scattered points, for a source at y = 0 with no side walls."""
    oldest, youngest = ages[0], max(ages[1], 0)
    if solution.is_closed_form or x.size < 2000 or oldest <= youngest:
        return solution(x, y, z, *ages)
    result = np.zeros(x.shape)
    close = _too_close(solution, x)
    live = np.flatnonzero(x > -close) if solution.is_held else np.arange(x.size)
    delay = solution.delay(x[live], y[live], np.array(z))
    live = live[solution.window(x[live], delay, youngest, oldest)[2] > _NEGLIGIBLE]
    far = np.abs(x[live]) > close
    shared, alone = live[far], live[~far]
    result[alone] = solution(x[alone], y[alone], z, *ages)
    if shared.size:
        result[shared] = _interpolated(solution, x[shared], y[shared], z, ages)
    return result


def _too_close(solution: Solution, x: Array) -> float:
    """Nearer the source's plane than this, points would need more nodes than they are worth."""
    return max(float(np.abs(x).max(initial=0)) * 1e-4, 1e-5)


def _shared_ages(
    solution: Solution, x: Array, y: Array, z: float, ages: tuple[float, float]
) -> tuple[Array, Array]:
    """Nodes and weights in ln(age) that resolve the integrand's peak at every one of the points."""
    oldest, youngest = ages[0], max(ages[1], 0)
    if oldest <= youngest or not x.size:
        return np.empty(0), np.empty(0)
    ends = np.array([x.min(), x.max()])
    delay = solution.delay(ends, np.array([0, np.abs(y).max()]), np.array(z))
    (first, _), (_, last), _ = solution.window(ends, delay, youngest, oldest)
    # The peak keeps its width in ln(age) up to the age 1/b, and in sqrt(age) from there on.
    turn = min(max(1 / solution.rate, first), last) if solution.rate else last
    early = np.geomspace(first, turn, math.ceil(math.log(turn / first) / 2) + 1)
    steps = math.ceil(math.sqrt(solution.rate) * (math.sqrt(last) - math.sqrt(turn)) / 1.5)
    late = np.linspace(math.sqrt(turn), math.sqrt(last), steps + 1)[1:] ** 2
    edges = np.log(np.concatenate([early, late]))
    nodes, weights = gauss_panels(1, 14)
    widths = np.diff(edges)[:, None]
    return np.exp(edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()


def _product(along: Array, sideways: Array) -> Array:
    # Products that underflow gradually are a hundred times slower than the others.
    along[along < 1e-140] = 0
    sideways[sideways < 1e-140] = 0
    return along @ sideways


def _interpolated(
    solution: Solution, x: Array, y: Array, z: float, ages: tuple[float, float]
) -> Array:
    """A quintic spline of the logarithm, on a lattice that is fine where the plume is sharp."""
    from scipy.ndimage import map_coordinates

    away = np.abs(x)
    # Spacing grows with x near the source and, like the front's width, with sqrt(x) beyond.
    reach = away.max()
    length = (
        min(reach, 5 * math.sqrt(solution.dispersion / solution.rate)) if solution.rate else reach
    )
    root = np.sqrt(away / length)
    stretched = root + np.log(-np.expm1(-root))
    rows, u = _axis(stretched, stretched.min() - _MARGIN * _STEP)
    lattice_x = length * np.logaddexp(0, u) ** 2
    # Across the flow, spacing grows with the distance from the source's edge.
    edge, nearest = solution.across.half_width, away.min()
    sharpest = nearest / math.sqrt(solution.dispersion + solution.velocity * nearest)
    sharpest *= math.sqrt(solution.across.dispersion)
    aside = np.abs(y)
    stretched = np.arcsinh((aside - edge) / sharpest) + np.arcsinh((aside + edge) / sharpest)
    columns, w = _axis(stretched, 0)  # The spline's mirror at 0 is the plume's own symmetry.
    lattice_y = np.tanh(w / 2) * np.hypot(sharpest * np.cosh(w / 2), edge)

    age, weights = _shared_ages(solution, lattice_x, lattice_y, z, ages)
    if age.size * (u.size + w.size) > min(_DIRECT_COST * x.size, 20_000_000):
        return solution(x, y, z, *ages)
    along = solution.along(lattice_x[:, None], age) * weights
    lattice = _product(along, solution.sideways(lattice_y, np.array(z), age[:, None]))
    logs = map_coordinates(np.log(lattice + _FLOOR), [rows, columns], order=5, mode="mirror")
    # Upstream of a point or line is the mirror image of downstream, times exp(v·x/D).
    upstream = np.exp(np.minimum(x, 0) * solution.velocity / solution.dispersion)
    return np.maximum(np.exp(logs) - 2 * _FLOOR, 0) * upstream


def _axis(stretched: Array, start: float) -> tuple[Array, Array]:
    """Each value's place among even nodes that run past them all, and those nodes."""
    places = (stretched - start) / _STEP
    return places, start + _STEP * np.arange(math.ceil(places.max()) + _MARGIN + 1)
