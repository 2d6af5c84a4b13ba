"""Add the results up: by zone, over chemicals, and over layers and times."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.findings import Finding
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.quantities import bulk_quantities, column_under, contaminant_mass
from geo_siterisk.project.simulation import Ensemble, percentiles, unite
from geo_siterisk.project.site import Site
from geo_siterisk.zoning import cut_by_zone

Ensembles = dict[Result, Ensemble]

_WELL_UNDER_RANGE = 0.8
_WHEN_AND_WHERE = ["time_d", "top_m", "bottom_m"]


def grouped(results: Iterable[Result], key: Callable[[Result], Any]) -> list[list[Result]]:
    """The results that share a key, in their order."""
    groups = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return list(groups.values())


def owned_by(result: Result, table: pd.DataFrame) -> pd.DataFrame:
    """The table, behind the columns that say whose it is."""
    owner = {"result": result.name} | result.identity()
    owner |= {key: np.nan if owner[key] is None else float(owner[key]) for key in _WHEN_AND_WHERE}
    front = pd.DataFrame(owner, index=table.index)
    return pd.concat([front, table.drop(columns=list(owner), errors="ignore")], axis="columns")


def stacked(frames: Iterable[Any]) -> Any:
    """One table of many, with times and depths as numbers even where all are missing."""
    frames = list(frames)
    filled = [frame for frame in frames if len(frame)] or frames[:1]
    return pd.concat(map(_with_numeric_place, filled), ignore_index=True)


def _with_numeric_place(frame: pd.DataFrame) -> pd.DataFrame:
    others = [key for key in _WHEN_AND_WHERE if key in frame and frame[key].dtype != float]
    return frame.assign(**{key: frame[key].astype(float) for key in others}) if others else frame


def add_totals(assessment: Assessment, ensembles: Ensembles) -> None:
    """Add the ranges, the united polygons and the tables of areas and volumes."""
    drawn = [result for result in assessment.results if result.exceedance is not None]
    site = assessment.site
    assessment.layers["exceedance"] = stacked(
        [_no_polygons(site), *(result.exceedance for result in drawn)]
    )
    areas = [_add_range(result, ensembles, assessment) for result in drawn]
    volumes = [_add_quantities(result, ensembles, assessment) for result in drawn]
    united = [_united(site, [])]
    for layer in grouped(drawn, _place):
        place = layer[0].identity() | {"chemical": None}
        united.append(_united(site, layer).assign(**place).drop(columns="chemical"))
        volumes.append(_layer_quantities(layer, united[-1], ensembles, assessment))
    assessment.layers["remediation"] = stacked(united)
    volumes = [row for row in volumes if row]
    _add_footprints(assessment, ensembles, volumes)
    if areas:
        assessment.tables["areas"] = stacked(areas)
    if volumes:
        assessment.tables["volumes"] = stacked([pd.DataFrame(volumes)])


def _place(result: Result) -> tuple[Any, ...]:
    return result.medium, result.time_d, result.top_m, result.bottom_m


def _no_polygons(site: Site) -> gpd.GeoDataFrame:
    empty = _united(site, [])
    text = {column: pd.Series(dtype=str) for column in ("chemical", "unit", "basis", "result")}
    return empty.assign(**text, target=np.nan)


def _united(site: Site, results: list[Result]) -> gpd.GeoDataFrame:
    """The ground of any of the results, in the fields of a remediation feature."""
    frames = [result.exceedance for result in results if result.exceedance is not None]
    ground = shapely.union_all([shape for frame in frames for shape in frame.geometry])
    polygons = cut_by_zone(ground, site.zones).astype({"zone": str})
    open_parts = [shape for frame in frames for shape in frame.geometry[~frame["delineated"]]]
    inner_points = shapely.point_on_surface(np.array(open_parts, dtype=object))
    holding = shapely.STRtree(inner_points).query(polygons.geometry, "contains")[0]
    return polygons.assign(
        medium=results[0].medium if results else pd.Series(dtype=str),
        **dict.fromkeys(_WHEN_AND_WHERE, np.nan),
        delineated=~polygons.index.isin(holding),
    )


def _simulated(results: list[Result], ensembles: Ensembles) -> Ensemble | None:
    """The results' ensembles as one, unless that would leave out ground that is drawn."""
    if any(result.area_m2 and result not in ensembles for result in results):
        return None
    found = [ensembles[result] for result in results if result in ensembles]
    return unite(found) if found else None


def _range(results: list[Result], ensembles: Ensembles) -> dict[str, float]:
    ensemble = _simulated(results, ensembles)
    return percentiles(ensemble.areas(), "area_{}_m2") if ensemble else {}


