"""GeoJSON and WKT. They are read here, since GDAL follows a GeoJSON's link to its CRS."""

import json
import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError
from shapely.geometry import shape

from geo_siterisk.core.errors import InputError
from geo_siterisk.inputs.intake import damaged

_WKT_START = re.compile(r"(?<=\))\s*(?=[A-Za-z])")


def read_geojson(path: Path, text: str) -> gpd.GeoDataFrame:
    """Without a `crs` member the CRS is WGS 84, if the coordinates can be degrees at all."""
    try:
        content = json.loads(text)
        single = content if content["type"] == "Feature" else {"geometry": content}
        features = content.get("features", [single])
        shapes = [shape(item["geometry"]) if item.get("geometry") else None for item in features]
        rows = [_scalars(item.get("properties") or {}) for item in features]
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        ShapelyError,
    ) as error:
        raise damaged(path, f"it is not valid GeoJSON ({error})") from None
    fields = pd.DataFrame(rows, dtype=object).rename(columns={"geometry": "geometry_"})
    layer = gpd.GeoDataFrame(fields, geometry=gpd.GeoSeries(shapes))
    if content.get("crs"):
        return layer.set_crs(_named_crs(path, content["crs"]))
    if (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        layer = layer.set_crs(_PRESUMED)
    return layer


_PRESUMED = CRS.from_wkt(CRS.from_epsg(4326).to_wkt().replace('"WGS 84"', '"presumed WGS 84"', 1))


def is_presumed(crs: CRS) -> bool:
    """Whether a CRS is only GeoJSON's default, which files on a local grid also get."""
    return crs.name == _PRESUMED.name


def read_wkt(path: Path, text: str) -> gpd.GeoDataFrame:
    """One geometry after another, perhaps after PostGIS's "SRID=4547;"."""
    srid = re.search(r"SRID=(\d+);", text)
    try:
        shapes = shapely.from_wkt(_WKT_START.split(re.sub(r"SRID=\d+;", "", text).strip()))
        return gpd.GeoDataFrame(geometry=shapes, crs=int(srid[1]) if srid else None)
    except (ShapelyError, CRSError) as error:
        raise damaged(path, f"it is not valid WKT ({error})") from None


def _scalars(properties: dict[str, Any]) -> dict[str, Any]:
    return {k: str(v) if isinstance(v, list | dict) else v for k, v in properties.items()}


def _named_crs(path: Path, member: Any) -> CRS:
    try:
        properties = member["properties"]
        return CRS.from_user_input(properties.get("name") or properties["code"])
    except (LookupError, TypeError, AttributeError, CRSError):
        cause = "its crs member is a link or an unknown name, and only local files are read"
        raise InputError(path, None, cause, "Remove that member, and give the key crs") from None
