"""Wexler's integrals at many points of one plane, by sharing the quadrature's nodes.

The integrand is a factor in x times a factor in y. With the same ages for every point, a lattice
along the flow is one matrix product, and scattered points are interpolated from such a lattice.
"""

import math
from collections.abc import Callable

import numpy as np

from geo_siterisk.core.tiles import map_threads
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.equations.wexler import BLOCK, Solution, gauss_panels

# The exponent under which a scattered point is taken as zero, by whether the source is held.
# A held source is then under 1e-13 of its own concentration; an injection can be far over its own.
_NEGLIGIBLE = {True: -30.0, False: -45.0}
_FLOOR = 1e-120  # Keeps logarithms finite, so far down that the kink disturbs no value of use.
_STEP = 0.05  # Of the lattice, in its stretched coordinates.
_MARGIN = 20  # Extra nodes at each edge, over which the spline's end effects die away.
_DIRECT_COST = 200  # Of one point by itself, in evaluations of one factor.


def on_lattice(
    solution: Solution, x: Array, y: Array, z: float, ages: tuple[float, float]
) -> Array:
    """The response at every pair of `x` (rows) and `y` (columns). `ages` is (oldest, youngest)."""
    shared = np.abs(x) > _too_close(x)
    if solution.is_held:
        shared &= x > 0
    age, weights = _shared_ages(solution, np.abs(x[shared]), y, z, ages)
    if solution.is_closed_form or age.size * (x.size + y.size) > _DIRECT_COST * x.size * y.size:
        return solution(x[:, None], y, z, *ages)
    along = np.zeros((x.size, age.size))
    along[shared] = solution.along(x[shared, None], age) * weights
    result = _product(along, solution.sideways(y, np.array(z), age[:, None]))
    alone = np.abs(x) <= _too_close(x)
    result[alone] = solution(x[alone, None], y, z, *ages)
    return result


def at_points(solution: Solution, x: Array, y: Array, z: float, ages: tuple[float, float]) -> Array:
    """The response at scattered points, for a source at y = 0 with no side walls."""
    oldest, youngest = ages[0], max(ages[1], 0)
    if solution.is_closed_form or x.size < 2000 or oldest <= youngest:
        return solution(x, y, z, *ages)
    close, far, near = _too_close(x), np.empty(x.shape, bool), np.empty(x.shape, bool)
    blocks = [slice(start, start + BLOCK) for start in range(0, x.size, BLOCK)]
    for block in blocks:
        along = x[block]
        delay = solution.delay(along, y[block], np.array(z))
        matters = solution.exponent(along, delay, youngest, oldest) > _NEGLIGIBLE[solution.is_held]
        near[block] = matters & (np.abs(along) <= close)
        far[block] = matters & ((along if solution.is_held else np.abs(along)) > close)
    result = np.zeros(x.shape)
    result[near] = solution(x[near], y[near], z, *ages)
    if count := int(np.count_nonzero(far)):
        span = (close, _furthest(x, far), _furthest(y, far))
        look_up = _spline(solution, span, count, z, ages)

        def fill(block: slice) -> None:
            chosen = far[block]
            result[block][chosen] = look_up(x[block][chosen], y[block][chosen])

        map_threads(fill, blocks)
    return result


def _furthest(values: Array, where: Mask | bool = True) -> float:
    return float(max(values.max(initial=0, where=where), -values.min(initial=0, where=where)))


def _too_close(x: Array) -> float:
    """Nearer the source's plane than this, points would need more nodes than they are worth."""
    return max(_furthest(x) * 2e-4, 1e-5)


def _shared_ages(
    solution: Solution, x: Array, y: Array, z: float, ages: tuple[float, float]
) -> tuple[Array, Array]:
    """Nodes and weights in ln(age) that resolve the integrand's peak at every one of the points."""
    oldest, youngest = ages[0], max(ages[1], 0)
    if oldest <= youngest or not x.size:
        return np.empty(0), np.empty(0)
    ends = np.array([x.min(), x.max()])
    delay = solution.delay(ends, np.array([0, np.abs(y).max()]), np.array(z))
    (first, _), (_, last) = solution.window(delay, youngest, oldest)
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


def _spline(
    solution: Solution, span: tuple[float, ...], count: int, z: float, ages: tuple[float, float]
) -> Callable[[Array, Array], Array]:
    """A spline of the logarithm, on a lattice that is fine where the plume is sharp.

    It is to serve `count` points, whose least |x|, greatest |x| and greatest |y| are `span`.
    """
    from scipy.ndimage import map_coordinates, spline_filter

    nearest, reach, widest = span
    # Spacing grows with x near the source and, like the front's width, with sqrt(x) beyond.
    length = min(reach, 5 * math.sqrt(solution.dispersion / max(solution.rate, 1e-100)))
    # Across the flow, it grows with the distance from the source's edge.
    edge = solution.across.half_width
    sharpest = nearest / math.sqrt(solution.dispersion + solution.velocity * nearest)
    sharpest *= math.sqrt(solution.across.dispersion)

    def stretch(x: Array, y: Array) -> tuple[Array, Array]:
        root, aside = np.sqrt(np.abs(x) / length), np.abs(y)
        inner, outer = (aside - edge) / sharpest, (aside + edge) / sharpest
        # asinh(inner) + asinh(outer), with one logarithm.
        grown = np.abs(inner) + np.sqrt(inner * inner + 1)
        across = np.log(
            np.where(inner < 0, 1 / grown, grown) * (outer + np.sqrt(outer * outer + 1))
        )
        return (root + np.log(1 - np.exp(-root))) / _STEP, across / _STEP

    (first, last), (_, outermost) = stretch(np.array([nearest, reach]), np.array([0, widest]))
    first -= _MARGIN
    lattice_x = length * np.logaddexp(0, _STEP * np.arange(first, last + _MARGIN)) ** 2
    # From 0, where the spline's mirror is the plume's own symmetry.
    half = _STEP / 2 * np.arange(outermost + _MARGIN)
    lattice_y = np.tanh(half) * np.hypot(sharpest * np.cosh(half), edge)

    age, weights = _shared_ages(solution, lattice_x, lattice_y, z, ages)
    if age.size * (lattice_x.size + lattice_y.size) > min(_DIRECT_COST * count, 20_000_000):
        return lambda x, y: solution(x, y, z, *ages)
    along = solution.along(lattice_x[:, None], age) * weights
    lattice = _product(along, solution.sideways(lattice_y, np.array(z), age[:, None]))
    spline = spline_filter(np.log(lattice + _FLOOR), order=4, mode="mirror")

    def look_up(x: Array, y: Array) -> Array:
        rows, columns = stretch(x, y)
        places = [rows - first, columns]
        logs = map_coordinates(spline, places, order=4, mode="mirror", prefilter=False)
        # Upstream of a point or line is the mirror image of downstream, times exp(v·x/D).
        logs += np.minimum(x, 0) * (solution.velocity / solution.dispersion)
        return np.maximum(np.exp(logs) - 2 * _FLOOR, 0)

    return look_up
