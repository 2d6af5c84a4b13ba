"""Sort a site's samples into what is mapped together: one medium, chemical and layer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.inputs import merge_nearby
from geo_siterisk.project.assessment import Result
from geo_siterisk.project.health import Health
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site

Layer = tuple[float | None, float | None]

_WIDEST_NEST_M = 10.0


@dataclass(eq=False)
class Series:
    """A result yet to be mapped, with the samples that gave way to a higher neighbour."""

    result: Result
    gave_way: gpd.GeoDataFrame
    findings: list[Finding] = field(default_factory=list)


def soil_layers(project: Project) -> list[tuple[float, float]]:
    """The top and bottom of each of the user's layers."""
    return list(pairwise(project.depth.layers))


def sort_into_series(project: Project, site: Site, health: Health) -> list[Series]:
    """One series per medium, chemical and soil layer, each with its targets."""
    read = dict(iter(site.results.groupby(["medium", "chemical"], sort=False)))
    found = []
    for (medium, chemical), samples in site.samples.groupby(["medium", "chemical"]):
        layers: list[Layer] = [*soil_layers(project)] if medium == "soil" else []
        for top, bottom in layers or [(None, None)]:
            results = in_layer(read[medium, chemical], (top, bottom), project)
            detects = results["value"][results["detected"]]
            result = Result(
                medium=medium,
                chemical=chemical,
                cas=next(iter(samples["cas"].dropna()), None),
                top_m=top,
                bottom_m=bottom,
                results_read=len(results),
                non_detects=len(results) - len(detects),
                maximum=float(detects.max()) if len(detects) else None,
                samples=in_layer(samples, (top, bottom), project),
                targets=health.targets(medium, chemical, top, bottom),
            )
            series = _merge_nests(result, project, site)
            if site.boundary is not None:
                result.unplaced = _unplaced_exceedances(results, result, project, site)
                series.findings += _unplaced_findings(result)
            found.append(series)
    return found


def in_layer(samples: gpd.GeoDataFrame, layer: Layer, project: Project) -> gpd.GeoDataFrame:
    """Those that reach into the layer. A point on a layer's bottom belongs to that layer."""
    top, bottom = layer
    if top is None:
        return samples
    first = top == project.depth.layers[0]
    upper, lower = samples["top_m"], samples["bottom_m"]
    overlaps = (lower > top) & (upper < bottom)
    on_border = (upper == lower) & ((lower == bottom) | ((upper == top) & first))
    return samples[overlaps | on_border | (upper.isna() & first)]


def judge(samples: gpd.GeoDataFrame, targets: dict[str, float], site: Site) -> gpd.GeoDataFrame:
    """Add each sample's target, and whether it exceeds it.

    Off the site that is the nearest zone's target, and with neither zone nor position the lowest.
    """
    zone = samples["zone"].astype(object)
    beyond = zone.isna().to_numpy() & samples.geometry.notna().to_numpy()
    if beyond.any():
        nearest = site.zones.sindex.nearest(samples.geometry[beyond], return_all=False)[1]
        zone = zone.copy()
        zone[beyond] = site.zones["zone"].to_numpy()[nearest]
    lowest = min(targets.values(), default=np.nan)
    target = zone.map(targets).astype(float).mask(zone.isna(), lowest)
    exceeds = samples["detected"] & (samples["value"] > target)
    return samples.assign(target=target, lowest_target=lowest, exceeds=exceeds)


def inconclusive(samples: gpd.GeoDataFrame) -> pd.Series:
    """The non-detects whose limit is over the target: neither clean nor exceeding."""
    return ~samples["detected"] & (samples["value"] > samples["target"])


def positions(samples: gpd.GeoDataFrame) -> np.ndarray:
    """The samples' x and y, as (n, 2)."""
    return shapely.get_coordinates(samples.geometry.to_numpy())


def depth_findings(project: Project, site: Site) -> Iterator[Finding]:
    """What the user's layers, or their absence, leave out."""
    soil = site.samples[site.samples["medium"] == "soil"]
    if site.boundary is None or soil.empty:
        return
    if not project.depth.layers:
        if soil["top_m"].nunique() > 1:
            yield Finding(
                "worst-depth",
                "info",
                "The soil samples come from several depths, and each map shows the worst. "
                "List [depth] layers to get layers and volumes.",
                "土壤样品来自多个深度，图示各点位最大值。设置 [depth] layers 可分层计算方量。",
            )
        return
    if (unplaced := soil["top_m"].isna()).any():
        names = name_some(soil["location"][unplaced])
        yield Finding(
            "no-depth",
            "warning",
            f"These soil samples have no depth and count in the top layer: {names}.",
            f"以下土壤样品没有深度，已计入最上层：{names}。",
        )
    if len(outside := outside_layers(project, site)):
        names = name_some(outside["location"])
        yield Finding(
            "outside-layers",
            "warning",
            f"{len(outside)} soil results lie above or below every layer and count in no area "
            f"or volume: {names}. Extend [depth] layers to take them in.",
            f"{len(outside)} 个土壤结果不在任何分层内，未计入面积和方量：{names}。"
            "请扩展 [depth] layers。",
        )


