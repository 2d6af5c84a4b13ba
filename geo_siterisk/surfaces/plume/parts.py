"""An aquifer and its sources, checked once for the project file and for Python alike."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

from geo_siterisk.core.errors import SiteRiskError, nearest_name
from geo_siterisk.core.types import Array, Floats

_NEEDS = {
    "point": ("flow_rate",),
    "line": ("flow_rate",),
    "strip": ("width",),
    "patch": ("width", "height"),
}
_PROGRAMS = {"point": "POINT3", "line": "POINT2", "strip": "STRIPI", "patch": "PATCHI"}
_SOURCE_KEYS = (
    *("name", "shape", "x", "y", "depth", "width", "height", "concentration", "flow_rate"),
    *("start", "end", "changes", "retardation", "half_life"),
)


@dataclass(frozen=True)
class Aquifer:
    """Uniform flow. `dispersion` holds coefficients [m²/d]: along, across and down."""

    azimuth: float
    velocity: float
    porosity: float
    dispersion: tuple[float, ...]
    thickness: float | None = None
    boundaries: str = "water-table"

    @property
    def heading(self) -> tuple[float, float]:
        """The flow's unit vector (east, north), exact at the four cardinal points."""
        angle = math.radians(self.azimuth)
        return round(math.sin(angle), 15), round(math.cos(angle), 15)

    @property
    def walls(self) -> tuple[float, ...]:
        """The depths that reflect."""
        if self.boundaries == "both" and self.thickness:
            return (0.0, self.thickness)
        return () if self.boundaries == "none" else (0.0,)

    def turn(self, east: Floats, north: Floats) -> tuple[Any, Any]:
        """Offsets on the map as distances along and across the flow. It is its own inverse."""
        to_east, to_north = self.heading
        return east * to_east + north * to_north, east * to_north - north * to_east


class Period(NamedTuple):
    """A time of constant strength. A strip or patch has a flow rate of 1."""

    start: float
    end: float
    concentration: float
    flow_rate: float


@dataclass(frozen=True)
class Source:
    """One release. `depth` is that of a point, or of a patch's top."""

    name: str
    shape: str
    x: float
    y: float
    periods: tuple[Period, ...]
    depth: float = 0.0
    width: float = 0.0
    height: float = 0.0
    retardation: float = 1.0
    decay: float = 0.0

    @property
    def highest(self) -> float:
        """The highest concentration that it ever has."""
        return max(period.concentration for period in self.periods)

    @property
    def injects(self) -> bool:
        """True for a point or line."""
        return self.shape in ("point", "line")

    @property
    def has_depth(self) -> bool:
        """False for a line or strip, which is the same at every depth."""
        return self.shape in ("point", "patch")

    def describe(self) -> dict[str, Any]:
        """Its values as plain JSON, with None for what its shape lacks."""
        periods = {
            f"from day {period.start:g}": {
                "until_d": period.end if period.end < math.inf else None,
                "concentration_ug_l": period.concentration,
                "flow_rate_m3_d": period.flow_rate if self.injects else None,
            }
            for period in self.periods
        }
        return {
            "name": self.name,
            "equation": f"{_PROGRAMS[self.shape]} of Wexler (1992)",
            "x": self.x,
            "y": self.y,
            "depth_m": self.depth if self.has_depth else None,
            "width_m": self.width or None,
            "height_m": self.height or None,
            "retardation": self.retardation,
            "half_life_d": math.log(2) / self.decay if self.decay else None,
        } | periods

    def on_map(self, aquifer: Aquifer, along: Floats, across: Floats) -> tuple[Array, Array]:
        """The x and y of places that are given from this source."""
        east, north = aquifer.turn(along, across)
        return self.x + east, self.y + north


def make_aquifer(
    *,
    flow_azimuth: float,
    velocity: float,
    porosity: float | None,
    dispersion: Sequence[float] | None = None,
    dispersivity: Sequence[float] | None = None,
    diffusion: float = 0.0,
    thickness: float | None = None,
    boundaries: str = "water-table",
) -> Aquifer:
    """Check the values and settle the dispersion coefficients."""
    velocity = _number(velocity, "velocity")
    if not 0 < _number(porosity, "porosity") <= 1:
        raise SiteRiskError(f"The porosity must be over 0 and at most 1, not {porosity}.")
    given: Any = dispersivity if dispersion is None else dispersion
    if (dispersion is None) == (dispersivity is None) or not hasattr(given, "__len__"):
        raise SiteRiskError("Give either dispersion or dispersivity, as a list of three.")
    scale = velocity if dispersion is None else 1.0
    diffusion = _number(diffusion, "diffusion")
    coefficients = tuple(_number(value, "dispersion") * scale + diffusion for value in given)
    if not scale and not diffusion:
        raise SiteRiskError(
            "The velocity is zero, so dispersivity spreads nothing and no plume forms. "
            'Add a diffusion coefficient such as "1e-4 m2/d", or give dispersion.'
        )
    if len(coefficients) != 3 or not all(coefficients):
        raise SiteRiskError("Give three dispersions over zero: along the flow, across and down.")
    if boundaries not in ("water-table", "both", "none"):
        raise SiteRiskError(f"boundaries is 'water-table', 'both' or 'none', not {boundaries!r}.")
    if (boundaries == "both" or thickness is not None) and not _number(thickness, "thickness"):
        raise SiteRiskError("The thickness must be over zero.")
    azimuth = _number(flow_azimuth, "flow_azimuth", least=-math.inf) % 360
    return Aquifer(azimuth, velocity, float(porosity or 0), coefficients, thickness, boundaries)


