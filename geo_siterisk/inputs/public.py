"""Read one file on its own, without a project."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd

from geo_siterisk.core.crs import parse_crs
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import warn_of
from geo_siterisk.core.types import Medium
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.inputs.dates import DateOrder, read_period
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.land_use import require_land_use
from geo_siterisk.inputs.locating import locate
from geo_siterisk.inputs.numbers import Decimal
from geo_siterisk.inputs.options import DateRule, DuplicateRule, Filter, LayerOptions, SampleOptions
from geo_siterisk.inputs.outlines import read_shapes
from geo_siterisk.inputs.projection import reproject, working_crs
from geo_siterisk.inputs.results import read_results
from geo_siterisk.inputs.samples import combine, tabulate
from geo_siterisk.inputs.zones import name_zones, tile

PathLike = str | os.PathLike[str]


def read_samples(
    file: PathLike,
    medium: Medium = "groundwater",
    *,
    crs: Any = None,
    units: str | None = None,
    locations: PathLike | Sequence[PathLike] = (),
    chemicals: Sequence[str] | None = None,
    dates: DateRule | None = None,
    duplicates: DuplicateRule = "max",
    period: Sequence[Any] | None = None,
    where: Filter | None = None,
    exclude: Filter | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    coordinate_units: str | None = None,
    depth_units: str | None = None,
    date_order: DateOrder | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
) -> gpd.GeoDataFrame:
    """Read laboratory results from a CSV file, a workbook or a point layer.

    The arguments are the keys of a project's `[[samples]]`. With `dates` left out, every result
    is returned. With "latest", "max" or "mean", one for each chemical, location and depth.

    Returns
    -------
    location, medium, chemical, cas, value (in ug/L for groundwater and mg/kg for soil; the limit
    of a non-detect), unit, detected, limit, date, top_m, bottom_m, qualifier, zone and geometry,
    in a CRS that is true to scale. Doubts are raised as `SiteRiskWarning`.
    """
    if medium not in MEDIUM_UNITS:
        raise SiteRiskError(f"'{medium}' is not a medium. Use one of {', '.join(MEDIUM_UNITS)}.")
    lists = [locations] if isinstance(locations, str | os.PathLike) else locations
    options = SampleOptions(
        medium=medium,
        crs=None if crs is None else parse_crs(crs),
        units=units,
        locations=[Path(other) for other in lists],
        chemicals=[chemicals] if isinstance(chemicals, str) else chemicals,
        dates=dates or "latest",
        duplicates=duplicates,
        period=None if period is None else read_period(period),
        where=where or {},
        exclude=exclude or {},
        columns=columns or {},
        sheet=sheet,
        coordinate_units=coordinate_units,
        depth_units=depth_units,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
    )
    intake = Intake()
    reading = read_results(Path(file), options, intake)
    located = locate(reading, None, None, intake) if reading.has_coordinates else None
    metric = working_crs(located.stated, located.points, intake) if located else None
    table = tabulate(reading, located, metric, 0, intake)
    found = combine([table], metric, intake, reading.records.listed_names, merge=bool(dates))
    warn_of(intake.findings)
    return (found.samples if dates else found.results).drop(columns=["entry", "record"])


def read_zones(
    file: PathLike,
    *,
    name_field: str | None = None,
    land_use_field: str | None = None,
    land_use: str | Mapping[str, str] | None = None,
    crs: Any = None,
    layer: str | None = None,
    where: Filter | None = None,
    coordinate_units: str | None = None,
    encoding: str | None = None,
) -> gpd.GeoDataFrame:
    """Read land-use polygons. The arguments are the keys of a project's `[zones]`.

    Returns
    -------
    zone, land_use and geometry: a valid shape for each name, with no overlaps, in a CRS that is
    true to scale. Doubts are raised as `SiteRiskWarning`.
    """
    path, intake = Path(file), Intake()
    given = None if crs is None else parse_crs(crs)
    options = LayerOptions(layer, where or {}, encoding, given, coordinate_units)
    features = read_shapes(path, options, None, intake)
    zones = name_zones(
        path, features, (name_field, land_use_field), require_land_use(land_use), intake
    )
    metric = working_crs(zones.crs, zones.geometry, intake)
    zones, _ = tile(
        zones.set_geometry(reproject(zones.geometry, metric, path, intake)), None, path, intake
    )
    warn_of(intake.findings)
    return zones
