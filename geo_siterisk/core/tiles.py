"""One function per tile, run on threads or handed to Dask."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from geo_siterisk.core.blas import serial_blas
from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.grid import Grid, Window

TileFunction = Callable[..., Mapping[str, Any]]
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_SIDES = (32, 256)  # of a tile in memory, in cells
_thread = threading.local()


def thread_count() -> int:
    """Every core that the process may use, or OMP_NUM_THREADS where that is set."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_threads(function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Apply a function on all cores, in order. A call from within another stays on its thread."""
    jobs = list(items)
    count = 1 if getattr(_thread, "pooled", False) else min(thread_count(), len(jobs))
    with serial_blas():
        if count <= 1:
            return [function(job) for job in jobs]
        with ThreadPoolExecutor(count, initializer=partial(setattr, _thread, "pooled", 1)) as pool:
            return list(pool.map(serial_blas()(function), jobs))


def from_tiles(
    function: TileFunction,
    grid: Grid,
    names: Sequence[str],
    *arrays: Any,
    chunks: int | tuple[int, int] | None = None,
    dtype: DTypeLike = np.float32,
) -> dict[str, Any]:
    """Build grid-shaped arrays from `function(tile_grid, *array_tiles) -> {name: values}`.

    Each of `arrays` has the grid's shape and is cut to the tile, or is a scalar or None and is
    passed whole. With `chunks`, a tile's side or shape in cells, the results are lazy Dask arrays.
    """
    for array in arrays:
        if np.ndim(array) and np.shape(array) != grid.shape:
            raise SiteRiskError(
                f"An array of shape {np.shape(array)} does not fit a grid of shape {grid.shape}."
            )
    if chunks is not None:
        return _lazy_tiles(function, grid, names, arrays, chunks, dtype)
    results = {name: np.empty(grid.shape, dtype) for name in names}

    def fill(window: Window) -> None:
        parts = (np.asarray(array[window]) if np.ndim(array) else array for array in arrays)
        tile = function(grid.tile(*window), *parts)
        for name in names:
            results[name][window] = tile[name]

    side = np.clip(np.ceil(np.sqrt(grid.size / (8 * thread_count()))), *_SIDES)
    map_threads(fill, grid.windows(int(side)))
    return results


def _lazy_tiles(
    function: TileFunction,
    grid: Grid,
    names: Sequence[str],
    arrays: Sequence[Any],
    chunks: int | tuple[int, int],
    dtype: DTypeLike,
) -> dict[str, Any]:
    try:
        import dask
        import dask.array as da
    except ImportError:
        raise SiteRiskError(
            'Chunked grids need Dask. In the folder of geo_siterisk, run: pip install ".[dask]"'
        ) from None
    sides = np.asarray(chunks)
    if sides.shape not in ((), (2,)) or sides.dtype.kind not in "iu" or (sides < 1).any():
        raise SiteRiskError(f"chunks must be a tile's side in cells, such as 1024, not {chunks}.")
    shape = tuple(np.broadcast_to(sides, 2).tolist())
    rows, columns = (da.arange(n, chunks=side) for n, side in zip(grid.shape, shape, strict=True))
    operands: list[Any] = []
    for array in arrays:
        tiled = np.ndim(array) > 0
        operands += [da.asarray(array).rechunk(shape), "yx"] if tiled else [array, None]
    # One node holds the function, so its data travel to each worker once, not with every tile.
    job = dask.delayed(partial(_run_tile, function, grid, names, dtype), name=None, traverse=False)
    stack = da.blockwise(
        _call, "nyx", job, None, rows, "y", columns, "x", *operands,
        new_axes={"n": len(names)}, meta=np.empty((0, 0, 0), dtype),
    )  # fmt: skip
    return {name: stack[position] for position, name in enumerate(names)}


def _call(job: Callable[..., Any], *arguments: Any) -> Any:
    return job(*arguments)


def _run_tile(
    function: TileFunction,
    grid: Grid,
    names: Sequence[str],
    dtype: DTypeLike,
    rows: Any,
    columns: Any,
    *parts: Any,
) -> Any:
    window = (slice(int(index[0]), int(index[-1]) + 1) for index in (rows, columns))
    tile = grid.tile(*window)
    with serial_blas():
        values = function(tile, *parts)
    return np.stack([np.broadcast_to(values[name], tile.shape) for name in names]).astype(dtype)
