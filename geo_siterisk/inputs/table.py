"""A table in a sheet, once its parts are known."""

from dataclasses import dataclass, field
from typing import Any, Literal

from geo_siterisk.inputs.cells import Sheet
from geo_siterisk.inputs.headers import (
    Column,
)
from geo_siterisk.inputs.text import Cells


@dataclass
class Table:
    """`data` and `notes` are positions among the sheet's rows."""

    sheet: Sheet
    header: int
    columns: list[Column]
    layout: Literal["long", "wide", "across"] = "wide"
    data: Any = None
    notes: dict[int, str] = field(default_factory=dict)
    """Rows that hold no results, each with the ledger's reason."""

    def cells(self, column: int) -> Cells:
        """A column's data."""
        return self.sheet.cells[self.data, column]

    def having(self, *roles: str) -> list[int]:
        """The columns with these roles, best first."""
        found = [index for index, column in enumerate(self.columns) if column.role in roles]
        return sorted(found, key=lambda index: self.columns[index].rank)
