"""Invented samples, and kriging written straight from the textbook to compare with."""

import geopandas as gpd
import numpy as np
from scipy.spatial.distance import cdist

import geo_siterisk as gs
from geo_siterisk.surfaces import SurfaceSettings, fit_surface

GRID = gs.Grid.from_bounds((0, 0, 400, 300), 10)
MODEL = gs.Variogram("spherical", psill=1.0, range=150, nugget=0.1)


def frame(xy, z, crs=None, **columns):
    return gpd.GeoDataFrame({"z": z, **columns}, geometry=gpd.points_from_xy(*xy.T), crs=crs)


def scattered(count=30, seed=0):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, (400, 300), (count, 2))
    return xy, np.sin(xy[:, 0] / 60) + np.cos(xy[:, 1] / 50) + rng.normal(0, 0.2, count)


def plume(count=50, seed=0, limit=0.5):
    """Positions, values and detections around a plume of radius 80 m at 100."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, (400, 300), (count, 2))
    values = 1e4 * 0.01 ** (((xy - (200, 150)) ** 2).sum(axis=1) / 80**2)
    values *= rng.lognormal(0, 0.3, count)
    return xy, np.maximum(values, limit), values > limit


def fit(xy, values, detected=None, **settings):
    detected = np.ones(len(values), bool) if detected is None else detected
    return fit_surface(xy, values, detected, SurfaceSettings(**{"realizations": 0} | settings))


def ordinary_kriging(xy, z, targets, model):
    """The estimates and the covariance of their errors, for a round model."""
    system = np.pad(model(cdist(xy, xy)), (0, 1), constant_values=1)
    system[-1, -1] = 0
    right = np.vstack([model(cdist(xy, targets)), np.ones(len(targets))])
    weights = np.linalg.solve(system, right)
    return z @ weights[:-1], weights.T @ right - model(cdist(targets, targets))
