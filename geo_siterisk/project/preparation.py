"""Read and check everything, and compute nothing: all of `check`, and the start of `run`."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from geo_siterisk.core.errors import InputError, SiteRiskError, collect_into, raise_all
from geo_siterisk.core.findings import Finding
from geo_siterisk.core.grid import Grid
from geo_siterisk.project.assessment import Result
from geo_siterisk.project.health import Health, build_health
from geo_siterisk.project.plumes import check_plumes
from geo_siterisk.project.schema import Project
from geo_siterisk.project.series import Series, depth_findings, outside_layers, sort_into_series
from geo_siterisk.project.site import Site
from geo_siterisk.project.site_grid import choose_grid
from geo_siterisk.project.site_loader import load_site

_LONGEST_NAME = 48
_FEWEST_REALIZATIONS = 20  # One in twenty is the 5 % tail.


@dataclass(frozen=True, eq=False)
class Preparation:
    """A project whose files are read and whose settings hold."""

    site: Site
    health: Health
    grid: Grid | None
    series: list[Series]
    findings: list[Finding]


def prepare(project: Project) -> Preparation:
    """Raise every problem at once, or return what the computing starts from."""
    errors: list[SiteRiskError] = list(_conflicts(project))
    with collect_into(errors):
        limits = project.limits.as_limits()
        limits.require("realizations", project.surface.realizations, "[surface]", "Ask for fewer")
    site = health = None
    with collect_into(errors):
        site = load_site(project)
    findings: list[Finding] = []
    if site is not None:
        with collect_into(errors):
            health = build_health(project, site)
        with collect_into(errors):
            findings += check_plumes(project, site)
        with collect_into(errors):
            grid = choose_grid(project, site, _map_count(project, site))
    raise_all(errors)
    assert site is not None and health is not None
    series = sort_into_series(project, site, health)
    findings = [*site.findings, *health.findings, *findings, *depth_findings(project, site)]
    findings += _too_few_realizations(project)
    return Preparation(
        replace(site, ledger=_ledger(project, site, series)), health, grid, series, findings
    )


def name_results(results: list[Result]) -> None:
    """Give each result a name that is unique, even where case is ignored, and safe for a file."""
    taken: Counter[str] = Counter()
    for result in results:
        chemical = re.sub(r"[\W_]+", "_", result.chemical.casefold())[:_LONGEST_NAME].strip("_")
        parts = [result.medium, chemical or "chemical"]
        if result.top_m is not None:
            parts.append(f"{result.top_m:g}-{result.bottom_m:g}m")
        if result.time_d is not None:
            parts.append(f"{result.time_d:g}d")
        name = "_".join(parts).replace(".", "p")
        taken[name] += 1
        result.name = name if taken[name] == 1 else f"{name}--{taken[name]}"


def _conflicts(project: Project) -> list[InputError]:
    surface, conflicts = project.surface, []
    if surface.contour_probability != 0.5 and surface.method in ("idw", "thiessen"):
        cause = f"surface.contour_probability has no meaning with the method {surface.method}"
        conflicts.append((cause, 'Remove it, or use method = "kriging"'))
    if surface.method == "plume" and not project.sources:
        conflicts.append(('surface.method is "plume", but there is no source', "Add [[sources]]"))
    if surface.mean is not None and surface.drift != "none":
        conflicts.append(("surface.mean and surface.drift exclude each other", "Remove one"))
    if project.depth.method == "3d" and not project.depth.layers:
        conflicts.append(('depth.method is "3d", but there are no layers', "List depth.layers"))
    return [InputError(project.path, None, cause, fix) for cause, fix in conflicts]


def _too_few_realizations(project: Project) -> Iterator[Finding]:
    if 0 < (count := project.surface.realizations) < _FEWEST_REALIZATIONS:
        yield Finding(
            "few-realizations",
            "warning",
            f"With [surface] realizations = {count}, the 5 to 95 % ranges are too narrow. "
            "Use 100 or more, or 0 for no ranges.",
            f"[surface] realizations = {count} 时，5% 至 95% 区间偏窄。请设为 100 以上，或设为 0。",
        )


def _map_count(project: Project, site: Site) -> int:
    """Chemicals that are found nowhere share one grid, so they do not count."""
    found = site.samples.loc[site.samples["detected"], ["medium", "chemical"]].drop_duplicates()
    soil = int((found["medium"] == "soil").sum())
    plumes = len({source.chemical for source in project.sources}) * len(project.plume.times or [0])
    return len(found) - soil + soil * max(len(project.depth.layers) - 1, 1) + plumes


def _ledger(project: Project, site: Site, all_series: list[Series]) -> pd.DataFrame:
    """The site's ledger, with the samples that the maps merge or leave out."""
    ledger = site.ledger.astype({"status": object, "reason": object})
    mapped = {record for series in all_series for record in series.result.samples["record"]}
    for series in all_series:
        merged = series.gave_way[~series.gave_way["record"].isin(mapped)]
        if len(merged):
            ledger.loc[merged["record"], "status"] = "merged"
            ledger.loc[merged["record"], "reason"] = "higher-neighbour"
    ledger.loc[outside_layers(project, site)["record"], ["status", "reason"]] = (
        "set aside",
        "outside-layers",
    )
    return ledger
