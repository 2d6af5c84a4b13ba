"""Experimental variograms, and gstat's way of fitting a model to one."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar, nnls
from scipy.spatial.distance import pdist

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.variogram import Variogram

_MOST_PAIRED = 3000  # samples; of more, this many are drawn at random
_BINS = 15


def experimental_variogram(points: Array, values: Array) -> pd.DataFrame:
    """Pairs, their mean distance and their semivariance, in each bin (lower, upper] that has any.

    The bins are gstat's: 15, out to a third of the samples' diagonal.
    """
    if len(points) > _MOST_PAIRED:
        drawn = np.random.default_rng(0).choice(len(points), _MOST_PAIRED, replace=False)
        points, values = points[drawn], values[drawn]
    edges = np.linspace(0, 0.33333 * np.linalg.norm(np.ptp(points, axis=0)), _BINS + 1)
    distances, halves = pdist(points), pdist(values[:, None], "sqeuclidean") / 2
    bins = np.searchsorted(edges, distances)
    kept = (bins > 0) & (bins < len(edges))
    counts = np.bincount(bins[kept])
    pairs = counts[counts > 0]
    distance, gamma = (
        np.bincount(bins[kept], column[kept])[counts > 0] / pairs for column in (distances, halves)
    )
    return pd.DataFrame({"pairs": pairs, "distance_m": distance, "gamma": gamma})


def fit_least_squares(table: pd.DataFrame, model: str) -> Variogram:
    """The round model nearest to an experimental variogram, weighted by pairs / distance²."""
    if len(table) < 3:
        raise SiteRiskError(
            "There are too few pairs of samples to fit a variogram by least squares. "
            "Fit by likelihood, or give a Variogram."
        )
    distances, gamma = table["distance_m"].to_numpy(), table["gamma"].to_numpy()
    weights = np.sqrt(table["pairs"].to_numpy()) / distances

    def fit(position: float) -> tuple[float, Variogram]:
        """The sills are linear, which leaves one parameter to search."""
        reach = distances[-1] * (1 if model in ("linear", "power") else np.exp(position))
        exponent = float(np.interp(position, (-4, 3), (0.05, 1.95))) if model == "power" else 1.5
        unit = Variogram(model, 1, reach, smoothness=exponent)
        design = np.column_stack([weights, weights * unit(distances)])
        (nugget, psill), misfit = nnls(design, weights * gamma)
        return misfit, replace(unit, psill=psill, nugget=nugget)

    coarse = min(np.linspace(-4, 3, 71), key=lambda position: fit(position)[0])
    best = minimize_scalar(
        lambda position: fit(position)[0],
        bounds=(coarse - 0.1, coarse + 0.1),
        options={"xatol": 1e-9},
    )
    return fit(best.x)[1]
