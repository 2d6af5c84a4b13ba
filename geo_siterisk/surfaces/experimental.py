"""Experimental variograms, and gstat's way of fitting a model to one."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar, nnls
from scipy.spatial.distance import pdist

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.variogram import Variogram

MOST_PAIRED = 3000  # samples; of more, this many are drawn at random
_BINS = 15
_HALF_SECTOR_DEGREES = 22.5


def experimental_variogram(
    points: Array,
    values: Array,
    *,
    edges: Array | None = None,
    azimuth: float | None = None,
    robust: bool = False,
) -> pd.DataFrame:
    """Pairs, their mean distance and their semivariance, in each bin (lower, upper] that has any.

    The default bins are gstat's: 15, out to a third of the samples' diagonal. An `azimuth` keeps
    pairs within 22.5° of it. `robust` uses Cressie and Hawkins' estimator.
    """
    if len(points) > MOST_PAIRED:
        drawn = np.random.default_rng(0).choice(len(points), MOST_PAIRED, replace=False)
        points, values = points[drawn], values[drawn]
    if edges is None:
        edges = np.linspace(0, 0.33333 * np.linalg.norm(np.ptp(points, axis=0)), _BINS + 1)
    distances, gaps = pdist(points), pdist(values[:, None])
    bins = np.searchsorted(edges, distances)
    kept = (bins > 0) & (bins < len(edges))
    if azimuth is not None:
        along = points[:, :2] @ [np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]
        kept &= pdist(along[:, None]) >= np.cos(np.radians(_HALF_SECTOR_DEGREES)) * distances
    terms = np.sqrt(gaps[kept]) if robust else gaps[kept] ** 2
    counts = np.bincount(bins[kept])
    pairs = counts[counts > 0]
    distance, mean = (
        np.bincount(bins[kept], column)[counts > 0] / pairs for column in (distances[kept], terms)
    )
    gamma = 0.5 * (mean**4 / (0.457 + 0.494 / pairs) if robust else mean)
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
