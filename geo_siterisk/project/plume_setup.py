"""From a project's `[aquifer]`, `[[sources]]` and `[plume]` to models and their times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import shapely

from geo_siterisk import catalog
from geo_siterisk.core.errors import InputError, SiteRiskError, collect_into, raise_all
from geo_siterisk.project.plume_flow import Flow, find_flow
from geo_siterisk.project.schema import Project
from geo_siterisk.project.schema.plume import SourceSection
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.parts import Aquifer, make_aquifer, make_source
from geo_siterisk.surfaces.plume.reach import outline

if TYPE_CHECKING:
    import geopandas as gpd

DEFAULT_TIME_D = 3650.0


@dataclass(frozen=True)
class Clock:
    """Day 0 is the earliest date on which a source starts, where one has a date."""

    origin: date | None

    @classmethod
    def of(cls, project: Project) -> Clock:
        """The project's clock."""
        starts = [source.start for source in project.sources if isinstance(source.start, date)]
        return cls(min(starts, default=None))

    def days(self, moment: float | date) -> float:
        """A date or a time in the project file, as a day on this clock."""
        if not isinstance(moment, date):
            return moment
        if self.origin is None:
            raise SiteRiskError(
                f"{moment} is a date, but the release has none. Give a source's start as a date."
            )
        return float((moment - self.origin).days)

    def date(self, days: float) -> str | None:
        """The calendar day, where there is a calendar and it reaches that far."""
        if self.origin is None or not days < (date.max - self.origin).days:
            return None
        return (self.origin + timedelta(days)).isoformat()


@contextmanager
def blaming(project: Project, key: str, errors: list[SiteRiskError]) -> Iterator[None]:
    """Collect the block's faults as those of one part of the project file."""
    found: list[SiteRiskError] = []
    with collect_into(found):
        yield
    for error in found:
        cause, _, fix = str(error).partition(". ")
        errors.append(InputError(project.path, None, f"{key}: {cause}", fix or "Correct it"))


def has_real_boundary(project: Project) -> bool:
    """False where the extent was made up to hold the samples and plumes."""
    return project.site.boundary is not None or project.zones.file is not None


def build_plumes(
    project: Project, positions: gpd.GeoSeries, flow: Flow, names: tuple[str, ...] = ()
) -> dict[str, Plume]:
    """An uncapped plume per chemical. `names` are the samples' spellings, which come first."""
    errors: list[SiteRiskError] = []
    for cause, fix in _missing(project, flow):
        errors.append(InputError(project.path, None, cause, fix))
    raise_all(errors)
    with blaming(project, "aquifer", errors):
        aquifer = _aquifer(project, flow)
    raise_all(errors)
    clock, spelling = Clock.of(project), {name.casefold(): name for name in names}
    sources = defaultdict(list)
    for number, (entry, point) in enumerate(zip(project.sources, positions, strict=True), start=1):
        with blaming(project, "sources", errors):
            chemical = catalog.chemical_key(entry.chemical)
            keys = _plain_keys(entry, clock) | {"x": point.x, "y": point.y}
            source = make_source(keys, aquifer, number)
            sources[spelling.setdefault(chemical.casefold(), chemical)].append(source)
    with blaming(project, "plume", errors):
        given_times(project)
        clock.days(project.plume.sampled or 0.0)
        if (project.plume.depth or 0) > (aquifer.thickness or float("inf")):
            raise SiteRiskError("its depth is below the aquifer. Measure it from the water table.")
    raise_all(errors)
    return {name: Plume(aquifer, tuple(own), project.plume.depth) for name, own in sources.items()}


def given_times(project: Project) -> list[float]:
    """The days that the user asks for, each once and in order."""
    clock = Clock.of(project)
    return sorted({clock.days(moment) for moment in project.plume.times})


def default_extent(
    project: Project, source_positions: gpd.GeoSeries, water_levels: gpd.GeoDataFrame | None = None
) -> shapely.Geometry:
    """Ground that holds the plumes at every mapped time, for a site that has no boundary.

    Where the flow depends on water levels that are not passed, only the sources' hull.
    """
    points = source_positions.union_all()
    flow = find_flow(project, source_positions.crs, points.centroid, water_levels)
    if project.samples and (flow.azimuth is None or flow.velocity is None):
        return points.convex_hull
    plumes = build_plumes(project, source_positions, flow).values()
    last = max(
        given_times(project) or [Clock.of(project).days(project.plume.sampled or DEFAULT_TIME_D)]
    )
    return shapely.union_all([outline(plume, last) for plume in plumes]).convex_hull


def _missing(project: Project, flow: Flow) -> Iterator[tuple[str, str]]:
    aquifer = project.aquifer
    if aquifer.porosity is None:
        yield "aquifer.porosity is missing, and a plume needs it", "Add it, as in porosity = 0.25"
    if flow.velocity is None and not (aquifer.hydraulic_conductivity and aquifer.porosity is None):
        fix = "Add it, or hydraulic_conductivity with a gradient or with water levels in 3 wells"
        yield "aquifer.velocity is missing", fix
    along, across, _ = aquifer.dispersion or (0, 0, 0)
    if flow.azimuth is None and (flow.velocity != 0 or along != across):
        fix = "Add where the water flows to, or water levels in 3 wells that are not in a row"
        yield "aquifer.flow_azimuth is missing", fix
    if not (aquifer.dispersion or aquifer.dispersivity):
        fix = 'Add three, along the flow, across and down, as in ["10 m", "1 m", "0.1 m"]'
        yield "aquifer.dispersivity (or dispersion) is missing", fix


def _aquifer(project: Project, flow: Flow) -> Aquifer:
    keys = {"porosity", "dispersion", "dispersivity", "diffusion", "thickness", "boundaries"}
    given = {key: getattr(project.aquifer, key) for key in keys}
    return make_aquifer(flow_azimuth=flow.azimuth or 0, velocity=flow.velocity or 0, **given)


def _plain_keys(entry: SourceSection, clock: Clock) -> dict[str, Any]:
    keys = {key: value for key, value in entry if key != "chemical"}
    return keys | {
        "start": clock.days(entry.start),
        "end": None if entry.end is None else clock.days(entry.end),
        "changes": [dict(change) | {"time": clock.days(change.time)} for change in entry.changes],
    }
