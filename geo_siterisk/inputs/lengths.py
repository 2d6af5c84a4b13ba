"""Depths, depth intervals and coordinates, from one cell."""

import math
import re

from geo_siterisk.core.units import length_factor
from geo_siterisk.inputs.numbers import Decimal, read_number, tidy
from geo_siterisk.inputs.text import Cell, vocabulary

_DEPTH = r"(-?[\d.,]+(?:e[-+]?\d+)?)\s*([^\d\s~〜–—至到-]*?)"
_INTERVAL = re.compile(rf"{_DEPTH}(?:\s*(?:[~〜–—至到-]+|to)\s*{_DEPTH})?(?:\s*b\.?g\.?[ls]\.?)?")
_HEMISPHERES = vocabulary({"+": "n e 北纬 东经", "-": "s w 南纬 西经"})
_SIDE = r"\s*([nsew]|[东西]经|[南北]纬)?[\s:]*"
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"{_SIDE}([-+])?{_PART}(?:\s*[°ºo˚度d:\s-]\s*(?:{_PART}(?:\s*['′’分m:\s-]\s*"
    rf"(?:{_PART}\s*(?:''|′′|’’|[\"″”秒])?)?)?)?)?{_SIDE}"
)
_BETWEEN_COORDINATES = (r"[;/、]", r",\s", ",", r"\s+", r"(?<=[nsew])\s", r"\s(?=[nsew北南东西])")
_LONGEST_CELL = 40


def read_depth(cell: Cell, decimal: Decimal | None) -> tuple[float, float, float]:
    """Top, bottom, and the metres in the cell's own unit. NaN for each that is absent.

    Depths are below ground whatever their sign, and one depth is both top and bottom.
    """
    text = re.sub("(?:''|′′|[\"”])", "in", tidy(cell).strip("()[] "))
    text = re.sub("['′’]", "ft", text)
    match = _INTERVAL.fullmatch(text) if len(text) <= _LONGEST_CELL else None
    if match is None:
        return math.nan, math.nan, math.nan
    first, first_unit, second, second_unit = match.groups()
    ends = [abs(read_number(end, decimal)) for end in (first, second or first)]
    if isinstance(cell, float):
        ends = [abs(cell)] * 2
    units = {length_factor(unit) for unit in (first_unit, second_unit) if unit}
    if None in units or len(units) > 1 or not math.isfinite(sum(ends)):
        return math.nan, math.nan, math.nan
    return min(ends), max(ends), next(iter(units), None) or math.nan


def split_position(cell: Cell) -> tuple[str, str]:
    """The two coordinates of one cell, in their order. Else the whole cell, twice."""
    text = re.sub(r"^point\s*z?|[()]", "", tidy(cell)[: 2 * _LONGEST_CELL]).strip()
    for separator in _BETWEEN_COORDINATES:
        parts = re.split(separator, text)
        if len(parts) == 2 and not any(math.isnan(read_coordinate(part, ".")) for part in parts):
            return parts[0], parts[1]
    return text, text


def read_coordinate(cell: Cell, decimal: Decimal | None) -> float:
    """A number, or degrees with minutes, seconds and a hemisphere. NaN for anything else."""
    number = read_number(cell, decimal)
    if not math.isnan(number) or len(str(cell)) > _LONGEST_CELL:
        return number
    match = _ANGLE.fullmatch(tidy(str(cell).replace("˚", "°")))
    if match is None or not re.search(r"[^\d.,+-]|\d-", match[0]):
        return math.nan
    before, sign, *parts, after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    is_angle = any(parts[1:]) or re.search("[°o度d:-]", match[0])
    if minutes >= 60 or seconds > 60 or (degrees > 360 and is_angle):
        return math.nan
    negative = "-" in (sign, _HEMISPHERES.get(before or after))
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)
