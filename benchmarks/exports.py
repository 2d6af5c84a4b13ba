"""Writing GeoTIFFs, against rioxarray writing the same Cloud-Optimized files."""

import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import dask.array
import numpy as np

from benchmarks.timing import best_time, print_table
from geo_siterisk import Grid
from geo_siterisk.export.geotiff import write_geotiff
from geo_siterisk.export.grids import Raster, store_on_disk


def bell(y, x):
    return np.exp(8 - y[:, None] ** 2 - 2 * x**2 + np.sin(9 * x))


def plume(side, lazy=False):
    grid = Grid.from_bounds((0, 0, side, side), 1, "EPSG:32650")
    axis = np.linspace(-3, 3, side, dtype="float32")
    if lazy:
        axis = dask.array.from_array(axis, chunks=500)
        cells = dask.array.blockwise(
            bell, "ij", axis, "i", axis, "j", dtype="f4", align_arrays=False
        )
    else:
        cells = bell(axis, axis)
    return grid, grid.wrap(cells, "concentration", "ug/L")


def ours(grid, values, folder, name):
    if values.chunks:
        values = values.copy(data=store_on_disk([values], folder)[values.data.name])
    write_geotiff(Raster(name, "concentration", values, None), grid, folder, folder)


def peer(grid, values, folder, name):
    values.rio.to_raster(folder / f"{name}.tif", driver="COG", compress="DEFLATE", predictor=3)


def seconds(write, side, count):
    grid, values = plume(side)
    with tempfile.TemporaryDirectory() as folder:
        return best_time(lambda: [write(grid, values, Path(folder), f"{n}") for n in range(count)])[
            0
        ]


def added_memory(write, side):
    """The rise in a fresh process's peak, which counts GDAL's memory too."""
    with tempfile.TemporaryDirectory() as folder:
        write(*plume(600, lazy=True), Path(folder), "warm-up")
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        write(*plume(side, lazy=True), Path(folder), "large")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before


def rows():
    # First, since a child process starts with its parent's peak.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        mine, theirs = pool.map(added_memory, [ours, peer], [5000] * 2)
    yield "memory, a lazy grid of 25 million cells", "rioxarray", f"{mine / theirs:.2f}", "< 0.5"
    for case, side, count in (("60 of 250,000", 500, 60), ("1 of 25 million", 5000, 1)):
        ratio = seconds(ours, side, count) / seconds(peer, side, count)
        yield f"time, rasters: {case} cells", "rioxarray", f"{ratio:.2f}", "< 1"


if __name__ == "__main__":
    print_table(["case", "peer", "measured ratio", "goal"], rows())
