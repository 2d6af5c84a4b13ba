"""Open every file that a project names, each still in its own CRS."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geo_siterisk.core.crs import parse_crs
from geo_siterisk.core.errors import InputError, SiteRiskError, collect_into, raise_all
from geo_siterisk.inputs.gathering import headers_of
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.locating import GIVE_A_CRS, Located, crs_of, locate
from geo_siterisk.inputs.options import LayerOptions, SampleOptions
from geo_siterisk.inputs.outlines import read_shapes
from geo_siterisk.inputs.placing import settle
from geo_siterisk.inputs.results import NAME_THE_COORDINATES, Reading, read_results
from geo_siterisk.inputs.zones import name_zones
from geo_siterisk.project.schema import Project


@dataclass
class SiteFiles:
    """`readings` and `located` are by the position of their `[[samples]]` entry."""

    crs: CRS | None
    boundary: gpd.GeoSeries | None = None
    zones: gpd.GeoDataFrame | None = None
    no_drill: gpd.GeoSeries | None = None
    sources: gpd.GeoSeries | None = None
    receptors: list[gpd.GeoDataFrame] = field(default_factory=list)
    readings: dict[int, Reading] = field(default_factory=dict)
    located: dict[int, Located] = field(default_factory=dict)

    @property
    def outline(self) -> gpd.GeoSeries | None:
        """The boundary, else the zones."""
        if self.boundary is None and self.zones is not None:
            return self.zones.geometry
        return self.boundary

    @property
    def anchor(self) -> gpd.GeoSeries | None:
        """What best says where the site is. None where nothing has coordinates."""
        samples = [located.points for located in self.located.values()]
        return next((s for s in (self.outline, *samples, self.sources) if s is not None), None)


def read_files(project: Project, intake: Intake) -> SiteFiles:
    """Read on past a faulty file, and raise every file's faults together."""
    files = SiteFiles(crs_of(None, None, parse_crs(project.site.crs) if project.site.crs else None))
    errors: list[SiteRiskError] = []
    own_files = [project.path, project.folder / project.risk.profile]
    for path in own_files:
        if path is not None and path.is_file():
            intake.read_bytes(path.absolute())
    _read_maps(project, files, intake, errors)
    expected = [*project.chemicals, *(source.chemical for source in project.sources)]
    for entry, section in enumerate(project.samples):
        with collect_into(errors):
            named = [*expected, *project.targets.get(section.medium, {})]
            options = _options(SampleOptions, section, expected=named)
            degrees = files.crs is not None and files.crs.is_geographic
            files.readings[entry] = reading = read_results(section.file, options, intake, degrees)
            if reading.has_coordinates:
                files.located[entry] = locate(reading, files.crs, files.outline, intake)
    with collect_into(errors):
        files.sources = _sources(project, files, intake)
    for reading in files.readings.values():
        if not reading.has_coordinates:
            with collect_into(errors):
                _judge_lack_of_coordinates(reading, files, intake)
    raise_all(errors)
    return files


def _options(kind: Any, section: Any, **more: Any) -> Any:
    """A section's keys, for the layer below, which has options of the same names."""
    given = {
        key.name: getattr(section, key.name) for key in fields(kind) if hasattr(section, key.name)
    }
    return kind(**given | {"crs": section.crs and parse_crs(section.crs)} | more)


def _read_maps(
    project: Project, files: SiteFiles, intake: Intake, errors: list[SiteRiskError]
) -> None:
    def read(path: Path, section: Any, areas: bool = True) -> gpd.GeoDataFrame:
        options = LayerOptions() if section is None else _options(LayerOptions, section)
        return read_shapes(path, options, files.crs, intake, areas=areas)

    zones = project.zones
    with collect_into(errors):
        if project.site.boundary is not None:
            files.boundary = read(project.site.boundary.file, project.site.boundary).geometry
    with collect_into(errors):
        if zones.file is not None:
            named = zones.name_field, zones.land_use_field
            files.zones = name_zones(
                zones.file, read(zones.file, zones), named, zones.land_use, intake
            )
        elif zones.name_field or zones.land_use_field:
            raise InputError(project.path, None, "[zones] names fields but no file", "Add its file")
    with collect_into(errors):
        if project.suggest.no_drill is not None:
            files.no_drill = read(project.suggest.no_drill, None).geometry
    for section in project.receptors:
        with collect_into(errors):
            files.receptors.append(read(section.file, section, areas=False))


def _sources(project: Project, files: SiteFiles, intake: Intake) -> gpd.GeoSeries | None:
    if not project.sources:
        return None
    if files.crs is None:
        raise InputError(project.path, None, "the CRS of the sources is not known", GIVE_A_CRS)
    xy = np.array([(source.x, source.y) for source in project.sources])
    # A source may lie off the site, so only the CRS can judge its axes.
    correct = settle(xy, files.crs, project.path or Path("[[sources]]"), intake)
    return gpd.GeoSeries(shapely.points(correct(xy)), crs=files.crs)


def _judge_lack_of_coordinates(reading: Reading, files: SiteFiles, intake: Intake) -> None:
    """Results without a place are fine for a table of risks, but not where a map is expected."""
    table, is_mapped = reading.source.tables[0], reading.options.medium in ("groundwater", "soil")
    expects_map = files.outline is not None and not files.located and "zone" not in reading.records
    if is_mapped and (expects_map or reading.source.has_unread_coordinates):
        cause = f"no coordinates are recognised among {headers_of(table)}"
        raise table.sheet.error(None, cause, NAME_THE_COORDINATES)
    report = intake.warn if is_mapped and files.crs is not None else intake.inform
    report(
        "not-mapped",
        f"{reading.path.name} has no coordinates, so its results are assessed but not mapped.",
        f"{reading.path.name} 没有坐标，其结果参与评估但不成图。",
        reading.path,
    )
