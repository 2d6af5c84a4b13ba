"""Grids and layers that show all chemicals at once."""

from functools import reduce
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.site_grid import SiteGrid, burn
from geo_siterisk.project.totals import grouped, owned_by, stacked

_RISKS = ("cancer_risk", "hazard_index")
_SAMPLE_FIELDS = ["location", "value", "unit", "detected", "target", "exceeds", "zone", "date"]


def add_overview(assessment: Assessment, cells: SiteGrid) -> None:
    """Add the cumulative grids, the depth to clean soil, and the site's own layers."""
    site, results = assessment.site, assessment.results
    for name, total in sorted(_cumulative(assessment, cells).items()):
        assessment.grids[name] = cells.on_site(total, name)
    for medium in grouped(results, lambda result: result.medium):
        group = _having(medium, "probability")
        # "Any chemical" would read as clean where one without a probability exceeds.
        if not group or any(result.exceeds for result in medium if result not in group):
            continue
        clean = reduce(np.multiply, (1 - np.nan_to_num(_data(r, "probability")) for r in group))
        assessment.grids[f"{group[0].medium}_probability"] = cells.on_site(1 - clean, "probability")
    if any(result.top_m is not None and result.exceedance is not None for result in results):
        assessment.grids["soil_depth_to_clean"] = _depth_to_clean(assessment, cells)
    assessment.layers |= {
        "zones": _zones_with_risks(assessment),
        "boundary": gpd.GeoDataFrame({"name": [site.name]}, geometry=[site.boundary], crs=site.crs),
    }
    if placed := [result for result in results if result.samples.geometry.notna().any()]:
        features = stacked(_sample_features(result) for result in placed)
        assessment.layers["samples"] = gpd.GeoDataFrame(features, crs=site.crs)
    if len(site.receptors):
        assessment.layers["receptors"] = site.receptors


def _having(results: list[Result], name: str) -> list[Result]:
    return [result for result in results if result.grids is not None and name in result.grids]


def _data(result: Result, name: str) -> Any:
    assert result.grids is not None
    return result.grids[name].data


def _cumulative(assessment: Assessment, cells: SiteGrid) -> dict[str, Any]:
    """The risks summed over chemicals and media."""
    totals: dict[str, Any] = {}
    mapped = [r for r in _having(assessment.results, "concentration") if r.method != "undetected"]
    for group in grouped(mapped, lambda result: (result.medium, result.chemical)):
        for name, risk in _risks_of_chemical(group, assessment, cells).items():
            totals[name] = _add_assessed(totals[name], risk, name) if name in totals else risk
    return totals


def _risks_of_chemical(group: list[Result], assessment: Assessment, cells: SiteGrid) -> Any:
    """At its worst time, or over its layers as one person meets them."""
    layers: Any = {(r.top_m, r.bottom_m): r.grids["concentration"] for r in group if r.grids}
    if len(layers) > 1:
        risks = assessment.health.map_layers(layers, cells.zone_index, group[0].chemical)
        return {name: grid.data for name, grid in risks.items()}
    return {
        name: reduce(np.fmax, (_data(result, name) for result in assessed))
        for name in _RISKS
        if (assessed := _having(group, name))
    }


def _add_assessed(total: Any, more: Any, name: str) -> Any:
    """NaN is "not assessed": it adds nothing, and stays where nothing else is known."""
    both = np.minimum(total + more, 1) if name == "cancer_risk" else total + more
    return np.fmax(both, np.fmax(total, more))


def _depth_to_clean(assessment: Assessment, cells: SiteGrid) -> Any:
    dug = assessment.layers["remediation"].dropna(subset="bottom_m").sort_values("bottom_m")
    depth = burn(dug.geometry, dug["bottom_m"], 0, cells.grid, cells.chunks)
    return cells.on_site(depth, "depth_to_clean")


def _zones_with_risks(assessment: Assessment) -> gpd.GeoDataFrame:
    zones = assessment.site.zones[["zone", "land_use", "geometry"]]
    risks = assessment.tables["zones"].set_index("name")
    columns = {name: zones["zone"].map(risks[name]).astype(float) for name in _RISKS}
    return zones.assign(area_m2=zones.area, **columns)


def _sample_features(result: Result) -> pd.DataFrame:
    samples = pd.DataFrame(result.samples)  # A GeoDataFrame is several times slower to reshape.
    figures = samples["value"].map("{:.6g}".format)
    label = figures.where(samples["detected"], ("<" + figures).where(samples["value"] > 0, "ND"))
    depths = {"sample_top_m": samples["top_m"], "sample_bottom_m": samples["bottom_m"]}
    return owned_by(result, samples[[*_SAMPLE_FIELDS, "geometry"]].assign(label=label, **depths))
