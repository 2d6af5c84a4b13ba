"""Bring modelled plumes into the assessment, beside the surfaces from samples."""

from collections.abc import Iterator

import numpy as np
import shapely
import xarray as xr

from geo_siterisk.catalog import find_chemical
from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.plumes import Plumes
from geo_siterisk.project.series import Series, judge
from geo_siterisk.project.site_grid import SiteGrid

_NEST_CODES = ("nested-wells", "duplicate-location")


def plume_series(
    assessment: Assessment, sampled: list[Series], plumes: Plumes
) -> tuple[dict[Series, xr.DataArray], list[Series]]:
    """A series per plume and time, with its plan view; and the sampled series that they replace."""
    site = assessment.site
    measured = {s.result.chemical: s for s in sampled if s.result.medium == "groundwater"}
    modelled = {}
    for chemical, time_d, plan, compared in plumes.surfaces:
        known = find_chemical(chemical)
        targets = assessment.health.targets("groundwater", chemical)
        samples = judge(site.samples.iloc[:0] if compared is None else compared, targets, site)
        result = Result(
            medium="groundwater",
            chemical=chemical,
            cas=known.cas if known else None,
            time_d=time_d,
            samples=samples,
            targets=targets,
            details={"plume": plumes.describe(chemical)},
        )
        if wells := measured.get(chemical):
            result.results_read = wells.result.results_read
            result.non_detects = wells.result.non_detects
            result.locations, result.unplaced = wells.result.locations, wells.result.unplaced
        modelled[Series(result, samples.iloc[:0])] = plan
    replaces = assessment.project.surface.method in (None, "plume")
    chemicals = {series.result.chemical for series in modelled if replaces}
    return modelled, [series for chemical, series in measured.items() if chemical in chemicals]


def highest_by_zone(
    results: list[Result], cells: SiteGrid
) -> dict[tuple[str, str], dict[str, float]]:
    """Each modelled chemical's highest cell in each zone, at any time."""
    zones = cells.site.zones
    highest: dict[tuple[str, str], np.ndarray] = {}
    for result in results:
        assert result.grids is not None
        values, index = result.grids["concentration"].to_numpy(), cells.zone_index.to_numpy()
        own = highest.setdefault((result.medium, result.chemical), np.zeros(len(zones)))
        np.fmax.at(own, index[index >= 0], values[index >= 0])
        # A zone may be too small to hold a cell's centre.
        for position, point in enumerate(zones.representative_point()):
            if cell := cells.grid.cell_at(point.x, point.y):
                own[position] = np.fmax(own[position], values[cell])
    return {
        key: dict(zip(zones["zone"], own.tolist(), strict=True)) for key, own in highest.items()
    }


def add_plume_outputs(assessment: Assessment, plumes: Plumes, replaced: list[Series]) -> None:
    """Add the plumes' own grids, tables, layers and findings."""
    assessment.grids |= plumes.grids
    assessment.tables |= plumes.tables
    assessment.layers |= plumes.layers
    assessment.findings += plumes.findings
    names = {(result.chemical, result.time_d): result.name for result in assessment.results}
    assessment.sections |= {names[plume]: section for plume, section in plumes.sections.items()}
    for series in replaced:
        # The plume is compared with every well of a nest, so none gave way.
        assessment.findings += [each for each in series.findings if each.code not in _NEST_CODES]
        assessment.findings += _unexplained(series.result, assessment)


def _unexplained(measured: Result, assessment: Assessment) -> Iterator[Finding]:
    polygons = assessment.layers["exceedance"]
    own = (polygons["medium"] == measured.medium) & (polygons["chemical"] == measured.chemical)
    wells = measured.samples[measured.samples["exceeds"] & measured.samples["zone"].notna()]
    outside = wells[~shapely.intersects(polygons[own].union_all(), wells.geometry.to_numpy())]
    if len(outside):
        names = name_some(outside["location"])
        yield Finding(
            "sample-outside-contour",
            "warning",
            f"These wells exceed the target, yet lie outside the modelled plume at every time: "
            f'{names}. Check the sources, or add method = "kriging" to [surface].',
            f"以下监测井超过目标值，但在任何时刻都不在模拟污染羽内：{names}。"
            "请核对污染源，或在 [surface] 中改用克里金插值。",
            measured.title,
        )
