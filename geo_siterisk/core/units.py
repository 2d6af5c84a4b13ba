"""Units as users write them. Conversion happens once, where a value is read."""

import math
import re
import unicodedata
from functools import lru_cache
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
        "ftus usft usfoot": 1200 / 3937,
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
_FACTOR = re.compile(r"([/*·⋅•. ]*)(?:\(([^()]*)\)|([^\W\d_]+|[1%]))(?:\^?(-?\d))?")
_BASIS = re.compile(
    r"[\s,_-]*\(?(?:dry(?: ?(?:weight|wt|basis|soil|matter))?|d\.?[wsm]|干重|干基)\.?\)?$"
    r"|\s*\(?\bas \w+\)?$|(?<=g)[\s-]*(?:(?:i-|who-)?teq|n|p|c|caco3)\s*(?=/)"
)
_DATUM = re.compile(r"[\s_]*(?:b\.?g\.?[ls]\.?|ahd|aod|a?msl|asl|navd ?(?:88)?|nap)$")
_MASS_OR_PARTS = re.compile(r"[kmunp]?g|mcg|[毫微纳]?克|pp[mbt]")
_BY_VOLUME = {"ppm": 1e3, "ppmv": 1e3, "ppb": 1.0, "ppbv": 1.0, "ppbv/v": 1.0, "pptv": 1e-3}
_MOLAR_VOLUME = 24.465  # L/mol of an ideal gas at 25 °C and 1 atm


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


def concentration_factor(unit: str, medium: str, molar_mass: float | None = None) -> float:
    """What turns a concentration in `unit` into the medium's own unit.

    Parts by volume of a gas need the chemical's `molar_mass` [g/mol].
    """
    bare = _BASIS.sub("", _tidy(unit))
    if bare in ("", "1", "-"):
        raise UnitError(f"a concentration needs a unit. Use one such as {MEDIUM_UNITS[medium]}")
    if molar_mass and is_by_volume(unit, medium):
        return _BY_VOLUME[bare] * molar_mass / _MOLAR_VOLUME
    spelt = unit if bare == _tidy(unit) else bare
    return convert(1.0, _PARTS.get(medium, {}).get(bare, spelt), MEDIUM_UNITS[medium])


def is_by_volume(unit: str, medium: str) -> bool:
    """Whether a unit is a gas's parts per million or billion."""
    return medium in ("soil_gas", "air") and _tidy(unit) in _BY_VOLUME


def is_concentration(unit: str) -> bool:
    """Whether a text is the unit of some medium's results."""
    bare = _BASIS.sub("", _tidy(unit[:80]))
    if bare in _BY_VOLUME or bare in _PARTS["soil"]:
        return True
    parsed = _parse(bare) if _MASS_OR_PARTS.match(bare) else None
    return parsed is not None and parsed.powers in ((1, -3, 0), (0, 0, 0), (1, -2, -1))


def length_factor(unit: str) -> float | None:
    """The metres in a unit such as "ft" or "m bgs". None for what is not a length."""
    bare = _DATUM.sub("", _tidy(unit[:80]))
    found = _UNITS.get(re.sub(r"[\s_-]|survey", "", bare).replace("usfeet", "usft"))
    return found.factor if found and found.powers == (0, 1, 0) else None


def parse_concentration(text: object, medium: str) -> float:
    """Read a concentration such as "0.1 mg/L" in the medium's own unit."""
    value, unit = split_quantity(text, MEDIUM_UNITS[medium])
    return float(f"{value * concentration_factor(unit, medium):.14g}")


def _tidy(unit: str) -> str:
    # "Âµ" is what a UTF-8 micro sign becomes when a program reads it as Latin-1.
    plain = unicodedata.normalize("NFKC", unit.replace("Âµ", "µ")).casefold().strip()
    plain = re.sub(r"^per (.*)", r"1/(\1)", plain).replace(" per ", "/")
    return plain.replace("μ", "u").replace("−", "-").replace("∕", "/").replace("**", "^")


@lru_cache(maxsize=1024)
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
