"""Check and model a project's plumes. Without sources, everything here is empty."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.errors import SiteRiskError, collect_into, raise_all
from geo_siterisk.core.findings import Finding
from geo_siterisk.core.grid import Grid
from geo_siterisk.project import plume_findings
from geo_siterisk.project.plume_arrivals import (
    Arrival,
    arrival_findings,
    arrival_table,
    breakthrough,
    find_arrivals,
)
from geo_siterisk.project.plume_flow import flow_findings, site_flow
from geo_siterisk.project.plume_setup import (
    DEFAULT_TIME_D,
    Clock,
    build_plumes,
    default_extent,
    given_times,
)
from geo_siterisk.project.plume_views import plan_view, section_view, wider_view
from geo_siterisk.project.plume_wells import check_wells, fit_to_wells, well_table
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site
from geo_siterisk.project.tier_settings import check_tiers, wants_tiers
from geo_siterisk.surfaces.plume.arrival import arrival_grid
from geo_siterisk.surfaces.plume.maps import before_release
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.reach import exceeding_points

if TYPE_CHECKING:
    import xarray as xr

    from geo_siterisk.project.health import Health

__all__ = ["Plumes", "check_plumes", "default_extent", "flow_azimuth", "model_plumes"]

Key = tuple[str, float]


@dataclass(eq=False)
class Plumes:
    """What the models give. A key is (chemical, time_d)."""

    surfaces: list[tuple[str, float, xr.DataArray, gpd.GeoDataFrame | None]] = field(
        default_factory=list
    )
    """Plan views over the whole grid, each with the samples of that time, if any."""
    beyond: dict[Key, xr.DataArray] = field(default_factory=dict)
    """The same on a wider grid, where the target is exceeded off the site."""
    sections: dict[Key, xr.DataArray] = field(default_factory=dict)
    grids: dict[str, xr.DataArray] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    layers: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    models: dict[str, Plume] = field(default_factory=dict)
    arrivals: list[Arrival] = field(default_factory=list)
    extents: dict[Key, str] = field(default_factory=dict)
    """Where the target is exceeded: "nowhere", "inside" the site only, or "beyond" it too."""

    def describe(self, chemical: str) -> dict[str, Any]:
        """The values that a chemical's plume was computed with, as plain JSON."""
        return self.models[chemical].describe() | {"calibrated": "calibration" in self.tables}


def flow_azimuth(project: Project, site: Site) -> float | None:
    """Where the water flows to in the working CRS: as given, else from water levels."""
    return site_flow(project, site).azimuth


def check_plumes(project: Project, site: Site) -> list[Finding]:
    """Raise what is wrong with the aquifer, the sources and the tiers; return the doubts."""
    errors: list[SiteRiskError] = []
    flow = site_flow(project, site)
    findings = list(flow_findings(project, flow)) if wants_tiers(project) else []
    with collect_into(errors):
        check_tiers(project, site)
    with collect_into(errors):
        if project.sources:
            plumes, wells, times = _prepare(project, site)
            findings += check_wells(project, plumes, wells)
            findings += plume_findings.of_setup(project, site, plumes, times)
            for chemical, plume in plumes.items():
                findings += before_release(plume, times, chemical)
        else:
            findings += plume_findings.of_unused_keys(project)
    raise_all(errors)
    return findings


def model_plumes(project: Project, site: Site, grid: Grid, health: Health) -> Plumes:
    """Calibrate where asked, then map each chemical at each time and find its arrivals."""
    found = Plumes()
    if len(levels := site_flow(project, site).table):
        found.tables["flow"] = levels
    if not project.sources:
        return found
    plumes, wells, times = _prepare(project, site)
    found.models, tables, found.findings = fit_to_wells(project, plumes, wells)
    found.tables |= tables
    found.layers["sources"] = _source_layer(found.models, site)
    curves = []
    for chemical, plume in found.models.items():
        sampled_at = _time_of_samples(wells[wells["chemical"] == chemical], times)
        for time in times:
            samples = _samples_of(site, chemical) if time == sampled_at else None
            found.surfaces.append((chemical, time, plan_view(plume, grid, time), samples))
            if (section := section_view(plume, site.boundary, time, times[-1])) is not None:
                found.sections[chemical, time] = section
        if limit := min(health.targets("groundwater", chemical).values(), default=None):
            found.arrivals += (arrivals := find_arrivals(project, site, chemical, plume, limit))
            found.findings += arrival_findings(arrivals)
            curves += [breakthrough(plume, arrivals, times[-1])] if arrivals else []
            _follow(found, site, grid, chemical, times, limit)
        else:
            found.findings.append(plume_findings.no_limit(chemical))
    if found.arrivals:
        found.tables["arrivals"] = arrival_table(found.arrivals, Clock.of(project))
        found.tables["breakthrough"] = pd.concat(curves, ignore_index=True)
    return found


