"""A table as the report and the workbook both present it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd
from pandas.api.types import infer_dtype

from geo_siterisk.export.report.columns import ABSENT, CODED, COLUMNS
from geo_siterisk.export.report.origins import origin_text
from geo_siterisk.plot.words import Words, sentence_case, unit_text

_AMOUNTS = ("area_m2", "volume_m3", "tonnes", "mass_kg")
_GRAVITY = {"cancer_risk": 1e-6, "hazard_quotient": 1, "hazard_index": 1, "highest_ratio": 1}
_GRAVITY |= {"area_m2": 1, "wrong_side": 1}
FLAGS = ("delineated", "open_at_depth")
"""The columns that can make a row's amounts lower bounds."""


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` keeps the product's column names, codes and numbers."""

    name: str
    sheet: str
    title: str
    rows: pd.DataFrame
    note: str = ""

    def with_rows(self, rows: pd.DataFrame) -> Self:
        """The same table, with other rows or columns."""
        return replace(self, rows=rows)

    def gravest(self, most: int) -> Self:
        """At most this many rows. Where some must go, those that matter least do."""
        if len(self.rows) <= most:
            return self
        if "code" in self.rows:  # No kind of finding may crowd out another.
            turn = self.rows.groupby("code").cumcount().sort_values(kind="stable")
            return self.with_rows(self.rows.loc[turn.index[:most].sort_values()])
        columns = [name for name in _GRAVITY if name in self.rows]
        gravity = (self.rows[columns].astype(float) / pd.Series(_GRAVITY)[columns]).max(axis=1)
        order = gravity.sort_values(ascending=False, kind="stable").index
        return self.with_rows(self.rows.loc[order[:most]])

    def header(self, column: str, words: Words) -> str:
        """A column's label. One that has none shows its name."""
        labels = COLUMNS.get(f"{self.name}.{column}") or COLUMNS.get(column)
        return words(*labels) if labels else sentence_case(column.replace("_", " "))

    def absent(self, column: str, words: Words) -> str | None:
        """What a missing value in a column means, where an empty cell could pass for zero."""
        meaning = ABSENT.get(f"{self.name}.{column}", ABSENT.get(column))
        return words(*meaning) if meaning else None

    def lower_bounds(self, column: str) -> pd.Series:
        """The rows in which "at least" must stand before this column's number."""
        flags = self.rows.reindex(columns=FLAGS)
        open_ = flags["delineated"].isin([False])
        if column != "area_m2":
            open_ |= flags["open_at_depth"].isin([True])
        return open_ & (column in _AMOUNTS)

    def translated(self, words: Words) -> pd.DataFrame:
        """The rows in the reader's language. Numbers stay numbers, and names stay as they are."""
        columns = {}
        for name, column in self.rows.items():
            if name.endswith("_zh") and name.removesuffix("_zh") in self.rows:
                continue
            if f"{name}_zh" in self.rows:
                column = (
                    self.rows[f"{name}_zh"].fillna(column) if words.language == "zh" else column
                )
            elif name == "chemical":
                column = _each(column, words.chemical)
            elif name in ("source", "standard") and self.name != "calibration":
                column = _each(column, lambda text: origin_text(text, words))
            elif name == "unit":
                column = _each(column, lambda unit: "" if unit == "1" else unit_text(unit))
            elif name in CODED or f"{self.name}.{name}" in CODED:
                column = _each(column, words.term)
            elif infer_dtype(column) == "boolean":
                column = _each(column, lambda yes: words("yes", "是") if yes else words("no", "否"))
            columns[name] = column
        return pd.DataFrame(columns)


def _each(column: pd.Series, translate: Callable[[Any], str]) -> pd.Series:
    column = column.astype(object)
    return column.map({value: translate(value) for value in column.dropna().unique()}).astype(
        object
    )
