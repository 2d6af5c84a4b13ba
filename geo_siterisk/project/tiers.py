"""Add the tier score to an assessment: grids, a table, class polygons and findings."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk import catalog
from geo_siterisk.project import tier_findings
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.plume_flow import site_flow
from geo_siterisk.project.plume_setup import has_real_boundary
from geo_siterisk.project.plumes import Plumes
from geo_siterisk.project.tier_settings import tier_rules, tier_settings, value_for, wants_tiers
from geo_siterisk.project.tier_states import (
    State,
    Threat,
    contaminated_soil,
    modelled_state,
    sampled_state,
    soil_share,
)
from geo_siterisk.risk.tier_rules import CLASSES, Measures, Rules, published
from geo_siterisk.risk.tiers import score_site
from geo_siterisk.zoning import polygons_of

if TYPE_CHECKING:
    import xarray as xr


def add_tiers(assessment: Assessment, plumes: Plumes) -> None:
    """Score each modelled plume at each time, and each sampled chemical that exceeds."""
    if not wants_tiers(assessment.project):
        return
    rules, rows = tier_rules(assessment.project), []
    polygons: list[dict[str, Any]] = []
    assumed: dict[str, list[str]] = defaultdict(list)
    for state in _states(assessment, plumes):
        result = state.result
        assert result.grids is not None
        state = replace(state, tier=tier_settings(assessment.project).tier or state.tier)
        indicators, facts, codes = _indicators(assessment, rules, state)
        grid, verdict = score_site(rules, state.tier, indicators, result.grids["concentration"])
        result.grids["tier_score"] = grid
        result.details["tier"] = _description(rules, verdict, facts)
        verdict["action_zh"] = published()["actions"][verdict["class"]][1]
        rows.append(
            {"chemical": result.chemical, "time_d": result.time_d}
            | verdict
            | facts
            | {"result": result.name}
        )
        polygons += _class_polygons(assessment, rules, state, grid)
        if state.section_area_m2 is not None:
            result.details["section_area_m2"] = round(state.section_area_m2, 2)
        for code in codes:
            assumed[code].append(result.chemical)
    assessment.findings += [tier_findings.of_assumption(*each) for each in assumed.items()]
    assessment.findings += tier_findings.of_rules(rules, scored=bool(rows))
    if rows:
        scores = [f"{name}_score" for name in published()["weights"]["tier3"]]
        first = ["chemical", "time_d", "tier", "score", "class", "action", "action_zh", *scores]
        table = pd.DataFrame(rows).astype({"time_d": float})
        assessment.tables["tiers"] = table.reindex(columns=list(dict.fromkeys([*first, *table])))
        assessment.layers["tier_classes"] = gpd.GeoDataFrame(polygons, crs=assessment.site.crs)


def _description(rules: Rules, verdict: dict[str, Any], facts: dict[str, Any]) -> dict[str, Any]:
    """How the site's score adds up, as plain JSON."""
    indicators = {
        name: {"weight": weight, "highest_score": verdict[f"{name}_score"]}
        for name, weight in rules.weights[f"tier{verdict['tier']}"].items()
    }
    known = {name: value for name, value in facts.items() if pd.notna(value)}
    return {"tier": verdict["tier"], "site_score": verdict["score"], "measured": known} | indicators


def _states(assessment: Assessment, plumes: Plumes) -> Iterator[State]:
    flow = site_flow(assessment.project, assessment.site)
    scored = set()
    for result in assessment.results:
        if result.medium != "groundwater" or result.grids is None or not result.targets:
            continue
        if result.method == "plume":
            yield modelled_state(assessment, result, plumes)
        elif result.area_m2 or result.samples["exceeds"].any():
            yield sampled_state(assessment, result, flow)
        else:
            continue
        scored.add(result.chemical)
    for chemical in dict.fromkeys(result.chemical for result in assessment.results):
        if chemical not in scored and (layers := contaminated_soil(assessment, chemical)):
            worst = max(layers, key=lambda layer: layer.area_m2 or 0)
            yield State(result=worst, tier=1, share=soil_share(assessment, chemical))


