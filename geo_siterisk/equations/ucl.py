"""One-sided 95 % upper confidence limits (UCL95) of a mean concentration.

Each takes summary statistics, so the same limit serves plain and Kaplan-Meier estimates.
All results are in the unit of the concentrations.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from geo_siterisk.core.types import Array, Mask

ALPHA = 0.05


class Moments(NamedTuple):
    """A mean, the standard deviation of the values, and the mean's standard error."""

    mean: float
    sd: float
    se: float


def student_ucl(*, mean: float, se: float, n: int) -> float:
    """Student's t limit, for `n` of two or more.

    References
    ----------
    US EPA (2002), OSWER 9285.6-10.
    """
    return mean + float(special.stdtrit(n - 1, 1 - ALPHA)) * se


def chebyshev_ucl(*, mean: float, se: float) -> float:
    """The one-sided Chebyshev limit, which assumes no distribution.

    References
    ----------
    US EPA (2002), OSWER 9285.6-10.
    """
    return mean + math.sqrt(1 / ALPHA - 1) * se


def gamma_shape(values: Array) -> float:
    """The maximum-likelihood shape of a gamma distribution [-], for unequal values above zero."""
    ratios = values / values.mean()
    spread = float(np.mean(ratios - 1 - np.log(ratios)))  # ln(mean) - mean(ln), never negative
    if spread < 1e-6:  # ln k - digamma(k) cancels here, and its series is as exact.
        return 1 / (2 * spread) + 1 / 6
    return optimize.brentq(
        lambda k: math.log(k) - special.digamma(k) - spread, 0.4 / spread, 1 / spread
    )


def unbiased_gamma_shape(*, shape: float, n: int) -> float:
    """ProUCL's k*: the maximum-likelihood shape, corrected for a small sample [-]."""
    return (n - 3) * shape / n + 2 / (3 * n)


def gamma_ucl(*, mean: float, shape: float, n: int, adjusted: bool) -> float:
    """The approximate gamma limit or, for `n` of five or more, the adjusted one.

    References
    ----------
    US EPA, ProUCL 5.2 Technical Guide.
    """
    level = ALPHA
    if adjusted:
        tabulated = np.interp(n, [5, 10, 20, 40], [0.0086, 0.0267, 0.0380, 0.0440])
        level = ALPHA - 0.24 / n if n > 40 else float(tabulated)
    half_freedom = n * shape
    return mean * half_freedom / float(special.gammaincinv(half_freedom, level))


def land_ucl(*, mean_log: float, sd_log: float, n: int) -> float:
    """Land's exact limit of a lognormal mean, for `n` of three or more. May be infinite.

    It is solved from its defining integral, so no table of H is interpolated.

    References
    ----------
    Land (1971), Ann. Math. Stat. 42, 1187-1205.
    """

    def excess(offset: float) -> float:
        return _land_probability(offset, sd_log, n) - ALPHA

    high = sd_log**2 / 2 + sd_log
    while excess(high) > 0:
        high *= 2
    with np.errstate(over="ignore"):
        return float(np.exp(mean_log + optimize.brentq(excess, 0, high)))


def _land_probability(offset: float, sd_log: float, n: int) -> float:
    """Land's conditional t distribution, where the log of the mean is `offset` over the logs' mean.

    Over the angle whose cosine is -w the density is smooth, with one peak, which for a large `n`
    is so narrow that the quadrature has to be centred on it.
    """
    across, along = math.sqrt(n - 1) * sd_log, math.sqrt(n) * offset
    pull = math.sqrt(n) * math.hypot(across, along) / 2
    sine_squared = 2 * (n - 2) / (n - 2 + math.hypot(n - 2, 2 * pull))
    peak = math.asin(math.sqrt(sine_squared))
    reach = 15 / math.sqrt((n - 2) / sine_squared + pull * math.cos(peak))
    low, high = max(peak - reach, 0), min(peak + reach, math.pi)
    cut = min(max(math.atan2(across, along), low), high)

    def mass(start: float, end: float) -> float:
        nodes, weights = _quadrature()
        angle = start + (end - start) * (nodes + 1) / 2
        log_density = special.xlogy(n - 2, np.sin(angle) / math.sin(peak))
        log_density -= 2 * pull * (np.sin(angle / 2) ** 2 - math.sin(peak / 2) ** 2)
        return (end - start) * float(weights @ np.exp(log_density))

    below = mass(low, cut)
    return below / (below + mass(cut, high))


@cache
def _quadrature() -> tuple[Array, Array]:
    return special.roots_legendre(80)


def kaplan_meier(
    values: Array, detected: Mask, *, weights: Array | None = None, from_limit: bool = False
) -> Moments:
    """The moments of results among which non-detects are upper bounds.

    Parameters
    ----------
    values, detected
        Results, with the limit for a non-detect. At least one is a detect.
    weights
        Above zero, such as the area that each result stands for. With weights, the standard
        error has no meaning.
    from_limit
        Where the probability under the lowest detect goes: on that detect, as in EnvStats,
        or, if true, on the lowest limit, as in ProUCL.

    References
    ----------
    Millard (2013), EnvStats, function enparCensored; US EPA, ProUCL 5.2 Technical Guide.
    """
    weights = np.ones(len(values)) if weights is None else weights
    steps = detected | (values == values.min()) if from_limit else detected
    levels, position = np.unique(values[steps], return_inverse=True)
    at_level = np.bincount(position, weights[steps])[1:]
    order = np.argsort(values)
    last = np.searchsorted(values[order], levels[1:], side="right") - 1
    up_to_level = np.cumsum(weights[order])[last]

    below = np.cumprod((1 - at_level / up_to_level)[::-1])[::-1]
    probability = np.diff(below, prepend=0, append=1)
    mean = float(levels @ probability)
    sd = math.sqrt((levels - mean) ** 2 @ probability)

    area = np.cumsum(np.diff(levels) * below)
    under_level = np.maximum(up_to_level - at_level, weights.min())
    variance = float(np.sum(area**2 * at_level / (up_to_level * under_level)))
    detects = int(detected.sum())
    return Moments(mean, sd, math.sqrt(variance * detects / max(detects - 1, 1)))
