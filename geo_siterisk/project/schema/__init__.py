"""The project file's schema."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from geo_siterisk.core.limits import Limits
from geo_siterisk.core.types import Medium
from geo_siterisk.project.schema.base import Section
from geo_siterisk.project.schema.plume import (
    AquiferSection,
    PlumeSection,
    ReceptorSection,
    SourceSection,
    TiersSection,
)
from geo_siterisk.project.schema.risk import ChemicalSection, RiskSection
from geo_siterisk.project.schema.site import SamplesSection, SiteSection, ZonesSection
from geo_siterisk.project.schema.surface import DepthSection, SuggestSection, SurfaceSection

FORMAT = 1


class LimitsSection(Section):
    """Past these, a job is refused before anything is allocated."""

    cells: int = Field(Limits.cells, gt=0)
    """Of the grid, over all chemicals, layers and times."""
    rows: int = Field(Limits.rows, gt=0)
    """Of one table or layer."""
    realizations: int = Field(Limits.realizations, gt=0)
    """Of a simulation or a Monte Carlo run."""
    unpacked_bytes: int = Field(Limits.unpacked_bytes, gt=0)
    """Of one archive or workbook."""

    def as_limits(self) -> Limits:
        """The same, for the layers below."""
        return Limits(**self.model_dump())


class Project(Section):
    """A validated project file. Quantities are floats in metres and days."""

    format: Literal[1]
    """The version of this file's format."""
    site: SiteSection = Field(default_factory=SiteSection)
    samples: list[SamplesSection] = []
    zones: ZonesSection = Field(default_factory=ZonesSection)
    chemicals: dict[str, ChemicalSection] = {}
    parameters: dict[str, object] = {}
    """Site-wide values of the risk profile's parameters."""
    risk: RiskSection = Field(default_factory=RiskSection)
    targets: dict[Medium, dict[str, str | dict[str, str]]] = {}
    """By medium and chemical: a concentration, a standard, or a table of either by zone."""
    surface: SurfaceSection = Field(default_factory=SurfaceSection)
    depth: DepthSection = Field(default_factory=DepthSection)
    suggest: SuggestSection = Field(default_factory=SuggestSection)
    aquifer: AquiferSection = Field(default_factory=AquiferSection)
    sources: list[SourceSection] = []
    plume: PlumeSection = Field(default_factory=PlumeSection)
    receptors: list[ReceptorSection] = []
    tiers: TiersSection | None = None
    limits: LimitsSection = Field(default_factory=LimitsSection)

    _path: Path | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _has_something_to_assess(self, info: ValidationInfo) -> Self:
        if not (self.samples or self.sources or self.zones.exposure):
            raise ValueError("there is nothing to assess. Add a [[samples]] or [[sources]] entry")
        self._path = (info.context or {}).get("path")
        return self

    @property
    def path(self) -> Path | None:
        """The file that this was read from."""
        return self._path

    @property
    def folder(self) -> Path:
        """What the project's paths are relative to."""
        return self._path.absolute().parent if self._path else Path.cwd()

    def settings(self) -> dict[str, Any]:
        """Every setting, defaults included, as a project file would hold it."""
        return self.model_dump(mode="json", exclude_none=True, context={"folder": self.folder})
