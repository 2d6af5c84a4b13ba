"""The limits of published standards, in each medium's own unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from geo_siterisk.catalog.chemicals import chemical_key
from geo_siterisk.catalog.tables import cite, read_rows
from geo_siterisk.core.errors import SiteRiskError

_CLASS_1 = ("residential", "park")
_GROUNDWATER = re.compile(r"gbt?14848(?:2017)?(?:class)?(i{1,3}|iv|[1-4])类?")
_SOIL = re.compile(r"gb36600(?:2018)?(screening|intervention|筛选值|管制值)?(?:class([12]))?")
_ROMAN = {"1": "i", "2": "ii", "3": "iii", "4": "iv"}
STANDARDS = (
    "GB/T 14848 I",
    "GB/T 14848 II",
    "GB/T 14848 III",
    "GB/T 14848 IV",
    "GB 36600 screening",
    "GB 36600 intervention",
)


@dataclass(frozen=True)
class Limit:
    """`covers` names the sum that the limit is for, where the chemical is only a part of it."""

    value: float
    medium: str
    standard: str
    source: str
    covers: str | None


def find_standard(text: str) -> str | None:
    """The usual spelling of a standard's name, as in "GB/T 14848 III"."""
    folded = re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())
    # Chinese reports put the class first, as in "第一类用地筛选值".
    folded = re.sub(r"第([一二])类用地(.*)", lambda m: f"{m[2]}class{' 一二'.index(m[1])}", folded)
    if match := _GROUNDWATER.fullmatch(folded):
        return f"GB/T 14848 {_ROMAN.get(match[1], match[1]).upper()}"
    if match := _SOIL.fullmatch(folded):
        level = "intervention" if match[1] in ("intervention", "管制值") else "screening"
        return f"GB 36600 {level}" + (f" class {match[2]}" if match[2] else "")
    policies = {"epaleadsoil": "soil", "epaleadwater": "water", "epaleadair": "air"}
    return f"EPA lead {policies[folded]}" if folded in policies else None


def standard_medium(standard: str) -> str:
    """The medium that a standard is for."""
    name = _require_standard(standard)
    return next(row["medium"] for row in read_rows("limits") if row["standard"].startswith(name))


def find_limit(chemical: str, standard: str, land_use: str = "residential") -> Limit | None:
    """A standard's limit with its source. The land use picks the class, where there are two."""
    name = _require_standard(standard)
    by_class = f"{name} class {1 if land_use in _CLASS_1 else 2}"
    key = chemical_key(chemical)
    return _limits().get((name, key)) or _limits().get((by_class, key))


def standard_limit(chemical: str, standard: str, land_use: str = "residential") -> float | None:
    """A standard's limit in ug/L or mg/kg, or None where it does not list the chemical."""
    limit = find_limit(chemical, standard, land_use)
    return limit.value if limit else None


def _require_standard(text: str) -> str:
    name = find_standard(text)
    if name is None:
        raise SiteRiskError(f"'{text}' is not a known standard. Use one of {', '.join(STANDARDS)}.")
    return name


@cache
def _limits() -> dict[tuple[str, str], Limit]:
    return {
        (row["standard"], row["chemical"]): Limit(
            float(row["limit"]),
            row["medium"],
            row["standard"],
            cite(row["source"]),
            row["covers"] or None,
        )
        for row in read_rows("limits")
    }
