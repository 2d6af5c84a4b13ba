"""The choices that turn samples into a surface."""

from dataclasses import dataclass

from geo_siterisk.surfaces.engines import neighbourhood
from geo_siterisk.surfaces.variogram import Variogram


@dataclass(frozen=True, kw_only=True)
class SurfaceSettings:
    """The keys of a project's `[surface]`, and what the site tells the variogram's prior."""

    method: str = "kriging"
    transform: str | None = None
    variogram: Variogram | None = None
    non_detects: str = "bounds"
    drift: str = "none"
    mean: float | None = None
    neighbours: int | None = None
    engine: str = "builtin"
    power: float = 2.0
    realizations: int = 200
    seed: int = 1
    site_area_m2: float | None = None
    flow_azimuth: float | None = None
    vertical_ratio: float | None = None


def takes_bounds(settings: SurfaceSettings, count: int) -> bool:
    """Whether a surface of `count` samples will take non-detects as upper bounds.

    A moving neighbourhood cannot: where it holds only bounds, nothing sets a level beneath them.
    """
    asked = settings.method == "kriging" and settings.non_detects == "bounds"
    return asked and neighbourhood(count, settings.neighbours) is None
