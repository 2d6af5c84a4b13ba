"""When a plume first reaches a limit: at points, and on every cell of a grid."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.surfaces.plume.model import Plume

HORIZON_D = 1e7
"""What is not reached within this many days, some 27,000 years, is never reached."""

_SOON_D = 1e-3
_POINTS_AT_ONCE = 4096
_SOLVED_CELLS = 3000  # Of a grid's first, coarse pass.


def first_arrival(plume: Plume, x: Array, y: Array, limit: float) -> tuple[Array, Array]:
    """Each point's first day at the limit (inf for never), and the highest value seen there."""
    days, peaks = np.full(x.shape, np.inf), np.zeros(x.shape)
    uncapped = replace(plume, cap=math.inf)
    for start in range(0, x.size, _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        times, values = _scan(uncapped, x[part], y[part], limit)
        peaks[part] = values.max(axis=1)
        rows = np.flatnonzero((peaks[part] >= limit) & (limit <= plume.cap))
        hit = (values[rows] >= limit).argmax(axis=1)
        bracket = times[rows, np.maximum(hit - 1, 0)], times[rows, hit]
        days[start + rows] = _solve(uncapped, x[start + rows], y[start + rows], limit, *bracket)
    return days, peaks


def arrival_grid(plume: Plume, grid: Grid, limit: float, wanted: Mask) -> Array:
    """The first day at the limit on the `wanted` cells, and NaN where there is none.

    A coarse pass is solved. Each finer one interpolates where the times are smooth, and solves the
    rest.
    """
    possible = wanted & (_at_full_strength(plume).on_grid(grid, plume.start + HORIZON_D) >= limit)
    days = np.full(grid.shape, np.inf)
    done = ~possible
    coarsest = max(math.ceil(math.log(max(possible.sum(), 1) / _SOLVED_CELLS, 4)), 0)
    for stride in (2**power for power in range(coarsest, -1, -1)):
        rows, columns = (stride * index for index in np.nonzero(~done[::stride, ::stride]))
        found = np.full(rows.shape, np.nan)
        if stride < 2**coarsest:
            found = _between_neighbours(days, rows, columns, stride)
        rest = np.isnan(found)
        found[rest] = first_arrival(plume, grid.x[columns[rest]], grid.y[rows[rest]], limit)[0]
        days[rows, columns], done[rows, columns] = found, True
    return np.where(np.isfinite(days), days, np.nan)


def passing_times(plume: Plume, x: Array, y: Array) -> Array:
    """For each point, a row of times around the passing of every start, change and stop."""
    columns = []
    for source, solution in zip(plume.sources, plume.solutions, strict=True):
        along, across = plume.aquifer.turn(x - source.x, y - source.y)
        delay = solution.delay(
            along, across, np.array(source.depth if plume.depth is None else plume.depth)
        )
        sharpness = np.sqrt(2.25 + 4 * delay * solution.rate)[:, None]
        # The mode and the width, in ln(age), of age^-1.5·exp(-delay/age - rate·age).
        ages = (
            2
            * delay[:, None]
            / (1.5 + sharpness)
            * np.exp(np.linspace(-3, 3, 9) / np.sqrt(sharpness))
        )
        events = {time for period in source.periods for time in period[:2] if time < math.inf}
        columns += [event + ages for event in events]
    return np.hstack(columns)


def _scan(plume: Plume, x: Array, y: Array, limit: float) -> tuple[Array, Array]:
    """Times in order, close enough that no passing pulse slips between two, and their values."""
    x, y = x[:, None], y[:, None]
    times = np.broadcast_to(plume.start + np.array([_SOON_D, HORIZON_D]), (x.size, 2))
    if plume.only_grows:
        return times, plume.at(x, y, times)
    passing = np.clip(passing_times(plume, x[:, 0], y[:, 0]), *times[0])
    times = np.sort(np.hstack([times, passing]), axis=1)
    values = plume.at(x, y, times)
    for _ in range(3):
        # A crest just under the limit may pass it between two times: look closer at the highest.
        early = np.maximum.accumulate(values, axis=1)[:, 1:-1] < limit
        crest = early & (values[:, 1:-1] >= np.maximum(values[:, :-2], values[:, 2:]))
        heights = np.where(crest, values[:, 1:-1], 0)
        best, rows = heights.argmax(axis=1), np.arange(x.size)
        closer = np.linspace(times[rows, best], times[rows, best + 2], 8, axis=1)[:, 1:-1]
        near = heights[rows, best] > limit / 2
        closer[~near] = times[~near, :1]
        added = np.repeat(values[:, :1], closer.shape[1], axis=1)
        added[near] = plume.at(x[near], y[near], closer[near])
        order = np.argsort(times := np.hstack([times, closer]), axis=1)
        times = np.take_along_axis(times, order, axis=1)
        values = np.take_along_axis(np.hstack([values, added]), order, axis=1)
    return times, values


def _solve(plume: Plume, x: Array, y: Array, limit: float, before: Array, after: Array) -> Array:
    from scipy.optimize.elementwise import find_root

    def excess(log_age: Array, x: Array, y: Array) -> Array:
        return np.log(plume.at(x, y, plume.start + np.exp(log_age)) / limit + 1e-6) - math.log1p(
            1e-6
        )

    days = np.full(x.shape, plume.start)
    later = after > before
    if later.any():
        bracket = np.log(before[later] - plume.start), np.log(after[later] - plume.start)
        found = find_root(excess, bracket, args=(x[later], y[later]), tolerances={"xatol": 1e-7})
        # Rounding can spoil a bracket only where its end is the root.
        days[later] += np.exp(np.where(found.success, found.x, bracket[1]))
    return days


def _at_full_strength(plume: Plume) -> Plume:
    """A plume that is nowhere lower: each source at its strongest, for ever."""
    sources = []
    for source in plume.sources:
        strongest = max(source.periods, key=lambda period: period.concentration * period.flow_rate)
        sources.append(
            replace(source, periods=(strongest._replace(start=plume.start, end=math.inf),))
        )
    return replace(plume, sources=tuple(sources))


def _between_neighbours(days: Array, rows: NDArray, columns: NDArray, stride: int) -> Array:
    """Cubic interpolation from the coarser pass, or NaN where that is not smooth enough."""
    up, left = rows % (2 * stride), columns % (2 * stride)
    margin = 3 * stride
    padded = np.pad(np.where(np.isfinite(days), days, np.nan), margin, constant_values=np.nan)

    def mean_at(step: int) -> Array:
        corners = [(i * up, j * left) for i in (-step, step) for j in (-step, step)]
        return np.mean(
            [padded[margin + rows + i, margin + columns + j] for i, j in corners], axis=0
        )

    linear = mean_at(1)
    bend = (linear - mean_at(3)) / 8
    return np.where(np.abs(bend) < 1e-3 * linear, linear + bend, np.nan)
