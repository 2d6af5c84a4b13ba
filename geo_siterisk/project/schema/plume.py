"""The sections that describe the aquifer, its sources and what lies downstream."""

from pydantic import Field

from geo_siterisk.project.schema.base import PositiveLength, Section


class AquiferSection(Section):
    """For plumes, travel times and groundwater volumes."""

    flow_azimuth: float | None = None
    """Where the water flows to, in degrees clockwise from grid north."""
    porosity: float | None = Field(None, gt=0, le=1)
    """The effective porosity."""
    thickness: PositiveLength | None = None
    """The saturated thickness."""


class SourceSection(Section):
    """One release into the aquifer."""

    chemical: str
    """What is released."""
    x: float
    """The easting, in the site's CRS."""
    y: float
    """The northing, in the site's CRS."""


class PlumeSection(Section):
    """When and where plumes are mapped."""


class ReceptorSection(Section):
    """One file of things that a plume must not reach."""


class TiersSection(Section):
    """The three-tier score."""
