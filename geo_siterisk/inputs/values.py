"""A laboratory's result: a number, and the marks before it, after it or in a column beside it."""

import math
import re
from enum import IntEnum
from typing import NamedTuple

from geo_siterisk.core.units import is_concentration
from geo_siterisk.inputs.numbers import NUMBER, Decimal, is_missing, read_number, tidy
from geo_siterisk.inputs.text import Cell, fold, plain, vocabulary, words_in


class Kind(IntEnum):
    """What a result says. Where two marks disagree, the later kind holds."""

    DETECT = 0
    ODD_FLAG = 1
    ABOVE = 2
    BELOW = 3
    MISSING = 4
    PRODUCT = 5
    REJECTED = 6
    UNREADABLE = 7


class Value(NamedTuple):
    """`unit` is empty unless the cell itself holds one."""

    number: float
    kind: Kind
    qualifier: str = ""
    unit: str = ""


_MARKS = vocabulary(
    {
        "BELOW": "nd u uj ul ub bdl bql bld blq brl bmdl blod bloq blor lt nn nondetect "
        "nondetected notdetected undetected lessthan belowdetection belowdetectionlimit "
        "belowlimit belowreportinglimit belowlor belowlod belowloq 未检出 未检 小于 低于检出限 "
        "小于检出限 低于检测限 低于方法检出限",
        "ABOVE": "gt greaterthan 大于",
        "PRODUCT": "napl lnapl dnapl lph psh product freeproduct freephase sheen 自由相 浮油",
        "REJECTED": "r ur rejected omit 无效 作废",
        "DETECT": "j b e d h i n p q t x nj est estimated detect detected eacc notinnapl "
        "redox 检出",
    }
)
_LETTER_CODES = re.compile(r"[ujbedhnpqx]{2,4}\d?|[jbdeh]\d")
_LIMIT_WORDS = words_in("dl mdl rl mrl lor lod loq ld lq pql eql limit 检出限 检测限")
_RESULT = re.compile(rf"(\D*?)({NUMBER})(?![\d.,])(.*)", re.DOTALL)
_WORDS = re.compile(r"[<>≤≥≦≧]|[^\W_]+")
_LONGEST_CELL = 80


def read_value(cell: Cell, decimal: Decimal | None = ".") -> Value:
    """Read any cell. What is not a result has the kind UNREADABLE."""
    if is_missing(cell):
        return Value(math.nan, Kind.MISSING)
    number = read_number(cell, decimal)
    if not math.isnan(number):
        return Value(number, Kind.DETECT)
    text = tidy(cell)
    if len(text) > _LONGEST_CELL:
        return Value(math.nan, Kind.UNREADABLE)
    match = _RESULT.fullmatch(text.replace("n.d.", "nd "))
    if match is None:
        kind = _kind_of(text)
        said = kind in (Kind.BELOW, Kind.PRODUCT, Kind.REJECTED)
        return Value(math.nan, kind if said else Kind.UNREADABLE)
    before, digits, after = match.groups()
    unit = after.strip() if is_concentration(after) else ""
    marks = before if unit else f"{before} {after}"
    # China's monitoring rules write a non-detect as its limit followed by L.
    kind = max(_kind_of(before), Kind.BELOW) if fold(after) == "l" else _kind_of(marks)
    number = read_number(digits, decimal)
    if math.isnan(number) or kind == Kind.ODD_FLAG or "%" in marks or "-" in before:
        return Value(math.nan, Kind.UNREADABLE)
    return Value(number, kind, " ".join(_WORDS.findall(marks)).upper(), unit)


def read_flag(cell: Cell) -> Kind:
    """What a qualifier column says of the result beside it."""
    if is_missing(cell):
        return Kind.DETECT
    return _kind_of(plain(cell))


def looks_like_result(cell: Cell) -> bool:
    """Whether a cell holds a number or a non-detect."""
    return read_value(cell).kind in (Kind.DETECT, Kind.ABOVE, Kind.BELOW)


def _kind_of(marks: str) -> Kind:
    if fold(marks) in _MARKS and not re.search("[<>≤≥≦≧]", marks):
        return Kind[_MARKS[fold(marks)]]
    return max(map(_kind_of_word, _WORDS.findall(marks)), default=Kind.DETECT)


def _kind_of_word(word: str) -> Kind:
    if word in "<≤≦":
        return Kind.BELOW
    if word in ">≥≧":
        return Kind.ABOVE
    if word in _MARKS:
        return Kind[_MARKS[word]]
    if _LETTER_CODES.fullmatch(word):
        return Kind.BELOW if "u" in word else Kind.DETECT
    return Kind.DETECT if word in _LIMIT_WORDS else Kind.ODD_FLAG