def outside_layers(project: Project, site: Site) -> gpd.GeoDataFrame:
    """The soil samples that no layer holds."""
    soil = site.samples[site.samples["medium"] == "soil"]
    depths = project.depth.layers
    span = (depths[0], depths[-1]) if depths else (None, None)
    return soil[~soil["record"].isin(in_layer(soil, span, project)["record"])]


def _merge_nests(result: Result, project: Project, site: Site) -> Series:
    samples = result.samples
    placed = samples[samples.geometry.notna()]
    result.locations = samples["location"].nunique()
    if placed.empty:
        result.samples = judge(samples, result.targets, site)
        return Series(result, result.samples.iloc[:0])
    within = _merge_distance(placed, result.medium, project, site)
    kept, gave_way = merge_nearby(placed, within)
    result.samples, result.locations = judge(kept, result.targets, site), len(kept)
    series = Series(result, judge(gave_way, result.targets, site))
    result.samples["mean_value"] = _nest_means(series)
    series.findings += _nest_findings(series, within)
    series.findings += _limit_findings(result)
    return series


def _nest_means(series: Series) -> pd.Series:
    """For each mapped sample, the mean of all that it stands for, by their length in the layer."""
    result = series.result
    kept = result.samples
    if series.gave_way.empty:
        return kept["value"]
    nests = pd.concat([kept.assign(merged_into=kept["location"]), series.gave_way])
    nests = nests[~inconclusive(nests)].reset_index(drop=True)
    nest = nests["merged_into"]
    depths = nests[["top_m", "bottom_m"]].astype(float).clip(result.top_m, result.bottom_m)
    length = depths["bottom_m"] - depths["top_m"]
    weight = length.where((length > 0).groupby(nest).transform("all"), 1.0)
    value = nests["value"].where(nests["detected"], nests["value"] / 2).fillna(0.0)
    means = (weight * value).groupby(nest).sum() / weight.groupby(nest).sum()
    return kept["location"].map(means).astype(float).clip(upper=kept["value"])


def _unplaced_exceedances(
    results: gpd.GeoDataFrame, result: Result, project: Project, site: Site
) -> list[str]:
    lost = results[results.geometry.isna()]
    if lost.empty:
        return []
    latest_only = lost["entry"].map(lambda entry: project.samples[entry].dates == "latest")
    superseded = lost["date"] < lost.groupby("location")["date"].transform("max")
    lost = judge(lost[~(latest_only & superseded)], result.targets, site)
    return lost["location"][lost["exceeds"]].unique().tolist()


def _merge_distance(samples: gpd.GeoDataFrame, medium: str, project: Project, site: Site) -> float:
    entries = [project.samples[entry] for entry in samples["entry"].unique()]
    if given := [entry.merge_within for entry in entries if entry.merge_within is not None]:
        return max(given)
    if medium != "groundwater" or site.boundary is None:
        return 0.0
    return min(math.sqrt(site.boundary.area / samples["location"].nunique()) / 10, _WIDEST_NEST_M)


def _nest_findings(series: Series, within: float) -> Iterator[Finding]:
    others = series.gave_way[series.gave_way["location"] != series.gave_way["merged_into"]]
    if len(others):
        pairs = name_some(others["location"] + " → " + others["merged_into"])
        yield Finding(
            "nested-wells" if within else "duplicate-location",
            "warning",
            f"Samples within {within:.3g} m of a higher one give way to it on the map: {pairs}. "
            "[[samples]] merge_within sets the distance.",
            f"相距 {within:.3g} m 以内的样品以较高值代表：{pairs}。距离由 merge_within 设定。",
            series.result.title,
        )


def _limit_findings(result: Result) -> Iterator[Finding]:
    doubtful = result.samples[inconclusive(result.samples)]
    if len(doubtful):
        names = name_some(doubtful["location"] + doubtful["value"].map(" (<{:g})".format))
        unit = MEDIUM_UNITS[result.medium]
        yield Finding(
            "limit-over-target",
            "warning",
            f"The reporting limit ({unit}) is over the target at {names}. These non-detects show "
            "neither clean nor exceeding ground: analyse them again with a lower limit.",
            f"以下未检出结果的检出限（{unit}）高于目标值：{names}。"
            "它们不能证明达标或超标，请以更低的检出限复测。",
            result.title,
        )


def _unplaced_findings(result: Result) -> Iterator[Finding]:
    if names := name_some(result.unplaced):
        yield Finding(
            "exceedance-without-coordinates",
            "warning",
            f"These samples exceed the target but have no coordinates, so the areas leave them "
            f"out: {names}.",
            f"以下样品超过目标值但没有坐标，未计入面积：{names}。",
            result.title,
        )
