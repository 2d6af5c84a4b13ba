"""The numbers behind one cell or one zone, as the run used them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

from geo_siterisk.core.crs import crs_name, parse_crs
from geo_siterisk.core.errors import SiteRiskError, nearest_name
from geo_siterisk.core.findings import name_some
from geo_siterisk.core.variables import VARIABLES
from geo_siterisk.inputs.zones import zone_of
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site

_COLUMNS = ["step", "name", "value", "unit", "source"]


@dataclass(frozen=True)
class Explanation:
    """One result's rows: step, name, value, unit, source."""

    chemical: str
    title: str
    rows: pd.DataFrame


def place_on_site(project: Project, site: Site, x: float, y: float) -> shapely.Point:
    """The point in the working CRS. It may be given in that or in the project's own."""
    if site.boundary is None or site.crs is None:
        raise SiteRiskError("This site has no coordinates. Explain a zone instead, with --zone.")
    candidates = [shapely.Point(x, y)]
    stated = parse_crs(project.site.crs or site.crs)
    if stated != site.crs and not stated.is_engineering:
        to_working = Transformer.from_crs(stated, site.crs, always_xy=True)
        candidates.append(shapely.Point(to_working.transform(x, y)))
    for point in candidates:
        if site.boundary.intersects(point):
            return point
    xmin, ymin, xmax, ymax = site.boundary.bounds
    raise SiteRiskError(
        f"{x:.12g},{y:.12g} is off the site. Give a point inside its boundary, which spans x "
        f"{xmin:.0f} to {xmax:.0f} and y {ymin:.0f} to {ymax:.0f} in {crs_name(site.crs)}."
    )


def explain_cell(assessment: Assessment, point: shapely.Point) -> Iterator[Explanation]:
    """Each mapped result, at the cell that holds the point, or beside it at the site's edge."""
    row, column, centre = _nearest_cell(assessment, point)
    (zone,) = zone_of(gpd.GeoSeries([centre]), assessment.site.zones)
    for result in assessment.results:
        if result.grids is None:
            continue
        cell = {str(name): float(values[row, column]) for name, values in result.grids.items()}
        steps = assessment.health.explain(
            zone,
            result.medium,
            result.chemical,
            cell["concentration"],
            result.top_m,
            result.bottom_m,
        )
        own = pd.DataFrame(list(_cell_rows(result, cell, point)), columns=_COLUMNS)
        title = f"{result.title} in zone {zone}, cell {centre.x:.12g},{centre.y:.12g}"
        yield Explanation(result.chemical, title, pd.concat([own, steps], ignore_index=True))


def explain_zone(assessment: Assessment, zone: str) -> Iterator[Explanation]:
    """Each chemical, at the zone's exposure concentration."""
    names = assessment.site.zones["zone"].tolist()
    if zone not in names:
        guess = nearest_name(zone, names)
        fix = f"Did you mean '{guess}'?" if guess else f"The zones are {name_some(names)}."
        raise SiteRiskError(f"There is no zone '{zone}'. {fix}")
    exposure = assessment.tables["exposure"]
    exposure = exposure[(exposure["zone"] == zone) & exposure["value"].notna()]
    for row in exposure.astype(object).where(exposure.notna(), None).to_dict("records"):
        medium, chemical, top, bottom = (
            row[key] for key in ("medium", "chemical", "top_m", "bottom_m")
        )
        steps = assessment.health.explain(zone, medium, chemical, row["value"], top, bottom)
        own = [("zone", "exposure concentration", row["value"], row["unit"], row["method"])]
        layer = "" if top is None else f", {top:g}–{bottom:g} m"
        yield Explanation(
            chemical,
            f"{chemical} ({medium}{layer}) in zone {zone}",
            pd.concat([pd.DataFrame(own, columns=_COLUMNS), steps], ignore_index=True),
        )


def _nearest_cell(assessment: Assessment, point: shapely.Point) -> tuple[int, int, shapely.Point]:
    grid = assessment.grid
    assert grid is not None
    # Between two cells a GIS picks the eastern and the southern, so those come first.
    rows = np.flatnonzero(abs(grid.y - point.y) < 2 * grid.cell_size)[::-1]
    columns = np.flatnonzero(abs(grid.x - point.x) < 2 * grid.cell_size)[::-1]
    cells = [(r, c, shapely.Point(grid.x[c], grid.y[r])) for r in rows for c in columns]
    on_site = [cell for cell in cells if shapely.intersects(assessment.site.boundary, cell[2])]
    if not on_site:
        raise SiteRiskError("No cell near that point has a value. Use a smaller [site] cell_size.")
    return min(on_site, key=lambda cell: point.distance(cell[2]))


def _cell_rows(result: Result, cell: dict[str, float], point: Any) -> Iterator[tuple[Any, ...]]:
    for name, value in cell.items():
        variable = VARIABLES[name]
        yield "cell", variable.label.lower(), value, variable.unit or result.unit, "the grid"
    yield "surface", "method", result.method, "", ""
    for step in ("surface", "plume", "tier"):
        for name, value in _flattened(result.details.get(step, {})):
            if (step, name) != ("surface", "method"):
                yield step, name, value, "", ""
    if result.exceedance is not None:
        bases = result.exceedance["basis"][result.exceedance.intersects(point)]
        yield "area", "in a polygon", "yes" if len(bases) else "no", "", ", ".join(bases.unique())


def _flattened(facts: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in facts.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name} ")
        elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
            yield from _flattened(
                {str(n): item for n, item in enumerate(value, 1)}, f"{prefix}{name} "
            )
        elif name in ("x", "y"):  # As text, since figures are shown rounded.
            yield prefix + name, f"{value:.12g}"
        elif value is not None:
            yield prefix + name, value
