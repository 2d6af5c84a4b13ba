"""Read a project's files into a `Site`."""

import os
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geo_siterisk.core.errors import InputError, SiteRiskError, collect_into, raise_all
from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.cells import as_cell
from geo_siterisk.inputs.intake import Intake, did_you_mean
from geo_siterisk.inputs.projection import reproject, surroundings, working_crs
from geo_siterisk.inputs.samples import Samples, combine, tabulate
from geo_siterisk.inputs.text import each, plain, text_of
from geo_siterisk.inputs.vectors import find_field
from geo_siterisk.inputs.zones import DEFAULT_USE, WHOLE_SITE, evident_fields, tile, zone_of
from geo_siterisk.project.plumes import default_extent
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site
from geo_siterisk.project.site_files import SiteFiles, read_files


def load_site(project: Project) -> Site:
    """Read and check every file that the project names, and raise all their faults at once."""
    intake = Intake(project.limits.as_limits())
    files = read_files(project, intake)
    anchor = files.anchor
    crs = None if anchor is None else working_crs(files.crs or anchor.crs, anchor, intake)
    found = _samples(files, crs, intake)
    if found.samples.empty and not (project.sources or project.zones.exposure):
        cause = "its files hold no result that can be used, other than water levels"
        raise InputError(project.path, None, cause, "Add the keys units and chemicals")
    sources = _in(crs, files.sources, project.path, intake)
    if crs is None:
        zones, boundary = _zones_by_name(project, found), None
    else:
        zones, boundary = _zones_and_boundary(project, files, found, sources, intake)
    for layer in (found.results, found.samples):
        layer["zone"] = pd.Series(_zones_of_samples(project, layer, zones), dtype=object)
    found.ledger["file"] = each(found.ledger["file"], lambda path: _relative(path, project))
    no_drill = _in(crs, files.no_drill, project.suggest.no_drill, intake)
    return Site(
        name=project.site.name,
        crs=crs,
        boundary=boundary,
        zones=zones,
        results=found.results,
        samples=found.samples,
        water_levels=found.water_levels,
        sources=sources,
        receptors=_receptors(project, files, crs, intake),
        no_drill=no_drill.make_valid().union_all() if len(no_drill) else None,
        ledger=found.ledger,
        checksums={_relative(path, project): sha for path, sha in intake.checksums.items()},
        findings=intake.findings,
    )


def _in(
    crs: CRS | None, shapes: gpd.GeoSeries | None, path: Path | None, intake: Intake
) -> gpd.GeoSeries:
    if shapes is None or crs is None:
        return gpd.GeoSeries([], crs=crs)
    return reproject(shapes, crs, path, intake)


def _relative(path: Path, project: Project) -> str:
    try:
        return Path(os.path.relpath(path, project.folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _samples(files: SiteFiles, crs: CRS | None, intake: Intake) -> Samples:
    errors: list[SiteRiskError] = []
    tables = []
    for entry, reading in files.readings.items():
        with collect_into(errors):
            tables.append(tabulate(reading, files.located.get(entry), crs, entry, intake))
    raise_all(errors)
    listed = [name for reading in files.readings.values() for name in reading.records.listed_names]
    return combine(tables, crs, intake, listed)


def _zones_and_boundary(
    project: Project, files: SiteFiles, found: Samples, sources: gpd.GeoSeries, intake: Intake
) -> tuple[gpd.GeoDataFrame, shapely.Geometry]:
    crs, boundary = sources.crs, None
    if (section := project.site.boundary) is not None:
        boundary = _in(crs, files.boundary, section.file, intake).make_valid().union_all()
        boundary = boundary.buffer(section.buffer) if section.buffer else boundary
    if files.zones is not None and project.zones.file is not None:
        shapes = _in(crs, files.zones.geometry, project.zones.file, intake)
        return tile(files.zones.set_geometry(shapes), boundary, project.zones.file, intake)
    if boundary is None:
        xy = shapely.get_coordinates(found.samples.geometry)
        parts = [surroundings(xy)] if len(xy) else []
        parts += [default_extent(project, sources, found.water_levels)] if len(sources) else []
        parts = parts or [
            surroundings(shapely.get_coordinates(_in(crs, files.anchor, None, intake)))
        ]
        boundary = shapely.convex_hull(shapely.union_all(parts))
        boundary = boundary if boundary.area else surroundings(shapely.get_coordinates(boundary))
    zones = _named(project, [WHOLE_SITE])
    return zones.set_geometry([boundary], crs=crs), boundary


def _zones_by_name(project: Project, found: Samples) -> gpd.GeoDataFrame:
    """Without coordinates, a zone is a name in the samples' zone column or the project file."""
    written = [name or WHOLE_SITE for name in found.results["zone"].drop_duplicates()]
    names = {plain(name): name for name in reversed([*written, *project.zones.exposure])}
    return _named(project, sorted(names.values()) or [WHOLE_SITE])


def _named(project: Project, names: list[str]) -> gpd.GeoDataFrame:
    given = project.zones.land_use or DEFAULT_USE
    table = dict.fromkeys(names, given) if isinstance(given, str) else given
    _require_zones(project, list(table), names, "[zones] land_use")
    by_name = {plain(name): use for name, use in table.items()}
    uses = [by_name.get(plain(name), DEFAULT_USE) for name in names]
    return gpd.GeoDataFrame({"zone": names, "land_use": uses}, geometry=[None] * len(names))


def _require_zones(project: Project, used: list[str], names: list[str], what: str) -> None:
    known, fix = set(map(plain, names)), f"The zones are {name_some(names)}"
    errors: list[SiteRiskError] = [
        InputError(
            project.path,
            None,
            f"{what} names '{name}', which is no zone",
            did_you_mean(name, names, fix),
        )
        for name in used
        if plain(name) not in known
    ]
    raise_all(errors[:12])


def _zones_of_samples(
    project: Project, layer: gpd.GeoDataFrame, zones: gpd.GeoDataFrame
) -> np.ndarray:
    """By position. In a file without coordinates: by its zone column, or the only zone."""
    names = list(zones["zone"])
    placed = layer.geometry.notna()
    by_name = ~placed.groupby(layer["entry"]).transform("any").to_numpy(bool)
    written = layer["zone"][by_name]
    if zones.geometry.notna().any() and project.zones.file is None:
        written = pd.Series(None, written.index, object)
    _require_zones(project, list(written.dropna().unique()), names, "A sample's zone column")
    spelling = {plain(name): name for name in names}
    otherwise = names[0] if len(names) == 1 else spelling.get(WHOLE_SITE)
    found = zone_of(layer.geometry, zones) if placed.any() else np.full(len(layer), None, object)
    found[by_name] = each(
        written, lambda name: otherwise if pd.isna(name) else spelling[plain(name)]
    )
    return found


def _receptors(
    project: Project, files: SiteFiles, crs: CRS | None, intake: Intake
) -> gpd.GeoDataFrame:
    names, kinds, shapes = [], [], []
    for section, features in zip(project.receptors, files.receptors, strict=True):
        path = section.file
        field = find_field(path, features, section.name_field) if section.name_field else None
        field = field or evident_fields(features)[0]
        written = each(features[field], as_cell) if field else [""] * len(features)
        for number, name in zip(features.index + 1, written, strict=True):
            names.append(text_of(name) or f"{path.stem} {number}")
        kinds += [section.kind] * len(features)
        shapes += list(_in(crs, features.geometry, path, intake).make_valid())
    return gpd.GeoDataFrame({"name": names, "kind": kinds}, geometry=shapes, crs=crs)
