"""A parameter or property: its definition, and a value of it with unit and source."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from geo_siterisk.catalog.tables import read_document
from geo_siterisk.core.errors import SiteRiskError, nearest_name
from geo_siterisk.core.units import UnitError, convert, split_quantity

_RT = 8.2057e-5 * 298  # atm m³/mol, rounded as in EPA's Johnson and Ettinger spreadsheet
# Units per mole, which nothing else needs. By the unit that the equations take.
_MOLAR = {
    "g/mol": {"g/mol": 1.0, "kg/mol": 1e3},
    "cal/mol": {"cal/mol": 1.0, "kcal/mol": 1e3, "j/mol": 1 / 4.184, "kj/mol": 1e3 / 4.184},
}
_HENRY = {"atmm3/mol": 1 / _RT, "pam3/mol": 1 / (_RT * 101_325)}


@dataclass(frozen=True)
class Definition:
    """What a name means. A quantity has a unit and bounds, a choice its choices."""

    name: str
    label: str
    label_zh: str = ""
    group: str = ""
    symbol: str = ""
    kind: str = "quantity"
    unit: str = ""
    choices: tuple[str, ...] = ()
    above: float = -math.inf
    least: float = -math.inf
    below: float = math.inf
    most: float = math.inf

    def allows(self, value: Any) -> Any:
        """Whether a number, or each of an array, is possible."""
        inside = (value > self.above) & (value < self.below)
        return inside & (value >= self.least) & (value <= self.most)

    def bounds(self) -> str:
        """The possible range, in words."""
        limits = {
            "above": self.above,
            "at least": self.least,
            "under": self.below,
            "at most": self.most,
        }
        words = [f"{word} {limit:g}" for word, limit in limits.items() if math.isfinite(limit)]
        return " and ".join(words) + ("" if self.unit == "1" else f" {self.unit}")


@dataclass(frozen=True)
class Value:
    """`value` is in the definition's unit; `written` and `unit` are as the source has it."""

    value: Any
    written: float | str
    unit: str
    source: str
    given: bool = False
    """By the user, and not by a profile."""
    placeholder: bool = False
    distribution: Any = None

    @property
    def second_hand(self) -> bool:
        """Whether it comes from a transcription that was not checked against the original."""
        return "second-hand" in self.source


Values = dict[str, Value]


@cache
def definitions(of: str) -> dict[str, Definition]:
    """The "parameters" of a site, or the "properties" of a chemical."""
    return {
        name: Definition(name, **(entry | {"choices": tuple(entry.get("choices", ()))}))
        for name, entry in read_document(of).items()
    }


def definition_of(name: str) -> Definition:
    """The definition of a known parameter or property."""
    return definitions("parameters").get(name) or definitions("properties")[name]


def unknown_key(name: str, known: list[str], what: str = "key") -> SiteRiskError:
    """The error for a name that is not among the known ones."""
    guess = nearest_name(name, known)
    listed = (
        f"Use one of {', '.join(known)}." if len(known) <= 12 else "docs/parameters.md lists them."
    )
    return SiteRiskError(
        f"'{name}' is not a known {what}. " + (f"Did you mean '{guess}'?" if guess else listed)
    )


def read_value(definition: Definition, raw: object, source: str) -> Value:
    """Read a quantity, choice or flag, and refuse one that is impossible."""
    if definition.kind == "flag":
        if not isinstance(raw, bool):
            raise SiteRiskError(f"{raw!r} is not a switch. Write true or false, without quotes.")
        return Value(raw, str(raw).lower(), "", source)
    if definition.kind == "choice":
        if raw not in definition.choices:
            raise unknown_key(str(raw), list(definition.choices), "choice")
        return Value(raw, str(raw), "", source)
    number, unit = split_quantity(raw, definition.unit)
    value = _in_own_unit(definition, number, unit)
    if not definition.allows(value):
        raise SiteRiskError(f"{raw} is impossible. It must be {definition.bounds()}.")
    return Value(value, number, unit, source)


def read_number(definition: Definition, raw: object) -> float:
    """A quantity in the definition's unit, whether or not it lies within the bounds."""
    return _in_own_unit(definition, *split_quantity(raw, definition.unit))


def _in_own_unit(definition: Definition, number: float, unit: str) -> float:
    own = definition.unit
    if not unit and own != "1":
        # Tables print these in other units than ours, so the hint must not pair the two.
        fix = f"Write it in quotes with the unit that your source gives, of the same kind as {own}"
        raise UnitError(f"{number:g} has no unit. {fix}")
    molar = _HENRY if definition.name == "henry" else _MOLAR.get(own, {})
    factor = molar.get(re.sub(r"[\s*·^-]", "", unit.casefold()).replace("³", "3"))
    if factor is not None:
        return number * factor
    # "(ug/m3)^-1" and "(mg/kg-d)^-1" are how tables of toxicity print their units.
    unit = re.sub(r"/kg[-·*. ](d|day)\b", "/kg/d", unit)
    return convert(number, f"1{unit}" if unit.startswith("/") else unit or "1", own)
