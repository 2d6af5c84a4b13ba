"""One variogram model, for kriging and simulation alike."""

import math
from dataclasses import dataclass, fields
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from geo_siterisk.core.errors import SiteRiskError, nearest_name
from geo_siterisk.core.types import Array

# These are valid covariances in three dimensions. The others are PyKrige's, for kriging only.
COVARIANCE_MODELS = ("spherical", "exponential", "gaussian", "matern")
MODELS = (*COVARIANCE_MODELS, "linear", "power", "hole-effect")
SAME_POINT_M = 1e-6


@dataclass(frozen=True)
class Variogram:
    """A variogram in gstat's terms: γ(h) = nugget + psill · shape(h / range), and γ(0) = 0.

    Parameters
    ----------
    model
        "spherical", "exponential", "gaussian" or "matern"; or, for kriging alone, "linear",
        "power" or "hole-effect".
    psill, nugget
        The partial sill and the jump at the origin, in squared units of the values.
    range
        The range parameter along the major axis [m].
    azimuth
        The major axis, in degrees clockwise from grid north.
    ratio
        The minor range over the major.
    smoothness
        The Matérn model's ν, or the power model's exponent.
    vertical_ratio
        The vertical range over the major, where samples have depths.
    """

    model: str
    psill: float
    range: float
    nugget: float = 0.0
    azimuth: float = 0.0
    ratio: float = 1.0
    smoothness: float = 1.5
    vertical_ratio: float = 1.0

    def __post_init__(self) -> None:
        require_model(self.model)
        for key in (field.name for field in fields(self)[1:]):
            value = getattr(self, key)
            if not isinstance(value, Real) or not math.isfinite(value):
                raise SiteRiskError(f"A variogram's {key} must be a number, not {value!r}.")
            object.__setattr__(self, key, float(value))
        smoothest = 1.999 if self.model == "power" else 20
        rules = {
            "psill": (self.psill >= 0 and self.sill > 0, "above 0"),
            "range": (self.range > 0, "above 0"),
            "nugget": (self.nugget >= 0, "0 or more"),
            "ratio": (0 < self.ratio <= 1, "the minor range over the major, in (0, 1]"),
            "smoothness": (0 < self.smoothness <= smoothest, f"in (0, {smoothest}]"),
            "vertical_ratio": (self.vertical_ratio > 0, "above 0"),
        }
        for key in ("nugget", *rules):
            if not rules[key][0]:
                raise SiteRiskError(
                    f"A variogram's {key} must be {rules[key][1]}, not {getattr(self, key):g}."
                )

    @property
    def sill(self) -> float:
        """The partial sill and the nugget together."""
        return self.psill + self.nugget

    def __call__(self, distance: ArrayLike) -> Array:
        """The semivariance at distances along the major axis [m]."""
        lags = np.abs(np.array(distance, dtype=float, ndmin=1)) / self.range
        return (self.sill - covariance(self, lags)).reshape(np.shape(distance))


def require_model(name: str) -> None:
    """Refuse an unknown model's name."""
    if name not in MODELS:
        guess = nearest_name(str(name), MODELS)
        fix = f"Did you mean '{guess}'?" if guess else f"Use one of {', '.join(MODELS)}."
        raise SiteRiskError(f"'{name}' is not a variogram model. {fix}")


def metric(variogram: Variogram, dimensions: int) -> Array:
    """The matrix that turns offsets in metres into offsets in ranges.

    It is symmetric, so the azimuth of a nearly round variogram has nearly no effect.
    """
    angle = math.radians(variogram.azimuth)
    minor = np.array([math.cos(angle), -math.sin(angle)])
    matrix = np.diag([1, 1, 1 / variogram.vertical_ratio][:dimensions]).astype(float)
    matrix[:2, :2] += (1 / variogram.ratio - 1) * np.outer(minor, minor)
    return matrix / variogram.range


def in_ranges(variogram: Variogram, offsets: Array) -> Array:
    """Coordinates in which the variogram is round, with a range of 1."""
    matrix = metric(variogram, offsets.shape[-1])
    result = np.empty(offsets.shape)
    # Not a matrix product, whose last digit would depend on the number of points.
    for axis, row in enumerate(matrix):
        result[:, axis] = sum(
            factor * values for factor, values in zip(row, offsets.T, strict=True)
        )
    return result


def covariance(variogram: Variogram, lags: Array, *, nugget: bool = True) -> Array:
    """The sill less the semivariance, at distances in ranges. It overwrites `lags`."""
    touching = lags < SAME_POINT_M / variogram.range if nugget and variogram.nugget else None
    result = correlation(variogram, lags)
    result *= variogram.psill
    if touching is not None and touching.any():
        result[touching] = variogram.sill
    return result


def correlation(variogram: Variogram, lags: Array) -> Array:
    """One less the model's shape. It works in place, since kriging spends its time here."""
    model, smoothness = variogram.model, variogram.smoothness
    if model == "spherical":
        np.minimum(lags, 1, out=lags)
        rest = 1 - lags
        rest *= rest
        lags *= 0.5
        lags += 1
        return np.multiply(lags, rest, out=lags)
    if model in ("linear", "power"):
        return 1 - (lags if model == "linear" else lags**smoothness)
    if model == "matern" and smoothness not in (0.5, 1.5, 2.5):
        lags = np.maximum(lags, 1e-12)
        scale = 2 ** (1 - smoothness) / special.gamma(smoothness)
        return np.minimum(scale * lags**smoothness * special.kv(smoothness, lags), 1)
    if model == "gaussian":
        lags *= lags
    np.negative(lags, out=lags)
    if model in ("exponential", "gaussian") or (model == "matern" and smoothness == 0.5):
        return np.exp(lags, out=lags)
    decay = np.exp(lags)
    if model == "hole-effect":
        return (1 + lags) * decay
    if smoothness == 2.5:
        lags -= lags * lags / 3
    np.subtract(1, lags, out=lags)
    return np.multiply(lags, decay, out=lags)