def _indicators(
    assessment: Assessment, rules: Rules, state: State
) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """The indicators' scores, the facts behind them, and the codes of what had to be assumed."""
    result, project = state.result, assessment.project
    assert result.grids is not None
    limit, codes = _limit(assessment, result)
    if result.method != "plume" and state.tier > 1 and not has_real_boundary(project):
        codes.append("tier-boundary-assumed")
    given = value_for(tier_settings(project).infiltration, result.chemical)
    infiltration = state.infiltration if given is None else given
    if infiltration is not None and limit:
        seepage = infiltration / limit
    else:
        seepage = _measured_excess(assessment, result, limit)
        codes += [] if "infiltration" in rules.given else ["tier-infiltration-assumed"]
    # A tier that the user sets can call for groundwater indicators where only soil is mapped.
    grids = {n: g.data for n, g in result.grids.items()} if result.medium == "groundwater" else {}
    measures = Measures(
        infiltration=seepage,
        share=state.share,
        quality=grids.get("concentration", 0.0) / (limit or 1),
        cancer_risk=grids.get("cancer_risk"),
        hazard_quotient=grids.get("hazard_index"),
        speed=state.speed,
    )
    threat = _worst_threat(rules, state)
    if state.tier == 3 and threat is None and "receptor" not in rules.given:
        codes.append("tier-no-receptor")
    indicators = rules.indicators(state.tier, _facing(measures, threat))
    if indicators.get("health", 0) is None:
        indicators["health"] = indicators["quality"]
        codes.append("tier-health-assumed")
    if indicators.get("travel_time", 0) is None:
        indicators["travel_time"] = published()["scores"][-1]
        codes.append("tier-travel-time-assumed")
    days = (
        None
        if threat is None or threat.days is None or threat.days == math.inf
        else round(threat.days, 1)
    )
    facts = {
        "share": state.share,
        "at": threat.name if threat else None,
        "travel_days": math.nan if days is None else days,
    }
    return indicators, facts, codes


def _limit(assessment: Assessment, result: Result) -> tuple[float | None, list[str]]:
    limit = value_for(tier_settings(assessment.project).limit, result.chemical)
    if limit := limit or catalog.standard_limit(result.chemical, published()["standard"]):
        return limit, []
    targets = assessment.health.targets("groundwater", result.chemical)
    return min(targets.values(), default=None), ["tier-limit-assumed"]


def _measured_excess(assessment: Assessment, result: Result, limit: float | None) -> float:
    """The highest result over its limit: water that seeps in is at least as strong as a well's."""
    if result.medium == "groundwater" and limit:
        return (result.maximum or 0) / limit
    layers = contaminated_soil(assessment, result.chemical)
    detects = pd.concat(layer.samples[layer.samples["detected"]] for layer in layers)
    return float((detects["value"] / detects["target"]).max())


def _facing(measures: Measures, threat: Threat | None) -> Measures:
    if threat is None:
        return measures
    kind = threat.kind if threat.kind in published()["receptors"] else None
    return replace(measures, travel_days=threat.days, speed=None, receptor=kind)


def _worst_threat(rules: Rules, state: State) -> Threat | None:
    """In tier 3, the receptor whose kind and travel time add most; the sooner one in a tie."""
    if state.tier < 3:
        return state.boundary if state.tier == 2 else None

    def weight(threat: Threat) -> tuple[float, float]:
        scores = rules.indicators(3, _facing(Measures(), threat))
        return round(rules.total(3, {n: s or 0 for n, s in scores.items()}), 9), -(threat.days or 0)

    return max(state.receptors, key=weight, default=None)


def _class_polygons(
    assessment: Assessment, rules: Rules, state: State, scores: xr.DataArray
) -> Iterator[dict[str, Any]]:
    from rasterio.features import shapes
    from scipy.ndimage import grey_dilation

    assert assessment.grid is not None
    values = scores.to_numpy()
    index = np.where(np.isnan(values), 0, rules.class_index(values) + 1).astype(np.uint8)
    # Cells on the boundary take a neighbour's class, so that the polygons fill the site.
    index = np.where(index, index, grey_dilation(index, size=5))
    parts = defaultdict(list)
    for shape, number in shapes(index, index > 0, transform=assessment.grid.transform):
        parts[int(number)].append(shapely.geometry.shape(shape))
    for number in sorted(parts):
        ground = shapely.union_all(parts[number]).intersection(assessment.site.boundary)
        if ground.area:
            name = CLASSES[number - 1]
            yield state.result.identity() | {
                "result": state.result.name,
                "tier": state.tier,
                "class": name,
                "action": published()["actions"][name][0],
                "area_m2": ground.area,
                "geometry": shapely.multipolygons(polygons_of(ground)),
            }
