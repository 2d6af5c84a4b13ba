"""Fit a table to a printed page: fewer columns, readable numbers, and a stated cut."""

import re
from datetime import date
from numbers import Real
from typing import Any

import pandas as pd

from geo_siterisk.export.report.blocks import Cell, Listing
from geo_siterisk.export.report.columns import SHARES
from geo_siterisk.export.report.table import FLAGS, Table
from geo_siterisk.plot.words import Words, number, power_of_ten

MOST_ROWS = 40

_WORKBOOK_ONLY = ("result", "cas", *FLAGS)
_MAY_BE_COMMON = (
    *("medium", "chemical", "top_m", "time_d", "unit", "model", "zone", "receptor"),
    *("transform", "variogram_source"),
)
_EXACT = (
    *("value", "maximum", "maximum_used", "observed", "concentration"),
    *("target", "lowest_target", "limit", "cancer", "non_cancer", "risk_based"),
)
_LOW_END = re.compile(r"_p05(?=_|$)")
_WORDY = 36  # characters
_LONGEST_WORD = 26
_BRIEF = 15  # bytes, of which a Chinese character has three


def to_listing(
    table: Table,
    words: Words,
    *,
    limits: dict[str, float] | None = None,
    hide: tuple[str, ...] = (),
    most: int = MOST_ROWS,
    title: str = "",
) -> Listing:
    """At most `most` rows. A number over its column's entry in `limits` is marked."""
    shown = table.gravest(most)
    columns = {
        name: _cells(shown, name, values, words, (limits or {}).get(name))
        for name, values in shown.translated(words).items()
        if name not in (*_WORKBOOK_ONLY, *hide) and _says_something(shown, name, words)
    }
    headers = {name: table.header(name, words) for name in columns}
    _join_ranges(columns, headers, words)
    columns = {name: columns[name] for name in _ranges_beside_figures(list(columns))}
    common = [
        name
        for name in _MAY_BE_COMMON
        if name in columns and len(columns) > 5 and table.rows[name].nunique(dropna=False) == 1
    ]
    facts = [f"{headers[name]}{words(': ', '：')}{columns.pop(name)[0].text}" for name in common]
    header = [
        Cell(headers[name], "number" if any("number" in cell.style for cell in cells) else "")
        for name, cells in columns.items()
    ]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Listing(
        title or table.title, "  ·  ".join(facts), header, rows, _note(table, most, words)
    )


def _says_something(table: Table, name: str, words: Words) -> bool:
    return bool(table.rows[name].notna().any() or table.absent(name, words))


def _cells(
    table: Table, name: str, values: pd.Series, words: Words, limit: float | None
) -> list[Cell]:
    absent = table.absent(name, words)
    numeric = values.isna().all() or any(isinstance(value, Real) for value in values.dropna())
    cells = []
    for value, is_lower_bound in zip(values, table.lower_bounds(name), strict=True):
        if pd.isna(value):
            cells.append(Cell(absent or "–", "number absent" if numeric else "absent"))
        elif isinstance(value, Real):
            style = "number over" if limit is not None and float(value) > limit else "number"
            cells.append(Cell(words.at_least(_figure(name, float(value)), is_lower_bound), style))
        else:
            cell = _text_cell(name, value)
            cells.append(Cell(cell.text, "number setting") if numeric else cell)
    return cells


def _figure(name: str, value: float) -> str:
    if name in SHARES:
        return "<0.1%" if 0 < value < 0.001 else f"{number(round(100 * value, 1))}%"
    if name.endswith("_m2") and 0.1 <= value < 10:
        return number(round(value, 1))
    if name in ("x", "y"):
        return f"{value:.1f}"
    if name == "cancer_risk" and value:
        return power_of_ten(value, zeros=True)
    return number(value, digits=4 if name in _EXACT else 3)


def _text_cell(name: str, value: Any) -> Cell:
    if isinstance(value, date):
        return Cell(f"{value:%Y-%m-%d}", "number")
    if name == "sha256":
        return Cell(value, "code")
    longest_word = max(map(len, str(value).split()), default=0)
    if len(str(value)) > _WORDY or longest_word > _LONGEST_WORD:
        return Cell(str(value), "wordy")
    return Cell(str(value), "brief" if len(str(value).encode()) <= _BRIEF else "")


def _join_ranges(columns: dict[str, list[Cell]], headers: dict[str, str], words: Words) -> None:
    """Two ends make one column. A median beside the figure itself is left to the workbook."""
    ends = {name: _LOW_END.sub("_p95", name) for name in columns if _LOW_END.search(name)}
    for low, high in (ends | {"top_m": "bottom_m"}).items():
        if low not in columns or high not in columns:
            continue
        pairs = zip(columns[low], columns.pop(high), strict=True)
        columns[low] = [a if a == b else Cell(f"{a.text} – {b.text}", "number") for a, b in pairs]
        if low == "top_m":
            headers[low] = words("Depth (m)", "深度（m）")
            continue
        headers[low] = headers[low].replace("5%", "5–95%")
        if _LOW_END.sub("", low) in columns:
            columns.pop(_LOW_END.sub("_p50", low), None)
            headers[low] = words("5–95% range", "5%–95% 区间")


def _ranges_beside_figures(names: list[str]) -> list[str]:
    """A range is headed only "5–95%", so it must follow the figure that it belongs to."""
    figures = {name: _LOW_END.sub("", name) for name in names}
    return sorted(
        names, key=lambda name: names.index(figures[name] if figures[name] in names else name)
    )


def _note(table: Table, most: int, words: Words) -> str:
    total = len(table.rows)
    if total <= most:
        return table.note
    cut = words(
        f"{most} of {total:,} rows are shown; results.xlsx has more.",
        f"共 {total:,} 行，此处列出 {most} 行，详见 results.xlsx。",
    )
    return f"{table.note} {cut}".strip()
