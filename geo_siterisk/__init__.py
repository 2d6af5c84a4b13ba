"""Health risks and remediation areas for contaminated sites.

Names load on first use, so importing the package costs nothing.
"""

from importlib import import_module
from typing import Any

from geo_siterisk.core.version import VERSION

__version__ = VERSION

_HOMES = {
    "Assessment": "project.assessment",
    "Grid": "core.grid",
    "Project": "project.schema",
    "SiteRiskError": "core.errors",
    "SiteRiskWarning": "core.errors",
    "Variogram": "surfaces",
    "classify_tiers": "risk.tiers",
    "cleanup_levels": "risk",
    "cross_validate": "surfaces",
    "exceedance_areas": "zoning",
    "fit_variogram": "surfaces",
    "krige": "surfaces",
    "load_profile": "catalog",
    "load_project": "project.loader",
    "map_risk": "risk",
    "plot_map": "plot",
    "read_samples": "inputs",
    "read_zones": "inputs",
    "run": "project.pipeline",
    "simulate": "surfaces",
    "unit_risks": "risk",
    "wexler_plume": "surfaces.plume",
    "write_outputs": "export",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
