"""The sections that name the site's files."""

from typing import Literal

from geo_siterisk.core.types import Medium
from geo_siterisk.project.schema.base import Length, LocalPath, PositiveLength, Section


class SiteSection(Section):
    """The site as a whole."""

    name: str = "Site"
    """The title of maps and the report."""
    crs: str | None = None
    """The CRS of x and y in tables, or "local" for a site grid. Needed where there are any."""
    boundary: LocalPath | None = None
    """A vector file. Default: the zones' union, else the samples' surroundings."""
    cell_size: PositiveLength | None = None
    """Default: chosen from the site's size."""


class SamplesSection(Section):
    """One file of laboratory results."""

    file: LocalPath
    """A long or wide table (CSV or Excel), or a point layer."""
    medium: Medium
    """What was sampled."""
    crs: str | None = None
    """This file's CRS, where it is not the site's."""
    units: str | None = None
    """The results' unit, where the file does not say."""
    coordinate_units: str | None = None
    """The coordinates' unit, such as "ft", where the CRS does not say."""
    locations: LocalPath | None = None
    """The file that holds the coordinates, where it is another one."""
    chemicals: list[str] | None = None
    """Default: every one in the file."""
    dates: Literal["latest", "max", "mean"] = "latest"
    """Which result stands for a location that was sampled more than once."""
    merge_within: Length | None = None
    """Samples this close are one location on the map, and the highest stands for them."""
    columns: dict[str, str] = {}
    """Headers that are not recognised, by their role."""


class ZonesSection(Section):
    """Land use, and what differs from zone to zone."""

    file: LocalPath | None = None
    """A polygon file."""
    name_field: str | None = None
    """The field that names a zone."""
    land_use_field: str | None = None
    """The field that holds a land use or a GB 50137 code."""
    land_use: str | None = None
    """The land use of the whole site, where no field gives it. Default: residential."""
    parameters: dict[str, dict[str, object]] = {}
    """By zone: its own values of the `[parameters]`."""
    exposure: dict[str, dict[Medium, dict[str, str]]] = {}
    """By zone, medium and chemical: an exposure concentration that replaces the UCL95."""
