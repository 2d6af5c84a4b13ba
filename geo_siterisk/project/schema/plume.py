"""The sections that describe the aquifer, its sources and what lies downstream."""

import re
from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from geo_siterisk.core.units import parse_concentration, parse_quantity
from geo_siterisk.project.schema.base import Length, LocalPath, PositiveLength, Section, Unit

_DATE = re.compile(r"(\d{4})[-/.年](\d{1,2})[-/.月](\d{1,2})日?")
_YEAR = re.compile(r"((?:19|2[01])\d\d) *年?")  # As a quantity, "2010年" is 2,010 years.


def _moment(value: object) -> float | date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if match := _DATE.fullmatch(str(value).strip()):
        return date(*map(int, match.groups()))
    if match := _YEAR.fullmatch(str(value).strip()):
        raise ValueError(f"{value} looks like a year. Write a whole date, as in {match[1]}-01-01")
    days = parse_quantity(value, "d")
    if days < 0:
        raise ValueError(f"{value} is before the release began. Count from that day, or use dates")
    return days


def _ratio(value: object) -> object:
    if isinstance(value, str) and (match := re.fullmatch(r"(\d+) */ *([1-9]\d*)", value.strip())):
        return int(match[1]) / int(match[2])
    return value


Moment = Annotated[
    float | date,
    PlainValidator(_moment),
    PlainSerializer(
        lambda value: value.isoformat() if isinstance(value, date) else f"{value:.14g} d",
        when_used="json",
    ),
    WithJsonSchema({"type": "string", "x-unit": "d"}),
]
Concentration = Annotated[
    float,
    Field(ge=0),
    BeforeValidator(lambda text: parse_concentration(text, "groundwater")),
    PlainSerializer(lambda value: f"{value:.14g} ug/L", when_used="json"),
    WithJsonSchema({"type": "string", "x-unit": "ug/L"}),
]
Coefficient = Annotated[float, Field(gt=0), Unit("m2/d")]
FlowRate = Annotated[float, Field(ge=0), Unit("m3/d")]
Judgement = Annotated[
    float, Field(gt=0), BeforeValidator(_ratio, json_schema_input_type=float | str)
]

Fitted = Literal["strength", "dispersivity", "position", "velocity", "decay"]
Tier = Literal["tier1", "tier2", "tier3"]
Indicator = Literal["infiltration", "share", "quality", "health", "travel_time", "receptor"]
Band = Literal["excess", "share", "cancer_risk", "hazard_quotient", "travel_days", "speed"]
ReceptorKind = Literal[
    "water-source",
    "surface-water",
    "industrial-water",
    "farm-water",
    "residential",
    "construction",
    "other",
]


class AquiferSection(Section):
    """For plumes, travel times and groundwater volumes."""

    flow_azimuth: float | None = Field(None, ge=-360, le=360)
    """Where the water flows to, in degrees clockwise from grid north. Default: from the wells'
    water levels."""
    velocity: Annotated[float, Field(ge=0), Unit("m/d")] | None = None
    """The seepage velocity. Default: hydraulic conductivity times gradient, over porosity."""
    hydraulic_conductivity: Annotated[float, Field(gt=0), Unit("m/d")] | None = None
    """Gives the velocity, where that is not set."""
    gradient: float | None = Field(None, ge=0, le=1)
    """The water table's fall per metre. Default: from the wells' water levels."""
    porosity: float | None = Field(None, gt=0, le=1)
    """The effective porosity. A plume needs it."""
    thickness: PositiveLength | None = None
    """The saturated thickness."""
    dispersion: list[Coefficient] | None = Field(None, min_length=3, max_length=3)
    """The dispersion coefficients along the flow, across it and downward."""
    dispersivity: list[PositiveLength] | None = Field(None, min_length=3, max_length=3)
    """In place of `dispersion`: three lengths, which the velocity multiplies."""
    diffusion: Annotated[float, Field(ge=0), Unit("m2/d")] = 0.0
    """The effective molecular diffusion coefficient, added in each direction."""
    boundaries: Literal["water-table", "both", "none"] = "water-table"
    """What reflects a plume: the water table, that and the base ("both"), or nothing."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.dispersion and self.dispersivity:
            raise ValueError("dispersion and dispersivity say the same thing. Keep one of them")
        if self.boundaries == "both" and self.thickness is None:
            raise ValueError('boundaries = "both" needs the base. Add the thickness')
        return self


class ChangeSection(Section):
    """A source's new strength, from a time on."""

    time: Moment
    """A date, or a time since the release began."""
    concentration: Concentration | None = None
    """Default: as before."""
    flow_rate: FlowRate | None = None
    """Default: as before."""


