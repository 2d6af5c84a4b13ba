"""Cloud-Optimized GeoTIFFs, written without holding a grid in memory."""

import math
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil

from geo_siterisk.core.grid import Grid
from geo_siterisk.export.files import room_for
from geo_siterisk.export.grids import Raster
from geo_siterisk.export.markup import element, to_bytes

_COG_OPTIONS = {
    "COMPRESS": "DEFLATE",
    "LEVEL": 1,
    "PREDICTOR": "FLOATING_POINT",
    "BIGTIFF": "IF_SAFER",
    "OVERVIEW_RESAMPLING": "NEAREST",  # An average would smear a hot spot over clean ground.
}
_CACHE_BYTES = 32_000_000


def write_geotiff(raster: Raster, grid: Grid, folder: Path, scratch: Path) -> tuple[float, float]:
    """Write one raster, and return its lowest and highest values (NaN where it has none).

    GDAL makes a COG only as a copy of a whole dataset, so the cells pass through a raw file.
    """
    cells, description = scratch / "cells.f4", scratch / "cells.vrt"
    low = high = math.nan
    with cells.open("wb") as file:
        for _, strip in raster.strips():
            file.write(strip.data)
            low = float(np.fmin(low, np.fmin.reduce(strip, axis=None)))
            high = float(np.fmax(high, np.fmax.reduce(strip, axis=None)))
    description.write_bytes(_describe(raster, grid, cells.name))
    path = folder / raster.file
    path.parent.mkdir(exist_ok=True)
    most = 2 * cells.stat().st_size  # with the overviews, and GDAL's working copy of them
    with room_for(most, folder), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_PAM_ENABLED=False):
        rasterio.shutil.copy(description, path, driver="COG", **_COG_OPTIONS)
    cells.unlink()
    description.unlink()
    return low, high


def _describe(raster: Raster, grid: Grid, cells: str) -> bytes:
    attributes = raster.attributes()
    tags = [element("MDI", str(value), key=key) for key, value in attributes.items()]
    band = element(
        "VRTRasterBand",
        element("Description", attributes.get("long_name", raster.variable)),
        element("UnitType", attributes.get("units", "")),
        element("NoDataValue", "nan"),
        element("SourceFilename", cells, relativeToVRT=1),
        element("ByteOrder", "LSB"),
        dataType="Float32",
        band=1,
        subClass="VRTRawRasterBand",
    )
    dataset = element(
        "VRTDataset",
        None if grid.crs is None else element("SRS", grid.crs.to_wkt()),
        element("GeoTransform", ", ".join(map(repr, grid.transform.to_gdal()))),
        element("Metadata", *tags),
        band,
        rasterXSize=grid.shape[1],
        rasterYSize=grid.shape[0],
    )
    return to_bytes(dataset)
