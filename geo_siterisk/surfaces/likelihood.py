"""The most probable variogram given the samples and weak priors, and how sure it is."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from geo_siterisk.core.types import Array, Mask
from geo_siterisk.surfaces.bounds import first_guess, settle
from geo_siterisk.surfaces.global_kriging import GlobalKriging
from geo_siterisk.surfaces.problem import Problem
from geo_siterisk.surfaces.variogram import Variogram, correlation, metric

MOST_EXACT = 400  # samples in one likelihood; more are fitted in groups
_GROUP_SIZE, _MOST_GROUPS = 150, 16
_FARTHEST = 8.0  # prior standard deviations
_LEAST_NUGGET = 1e-9  # of the sill, which keeps the equations solvable
_STRIP = 3.0  # length over width of a survey that may follow a linear source
_LOG_NOISE = 0.46  # the usual scatter of natural logs of repeated samples
_RANGE_SHARES = {"spherical": 0.7, "exponential": 0.25, "gaussian": 0.25, "matern": 0.145}


@dataclass(frozen=True)
class Prior:
    """Independent normals on the parameters, which are therefore counted in standard deviations.

    They are the logs of the range, the field's and the noise's standard deviations; the vector
    ln(major / minor) · (cos 2θ, sin 2θ); and the log of the vertical range. That vector has a long
    tail, because a spill along a road or a ditch can be fifty times as long as it is wide.
    """

    model: str
    centre: Array
    spread: Array
    vertical_ratio: float = 1.0

    @property
    def usual_noise(self) -> float:
        """The variance that sampling and analysis are expected to add."""
        return math.exp(2 * self.centre[2])

    def variogram(self, scores: Array) -> Variogram:
        """The variogram at some standard deviations from the centre."""
        offsets = self.spread * scores
        offsets[3:5] *= math.hypot(1, scores[3:5] @ scores[3:5] / 9)
        log_range, log_field, log_noise, north, east, *vertical = self.centre + offsets
        stretch = math.hypot(north, east)
        major = math.exp(log_range + stretch / 2)
        return Variogram(
            self.model,
            psill=math.exp(2 * log_field),
            range=major,
            nugget=math.exp(2 * log_noise) + _LEAST_NUGGET * math.exp(2 * log_field),
            azimuth=math.degrees(math.atan2(east, north)) / 2 % 180,
            ratio=math.exp(-stretch),
            vertical_ratio=math.exp(vertical[0]) / major if vertical else self.vertical_ratio,
        )


def weak_prior(
    problem: Problem,
    censored: Mask,
    *,
    logs: bool,
    site_area_m2: float | None = None,
    model: str = "matern",
    flow_azimuth: float | None = None,
    vertical_ratio: float | None = None,
) -> Prior:
    """What is plausible on a site of this size, for values of this spread."""
    points, values = problem.points, problem.values
    sampled = _sampled_area(points)
    area_m2 = min(site_area_m2 or sampled, 4 * sampled)
    # A high limit says nothing of the spread, so it must not widen the prior.
    ceiling = np.median(values[~censored])
    spread = float(np.where(censored, np.minimum(values, ceiling), values).std())
    if logs and censored.any():
        spread = math.hypot(spread, _LOG_NOISE)
    spread = spread or float(np.abs(values).max()) or 1.0
    noise = 1 / math.hypot(1 / _LOG_NOISE, 2 / spread) if logs else 0.3 * spread
    centre = [math.log(_RANGE_SHARES[model] * math.sqrt(area_m2)), math.log(spread)]
    centre += [math.log(noise), 0.0, 0.0]
    widths = [0.7, 0.5, 0.7, 0.35, 0.35]
    if flow_azimuth is not None:
        angle = math.radians(2 * flow_azimuth)
        centre[3:] = math.log(2) * math.cos(angle), math.log(2) * math.sin(angle)
    if points.shape[1] == 3 and vertical_ratio is None:
        thickness = max(float(np.ptp(points[:, 2])), 1.0)
        centre.append(math.log(2 * _RANGE_SHARES[model] * thickness))
        widths.append(1.0)
    return Prior(model, np.array(centre), np.array(widths), vertical_ratio or 1.0)


class Posterior:
    """The restricted likelihood, with non-detects as bounds, times the prior."""

    def __init__(self, problem: Problem, censored: Mask, prior: Prior) -> None:
        self.prior = prior
        self.members = groups = [
            g for g in _groups(problem.points) if problem.subset(g[~censored[g]]).fixes_trend()
        ]
        self._bounds = [(censored[g], problem.values[g][censored[g]]) for g in groups]
        # Each group keeps its last stand-ins, from which the next ones are a short way off.
        problem = replace(problem, variogram=prior.variogram(np.zeros(len(prior.centre))))
        self._groups = [first_guess(problem.subset(g), censored[g]) for g in groups]
        self._starts = _starts(problem.points, len(prior.centre))

    @cached_property
    def mode(self) -> Array:
        """The most probable parameters, in standard deviations from the prior's centre."""
        return min(map(self._climb, self._starts), key=lambda climb: climb.fun).x

    def log_density(self, scores: Array) -> float:
        """The log posterior of some parameters, less a constant."""
        return -self._cost(scores)[0]

    def most_probable(self) -> Variogram:
        """The variogram at the mode."""
        return self.prior.variogram(self.mode)

    def alternatives(self) -> list[Variogram]:
        """Equally likely variograms, with the covariance of a normal fitted at the mode."""
        count, step = len(self.mode), 0.05
        slopes = [self._cost(self.mode + step * axis)[1] for axis in np.eye(count)]
        curvature = (np.array(slopes) - self._cost(self.mode)[1]) / step
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        # The samples leave no direction less sure than the prior did.
        root = (vectors / np.sqrt(np.maximum(values, 1))) @ vectors.T
        offsets = math.sqrt(count) * np.vstack([root, -root])
        return [self.prior.variogram(self.mode + offset) for offset in offsets]

    def _climb(self, start: Array) -> Any:
        stops = {"ftol": 1e-12, "gtol": 1e-4 * len(self._groups), "maxfun": 150, "maxcor": 20}
        bounds = [(-_FARTHEST, _FARTHEST)] * len(start)
        return minimize(
            self._cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=stops
        )

    def _cost(self, scores: Array) -> tuple[float, Array]:
        variogram = self.prior.variogram(scores)
        cost, slope = 0.5 * float(scores @ scores), scores.copy()
        for index, (censored, limits) in enumerate(self._bounds):
            start = replace(self._groups[index], variogram=variogram)
            engine, evidence = settle(start, censored, limits)
            self._groups[index] = engine.problem
            cost -= engine.log_likelihood() + evidence
            slope -= self._slope(engine, scores)
        return cost, slope

    def _slope(self, engine: GlobalKriging, scores: Array) -> Array:
        """½ tr((wwᵀ - P) ∂K), which also holds for settled stand-ins."""
        problem, step = engine.problem, 1e-6
        variogram = problem.variogram
        pull = 0.5 * (engine.weights * engine.weights.T - engine.precision)
        lags = cdist(problem.sites, problem.sites)
        shape = correlation(variogram, lags.copy())
        # How the covariance falls with the squared lag, which is a quadratic form in the offset.
        fall = (correlation(variogram, lags * (1 + step)) - shape) / step
        fall *= variogram.psill * pull / np.maximum(2 * lags**2, 1e-30)
        offsets = problem.points - problem.origin
        moments = 2 * offsets.T @ (fall.sum(axis=1)[:, None] * offsets - fall @ offsets)
        by_term = np.append(moments, [(pull * shape).sum(), pull.trace()])
        changes = [
            self._terms(scores + nudge) - self._terms(scores - nudge)
            for nudge in np.eye(len(scores)) * 1e-5
        ]
        return np.array(changes) @ by_term / 2e-5

    def _terms(self, scores: Array) -> Array:
        """The squared lag's quadratic form, the partial sill and the nugget."""
        variogram = self.prior.variogram(scores)
        matrix = metric(variogram, self._groups[0].points.shape[1])
        return np.append(matrix @ matrix, [variogram.psill, variogram.nugget])


