"""A parameter that is given as a distribution."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from geo_siterisk.catalog.values import Definition, Value, read_number, unknown_key
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Array

_NEEDS = {
    "normal": ("mean", "sd"),
    "lognormal": ("median", "gsd"),
    "uniform": ("min", "max"),
    "triangular": ("min", "mode", "max"),
}


@dataclass(frozen=True)
class Distribution:
    """Cut off at `low` and `high`. The lognormal's centre and spread are those of the logs."""

    shape: str
    low: float
    high: float
    centre: float = 0.0
    spread: float = 1.0

    def quantiles(self, chances: Array) -> Array:
        """The values that are not exceeded with these chances, each between 0 and 1."""
        width = self.high - self.low
        if self.shape == "uniform":
            return self.low + chances * width
        if self.shape == "triangular":
            rising = self.low + np.sqrt(chances * width * (self.centre - self.low))
            falling = self.high - np.sqrt((1 - chances) * width * (self.high - self.centre))
            return np.where(rising <= self.centre, rising, falling)
        normal, logs = NormalDist(self.centre, self.spread), self.shape == "lognormal"
        first, last = (normal.cdf(_log(end) if logs else end) for end in (self.low, self.high))
        inside = np.clip(first + chances * (last - first), 1e-15, 1 - 1e-15)
        values = np.array([normal.inv_cdf(chance) for chance in inside])
        return np.exp(values) if logs else values


def read_distribution(definition: Definition, raw: Mapping[str, object], source: str) -> Value:
    """Read a table such as {distribution = "uniform", …}. Its median is the value."""
    shape = str(raw.get("distribution", ""))
    if shape not in _NEEDS:
        raise SiteRiskError(f"a table here needs a distribution. Use one of {', '.join(_NEEDS)}.")
    known = list(dict.fromkeys(["distribution", *_NEEDS[shape], "min", "max"]))
    for key in raw.keys() - set(known):
        raise unknown_key(key, known)
    if missing := [key for key in _NEEDS[shape] if key not in raw]:
        raise SiteRiskError(f"the {shape} distribution is incomplete. Add {', '.join(missing)}.")
    numbers = {key: _number(definition, key, raw[key]) for key in known[1:] if key in raw}
    distribution = _build(shape, definition, numbers)
    median = float(distribution.quantiles(np.array([0.5]))[0])
    unit = "" if definition.unit == "1" else definition.unit
    source = f"{source}, the median of a {shape} distribution"
    return Value(median, median, unit, source, distribution=distribution)


def _number(definition: Definition, key: str, raw: object) -> float:
    if key == "gsd":
        return read_number(Definition(key, "", unit="1"), raw)
    if key == "sd":  # A difference, so that 2 K is 2 degC.
        unit = str(raw).lstrip("+-.0123456789eE ")
        return read_number(definition, raw) - read_number(definition, f"0 {unit}")
    value = read_number(definition, raw)
    on_the_edge = key in ("min", "max") and value in (definition.above, definition.below)
    if not (definition.allows(value) or on_the_edge):
        raise SiteRiskError(f"its {key}, {raw}, is impossible. It must be {definition.bounds()}.")
    return value


def _build(shape: str, definition: Definition, numbers: dict[str, float]) -> Distribution:
    low = numbers.get("min", max(definition.above, definition.least))
    high = numbers.get("max", min(definition.below, definition.most))
    centre = numbers.get("mean", numbers.get("median", numbers.get("mode", low)))
    if not (low <= centre <= high and low < high):
        raise SiteRiskError("its figures are out of order. Put the centre between min and max.")
    if shape == "lognormal":
        if centre <= 0 or numbers["gsd"] <= 1:
            raise SiteRiskError("no lognormal is like that. Give a median over 0 and a gsd over 1.")
        return Distribution(shape, low, high, math.log(centre), math.log(numbers["gsd"]))
    if numbers.get("sd", 1) <= 0:
        raise SiteRiskError("its sd is impossible. It must be above 0.")
    return Distribution(shape, low, high, centre, numbers.get("sd", 1.0))


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf
