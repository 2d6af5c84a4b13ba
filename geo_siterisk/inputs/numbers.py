"""Numbers with either decimal mark, and with thousands separators."""

import math
import re
from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd

from geo_siterisk.inputs.text import Cell, fold, plain, words_in

Decimal = Literal[".", ","]

NUMBER = r"[-+]?(?:\d(?:[\d.,'’]|\s(?=\d{3}))*|[.,]\d+)(?:e[-+]?\d+)?"
"""What could be a number, in text that has been through `tidy`."""

_POWER_OF_TEN = re.compile(r"\s*[x×*]\s*10(?:\^|(?=[-+]|\d(?![\d.,])))")  # also a lost superscript
_EXPONENT = re.compile(r"([xX×*]\s*10)(?=[⁺⁻⁰¹²³⁴-⁹])")
_RAISED_OR_CIRCLED = re.compile(r"(?<=[\d.,])(?=[⁺⁻⁰¹²³⁴-⁹₀-₉①-⑳¼-¾])")
_FOOTNOTE_MARK = re.compile(r"(?:(?<=[\d\s])(?<![xX×*]10)(?<!^10)[¹²³⁴-⁹]|[①-⑳]|⁽[¹²³⁴-⁹]⁾)$")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}\s'’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_FIRST_NUMBER = re.compile(NUMBER)
_MISSING = words_in(
    "na nan nat null none nil ns nt nr nm nc notsampled nottested notanalysed notanalyzed "
    "notmeasured notreported notapplicable notavailable nosample nodata missing dry unknown "
    "未检测 未测 未采样 未取样 未分析 未监测 缺测 无 无数据 干涸 无水"
)


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, a dash, or a word for "not sampled"."""
    if isinstance(cell, float):
        return math.isnan(cell)
    if not cell or cell[0].isdigit():
        return not cell
    return fold(cell) in _MISSING or not plain(cell).strip("-–—―−/\\._*? ")


def tidy(cell: Cell) -> str:
    """Plain lower-case text, with "1.2×10⁻³" as "1.2e-3", and without a footnote's mark."""
    text = str(cell)
    if not text.isascii():
        text = _FOOTNOTE_MARK.sub("", _EXPONENT.sub(r"\1^", text))
        # Folding would turn a raised digit into one more digit of the number.
        text = plain(_RAISED_OR_CIRCLED.sub("^", text)).replace("−", "-")
    return _POWER_OF_TEN.sub("e", text.lower())


def read_number(cell: Cell, decimal: Decimal | None) -> float:
    """A finite number, else NaN. `decimal` settles "1,234", and only such spellings."""
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else math.nan
    text = tidy(cell).strip()
    for mark in [decimal] if _EITHER_WAY.fullmatch(text) else ".,":
        if mark and _SPELLINGS[mark].fullmatch(text):
            number = float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
            return number if math.isfinite(number) else math.nan
    return math.nan


def is_ambiguous(cell: Cell) -> bool:
    """Whether a cell's number is a thousand times larger under one decimal mark than the other."""
    number = _FIRST_NUMBER.search(tidy(cell)) if isinstance(cell, str) else None
    return bool(number and _EITHER_WAY.fullmatch(number[0]))


def evident_decimal(*columns: Iterable[Any], doubted: str = ",") -> Decimal | None:
    """The decimal mark that the first telling column shows. None where it could be either.

    With no sign at all it is a point, unless one of the `doubted` marks stands before three digits.
    """
    in_doubt = False
    for column in columns:
        marks: set[Decimal] = set()
        for cell in pd.unique(pd.Series(column, dtype=object)):
            found = _FIRST_NUMBER.search(tidy(cell)) if isinstance(cell, str) else None
            if found and _EITHER_WAY.fullmatch(found[0]):
                in_doubt |= found[0][-4] in doubted
            elif found:
                marks |= _marks_shown(found[0])
        if marks:
            return marks.pop() if len(marks) == 1 else None
    return None if in_doubt else "."


def _marks_shown(number: str) -> set[Decimal]:
    point, comma = (bool(_SPELLINGS[mark].fullmatch(number)) for mark in ".,")
    return set() if point == comma else {"." if point else ","}
