"""Units as users write them. Conversion happens once, where a value is read."""

import math
import re
import unicodedata
from functools import cache
from typing import NamedTuple

from geo_siterisk.core.errors import SiteRiskError

MEDIUM_UNITS = {
    "groundwater": "ug/L",
    "soil": "mg/kg",
    "soil_gas": "ug/m3",
    "air": "ug/m3",
    "flux": "mg/m2/s",
}


class UnitError(SiteRiskError, ValueError):
    """A unit that is unknown, missing or of the wrong kind."""


class _Unit(NamedTuple):
    factor: float
    powers: tuple[int, int, int]  # of kg, m and s


_DAY = 86_400.0
_YEAR = 365 * _DAY  # The risk standards count 365 days to a year.
_SYMBOLS: dict[tuple[int, int, int], dict[str, float]] = {
    (0, 0, 0): {"1 -": 1, "%": 0.01},
    (1, 0, 0): {
        "t tonne tonnes": 1e3,
        "kg 千克 公斤": 1,
        "g 克": 1e-3,
        "mg 毫克": 1e-6,
        "ug mcg 微克": 1e-9,
        "ng 纳克": 1e-12,
        "pg": 1e-15,
    },
    (0, 1, 0): {
        "km": 1e3,
        "m metre metres meter meters 米": 1,
        "dm": 0.1,
        "cm 厘米": 0.01,
        "mm 毫米": 1e-3,
        "ft foot feet": 0.3048,
        "ftus usft": 1200 / 3937,
        "in inch inches": 0.0254,
    },
    (0, 2, 0): {"ha": 1e4, "acre acres": 4046.8564224},
    (0, 3, 0): {"l litre liter 升": 1e-3, "ml 毫升": 1e-6, "立方米": 1},
    (0, 0, 1): {
        "s sec second seconds": 1,
        "min": 60,
        "h hr hour hours": 3600,
        "d day days 天": _DAY,
        "week weeks": 7 * _DAY,
        "a y yr year years 年": _YEAR,
    },
    (1, -1, -2): {"pa": 1, "kpa": 1e3, "atm": 101_325},
}
_UNITS = {
    name: _Unit(factor, powers)
    for powers, group in _SYMBOLS.items()
    for names, factor in group.items()
    for name in names.split()
}
_KELVIN_OFFSETS = {"k": 0.0, "degc": 273.15, "°c": 273.15, "c": 273.15}
# In a gas, parts per million are by volume, and converting them needs a molar mass.
_PARTS = {
    "groundwater": {"ppm": "mg/L", "ppb": "ug/L", "ppt": "ng/L"},
    "soil": {"ppm": "mg/kg", "ppb": "ug/kg", "ppt": "ng/kg"},
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_FACTOR = re.compile(r"([/*· ]*)(?:\(([^()]*)\)|([^\W\d_]+|[1%]))(?:\^?(-?\d))?")


def convert(value: float, unit: str, to: str) -> float:
    """Express a value in another unit of the same kind."""
    given, wanted = _tidy(unit), _tidy(to)
    if given in _KELVIN_OFFSETS and wanted in _KELVIN_OFFSETS:
        return value + _KELVIN_OFFSETS[given] - _KELVIN_OFFSETS[wanted]
    source, goal = _parse(given), _parse(wanted)
    if source is None and given not in _KELVIN_OFFSETS:
        raise UnitError(f"'{unit}' is not a known unit. Use one such as {to}")
    if source is None or goal is None or source.powers != goal.powers:
        raise UnitError(f"'{unit}' is a unit of the wrong kind. Use one such as {to}")
    # Rounding removes the float error of the factors, so that 0.118 mg/L equals 118 ug/L.
    return float(f"{value * source.factor / goal.factor:.14g}")


def split_quantity(text: object, example_unit: str) -> tuple[float, str]:
    """The number and the unit's text of a quantity such as "5 m"; a bare number has none."""
    match = None if isinstance(text, bool) else _QUANTITY.fullmatch(str(text))
    if match is None or not math.isfinite(float(match[1])):
        raise UnitError(f'{text!r} is not a quantity. Write it as in "5 {example_unit}"')
    return float(match[1]), match[2].strip()


def parse_quantity(text: object, to: str) -> float:
    """Read a quantity such as "5 m" in the unit `to`. Only a pure number ("1") needs no unit."""
    value, unit = split_quantity(text, to)
    if not unit and to != "1":
        raise UnitError(f'{text} has no unit. Write it in quotes, as in "{value:g} {to}"')
    return convert(value, unit or "1", to)


def concentration_factor(unit: str, medium: str) -> float:
    """What turns a concentration in `unit` into the medium's own unit."""
    unit = _PARTS.get(medium, {}).get(_tidy(unit), unit)
    if _tidy(unit) in ("", "1", "-"):
        raise UnitError(f"a concentration needs a unit. Use one such as {MEDIUM_UNITS[medium]}")
    return convert(1.0, unit, MEDIUM_UNITS[medium])


def parse_concentration(text: object, medium: str) -> float:
    """Read a concentration such as "0.1 mg/L" in the medium's own unit."""
    value, unit = split_quantity(text, MEDIUM_UNITS[medium])
    return float(f"{value * concentration_factor(unit, medium):.14g}")


def _tidy(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).casefold().strip()
    plain = re.sub(r"^per (.*)", r"1/(\1)", plain).replace(" per ", "/")
    return plain.replace("μ", "u").replace("−", "-").replace("**", "^")


@cache
def _parse(text: str) -> _Unit | None:
    if text in _UNITS:
        return _UNITS[text]
    factor, powers, position = 1.0, [0, 0, 0], 0
    while position < len(text):
        match = _FACTOR.match(text, position)
        if match is None:
            return None
        operator, group, symbol, exponent = match.groups()
        part = _UNITS.get(symbol) if symbol else _parse(group)
        if part is None:
            return None
        power = int(exponent or 1) * (-1 if "/" in operator else 1)
        factor *= part.factor**power
        powers = [total + power * own for total, own in zip(powers, part.powers, strict=True)]
        if not 1e-30 < factor < 1e30:
            return None
        position = match.end()
    return _Unit(factor, (powers[0], powers[1], powers[2])) if text else None