def _add_range(result: Result, ensembles: Ensembles, assessment: Assessment) -> pd.DataFrame:
    """Give the result its range, and return its areas by zone."""
    assert result.exceedance is not None
    zones = assessment.site.zones["zone"]
    by_zone = result.exceedance.groupby("zone")
    table = pd.DataFrame(
        {
            "zone": zones,
            "target": zones.map(result.targets).astype(float),
            "unit": result.unit,
            "area_m2": zones.map(by_zone["area_m2"].sum()).fillna(0.0).astype(float),
            "delineated": ~zones.isin(result.exceedance["zone"][~result.exceedance["delineated"]]),
        }
    )
    figures = _range([result], ensembles)
    if result in ensembles:
        ranges = pd.DataFrame(
            percentiles(ensembles[result].zone_areas(), "area_{}_m2"), zones.index
        )
        # A zone that holds no cell's centre was not simulated, which is not a range of zero.
        simulated = np.isin(np.arange(len(zones)), ensembles[result].cells.zone_index)
        table = table.join(ranges[simulated | (table["area_m2"] == 0)])
    elif result.grids is not None and "probability" in result.grids and not result.area_m2:
        figures = percentiles(np.zeros(1), "area_{}_m2")  # Nowhere near its target.
        table = table.assign(**figures)
    for key, figure in figures.items():
        setattr(result, key, figure)
    assessment.findings += _understated(result)
    return owned_by(result, table[table["target"].notna()])


def _understated(result: Result) -> Iterator[Finding]:
    """On patchy ground much exceeds where no one cell is likely to, outside the even-odds line."""
    drawn, least = result.area_m2 or 0.0, result.area_p05_m2 or 0.0
    if drawn >= _WELL_UNDER_RANGE * least:
        return
    if not result.exceeds:
        yield Finding(
            "area-under-range",
            "info",
            f"No sample exceeds, but some come close: in the simulations {least:,.0f} m² or more "
            "exceeds between them. Only more samples can tell.",
            f"没有样品超标，但部分样品接近目标值：模拟显示样品之间可能有 {least:,.0f} m² 以上超标，"
            "需加密采样确认。",
            result.title,
        )
    else:
        yield Finding(
            "area-under-range",
            "warning",
            f"The line holds {drawn:,.0f} m², but at least {least:,.0f} m² probably exceeds, in "
            "patches that the samples do not place. Lower [surface] contour_probability, or "
            "sample more.",
            f"等值线内面积为 {drawn:,.0f} m²，但实际超标面积很可能不小于 {least:,.0f} m²，"
            "现有样品无法确定其位置。请降低 [surface] contour_probability 或加密采样。",
            result.title,
        )


def _add_quantities(result: Result, ensembles: Ensembles, assessment: Assessment) -> dict[str, Any]:
    assert result.exceedance is not None and result.area_m2 is not None
    column = column_under(assessment, result, result.exceedance)
    if column is None:
        return {}
    ensemble = ensembles.get(result)
    figures = bulk_quantities(column, result.area_m2, ensemble.areas() if ensemble else None)
    solid = column.is_soil and assessment.project.depth.method == "3d"
    figures |= contaminant_mass(column, result, ensemble, solid)
    result.details |= figures
    area = {"area_m2": result.area_m2, **_range([result], ensembles)}
    owner = {"result": result.name} | result.identity()
    return owner | area | figures | {"delineated": result.delineated}


def _layer_quantities(
    layer: list[Result], polygons: gpd.GeoDataFrame, ensembles: Ensembles, assessment: Assessment
) -> dict[str, Any]:
    column = column_under(assessment, layer[0], polygons)
    if column is None:
        return {}
    area, ensemble = float(polygons["area_m2"].sum()), _simulated(layer, ensembles)
    return {
        "result": None,
        **layer[0].identity(),
        "chemical": None,
        "area_m2": area,
        **_range(layer, ensembles),
        **bulk_quantities(column, area, ensemble.areas() if ensemble else None),
        "delineated": not any(
            _leaves_doubt(result)
            for result in assessment.results
            if _place(result) == _place(layer[0])
        ),
    }


def _add_footprints(
    assessment: Assessment, ensembles: Ensembles, volumes: list[dict[str, Any]]
) -> None:
    footprints, totals = [_united(assessment.site, [])], []
    for results in grouped(assessment.results, lambda result: result.medium):
        medium = results[0].medium
        drawn = [result for result in results if result.exceedance is not None]
        if not drawn:
            continue
        footprints.append(_united(assessment.site, drawn))
        area = assessment.remediation_area_m2[medium] = float(footprints[-1]["area_m2"].sum())
        layers = [row for row in volumes if row["medium"] == medium and row["chemical"] is None]
        complete = all("volume_m3" in result.details for result in drawn if result.area_m2)
        totals.append(
            {"medium": medium, "area_m2": area}
            | _range(drawn, ensembles)
            | (_summed(layers) if complete else {})
            | {"delineated": not any(_leaves_doubt(result) for result in results)}
        )
    assessment.layers["footprint"] = stacked(footprints)
    if totals:
        assessment.tables["totals"] = pd.DataFrame(totals)


def _leaves_doubt(result: Result) -> bool:
    """An open contour, or exceedances that could not be mapped, make a total a lower bound."""
    unbounded = result.exceeds if result.exceedance is None else not result.delineated
    return unbounded or bool(result.unplaced)


def _summed(layers: list[dict[str, Any]]) -> dict[str, float]:
    """Volumes and tonnes over layers. Ranked realizations let their percentiles add up."""
    dug = [layer for layer in layers if layer["area_m2"] or "area_p95_m2" in layer] or layers
    keys = [key for key in (dug[0] if dug else {}) if key.startswith(("volume", "tonnes"))]
    return {key: sum(row[key] for row in dug) for key in keys if all(key in row for row in dug)}
