"""The soil between a source and the surface: its pores, its hold on a chemical, its resistance."""

from collections.abc import Iterator

import numpy as np

from geo_siterisk.catalog.parameters import SoilLayer
from geo_siterisk.core.types import Floats
from geo_siterisk.equations import soil
from geo_siterisk.risk.sheet import Sheet

THERMAL = ("boiling_point", "critical_temperature", "vaporization_enthalpy")


def pores(sheet: Sheet) -> tuple[Floats, Floats, Floats]:
    """Total, water-filled and air-filled porosity."""
    total = sheet.get("porosity")
    if total is None:
        total = 1 - sheet["bulk_density"] / sheet["particle_density"]
        sheet.note("porosity (θ)", total, "", "1 − ρb/ρs")
    water = sheet.get("water_content_by_volume")
    if water is None:
        water = sheet["bulk_density"] * sheet["water_content_by_mass"]
        sheet.note("water-filled porosity (θws)", water, "", "ρb·Pws/ρw")
    air = np.maximum(total - water, 0)
    return total, water, sheet.note("air-filled porosity (θas)", air, "", "θ − θws")


def is_volatile(sheet: Sheet) -> bool:
    """Whether the chemical has vapour pathways."""
    own_henry = sheet.is_given("henry") and not sheet.is_given("volatile")
    return own_henry or bool(sheet.get("volatile", default="henry" in sheet))


def henry(sheet: Sheet) -> Floats:
    """The Henry constant, at the soil's temperature where that and the chemical's are known."""
    if not all(key in sheet for key in ("soil_temperature", *THERMAL)):
        return sheet["henry"]
    corrected = soil.henry_at_temperature(
        henry=sheet["henry"],
        celsius=sheet["soil_temperature"],
        boiling=sheet["boiling_point"],
        critical=sheet["critical_temperature"],
        enthalpy=sheet["vaporization_enthalpy"],
    )
    equation = "H·(298/T)·exp(−ΔH/R·(1/T − 1/298))"
    return sheet.note("Henry constant at the soil's temperature (H)", corrected, "", equation)


def organic_carbon(sheet: Sheet) -> Floats:
    """The soil's organic carbon, by mass."""
    if "organic_carbon" in sheet:
        return sheet["organic_carbon"]
    return sheet.note("organic carbon (foc)", sheet["organic_matter"] / 1700, "", "fom/1700")


def partition(sheet: Sheet, water: Floats | None = None, carbon: Floats | None = None) -> Floats:
    """Ksw [L/kg], in the site's soil or in one with another water or carbon content."""
    porosity, own_water, _ = pores(sheet)
    label = "" if water is None and carbon is None else " for leaching"
    water = own_water if water is None else water
    kd = sheet.get("kd")
    if kd is None:
        kd = sheet["koc"] * (organic_carbon(sheet) if carbon is None else carbon)
        sheet.note(f"sorption{label} (Kd)", kd, "L/kg", "Koc·foc")
    ksw = soil.soil_water_partition(
        kd=kd,
        henry=henry(sheet) if "henry" in sheet else 0.0,
        theta_air=np.maximum(porosity - water, 0),
        theta_water=water,
        density=sheet["bulk_density"],
    )
    return sheet.note(f"soil-water partition{label} (Ksw)", ksw, "L/kg", "Kd + (θws + H·θas)/ρb")


def diffusion(
    sheet: Sheet,
    of: str,
    air: Floats,
    water: Floats,
    porosity: Floats | None = None,
    exponent: float = 3.33,
) -> Floats:
    """The effective diffusion coefficient [m²/d] of one material."""
    value = soil.effective_diffusion(
        d_air=sheet["air_diffusivity"],
        d_water=sheet["water_diffusivity"],
        henry=henry(sheet),
        theta_air=air,
        theta_water=water,
        porosity=air + water if porosity is None else porosity,
        exponent=exponent,
    )
    equation = f"(Da·θa^{exponent:.4g} + Dw·θw^{exponent:.4g}/H)/θ²"
    sheet.note(f"diffusion in {of} (Deff)", value / 8.64, "cm2/s", equation)
    return value


def soil_diffusion(sheet: Sheet, exponent: float = 3.33) -> Floats:
    """In the site's soil."""
    _, water, air = pores(sheet)
    return diffusion(sheet, "the soil", air, water, exponent=exponent)


