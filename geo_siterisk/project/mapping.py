"""Turn one series into grids and polygons, from its fitted surface or a modelled plume."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import shapely
import xarray as xr

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.core.grid import Grid
from geo_siterisk.inputs import surroundings
from geo_siterisk.project.assessment import Result
from geo_siterisk.project.delineation import (
    area_beyond,
    contour,
    delineate,
    thiessen_ground,
    without_overshoot,
)
from geo_siterisk.project.fitting import Fit
from geo_siterisk.project.health import Health
from geo_siterisk.project.schema.surface import SurfaceSection
from geo_siterisk.project.series import Series, positions
from geo_siterisk.project.site_grid import SiteGrid, coarse_grid
from geo_siterisk.zoning import cut_by_zone


def worst_depth(fit: Fit, result: Result, grid: Grid, **options: Any) -> dict[str, Any]:
    """The surface's grids, each at the worst depth of the result's layer."""
    cuts = [fit.surface.evaluate(grid, depth=depth, **options) for depth in fit.depths(result)]
    return {name: reduce(np.maximum, [cut[name] for cut in cuts]) for name in cuts[0]}


@dataclass(frozen=True, eq=False)
class Mapper:
    """What mapping every series of one run has in common."""

    cells: SiteGrid
    health: Health
    options: SurfaceSection

    def from_fit(self, series: Series, fit: Fit) -> None:
        """Map a series from its fitted surface."""
        result, site, grid = series.result, self.cells.site, self.cells.grid
        result.method = fit.settings.method
        result.details["surface"] = fit.surface.describe()
        series.findings += [replace(each, where=result.title) for each in fit.surface.findings]
        grids = worst_depth(
            fit, result, grid, chunks=self.cells.chunks, **self._wanted(fit, result)
        )
        grids = dict(zip(grids, self.cells.keep(*grids.values()), strict=True))
        line = grid.wrap(grids.pop("quantile", grids["concentration"]), "concentration")
        self._attach(result, grids)
        if result.samples.empty:
            series.findings.append(_unsampled_finding(result))
        if not result.targets:
            return
        if result.method == "thiessen" and not fit.solid:
            polygons = thiessen_ground(result, site)
        else:
            polygons = contour(line, result, site, log=fit.settings.transform != "none")
        if self.options.contour_probability >= 0.5:
            polygons = without_overshoot(series, polygons, fit.samples)
        delineate(series, polygons, site, self.options.sample_patches)
        if not result.delineated:
            result.details["area_beyond_boundary_m2"] = self._kriged_beyond(fit, result)

    def from_plume(self, series: Series, plan: xr.DataArray, wider: xr.DataArray | None) -> None:
        """Map a series from a modelled plume; `wider` shows it beyond the boundary."""
        result, site = series.result, self.cells.site
        result.method = "plume"
        values = plan.chunk(self.cells.chunks).data if self.cells.chunks else plan.data
        concentration = self._attach(result, {"concentration": values})
        result.maximum = float(concentration.max())
        if not result.targets:
            return
        delineate(series, contour(plan, result, site, log=True), site, self.options.sample_patches)
        if wider is not None:
            reach = shapely.box(*wider.rio.bounds())
            result.details["area_beyond_boundary_m2"] = area_beyond(wider, result, site, reach)

    def as_undetected(self, series: Series) -> None:
        """Non-detects alone are no evidence of anything: the area is 0, and nothing is fitted."""
        result, site = series.result, self.cells.site
        result.method = "undetected"
        kriged = self.options.method not in ("idw", "thiessen")
        has_chance = kriged and self.options.realizations and result.targets
        names = ["concentration", "probability"] if has_chance else ["concentration"]
        grids = {name: self.cells.grid.wrap(self._nothing, name, result.unit) for name in names}
        result.grids = xr.Dataset(grids)
        if result.targets:
            delineate(series, cut_by_zone(shapely.Polygon(), site.zones), site, patch=False)

    @cached_property
    def _nothing(self) -> Any:
        """One grid of zeros, shared by the dozens of chemicals that a survey may not find."""
        return self.cells.on_site(np.float32(0), "concentration").data

    def _wanted(self, fit: Fit, result: Result) -> dict[str, Any]:
        wanted: dict[str, Any] = {}
        if fit.settings.method == "kriging" and result.targets:
            if self.options.realizations:
                wanted["target"] = self.cells.by_zone(result.targets)
            if self.options.contour_probability != 0.5:
                wanted["quantile"] = 1 - self.options.contour_probability
        return wanted

    def _attach(self, result: Result, grids: dict[str, Any]) -> xr.DataArray:
        """Give the result its grids and their risks, and return the concentration."""
        arrays = {name: self.cells.on_site(grid, name, result.unit) for name, grid in grids.items()}
        arrays |= self.health.map_risk(
            arrays["concentration"],
            self.cells.zone_index,
            result.medium,
            result.chemical,
            result.top_m,
            result.bottom_m,
        )
        result.grids = xr.Dataset(arrays)
        return arrays["concentration"]

    def _kriged_beyond(self, fit: Fit, result: Result) -> float:
        """Off the site, as far as the samples reach: further out a surface is guesswork."""
        reach = surroundings(positions(fit.samples))
        grid = coarse_grid(self.cells.grid, reach.bounds)
        plan = grid.wrap(worst_depth(fit, result, grid)["concentration"], "concentration")
        return area_beyond(plan, result, self.cells.site, reach)


def unmapped_finding(result: Result, reason: SiteRiskError | None) -> Finding:
    """Why a result has no map, and what that leaves out of the areas."""
    exceeding = result.samples["location"][result.samples["exceeds"]]
    why = str(reason or "No sample with coordinates lies in it, so it counts in no volume.")
    why_zh = str(reason or "该层没有带坐标的样品，未计入方量。")
    message, message_zh = f"It cannot be mapped. {why}", f"无法制图：{why_zh}"
    if len(exceeding):
        message += f" The areas leave out its exceedances at {name_some(exceeding)}."
        message_zh += f" 面积未包含以下点位的超标：{name_some(exceeding)}。"
    level: Any = "error" if len(exceeding) else "warning"
    return Finding("not-mapped", level, message, message_zh, result.title)


def _unsampled_finding(result: Result) -> Finding:
    return Finding(
        "unsampled-layer",
        "warning",
        "No sample lies in this layer. Its map and volume rest on other depths alone.",
        "该层没有样品，其分布图和方量完全由其他深度推算。",
        result.title,
    )
