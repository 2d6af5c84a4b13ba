"""What a concentration in the ground puts into the air, indoors and out."""

from collections.abc import Callable, Container
from dataclasses import dataclass

import numpy as np

from geo_siterisk.core.types import Floats
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.equations import soil, vapour
from geo_siterisk.risk import ground
from geo_siterisk.risk.attenuation import indoor_attenuation, outdoor_attenuation
from geo_siterisk.risk.people import duration
from geo_siterisk.risk.sheet import Sheet, Source

Curve = Callable[[Floats], Floats]

_DAY = 86_400
_SHORT_TON = 0.90718474  # t


@dataclass(frozen=True)
class Air:
    """`factor` is mg/m³ per unit of the medium.

    Where that is not linear, `curve` gives the concentration that the factor then applies to.
    """

    factor: Floats
    model: str
    curve: Curve | None = None


def indoor_vapour(sheet: Sheet, source: Source) -> Air:
    """Vapour intrusion, by the zone's model."""
    flow = sheet["room_height"] * sheet["air_exchange_rate"]
    sheet.note("indoor ventilation (DFia)", flow, "m/d", "LB·ER")
    if source.medium == "flux":
        return Air(sheet.note("indoor air per flux", _DAY / flow, "s/m", "1/DFia"), "measured")
    model = sheet["vapour_model"]
    return _from_below(sheet, source, indoor_attenuation(sheet, source, flow), flow, model)


def outdoor_vapour(sheet: Sheet, source: Source) -> Air:
    """Vapour that diffuses up from a buried source and mixes with the wind."""
    flow = _wind(sheet)
    if source.medium == "flux":
        return Air(sheet.note("outdoor air per flux", _DAY / flow, "s/m", "1/DFoa"), "measured")
    alpha = outdoor_attenuation(sheet, source, flow)
    dual = source.medium == "soil" and sheet["vapour_model"] == "dual-equilibrium"
    return _from_below(sheet, source, alpha, flow, "dual-equilibrium" if dual else "hj25.3")


def surface_vapour(sheet: Sheet, source: Source) -> Air:
    """Vapour from surface soil, as in HJ 25.3."""
    flow = _wind(sheet)
    factor = vapour.surface_volatilization(
        diffusion=ground.soil_diffusion(sheet),
        henry=ground.henry(sheet),
        partition=ground.partition(sheet),
        density=sheet["bulk_density"],
        ventilation=flow,
        duration=duration(sheet, "emission_duration"),
    )
    equation = "1000·ρb/DFoa·√(4·Deff·H/(π·τ·Ksw·ρb))"
    sheet.note("surface volatilization (VFsuroa1)", factor, "kg/m3", equation)
    limit = _mass_limit(sheet, lambda: sheet["surface_soil_thickness"], flow)
    return _limited(sheet, source, Air(factor, "hj25.3"), limit)


def exposed_soil_vapour(sheet: Sheet, source: Source) -> Air:
    """Vapour from soil that lies open to the air, by EPA's volatilization factor."""
    works = sheet.get("emission") == "construction"
    flow, days = _dispersion(sheet, "construction vapour" if works else "vapour", works)
    factor = vapour.surface_volatilization(
        diffusion=ground.soil_diffusion(sheet, exponent=10 / 3),
        henry=ground.henry(sheet),
        partition=ground.partition(sheet),
        density=sheet["bulk_density"],
        ventilation=flow,
        duration=days,
    ) * np.sqrt(np.pi / 3.14)  # EPA rounds pi.
    equation = "(Q/C)·√(3.14·DA·T)/(2·ρb·DA), with DA = Deff·H/(Ksw·ρb)"
    sheet.note("volatilization factor (VF)", 1 / factor, "m3/kg", equation)
    limit = _mass_limit(sheet, lambda: source_thickness(sheet, source), flow)
    return _limited(sheet, source, Air(factor, "epa-rsl"), limit)


def emitted_dust(sheet: Sheet) -> Floats:
    """Soil in the air [kg/m³], by EPA's particulate emission factor."""
    works = sheet.get("emission") == "construction"
    if "particulate_emission_factor" in sheet or (works and "vehicle_distance" not in sheet):
        return 1 / sheet["particulate_emission_factor"]
    flow, _ = _dispersion(sheet, "road dust" if works else "dust", works)
    if works:
        raised = vapour.road_dust(
            short_tons=sheet["vehicle_weight"] / _SHORT_TON,
            rainy_days=sheet["rainy_days"],
            kilometres=sheet["vehicle_distance"],
        )
        days = (
            sheet["exposure_duration"] * sheet["exposure_frequency"] * sheet["exposure_time"] / 24
        )
        flux = raised / (days * sheet["road_area"])
        equation = "(Q/C)·T·AR/(556·(W/3)^0.4·(365 − p)/365·VKT)"
    else:
        flux = vapour.wind_erosion(
            cover=sheet["vegetation_cover"],
            wind=sheet["wind_speed"],
            threshold=sheet["threshold_wind_speed"],
            function=sheet["wind_function"],
        )
        equation = "(Q/C)·3600/(0.036·(1 − V)·(Uair/Ut)³·F(x))"
    return 1 / sheet.note("particulate emission factor (PEF)", flow / flux, "m3/kg", equation)


