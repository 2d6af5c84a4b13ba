import threading

import dask.array as da
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import geo_siterisk as gs
from geo_siterisk.core.tiles import from_tiles, map_threads

GRID = gs.Grid.from_bounds((0, 0, 700, 450), 5)
ONES = np.ones(GRID.shape)


def plane(tile, offset, factor):
    return {"sum": tile.x + tile.y[:, None] + offset, "scaled": factor * offset}


@pytest.mark.parametrize(
    ("chunks", "offset"), [(None, ONES), (37, ONES), ((20, 500), da.from_array(ONES, 33))]
)
def test_tiles_join_into_the_whole(chunks, offset):
    result = from_tiles(plane, GRID, ["sum", "scaled"], offset, 3.0, chunks=chunks)
    assert isinstance(result["sum"], da.Array) == (chunks is not None)
    assert result["sum"].dtype == np.float32
    np.testing.assert_array_equal(result["sum"], GRID.x + GRID.y[:, None] + 1)
    np.testing.assert_array_equal(result["scaled"], 3 * ONES)


def test_a_lazy_window_computes_only_its_tile():
    seen = []

    def record(tile):
        seen.append(tile.shape)
        return {"zero": np.zeros(tile.shape)}

    lazy = from_tiles(record, GRID, ["zero"], chunks=30)["zero"]
    assert seen == []
    lazy[:10, :10].compute()
    assert seen == [(30, 30)]


def test_an_array_of_another_shape_is_refused():
    with pytest.raises(gs.SiteRiskError, match="does not fit"):
        from_tiles(plane, GRID, ["sum"], ONES.T, 1)


def test_threads_neither_nest_nor_leave_blas_changed(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")

    def blas_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    def job(_):
        inner = map_threads(lambda _: threading.get_ident(), range(4))
        return set(inner) == {threading.get_ident()}, blas_threads()

    map_threads(job, [0])  # Loads every BLAS.
    with threadpool_limits(2):
        before = blas_threads()
        assert map_threads(job, range(5)) == [(True, {1})] * 5
        assert blas_threads() == before
