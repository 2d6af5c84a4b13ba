"""When each plume reaches the boundary and the receptors, and the curves behind those days."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from shapely import Geometry

from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.project.plume_setup import Clock, has_real_boundary
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site
from geo_siterisk.surfaces.plume.arrival import passing_times
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.reach import Meeting, first_meeting

BOUNDARY = "boundary"

_COLUMNS = ["chemical", "at", "kind", "days", "date", "limit", "unit", "x", "y"]


@dataclass(frozen=True, eq=False)
class Arrival:
    """One chemical at the boundary or at one receptor."""

    chemical: str
    at: str
    kind: str
    shape: Geometry
    limit: float
    meeting: Meeting


def find_arrivals(
    project: Project, site: Site, chemical: str, plume: Plume, limit: float
) -> list[Arrival]:
    """At the boundary, where the site has a real one, and then at each receptor."""
    places = list(site.receptors[["name", "kind", "geometry"]].itertuples(index=False))
    if site.boundary is not None and has_real_boundary(project):
        places.insert(0, (BOUNDARY, BOUNDARY, site.boundary.boundary))
    arrivals, seen = [], Counter[str]()
    for name, kind, shape in places:
        seen[name] += 1  # The name is all that tells the breakthrough curves apart.
        at = name if seen[name] == 1 else f"{name} ({seen[name]})"
        arrivals.append(
            Arrival(chemical, at, kind, shape, limit, first_meeting(plume, shape, limit))
        )
    return arrivals


def arrival_table(arrivals: list[Arrival], clock: Clock) -> pd.DataFrame:
    """`days` is NaN for never; x and y say where the limit is first reached."""
    rows = []
    for arrival in arrivals:
        days, x, y = arrival.meeting
        row: dict[str, object] = {
            "chemical": arrival.chemical,
            "at": arrival.at,
            "kind": arrival.kind,
        }
        if days < math.inf:
            row |= {
                "days": round(days, 1),
                "date": clock.date(days),
                "x": round(x, 2),
                "y": round(y, 2),
            }
        rows.append(row | {"limit": arrival.limit, "unit": "ug/L"})
    return pd.DataFrame(rows, columns=_COLUMNS)


def breakthrough(plume: Plume, arrivals: list[Arrival], last_time: float) -> pd.DataFrame:
    """Concentration over one span of time, where the plume first arrives or else comes closest."""
    days, x, y = np.array([arrival.meeting for arrival in arrivals]).T
    passing = passing_times(plume, x, y)
    until = max(last_time, 1.5 * days[np.isfinite(days)].max(initial=1))
    until = max(until, min(passing.max(), 3 * until))
    curves = []
    for arrival, own in zip(arrivals, passing, strict=True):
        _, east, north = arrival.meeting
        sharp = np.linspace(own[:-1], own[1:], 3, endpoint=False).ravel()
        times = np.unique(np.round([*np.linspace(0, until, 121), *sharp[sharp < until]], 2))
        curve = {"time_d": times, "concentration": plume.at(east, north, times), "unit": "ug/L"}
        curves.append(pd.DataFrame({"chemical": arrival.chemical, "at": arrival.at} | curve))
    return pd.concat(curves, ignore_index=True)


def arrival_findings(arrivals: list[Arrival]) -> Iterator[Finding]:
    """A warning for the receptors that a plume reaches."""
    reached = [a for a in arrivals if a.kind != BOUNDARY and a.meeting.days < math.inf]
    if reached:
        reached.sort(key=lambda arrival: arrival.meeting.days)
        names = name_some(f"{a.at} ({a.meeting.days:,.0f} d)" for a in reached)
        yield Finding(
            "receptor-reached",
            "warning",
            f"The plume reaches {reached[0].limit:.4g} ug/L at {names}.",
            f"污染羽在以下受体处达到 {reached[0].limit:.4g} ug/L：{names}。",
            reached[0].chemical,
        )