def crack_diffusion(sheet: Sheet, soil_filled: bool) -> Floats:
    """In the foundation's cracks. Soil in them is that of the top layer."""
    if not soil_filled:
        air, water = sheet["crack_air_content"], sheet["crack_water_content"]
        return diffusion(sheet, "the cracks", air, water, _other_porosity(sheet))
    if "soil_layers" not in sheet:
        return soil_diffusion(sheet)
    return _layer_diffusion(sheet, 1, sheet["soil_layers"][0], wet=False)


def crack_radius(sheet: Sheet) -> Floats:
    """The width [m] of one crack around the floor that has all the cracks' area."""
    return sheet["floor_area"] * sheet["crack_fraction"] / sheet["floor_perimeter"]


def resistance(sheet: Sheet, top: Floats, source: Floats, *, fringe: bool) -> Floats:
    """The sum of thickness over diffusion coefficient [d/m], from a source up to a depth."""
    total: Floats = 0.0
    for upper, lower, coefficient in _stretches(sheet, source, fringe):
        total = total + np.maximum(lower - np.maximum(upper, top), 0) / coefficient
    equation = "Σ h/Deff, " + ("under the foundation" if np.any(top) else "up to the surface")
    return sheet.note("resistance of the soil (Rs)", total, "d/m", equation)


def fringe_height(layers: tuple[SoilLayer, ...], water_table: Floats) -> Floats:
    """How far water rises through layered soil [m].

    From the water table up, each layer that the fringe can reach lifts it to its own height, and
    one that cannot lift it to its top ends it. This is the rule of CDC/ATSDR's package vapintr.
    """
    height, ended = np.zeros_like(water_table, dtype=float), np.zeros_like(water_table, dtype=bool)
    for layer, upper, lower in reversed(list(_bounded(layers, water_table))):
        reaches = (lower > upper) & (water_table - lower <= layer.capillary_height) & ~ended
        height = np.where(reaches, np.minimum(layer.capillary_height, water_table - upper), height)
        ended = ended | (reaches & (layer.capillary_height < water_table - upper))
    return height


def _stretches(sheet: Sheet, source: Floats, fringe: bool) -> Iterator[tuple[Floats, ...]]:
    """The top, bottom and diffusion coefficient of each stretch above the source."""
    if "soil_layers" not in sheet:
        wet_from = source - sheet["capillary_height"] if fringe else source
        yield 0.0, wet_from, soil_diffusion(sheet)
        if fringe:
            air, water = sheet["capillary_air_content"], sheet["capillary_water_content"]
            wet = diffusion(sheet, "the capillary fringe", air, water, _other_porosity(sheet))
            yield wet_from, source, wet
        return
    layers, wet_from = sheet["soil_layers"], source
    if fringe:
        height = fringe_height(layers, source)
        wet_from = source - sheet.note("capillary fringe (hcap)", height, "m", "from the layers")
    for number, (layer, upper, lower) in enumerate(_bounded(layers, source), 1):
        yield upper, np.minimum(lower, wet_from), _layer_diffusion(sheet, number, layer, wet=False)
        if np.any((lower > wet_from) & (lower > upper)):
            wet = _layer_diffusion(sheet, number, layer, wet=True)
            yield np.maximum(upper, wet_from), lower, wet


def _bounded(
    layers: tuple[SoilLayer, ...], source: Floats
) -> Iterator[tuple[SoilLayer, Floats, Floats]]:
    """Each layer with its top and bottom, cut off at the source. The last one reaches it."""
    depths = [0.0, *np.cumsum([layer.thickness for layer in layers[:-1]]).round(9), np.inf]
    for number, layer in enumerate(layers):
        yield layer, np.minimum(depths[number], source), np.minimum(depths[number + 1], source)


def _layer_diffusion(sheet: Sheet, number: int, layer: SoilLayer, *, wet: bool) -> Floats:
    water = layer.capillary_water_content if wet else layer.water_content_by_volume
    name = f"{'the fringe of ' if wet else ''}layer {number}"
    sheet.note(f"porosity of layer {number}", layer.porosity, "", "soil_layers")
    sheet.note(f"water content of {name}", water, "", "soil_layers")
    return diffusion(sheet, name, layer.porosity - water, water)


def _other_porosity(sheet: Sheet) -> Floats | None:
    return pores(sheet)[0] if sheet.get("diffusion_porosity") == "soil" else None
