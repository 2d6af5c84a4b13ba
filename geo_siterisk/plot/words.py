"""Numbers, units and names as a reader meets them, in English or Chinese."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, get_args

from geo_siterisk import catalog
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Language
from geo_siterisk.core.variables import VARIABLES
from geo_siterisk.plot.terms import TERMS

if TYPE_CHECKING:
    from geo_siterisk.project.assessment import Result

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_CAPITALS = re.compile(r"\((?:vi|iii)\)|\b(?:[a-z]{1,2}cd[df]|dd[det]|teq|pcb|hch|mtbe|pfo[as])\b")
_UNIT_SIGNS = {"ug": "µg", "m2": "m²", "m3": "m³", "degC": "°C", "kg d/": "kg·d/"}


@dataclass(frozen=True)
class Words:
    """Picks the wording of one language: `words("Target", "目标值")`."""

    language: Language

    def __post_init__(self) -> None:
        if self.language not in get_args(Language):
            raise SiteRiskError(f"There is no language '{self.language}'. Choose en or zh.")

    def __call__(self, english: str, chinese: str) -> str:
        return chinese if self.language == "zh" else english

    def term(self, value: str) -> str:
        """A value from a fixed set, such as a medium or a pathway. Others pass unchanged."""
        return self(*TERMS[value]) if value in TERMS else value

    def variable(self, name: str) -> str:
        """A gridded variable's label."""
        return self(VARIABLES[name].label, VARIABLES[name].label_zh)

    def chemical(self, name: str) -> str:
        """A chemical's name. One that the catalog lacks stays as the user wrote it."""
        known = catalog.find_chemical(name)
        if known is None:
            return name
        english = _CAPITALS.sub(lambda letters: letters[0].upper(), name)
        return self(english, known.name_zh or english)

    def result(self, result: Result) -> str:
        """What a result is of, as in "benzene in soil, 0–1.5 m"."""
        chemical, medium = self.chemical(result.chemical), self.term(result.medium)
        parts = [
            self(f"{chemical} in {medium}", f"{medium}中{chemical}"),
            self.layer_or_time(result),
        ]
        return self(", ", "，").join(filter(None, parts))

    def layer_or_time(self, result: Result) -> str:
        """What sets a result apart from others of its chemical, if anything."""
        if result.top_m is not None and result.bottom_m is not None:
            return f"{number(result.top_m)}–{number(result.bottom_m)} m"
        if result.time_d is not None:
            return self(f"day {number(result.time_d)}", f"第 {number(result.time_d)} 天")
        return ""

    def area(self, area_m2: float, delineated: bool | None) -> str:
        """An area, with "at least" where its edge was not found."""
        amount = f"{number(area_m2)} m²" if area_m2 < 1e7 else f"{number(area_m2 / 1e6, 4)} km²"
        return self.at_least(amount, delineated is False and area_m2 > 0)

    def at_least(self, amount: str, is_lower_bound: bool) -> str:
        """An amount that may be only a lower bound."""
        return self(f"at least {amount}", f"至少 {amount}") if is_lower_bound else amount


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, in powers of ten only where very small or large."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    if 1e-4 <= abs(value) < 1e10:
        decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
        text = f"{value:,.{decimals}f}"
        return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "−")
    return power_of_ten(value, digits)


def power_of_ten(value: float, digits: int = 3, *, zeros: bool = False) -> str:
    """A number as in 2.4×10⁻⁴. A column of them lines up with its trailing `zeros` kept."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    mantissa = (mantissa.rstrip("0").rstrip(".") if digits > 1 and not zeros else mantissa).replace(
        "-", "−"
    )
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPT)}"


def unit_text(unit: str) -> str:
    """A unit in print, as in µg/m³."""
    for plain, sign in _UNIT_SIGNS.items():
        unit = unit.replace(plain, sign)
    return unit


def sentence_case(text: str) -> str:
    """Start with a capital. Only a lower-case word changes, so "pH" stays."""
    return text[0].upper() + text[1:] if text[:2].isalpha() and text[:2].islower() else text
