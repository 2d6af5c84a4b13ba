"""The three-tier score of a contaminated aquifer, cell by cell."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.variables import attributes
from geo_siterisk.risk.tier_rules import (
    CLASSES,
    Measures,
    Rules,
    make_rules,
    published,
    require_among,
)

if TYPE_CHECKING:
    import xarray as xr

_ARGUMENTS = {
    "infiltration": "infiltration",
    "health": "cancer_risk or hazard_index",
    "travel_time": "travel_days or speed",
}


def classify_tiers(
    concentration: xr.DataArray,
    limit: float,
    *,
    infiltration: float | None = None,
    cancer_risk: xr.DataArray | float | None = None,
    hazard_index: xr.DataArray | float | None = None,
    travel_days: float | None = None,
    speed: float | None = None,
    receptor: str | None = None,
    share: float | None = None,
    tier: int | None = None,
    scores: Mapping[str, float] | None = None,
    weights: Mapping[str, Mapping[str, float]] | None = None,
    comparisons: Mapping[str, Sequence[Sequence[float]]] | None = None,
    bands: Mapping[str, Sequence[float]] | None = None,
    classes: Sequence[float] | None = None,
) -> xr.DataArray:
    """Score each cell of a groundwater map from 2 to 10, after Zhang et al. (2023).

    Parameters
    ----------
    concentration
        One plan view over (y, x), kriged or modelled, with NaN off the site.
    limit, infiltration
        The quality limit and the concentration that seeps into the aquifer, in the grid's unit.
    cancer_risk, hazard_index
        Grids or numbers. The worse of the two scores.
    travel_days, speed
        Days left to the boundary (tier 2) or the receptor (tier 3); else the plume's speed [m/d].
    receptor
        The `kind` of the receptor downstream, as in a project file.
    share
        The contaminated share of the site, 0 to 1. Default: that of the cells over the limit.
    tier
        Default: 1 where no cell exceeds the limit, 3 where one at the site's edge does, else 2.
    scores, weights, comparisons, bands, classes
        As in a project file's `[tiers]`.

    Returns
    -------
    The scores. `attrs` holds the site's tier, score (the highest), class and action, each
    indicator's highest score, and the consistency ratio where weights came from comparisons.
    """
    rules = make_rules(
        weights=weights, comparisons=comparisons, bands=bands, classes=classes, scores=scores
    )
    plan = _one_plan(concentration)
    if not 0 < limit < math.inf or not 0 <= (share or 0) <= 1:
        raise SiteRiskError("The limit must be over zero, and the share from 0 to 1.")
    numbers = {"infiltration": infiltration, "travel_days": travel_days, "speed": speed}
    for name, value in (numbers | dict(scores or {})).items():
        if value is not None and not value >= 0:
            raise SiteRiskError(f"{name} cannot be {value}. Give a number, zero or more.")
    require_among([receptor or "other"], published()["receptors"], "a kind of receptor")
    require_among([] if tier is None else [tier], (1, 2, 3), "a tier")
    exceeds, on_site = (plan > limit).to_numpy(), plan.notnull().to_numpy()
    measures = Measures(
        infiltration=None if infiltration is None else infiltration / limit,
        share=exceeds.sum() / on_site.sum() if share is None else share,
        quality=plan.data / limit,
        cancer_risk=_on_same_grid(cancer_risk, plan),
        hazard_quotient=_on_same_grid(hazard_index, plan),
        travel_days=travel_days,
        speed=speed,
        receptor=receptor,
    )
    tier = tier or _tier_of(exceeds, on_site)
    indicators = rules.indicators(tier, measures)
    if missing := [_ARGUMENTS[name] for name, score in indicators.items() if score is None]:
        raise SiteRiskError(f"Tier {tier} needs more. Give {'; '.join(missing)}.")
    grid, verdict = score_site(rules, tier, indicators, plan)
    return grid.assign_attrs(verdict)


def score_site(
    rules: Rules, tier: int, indicators: Mapping[str, Any], plan: xr.DataArray
) -> tuple[xr.DataArray, dict[str, Any]]:
    """The score on the cells of `plan` that have a value, and what it says of the whole site."""

    def on_site(values: Any) -> Any:
        return np.where(np.isnan(plan.data), np.float32("nan"), values)

    total = rules.total(tier, indicators)
    grid = plan.copy(data=on_site(total).astype(np.float32)).rename("tier_score")
    grid.attrs = attributes("tier_score")
    score = round(float(grid.max()), 4)
    name = CLASSES[rules.class_index(score)]
    verdict = {
        "tier": tier,
        "score": score,
        "class": name,
        "action": published()["actions"][name][0],
    }
    for key, value in indicators.items():
        verdict[f"{key}_score"] = float(np.nanmax(on_site(value)) if np.ndim(value) else value)
    if f"tier{tier}" in rules.consistency:
        verdict["consistency_ratio"] = rules.consistency[f"tier{tier}"]
    return grid, verdict


def _one_plan(grid: Any) -> xr.DataArray:
    if not {"y", "x"} <= set(getattr(grid, "dims", ())) or not hasattr(grid, "data"):
        raise SiteRiskError("Give a DataArray over (y, x).")
    others = [dim for dim in grid.dims if dim not in ("y", "x")]
    if any(grid.sizes[dim] > 1 for dim in others):
        raise SiteRiskError(f"Give one plan view: select one {' and '.join(others)} first.")
    if not grid.notnull().any():
        raise SiteRiskError("The grid has no cell with a value.")
    return grid.squeeze(others).transpose("y", "x")


def _on_same_grid(values: Any, plan: xr.DataArray) -> Any:
    if values is None or np.ndim(values) == 0:
        return values
    values = _one_plan(values)
    if not (np.array_equal(values.x, plan.x) and np.array_equal(values.y, plan.y)):
        raise SiteRiskError("The risks and the concentration must be on the same grid.")
    return values.data


def _tier_of(exceeds: Any, on_site: Any) -> int:
    from scipy.ndimage import binary_erosion

    if not exceeds.any():
        return 1
    return 3 if (exceeds & ~binary_erosion(on_site)).any() else 2
