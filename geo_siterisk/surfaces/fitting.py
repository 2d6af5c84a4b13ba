"""From a chemical's samples to its surface, with the doubts that arise on the way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from geo_siterisk.core.blas import serial_blas
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import Finding
from geo_siterisk.core.types import Array, Mask
from geo_siterisk.surfaces import notices
from geo_siterisk.surfaces.kriged import KrigedSurface
from geo_siterisk.surfaces.likelihood import MOST_EXACT, Posterior, weak_prior
from geo_siterisk.surfaces.plain import Constant, InverseDistance
from geo_siterisk.surfaces.problem import Problem, canonical_order, require_trend
from geo_siterisk.surfaces.scales import Scale, likeliest_scale, pose_problem
from geo_siterisk.surfaces.settings import SurfaceSettings, takes_bounds
from geo_siterisk.surfaces.surface import Observations, Surface
from geo_siterisk.surfaces.transforms import BoxCox, fit_transform
from geo_siterisk.surfaces.variogram import Variogram

_FEWEST_TRUSTED = 10
_LEAST_SKILL = 0.1  # of the samples' variance that the others must explain


def fit_surface(
    xy: ArrayLike, values: ArrayLike, detected: ArrayLike, settings: SurfaceSettings
) -> Surface:
    """Fit a surface to concentrations at distinct points. A non-detect's value is its limit.

    `xy` has the columns x, y and, for a 3-D surface, depth, all in metres.
    """
    observations = _observe(xy, values, detected, settings)
    if settings.method != "kriging":
        return (Constant if _is_constant(observations) else InverseDistance)(observations, settings)
    halved = not (observations.censored.any() or np.all(detected))
    # A known mean is a log, and halved limits are no measurements to judge a scale by.
    free_scale = settings.transform is None and settings.mean is None and not halved
    with serial_blas():
        surface = _krige(observations, settings, free_scale)
    if halved and settings.non_detects == "bounds":
        surface.findings.append(notices.halved_limits())
    return surface


def _observe(
    xy: ArrayLike, values: ArrayLike, detected: ArrayLike, settings: SurfaceSettings
) -> Observations:
    points = np.asarray(xy, dtype=float)
    given, below = np.asarray(values, dtype=float), ~np.asarray(detected, dtype=bool)
    if not (np.isfinite(points).all() and np.isfinite(given).all()):
        raise SiteRiskError("A surface needs a position and a value or limit for every sample.")
    if below.all():
        raise SiteRiskError("Nothing was detected, so there is no surface to fit.")
    order = canonical_order(points)
    given, below = given[order], below[order]
    if not takes_bounds(settings, len(points)):
        given, below = np.where(below, given / 2, given), np.zeros_like(below)
    transform = fit_transform(settings.transform or "log", given, below)
    return Observations(points[order], transform.forward(given), below, transform, order)


def _is_constant(observations: Observations) -> bool:
    """Whether one value equals every detect and is under every limit."""
    highest = observations.scores[~observations.censored].max()
    return bool(observations.scores.min() >= highest - 1e-12 * abs(highest))


def _krige(observations: Observations, settings: SurfaceSettings, free_scale: bool) -> Surface:
    censored, count = observations.censored, len(observations.points)
    pose = pose_problem(observations, settings)
    if count < pose.fewest_samples:
        raise SiteRiskError(
            f"Too few locations to krige: {count}, where {pose.fewest_samples} are needed. "
            'Set [surface] method = "idw" or "thiessen", which work with any number.'
        )
    detects = pose.sample_basis[~censored]
    require_trend(detects.T @ detects)  # Bounds alone would let a drift steepen without end.
    alternatives: list[Variogram] = []
    noise = 0.0
    if settings.variogram is not None:
        variogram = _with_depth(settings.variogram, pose, censored, settings.vertical_ratio)
    elif _is_constant(observations) and (~censored).sum() >= pose.fewest_samples:
        return Constant(observations, settings)
    else:
        scale = Scale(observations, settings)
        scale = likeliest_scale(scale) if free_scale else scale
        observations, pose, posterior = scale.observations, scale.problem, scale.posterior
        variogram, noise = posterior.most_probable(), posterior.prior.usual_noise
        if settings.realizations and count <= MOST_EXACT:
            alternatives = posterior.alternatives()
    problem = replace(pose, variogram=variogram)
    surface = KrigedSurface(observations, settings, problem, alternatives, noise)
    surface.findings += _doubts(surface)
    return surface


def _with_depth(given: Variogram, pose: Problem, censored: Mask, ratio: float | None) -> Variogram:
    """A given variogram with the given vertical ratio, or else with a fitted one."""
    if pose.points.shape[1] == 2 or (ratio is None and given.vertical_ratio != 1):
        return given
    if ratio is None:
        prior = weak_prior(pose, censored, logs=False)
        ratio = Posterior(pose, censored, prior).most_probable().vertical_ratio
    return replace(given, vertical_ratio=ratio)


def _doubts(surface: KrigedSurface) -> Iterator[Finding]:
    count, settings = len(surface.observations.points), surface.settings
    scores, censored = surface.observations.scores, surface.observations.censored
    telling = int((scores <= scores[~censored].max()).sum())  # A limit over every detect is not.
    if telling < _FEWEST_TRUSTED:
        yield notices.few_samples(telling)
    elif _skill(surface) < _LEAST_SKILL:
        yield notices.no_structure()
    if isinstance(transform := surface.observations.transform, BoxCox):
        yield notices.not_logs(transform.power)
    if settings.variogram is None and count > MOST_EXACT:
        yield notices.fitted_in_groups(count)
    if settings.neighbours is None and surface.neighbours is not None:
        yield notices.moving_neighbourhood(count, surface.neighbours)
    if settings.realizations and not surface.simulates:
        yield notices.no_realizations(surface.variogram.model)
    if surface.simulates and not surface.simulator.is_exact:
        yield notices.probability_fields(count)


def _skill(surface: KrigedSurface) -> float:
    """How much of the best constant's squared error cross-validation removes."""
    scores, censored = surface.observations.scores, surface.observations.censored

    def misfit(predicted: Array | float) -> float:
        errors = predicted - scores
        return float(np.nansum(np.where(censored, np.maximum(errors, 0), errors) ** 2))

    constant = minimize_scalar(misfit, bounds=(scores.min(), scores[~censored].max() + 1e-9)).fun
    return 1 - misfit(surface.held_out.estimate) / constant if constant > 1e-12 else 1.0
