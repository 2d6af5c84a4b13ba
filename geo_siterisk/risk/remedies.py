"""A first screening of remedies for groundwater, after Jiang et al. (2012). It is no design."""

from collections.abc import Iterator
from typing import NamedTuple

# Atmospheres per mole fraction in one dimensionless Henry unit: R·T·55.5 mol/L at 25 °C.
_ATMOSPHERES = 0.082057 * 298 * 55.5
_STRIPPABLE_ATM = 100
_SPARGING_CONDUCTIVITY = (1e-4, 1e-3)  # m/s: from marginal, and from suitable


class Remedy(NamedTuple):
    """`verdict` is suitable, marginal, unsuitable or unknown."""

    remedy: str
    verdict: str
    reason: str
    reason_zh: str


def screen_remedies(
    conductivity: float, henry: float | None, *, enters_buildings: bool
) -> Iterator[Remedy]:
    """For a hydraulic conductivity in m/s and a dimensionless Henry constant."""
    yield _air_sparging(conductivity, henry)
    if enters_buildings:
        yield Remedy(
            "vapour-barrier",
            "suitable",
            "Screening only. Indoor vapour is over the acceptable risk; a membrane with sub-slab "
            "extraction cuts that pathway, and no other.",
            "仅为初步筛选。室内蒸气风险超过可接受水平；阻隔膜加板下抽气仅能切断该途径。",
        )


def _air_sparging(conductivity: float, henry: float | None) -> Remedy:
    if henry is None:
        reason = "Screening only. It needs a volatile chemical, and no Henry constant is known."
        return Remedy(
            "air-sparging", "unknown", reason, "仅为初步筛选。需污染物易挥发，但缺少亨利常数。"
        )
    atmospheres, (marginal, suitable) = henry * _ATMOSPHERES, _SPARGING_CONDUCTIVITY
    verdict = "suitable" if conductivity > suitable else "marginal"
    if conductivity <= marginal or atmospheres <= _STRIPPABLE_ATM:
        verdict = "unsuitable"
    return Remedy(
        "air-sparging",
        verdict,
        f"Screening only. Conductivity is {conductivity:.2g} m/s (it needs over 1e-4 to 1e-3), and "
        f"the Henry constant {atmospheres:.3g} atm (it needs over 100).",
        f"仅为初步筛选。渗透系数 {conductivity:.2g} m/s（需大于 1e-4 至 1e-3），"
        f"亨利常数 {atmospheres:.3g} atm（需大于 100）。",
    )