def _prepare(project: Project, site: Site) -> tuple[dict[str, Plume], pd.DataFrame, list[float]]:
    names = tuple(site.samples["chemical"].unique())
    plumes = build_plumes(project, site.sources, site_flow(project, site), names)
    wells = well_table(project, site, plumes)
    last_sampled = wells["time_d"][wells["dated"]].max()
    if project.plume.sampled is not None and not last_sampled > 0:
        last_sampled = Clock.of(project).days(project.plume.sampled)
    default = float(last_sampled) if last_sampled > 0 else DEFAULT_TIME_D
    return plumes, wells, given_times(project) or [default]


def _time_of_samples(wells: pd.DataFrame, times: list[float]) -> float | None:
    """The mapped time that the last round of samples can stand for: within 5 % of its age."""
    last = wells["time_d"].max()
    nearest = min(times, key=lambda time: abs(time - last))
    return nearest if abs(nearest - last) <= 0.05 * last else None


def _samples_of(site: Site, chemical: str) -> gpd.GeoDataFrame:
    samples = site.samples[site.samples.geometry.notna()]
    return samples[(samples["medium"] == "groundwater") & (samples["chemical"] == chemical)]


def _follow(
    found: Plumes, site: Site, grid: Grid, chemical: str, times: list[float], limit: float
) -> None:
    """Add where the limit is exceeded at each time, and when it first is on each cell."""
    plume, boundary = found.models[chemical], site.boundary
    exits = [
        a.meeting for a in found.arrivals if a.chemical == chemical and a.meeting.days < math.inf
    ]
    for time in times:
        points = exceeding_points(plume, time, limit)
        # Probes can miss a tip that has only just crossed; the place of first arrival cannot.
        tips = [(x, y) for _, x, y in exits if plume.at(x, y, time) >= limit]
        points = np.vstack([points, *tips])
        inside = shapely.contains_xy(shapely.buffer(boundary, -1e-3), *points.T)
        found.extents[chemical, time] = (
            "beyond" if not inside.all() else "inside" if len(points) else "nowhere"
        )
        if not inside.all():
            found.beyond[chemical, time] = wider_view(plume, grid, time, points)
    found.findings += plume_findings.of_cell_size(plume, chemical, grid, times, limit)
    on_site = shapely.contains_xy(boundary, grid.x, grid.y[:, None])
    days = arrival_grid(plume, grid, limit, on_site).astype(np.float32)
    array = grid.wrap(days, "arrival_time").assign_attrs(chemical=chemical)
    found.grids[next(key for key in _grid_keys(chemical) if key not in found.grids)] = array


def _grid_keys(chemical: str) -> Iterator[str]:
    stem = "groundwater_" + re.sub(r"[\W_]+", "_", chemical.casefold())[:48].strip("_")
    yield f"{stem}_arrival_time"
    yield from (f"{stem}--{number}_arrival_time" for number in range(2, 1000))


def _source_layer(plumes: dict[str, Plume], site: Site) -> gpd.GeoDataFrame:
    rows = [
        {
            "name": source.name,
            "chemical": chemical,
            "shape": source.shape,
            "concentration": source.highest,
            "unit": "ug/L",
            "depth_m": source.depth if source.has_depth else math.nan,
            "width_m": source.width or math.nan,
            "start_d": source.periods[0].start,
            "end_d": source.periods[-1].end if source.periods[-1].end < math.inf else math.nan,
            "geometry": shapely.Point(source.x, source.y),
        }
        for chemical, plume in plumes.items()
        for source in plume.sources
    ]
    return gpd.GeoDataFrame(rows, crs=site.crs)
