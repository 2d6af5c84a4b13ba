"""Risks and targets without a project file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geo_siterisk.catalog import Profile, find_chemical, load_profile, suggest_chemical
from geo_siterisk.catalog.parameters import read_parameters
from geo_siterisk.catalog.substances import identify, read_chemicals
from geo_siterisk.catalog.values import unknown_key
from geo_siterisk.core.errors import SiteRiskError, raise_all
from geo_siterisk.core.findings import warn_of
from geo_siterisk.core.units import MEDIUM_UNITS, concentration_factor
from geo_siterisk.risk.doubts import gap_findings, substance_findings
from geo_siterisk.risk.model import RiskModel
from geo_siterisk.risk.response import Response
from geo_siterisk.risk.scenario import Scenario, build_scenario
from geo_siterisk.risk.sheet import Source

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr

Names = str | Iterable[str]
Table = Mapping[str, Any] | None

UNIT_RISK_COLUMNS = ["pathway", "model", "receptor", "cancer_risk", "hazard_quotient", "linear"]
_LEVEL_COLUMNS = ["target", "unit", "cancer", "non_cancer", "basis", "pathway"]
_USUAL_MEDIA = ("soil", "groundwater", "air")


def unit_risks(
    chemicals: Names,
    *,
    media: Names = _USUAL_MEDIA,
    profile: str | Path | Profile = "hj25.3-2019",
    land_use: str = "residential",
    parameters: Table = None,
    properties: Table = None,
) -> pd.DataFrame:
    """Cancer risk and hazard quotient per `unit` of concentration, for each pathway.

    `parameters` is a table as `[parameters]` in a project file, and `properties` one as
    `[chemicals]`. NaN means not assessed. Where `linear` is False, the figures are upper bounds.
    """
    model = _model(profile, properties)
    scenario = _scenario(model, land_use, parameters)
    rows = [
        (*identity, MEDIUM_UNITS[identity[2]], *row)
        for identity, response in _responses(model, scenario, chemicals, media)
        for row in unit_risk_rows(response)
    ]
    return pd.DataFrame(rows, columns=["chemical", "cas", "medium", "unit", *UNIT_RISK_COLUMNS])


def cleanup_levels(
    chemicals: Names,
    *,
    media: Names = _USUAL_MEDIA,
    profile: str | Path | Profile = "hj25.3-2019",
    land_use: str = "residential",
    parameters: Table = None,
    properties: Table = None,
    target_cancer_risk: float = 1e-6,
    target_hazard: float = 1.0,
    combine: str = "sum",
) -> pd.DataFrame:
    """Purely risk-based levels: `target` is the lower of `cancer` and `non_cancer`.

    `basis` says which, and `pathway` gives the most there. NaN means not assessed. `parameters`
    is a table as `[parameters]` in a project file, and `properties` one as `[chemicals]`.
    """
    if not (0 < target_cancer_risk < 1 and 0 < target_hazard < math.inf):
        raise SiteRiskError("Give a target_cancer_risk between 0 and 1 and a target_hazard over 0.")
    model = _model(profile, properties, combine)
    model.target_cancer_risk, model.target_hazard = target_cancer_risk, target_hazard
    scenario, rows = _scenario(model, land_use, parameters), []
    for identity, response in _responses(model, scenario, chemicals, media):
        levels = model.levels(response)
        target, unit = float(levels.lower), MEDIUM_UNITS[identity[2]]
        pathway = response.worst_pathway("cancer" if levels.basis == "cancer" else "hazard", target)
        rows.append((*identity, target, unit, *map(float, levels), levels.basis, pathway))
    return pd.DataFrame(rows, columns=["chemical", "cas", "medium", *_LEVEL_COLUMNS])


def map_risk(
    concentration: xr.DataArray,
    chemical: str,
    medium: str,
    *,
    zones: gpd.GeoDataFrame | None = None,
    profile: str | Path | Profile = "hj25.3-2019",
    land_use: str = "residential",
    parameters: Table = None,
    properties: Table = None,
    combine: str = "sum",
) -> xr.Dataset:
    """The cancer_risk and hazard_index of each cell. What is not assessed is NaN.

    The concentration is in its `units` attribute, or else in the medium's own unit. With `zones`,
    each cell takes the `land_use` of the polygon that holds its centre, and is NaN outside all.
    Every pathway counts, drinking included, unless `parameters` switches it off.
    """
    import xarray as xr

    from geo_siterisk.risk.grids import blank_grids, risk_grids, zone_index

    if not isinstance(concentration, xr.DataArray):
        raise SiteRiskError("Give the concentration as one DataArray, such as surface.estimate.")
    model = _model(profile, properties, combine)
    if zones is not None and "land_use" not in zones:
        raise SiteRiskError("The zones have no column land_use. Read them with read_zones.")
    uses, of_zone = np.unique(
        [land_use] if zones is None else zones["land_use"], return_inverse=True
    )
    responses = [
        response
        for use in uses
        for _, response in _responses(
            model, _scenario(model, str(use), parameters), chemical, medium
        )
    ]
    if unit := concentration.attrs.get("units"):
        with xr.set_options(keep_attrs=True):
            concentration = concentration * concentration_factor(unit, medium)
    index = xr.DataArray(0) if zones is None else zone_index(concentration, zones)
    grids = risk_grids(concentration, index, responses, of_zone)
    return xr.Dataset(blank_grids(concentration) | grids)


def unit_risk_rows(response: Response) -> list[tuple[Any, ...]]:
    """A row of `UNIT_RISK_COLUMNS` per pathway, or one blank row where none is assessed."""
    rows: list[tuple[Any, ...]] = [
        (name, one.model, one.receptor, float(one.cancer), float(one.hazard), one.curve is None)
        for name, one in response.pathways.items()
    ]
    return rows or [(None, None, None, math.nan, math.nan, True)]


def _model(profile: str | Path | Profile, properties: Table, combine: str = "sum") -> RiskModel:
    if combine not in ("sum", "governing"):
        raise unknown_key(combine, ["sum", "governing"], "way to combine pathways")
    chemicals = read_chemicals(properties or {}, "given")
    return RiskModel(load_profile(profile), chemicals, governing=combine == "governing")


def _scenario(model: RiskModel, land_use: str, parameters: Table) -> Scenario:
    values = read_parameters(parameters or {}, "given")
    if "pathways" in values and values["pathways"].value.get(("soil", "leaching")):
        raise SiteRiskError("Leaching is no health risk. Use a project file's protect_groundwater.")
    return build_scenario(model.profile, land_use, values)


def _responses(
    model: RiskModel, scenario: Scenario, chemicals: Names, media: Names
) -> Iterator[tuple[tuple[str, str | None, str], Response]]:
    names, wanted = _listed(chemicals), _listed(media)
    asked = set(map(identify, names))
    # A mistyped key of `properties` would leave the real chemical with its defaults.
    unknown = [n for n in model.chemicals if n not in asked and suggest_chemical(n) in asked]
    unknown += [name for name in names if identify(name) not in model.chemicals]
    raise_all(
        [_unknown(name) for name in unknown if not find_chemical(name)]
        + [unknown_key(m, list(MEDIUM_UNITS), "medium") for m in wanted if m not in MEDIUM_UNITS]
    )
    found = [
        (model.substance(name, medium), medium, model.response(scenario, name, Source(medium)))
        for name in names
        for medium in wanted
    ]
    warn_of(substance_findings([substance for substance, _, _ in found], model.profile.table))
    warn_of(gap_findings((substance, response) for substance, _, response in found))
    for substance, medium, response in found:
        known = find_chemical(substance.name)
        yield (substance.name, known.cas if known else None, medium), response


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _unknown(name: str) -> SiteRiskError:
    guess = suggest_chemical(name)
    fix = f"Did you mean '{guess}'?" if guess else "Try its CAS number, or give its own values."
    return SiteRiskError(f"'{name}' is not in the catalog of chemicals. {fix}")
