"""Non-detects as upper bounds, by expectation propagation.

Each non-detect becomes a stand-in value with an error variance of its own, chosen so that kriging
gives its position the mean and variance of a normal cut off at the limit. A high limit says
little, so its variance is large and the sample has no weight.
"""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from geo_siterisk.core.types import Array, Mask
from geo_siterisk.surfaces.global_kriging import GlobalKriging
from geo_siterisk.surfaces.problem import Problem

_MOST_SWEEPS = 100
_TOLERANCE = 1e-6
_HISTORY = 6
_SLACKEST = 6.0  # standard deviations below its limit, beyond which a bound says no more


def first_guess(problem: Problem, censored: Mask) -> Problem:
    """Stand-ins to start from, for a problem whose values are the limits where `censored`."""
    spread = problem.variogram.sill
    ceiling = np.median(problem.values[~censored])
    guesses = np.minimum(problem.values, ceiling) - 0.5 * np.sqrt(spread)
    return replace(
        problem,
        values=np.where(censored, guesses, problem.values),
        errors=np.where(censored, 0.3 * spread, 0.0),
    )


def settle(start: Problem, censored: Mask, limits: Array) -> tuple[GlobalKriging, float]:
    """Refine the stand-ins of `start` until they agree with `limits`, one per censored sample.

    Returns the solved problem, and what the bounds add to its log likelihood.
    """
    field = replace(start, errors=np.zeros(len(censored))).sample_covariance()
    engine = GlobalKriging(start, field + np.diag(start.errors))
    if not censored.any():
        return engine, 0.0
    scale, centre = np.sqrt(start.variogram.sill), start.values[~censored].mean()
    tried: list[Array] = []
    steps: list[Array] = []
    for _ in range(_MOST_SWEEPS):
        problem = engine.problem
        values, errors, evidence = _match_moments(engine, censored, limits)
        current = _encode(problem.values[censored] - centre, problem.errors[censored], scale)
        step = _encode(values - centre, errors, scale) - current
        if np.abs(step).max() < _TOLERANCE:
            break
        tried, steps = [*tried[-_HISTORY:], current], [*steps[-_HISTORY:], step]
        values, errors = problem.values.copy(), problem.errors.copy()
        values[censored], errors[censored] = _decode(_accelerate(tried, steps), scale)
        values[censored] += centre
        refined = replace(problem, values=values, errors=errors)
        engine = GlobalKriging(refined, field + np.diag(errors))
    return engine, evidence


def _match_moments(
    engine: GlobalKriging, censored: Mask, limits: Array
) -> tuple[Array, Array, float]:
    mean, variance = (values[censored] for values in engine.leave_one_out())
    variance = np.maximum(variance, 1e-12 * engine.problem.variogram.sill)
    spread = np.sqrt(variance)
    slack = np.clip((limits - mean) / spread, -1e3, _SLACKEST)
    log_chance = log_ndtr(slack)
    mills = np.exp(-0.5 * slack**2 - log_chance) / np.sqrt(2 * np.pi)
    shrink = np.minimum(mills * (mills + slack), 1 - 1e-9)
    # The bound's own chance replaces the density of the stand-in now in the likelihood.
    total = variance + engine.problem.errors[censored]
    misfit = (engine.problem.values[censored] - mean) ** 2 / total
    evidence = log_chance + 0.5 * (np.log(total) + misfit)
    values = np.minimum(limits, mean + _SLACKEST * spread) - spread * (slack + 1 / (mills + slack))
    return values, variance * (1 / shrink - 1), float(evidence.sum())


def _encode(offsets: Array, errors: Array, scale: float) -> Array:
    """Bounded, unit-free coordinates, in which a bound that says nothing is zero."""
    weights = 1 / (1 + errors / (0.1 * scale**2))
    return np.concatenate([weights, weights * offsets / scale])


def _decode(state: Array, scale: float) -> tuple[Array, Array]:
    weights, weighted = np.split(state, 2)
    return weighted / weights * scale, (1 / weights - 1) * 0.1 * scale**2


def _accelerate(tried: list[Array], steps: list[Array]) -> Array:
    """Anderson's extrapolation of damped steps, for each stand-in that it leaves valid."""
    plain = tried[-1] + 0.7 * steps[-1]
    if len(steps) < 3 or np.abs(steps[-1]).max() > 0.1:
        return plain
    changes = np.diff(steps, axis=0).T
    mix = np.linalg.lstsq(changes, steps[-1], rcond=1e-8)[0]
    bold = plain - (np.diff(tried, axis=0).T + 0.7 * changes) @ mix
    weights, safe = np.split(bold, 2)[0], np.split(plain, 2)[0]
    return np.where(np.tile((weights > 0.3 * safe) & (weights < 1), 2), bold, plain)