def _starts(points: Array, count: int) -> list[Array]:
    """The prior's centre and, for a strip of samples, a variogram drawn out along it."""
    (narrow, wide), axes = np.linalg.eigh(np.cov(points[:, :2].T))
    if wide < _STRIP**2 * narrow:
        return [np.zeros(count)]
    angle, along = 2 * math.atan2(*axes[:, 1]), np.zeros(count)
    along[:5] = -2, 0, -1, 4.5 * math.cos(angle), 4.5 * math.sin(angle)
    return [np.zeros(count), along]


def _sampled_area(points: Array) -> float:
    """The ground that samples cover [m²], also where they lie on a line."""
    narrow, wide = np.linalg.eigvalsh(np.cov(points[:, :2].T, bias=True))
    return 12 * math.sqrt(wide * max(narrow, 0.04 * wide)) or 1.0


def _groups(points: Array) -> list[Any]:
    """All samples as one group; or a thin one for long lags, and compact ones for short lags."""
    everyone = np.arange(len(points))
    if len(points) <= MOST_EXACT:
        return [everyone]
    shuffled = np.random.default_rng(0).permutation(everyone)
    thin, pending, compact = shuffled[:_GROUP_SIZE], [np.sort(shuffled[_GROUP_SIZE:])], []
    rounded = np.round((points - points.min(axis=0))[:, :2] * 997.0)
    while pending:
        group = pending.pop()
        if len(group) > _GROUP_SIZE:
            along = rounded[group, np.ptp(rounded[group], axis=0).argmax()]
            pending += np.array_split(group[np.argsort(along, kind="stable")], 2)
        else:
            compact.append(group)
    picks = np.linspace(0, len(compact) - 1, min(len(compact), _MOST_GROUPS)).round()
    return [thin, *(compact[int(pick)] for pick in picks)]
