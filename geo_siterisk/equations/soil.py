"""How a chemical divides itself among soil, water and air, and moves through them."""

import numpy as np

from geo_siterisk.core.types import Floats


def effective_diffusion(
    *,
    d_air: Floats,
    d_water: Floats,
    henry: Floats,
    theta_air: Floats,
    theta_water: Floats,
    porosity: Floats,
    exponent: float = 3.33,
) -> Floats:
    """Effective vapour diffusion coefficient of a soil [m²/d].

    Parameters
    ----------
    d_air, d_water
        Diffusion coefficients in free air and water [m²/d].
    henry
        Henry constant, gas over water concentration [-].
    theta_air, theta_water, porosity
        Shares of the soil's volume [-].
    exponent
        HJ 25.3 and Johnson-Ettinger round it to 3.33. EPA's screening levels keep 10/3.

    References
    ----------
    Millington and Quirk (1961), in the form of HJ 25.3-2019, appendix F.
    """
    return (d_air * theta_air**exponent + d_water / henry * theta_water**exponent) / porosity**2


def soil_water_partition(
    *, kd: Floats, henry: Floats, theta_air: Floats, theta_water: Floats, density: Floats
) -> Floats:
    """Total concentration in soil over that in its pore water, Ksw [L/kg].

    `kd` is in L/kg and the dry bulk `density` in kg/L. HJ 25.3-2019, appendix F.
    """
    return kd + (theta_water + henry * theta_air) / density


def resistant_capacity(*, organic_carbon: Floats, log_kow: Floats, solubility: Floats) -> Floats:
    """Capacity of the desorption-resistant compartment, qmax [mg/kg], for a solubility in mg/L.

    Chen et al. (2002), as used by Li et al. (2021), Asian J. Ecotoxicol. 16(1), 87-96.
    """
    return organic_carbon * (10**log_kow * solubility) ** 0.534


def dual_equilibrium_pore_water(
    soil: Floats, *, linear: Floats, resistant: Floats, capacity: Floats
) -> Floats:
    """Concentration in pore water [mg/L] under dual-equilibrium desorption.

    It is the root C of soil = linear·C + resistant·capacity·C / (capacity + resistant·C).

    Parameters
    ----------
    soil
        Total concentration [mg/kg].
    linear
        Ksw, the partition of the reversible compartment with the pores [L/kg].
    resistant, capacity
        K2·foc [L/kg] and f·qmax [mg/kg] of the resistant compartment, both above zero.

    References
    ----------
    Li et al. (2021), Asian J. Ecotoxicol. 16(1), 87-96.
    """
    a = linear * resistant
    b = capacity * (linear + resistant) - resistant * soil
    c = capacity * soil
    # Each form of the root adds two positive terms, so neither cancels.
    total = np.abs(b) + np.sqrt(b * b + 4 * a * c)
    return np.where(b > 0, 2 * c / total, total / (2 * a))


def henry_at_temperature(
    *, henry: Floats, celsius: Floats, boiling: Floats, critical: Floats, enthalpy: Floats
) -> Floats:
    """The dimensionless Henry constant at a soil's temperature, from that at 25 °C.

    The boiling and critical points are in K, and the enthalpy of vaporization at the boiling
    point in cal/mol. US EPA's Johnson and Ettinger spreadsheet 6.0, with its 273 and 298.
    """
    kelvin, ratio = celsius + 273, boiling / critical
    power = np.where(ratio < 0.57, 0.3, np.where(ratio > 0.71, 0.41, 0.74 * ratio - 0.116))
    heat = enthalpy * (np.maximum(1 - kelvin / critical, 0) / (1 - ratio)) ** power
    return henry * 298 / kelvin * np.exp(-heat / 1.9872 * (1 / kelvin - 1 / 298))


def leachate_dilution(
    *, darcy_velocity: Floats, mixing_thickness: Floats, infiltration: Floats, width: Floats
) -> Floats:
    """Concentration in the aquifer over that in the leachate, LFspw-gw [-].

    Lengths are in m and rates in m/d. HJ 25.3-2019, appendix F.
    """
    return 1 / (1 + darcy_velocity * mixing_thickness / (infiltration * width))
