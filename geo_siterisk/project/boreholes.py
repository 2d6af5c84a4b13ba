"""Soil exceedances that nothing bounds from below, or that no layer holds."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.project.assessment import Assessment
from geo_siterisk.project.series import judge, outside_layers

_COLUMNS = ["location", "zone", "chemical", "top_m", "bottom_m", "value", "target", "unit"]


def add_open_boreholes(assessment: Assessment) -> None:
    """List the boreholes whose deepest sample exceeds, and mark the soil's total as open."""
    project, site = assessment.project, assessment.site
    soil = site.samples[(site.samples["medium"] == "soil") & site.samples["bottom_m"].notna()]
    bottoms = soil.groupby(["chemical", "location"])["bottom_m"].transform("max")
    boreholes = _exceeding(soil[soil["bottom_m"] == bottoms], assessment)
    if len(boreholes):
        assessment.tables["open_boreholes"] = boreholes
        names = name_some(boreholes["location"] + " (" + boreholes["chemical"] + ")")
        assessment.findings.append(
            Finding(
                "open-at-depth",
                "warning",
                f"The deepest sample still exceeds at {names}. The contamination may go deeper, "
                "and volumes are lower bounds.",
                f"以下钻孔的最深样品仍超标：{names}。污染可能更深，方量为下限。",
            )
        )
    if (totals := assessment.tables.get("totals")) is not None:
        is_soil = totals["medium"] == "soil"
        unlayered = len(_exceeding(outside_layers(project, site), assessment)) > 0
        totals["delineated"] &= ~(is_soil & unlayered)
        totals["open_at_depth"] = is_soil & (len(boreholes) > 0)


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
