"""A plume and shapes on the map: where it first meets one, and how far it extends."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.plume.arrival import first_arrival
from geo_siterisk.surfaces.plume.model import Plume

_OFFSETS_M = np.geomspace(0.1, 3000, 16)
_FOLLOWED_LINES = 4


class Meeting(NamedTuple):
    """Where and when the limit is first reached. For never (inf), where the plume comes closest."""

    days: float
    x: float
    y: float


def first_meeting(plume: Plume, shape: Geometry, limit: float) -> Meeting:
    """The first arrival anywhere on points, lines or polygons, the polygons' insides included."""
    lines, points = _lines_and_points(plume, shape)
    stations = [_stations(plume, line) for line in lines]
    xy = np.vstack([points, *map(_positions, lines, stations)])
    days, peaks = first_arrival(plume, xy[:, 0], xy[:, 1], limit)
    order = np.lexsort((-peaks, days))
    found = [(days[order[0]], -peaks[order[0]], *xy[order[0]])]
    owner = np.repeat(np.arange(-1, len(lines)), [len(points), *map(len, stations)])
    promising = [index for index in dict.fromkeys(owner[order]) if index >= 0]
    for index in promising[:_FOLLOWED_LINES]:
        distances, own = stations[index], owner == index
        line_days, line_peaks = days[own], peaks[own]
        for _ in range(3):
            best = np.lexsort((-line_peaks, line_days))[0]
            low, high = distances[max(best - 1, 0)], distances[min(best + 1, len(distances) - 1)]
            distances = np.linspace(low, high, 17)
            x, y = _positions(lines[index], distances).T
            line_days, line_peaks = first_arrival(plume, x, y, limit)
            found += zip(line_days, -line_peaks, x, y, strict=True)
    day, _, east, north = min(found)
    return Meeting(float(day), float(east), float(north))


def exceeding_points(plume: Plume, time: float, limit: float) -> Array:
    """(x, y) of probes that outline where the limit is reached, however narrow the plume is."""
    found = []
    for source in plume.sources:
        upstream, downstream, sideways, _ = plume.reach(source, time)
        speed = plume.aquifer.velocity / source.retardation
        ages = [time - event for period in source.periods for event in period[:2] if event < time]
        along = np.concatenate(
            [
                np.geomspace(1e-4, 1, 12) * -upstream,
                np.geomspace(1e-6, 0.02, 12) * downstream,
                np.linspace(0, downstream, 50),
                speed * np.array(ages),
            ]
        )
        aside = source.width / 2 + np.geomspace(1e-2, 1, 8) * (sideways - source.width / 2)
        x, y = source.on_map(plume.aquifer, along[:, None], np.concatenate([-aside, [0], aside]))
        found.append(np.stack([x, y], axis=-1)[plume.at(x, y, time) >= limit])
    return np.vstack(found)


def plume_width(plume: Plume, time: float, limit: float) -> float:
    """Roughly the greatest width over the limit [m], and zero where that is not reached."""
    widest = 0.0
    for source in plume.sources:
        _, downstream, sideways, _ = plume.reach(source, time)
        along = np.concatenate([np.geomspace(1e-6, 0.03, 12), np.linspace(0, 1, 20)]) * downstream
        across = (
            np.concatenate([np.geomspace(1e-6, 0.01, 8), np.geomspace(0.012, 1, 28)]) * sideways
        )
        x, y = source.on_map(plume.aquifer, along[:, None], across)
        widest = max(widest, 2 * float(np.max((plume.at(x, y, time) >= limit) * across)))
    return widest


def outline(plume: Plume, time: float) -> Geometry:
    """A polygon that holds all of the plume that can matter, whatever the limit."""
    corners = []
    for source in plume.sources:
        upstream, downstream, sideways, _ = plume.reach(source, time)
        along = np.array([-upstream, -upstream, downstream, downstream])
        across = max(sideways, (upstream + downstream) / 20) * np.array([-1, 1, 1, -1])
        corners.append(np.column_stack(source.on_map(plume.aquifer, along, across)))
    return shapely.multipoints(np.vstack(corners)).convex_hull


def distance_downstream(shape: Geometry, origin: Geometry, azimuth: float, fan: float) -> float:
    """From `origin` to what of the shape lies within `fan` degrees of the flow. Else inf."""
    far = 2 * shapely.union(shape.envelope, origin.envelope).envelope.length + 1
    start = shapely.get_coordinates(origin.convex_hull)
    angles = [math.radians(azimuth + turn) for turn in (-fan, 0, fan)]
    ends = [start + far * np.array([math.sin(angle), math.cos(angle)]) for angle in angles]
    ahead = shape.intersection(shapely.multipoints(np.vstack([start, *ends])).convex_hull)
    return math.inf if ahead.is_empty else origin.distance(ahead)


def _lines_and_points(plume: Plume, shape: Geometry) -> tuple[list[Geometry], Array]:
    """A plume enters a polygon across its edge, unless a source lies inside."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    dimension = shapely.get_dimensions(parts)
    lines = [*parts[dimension == 1], *shapely.get_rings(parts[dimension == 2])]
    points = [shapely.get_coordinates(parts[dimension == 0])]
    for source in plume.sources:
        # Seen from another depth, the highest value lies downstream of the source.
        along = np.concatenate([[0], _OFFSETS_M])
        x, y = source.on_map(plume.aquifer, along, 0.0)
        for polygon in parts[dimension == 2]:
            points.append(np.column_stack([x, y])[shapely.intersects_xy(polygon, x, y)])
    return lines, np.vstack(points)


def _stations(plume: Plume, line: Geometry) -> Array:
    """Distances along a line: even ones, and dense ones where it crosses a plume's path."""
    places = []
    for source in plume.sources:
        centre = shapely.Point(source.x, source.y)
        far = centre.distance(line) + line.length + 1
        aside = source.width / 2 + _OFFSETS_M
        across = np.concatenate([-aside, [0], aside])[:, None]
        paths = np.stack(source.on_map(plume.aquifer, np.array([-far, far]), across), axis=-1)
        crossings = shapely.intersection(shapely.multilinestrings(paths), line)
        places += [centre, *shapely.points(shapely.get_coordinates(crossings))]
    located = shapely.line_locate_point(line, places)
    return np.unique(np.concatenate([np.linspace(0, line.length, 25), located]).round(6))


def _positions(line: Geometry, distances: Array) -> Array:
    return shapely.get_coordinates(shapely.line_interpolate_point(line, distances))
