"""One zone's parameters, checked against each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from geo_siterisk.catalog import Profile
from geo_siterisk.catalog.parameters import PATHWAYS
from geo_siterisk.catalog.values import Value, Values
from geo_siterisk.core.errors import SiteRiskError, raise_all
from geo_siterisk.risk.ground import crack_radius, pores
from geo_siterisk.risk.pathways import pathways_of
from geo_siterisk.risk.sheet import Sheet


@dataclass(frozen=True, eq=False)
class Scenario:
    """Zones with the same land use and parameters share one, and so share their results."""

    land_use: str
    values: Values


def build_scenario(profile: Profile, land_use: str, *own: Values) -> Scenario:
    """Lay the user's tables over the profile, and refuse values that cannot hold together."""
    return _checked(land_use, profile.parameters(land_use, *own))


def with_vapour_model(scenario: Scenario, model: str) -> Scenario:
    """The same zone under another model of vapour intrusion."""
    chosen = Value(model, model, "", "[risk] compare_vapour_models", given=True)
    return _checked(scenario.land_use, scenario.values | {"vapour_model": chosen})


def _checked(land_use: str, values: Values) -> Scenario:
    sheet = Sheet(values)
    messages = [*_omissions(sheet), *(text for wrong, text in conflicts(sheet) if wrong)]
    raise_all([SiteRiskError(message) for message in messages])
    return Scenario(land_use, values)


def conflicts(sheet: Sheet) -> Iterator[tuple[Any, str]]:
    """Each rule between parameters: where it is broken, and the message. Takes arrays too."""
    if "porosity" not in sheet:
        yield (
            sheet["bulk_density"] >= sheet["particle_density"],
            "bulk_density is not under particle_density, which leaves no pores. Lower it.",
        )
    porosity, water, _ = pores(sheet)
    name = next(key for key in sheet.values if key.startswith("water_content_by_"))
    yield (
        (water > porosity + 1e-12) & (porosity > 0),
        f"{name} makes water {np.max(water):.3g} of the soil's volume, which is over its "
        f"porosity of {np.min(porosity):.3g}. Lower it, or correct porosity or bulk_density.",
    )
    for part in ("capillary", "crack"):
        air, wet = f"{part}_air_content", f"{part}_water_content"
        yield sheet[air] + sheet[wet] > 1, f"{air} and {wet} add up to over 1. Lower them."
    years = sheet["exposure_duration"] + sheet["child_exposure_duration"]
    yield (
        years * 365 > sheet["cancer_averaging_time"] * (1 + 1e-9),
        f"exposure_duration and child_exposure_duration add up to {np.max(years):g} a, which is "
        "over the lifetime in cancer_averaging_time. Correct one of them.",
    )
    for days in ("indoor_exposure_frequency", "outdoor_exposure_frequency"):
        if days in sheet and sheet.is_given("exposure_frequency"):
            yield (
                sheet[days] > sheet["exposure_frequency"],
                f"{days} is over exposure_frequency, the days on the site. Lower it.",
            )
    if sheet.is_given("capillary_height"):
        yield (
            sheet["capillary_height"] > sheet["groundwater_depth"],
            "capillary_height is over groundwater_depth. Lower it.",
        )
    yield (
        (sheet["pressure_difference"] > 0) & (2 * sheet["foundation_depth"] <= crack_radius(sheet)),
        "with a pressure_difference, foundation_depth must be over half the crack's width. "
        "Raise it, or lower crack_fraction.",
    )


def _omissions(sheet: Sheet) -> Iterator[str]:
    if sheet["vapour_model"] == "buried-structure":
        for key in ("structure_width", "wall_height"):
            if key not in sheet:
                yield f"the buried-structure model needs {key}. Add it."
    model = sheet["exposure_model"]
    offered = {name for pathways in pathways_of(model).values() for name in pathways}
    wanted = {name for (_, name), on in sheet.get("pathways", default={}).items() if on}
    for name in sorted(wanted.intersection(PATHWAYS) - offered):
        yield f"pathways: the {model} model has no pathway '{name}'. Leave it out."
