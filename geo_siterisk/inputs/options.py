"""What a user may say about a file. The project file's schema documents each key."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Literal, get_args

from pyproj import CRS

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Medium
from geo_siterisk.inputs.dates import DateOrder
from geo_siterisk.inputs.numbers import Decimal
from geo_siterisk.inputs.roles import require_roles
from geo_siterisk.inputs.text import plain

DateRule = Literal["latest", "max", "mean"]
DuplicateRule = Literal["max", "mean"]
Filter = Mapping[str, Any]
"""By column: a value, or a list of values."""


@dataclass(frozen=True)
class SampleOptions:
    """How to read one file of results."""

    medium: Medium = "groundwater"
    crs: CRS | None = None
    units: str | None = None
    coordinate_units: str | None = None
    depth_units: str | None = None
    locations: Sequence[Path] = ()
    chemicals: Sequence[str] | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    dates: DateRule = "latest"
    duplicates: DuplicateRule = "max"
    period: tuple[date, date] | None = None
    where: Filter = field(default_factory=dict)
    exclude: Filter = field(default_factory=dict)
    expected: Sequence[str] = ()
    """Chemicals that the project names elsewhere, which a wide table's headers may hold."""

    def __post_init__(self) -> None:
        require_roles(self.columns)
        for name, kind in (("dates", DateRule), ("duplicates", DuplicateRule)):
            if getattr(self, name) not in get_args(kind):
                raise SiteRiskError(f"{name} must be one of {', '.join(get_args(kind))}.")

    @property
    def given_roles(self) -> dict[str, str]:
        """`columns`, turned round."""
        return {plain(header): role for role, header in self.columns.items()}


@dataclass(frozen=True)
class LayerOptions:
    """Which features of a vector file to read."""

    layer: str | None = None
    where: Filter = field(default_factory=dict)
    encoding: str | None = None
    crs: CRS | None = None
    coordinate_units: str | None = None
