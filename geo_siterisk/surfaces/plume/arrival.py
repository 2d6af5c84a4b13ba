"""When a plume first reaches a limit: at points, and on every cell of a grid."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.parts import Period

HORIZON_D = 1e7
"""What is not reached within this many days, some 27,000 years, is never reached."""

_SOON_D = 1e-3
_POINTS_AT_ONCE = 4096
_SOLVED_CELLS = 2000  # Of a grid's first, coarse pass.

Indices = NDArray[np.intp]
Probe = Callable[[Indices, Array], Array]
"""The concentration at some of the points, by their indices, at ages of the release."""


def first_arrival(
    plume: Plume, x: Array, y: Array, limit: float, depths: Array | None = None
) -> tuple[Array, Array]:
    """Each point's first day at the limit (inf for never), and the highest value seen there."""
    days, peaks = np.full(x.shape, np.inf), np.zeros(x.shape)
    uncapped = replace(plume, cap=math.inf)

    def probe(at: Indices, ages: Array) -> Array:
        return uncapped.at(x[at], y[at], plume.start + ages, None if depths is None else depths[at])

    for start in range(0, x.size, _POINTS_AT_ONCE):
        at = np.arange(start, min(start + _POINTS_AT_ONCE, x.size))
        ages = np.tile([_SOON_D, HORIZON_D], (at.size, 1))
        if not plume.only_grows:
            passing = passing_times(plume, x[at], y[at]) - plume.start
            ages = np.sort(np.hstack([ages, np.clip(passing, _SOON_D, HORIZON_D)]))
        values = probe(at[:, None], ages)
        for _ in range(0 if plume.only_grows else 3):
            ages, values = _look_closer(probe, at, ages, values, limit)
        peaks[at] = values.max(axis=1)
        rows = np.flatnonzero((peaks[at] >= limit) & (limit <= plume.cap))
        hit = (values[rows] >= limit).argmax(axis=1)
        bracket = ages[rows, np.maximum(hit - 1, 0)], ages[rows, hit]
        days[at[rows]] = plume.start + _solve(probe, at[rows], limit, *bracket)
    return days, peaks


def arrival_grid(plume: Plume, grid: Grid, limit: float, wanted: Mask) -> Array:
    """The first day at the limit on the `wanted` cells, and NaN where there is none.

    A coarse pass is solved. Each finer one interpolates where the times are smooth, and solves the
    rest.
    """
    strongest = _at_full_strength(plume)
    possible = wanted & (strongest.on_grid(grid, plume.start + HORIZON_D) >= limit)
    days = np.full(grid.shape, np.inf)
    done = ~possible
    coarsest = max(math.ceil(math.log(max(possible.sum(), 1) / _SOLVED_CELLS, 4)), 0)
    for stride in (2**power for power in range(coarsest, -1, -1)):
        rows, columns = (stride * index for index in np.nonzero(~done[::stride, ::stride]))
        found = np.full(rows.shape, np.nan)
        if stride < 2**coarsest:
            found = _between_neighbours(days, rows, columns, stride)
        rest = np.isnan(found)
        x, y = grid.x[columns[rest]], grid.y[rows[rest]]
        found[rest] = first_arrival(plume, x, y, limit, _worst_depths(strongest, x, y, limit))[0]
        days[rows, columns], done[rows, columns] = found, True
    return np.where(np.isfinite(days), days, np.nan)


def passing_times(plume: Plume, x: Array, y: Array) -> Array:
    """For each point, a row of times around the passing of every start, change and stop."""
    columns = []
    for source, solution in zip(plume.sources, plume.solutions, strict=True):
        along, across = plume.aquifer.turn(x - source.x, y - source.y)
        depth = source.depth if plume.depth is None else plume.depth
        delay = solution.delay(along, across, np.array(depth))[:, None]
        # The mode and the width, in ln(age), of age^-1.5·exp(-delay/age - rate·age).
        sharpness = np.sqrt(2.25 + 4 * delay * solution.rate)
        ages = 2 * delay / (1.5 + sharpness) * np.exp(np.linspace(-3, 3, 9) / np.sqrt(sharpness))
        events = {time for period in source.periods for time in period[:2] if time < math.inf}
        columns += [event + ages for event in events]
    return np.hstack(columns)


def _look_closer(
    probe: Probe, at: Indices, ages: Array, values: Array, limit: float
) -> tuple[Array, Array]:
    """More ages around the highest crest before any arrival, which may just touch the limit."""
    early = np.maximum.accumulate(values, axis=1)[:, 1:-1] < limit
    crest = early & (values[:, 1:-1] >= np.maximum(values[:, :-2], values[:, 2:]))
    heights = np.where(crest, values[:, 1:-1], 0)
    best, rows = heights.argmax(axis=1), np.arange(at.size)
    closer = np.linspace(ages[rows, best], ages[rows, best + 2], 8, axis=1)[:, 1:-1]
    near = heights[rows, best] > limit / 2
    closer[~near] = ages[~near, :1]
    added = np.repeat(values[:, :1], closer.shape[1], axis=1)
    added[near] = probe(at[near, None], closer[near])
    ages, values = np.hstack([ages, closer]), np.hstack([values, added])
    order = np.argsort(ages, axis=1)
    return np.take_along_axis(ages, order, axis=1), np.take_along_axis(values, order, axis=1)


def _solve(probe: Probe, at: Indices, limit: float, before: Array, after: Array) -> Array:
    from scipy.optimize.elementwise import find_root

    def excess(log_age: Array, at: Array) -> Array:
        ratio = probe(at.astype(np.intp), np.exp(log_age)) / limit
        return np.log((ratio + 1e-6) / (1 + 1e-6))

    ages = np.zeros(at.shape)
    later = after > before
    if later.any():
        bracket = np.log(before[later]), np.log(after[later])
        found = find_root(excess, bracket, args=(at[later],), tolerances={"xatol": 1e-7})
        # Rounding can spoil a bracket only where its end is the root.
        ages[later] = np.exp(np.where(found.success, found.x, bracket[1]))
    return ages


def _at_full_strength(plume: Plume) -> Plume:
    """A plume that is nowhere lower: each source at its strongest, for ever."""
    sources = []
    for source in plume.sources:
        rate = max(period.concentration * period.flow_rate for period in source.periods)
        always = Period(plume.start, math.inf, source.highest, rate / (source.highest or 1))
        sources.append(replace(source, periods=(always,)))
    return replace(plume, sources=tuple(sources))


def _worst_depths(plume: Plume, x: Array, y: Array, limit: float) -> Array | None:
    """Where each point first reaches the limit, if trying every depth at every step is slow.

    Under one source the depth hardly changes as the front passes, so it is chosen once.
    """
    if len(plume.levels) == 1 or len(plume.sources) > 1 or plume.solutions[0].is_closed_form:
        return None
    ages = first_arrival(plume, x, y, limit, np.full(x.shape, plume.sources[0].depth))[0]
    times, uncapped = np.minimum(ages, plume.start + HORIZON_D), replace(plume, cap=math.inf)
    levels = np.array(plume.levels)
    return levels[uncapped.at(x, y, times, levels[:, None]).argmax(axis=0)]


def _between_neighbours(days: Array, rows: Indices, columns: Indices, stride: int) -> Array:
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
