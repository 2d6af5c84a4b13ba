"""A site's state for the tier score, from a modelled plume or from mapped samples."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import shapely
from shapely import Geometry

from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.plume_arrivals import BOUNDARY
from geo_siterisk.project.plume_flow import Flow
from geo_siterisk.project.plume_setup import has_real_boundary
from geo_siterisk.project.plumes import Plumes
from geo_siterisk.project.tier_settings import tier_settings
from geo_siterisk.surfaces.plume.reach import distance_downstream

_DOWNSTREAM_DEGREES = 30.0  # Either side of the flow, since no flow direction is exact.


class Threat(NamedTuple):
    """The boundary or a receptor downstream, and the days left: inf for never, None unknown."""

    name: str
    kind: str
    days: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """`result` takes the score's grid. `infiltration` is None where only soil could tell."""

    result: Result
    tier: int
    share: float
    infiltration: float | None = None
    speed: float | None = None
    boundary: Threat | None = None
    receptors: list[Threat] = field(default_factory=list)
    section_area_m2: float | None = None


def modelled_state(assessment: Assessment, result: Result, plumes: Plumes) -> State:
    """From the model itself, so that the tier does not depend on the cells."""
    project, site = assessment.project, assessment.site
    plume, time = plumes.models[result.chemical], result.time_d or 0.0
    tier = {"nowhere": 1, "inside": 2, "beyond": 3}[plumes.extents[result.chemical, time]]
    if result.area_m2:  # Exceeding wells add ground that the model may not have.
        tier = max(tier, 2)
    origin = shapely.multipoints([(source.x, source.y) for source in plume.sources])
    threats = [
        Threat(arrival.at, arrival.kind, max(arrival.meeting.days - time, 0))
        for arrival in plumes.arrivals
        if arrival.chemical == result.chemical
        and (
            arrival.kind == BOUNDARY
            or arrival.meeting.days < math.inf
            or _distance(arrival.shape, origin, plume.aquifer.azimuth) < math.inf
        )
    ]
    if tier == 2 and threats and not has_real_boundary(project):
        tier = 3
    share, section_area = _share(result.area_m2 or 0, site.boundary), None
    if (section := plumes.sections.get((result.chemical, time))) is not None:
        in_site = section[
            :, shapely.intersects_xy(site.boundary, section["x"].values, section["y"].values)
        ]
        exceeds = (in_site >= min(result.targets.values())).to_numpy()
        section_area = int(exceeds.sum()) * 4 * float(section["distance"][0] * -section["z"][0])
        if tier_settings(project).share_basis == "section":
            share = float(exceeds.mean())
    periods = [period for source in plume.sources for period in source.periods]
    current = [p.concentration for p in periods if p.start <= max(time, plume.start) < p.end]
    return State(
        result=result,
        tier=tier,
        share=share if tier > 1 else soil_share(assessment, result.chemical),
        infiltration=max(current, default=0.0),
        speed=plume.aquifer.velocity / min(source.retardation for source in plume.sources),
        boundary=next((threat for threat in threats if threat.kind == BOUNDARY), None),
        receptors=[threat for threat in threats if threat.kind != BOUNDARY],
        section_area_m2=section_area,
    )


def sampled_state(assessment: Assessment, result: Result, flow: Flow) -> State:
    """From the exceedance polygons of a groundwater map, which move with the water."""
    site = assessment.site
    assert result.exceedance is not None and site.boundary is not None
    ground = result.exceedance.union_all()
    if ground.is_empty:
        ground = result.samples[result.samples["exceeds"]].union_all()

    def threat(name: str, kind: str, metres: float) -> Threat:
        if not metres or flow.velocity is None:
            return Threat(name, kind, None if metres else 0.0)
        return Threat(name, kind, metres / flow.velocity if flow.velocity else math.inf)

    distances = [_distance(shape, ground, flow.azimuth) for shape in site.receptors.geometry]
    return State(
        result=result,
        tier=2 if result.delineated else 3,
        share=_share(result.area_m2 or 0, site.boundary),
        speed=flow.velocity,
        boundary=threat(
            BOUNDARY, BOUNDARY, _distance(site.boundary.boundary, ground, flow.azimuth, 0)
        ),
        receptors=[
            threat(name, kind, metres)
            for name, kind, metres in zip(
                site.receptors["name"], site.receptors["kind"], distances, strict=True
            )
            if metres < math.inf
        ],
    )


def contaminated_soil(assessment: Assessment, chemical: str) -> list[Result]:
    """The soil layers in which a chemical exceeds its target."""
    same = (r for r in assessment.results if (r.medium, r.chemical) == ("soil", chemical))
    return [result for result in same if result.area_m2]


def soil_share(assessment: Assessment, chemical: str) -> float:
    """The share of the site under which the soil exceeds at some depth."""
    layers = [r.exceedance for r in contaminated_soil(assessment, chemical)]
    ground = shapely.union_all([layer.union_all() for layer in layers if layer is not None])
    return _share(ground.area, assessment.site.boundary)


def _share(area_m2: float, boundary: Geometry) -> float:
    return min(area_m2 / boundary.area, 1.0)


def _distance(
    shape: Geometry, origin: Geometry, azimuth: float | None, fan: float = _DOWNSTREAM_DEGREES
) -> float:
    """Without a flow direction, everything is downstream."""
    if azimuth is None:
        return origin.distance(shape)
    return distance_downstream(shape, origin, azimuth, fan)
