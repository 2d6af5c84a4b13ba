"""Dates in any spelling. The order of day and month is never guessed from one date."""

import re
from datetime import date, datetime, timedelta
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from geo_siterisk.core.errors import BadValue
from geo_siterisk.inputs.text import Cell, each, plain, vocabulary

DateOrder = Literal["day-first", "month-first", "year-first"]
DATE_TYPE = "datetime64[s]"

_SERIAL_ZERO = datetime(1899, 12, 30)
_YEARS = range(1900, 2200)
_MONTHS = vocabulary(
    {
        "1": "jan january januar janvier ene q1",
        "2": "feb february februar février",
        "3": "mar march mrz mär märz mrt mars",
        "4": "apr april avril abr q2",
        "5": "may mai mei",
        "6": "jun june juni juin",
        "7": "jul july juli juillet q3",
        "8": "aug august août ago",
        "9": "sep sept september septembre",
        "10": "oct october okt oktober octobre q4",
        "11": "nov november novembre",
        "12": "dec december dez dezember décembre dic",
    }
)
_TIME = re.compile(
    r"t?(\d{1,2})[:时](\d\d)分?(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]m)?\s*(?:z|[a-z]{3}|[-+]\d\d:?\d\d)?$"
)
_PADDING = re.compile(
    r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|[年月日号]"
)
_PARTS = re.compile(r"q[1-4]|\d+|[^\W\d_]+")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)?(?:\d{4}|\d{6})?")
_ISO = re.compile(r"\d{4}(?:-\d\d){0,2}")
_HYPHENATED = re.compile(r"\d\d-\d\d?-\d\d?\b")
_DOTTED = re.compile(r"\d{1,2}\.\s?\d{1,2}\.\s?\d{2,4}\b")


def read_date(cell: Cell, order: DateOrder) -> datetime | None:
    """A date, or None. A month, a quarter or a year stands for its first day."""
    text = plain(cell)
    try:
        found = _from_serial(text) or _from_text(text, order)
    except (ValueError, OverflowError):
        return None
    return found if found and found.year in _YEARS else None


def is_date_label(cell: Cell) -> bool:
    """Whether a header or a heading is a date. A number that could be a serial is not."""
    orders: tuple[DateOrder, ...] = ("day-first", "month-first")
    return _from_serial(plain(cell)) is None and any(read_date(cell, order) for order in orders)


def read_dates(cells: Any, order: DateOrder) -> Any:
    """A column's dates, with NaT for what is none."""
    return each(cells, lambda cell: np.datetime64(read_date(cell, order) or "NaT", "s"), DATE_TYPE)


def possible_orders(cells: Any) -> list[DateOrder]:
    """The orders that read most of a column's dates, without those that read them alike."""
    distinct = pd.unique(np.asarray(cells, dtype=object))
    texts = [plain(cell) for cell in distinct]
    readings = {order: read_dates(distinct, order) for order in get_args(DateOrder)}
    counts = {order: (~np.isnat(dates)).sum() for order, dates in readings.items()}
    # No country writes month.day.year, and a short year comes first only before a hyphen.
    counts["month-first"] -= 0.5 * any(map(_DOTTED.match, texts))
    counts["year-first"] -= 0.5 * (not any(map(_HYPHENATED.match, texts)))
    best = [order for order in counts if counts[order] == max(counts.values())]
    first_of = {readings[order].tobytes(): order for order in reversed(best)}
    return [order for order in best if order in first_of.values()]


def read_period(ends: Any) -> tuple[date, date]:
    """The first and last day of a period, given as two dates, months ("2024-03") or years."""
    texts = [str(end)[:10] for end in ends] if isinstance(ends, list | tuple) else []
    days = [read_date(text, "day-first") for text in texts]
    if len(texts) != 2 or None in days or not all(map(_ISO.fullmatch, texts)):
        raise BadValue("a period is two dates. Write it as in [2023-01-01, 2024-06-30]")
    first, last = pd.Period(texts[0]).start_time.date(), pd.Period(texts[1]).end_time.date()
    if first > last:
        raise BadValue("the period ends before it starts. Put the earlier date first")
    return first, last


def _from_serial(text: str) -> datetime | None:
    if not re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):
        return None
    return _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))


def _from_text(text: str, order: DateOrder) -> datetime | None:
    time_of_day = timedelta()
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        time_of_day = timedelta(hours=hour, minutes=int(time[2]), seconds=int(time[3] or 0))
        text = text[: time.start()]
    compact = _COMPACT.fullmatch(text.strip())
    parts = (
        [*filter(None, compact.groups())] if compact else _PARTS.findall(_PADDING.sub(" ", text))
    )
    named = [part for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part not in _MONTHS]
    if not numbers or len(named) > 1 or len(parts) > 3:
        return None
    year_first = len(numbers[0]) == 4 or "年" in text
    year_first |= order == "year-first" and len(numbers) == 3 and len(numbers[-1]) < 4
    year = numbers.pop(0 if year_first else -1)
    if len(year) != 4 and (len(year) != 2 or not (named or len(numbers) == 2)):
        return None
    if named:
        numbers.insert(0, _MONTHS[named[0]])
    elif order != "month-first" and not year_first:
        numbers.reverse()
    month, day = map(int, [*numbers, "1", "1"][:2])
    century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
    return datetime(century + int(year), month, day) + time_of_day
