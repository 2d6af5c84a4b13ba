"""The whole assessment, step by step."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.boreholes import add_depth_doubts
from geo_siterisk.project.delineation import open_contour
from geo_siterisk.project.fitting import Fit, base_settings, fit_all
from geo_siterisk.project.mapping import Mapper, unmapped_finding
from geo_siterisk.project.modelled import add_plume_outputs, highest_by_zone, plume_series
from geo_siterisk.project.overview import add_overview
from geo_siterisk.project.plumes import flow_azimuth, model_plumes
from geo_siterisk.project.preparation import name_results, prepare
from geo_siterisk.project.schema import Project
from geo_siterisk.project.series import Series, soil_layers
from geo_siterisk.project.simulation import simulate_areas
from geo_siterisk.project.site_grid import SiteGrid
from geo_siterisk.project.suggestion import add_suggestions, too_few_suggestions
from geo_siterisk.project.tiers import add_tiers
from geo_siterisk.project.totals import add_totals, owned_by, stacked
from geo_siterisk.project.verification import compare_methods, cross_validation, tradeoff

Progress = Callable[[str, float], None]


def run(
    project: Project, *, chunks: int | None = None, progress: Progress | None = None
) -> Assessment:
    """Assess a site, from its files to risks, targets and remediation areas. Nothing is written.

    Parameters
    ----------
    project
        From `load_project`.
    chunks
        A tile's side in cells. With it, tiles, chemicals and realizations are computed wherever
        Dask computes, such as on an open `dask.distributed.Client`, and the grids are Dask arrays.
    progress
        Called with each step's name and the share of the work that is done.
    """
    if not isinstance(project, Project):
        raise SiteRiskError('run takes a project, as in run(load_project("site.toml")).')
    report = progress or (lambda step, fraction: None)
    report("Reading the site", 0.0)
    ready = prepare(project)
    assessment = Assessment(
        project=project,
        site=ready.site,
        health=ready.health,
        grid=ready.grid,
        findings=list(ready.findings),
        tables={"rows": ready.site.ledger},
    )
    if ready.grid is None:
        _adopt(assessment, ready.series)
        _add_health(assessment, {})
        assessment.findings += [each for series in ready.series for each in series.findings]
    else:
        cells = SiteGrid(ready.site, ready.grid, chunks)
        _map_site(assessment, ready.series, cells, report)
    add_depth_doubts(assessment)
    assessment.findings += too_few_suggestions(assessment)
    order = ["error", "warning", "info"]
    assessment.findings = sorted(
        dict.fromkeys(assessment.findings), key=lambda finding: order.index(finding.level)
    )
    return assessment


def _map_site(
    assessment: Assessment, sampled: list[Series], cells: SiteGrid, report: Progress
) -> None:
    project, site, health = assessment.project, assessment.site, assessment.health
    if project.sources:
        report("Modelling plumes", 0.05)
    plumes = model_plumes(project, site, cells.grid, health)
    modelled, replaced = plume_series(assessment, sampled, plumes)
    sampled = [series for series in sampled if series not in replaced]
    _adopt(assessment, [*sampled, *modelled])
    for series, plan in modelled.items():
        wider = plumes.beyond.get((series.result.chemical, series.result.time_d or 0.0))
        Mapper(cells, health, project.surface).from_plume(series, plan, wider)
    surveyed = cells.surveyed(project)
    fits = _map_samples(assessment, sampled, Mapper(surveyed, health, project.surface), report)
    assessment.findings += [each for series in [*sampled, *modelled] for each in series.findings]

    report("Checking the areas", 0.65)
    coarse = surveyed.coarse()
    _add_second_opinions(assessment, fits, surveyed, coarse)
    report("Simulating the range", 0.7)
    add_totals(assessment, simulate_areas(fits, surveyed))
    add_suggestions(assessment, fits, coarse)

    report("Assessing risks", 0.9)
    _add_health(assessment, highest_by_zone([series.result for series in modelled], cells))
    add_overview(assessment, cells)
    add_plume_outputs(assessment, plumes, replaced)
    add_tiers(assessment, plumes)


def _adopt(assessment: Assessment, all_series: list[Series]) -> None:
    assessment.results = [series.result for series in all_series]
    name_results(assessment.results)


def _map_samples(
    assessment: Assessment, all_series: list[Series], mapper: Mapper, report: Progress
) -> dict[Result, Fit]:
    """Map each series that can be mapped. One that cannot does not stop the others."""
    project, cells = assessment.project, mapper.cells
    if cells.site.samples.geometry.isna().all():
        return {}
    placed = [series for series in all_series if not _lacks_coordinates(series)]
    settings = base_settings(project, cells.site, flow_azimuth(project, cells.site))

    def announce(verb: str, start: float, series: Series) -> None:
        report(
            f"{verb} {series.result.chemical}", start + 0.25 * placed.index(series) / len(placed)
        )

    lazy = bool(cells.chunks)
    outcomes = fit_all(placed, project, settings, lazy, partial(announce, "Fitting", 0.1))
    fits, refusals = {}, []
    for series in placed:
        announce("Mapping", 0.35, series)
        outcome = outcomes.get(series)
        if isinstance(outcome, Fit):
            mapper.from_fit(series, outcome)
            fits[series.result] = outcome
        elif outcome is None and len(series.result.samples):
            mapper.as_undetected(series)
        else:
            refusals.append(unmapped_finding(series.result, outcome))
            series.findings.append(refusals[-1])
    if refusals and all(result.grids is None for result in assessment.results):
        reasons = [f"{finding.where}: {finding.message}" for finding in refusals]
        raise SiteRiskError("\n".join(reasons))
    return fits


def _lacks_coordinates(series: Series) -> bool:
    return bool(series.result.samples.geometry.isna().any())


def _add_second_opinions(
    assessment: Assessment, fits: dict[Result, Fit], cells: SiteGrid, coarse: SiteGrid
) -> None:
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    left_out: dict[Fit, Any] = {}
    for result, fit in fits.items():
        found: dict[str, pd.DataFrame | None] = {}
        if fit not in left_out:  # The layers of a solid share one fit.
            left_out[fit] = fit.surface.leave_one_out()
            if result.method == "kriging":
                found["variograms"] = fit.surface.experimental_variogram()
        found["cross_validation"] = cross_validation(result, fit, left_out[fit])
        if result.targets:
            found["methods"] = compare_methods(result, fit, coarse)
            if fit.settings.realizations:
                chosen = assessment.project.surface.contour_probability
                found["tradeoff"] = tradeoff(result, cells, chosen)
        for name, table in found.items():
            if table is not None:
                tables[name].append(owned_by(result, table))
    assessment.tables |= {name: stacked(parts) for name, parts in tables.items()}
    if lines := [line for result in fits if len(line := open_contour(result, cells.site))]:
        assessment.layers["open_contour"] = stacked(lines)


def _add_health(assessment: Assessment, modelled: dict[tuple[str, str], dict[str, float]]) -> None:
    tables, findings = assessment.health.assess(soil_layers(assessment.project), modelled)
    assessment.tables |= tables
    assessment.findings += findings
