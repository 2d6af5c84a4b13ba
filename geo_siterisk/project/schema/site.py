"""The sections that name the site's files."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from geo_siterisk.core.crs import parse_crs
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import LandUse, Medium
from geo_siterisk.core.units import concentration_factor, length_factor
from geo_siterisk.inputs.dates import DateOrder, read_period
from geo_siterisk.inputs.land_use import require_land_use
from geo_siterisk.inputs.roles import require_roles
from geo_siterisk.project.schema.base import Length, LocalPath, PositiveLength, Section


def _known_crs(text: str) -> str:
    try:
        parse_crs(text)
    except SiteRiskError as error:
        raise ValueError(str(error)) from None
    return text


def _length_unit(text: str) -> str:
    if length_factor(text) is None:
        raise ValueError(f"'{text}' is not a unit of length. Use m, cm, ft or usft")
    return text


def _roles(columns: dict[str, str]) -> dict[str, str]:
    require_roles(columns)
    return columns


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Crs = Annotated[
    str,
    BeforeValidator(
        lambda code: f"EPSG:{code}" if isinstance(code, int) else code,
        json_schema_input_type=str | int,
    ),
    AfterValidator(_known_crs),
]
LengthUnit = Annotated[str, AfterValidator(_length_unit)]
Filter = dict[str, str | float | list[str | float]]


class LayerKeys(Section):
    """What every file of polygons may need."""

    layer: str | None = None
    """The layer, where the file has several with polygons."""
    where: Filter = {}
    """The features to keep, by field: a value or a list, as in { id = "RWMC" }."""
    crs: Crs | None = None
    """This file's CRS. Default: the one that it names, else the site's."""
    coordinate_units: LengthUnit | None = None
    """The coordinates' unit, such as "ft", where the CRS does not say."""
    encoding: str | None = None
    """The encoding of its text, such as "big5", where that is not recognised."""


class BoundarySection(LayerKeys):
    """The site's outline. A bare path stands for the key `file`."""

    file: LocalPath
    """A vector file, a WKT file, or a table of corner points."""
    buffer: Length = 0.0
    """How far the outline is widened."""


def _as_section(value: Any) -> Any:
    return value if isinstance(value, dict | BoundarySection) else {"file": value}


Boundary = Annotated[
    BoundarySection, BeforeValidator(_as_section, json_schema_input_type=Path | BoundarySection)
]


class SiteSection(Section):
    """The site as a whole."""

    name: str = "Site"
    """The title of maps and the report."""
    crs: Crs | None = None
    """The CRS of x and y in tables, or "local" for a site grid. Needed where there are any."""
    boundary: Boundary | None = None
    """A vector file, or a table of the keys below. Default: the zones' union, else the samples'
    surroundings."""
    cell_size: PositiveLength | None = None
    """Default: chosen from the site's size."""


class SamplesSection(Section):
    """One file of laboratory results."""

    file: LocalPath
    """A long or wide table (CSV or Excel), or a point layer."""
    medium: Medium
    """What was sampled."""
    crs: Crs | None = None
    """This file's CRS, where it is not the site's."""
    units: str | None = None
    """The results' unit, where the file does not say."""
    coordinate_units: LengthUnit | None = None
    """The coordinates' unit, such as "ft", where the CRS does not say."""
    depth_units: LengthUnit | None = None
    """The unit of depths and water levels, where the file does not say. Default: m."""
    locations: Annotated[
        list[LocalPath], BeforeValidator(_as_list, json_schema_input_type=Path | list[Path])
    ] = []
    """The file that holds the coordinates, where it is another one; or several such files."""
    chemicals: (
        Annotated[list[str], BeforeValidator(_as_list, json_schema_input_type=str | list[str])]
        | None
    ) = None
    """Default: every one in the file."""
    dates: Literal["latest", "max", "mean"] = "latest"
    """Which result stands for a location that was sampled more than once."""
    duplicates: Literal["max", "mean"] = "max"
    """Which result stands for those of one location, depth and day."""
    period: (
        Annotated[
            tuple[date, date],
            BeforeValidator(read_period, json_schema_input_type=list[date | int | str]),
        ]
        | None
    ) = None
    """The first and last day to use, as in [2023-01-01, 2024-06-30] or [2023, 2024]."""
    where: Filter = {}
    """The rows to keep, by header or role: a value or a list, as in { aquifer = "A" }."""
    exclude: Filter = {}
    """The rows to leave out, as in { location = ["MW3", "MW9"] }."""
    merge_within: Length | None = None
    """Samples this close are one location on the map, and the highest stands for them."""
    columns: Annotated[dict[str, str], AfterValidator(_roles)] = {}
    """Headers that are not recognised, by their role, as in { location = "Bore", x = "E" }."""
    sheet: str | None = None
    """The sheet of a workbook, or the layer of a vector file. Default: each sheet with results."""
    date_order: DateOrder | None = None
    """How to read a date such as 03/04/2024, where no other date in the file shows it."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of a number such as 1,234, where no other number in the file shows it."""
    encoding: str | None = None
    """The encoding, such as "big5", where it is not UTF-8, UTF-16, GB18030 or Latin-1."""

    @model_validator(mode="after")
    def _units_fit_the_medium(self) -> Self:
        if self.units is not None:
            concentration_factor(self.units, self.medium, molar_mass=1.0)
        return self


class ZonesSection(LayerKeys):
    """Land use, and what differs from zone to zone."""

    file: LocalPath | None = None
    """A polygon file."""
    name_field: str | None = None
    """The field that names a zone. Default: one called zone, name or the like."""
    land_use_field: str | None = None
    """The field that holds a land use or a GB 50137 code. Default: one called use or the like."""
    land_use: Annotated[
        LandUse | dict[str, LandUse] | None,
        BeforeValidator(require_land_use, json_schema_input_type=str | dict[str, str] | None),
    ] = None
    """The land use wherever no field gives it; or a table of uses, by zone or by a field's value.
    Default: residential."""
    parameters: dict[str, dict[str, object]] = {}
    """By zone: its own values of the `[parameters]`."""
    exposure: dict[str, dict[Medium, dict[str, str]]] = {}
    """By zone, medium and chemical: an exposure concentration that replaces the UCL95."""
