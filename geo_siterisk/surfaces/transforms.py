"""The scales on which concentrations are interpolated."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array, Mask

TRANSFORMS = ("log", "none", "normal-score")
_HIGHEST_LOG = 85.0  # float32 ends soon after


@dataclass(frozen=True, eq=False)
class Transform:
    """A rising function and its inverse. Normal scores are read from `table`: values, scores."""

    name: str
    table: tuple[Array, Array] | None = None

    def forward(self, values: Any) -> Array:
        """From concentrations to the scale of the interpolation."""
        values = np.asarray(values, dtype=float)
        if self.table is not None:
            return _extend(values, *self.table)
        with np.errstate(divide="ignore"):
            return np.log(values) if self.name == "log" else values

    def back(self, scores: Array) -> Array:
        """Back to concentrations. A mean on this scale becomes a median."""
        if self.table is not None:
            return _extend(scores, *self.table[::-1])
        return np.exp(np.minimum(scores, _HIGHEST_LOG)) if self.name == "log" else scores

    def describe(self) -> dict[str, Any]:
        """The transform in JSON values."""
        return {"transform": self.name}


@dataclass(frozen=True, eq=False, kw_only=True)
class BoxCox(Transform):
    """((value / centre) ** power - 1) / power. Near `centre` it varies as the natural log does."""

    name: str = "box-cox"
    power: float
    centre: float

    def forward(self, values: Any) -> Array:
        """From concentrations to the scale of the interpolation."""
        return ((np.asarray(values, dtype=float) / self.centre) ** self.power - 1) / self.power

    def back(self, scores: Array) -> Array:
        """Back to concentrations. Scores under that of zero are zero."""
        return self.centre * np.maximum(1 + self.power * scores, 0) ** (1 / self.power)

    def describe(self) -> dict[str, Any]:
        """The transform in JSON values."""
        return super().describe() | {"box_cox_power": self.power, "box_cox_centre": self.centre}


def fit_transform(name: str, values: Array, censored: Mask) -> Transform:
    """The named transform for these values, which are limits where `censored`."""
    if name not in TRANSFORMS:
        raise SiteRiskError(f"'{name}' is not a transform. Use one of {', '.join(TRANSFORMS)}.")
    if name == "log" and (values <= 0).any():
        raise SiteRiskError(
            f"{(values <= 0).sum()} values are zero or negative, and have no log. "
            'Give them as non-detects with a limit, or use the transform "none".'
        )
    if name != "normal-score":
        return Transform(name)
    # Non-detects take the lowest ranks, whatever their limits.
    knots, counts = np.unique(values[~censored], return_counts=True)
    scores = ndtri((censored.sum() + counts.cumsum() - counts / 2) / len(values))
    if censored.any() and len(knots) and values[censored].min() < knots[0]:
        knots = np.append(values[censored].min(), knots)
        scores = np.append(ndtri(censored.mean()), scores)
    return Transform(name, (knots, scores) if len(knots) > 1 else None)


def _extend(at: Array, knots: Array, heights: Array) -> Array:
    """Interpolate, and go on beyond each end at the slope of the outer tenth of the knots."""
    reach = max(len(knots) // 10, 1)
    low = (heights[reach] - heights[0]) / (knots[reach] - knots[0])
    high = (heights[-1] - heights[-1 - reach]) / (knots[-1] - knots[-1 - reach])
    beyond = low * np.minimum(at - knots[0], 0) + high * np.maximum(at - knots[-1], 0)
    return np.interp(at, knots, heights) + beyond
