"""Concentration surfaces: kriged, simulated or modelled as plumes.

Names load on first use, so that reading a project does not load the numerical code.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geo_siterisk.surfaces.api import cross_validate as cross_validate
    from geo_siterisk.surfaces.api import fit_variogram as fit_variogram
    from geo_siterisk.surfaces.api import krige as krige
    from geo_siterisk.surfaces.api import simulate as simulate
    from geo_siterisk.surfaces.fitting import fit_surface as fit_surface
    from geo_siterisk.surfaces.settings import SurfaceSettings as SurfaceSettings
    from geo_siterisk.surfaces.settings import takes_bounds as takes_bounds
    from geo_siterisk.surfaces.suggest import suggest_wells as suggest_wells
    from geo_siterisk.surfaces.surface import Surface as Surface
    from geo_siterisk.surfaces.variogram import Variogram as Variogram

_HOMES = {
    "Surface": "surface",
    "SurfaceSettings": "settings",
    "Variogram": "variogram",
    "cross_validate": "api",
    "fit_surface": "fitting",
    "fit_variogram": "api",
    "krige": "api",
    "simulate": "api",
    "suggest_wells": "suggest",
    "takes_bounds": "settings",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
