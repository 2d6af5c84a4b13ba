"""An assessment's grids as the writers see them: named, and read a strip at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from geo_siterisk.core.variables import VARIABLES, attributes
from geo_siterisk.export.names import claim_name

if TYPE_CHECKING:
    import xarray as xr

    from geo_siterisk.project.assessment import Assessment, Result

STRIP_ROWS = 256
_CELLS_AT_ONCE = 8_000_000  # over all lazy grids: 32 MB


@dataclass(frozen=True, eq=False)
class Raster:
    """One grid over (y, x). `result` is None where it spans all chemicals."""

    stem: str
    variable: str
    values: xr.DataArray
    result: Result | None

    @property
    def file(self) -> str:
        """Its GeoTIFF, relative to the output folder."""
        return f"rasters/{self.stem}.tif"

    def attributes(self) -> dict[str, Any]:
        """long_name and units, and what the grid is of."""
        identity = self.result.identity() if self.result else {}
        unit = self.result.unit if self.result else None
        named = attributes(self.variable, unit) if self.variable in VARIABLES else {}
        own = {key: value for key, value in self.values.attrs.items() if isinstance(value, str)}
        return named | own | {key: value for key, value in identity.items() if value is not None}

    def strips(self) -> Iterator[tuple[slice, NDArray[np.float32]]]:
        """Bands of whole rows, north to south."""
        cells = self.values.transpose("y", "x").data
        for top in range(0, cells.shape[0], STRIP_ROWS):
            rows = slice(top, min(top + STRIP_ROWS, cells.shape[0]))
            yield rows, np.ascontiguousarray(cells[rows], dtype="<f4")


def list_rasters(assessment: Assessment) -> list[Raster]:
    """Every grid, under a name that no other has."""
    taken: set[str] = set()
    overall = [
        Raster(claim_name(key, taken), str(values.name), values, None)
        for key, values in assessment.grids.items()
    ]
    return [
        Raster(claim_name(stem_of(result.name, str(name)), taken), str(name), values, result)
        for result in assessment.results
        if result.grids is not None
        for name, values in result.grids.data_vars.items()
    ] + overall


def stem_of(subject: str, variable: str) -> str:
    """A concentration goes by its subject's name alone."""
    return subject if variable == "concentration" else f"{subject}_{variable}"


def computed_once(assessment: Assessment, scratch: Path) -> Assessment:
    """The assessment with its Dask grids computed into files, and read lazily from there.

    They are computed together, because risks derive from concentrations. Otherwise every grid of
    every output would krige the site again.
    """
    lazy = {r.stem: r.values for r in list_rasters(assessment) if r.values.chunks is not None}
    if not lazy:
        return assessment
    stored = store_on_disk(list(lazy.values()), scratch)

    def from_disk(values: xr.DataArray) -> xr.DataArray:
        return values if values.chunks is None else values.copy(data=stored[values.data.name])

    results = [
        result
        if result.grids is None
        else replace(result, grids=result.grids.map(from_disk, keep_attrs=True))
        for result in assessment.results
    ]
    grids = {key: from_disk(values) for key, values in assessment.grids.items()}
    return replace(assessment, results=results, grids=grids)


@dataclass(frozen=True)
class _GridFile:
    """Raw cells on disk, row by row. Nothing stays open or mapped between reads."""

    path: Path
    shape: tuple[int, int]
    dtype = np.dtype("<f4")
    ndim = 2

    def write(self, top: int, left: int, block: NDArray[Any]) -> None:
        with self.path.open("r+b") as file:
            for row, cells in enumerate(block.astype(self.dtype, copy=False), start=top):
                file.seek((row * self.shape[1] + left) * self.dtype.itemsize)
                file.write(cells.tobytes())

    def __getitem__(self, window: Any) -> NDArray[np.float32]:
        return np.array(np.memmap(self.path, self.dtype, "r", shape=self.shape)[window])


def store_on_disk(grids: list[xr.DataArray], scratch: Path) -> dict[str, Any]:
    """Dask arrays that read from disk, by the name of the array that each stands for."""
    import dask
    import dask.array

    arrays = {grid.data.name: grid.data for grid in grids}
    files = {
        name: _GridFile(scratch / f"{n}.f4", grids[0].data.shape) for n, name in enumerate(arrays)
    }
    for file in files.values():
        file.path.touch()
    for rows, columns in _windows(grids[0].data, _CELLS_AT_ONCE // len(arrays)):
        blocks = dask.compute(*(array[rows, columns] for array in arrays.values()))
        for file, block in zip(files.values(), blocks, strict=True):
            file.write(rows.start, columns.start, block)
    meta = np.empty((0, 0), np.float32)
    return {
        name: dask.array.from_array(file, chunks=(STRIP_ROWS, -1), name=False, meta=meta)
        for name, file in files.items()
    }


def _windows(array: Any, cells: int) -> Iterator[tuple[slice, slice]]:
    """Windows of whole chunks: about `cells` large, but of two chunks to keep two cores busy."""
    (height, width), (rows, columns) = array.chunksize, array.shape
    chunks = max(cells // (height * width), 2)
    across = min(chunks, -(-columns // width))
    height, width = height * (chunks // across), width * across
    for top in range(0, rows, height):
        for left in range(0, columns, width):
            yield slice(top, top + height), slice(left, left + width)
