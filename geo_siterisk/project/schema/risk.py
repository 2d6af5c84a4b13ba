"""The sections that decide risks and targets."""

from typing import Literal

from pydantic import Field

from geo_siterisk.project.schema.base import Section


class RiskSection(Section):
    """The risk framework and its choices."""

    profile: str = "hj25.3-2019"
    """Either "hj25.3-2019", "epa-rsl", or a TOML file of your own."""
    target_cancer_risk: float = Field(1e-6, gt=0, lt=1)
    """The acceptable cancer risk of one chemical."""
    target_hazard: float = Field(1.0, gt=0)
    """The acceptable hazard quotient of one chemical."""
    combine: Literal["sum", "governing"] = "sum"
    """Whether pathways add up, or the worst one counts."""


class ChemicalSection(Section):
    """Your own values for one chemical."""
