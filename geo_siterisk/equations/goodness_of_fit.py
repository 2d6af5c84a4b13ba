"""Whether values may be normal or gamma. As in ProUCL, passing one of two tests is enough."""

import math
from typing import Literal

import numpy as np
from scipy import special

from geo_siterisk.core.types import Array

# Stephens (1974), J. Am. Stat. Assoc. 69, 730-737: for the modified Lilliefors statistic.
_LILLIEFORS = {0.01: 1.035, 0.1: 0.819}
_MOST_FOR_SHAPIRO = 5000

# Upper 5 % points with a fitted shape (rows) and sample size (columns), each from 12,000 or
# more simulated samples. The tests simulate the rejection rate afresh.
_SHAPES = [0.05, 0.1, 0.2, 0.5, 1, 2, 10]
_SIZES = [5, 10, 25, 200]
_ANDERSON_DARLING = [
    [0.99, 1.05, 1.08, 1.11],
    [0.87, 0.95, 0.99, 1.04],
    [0.78, 0.86, 0.89, 0.92],
    [0.71, 0.78, 0.81, 0.82],
    [0.69, 0.75, 0.77, 0.78],
    [0.69, 0.74, 0.76, 0.76],
    [0.68, 0.73, 0.75, 0.75],
]
_KOLMOGOROV_TIMES_ROOT_N = [
    [0.93, 0.99, 1.02, 1.05],
    [0.91, 0.96, 1.00, 1.04],
    [0.87, 0.93, 0.97, 1.00],
    [0.83, 0.89, 0.92, 0.95],
    [0.81, 0.87, 0.90, 0.93],
    [0.81, 0.85, 0.89, 0.91],
    [0.80, 0.84, 0.88, 0.90],
]


def may_be_normal(values: Array, *, percent: Literal[1, 10]) -> bool:
    """Whether three or more unequal values pass the Lilliefors or the Shapiro-Wilk test."""
    n, level = len(values), percent / 100
    scores = np.sort((values - values.mean()) / values.std(ddof=1))
    distance = _kolmogorov(special.ndtr(scores))
    if distance * (math.sqrt(n) - 0.01 + 0.85 / math.sqrt(n)) <= _LILLIEFORS[level]:
        return True
    from scipy.stats import shapiro

    return n <= _MOST_FOR_SHAPIRO and bool(shapiro(scores).pvalue >= level)


def may_be_gamma(values: Array, *, shape: float) -> bool:
    """Whether values pass the Anderson-Darling or the Kolmogorov-Smirnov test at 5 %.

    `shape` is their own maximum-likelihood shape.
    """
    n = len(values)
    fitted = special.gammainc(shape, np.sort(values) * shape / values.mean())
    with np.errstate(divide="ignore"):
        tails = np.log(fitted) + np.log1p(-fitted[::-1])
    anderson_darling = -n - float(np.mean((2 * np.arange(n) + 1) * tails))
    if anderson_darling <= _critical(_ANDERSON_DARLING, shape, n):
        return True
    return _kolmogorov(fitted) * math.sqrt(n) <= _critical(_KOLMOGOROV_TIMES_ROOT_N, shape, n)


def _kolmogorov(fitted: Array) -> float:
    """The largest gap between sorted values' fitted and empirical distributions."""
    steps = np.linspace(0, 1, len(fitted) + 1)
    return float(np.maximum(steps[1:] - fitted, fitted - steps[:-1]).max())


def _critical(table: list[list[float]], shape: float, n: int) -> float:
    by_shape = [np.interp(math.log(n), np.log(_SIZES), row) for row in table]
    return float(np.interp(math.log(shape), np.log(_SHAPES), by_shape))
