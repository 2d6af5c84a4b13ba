"""The concentration that stands for each zone in its risk."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.project.health.settings import Settings
from geo_siterisk.project.series import Layer, in_layer
from geo_siterisk.risk.exposure import Exposure, exposure_concentration

_COLUMNS = [
    *("zone", "medium", "chemical", "top_m", "bottom_m", "locations", "detects", "maximum"),
    *("value", "unit", "method", "reason", "reason_zh"),
]
_GIVEN = ("given", "Given in the project file.", "由项目文件给定。")
_MODELLED = ("modelled", "The plume's highest cell in the zone.", "取污染羽在该分区内的最大值。")


def exposure_table(
    settings: Settings,
    layers: Sequence[Layer],
    modelled: Mapping[tuple[str, str], Mapping[str, float]],
) -> pd.DataFrame:
    """A row per zone, medium, chemical and layer that has samples, a plume or a given value.

    A given value wins. A plume stands for the zone where it is higher than the samples.
    """
    groups = dict(iter(settings.site.samples.groupby(["medium", "chemical"])))
    rows = []
    for medium, chemical in settings.chemicals:
        given = settings.exposure.get((medium, chemical), {})
        plume = modelled.get((medium, chemical), {})
        samples = groups.get((medium, chemical), settings.site.samples.iloc[:0])
        whole: list[Layer] = [(None, None)]
        for top, bottom in layers if medium == "soil" and layers else whole:
            measured = dict(_measured(settings, in_layer(samples, (top, bottom), settings.project)))
            for zone in dict.fromkeys([*measured, *plume, *given]):
                counts, found = measured.get(zone, ((0, 0, np.nan), None))
                if zone in given:
                    found = Exposure(given[zone], *_GIVEN)
                elif zone in plume and (found is None or plume[zone] > (found.value or 0)):
                    found = Exposure(plume[zone], *_MODELLED)
                assert found is not None
                value = np.nan if found.value is None else found.value
                how = (MEDIUM_UNITS[medium], found.method, found.reason, found.reason_zh)
                rows.append((zone, medium, chemical, top, bottom, *counts, value, *how))
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"top_m": float, "bottom_m": float})


def _measured(settings: Settings, samples: Any) -> Iterator[tuple[str, tuple[Any, Exposure]]]:
    """Each location counts once, with its worst depth, so that clean depths dilute nothing."""
    ranked = samples.sort_values(["detected", "value"], ascending=False, kind="stable")
    worst = ranked.drop_duplicates(["zone", "location"])
    statistic = settings.project.risk.exposure_statistic
    values, detected = worst["value"].to_numpy(float), worst["detected"].to_numpy(bool)
    points = worst.geometry.to_numpy()
    shapes = dict(zip(settings.site.zones["zone"], settings.site.zones.geometry, strict=True))
    for zone, rows in sorted(worst.groupby("zone").indices.items()):
        weights = _areas(points[rows], shapes[zone]) if statistic == "area-weighted" else None
        found = exposure_concentration(
            values[rows], detected[rows], statistic=statistic, weights=weights
        )
        detects = values[rows][detected[rows]]
        yield zone, ((len(rows), len(detects), detects.max() if len(detects) else np.nan), found)


def _areas(points: np.ndarray, zone: Any) -> np.ndarray:
    """Each sample's Thiessen cell within the zone. Samples at one point share theirs."""
    if shapely.is_missing(points).any():
        return np.ones(len(points))
    xy, cell, sharing = np.unique(
        shapely.get_coordinates(points), axis=0, return_inverse=True, return_counts=True
    )
    if len(xy) == 1:
        return np.ones(len(points))
    cells = shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=zone, ordered=True)
    areas = shapely.area(shapely.intersection(shapely.get_parts(cells), zone))
    return (areas / sharing)[cell.ravel()]
