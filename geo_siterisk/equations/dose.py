"""From contact to dose, and from dose to risk."""

import numpy as np

from geo_siterisk.core.types import Floats

ONE_HIT_FROM = 0.01
_AGE_WEIGHTS = ((0, 2, 10), (2, 16, 3), (16, np.inf, 1))


def body_surface(*, height: Floats, weight: Floats) -> Floats:
    """Area of the whole skin [cm²], from height [cm] and weight [kg]. HJ 25.3-2019, appendix A."""
    return 239 * height**0.417 * weight**0.517


def mutagenic_years(*, start: Floats, end: Floats) -> Floats:
    """The years between two ages, weighted 10 before age 2 and 3 before age 16.

    US EPA Regional Screening Levels, November 2024.
    """
    return sum(
        weight * (np.clip(end, first, last) - np.clip(start, first, last))
        for first, last, weight in _AGE_WEIGHTS
    )


def organic_skin_uptake(*, permeability: Floats, molar_mass: Floats, hours: Floats) -> Floats:
    """Depth of water [cm] whose organic solute enters the skin in one bath.

    `permeability` is in cm/h and `molar_mass` in g/mol. US EPA Regional Screening Levels,
    November 2024.
    """
    ratio = permeability * np.sqrt(molar_mass) / 2.6
    lag = 1e-3 / (6 * 10 ** (-2.8 - 0.0056 * molar_mass))
    c = (1 + 3 * ratio + 3 * ratio**2) / (3 * (1 + ratio))
    b = 2 * (1 + ratio) ** 2 / np.pi - c
    steady_from = np.where(ratio <= 0.6, 2.4, 6 * (b - np.sqrt(np.abs(b * b - c * c)))) * lag
    early = 2 * np.sqrt(6 * lag * hours / np.pi)
    late = (hours + 6 * lag * c) / (1 + ratio)
    return permeability * np.where(hours <= steady_from, early, late)


def one_hit(linear_risk: Floats) -> Floats:
    """Cancer risk in the form 1 - exp(-risk), which EPA uses over 0.01.

    Just over 0.01 that form gives less than 0.01. It is held there, so that risk never falls
    as the dose rises.
    """
    curved = np.maximum(-np.expm1(-linear_risk), ONE_HIT_FROM)
    return np.where(linear_risk > ONE_HIT_FROM, curved, linear_risk)
