"""What a chemical is called. Matching is exact once spelling is folded: a guess is only offered."""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, lru_cache

from geo_siterisk.catalog.tables import read_rows

_SPELLINGS = {
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "sulph": "sulf",
    "ethene": "ethylene",
}
_CAS = re.compile(r"(?:cas\W*)?0*(\d{2,7})-(\d\d)-(\d)")
_INVERTED = re.compile(r"(.+?), +(\S+-)")
# The fraction that was analysed. "wf" and "wu" are the USGS's filtered and unfiltered water.
_FRACTIONS = r"total recoverable|total|dissolved|(?:un)?filtered|recoverable|water|wf|wu"
_FRACTION = re.compile(rf"^(?:{_FRACTIONS})[\W_]+|[\W_]+(?:{_FRACTIONS})\W*$|^总|\(总量\)$")
_TWO_NAMES = re.compile(r"(.+?) *\((.+)\)|(.*[\u3400-\u9fff]\)?)[\s/]*([a-z0-9].*)")


@dataclass(frozen=True)
class Chemical:
    """`name` is fixed, in lower-case English. A mixture may have no CAS number."""

    name: str
    cas: str | None
    name_zh: str | None


@lru_cache(maxsize=4096)
def find_chemical(text: str) -> Chemical | None:
    """The chemical with this English, Chinese or laboratory name, or CAS number."""
    if str(text).strip() == "CO":  # Carbon monoxide as likely as cobalt.
        return None
    plain = _plain(text)
    while True:
        found = _exactly(plain) or _named_twice(plain)
        shorter = _FRACTION.sub("", plain, count=1)
        if found or shorter == plain:
            return found
        plain = shorter


def chemical_key(text: str) -> str:
    """The catalog's name, or else the text itself."""
    chemical = find_chemical(text)
    return chemical.name if chemical else str(text).strip()


def suggest_chemical(text: str) -> str | None:
    """The name that an unknown one most resembles."""
    names = _by_name()
    matches = get_close_matches(_fold(_plain(text)), list(names), n=1, cutoff=0.8)
    return names[matches[0]].name if matches else None


def _exactly(plain: str) -> Chemical | None:
    if cas := _CAS.fullmatch(plain):
        return _by_cas().get("-".join(cas.groups()))
    found = _by_name().get(_fold(plain))
    if found is None and (inverted := _INVERTED.fullmatch(plain)):
        return _by_name().get(_fold(inverted[2] + inverted[1]))
    return found


def _named_twice(plain: str) -> Chemical | None:
    """As in "Trichloroethene (TCE)" or "苯 Benzene", where both names must agree."""
    match = _TWO_NAMES.fullmatch(plain)
    found = {_exactly(part.strip()) for part in match.groups() if part} if match else set()
    return found.pop() if len(found) == 1 else None


def _plain(text: str) -> str:
    plain = unicodedata.normalize("NFKC", str(text)).casefold()
    return re.sub(r"[‐-―−]", "-", " ".join(plain.split()))


def _fold(plain: str) -> str:
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", plain))  # Accents.
    for spelling, usual in _SPELLINGS.items():
        plain = plain.replace(spelling, usual)
    return re.sub(r"[\W_]+", "", plain)


def _chemical(row: dict[str, str]) -> Chemical:
    return Chemical(row["name"], row["cas"] or None, row["name_zh"] or None)


def _names_of(row: dict[str, str]) -> set[str]:
    names = [row["name"], row["name_zh"], *row["aliases"].split("|")]
    return {_fold(_plain(name)) for name in names if name}


@cache
def _by_name() -> dict[str, Chemical]:
    return {name: _chemical(row) for row in read_rows("chemicals") for name in _names_of(row)}


@cache
def _by_cas() -> dict[str, Chemical]:
    # Where forms of a chemical share a number, the first row is the one that it means.
    return {
        number: _chemical(row)
        for row in reversed(read_rows("chemicals"))
        for number in (row["cas"], *row["aliases"].split("|"))
    }
