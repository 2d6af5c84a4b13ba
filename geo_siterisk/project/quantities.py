"""From areas to volumes, tonnes and contaminant mass."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.types import Array
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.series import inconclusive, positions
from geo_siterisk.project.simulation import Ensemble, percentiles
from geo_siterisk.zoning import thiessen_cells

_KG_PER_MG = 1e-6


@dataclass(frozen=True)
class Column:
    """What stands under one square metre: of soil in a layer, or of water in the aquifer."""

    volume_m3: float
    carrier: float
    """The kilograms of soil or cubic metres of water. Times a concentration it gives mg."""
    is_soil: bool

    def amounts(self, area_m2: Any) -> dict[str, Any]:
        """The volume under an area, and for soil its dry tonnes."""
        amounts = {"volume{}_m3": area_m2 * self.volume_m3}
        return amounts | ({"tonnes{}": area_m2 * self.carrier / 1000} if self.is_soil else {})


def column_under(
    assessment: Assessment, result: Result, polygons: gpd.GeoDataFrame
) -> Column | None:
    """None where the project gives no thickness, or the plume is modelled in three dimensions."""
    aquifer = assessment.project.aquifer
    if result.top_m is not None and result.bottom_m is not None:
        thickness = result.bottom_m - result.top_m
        return Column(thickness, thickness * _bulk_density(assessment, polygons), is_soil=True)
    if result.medium == "groundwater" and result.method != "plume":
        water = (aquifer.thickness or 0) * (aquifer.porosity or 0)
        return Column(water, water, is_soil=False) if water else None
    return None


def bulk_quantities(column: Column, area_m2: float, simulated: Array | None) -> dict[str, float]:
    """Volume and tonnes, with their ranges where areas were simulated."""
    figures = {key.format(""): amount for key, amount in column.amounts(area_m2).items()}
    if simulated is not None:
        for key, amounts in column.amounts(simulated).items():
            figures |= percentiles(amounts, key.format("_{}"))
    return figures


def contaminant_mass(
    column: Column, result: Result, ensemble: Ensemble | None, solid: bool
) -> dict[str, float]:
    """The exceeding ground's mass: simulated, else measured. A kriged median is far too low."""
    to_kg = column.carrier * _KG_PER_MG
    worst, mean = _measured_loads(result)
    figures = dict.fromkeys(("mass_kg", "mass_thiessen_kg"), mean * to_kg)
    if ensemble is None:
        return figures
    # A plan is simulated at each borehole's worst depth, which does not fill the layer.
    share = mean / worst if worst and not solid else 1.0
    figures |= percentiles(ensemble.loads * share * to_kg, "mass_{}_kg")
    # Polygons have a mass even where most realizations exceed nowhere, and no polygons have none.
    if mean and figures["mass_p50_kg"]:
        figures["mass_kg"] = figures["mass_p50_kg"]
    return figures


def _measured_loads(result: Result) -> tuple[float, float]:
    """Concentration times area over the Thiessen cells: at the worst depth, and over all depths.

    Within the polygons, the worst depth is at least at the target.
    """
    polygons, samples = result.exceedance, result.samples[~inconclusive(result.samples)]
    assert polygons is not None
    if polygons.empty or samples.empty:
        least = float((polygons["area_m2"] * polygons["target"]).sum())
        return least, least
    shapes = polygons.geometry.to_numpy()
    cells = thiessen_cells(positions(samples), shapely.box(*polygons.total_bounds))
    shape, cell = shapely.STRtree(cells).query(shapes, predicate="intersects")
    shared = shapely.area(cells[cell])
    shapely.prepare(shapes)
    crossed = ~shapely.covers(shapes[shape], cells[cell])
    shared[crossed] = shapely.area(
        shapely.intersection(shapes[shape[crossed]], cells[cell[crossed]])
    )
    measured = samples["value"].where(samples["detected"]).to_numpy(float)[cell]
    worst = shared * np.fmax(measured, polygons["target"].to_numpy()[shape])
    shares = np.nan_to_num(samples["mean_value"].to_numpy(float)[cell] / measured, nan=1.0)
    return float(worst.sum()), float(worst @ shares)


def _bulk_density(assessment: Assessment, polygons: gpd.GeoDataFrame) -> float:
    if assessment.project.depth.bulk_density is not None:
        return assessment.project.depth.bulk_density
    areas = polygons.groupby("zone")["area_m2"].sum()
    if areas.empty:
        areas = pd.Series(1.0, index=assessment.site.zones["zone"][:1])
    densities = [assessment.health.bulk_density(zone) for zone in areas.index]
    return float(np.average(densities, weights=areas))
