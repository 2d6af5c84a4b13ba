"""The soil concentration whose leachate just meets a limit in groundwater."""

import numpy as np

from geo_siterisk.core.types import Floats
from geo_siterisk.equations.soil import leachate_dilution
from geo_siterisk.equations.vapour import mass_limit
from geo_siterisk.risk import ground
from geo_siterisk.risk.air import source_thickness
from geo_siterisk.risk.sheet import Sheet, Source


def leaching_level(sheet: Sheet, source: Source, groundwater_limit: float) -> float:
    """In mg/kg, for a limit in ug/L. Raises `MissingValueError` without a Koc or Kd."""
    sheet.step = "leaching"
    factor = _screening_factor(sheet) if "dilution_factor" in sheet else _factor(sheet, source)
    level = groundwater_limit / 1000 / factor
    return float(sheet.note("level that protects groundwater", level, "mg/kg", "limit/LFsgw"))


def _factor(sheet: Sheet, source: Source) -> Floats:
    dilution = leachate_dilution(
        darcy_velocity=sheet["darcy_velocity"],
        mixing_thickness=sheet["mixing_thickness"],
        infiltration=sheet["infiltration_rate"],
        width=sheet["source_width"],
    )
    sheet.note("dilution of leachate (LFspw-gw)", dilution, "", "1/(1 + Ugw·δgw/(I·W))")
    factor, equation = dilution / ground.partition(sheet), "LFspw-gw/Ksw"
    if sheet.get("mass_limits"):
        limit = mass_limit(
            thickness=source_thickness(sheet, source),
            density=sheet["bulk_density"],
            flow=sheet["infiltration_rate"],
            duration=sheet["emission_duration"],
        )
        factor, equation = np.minimum(factor, limit / 1000), f"min({equation}, dsub·ρb/(I·τ))"
    return sheet.note("leaching factor (LFsgw)", factor, "kg/L", equation)


def _screening_factor(sheet: Sheet) -> Floats:
    """EPA's soil for leaching is wetter and leaner than that for vapour. The site's wins."""

    def assumed(key: str, *own: str) -> Floats | None:
        known = any(sheet.is_given(name) for name in own)
        return None if known and not sheet.is_given(key) else sheet.get(key)

    water_keys = ("water_content_by_volume", "water_content_by_mass", "soil_texture")
    water = assumed("leaching_water_content", *water_keys)
    carbon = assumed("leaching_organic_carbon", "organic_carbon", "organic_matter")
    factor = 1 / (sheet["dilution_factor"] * ground.partition(sheet, water, carbon))
    return sheet.note("leaching factor (LFsgw)", factor, "kg/L", "1/(DAF·Ksw)")
