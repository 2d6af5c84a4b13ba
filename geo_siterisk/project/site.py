"""What a project's files hold, read and checked, in one metric CRS."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    from pyproj import CRS
    from shapely import Geometry

    from geo_siterisk.core.findings import Finding


@dataclass(frozen=True, eq=False)
class Site:
    """The input of every later step.

    `results` and `samples` have the columns location, medium, chemical, cas, value (in the
    medium's unit; the limit of a non-detect, NaN where none is known), unit, detected, limit,
    date, top_m, bottom_m (equal for a point depth, NaN for none), qualifier, zone (None beyond
    the boundary), entry (which `[[samples]]`), record (the label of its row in `ledger`) and
    geometry (None without coordinates).
    """

    name: str
    crs: CRS | None
    """The working CRS. None on a site without coordinates."""
    boundary: Geometry | None
    zones: gpd.GeoDataFrame
    """zone, land_use, geometry. Names are unique, and the zones tile the boundary."""
    results: gpd.GeoDataFrame
    """Every selected result, before dates and duplicates merge, also of unplaced locations."""
    samples: gpd.GeoDataFrame
    """One result per medium, chemical, location and depth interval."""
    water_levels: gpd.GeoDataFrame
    """location, date, level_m, geometry."""
    sources: gpd.GeoSeries
    """The position of each `[[sources]]` entry."""
    receptors: gpd.GeoDataFrame
    """name, kind, geometry."""
    no_drill: Geometry | None
    ledger: pd.DataFrame
    """file, sheet, row, location, chemical, reported (the result as written), status (used,
    merged or set aside), reason (a code)."""
    checksums: dict[str, str]
    """SHA-256 of each file read, by its path relative to the project file."""
    findings: list[Finding] = field(default_factory=list)
