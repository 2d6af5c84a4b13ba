"""The one long form that every layout becomes: a record per result, with its cells as written."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from geo_siterisk.core.errors import InputError, SiteRiskError
from geo_siterisk.inputs.intake import place_of
from geo_siterisk.inputs.text import each, text_of

_MOST_ERRORS_OF_A_KIND = 5
_EMPTY = np.array("", object)


class Records:
    """Columns of one length, by role. A role that the file lacks reads as empty cells.

    No record is ever removed: one that is set aside keeps its place, with a code for its reason.
    """

    def __init__(self, size: int, columns: dict[str, Any]) -> None:
        self.size = size
        self.columns: dict[str, Any] = {}
        self.errors: list[SiteRiskError] = []
        self.listed_names: list[str] = []  # of the locations that a list of coordinates places
        for role, cells in columns.items():
            self[role] = cells

    @classmethod
    def join(cls, parts: list[Records]) -> Records:
        """One after another."""
        roles = dict.fromkeys(role for part in parts for role in part.columns)
        columns = {role: np.concatenate([part[role] for part in parts]) for role in roles}
        return cls(sum(part.size for part in parts), columns)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __getitem__(self, role: str) -> Any:
        return self.columns[role] if role in self else np.broadcast_to(_EMPTY, self.size)

    def __setitem__(self, role: str, cells: Any) -> None:
        is_column = isinstance(cells, np.ndarray)
        self.columns[role] = cells if is_column else np.full(self.size, cells, object)

    def take(self, which: Any) -> Records:
        """Some of the records, by mask or by position."""
        size = len(np.arange(self.size)[which])
        return Records(size, {role: cells[which] for role, cells in self.columns.items()})

    def fill(self, role: str, cells: Any) -> None:
        """Put cells, or one value, where a role's own are empty."""
        own = self[role]
        self[role] = np.where(own == "", np.asarray(cells, dtype=object), own)

    @property
    def live(self) -> Any:
        """Which records are still results."""
        return self["reason"] == ""

    def set_aside(self, which: Any, reason: str) -> Any:
        """Give live records a reason, and return which those were."""
        which = which & self.live
        self["reason"] = np.where(which, np.array(reason, object), self["reason"])
        return which

    def distinct(self, role: str, which: Any) -> list[str]:
        """A role's different cells among some records, for a message."""
        return sorted(set(each(pd.unique(self[role][which]), text_of)))

    def refuse(
        self, which: Any, role: str, cause: Callable[[str], str], fix: str, origin: str = ""
    ) -> None:
        """Keep an error for each of the first few different cells at fault."""
        faulty = np.flatnonzero(which)
        firsts = faulty[~pd.Series(self[role][faulty], dtype=object).duplicated().to_numpy()]
        shown: Iterable[int] = firsts[:_MOST_ERRORS_OF_A_KIND]
        others = len(faulty) - len(firsts[:_MOST_ERRORS_OF_A_KIND])
        for count, index in enumerate(shown, 1):
            last = others and count == min(len(firsts), _MOST_ERRORS_OF_A_KIND)
            text = cause(text_of(self[role][index])[:80])
            text += f" (and {others:,} more like this)" if last else ""
            place = place_of(self[f"{origin}path"][index], self[f"{origin}sheet"][index])
            self.errors.append(InputError(place, int(self[f"{origin}row"][index]), text, fix))
