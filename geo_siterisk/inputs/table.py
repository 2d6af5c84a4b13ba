"""A table in a sheet, once its parts are known."""

from dataclasses import dataclass, field
from typing import Any, Literal

from geo_siterisk.inputs.cells import Sheet
from geo_siterisk.inputs.headers import Column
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
    note_unit: str = ""
    """The unit that a title or a footnote gives, if they name only one."""

    def cells(self, column: int) -> Cells:
        """A column's data."""
        return self.sheet.cells[self.data, column]

    @property
    def sections(self) -> list[int]:
        """The rows that head a part of the data, as "Metals (mg/L)" or "March 2024" does."""
        last = self.data.max(initial=0)
        notes = sorted(row for row, reason in self.notes.items() if reason == "note")
        return [row for row in notes if row < last]

    def having(self, *roles: str) -> list[int]:
        """The columns with these roles, best first."""
        found = [index for index, column in enumerate(self.columns) if column.role in roles]
        return sorted(found, key=lambda index: self.columns[index].rank)
