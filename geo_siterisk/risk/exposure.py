"""The one concentration that stands for a zone's results, and the rule that chose it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array, Mask, Statistic
from geo_siterisk.equations import ucl
from geo_siterisk.equations.goodness_of_fit import may_be_gamma, may_be_normal

STATISTICS: tuple[str, ...] = get_args(Statistic)
_FEWEST_RESULTS = 5
_FEWEST_SKEWED = 10
_FEWEST_DETECTS = 4

_WORDS = {
    "nothing": ("Nothing was detected.", "全部未检出。"),
    "asked": ("The project asks for this statistic.", "项目指定使用该统计量。"),
    "equal": ("The detects are all equal.", "各检出值相同。"),
    "few": (
        "{n} results with {detects} detects are too few for a confidence limit.",
        "共 {n} 个结果、{detects} 个检出值，不足以计算置信上限。",
    ),
    "few-skewed": (
        "{n} results that are not normal are too few for a confidence limit.",
        "{n} 个结果不服从正态分布，数量不足以计算置信上限。",
    ),
    "normal": (
        "The {detects} detects pass a test of normality at 1 %.",
        "{detects} 个检出值通过正态性检验（1 % 水平）。",
    ),
    "gamma": (
        "The {detects} detects are not normal, and pass a gamma test at 5 %.",
        "{detects} 个检出值不服从正态分布，通过伽马分布检验（5 % 水平）。",
    ),
    "lognormal": (
        "The {detects} detects are neither normal nor gamma, and pass a lognormal test at 10 %.",
        "{detects} 个检出值不服从正态或伽马分布，通过对数正态检验（10 % 水平）。",
    ),
    "unsteady": (
        "Land's limit is unsteady for {n} such results.",
        "对这样的 {n} 个结果，Land 上限不稳定。",
    ),
    "no-fit": (
        "The {detects} detects fit no normal, gamma or lognormal distribution.",
        "{detects} 个检出值不服从正态、伽马或对数正态分布。",
    ),
    "zeros": (
        "The limit that was asked for cannot take zeros, so the default rule chose.",
        "指定的置信上限不适用于零值，改按默认规则选择。",
    ),
    "capped": (
        "The limit ({used}) is {limit:.4g}, so the highest detect stands in; "
        "the true mean may be higher, and more samples would settle it.",
        "置信上限（{used}）为 {limit:.4g}，故改用最大检出值；真实均值可能更高，宜补充采样。",
    ),
    "over": (
        "The limit is over the highest detect, {maximum:.4g}.",
        "置信上限高于最大检出值 {maximum:.4g}。",
    ),
    "bounds": (
        "Non-detects ({censored}) count as upper bounds, by Kaplan-Meier.",
        "未检出结果（{censored} 个）按 Kaplan-Meier 法作为上界处理。",
    ),
    "from-limit": (
        "The share under the lowest detect is put at the lowest limit.",
        "低于最小检出值的部分按最低检出限计。",
    ),
    "no-limit": (
        "Non-detects without a limit take the lowest result as theirs.",
        "缺少检出限的未检出结果以最低结果作为检出限。",
    ),
    "no-area": (
        "No result has an area, so all weigh the same.",
        "各结果均无代表面积，故取等权重。",
    ),
}


@dataclass(frozen=True)
class Exposure:
    """An exposure concentration, the method that gave it, and why that one."""

    value: float | None
    """None where nothing was detected."""
    method: str
    reason: str
    reason_zh: str


@dataclass(frozen=True)
class _Results:
    """Results with at least one detect, and a limit for every non-detect."""

    values: Array
    detected: Mask
    limits_assumed: bool

    @property
    def n(self) -> int:
        return len(self.values)

    @cached_property
    def detects(self) -> Array:
        return self.values[self.detected]

    @property
    def censored(self) -> int:
        return self.n - len(self.detects)

    @property
    def maximum(self) -> float:
        return float(self.detects.max())

    @property
    def has_zeros(self) -> bool:
        return bool(self.detects.min() == 0)

    @property
    def from_limit(self) -> bool:
        # On the lowest detect, twenty clean wells beside four hot ones would all count as hot.
        return bool(self.detects.min() > 2 * self.values.min())

    def moments(self, *, logs: bool = False) -> ucl.Moments:
        values = np.log(self.values) if logs else self.values
        if self.censored:
            return ucl.kaplan_meier(values, self.detected, from_limit=self.from_limit)
        sd = float(values.std(ddof=1)) if self.n > 1 else 0.0
        return ucl.Moments(float(values.mean()), sd, sd / math.sqrt(self.n))

    def exposure(self, value: float, method: str, why: list[str], **facts: object) -> Exposure:
        if method != "maximum" and self.censored:
            why = [*why, "bounds"]
            why += ["from-limit"] * self.from_limit + ["no-limit"] * self.limits_assumed
        facts |= {"n": self.n, "detects": len(self.detects), "censored": self.censored}
        facts["maximum"] = self.maximum
        english, chinese = zip(*(_WORDS[key] for key in why), strict=True)
        reasons = " ".join(english).format(**facts), "".join(chinese).format(**facts)
        return Exposure(value, method, *reasons)


def exposure_concentration(
    values: ArrayLike,
    detected: ArrayLike,
    *,
    statistic: str = "ucl95",
    weights: ArrayLike | None = None,
) -> Exposure:
    """The concentration that a person in a zone meets on average, or a cautious bound of it.

    Parameters
    ----------
    values, detected
        One result per location. A non-detect holds its limit, or NaN or 0 where it has none.
    statistic
        One of `STATISTICS`. "ucl95" picks a limit by the rule in docs/exposure.md and never
        passes the highest detect. A named limit may.
    weights
        The area that each result stands for. Only "area-weighted" needs them.
    """
    if statistic not in STATISTICS:
        raise SiteRiskError(f"'{statistic}' is not a statistic. Use {', '.join(STATISTICS)}.")
    results = _prepare(values, detected)
    if results is None:
        return Exposure(None, "not-detected", *_WORDS["nothing"])
    if statistic == "maximum":
        return results.exposure(results.maximum, statistic, ["asked"])
    if statistic == "mean":
        return results.exposure(results.moments().mean, statistic, ["asked"])
    if statistic == "area-weighted":
        return _area_weighted(results, weights)
    return _upper_limit(results, statistic.removeprefix("ucl95").lstrip("-"))


def _prepare(values: ArrayLike, detected: ArrayLike) -> _Results | None:
    values, detected = np.asarray(values, dtype=float), np.asarray(detected, dtype=bool)
    if values.ndim != 1 or values.shape != detected.shape:
        raise SiteRiskError("Give one list of results, and say of each whether it is a detect.")
    if np.isnan(values[detected]).any() or np.isinf(values).any() or (values < 0).any():
        raise SiteRiskError("A result is missing, infinite or negative. Leave it out.")
    if not detected.any():
        return None
    unknown = ~detected & ~(values > 0)
    values = np.where(unknown, values[~unknown].min(), values)
    return _Results(values, detected, bool(unknown.any()))


def _area_weighted(results: _Results, weights: ArrayLike | None) -> Exposure:
    areas = np.asarray(weights, dtype=float)
    if areas.shape != results.values.shape or not (np.isfinite(areas) & (areas >= 0)).all():
        raise SiteRiskError("An area-weighted mean needs an area of zero or more for each result.")
    counted = areas > 0
    if not counted.any():
        return results.exposure(results.moments().mean, "mean", ["no-area"])
    results = _Results(results.values[counted], results.detected[counted], results.limits_assumed)
    if not results.detected.any():
        return Exposure(None, "not-detected", *_WORDS["nothing"])
    moments = ucl.kaplan_meier(
        results.values, results.detected, weights=areas[counted], from_limit=results.from_limit
    )
    return results.exposure(moments.mean, "area-weighted", ["asked"])


def _upper_limit(results: _Results, named: str) -> Exposure:
    kind, why = _honour(results, named) if named else _choose(results)
    if kind == "maximum":
        return results.exposure(results.maximum, kind, why)
    limit, method = _limit(results, kind)
    if limit <= results.maximum:
        return results.exposure(limit, method, why)
    if why == ["asked"] and math.isfinite(limit):
        return results.exposure(limit, method, [*why, "over"])
    return results.exposure(results.maximum, "maximum", [*why, "capped"], used=method, limit=limit)


def _honour(results: _Results, named: str) -> tuple[str, list[str]]:
    """The limit that was asked for, wherever it can be computed."""
    if results.n < {"gamma": 5, "land": 3}.get(named, 2) or len(results.detects) < 2:
        return "maximum", ["few"]
    if _all_equal(results.detects):
        return "maximum", ["equal"]
    if named in ("gamma", "land") and results.has_zeros:
        kind, why = _choose(results)
        return kind, ["zeros", *why]
    return "t" if named == "kaplan-meier" else named, ["asked"]


def _choose(results: _Results) -> tuple[str, list[str]]:
    """ProUCL 5.2's decision table, with a stated answer where that has none or resamples."""
    detects, n = results.detects, results.n
    if n < _FEWEST_RESULTS or len(detects) < _FEWEST_DETECTS:
        return "maximum", ["few"]
    if _all_equal(detects):
        return "maximum", ["equal"]
    if may_be_normal(detects, percent=1):
        return "t", ["normal"]
    if n < _FEWEST_SKEWED:
        return "maximum", ["few-skewed"]
    if results.has_zeros:
        return "t", ["no-fit"]
    shape = ucl.gamma_shape(detects)
    if may_be_gamma(detects, shape=shape):
        skewed = ucl.unbiased_gamma_shape(shape=shape, n=len(detects)) <= 1
        return "land" if results.censored and n < 15 and skewed else "gamma", ["gamma"]
    if not may_be_normal(np.log(detects), percent=10):
        return "t", ["no-fit"]
    narrow = np.log(detects).std(ddof=1) < 1.5
    if n >= 75 or (not results.censored and (n >= 28 or narrow)):
        return "land", ["lognormal"]
    return "chebyshev" if results.censored and not narrow else "t", ["lognormal", "unsteady"]


def _limit(results: _Results, kind: str) -> tuple[float, str]:
    n, (mean, sd, se) = results.n, results.moments(logs=kind == "land")
    if kind == "t":
        limit = ucl.student_ucl(mean=mean, se=se, n=n)
    elif kind == "chebyshev":
        limit = ucl.chebyshev_ucl(mean=mean, se=se)
    elif kind == "land":
        limit = ucl.land_ucl(mean_log=mean, sd_log=sd, n=n)
    else:
        if results.censored:
            shape, adjusted = (mean / sd) ** 2, n < 50
        else:
            fitted = ucl.gamma_shape(results.values)
            shape, adjusted = ucl.unbiased_gamma_shape(shape=fitted, n=n), n < 50 or fitted < 0.5
        limit = ucl.gamma_ucl(mean=mean, shape=shape, n=n, adjusted=adjusted)
        kind += "-adjusted" * adjusted
    return limit, f"ucl95-km-{kind}" if results.censored else f"ucl95-{kind}"


def _all_equal(values: Array) -> bool:
    return bool(np.ptp(values) <= 1e-6 * values.max())
