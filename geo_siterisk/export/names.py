"""The kinds of output, and the names that their files can have."""

import re
from collections.abc import Iterable

from geo_siterisk.core.errors import SiteRiskError, nearest_name

OUTPUT_KINDS = ("rasters", "vectors", "netcdf", "map", "report", "workbook", "qgis", "survey")

SUMMARY = "summary.json"
GEOPACKAGE = "results.gpkg"
SHAPEFILE_LAYERS = ("remediation", "exceedance")

_OUTPUT_NAME = re.compile(
    r"""
    summary\.json | rows\.csv | results\.(gpkg|xlsx) | grids\.nc | map\.png | report\.html
    | project\.qgz
    | (remediation|exceedance)\.(shp|shx|dbf|prj|cpg|qml)
    | rasters/[^/\\:\0]+\.(tif|qml)
    | maps/[^/\\:\0]+\.png
    | survey/(corners\.csv|remediation\.(dxf|kml))
    """,
    re.VERBOSE,
)


def is_output_name(name: str) -> bool:
    """Whether a run can write this path, relative to its folder. No other is ever touched."""
    return _OUTPUT_NAME.fullmatch(name) is not None


def chosen_kinds(only: str | Iterable[str] | None) -> set[str]:
    """The kinds to write. A QGIS project brings the layers that it shows."""
    if only is None:
        return set(OUTPUT_KINDS)
    names = only.split(",") if isinstance(only, str) else only
    kinds = {name.strip().casefold() for name in names} - {"", "summary"}
    if unknown := sorted(kinds - set(OUTPUT_KINDS)):
        guess = nearest_name(unknown[0], OUTPUT_KINDS)
        fix = f"Did you mean '{guess}'?" if guess else f"Choose from {', '.join(OUTPUT_KINDS)}."
        raise SiteRiskError(f"'{unknown[0]}' is not a kind of output. {fix}")
    return kinds | {"rasters", "vectors"} if "qgis" in kinds else kinds


def claim_name(name: str, taken: set[str]) -> str:
    """Number a name that is taken already, in any case, and add it to `taken`."""
    unique, count = name, 1
    while unique.casefold() in taken:
        count += 1
        unique = f"{name}_{count}"
    taken.add(unique.casefold())
    return unique
