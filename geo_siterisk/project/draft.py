"""Draft a project file from what the user's files hold, and own up to every guess."""

import json
import os
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
from pydantic import ValidationError
from pyproj import CRS

from geo_siterisk.core.crs import crs_name, parse_crs
from geo_siterisk.core.errors import SiteRiskError, collect_into
from geo_siterisk.core.findings import name_some
from geo_siterisk.core.types import Array, Medium
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.inputs.dates import possible_orders
from geo_siterisk.inputs.formats import is_vector_file
from geo_siterisk.inputs.gathering import COORDINATES, Gathered, gather
from geo_siterisk.inputs.guesses import (
    find_locations,
    likely_crs,
    likely_medium,
    media_of,
    units_in,
)
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.locating import crs_of, in_units_of
from geo_siterisk.inputs.options import LayerOptions, SampleOptions
from geo_siterisk.inputs.results import Reading, read_results
from geo_siterisk.inputs.roles import UNREAD
from geo_siterisk.inputs.vectors import read_features
from geo_siterisk.inputs.zones import evident_fields
from geo_siterisk.project.schema import FORMAT, Project
from geo_siterisk.project.site_loader import load_site


@dataclass
class Draft:
    """A project file's text, what was recognised in the files, and what was only guessed."""

    text: str = ""
    recognised: list[str] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)

    def add(self, line: str = "") -> None:
        """Append a line as it is."""
        self.text += f"{line}\n"

    def put(self, key: str, value: Any, comment: str = "", *, guess: bool = False) -> None:
        """Append a key. The comment of a guess is its reason."""
        line = f"{key} = {json.dumps(value, ensure_ascii=False)}"
        if guess:
            self.guessed.append(f"{line}: {comment}")
        self.add(f"{line}  # {'GUESSED: ' * guess}{comment}" if comment else line)


def draft_project(
    samples_path: Path,
    *,
    zones: Path | None = None,
    locations: Path | None = None,
    medium: Medium | None = None,
    crs: str | None = None,
    units: str | None = None,
    folder: Path,
) -> Draft:
    """A commented project file for `folder`. The keywords settle what would be guessed."""
    if medium is not None and medium not in MEDIUM_UNITS:
        raise SiteRiskError(f"'{medium}' is not a medium. Use one of {', '.join(MEDIUM_UNITS)}.")
    path, draft = Path(samples_path), Draft()
    # Any unit will do here: it only lets columns of unknown chemicals count as results.
    options = SampleOptions(units=units or "ppm", locations=[Path(locations)] if locations else [])
    source = gather(path, options, Intake())
    if not locations and not any(role in source.records for role in COORDINATES):
        options = replace(options, locations=[*filter(None, [find_locations(path, source)])])
        source = gather(path, options, Intake()) if options.locations else source
    entries = _entries(source, options, medium, units)
    readings = [read_results(path, entry, Intake()) for entry in entries]
    features = _zones(Path(zones)) if zones else None
    draft.add(f"format = {FORMAT}\n\n[site]")
    draft.put("name", "Site", "the title of maps and the report")
    _put_crs(draft, readings[0], features, crs)
    draft.add('# boundary = "boundary.shp"  # default: the zones, else around the samples')
    for reading in readings:
        _put_samples(draft, reading, folder, given=(medium, units, locations))
    _put_zones(draft, Path(zones) if zones else None, features, folder)
    _put_risk(draft, readings[0])
    _try_out(draft, folder)
    return draft


def _entries(
    source: Gathered, options: SampleOptions, medium: Medium | None, units: str | None
) -> list[SampleOptions]:
    stated = units_in(source)
    media = [medium] if medium else media_of(stated or {units or ""}) or [likely_medium(source)]
    orders = possible_orders(source.records["date"])
    order = orders[0] if orders[1:] else None
    shared: dict[str, Any] = {"locations": options.locations, "date_order": order}
    return [
        SampleOptions(medium=m, units=units or (None if stated else MEDIUM_UNITS[m]), **shared)
        for m in media
    ]


def _zones(path: Path) -> gpd.GeoDataFrame:
    if not is_vector_file(path):
        return gpd.GeoDataFrame(geometry=[])
    return read_features(path, LayerOptions(), Intake(), dimension=2)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()


def _put_crs(
    draft: Draft, reading: Reading, zones: gpd.GeoDataFrame | None, given: str | None
) -> None:
    comment = 'of the coordinates in tables; "local" for a site grid'
    zones_crs = None if zones is None else crs_of(zones.crs, None, None)
    if given:
        draft.put("crs", crs_name(parse_crs(given)), comment)
    elif declared := crs_of(reading.crs, None, None):
        draft.put("crs", crs_name(declared), comment)
        draft.recognised.append(f"CRS: {declared.name}, from the point layer")
    elif reading.in_degrees:
        is_chinese = zones_crs is not None and "China" in zones_crs.geodetic_crs.name  # type: ignore[union-attr]
        crs = crs_name(zones_crs) if zones_crs and is_chinese else "EPSG:4326"
        draft.put("crs", crs, "longitudes and latitudes do not show their datum", guess=True)
    elif reading.has_coordinates or zones is not None:
        shapes = gpd.GeoSeries([] if zones is None else list(zones.geometry), crs=zones_crs)
        draft.put("crs", *likely_crs(_scaled_xy(reading, zones_crs), shapes), guess=True)
    else:
        draft.recognised.append("No coordinates: the results will be assessed, but not mapped")


