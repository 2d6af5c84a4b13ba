"""One header: its name, the unit written in it, and its role."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from geo_siterisk.catalog import Chemical, find_chemical
from geo_siterisk.core.units import is_concentration, length_factor
from geo_siterisk.inputs.roles import (
    BESIDE_A_VALUE,
    RANK,
    ROLE_OF,
    STANDARD,
    UNREAD,
    role_by_pattern,
)
from geo_siterisk.inputs.text import Cell, fold, plain, text_of

_BRACKETS = str.maketrans("（）［］【】[]", "()()()()")
_BRACKETED = re.compile(r"(.+?)[\s/,_]*\(((?:[^()]|\([^()]*\))*)\)")
_BREAK = re.compile(r"[\s_,，/:：.]+(?:in\s+)?|(?<=[一-鿿])(?=[A-Za-zµμ])")
_RUN_TOGETHER = re.compile(r"([munpµμ]g)[_. ]?(?:per_?)?(l|kg|g|m3)", re.IGNORECASE)
_AMOUNT = re.compile(r"[\s,_-]+(?:conc|concentration|result)\.?$|(?:浓度|含量)$", re.IGNORECASE)
_CRS_WORDS = re.compile(
    r"(?:wgs|nad|cgcs|gda|mga|etrs|utm|epsg)\d*|(?:decimal)?degrees?|dms|dd$|bg[ls]$"
)
_UNIT_IN_A_NOTE = re.compile(r"(?<![a-z])(?:[munpµμ]g\s?/\s?(?:l|kg|m3|m³)|pp[mb]v?)(?![a-z])")
_LONGEST_HEADER = 200


@dataclass
class Column:
    """A column's header, and what the rows around the header say of it."""

    text: str
    name: str
    unit: str = ""
    role: str | None = None
    rank: int = 0
    labels: dict[str, Cell] = field(default_factory=dict)
    owner: int | None = None
    """For a header such as "Benzene flag": the column that it belongs to."""


def read_header(cell: Cell, given: dict[str, str]) -> Column:
    """Recognise a header. `given` holds the user's own roles, by plain header."""
    text = text_of(cell)
    name, unit = split_unit(text)
    for spelling in (text, name):
        if role := given.get(plain(spelling)):
            return Column(text, name, unit, role, -1)
    unbracketed = _BRACKETED.fullmatch(name[:_LONGEST_HEADER].translate(_BRACKETS))
    words = [fold(name), _CRS_WORDS.sub("", fold(name))]
    if unbracketed and known_chemical(name) is None:
        words.append(fold(unbracketed[1]))
    word = next((word for word in words if word in ROLE_OF or role_by_pattern(word)), "")
    role = ROLE_OF.get(word) or role_by_pattern(word)
    # "Benzene MCL" holds a standard, but "Benzene (MCL 5)" holds results.
    if role is None and STANDARD.search(name) and not re.search(r"\d", name):
        return Column(text, name, unit, "standard", len(RANK))
    if role is None or is_from_other_datum(role, text):
        return Column(text, name, unit)
    # N, Y and Sn are also elements, and a total may be of a group of chemicals.
    is_chemical = role not in ("value", "limit", "standard", "unit") and is_concentration(unit)
    if is_chemical or (role in UNREAD and name == "Sn"):
        return Column(text, name, unit)
    return Column(text, name, unit, role, RANK.get(word, len(RANK)))


def is_from_other_datum(role: str, text: str) -> bool:
    """Whether a "water level" is really a depth, or a "top" really an elevation."""
    if role in ("top", "bottom", "depth"):
        return bool(re.search(r"ahd|aod|msl|navd|masl|elev|标高|高程", plain(text)))
    return role == "water_level" and bool(re.search(r"bg[ls]|b?toc|below|埋深", plain(text)))


@lru_cache(maxsize=4096)
def split_unit(text: str) -> tuple[str, str]:
    """Part "benzene (ug/L)", "Zn_mg_kg" or "x_ft" into a name and a unit, if it has one."""
    if len(text) > _LONGEST_HEADER:
        return text, ""
    bracketed = _BRACKETED.fullmatch(text.translate(_BRACKETS))
    if bracketed and (unit := as_unit(bracketed[2], bracketed=True)):
        return text[: bracketed.end(1)], unit
    for gap in _BREAK.finditer(text, 1):
        if unit := as_unit(text[gap.end() :]):
            return text[: gap.start()], unit
    return text, ""


def as_unit(text: str, *, bracketed: bool = False) -> str:
    """The text as a unit, or nothing. In brackets or a row of units, more passes for one."""
    text = re.sub(r"^(?:单位|units?)\s*[:：]\s*", "", text.strip(), flags=re.IGNORECASE)
    if together := _RUN_TOGETHER.fullmatch(text):
        return f"{together[1]}/{together[2]}"
    if is_concentration(text) or length_factor(text):
        return text
    other = re.fullmatch(r"%|°[cf]?|mv|ntu|su|度|[^\W\d]{1,5}/\w{1,6}", plain(text))
    return (
        text if bracketed and other and not re.fullmatch(r"[dmy/]+|y/n|[omp/]+", other[0]) else ""
    )


def units_named(cells: Iterable[Cell]) -> set[str]:
    """The units of concentration in a title or a note."""
    text = " ".join(plain(cell) for cell in cells if cell != "")
    return {unit.replace(" ", "").replace("μ", "u") for unit in _UNIT_IN_A_NOTE.findall(text)}


@lru_cache(maxsize=4096)
def known_chemical(name: str) -> Chemical | None:
    """The catalog's entry for a name, which may end in a word for "concentration"."""
    if len(name) > _LONGEST_HEADER or not fold(name):
        return None
    return find_chemical(name) or find_chemical(_AMOUNT.sub("", name))


def beside_whom(column: Column, names: dict[str, int]) -> tuple[str, int] | None:
    """For a header such as "Benzene flag": its role, and the column that it belongs to."""
    word = fold(column.name)
    if word.startswith("d") and word[1:] in names and column.name[1] == "_":
        return "detected", names[word[1:]]  # as ProUCL writes it
    for cut in range(1, len(word)):
        for name, mark in ((word[:cut], word[cut:]), (word[cut:], word[:cut])):
            role = (ROLE_OF.get(mark) or role_by_pattern(mark)) if name in names else None
            if role in BESIDE_A_VALUE:
                return role, names[name]
    return None


def names_a_chemical(column: Column) -> bool:
    """Whether a header is a chemical's, by its name or by its unit."""
    return column.role is None and bool(
        is_concentration(column.unit) or known_chemical(column.name)
    )