def source_thickness(sheet: Sheet, source: Source) -> Floats:
    """The user's, or else the default or the layer's, whichever is thicker.

    A thin layer does not lower it, or slicing the same soil finer would loosen its targets.
    """
    if source.top is None or source.bottom is None or sheet.is_given("source_thickness"):
        return sheet["source_thickness"]
    surface = sheet["surface_soil_thickness"] if sheet["exposure_model"] == "hj25.3" else 0.0
    thickness = np.maximum(
        sheet["source_thickness"], source.bottom - np.maximum(source.top, surface)
    )
    return sheet.note("thickness of the source", thickness, "m", "max(dsub, the layer's)")


def saturation(sheet: Sheet, medium: str) -> Floats:
    """The concentration at which the water, or a soil's pore water, holds all that it can."""
    if medium == "groundwater":
        return 1000 * sheet["solubility"]
    limit = sheet["solubility"] * ground.partition(sheet)
    return sheet.note("soil saturation (Csat)", limit, "mg/kg", "S·Ksw")


def knows_capacity(values: Container[str]) -> bool:
    """Whether a chemical has what dual-equilibrium desorption needs."""
    return "resistant_capacity" in values or ("log_kow" in values and "solubility" in values)


def _wind(sheet: Sheet) -> Floats:
    length = sheet.get("source_length")
    length = sheet["source_area"] / sheet["source_width"] if length is None else length
    flow = sheet["wind_speed"] * _DAY * sheet["mixing_height"] / length
    return sheet.note("outdoor ventilation (DFoa)", flow, "m/d", "Uair·δair·W/A")


def _dispersion(sheet: Sheet, of: str, works: bool) -> tuple[Floats, Floats]:
    area = sheet.get("source_area")
    area = sheet["source_length"] * sheet["source_width"] if area is None else area
    flow, days = vapour.dispersion(area=area, of=of), duration(sheet, "emission_duration")
    equation = "a·exp((ln A − b)²/c)"
    if works:
        flow, equation = flow / vapour.construction_correction(days), f"{equation}/FD"
    sheet.note(f"dispersion of {of} (Q/C)", flow * 1000 / _DAY, "g/m2/s per kg/m3", equation)
    return flow, days


def _from_below(sheet: Sheet, source: Source, alpha: Floats, flow: Floats, model: str) -> Air:
    if source.medium == "soil_gas":
        return Air(alpha / 1000, model)
    name = f"{sheet.step} factor (VF)"
    if source.medium == "groundwater":
        factor = sheet.note(name, 1000 * ground.henry(sheet) * alpha, "L/m3", "1000·H·α") / 1000
        return _limited(sheet, source, Air(factor, model), None)
    factor = 1000 * ground.henry(sheet) / ground.partition(sheet) * alpha
    sheet.note(name, factor, "kg/m3", "1000·H/Ksw·α")
    if model == "dual-equilibrium" and not knows_capacity(sheet):
        model = "hj25.3"  # Its linear form errs high, where dropping the pathway would err low.
    curve = _desorption(sheet) if model == "dual-equilibrium" else None
    limit = _mass_limit(sheet, lambda: source_thickness(sheet, source), flow)
    return _limited(sheet, source, Air(factor, model, curve), limit)


def _desorption(sheet: Sheet) -> Curve:
    """The part of a soil's load that is in equilibrium with its pores."""
    carbon, linear = ground.organic_carbon(sheet), ground.partition(sheet)
    capacity = sheet.get("resistant_capacity")
    if capacity is None:
        capacity = soil.resistant_capacity(
            organic_carbon=carbon, log_kow=sheet["log_kow"], solubility=sheet["solubility"]
        )
        sheet.note("resistant capacity (qmax)", capacity, "mg/kg", "foc·(Kow·S)^0.534")
    # A soil without carbon is the limit of one with very little.
    resistant = np.maximum(sheet["resistant_koc"] * carbon, 1e-30)
    capacity = np.maximum(capacity * sheet["resistant_share"], 1e-30)
    return lambda total: (
        linear
        * soil.dual_equilibrium_pore_water(
            total, linear=linear, resistant=resistant, capacity=capacity
        )
    )


def _mass_limit(sheet: Sheet, thickness: Callable[[], Floats], flow: Floats) -> Floats | None:
    if not sheet.get("mass_limits"):
        return None
    limit = vapour.mass_limit(
        thickness=thickness(),
        density=sheet["bulk_density"],
        flow=flow,
        duration=duration(sheet, "emission_duration"),
    )
    equation = "1000·thickness·ρb/(ventilation·τ); the lower factor counts"
    return sheet.note(f"{sheet.step} mass limit", limit, "kg/m3", equation)


def _limited(sheet: Sheet, source: Source, air: Air, mass_limit: Floats | None) -> Air:
    """The air, held under the mass limit and, where that is asked for, under saturation."""
    factor = air.factor if mass_limit is None else np.minimum(air.factor, mass_limit)
    capped = sheet.get("saturation_limit") and "solubility" in sheet
    if air.curve is None and not capped:
        return Air(factor, air.model)
    ceiling = saturation(sheet, source.medium) if capped else np.inf
    if capped:
        sheet.note("vapour stops rising at", ceiling, MEDIUM_UNITS[source.medium], "saturation")

    def curve(concentration: Floats) -> Floats:
        free = np.minimum(air.curve(concentration) if air.curve else concentration, ceiling)
        return np.minimum(free * air.factor / factor, concentration)

    return Air(factor, air.model, curve)
