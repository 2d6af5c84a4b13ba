"""The plume of one chemical: its sources, superposed, at any place and time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any, Self

import numpy as np

from geo_siterisk.core.grid import Grid
from geo_siterisk.core.types import Array, Floats
from geo_siterisk.equations.wexler import Solution
from geo_siterisk.equations.wexler_lattice import at_points, on_lattice
from geo_siterisk.equations.wexler_spread import Spread
from geo_siterisk.surfaces.plume.parts import Aquifer, Period, Source

_FADED = 18.0  # `reach` ends where the plume has thinned by exp(-18), about 1e-8.
_CELLS_AT_ONCE = 1_000_000

Response = Callable[[Source, Solution, float, Period], Array]


@dataclass(frozen=True)
class Plume:
    """`depth` is that of the plan view; None takes the highest concentration over depth."""

    aquifer: Aquifer
    sources: tuple[Source, ...]
    depth: float | None = None
    cap: float = math.inf
    caps_parts: bool = False
    """Whether a weaker source, or a weaker period of one, is held to its own concentration."""

    def capped(self) -> Self:
        """The plume that is mapped: mixing makes no water stronger than what was released."""
        return replace(self, cap=self.highest_source, caps_parts=True)

    def describe(self) -> dict[str, Any]:
        """Its values as plain JSON, with each unit in its key. Concentrations are in ug/L."""
        aquifer = self.aquifer
        return {
            "flow_azimuth": aquifer.azimuth,
            "velocity_m_d": aquifer.velocity,
            "porosity": aquifer.porosity,
            "dispersion_m2_d": dict(
                zip(("along", "across", "down"), aquifer.dispersion, strict=True)
            ),
            "thickness_m": aquifer.thickness,
            "boundaries": aquifer.boundaries,
            "depth_m": "the highest over depth" if self.depth is None else self.depth,
            "sources": {f"{n}": source.describe() for n, source in enumerate(self.sources, 1)},
        }

    @property
    def start(self) -> float:
        """When the first source begins."""
        return min(source.periods[0].start for source in self.sources)

    @property
    def highest_source(self) -> float:
        """The highest concentration that any source ever has."""
        return max(source.highest for source in self.sources)

    @property
    def only_grows(self) -> bool:
        """True where no source ever weakens, so that no concentration ever falls."""
        return all(
            source.periods[-1].end == math.inf
            and all(
                a.concentration * a.flow_rate <= b.concentration * b.flow_rate
                and a.concentration <= b.concentration
                for a, b in pairwise(source.periods)
            )
            for source in self.sources
        )

    @cached_property
    def solutions(self) -> list[Solution]:
        """Wexler's solution for each source."""
        return [self._solution(source) for source in self.sources]

    @cached_property
    def levels(self) -> list[float]:
        """The depths among which the plan view takes the highest value."""
        if self.depth is not None:
            return [self.depth]
        walls = self.aquifer.walls
        peaks = {_peak_depth(source, walls) for source in self.sources if source.has_depth}
        # Downstream, a peak drifts to the nearest reflecting depth, and neighbouring peaks merge.
        ends = peaks | {min(walls, key=lambda w: abs(w - peak)) for peak in peaks if walls}
        steps = min(12, max(48 // max(len(ends), 1), 2))
        between = [z for pair in pairwise(sorted(ends)) for z in np.linspace(*pair, steps + 1)]
        return sorted({round(float(level), 9) for level in (*peaks, *between)}) or [0.0]

    def at(self, x: Floats, y: Floats, time: Floats, depth: Floats | None = None) -> Array:
        """The concentration at places and times that broadcast, in the plan view by default."""

        def response(source: Source, solution: Solution, z: Floats, period: Period) -> Array:
            along, across = self.aquifer.turn(x - source.x, y - source.y)
            return solution(along, across, z, time - period.start, time - period.end)

        if depth is None:
            return self._highest(response, self.levels)
        return self._highest(response, [depth])

    def on_grid(self, grid: Grid, time: float, depth: float | None = None) -> Array:
        """The same at every cell's centre, and much faster."""
        rows, columns = grid.shape
        if grid.size > _CELLS_AT_ONCE:
            values = np.empty(grid.shape)
            for window in grid.windows(math.isqrt(_CELLS_AT_ONCE)):
                values[window] = self.on_grid(grid.tile(*window), time, depth)
            return values
        to_east, to_north = self.aquifer.heading

        def response(source: Source, solution: Solution, z: float, period: Period) -> Array:
            east, north = grid.x - source.x, grid.y - source.y
            ages = (time - period.start, time - period.end)
            if not to_north:
                return on_lattice(solution, east * to_east, north, z, ages).T
            if not to_east:
                return on_lattice(solution, north * to_north, east, z, ages)
            along, across = self.aquifer.turn(east, north[:, None])
            return at_points(solution, along.ravel(), across.ravel(), z, ages).reshape(
                rows, columns
            )

        return self._highest(response, self.levels if depth is None else [depth])

    def reach(self, source: Source, time: float) -> tuple[float, float, float, float]:
        """How far a source's plume matters by then: upstream, downstream, sideways and down [m]."""
        age = max(time - source.periods[0].start, 1.0)
        v = self.aquifer.velocity / source.retardation
        dx, dy, dz = (value / source.retardation for value in self.aquifer.dispersion)
        if source.decay:
            age = min(age, _FADED / source.decay)
        along, across, down = (math.sqrt(4 * _FADED * d * age) for d in (dx, dy, dz))
        upstream = min(along, _FADED * dx / v) if v else along
        bottom = source.depth + source.height + down
        return upstream, v * age + along, source.width / 2 + across, bottom

    def _highest(self, response: Response, levels: list) -> Array:
        pairs = list(zip(self.sources, self.solutions, strict=True))

        def own(source: Source, solution: Solution, z: float) -> Floats:
            parts = (
                self._held(
                    self._strength(source, period) * response(source, solution, z, period),
                    period.concentration,
                )
                for period in source.periods
            )
            return self._held(sum(parts, next(parts)), source.highest)

        def total(z: float, has_depth: bool) -> Floats:
            parts = (own(*pair, z) for pair in pairs if pair[0].has_depth == has_depth)
            return sum(parts, next(parts, 0.0))

        values = reduce(np.maximum, (total(z, True) for z in levels))
        if not all(source.has_depth for source in self.sources):
            values = values + total(levels[0], False)
        return np.asarray(np.minimum(values, self.cap) if self.cap < math.inf else values)

    def _held(self, values: Floats, concentration: float) -> Floats:
        weaker = self.caps_parts and concentration < self.highest_source
        return np.minimum(values, concentration) if weaker else values

    def _strength(self, source: Source, period: Period) -> float:
        if not source.injects:
            return period.concentration
        rate = period.concentration * period.flow_rate / self.aquifer.porosity / source.retardation
        return rate if source.has_depth else rate / (self.aquifer.thickness or math.nan)

    def _solution(self, source: Source) -> Solution:
        dx, dy, dz = (value / source.retardation for value in self.aquifer.dispersion)
        half = source.height / 2
        down = Spread(dz, source.depth + half, half, self.aquifer.walls)
        return Solution(
            self.aquifer.velocity / source.retardation,
            dx,
            Spread(dy, 0.0, source.width / 2),
            down if source.has_depth else None,
            source.decay,
        )


def _peak_depth(source: Source, walls: tuple[float, ...]) -> float:
    """Where the concentration is highest beside the source: at a wall that it touches, if any."""
    edges = (source.depth, source.depth + source.height)
    touched = (wall for wall in walls if min(abs(wall - edge) for edge in edges) < 1e-9)
    return next(touched, sum(edges) / 2)
