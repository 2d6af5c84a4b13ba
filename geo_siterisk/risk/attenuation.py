"""How much soil gas is diluted on its way into a building or the open air, by each model."""

import numpy as np

from geo_siterisk.core.types import Floats
from geo_siterisk.equations import vapour
from geo_siterisk.risk import ground
from geo_siterisk.risk.sheet import Sheet, Source


def indoor_attenuation(sheet: Sheet, source: Source, flow: Floats) -> Floats:
    """By the zone's vapour model, for a ventilation in m/d."""
    models = {"johnson-ettinger": _johnson_ettinger, "buried-structure": _buried_structure}
    return models.get(sheet["vapour_model"], _standard)(sheet, source, flow)


def outdoor_attenuation(sheet: Sheet, source: Source, flow: Floats) -> Floats:
    """As in HJ 25.3, for a ventilation in m/d."""
    alpha = vapour.attenuation(ventilation=flow, soil=_resistance(sheet, source, 0.0))
    return sheet.note("outdoor attenuation (α)", alpha, "", "1/(1 + DFoa·Rs)")


def _depth(sheet: Sheet, source: Source) -> Floats:
    if source.medium == "groundwater":
        return sheet["groundwater_depth"]
    if source.top is None:
        return sheet["source_depth"]
    if source.medium == "soil_gas":
        return sheet.note("depth of the source (Ls)", source.top, "m", "the sample's")
    # Soil that was found at a depth cannot lie under the depth that the user says it starts at.
    depth = np.maximum(source.top, np.minimum(sheet["source_depth"], source.bottom or source.top))
    return sheet.note("depth of the source (Ls)", depth, "m", "the top of the layer or sample")


def _resistance(sheet: Sheet, source: Source, top: Floats) -> Floats:
    fringe = source.medium == "groundwater"
    return ground.resistance(sheet, top, _depth(sheet, source), fringe=fringe)


def _cracks(sheet: Sheet, soil_filled: bool = False) -> Floats:
    if sheet.get("dirt_floor"):
        return 0.0
    diffusion = ground.crack_diffusion(sheet, soil_filled or sheet.get("crack_fill") == "soil")
    value = sheet["foundation_thickness"] / (diffusion * sheet["crack_fraction"])
    return sheet.note("resistance of the cracks (Rc)", value, "d/m", "Lcrack/(Deff·η)")


def _standard(sheet: Sheet, source: Source, flow: Floats) -> Floats:
    inflow: Floats = 0.0
    if np.any(sheet["pressure_difference"]):
        inflow = vapour.soil_gas_inflow(
            pressure=sheet["pressure_difference"],
            permeability=sheet["vapour_permeability"],
            perimeter=sheet["floor_perimeter"],
            depth=sheet["foundation_depth"],
            radius=ground.crack_radius(sheet),
        )
        equation = "2π·dP·Kv·Xcrack/(μair·ln(2·Zcrack/Rcrack))"
        inflow = (
            sheet.note("inflow of soil gas (Qs)", inflow, "m3/d", equation) / sheet["floor_area"]
        )
    alpha = vapour.attenuation(
        ventilation=flow, soil=_resistance(sheet, source, 0.0), cracks=_cracks(sheet), inflow=inflow
    )
    equation = "1/(DFia·Rs + e^−ξ + DFia·Rc·(1 − e^−ξ)/ξ), with ξ = Qs·Rc/Ab"
    equation = equation if np.any(inflow) else "1/(1 + DFia·Rs + DFia·Rc)"
    return sheet.note("indoor attenuation (α)", alpha, "", equation)


def _johnson_ettinger(sheet: Sheet, source: Source, flow: Floats) -> Floats:
    area, depth, share = sheet["floor_area"], sheet["foundation_depth"], sheet["soil_gas_share"]
    flow = flow * area / (area + 4 * depth * np.sqrt(area))
    sheet.note("ventilation per buried area (V)", flow, "m/d", "DFia·Ab/(Ab + 4·Zcrack·√Ab)")
    under, cracks = _resistance(sheet, source, depth), _cracks(sheet, soil_filled=True)
    alpha = vapour.attenuation(ventilation=flow, soil=under, cracks=cracks, inflow=share * flow)
    # Just under a slab, the spreadsheet takes the share of soil gas as it is.
    alpha = np.where((under == 0) & (cracks > 0) & (share > 0), share, alpha)
    equation = "1/(V·Rs + e^−B + (1 − e^−B)·Qb/Qsoil), with B = V·Rc·Qsoil/Qb"
    return sheet.note("indoor attenuation (α)", alpha, "", equation)


def _buried_structure(sheet: Sheet, source: Source, flow: Floats) -> Floats:
    """Zhong et al.: the structure touches the source with its floor and two long walls."""
    width = sheet["structure_width"]
    flow = flow * width / (width + 2 * sheet["wall_height"])
    alpha = vapour.attenuation(ventilation=flow, soil=0.0, cracks=_cracks(sheet))
    return sheet.note("indoor attenuation (α)", alpha, "", "1/(1 + DFia·Rc·B/(B + 2h))")
