"""Colours and class breaks, shared by the figures and the QGIS styles.

The ramps follow ColorBrewer's (Cynthia Brewer, Pennsylvania State University) and the series
are Okabe and Ito's. No meaning rests on red against green, and each ramp darkens steadily away
from its break, so it also reads in grey.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

INK = "#1a1a1a"
MUTED = "#666666"
FAINT = "#d9d9d9"
REMEDIATION = "#b2182b"
REMEDIATION_FILL = "#f4a582"
EXCEEDS = "#b2182b"
DETECT = "#1a1a1a"
NON_DETECT = "#ffffff"
OPEN_CONTOUR = "#1a1a1a"
BOUNDARY = "#1a1a1a"
ZONE = "#595959"
SUGGESTED = "#f0e442"
SOURCE = "#542788"
RECEPTOR = "#0072b2"

SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
LAND_USES = {
    "residential": "#fff2ae",
    "park": "#ccebc5",
    "commercial": "#fddaec",
    "industrial": "#cbd5e8",
    "construction-worker": "#e5d8bd",
}
TIER_CLASSES = {"low": "#deebf7", "medium": "#fec44f", "high": "#cc4c02"}

_UNDER = ("#f7fbff", "#deebf7", "#c6dbef", "#9ecae1")
_OVER = ("#fee391", "#fec44f", "#fe9929", "#ec7014", "#cc4c02", "#8c2d04")
_NEUTRAL = ("#f7fcfd", "#e0ecf4", "#bfd3e6", "#9ebcda", "#8c96c6", "#8c6bb1", "#88419d")
_ROUND_STEPS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
_DECADES_UNDER = 3  # Further below the target, differences decide nothing.


class Classes(NamedTuple):
    """Ascending breaks, and one more colour than breaks.

    A value on a break belongs to the class below it: the target itself does not exceed.
    """

    breaks: tuple[float, ...]
    colours: tuple[str, ...]


def classes_for(variable: str, low: float, high: float, target: float | None = None) -> Classes:
    """The classes of a gridded variable whose finite values run from `low` to `high`.

    `target` is where cool colours turn warm. Cancer risk defaults to 1e-6, the hazard index to 1.
    """
    if variable == "probability":
        return _broken((0.05, 0.25), 0.5, (0.75, 0.95))
    if variable in ("cancer_risk", "hazard_index"):
        limit = target or (1e-6 if variable == "cancer_risk" else 1.0)
        under, over = ([_tidy(limit * 10.0**k) for k in ks] for ks in ((-2, -1), (1, 2, 3)))
        return _broken(under, limit, over)
    if variable == "tier_score":
        return Classes((4.0, 8.0), tuple(TIER_CLASSES.values()))
    if variable == "arrival_time":
        breaks = _even_breaks(low, high, most=5)
        return Classes(breaks, _spread(_OVER, len(breaks) + 1)[::-1])
    if variable == "depth_to_clean":
        breaks = _even_breaks(0.0, high, most=5)
        return Classes((0.0, *breaks), (_UNDER[0], *_spread(_OVER, len(breaks) + 1)))
    if variable == "concentration":
        return _concentration_classes(low, high, target)
    breaks = _even_breaks(low, high, most=6)
    return Classes(breaks, _spread(_NEUTRAL, len(breaks) + 1))


def depth_classes(bottoms: Sequence[float]) -> Classes | None:
    """A class for clean ground and one for each layer, or None where colours are too few."""
    if not 0 < len(bottoms) <= len(_OVER):
        return None
    return Classes((0.0, *bottoms[:-1]), (_UNDER[0], *_spread(_OVER, len(bottoms))))


def _concentration_classes(low: float, high: float, target: float | None) -> Classes:
    if not high > 0 or not math.isfinite(high):
        low = high = target or 1.0
    if not target:
        breaks = _log_breaks(max(low, high / 1e6), high, most=len(_NEUTRAL) - 1)
        breaks = breaks if len(breaks) > 1 else _even_breaks(low, high, most=6)
        return Classes(breaks, _spread(_NEUTRAL, len(breaks) + 1))
    low = max(low, min(target, high) / 10**_DECADES_UNDER)
    under = _log_breaks(low, min(high, target), most=len(_UNDER) - 1, clear_of=target)
    over = _log_breaks(max(low, target), high, most=len(_OVER) - 1, clear_of=target)
    return _broken(under, target, over)


def _broken(under: Sequence[float], target: float, over: Sequence[float]) -> Classes:
    cool = _spread(_UNDER, len(under) + 1) if under else (_UNDER[1],)
    warm = _spread(_OVER[: max(len(over) + 2, 4)], len(over) + 1) if over else (_OVER[1],)
    return Classes((*under, target, *over), (*cool, *warm))


def _log_breaks(
    low: float, high: float, most: int, clear_of: float | None = None
) -> tuple[float, ...]:
    """The finest series of round numbers that fits, without any that crowd `clear_of`."""
    for steps in _ROUND_STEPS:
        breaks = tuple(
            number
            for number in _round_numbers(low, high, steps)
            if clear_of is None or abs(math.log10(number / clear_of)) > 0.4 / len(steps)
        )
        if len(breaks) <= most:
            return breaks
    every = math.ceil(len(breaks) / most)
    return breaks[every - 1 :: every]


def _round_numbers(low: float, high: float, steps: Sequence[float]) -> tuple[float, ...]:
    if not 0 < low < high:
        return ()
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    numbers = (_tidy(step * 10.0**decade) for decade in decades for step in steps)
    return tuple(number for number in numbers if low < number < high)


def _even_breaks(low: float, high: float, most: int) -> tuple[float, ...]:
    if not (math.isfinite(high - low) and high - low > 1e-5 * abs(high)):
        return (_tidy(high) if math.isfinite(high) and high else 1.0,)
    decade = 10.0 ** math.floor(math.log10((high - low) / (most + 1)))
    step = next(decade * k for k in (1, 2, 2.5, 5, 10, 20) if decade * k * most >= high - low)
    multiples = range(math.floor(low / step) + 1, math.ceil(high / step))
    return tuple(_tidy(step * k) for k in multiples) or (_tidy(high),)


def _spread(ramp: Sequence[str], count: int) -> tuple[str, ...]:
    last = len(ramp) - 1
    return tuple(ramp[round(index * last / max(count - 1, 1))] for index in range(count))


def _tidy(number: float) -> float:
    return float(f"{number:.9g}")
