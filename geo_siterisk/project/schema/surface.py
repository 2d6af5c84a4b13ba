"""The sections that decide how samples become surfaces and areas."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from geo_siterisk.project.schema.base import Length, LocalPath, PositiveLength, Section, Unit


class VariogramSection(Section):
    """A variogram as gstat writes it. Sills are in the units of the transform."""

    model: Literal[
        "spherical", "exponential", "gaussian", "matern", "linear", "power", "hole-effect"
    ]
    """The shape. The last three are PyKrige's, and cannot be simulated."""
    psill: float = Field(gt=0)
    """The partial sill."""
    range: PositiveLength
    """The range parameter along the major axis."""
    nugget: float = Field(0.0, ge=0)
    """The jump at the origin."""
    azimuth: float = 0.0
    """The major axis, in degrees clockwise from grid north."""
    ratio: float = Field(1.0, gt=0, le=1)
    """The minor range over the major."""
    smoothness: float = Field(1.5, gt=0, le=20)
    """The Matérn model's ν, or the power model's exponent."""


class SurfaceSection(Section):
    """How concentrations are mapped."""

    method: Literal["kriging", "idw", "thiessen", "plume"] | None = None
    """Default: a plume for each chemical with a source, and kriging for the others."""
    transform: Literal["log", "none", "normal-score"] | None = None
    """What is interpolated. Default: natural logs; with a fitted variogram, a Box-Cox power where
    the samples clearly reject logs."""
    variogram: VariogramSection | None = None
    """Default: fitted to each chemical."""
    non_detects: Literal["bounds", "half"] = "bounds"
    """Whether kriging takes a non-detect as an upper bound, or as half its limit. A moving
    neighbourhood always takes half."""
    drift: Literal["none", "linear"] = "none"
    """A "linear" drift is universal kriging with a trend in x and y."""
    mean: float | None = None
    """A known mean, in the units of the transform, for simple kriging."""
    neighbours: int | None = Field(None, ge=3)
    """The size of a moving neighbourhood. Default: none up to 1,000 samples, then 32."""
    engine: Literal["builtin", "pykrige"] = "builtin"
    """What solves the kriging equations. Both give the same answers."""
    power: float = Field(2.0, gt=0, le=16)
    """The exponent of inverse distance weighting."""
    realizations: int = Field(200, ge=0)
    """For probabilities and the area's range; 0 turns them off."""
    contour_probability: float = Field(0.5, gt=0, lt=1)
    """The chance of exceedance on the line. Lower draws a more cautious area."""
    sample_patches: bool = True
    """False keeps the contour alone, even where it leaves out an exceeding sample."""
    seed: int = Field(1, ge=0)
    """The same seed gives the same numbers."""


class DepthSection(Section):
    """Soil layers, for volumes and tonnes."""

    layers: list[Length] = []
    """The depths that bound the layers, as in ["0 m", "1.5 m", "3 m"]. Default: one plan map."""
    method: Literal["layers", "3d"] = "layers"
    """Each layer from its own samples, or all from one 3-D kriging."""
    vertical_ratio: float | None = Field(None, gt=0)
    """For "3d": the vertical range over the horizontal. Default: fitted."""
    bulk_density: Annotated[float, Field(gt=0, le=3000), Unit("kg/m3")] | None = None
    """Dry, for tonnes and contaminant mass. Default: the risk profile's."""

    @field_validator("layers")
    @classmethod
    def _descend(cls, layers: list[float]) -> list[float]:
        if len(layers) == 1 or layers != sorted(set(layers)):
            raise ValueError(
                "these do not bound layers. List two or more depths, from the top down"
            )
        return layers


class SuggestSection(Section):
    """Where to drill next."""

    wells: int = Field(0, ge=0, le=200)
    """How many new locations a run suggests."""
    no_drill: LocalPath | None = None
    """Polygons in which no location is suggested."""
