"""Soil exceedances that nothing bounds from below, or that no layer holds."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.project.assessment import Assessment
from geo_siterisk.project.series import judge, outside_layers

_COLUMNS = ["location", "zone", "chemical", "top_m", "bottom_m", "value", "target", "unit"]


def add_depth_doubts(assessment: Assessment) -> None:
    """List the boreholes whose deepest sample exceeds, and mark the soil's total as open."""
    project, site = assessment.project, assessment.site
    soil = site.samples[(site.samples["medium"] == "soil") & site.samples["bottom_m"].notna()]
    bottoms = soil.groupby(["chemical", "location"])["bottom_m"].transform("max")
    boreholes = _exceeding(soil[soil["bottom_m"] == bottoms], assessment)
    if len(boreholes):
        assessment.tables["open_boreholes"] = boreholes
        assessment.findings.append(_open_finding(boreholes))
    if (totals := assessment.tables.get("totals")) is None:
        return
    top, *_, bottom = project.depth.layers or [-np.inf, np.inf]
    cut_off = _exceeding(soil[(soil["top_m"] < top) | (soil["bottom_m"] > bottom)], assessment)
    if len(cut_off):
        assessment.findings.append(_cut_off_finding(cut_off))
    is_soil = totals["medium"] == "soil"
    unlayered = len(_exceeding(outside_layers(project, site), assessment)) > 0
    totals["delineated"] &= ~(is_soil & unlayered)
    is_open = len(boreholes) > 0 or len(cut_off) > 0 or _adjoins_unmapped_layer(assessment)
    totals["open_at_depth"] = is_soil & is_open


def _adjoins_unmapped_layer(assessment: Assessment) -> bool:
    layers = [result for result in assessment.results if result.top_m is not None]
    return any(
        (upper.area_m2 and lower.grids is None) or (lower.area_m2 and upper.grids is None)
        for upper, lower in pairwise(layers)
        if upper.chemical == lower.chemical
    )


def _names(samples: pd.DataFrame) -> str:
    return name_some(samples["location"] + " (" + samples["chemical"] + ")")


def _open_finding(boreholes: pd.DataFrame) -> Finding:
    return Finding(
        "open-at-depth",
        "warning",
        f"The deepest sample still exceeds at {_names(boreholes)}. The contamination may go "
        "deeper, and volumes are lower bounds.",
        f"以下钻孔的最深样品仍超标：{_names(boreholes)}。污染可能更深，方量为下限。",
    )


def _cut_off_finding(samples: pd.DataFrame) -> Finding:
    return Finding(
        "exceedance-outside-layers",
        "warning",
        f"Soil above or below the layers exceeds at {_names(samples)}, so volumes are lower "
        "bounds. Extend [depth] layers.",
        f"以下钻孔在分层范围以外仍超标，方量为下限：{_names(samples)}。请扩展 [depth] layers。",
    )


def _exceeding(samples: gpd.GeoDataFrame, assessment: Assessment) -> pd.DataFrame:
    """Those over the target of their layer, or of the nearest layer."""
    found = []
    for chemical, own in samples[samples["detected"]].groupby("chemical"):
        layers = [r for r in assessment.results if (r.medium, r.chemical) == ("soil", chemical)]
        floors = [layer.bottom_m or np.inf for layer in layers[:-1]]
        for position, inside in own.groupby(np.searchsorted(floors, own["bottom_m"])):
            judged = judge(inside, layers[position].targets, assessment.site)
            if judged["exceeds"].any():
                found.append(pd.DataFrame(judged.loc[judged["exceeds"], _COLUMNS]))
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame()
