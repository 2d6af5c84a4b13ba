"""Choose the samples and settings of each series' surface, and fit it."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk.catalog.substances import identify
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.project.assessment import Result
from geo_siterisk.project.schema import Project
from geo_siterisk.project.series import Series, inconclusive, positions
from geo_siterisk.project.site import Site
from geo_siterisk.surfaces import Surface, SurfaceSettings, Variogram, fit_surface, takes_bounds

T = TypeVar("T")

_FAR_BELOW_TARGET = 0.1  # A chemical whose highest detect is under this share skips simulation.
_SLICE_M = 0.5
_MOST_SLICES = 8


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted surface, the samples behind it, and the settings that it was fitted with."""

    surface: Surface
    samples: gpd.GeoDataFrame
    settings: SurfaceSettings
    solid: bool

    def depths(self, result: Result) -> list[Any]:
        """Where a solid is cut to find a layer's worst depth. A plan has one cut, at None."""
        if not self.solid or result.top_m is None or result.bottom_m is None:
            return [None]
        count = min(math.ceil((result.bottom_m - result.top_m) / _SLICE_M - 1e-9), _MOST_SLICES)
        return np.linspace(result.top_m, result.bottom_m, 2 * count + 1)[1::2].tolist()


def spread(function: Callable[..., T], jobs: Iterable[tuple[Any, ...]], lazy: bool) -> list[T]:
    """Call the function on each job's arguments: here, or wherever Dask computes."""
    if not lazy:
        return [function(*job) for job in jobs]
    import dask

    tasks = [
        dask.delayed(function)(*(dask.delayed(part, traverse=False) for part in job))
        for job in jobs
    ]
    return list(dask.compute(*tasks))


def base_settings(project: Project, site: Site, flow_azimuth: float | None) -> SurfaceSettings:
    """The project's `[surface]`, before any one chemical's own choices."""
    section = project.surface
    keys = section.model_dump(
        exclude={"method", "variogram", "contour_probability", "sample_patches"}
    )
    return SurfaceSettings(
        **keys,
        method=section.method if section.method in ("idw", "thiessen") else "kriging",
        variogram=Variogram(**section.variogram.model_dump()) if section.variogram else None,
        site_area_m2=_surveyed_area(site),
        flow_azimuth=flow_azimuth,
        vertical_ratio=project.depth.vertical_ratio,
    )


def fit_all(
    all_series: list[Series],
    project: Project,
    base: SurfaceSettings,
    lazy: bool,
    announce: Callable[[Series], None],
) -> dict[Series, Fit | SiteRiskError]:
    """The fit of every series with a detect, or the reason why there is none."""
    groups: list[list[Series]] = []

    def jobs() -> Iterator[tuple[Any, ...]]:
        for _, members in groupby(all_series, key=lambda series: _surface_key(series, project)):
            group = list(members)
            solid = _is_solid(group[0], project)
            samples = _solid_samples(group) if solid else group[0].result.samples
            if samples["detected"].any():
                announce(group[0])
                group[0].findings += _unknown_limit_findings(samples, group[0].result)
                groups.append(group)
                yield samples, _own_settings(group, project, base), solid

    fits = spread(_fit_or_reason, jobs(), lazy)
    return {series: fit for group, fit in zip(groups, fits, strict=True) for series in group}


def fit_samples(samples: gpd.GeoDataFrame, settings: SurfaceSettings, solid: bool = False) -> Fit:
    """Fit one surface. Half a limit over the target would draw a hot spot, so it is left out."""
    values = samples["value"].where(samples["value"] > 0, _stand_in_limit(samples))
    if not takes_bounds(settings, len(samples)):
        samples = samples[~inconclusive(samples)]
        # Nor may a limit that is clean in its own zone condemn ground in a stricter one.
        too_high = ~samples["detected"] & (values[samples.index] / 2 > samples["lowest_target"])
        values = values[samples.index].mask(too_high, samples["lowest_target"])
    xy = positions(samples)
    if solid:
        xy = np.column_stack([xy, samples["depth_m"]])
    detected = (samples["detected"] & (samples["value"] > 0)).to_numpy(bool)
    surface = fit_surface(xy, values.to_numpy(float), detected, settings)
    return Fit(surface, samples, settings, solid)


def _surveyed_area(site: Site) -> float:
    """The scale of a fitted range: the site, or the network of wells around a small site."""
    places = site.samples[site.samples.geometry.notna()].drop_duplicates("location")
    area, on_site = shapely.area(site.boundary), places["zone"].notna().sum()
    hull = shapely.multipoints(positions(places)).convex_hull.area if len(places) else 0.0
    # A few distant wells widen the hull greatly, but the share on the site only a little.
    return float(max(area, min(hull, area * len(places) / on_site if on_site else math.inf)))


def _fit_or_reason(*job: Any) -> Fit | SiteRiskError:
    try:
        return fit_samples(*job)
    except SiteRiskError as reason:
        return reason


def _is_solid(series: Series, project: Project) -> bool:
    return series.result.top_m is not None and project.depth.method == "3d"


def _surface_key(series: Series, project: Project) -> object:
    return (series.result.medium, series.result.chemical) if _is_solid(series, project) else series


def _solid_samples(layers: list[Series]) -> gpd.GeoDataFrame:
    """Every layer's samples at their mid-depths, the highest where two share a point."""
    parts = [part for layer in layers for part in (layer.result.samples, layer.gave_way)]
    samples = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    top = layers[0].result
    middle = ((samples["top_m"] + samples["bottom_m"]) / 2).fillna(
        np.mean([top.top_m or 0.0, top.bottom_m or 0.0])
    )
    rank = samples["value"].where(samples["detected"], -samples["value"])
    ranked = samples.assign(depth_m=middle).loc[rank.sort_values(ascending=False).index]
    places = pd.DataFrame(np.column_stack([positions(ranked), ranked["depth_m"]])).round(3)
    return ranked[~places.duplicated().to_numpy()]


def _own_settings(group: list[Series], project: Project, base: SurfaceSettings) -> SurfaceSettings:
    for name, section in project.chemicals.items():
        if section.variogram and identify(name) == identify(group[0].result.chemical):
            base = replace(base, variogram=Variogram(**section.variogram.model_dump()))
    highest = max(series.result.maximum or 0.0 for series in group)
    targets = [target for series in group for target in series.result.targets.values()]
    matters = highest >= _FAR_BELOW_TARGET * min(targets, default=math.inf)
    return base if matters else replace(base, realizations=0)


def _stand_in_limit(samples: gpd.GeoDataFrame) -> float:
    """For a non-detect without a limit: the lowest figure reported, and at most the target."""
    values = samples["value"]
    return float(np.fmin(values[values > 0].min(), samples["lowest_target"].min()))


def _unknown_limit_findings(samples: gpd.GeoDataFrame, result: Result) -> list[Finding]:
    unknown = samples[~(samples["value"] > 0)]
    if unknown.empty:
        return []
    names, limit = name_some(unknown["location"]), f"{_stand_in_limit(samples):g} {result.unit}"
    return [
        Finding(
            "assumed-limit",
            "warning",
            f"No reporting limit is given at {names}. The map takes them to be under {limit}.",
            f"以下未检出结果没有检出限：{names}。制图时按低于 {limit} 处理。",
            result.title,
        )
    ]
