"""The sections that decide risks and targets."""

from typing import Literal

from pydantic import ConfigDict, Field, ValidationInfo, field_validator

from geo_siterisk.core.types import Medium, Statistic
from geo_siterisk.project.schema.base import Section, _local_path
from geo_siterisk.project.schema.surface import VariogramSection

VapourModel = Literal["hj25.3", "johnson-ettinger", "buried-structure", "dual-equilibrium"]


class RiskSection(Section):
    """The risk framework and its choices."""

    profile: str = "hj25.3-2019"
    """Either "hj25.3-2019", "epa-rsl", or a TOML file of your own that extends one of them."""
    target_cancer_risk: float = Field(1e-6, gt=0, lt=1)
    """The acceptable cancer risk of one chemical."""
    target_hazard: float = Field(1.0, gt=0)
    """The acceptable hazard quotient of one chemical."""
    combine: Literal["sum", "governing"] = "sum"
    """Whether pathways add up, or the worst one counts."""
    inhalation: Literal["dose", "concentration"] | None = None
    """With "concentration", risk = C·IUR·EF·ED/AT. Default: the profile's."""
    groundwater_target: Literal["strictest", "per-zone"] = "strictest"
    """Groundwater moves, so by default the strictest zone's target holds for all."""
    floor: Literal["screening", "none"] = "screening"
    """Whether a risk-based target is raised to the profile's screening value."""
    protect_groundwater: bool = False
    """Whether leaching also bounds soil targets."""
    exposure_statistic: Statistic = "ucl95"
    """What stands for a zone's samples in its risk. "ucl95" picks the method that suits them."""
    compare_vapour_models: list[VapourModel] = []
    """Models to set side by side on the same samples."""
    sensitivity: bool = False
    """Whether to change each parameter by 10 % in turn, and report the sensitivity ratios."""
    draws: int = Field(10_000, ge=100)
    """Of the Monte Carlo run, which happens where a parameter is given as a distribution."""
    seed: int = Field(1, ge=0)
    """The same seed gives the same draws."""

    @field_validator("profile")
    @classmethod
    def _is_local(cls, profile: str, info: ValidationInfo) -> str:
        _local_path(profile, info)
        return profile


class ChemicalSection(Section):
    """Your own values for one chemical, with any property in [parameters.md](parameters.md)."""

    model_config = ConfigDict(extra="allow")

    surrogate: str | dict[str, str] | None = None
    """The chemical that lends any value this one lacks, or one by oral, dermal and inhalation."""
    values_from: Literal["hj25.3-2019", "epa-rsl"] | None = None
    """The table to take its values from. Default: the profile's."""
    background: dict[Medium, str] = {}
    """By medium: the natural level, under which no risk-based target is set."""
    source: str | None = None
    """Where your values come from, for the report."""
    variogram: VariogramSection | None = None
    """Its own variogram. Default: that of `[surface]`."""