def make_source(entry: Mapping[str, Any], aquifer: Aquifer, number: int) -> Source:
    """A source from the keys of a `[[sources]]` entry, as plain numbers in metres and days."""
    given = {key: value for key, value in entry.items() if value is not None}
    name = str(given.get("name", f"source {number}"))
    try:
        _require_known(given, _SOURCE_KEYS)
        shape = given.get("shape", "point")
        _require_sizes(shape, given)
        half_life = _number(given.get("half_life", 1), "half_life", least=1e-9)
        source = Source(
            name,
            shape,
            _number(given.get("x"), "x", least=-math.inf),
            _number(given.get("y"), "y", least=-math.inf),
            _periods(given),
            retardation=_number(given.get("retardation", 1), "retardation", least=1),
            decay=math.log(2) / half_life if "half_life" in given else 0.0,
            **{key: _number(given.get(key, 0), key) for key in ("depth", "width", "height")},
        )
        _require_fit(source, aquifer)
    except SiteRiskError as error:
        raise SiteRiskError(f"{name}: {error}") from None
    return source


def _number(value: Any, name: str, least: float = 0) -> float:
    if value is None:
        raise SiteRiskError(f"{name} is missing. Add it.")
    if not isinstance(value, Real) or not math.isfinite(value) or float(value) < least:
        bound = f", {least:g} or more" if math.isfinite(least) else ""
        raise SiteRiskError(f"{name} cannot be {value!r}. Give a finite number{bound}.")
    return float(value)


def _require_known(given: Mapping[str, Any], keys: Sequence[str]) -> None:
    for key in given:
        if key not in keys:
            guess = nearest_name(str(key), keys)
            fix = f"Did you mean '{guess}'?" if guess else f"The keys are {', '.join(keys)}."
            raise SiteRiskError(f"'{key}' is not a known key. {fix}")


def _require_sizes(shape: str, given: Mapping[str, Any]) -> None:
    if shape not in _NEEDS:
        raise SiteRiskError(f"{shape!r} is not a shape. Use {', '.join(_NEEDS)}.")
    changed = {key for step in given.get("changes", ()) for key in step if step[key] is not None}
    for key in ("flow_rate", "width", "height"):
        if key in _NEEDS[shape]:
            if key not in given:
                raise SiteRiskError(f"a {shape} needs a {key}. Add it.")
            _number(given[key], key, least=0 if key == "flow_rate" else 1e-6)
        elif key in given or key in changed:
            raise SiteRiskError(f"a {shape} has no {key}. Remove it, or change the shape.")


def _periods(given: Mapping[str, Any]) -> tuple[Period, ...]:
    now = {"time": given.get("start", 0), "flow_rate": 1, **given}
    steps = [now]
    for change in given.get("changes", ()):
        _require_known(change, ("time", "concentration", "flow_rate"))
        now = now | {key: value for key, value in change.items() if value is not None}
        steps.append(now)
    times = [_number(step["time"], "a time", least=-math.inf) for step in steps]
    times.append(_number(given["end"], "end", least=-math.inf) if "end" in given else math.inf)
    if times != sorted(set(times)):
        raise SiteRiskError("its times are out of order. Put start, each change and end in turn.")
    return tuple(
        Period(start, end, *(_number(step.get(key), key) for key in ("concentration", "flow_rate")))
        for start, end, step in zip(times, times[1:], steps, strict=False)
    )


def _require_fit(source: Source, aquifer: Aquifer) -> None:
    if source.shape == "line" and aquifer.thickness is None:
        raise SiteRiskError("a line injects over the aquifer's whole depth. Give its thickness.")
    bottom = source.depth + source.height
    if source.has_depth and bottom > (aquifer.thickness or math.inf) * (1 + 1e-9):
        raise SiteRiskError(
            f"it reaches {bottom:g} m below the water table, and the aquifer is "
            f"{aquifer.thickness:g} m thick. Measure its depth from the water table."
        )
