"""From the ground into the air that people breathe."""

import numpy as np

from geo_siterisk.core.types import Floats

_DAY = 86_400  # s
_ACRE = 4046.8564224  # m²
_AIR_VISCOSITY = 1.81e-5  # Pa s
_DISPERSION = {
    "vapour": (11.911, 18.4385, 209.7845),
    "dust": (16.2302, 18.7762, 216.108),
    "construction vapour": (2.4538, 17.566, 189.0426),
    "road dust": (12.9351, 5.7383, 71.7711),
}


def attenuation(
    *, ventilation: Floats, soil: Floats, cracks: Floats = 0.0, inflow: Floats = 0.0
) -> Floats:
    """Concentration in the air over that in soil gas at the source, alpha [-].

    Parameters
    ----------
    ventilation, inflow
        Flows of clean air and of soil gas, per area through which vapour enters [m/d].
    soil, cracks
        Resistances to diffusion, length over diffusion coefficient [d/m]. That of the cracks is
        also divided by their share of the area. Outdoors and over a dirt floor it is zero.

    References
    ----------
    Johnson and Ettinger (1991), rearranged so that it cannot overflow and needs no special case
    for no inflow. It equals both forms of HJ 25.3-2019, appendix F, and those of US EPA's
    spreadsheet 6.0.
    """
    peclet = np.maximum(inflow * cracks, 1e-300)
    through_cracks = ventilation * cracks * -np.expm1(-peclet) / peclet
    return 1 / (ventilation * soil + np.exp(-peclet) + through_cracks)


def soil_gas_inflow(
    *, pressure: Floats, permeability: Floats, perimeter: Floats, depth: Floats, radius: Floats
) -> Floats:
    """Flow of soil gas through a crack around the floor, Qs [m³/d].

    `pressure` is in Pa, `permeability` in m², and the crack's length, depth and radius in m.
    HJ 25.3-2019, appendix F.
    """
    resistance = _AIR_VISCOSITY * np.log(2 * depth / radius)
    return 2 * np.pi * pressure * permeability * perimeter / resistance * _DAY


def surface_volatilization(
    *,
    diffusion: Floats,
    henry: Floats,
    partition: Floats,
    density: Floats,
    ventilation: Floats,
    duration: Floats,
) -> Floats:
    """Concentration in outdoor air over that in surface soil, VFsuroa1 [kg/m³].

    Units are m²/d, -, L/kg, kg/L, m/d and d. HJ 25.3-2019, appendix F.
    """
    speed = np.sqrt(4 * diffusion * henry / (np.pi * duration * partition * density))
    return 1000 * density * speed / ventilation


def mass_limit(*, thickness: Floats, density: Floats, flow: Floats, duration: Floats) -> Floats:
    """The transfer factor [kg/m³] at which a flow [m/d] carries off a whole layer.

    The layer's thickness is in m, its density in kg/L and the duration in d.
    HJ 25.3-2019, appendix F.
    """
    return 1000 * thickness * density / (flow * duration)


def dispersion(*, area: Floats, of: str) -> Floats:
    """EPA's Q/C of a source of this area [m²], as the flow of air that dilutes it [m/d].

    `of` is "vapour", "dust", "construction vapour" or "road dust". US EPA Regional Screening
    Levels, November 2024.
    """
    a, b, c = _DISPERSION[of]
    return a * np.exp((np.log(area / _ACRE) - b) ** 2 / c) * _DAY / 1000


def construction_correction(duration: Floats) -> Floats:
    """EPA's FD [-], which corrects dispersion for works of a limited duration [d]."""
    hours = 24 * duration
    return 0.1852 + 5.3537 / hours - 9.6318 / hours**2


def wind_erosion(*, cover: Floats, wind: Floats, threshold: Floats, function: Floats) -> Floats:
    """Dust that the wind lifts from soil [kg/m²/d], for two wind speeds in one unit.

    Cowherd's model, as in US EPA's Regional Screening Levels, November 2024.
    """
    return 0.036e-3 * 24 * (1 - cover) * (wind / threshold) ** 3 * function


def road_dust(*, short_tons: Floats, rainy_days: Floats, kilometres: Floats) -> Floats:
    """Dust that vehicles of this mean weight raise from an unpaved road [kg].

    US EPA Regional Screening Levels, November 2024.
    """
    return 0.556 * (short_tons / 3) ** 0.4 * (365 - rainy_days) / 365 * kilometres
