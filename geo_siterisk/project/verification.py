"""Second opinions on a kriged area: other methods, cross-validation, and other lines."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.project.assessment import Result
from geo_siterisk.project.delineation import contour, thiessen_ground
from geo_siterisk.project.fitting import Fit, fit_samples
from geo_siterisk.project.mapping import worst_depth
from geo_siterisk.project.series import inconclusive
from geo_siterisk.project.site_grid import SiteGrid

_TRADEOFF_PROBABILITIES = (0.9, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05)
_TRADEOFF_CELLS = 1_000_000


def compare_methods(result: Result, fit: Fit, coarse: SiteGrid) -> pd.DataFrame | None:
    """The area by Thiessen polygons and by IDW, without patches, beside the one drawn."""
    samples, areas = result.samples, {"thiessen": 0.0, "idw": 0.0}
    if samples.empty:
        return None
    # Neither method can pass the highest sample.
    if (samples["detected"] & (samples["value"] > samples["lowest_target"])).any():
        areas["thiessen"] = float(thiessen_ground(result, coarse.site)["area_m2"].sum())
        areas["idw"] = _idw_area(result, fit, coarse)
    if result.method in areas and result.area_m2 is not None:
        areas[result.method] = result.area_m2
    result.details |= {f"area_{method}_m2": area for method, area in areas.items()}
    areas = {str(result.method): result.area_m2 or 0.0} | areas
    return pd.DataFrame({"method": list(areas), "area_m2": list(areas.values())})


def cross_validation(result: Result, fit: Fit, predicted: Any) -> pd.DataFrame:
    """Each sample as predicted without it, and whether that is the wrong side of its target."""
    samples = fit.samples.assign(predicted=predicted)
    if fit.solid:
        closed: Any = "right" if result.top_m else "both"
        samples = samples[samples["depth_m"].between(result.top_m, result.bottom_m, closed)]
    judged = samples["target"].notna() & samples["predicted"].notna() & ~inconclusive(samples)
    wrong = judged & ((samples["predicted"] > samples["target"]) != samples["exceeds"])
    missed, alarms = (
        int((wrong & samples["exceeds"]).sum()),
        int((wrong & ~samples["exceeds"]).sum()),
    )
    if judged.any():
        result.details["cross_validation"] = {
            "samples": int(judged.sum()),
            "wrong_side": missed + alarms,
            "exceeding_called_clean": missed,
            "clean_called_exceeding": alarms,
            "message": f"Left out in turn, {missed + alarms} of {judged.sum()} samples are put on "
            f"the wrong side of the target: {missed} exceeding called clean, {alarms} clean "
            "called exceeding.",
        }
    columns = ["location", "value", "predicted", "detected", "target"]
    table = pd.DataFrame(samples[columns]).rename(columns={"value": "observed"})
    return table.assign(wrong_side=wrong, unit=result.unit)


def tradeoff(result: Result, cells: SiteGrid, chosen: float) -> pd.DataFrame | None:
    """For several lines: the area inside, and the exceeding ground expected outside."""
    if result.grids is None or "probability" not in result.grids:
        return None
    step = int(np.ceil(np.sqrt(cells.grid.size / _TRADEOFF_CELLS)))
    chance = result.grids["probability"][::step, ::step].to_numpy().astype(float)
    on_site = cells.zone_index[::step, ::step].to_numpy() >= 0
    cell_area = cells.boundary.area / max(on_site.sum(), 1)
    lines = sorted({*_TRADEOFF_PROBABILITIES, chosen}, reverse=True)
    return pd.DataFrame(
        {
            "contour_probability": lines,
            "area_m2": [cell_area * (chance > line).sum() for line in lines],
            "expected_missed_m2": [cell_area * chance[chance <= line].sum() for line in lines],
        }
    )


def _idw_area(result: Result, fit: Fit, coarse: SiteGrid) -> float:
    settings = replace(fit.settings, method="idw", variogram=None, realizations=0)
    try:
        idw = fit_samples(result.samples, settings)
    except SiteRiskError:
        return np.nan
    plan = coarse.grid.wrap(worst_depth(idw, result, coarse.grid)["concentration"], "concentration")
    polygons = contour(plan, result, coarse.site, log=settings.transform != "none")
    return float(polygons["area_m2"].sum())
