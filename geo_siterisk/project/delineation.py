"""From one result's surface and samples to its polygons."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from shapely import Geometry

from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.project.assessment import Result
from geo_siterisk.project.series import Series, inconclusive, positions
from geo_siterisk.project.site import Site
from geo_siterisk.zoning import (
    cut_by_zone,
    exceeding_ground,
    polygons_of,
    sample_patches,
    thiessen_cells,
    unbounded_stretches,
)

_TOUCH_M = 1e-6
_NOTABLE_SHARE = 0.02


def contour(surface: xr.DataArray, result: Result, site: Site, log: bool) -> gpd.GeoDataFrame:
    """Where the surface exceeds each zone's own target."""
    return _stack(
        cut_by_zone(exceeding_ground(surface, target, log=log), zones)
        for target, zones in _zones_by_target(result, site)
    )


def thiessen_ground(result: Result, site: Site) -> gpd.GeoDataFrame:
    """The Thiessen cells of the samples, where they exceed each zone's own target."""
    samples = result.samples[~inconclusive(result.samples)]
    cells = thiessen_cells(positions(samples), site.boundary)
    return _over_target(cells, samples, result, site)


def without_overshoot(
    series: Series, polygons: gpd.GeoDataFrame, samples: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """Drop the contour in zones whose target no sample anywhere exceeds.

    A smooth surface can rise past every sample, which is a reason to sample there, not to dig.
    """
    result = series.result
    highest = samples["value"][samples["detected"]].max()
    unfounded = polygons["zone"].map(result.targets) >= highest
    if unfounded.any():
        area = polygons["area_m2"][unfounded].sum()
        zones = name_some(polygons["zone"][unfounded])
        series.findings.append(
            Finding(
                "estimate-over-target",
                "warning",
                f"The estimate passes the target on {area:,.0f} m² (zone {zones}), although the "
                f"highest sample is {highest:g} {result.unit}. That ground is not in the area: "
                "sample it.",
                f"估计值在 {area:,.0f} m² 范围内（分区 {zones}）超过目标值，但样品最高值仅为 "
                f"{highest:g} {result.unit}。该范围未计入面积，建议补充采样。",
                result.title,
            )
        )
    return polygons[~unfounded]


def delineate(series: Series, contoured: gpd.GeoDataFrame, site: Site, patch: bool) -> None:
    """Give the result its polygons, its area, and whether they close."""
    result = series.result
    parts = [contoured.assign(basis="contour")]
    witnesses = _witnesses(series)
    missed = _left_out(witnesses, contoured)
    if missed.any():
        series.findings.append(_missed_finding(witnesses[missed], result, patch))
        if patch:
            parts.append(
                _patches(witnesses, missed, contoured, result, site).assign(basis="sample")
            )
    polygons = _stack(parts)
    result.exceedance = polygons.assign(
        **result.identity(),
        target=polygons["zone"].map(result.targets).astype(float),
        unit=result.unit,
        delineated=~_meets_boundary(polygons, site),
        result=result.name,
    )
    result.area_m2 = float(polygons["area_m2"].sum())
    beyond = witnesses[witnesses["exceeds"] & witnesses["zone"].isna()]
    result.delineated = bool(result.exceedance["delineated"].all()) and beyond.empty
    series.findings += _open_findings(result, beyond)
    if result.method != "plume" and len(witnesses) and witnesses["exceeds"].all():
        series.findings.append(_no_clean_finding(result))
    if result.method == "kriging":
        series.findings += _unconfirmed_findings(result, polygons, witnesses)


def _meets_boundary(polygons: gpd.GeoDataFrame, site: Site) -> Any:
    """For each polygon, whether it or one that it adjoins reaches the site's edge."""
    shapes = polygons.geometry.to_numpy()
    bodies = shapely.get_parts(shapely.union_all(shapes))
    edge = shapely.boundary(site.boundary)
    shapely.prepare(edge)
    open_bodies = shapely.union_all(bodies[shapely.dwithin(edge, bodies, _TOUCH_M)])
    shapely.prepare(open_bodies)
    return shapely.intersects(open_bodies, shapely.point_on_surface(shapes))


def open_contour(result: Result, site: Site) -> gpd.GeoDataFrame:
    """The stretches of a result's outline that no clean sample bounds."""
    samples = result.samples[~inconclusive(result.samples)]
    lines: Any = []
    if result.exceedance is not None and result.area_m2 and len(samples):
        clean, edge = ~samples["exceeds"].to_numpy(bool), shapely.boundary(site.boundary)
        lines = unbounded_stretches(result.exceedance.union_all(), positions(samples), clean, edge)
    layer = gpd.GeoDataFrame(geometry=gpd.GeoSeries(lines), crs=site.crs)
    return layer.assign(**result.identity(), length_m=layer.length, result=result.name)


def area_beyond(surface: xr.DataArray, result: Result, site: Site, reach: Geometry) -> float:
    """The ground off the site, but within `reach`, that exceeds the site's lowest target."""
    ground = exceeding_ground(surface, min(result.targets.values()), log=True)
    return float(ground.intersection(reach).difference(site.boundary).area)


def _zones_by_target(result: Result, site: Site) -> Iterator[tuple[float, gpd.GeoDataFrame]]:
    names = defaultdict(list)
    for zone, target in result.targets.items():
        names[target].append(zone)
    for target, zones in names.items():
        yield target, site.zones[site.zones["zone"].isin(zones)]


def _over_target(
    shapes: Any, samples: gpd.GeoDataFrame, result: Result, site: Site, less: Any = None
) -> gpd.GeoDataFrame:
    """Each sample's shape, in the zones whose target that sample exceeds."""
    values = samples["value"].where(samples["detected"]).to_numpy(float)
    pieces = []
    for target, zones in _zones_by_target(result, site):
        ground = shapely.union_all(shapes[values > target])
        pieces.append(cut_by_zone(ground if less is None else ground.difference(less), zones))
    return _stack(pieces)


def _witnesses(series: Series) -> gpd.GeoDataFrame:
    """The conclusive samples, with those that exceed although they gave way to a neighbour.

    Where several share a point, as a nest compared with a plume does, the worst speaks for it.
    """
    samples = series.result.samples[~inconclusive(series.result.samples)]
    if series.gave_way["exceeds"].any():
        others = series.gave_way[series.gave_way["exceeds"]]
        samples = pd.concat([samples, others], ignore_index=True)
    worst_first = np.lexsort(
        (-samples["value"].to_numpy(float), ~samples["exceeds"].to_numpy(bool))
    )
    _, first = np.unique(positions(samples)[worst_first].round(3), axis=0, return_index=True)
    return samples.iloc[np.sort(worst_first[first])]


def _left_out(samples: gpd.GeoDataFrame, polygons: gpd.GeoDataFrame) -> Any:
    ground = polygons.union_all()
    shapely.prepare(ground)
    inside = shapely.dwithin(ground, samples.geometry.to_numpy(), _TOUCH_M)
    return (samples["exceeds"] & samples["zone"].notna()).to_numpy(bool) & ~inside


def _patches(
    samples: gpd.GeoDataFrame, missed: Any, contoured: gpd.GeoDataFrame, result: Result, site: Site
) -> gpd.GeoDataFrame:
    xy = positions(samples)
    cells = thiessen_cells(xy, site.boundary)[missed]
    patches = sample_patches(xy[missed], cells, xy[~samples["exceeds"].to_numpy(bool)])
    return _over_target(patches, samples[missed], result, site, less=contoured.union_all())


def _stack(frames: Any) -> gpd.GeoDataFrame:
    frames = list(frames)
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _listed(samples: gpd.GeoDataFrame, result: Result) -> str:
    worst_first = samples.iloc[np.argsort(-samples["value"].to_numpy(), kind="stable")]
    figures = worst_first["value"].map(f" ({{:g}} {result.unit})".format)
    return name_some(worst_first["location"] + figures)


def _missed_finding(missed: gpd.GeoDataFrame, result: Result, patched: bool) -> Finding:
    names = _listed(missed, result)
    if patched:
        return Finding(
            "sample-patch",
            "warning",
            f"The contour leaves out exceeding samples, so each gets a patch that counts in the "
            f"area: {names}.",
            f"以下超标样品位于等值线之外，已各自补划范围并计入面积：{names}。",
            result.title,
        )
    return Finding(
        "sample-outside-contour",
        "warning",
        f"These samples exceed the target, yet lie in no polygon: {names}.",
        f"以下样品超过目标值，但不在任何修复范围内：{names}。",
        result.title,
    )


def _no_clean_finding(result: Result) -> Finding:
    return Finding(
        "no-clean-sample",
        "warning",
        "No sample is known to be under the target, so nothing measured bounds the area, and it "
        "may be far too large. Sample further out, with reporting limits under the target.",
        "没有确定达标的样品，范围缺少实测约束，面积可能明显偏大。请向外补充采样，且检出限应低于目标值。",
        result.title,
    )


def _open_findings(result: Result, beyond: gpd.GeoDataFrame) -> Iterator[Finding]:
    if len(beyond):
        names = _listed(beyond, result)
        yield Finding(
            "exceedance-beyond-boundary",
            "warning",
            f"Samples beyond the boundary exceed the nearest zone's target: {names}. "
            "The area counts only ground on the site.",
            f"地块边界外的样品超过最近分区的目标值：{names}。面积仅统计地块内部分。",
            result.title,
        )
    if result.exceedance is not None and not result.exceedance["delineated"].all():
        yield Finding(
            "not-delineated",
            "warning",
            f"The contour does not close inside the boundary, so the area is at least "
            f"{result.area_m2:,.0f} m².",
            f"等值线在地块边界内未闭合，面积至少为 {result.area_m2:,.0f} m²。",
            result.title,
        )


def _unconfirmed_findings(
    result: Result, polygons: gpd.GeoDataFrame, samples: gpd.GeoDataFrame
) -> Iterator[Finding]:
    bodies = polygons_of(polygons.union_all())
    exceeding = shapely.STRtree(samples.geometry[samples["exceeds"]].to_numpy())
    area = shapely.area(np.delete(bodies, exceeding.query(bodies, "intersects")[0])).sum()
    if area > _NOTABLE_SHARE * shapely.area(bodies).sum():
        yield Finding(
            "polygon-without-sample",
            "warning",
            f"{area:,.0f} m² of the area lies in polygons that hold no exceeding sample. "
            "Confirm them by sampling before digging.",
            f"有 {area:,.0f} m² 的修复范围内没有超标样品，开挖前请采样确认。",
            result.title,
        )
