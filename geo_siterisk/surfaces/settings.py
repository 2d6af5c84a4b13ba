"""The choices that turn samples into a surface."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from geo_siterisk.surfaces.variogram import Variogram


@dataclass(frozen=True, kw_only=True)
class SurfaceSettings:
    """The keys of a project's `[surface]`, and what the site tells the variogram's prior."""

    method: str = "kriging"
    transform: str = "log"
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


def takes_bounds(settings: SurfaceSettings) -> bool:
    """Whether a surface will take non-detects as upper bounds."""
    return settings.method == "kriging" and settings.non_detects == "bounds"