class SourceSection(Section):
    """One release into the aquifer."""

    chemical: str
    """What is released."""
    name: str | None = None
    """Its label in tables and maps. Default: "source" and its number."""
    shape: Literal["point", "line", "strip", "patch"] = "point"
    """A point or a vertical line injects water. A strip (full depth) or a patch stands across
    the flow and holds its concentration."""
    x: float
    """The centre's easting, in the site's CRS."""
    y: float
    """The centre's northing, in the site's CRS."""
    depth: Length = 0.0
    """Of a point, or of a patch's top, below the water table."""
    width: PositiveLength | None = None
    """Of a strip or patch, across the flow."""
    height: PositiveLength | None = None
    """Of a patch, from its top down."""
    concentration: Concentration
    """In the water that enters the aquifer. It caps what this source adds to a map."""
    flow_rate: FlowRate | None = None
    """What a point injects, or a line over the aquifer's whole thickness."""
    start: Moment = 0.0
    """A date, or a time since the first release began. The earliest date is day 0."""
    end: Moment | None = None
    """When it stops. Default: never."""
    changes: list[ChangeSection] = []
    """Later strengths, as in [{ time = "5 a", concentration = "0.2 mg/L" }]."""
    retardation: float = Field(1.0, ge=1)
    """How many times slower than the water the chemical moves."""
    half_life: Annotated[float, Field(gt=0), Unit("d")] | None = None
    """Of first-order decay, dissolved and sorbed alike. Default: no decay."""


class PlumeSection(Section):
    """When and where plumes are mapped, and what is fitted to the wells."""

    times: list[Moment] = []
    """Dates, or times since the release began. Default: when the wells were last sampled, where
    that is known, else 10 years."""
    depth: Length | None = None
    """Of the plan view and of arrivals, below the water table. Default: the highest
    concentration over depth."""
    calibrate: bool | list[Fitted] = False
    """True fits strength and dispersivity to the wells. A list names all that is fitted, from
    those two, "position", "velocity" and "decay"."""
    sampled: Moment | None = None
    """When the wells were sampled, where they or the release have no dates. Default: the first
    of `times`."""


class ReceptorSection(Section):
    """One file of things that a plume must not reach."""

    file: LocalPath
    """Points, lines or polygons."""
    kind: ReceptorKind
    """What they are, for the tier score. "surface-water" is a sensitive one."""
    name_field: str | None = None
    """The field that names a receptor."""
    layer: str | None = None
    """The layer, where the file has several."""
    crs: str | None = None
    """The file's CRS, where it does not say."""


class TiersSection(Section):
    """The three-tier score. A site with sources gets it without this table."""

    share_basis: Literal["plan", "section"] = "plan"
    """Whether the contaminated share is of the site's area, or of a modelled plume's vertical
    section."""
    tier: Literal[1, 2, 3] | None = None
    """Default: chosen from the site's state."""
    limit: dict[str, Concentration] = {}
    """By chemical: what an excess is measured against. Default: GB/T 14848 class IV, else the
    groundwater target."""
    infiltration: dict[str, Concentration] = {}
    """By chemical: the concentration that seeps into the aquifer. Default: the source's, else
    the highest in the wells."""
    scores: dict[Indicator, Annotated[float, Field(ge=0, le=10)]] = {}
    """By indicator: a score that replaces the computed one, as in { health = 8 }."""
    weights: dict[Tier, dict[Indicator, Annotated[float, Field(ge=0, le=1)]]] = {}
    """By tier: a weight for each of its indicators. They add up to 1."""
    comparisons: dict[Tier, list[list[Judgement]]] = {}
    """By tier: an AHP matrix that gives the weights. An entry may be a fraction such as "1/3"."""
    bands: dict[Band, Annotated[list[float], Field(min_length=4, max_length=4)]] = {}
    """By measure: the four edges between its five scores, in ascending order."""
    classes: list[float] | None = Field(None, min_length=2, max_length=2)
    """The highest low score and the highest medium score. Default: [4, 8]."""
