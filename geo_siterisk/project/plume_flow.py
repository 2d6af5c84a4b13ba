"""The flow's direction and speed: as given, or from the wells' water levels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd
from pyproj import CRS, Transformer

from geo_siterisk.core.crs import parse_crs
from geo_siterisk.core.findings import Finding
from geo_siterisk.project.schema import Project
from geo_siterisk.surfaces.plume.flow import COLUMNS, angle_between, fit_flow

if TYPE_CHECKING:
    import geopandas as gpd
    from shapely import Point

    from geo_siterisk.project.site import Site

_DISAGREEING_DEGREES = 30
_POOR_R_SQUARED = 0.7


@dataclass(frozen=True, eq=False)
class Flow:
    """`azimuth` is in the working CRS. `table` holds the planes through the water levels."""

    azimuth: float | None
    velocity: float | None
    table: pd.DataFrame


def site_flow(project: Project, site: Site) -> Flow:
    """The flow at a loaded site."""
    centre = None if site.boundary is None else site.boundary.centroid
    return find_flow(project, site.crs, centre, site.water_levels)


def find_flow(
    project: Project, crs: CRS | None, at: Point | None, levels: gpd.GeoDataFrame | None
) -> Flow:
    """What the user gives comes first."""
    aquifer, table = project.aquifer, pd.DataFrame(columns=COLUMNS)
    if levels is not None and len(levels):
        table = fit_flow(pd.DataFrame(levels).assign(x=levels.geometry.x, y=levels.geometry.y))
    azimuth, gradient = table[["azimuth", "gradient"]].iloc[-1] if len(table) else (None, None)
    if aquifer.flow_azimuth is not None:
        azimuth = _in_working_crs(aquifer.flow_azimuth, project.site.crs, crs, at) % 360
    if aquifer.gradient is not None:
        gradient = aquifer.gradient
    velocity, conductivity = aquifer.velocity, aquifer.hydraulic_conductivity
    if velocity is None and conductivity and aquifer.porosity and gradient is not None:
        velocity = conductivity * gradient / aquifer.porosity
    return Flow(azimuth, velocity, table)


def flow_findings(project: Project, flow: Flow) -> Iterator[Finding]:
    """What the water levels say, and how far to trust it."""
    if flow.table.empty:
        return
    overall, rounds = flow.table.iloc[-1], flow.table.iloc[:-1]
    azimuth, gradient = f"{overall['azimuth']:.0f}°", f"{overall['gradient']:.3g}"
    speed = speed_zh = ""
    if project.aquifer.velocity is None and flow.velocity is not None:
        speed = f" The seepage velocity is {flow.velocity:.3g} m/d."
        speed_zh = f"实际流速为 {flow.velocity:.3g} m/d。"
    yield Finding(
        "flow-from-levels",
        "info",
        f"The water levels of {overall['wells']} wells fall towards {azimuth}, with a gradient "
        f"of {gradient}.{speed}",
        f"{overall['wells']} 口井的水位表明流向为 {azimuth}，水力梯度为 {gradient}。{speed_zh}",
    )
    if project.aquifer.flow_azimuth is not None:
        if angle_between(overall["azimuth"], flow.azimuth or 0) > _DISAGREEING_DEGREES:
            yield Finding(
                "flow-disagrees",
                "warning",
                f"flow_azimuth is {flow.azimuth:.0f}°, but the water levels fall towards "
                f"{azimuth}. The given one is used: check that it is where the water flows to.",
                f"flow_azimuth 为 {flow.azimuth:.0f}°，而水位表明流向为 {azimuth}。"
                "已采用给定值，请核实它是地下水的去向。",
            )
        return
    swing = max(angle_between(rounds["azimuth"].to_numpy(float), overall["azimuth"]), default=0)
    if swing > _DISAGREEING_DEGREES or overall["r_squared"] < _POOR_R_SQUARED:
        yield Finding(
            "flow-not-uniform",
            "warning",
            f"One plane explains {overall['r_squared']:.0%} of the water levels, and single rounds "
            f"differ from it by up to {swing:.0f}°. Check the direction, or set flow_azimuth.",
            f"单一平面可解释水位变化的 {overall['r_squared']:.0%}，各期流向与之最多相差 "
            f"{swing:.0f}°。请核实流向，或设置 flow_azimuth。",
        )


def _in_working_crs(azimuth: float, given: str | None, crs: CRS | None, at: Point | None) -> float:
    """Grid north differs between the site's CRS and the one that replaced it."""
    own = parse_crs(given) if given else None
    if own is None or crs is None or at is None or own.is_engineering or own.equals(crs):
        return azimuth
    transformer = Transformer.from_crs(own, crs, always_xy=True)
    x, y = transformer.transform(at.x, at.y, direction="INVERSE")
    ahead = x + 10 * math.sin(math.radians(azimuth)), y + 10 * math.cos(math.radians(azimuth))
    if own.is_geographic and (ellipsoid := own.get_geod()):
        ahead = ellipsoid.fwd(x, y, azimuth, 10)[:2]
    (start_x, end_x), (start_y, end_y) = transformer.transform([x, ahead[0]], [y, ahead[1]])
    return round(math.degrees(math.atan2(end_x - start_x, end_y - start_y)), 5)