def _scaled_xy(reading: Reading, zones_crs: CRS | None) -> Array:
    """The coordinates in the unit of the zones' CRS, where a header gives their own."""
    if zones_crs is None or "metres_per_unit" not in reading.records:
        return reading.xy
    return reading.xy * in_units_of(zones_crs, reading.records["metres_per_unit"])[:, None]


def _put_samples(draft: Draft, reading: Reading, folder: Path, given: tuple[Any, ...]) -> None:
    options, records = reading.options, reading.records
    medium, units, locations = given
    draft.add("\n[[samples]]")
    draft.put("file", _relative(reading.path, folder))
    if medium or media_of(units_in(reading.source) - {options.units or ""} | {units or ""}):
        draft.put("medium", options.medium, " | ".join(MEDIUM_UNITS))
    else:
        draft.put("medium", options.medium, "no unit shows what was sampled", guess=True)
    if options.units:
        reason = "" if units else "the file gives NO unit, and every result depends on it"
        draft.put("units", options.units, reason, guess=not units)
    for other in options.locations:
        reason = "" if locations else "it gives coordinates to the samples' names"
        draft.put("locations", _relative(other, folder), reason, guess=not locations)
    if options.date_order:
        draft.put(
            "date_order",
            options.date_order,
            "no date shows whether the day or the month comes first",
            guess=True,
        )
    chemicals = records.distinct("name", records.live)
    draft.put("dates", "latest", "latest | max | mean, for each location")
    draft.add(f"# chemicals = {json.dumps(chemicals[:3], ensure_ascii=False)}  # default: all")
    draft.recognised += _describe(reading, chemicals)


def _describe(reading: Reading, chemicals: list[str]) -> list[str]:
    records, lines = reading.records, []
    for table in reading.source.tables + reading.source.lists:
        roles = [f"{c.text} = {c.role}" for c in table.columns if c.role not in (None, *UNREAD)]
        layout = {"long": "a row per result", "wide": "a column per chemical"}
        kind = layout.get(table.layout, "a column per sample")
        kind = "a list" if any(table is other for other in reading.source.lists) else kind
        place = " ".join(filter(None, [table.sheet.path.name, table.sheet.name]))
        lines.append(f"{place}, {kind}: {name_some(roles, 20)}")
    live = records.live
    places, clean = len(records.distinct("location", live)), live & ~records["is_detected"]
    lines.append(
        f"{live.sum():,} {reading.options.medium} results at {places:,} locations, "
        f"{clean.sum():,} of them non-detects"
    )
    return [*lines, f"Chemicals: {name_some(chemicals, 30)}"]


def _put_zones(
    draft: Draft, path: Path | None, features: gpd.GeoDataFrame | None, folder: Path
) -> None:
    draft.add("\n[zones]")
    name, use = (None, None) if features is None else evident_fields(features)
    if path is not None:
        draft.put("file", _relative(path, folder))
    for key, found in (("name_field", name), ("land_use_field", use)):
        if found:
            draft.put(key, found)
            draft.recognised.append(f"Zones: {key} is {found}")
    if not use:
        reason = "the strictest; or park, commercial, industrial or construction-worker"
        draft.put("land_use", "residential", reason, guess=True)


def _put_risk(draft: Draft, reading: Reading) -> None:
    records, medium = reading.records, reading.options.medium
    draft.add("\n[risk]")
    draft.put("profile", "hj25.3-2019", 'or "epa-rsl"')
    chemical = json.dumps(
        next(iter(records.distinct("name", records.live)), "benzene"), ensure_ascii=False
    )
    draft.add("\n# A fixed target replaces the risk-based one.")
    draft.add(f'# [targets.{medium}]\n# {chemical} = "10 {MEDIUM_UNITS[medium]}"')
    draft.add("\n# Your site's own values replace the profile's defaults.")
    draft.add('# [parameters]\n# groundwater_depth = "3 m"')


def _try_out(draft: Draft, folder: Path) -> None:
    """Read the draft as `run` will, and pass on what the user has to settle first."""
    errors: list[SiteRiskError] = []
    try:
        project = Project.model_validate(tomllib.loads(draft.text), context={"folder": folder})
    except ValidationError as invalid:
        raise SiteRiskError(invalid.errors()[0]["msg"].removeprefix("Value error, ")) from None
    with collect_into(errors):
        findings = load_site(project).findings
        draft.guessed += [finding.message for finding in findings if finding.level != "info"]
    draft.guessed += [f"To mend before it runs: {error}" for error in errors]
