import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import xarray as xr

import geo_siterisk as gs
from geo_siterisk.export import grids
from tests.export.sites import HOT_SPOT, SOUTH, WEST, assess, groundwater_site


def with_grid(assessment, grid, cells):
    """The assessment with one result, which holds these cells."""
    values = xr.Dataset({"concentration": grid.wrap(cells, "concentration", "ug/L")})
    result = replace(assessment.results[0], grids=values, name="big")
    return replace(assessment, grid=grid, results=[result], grids={})


def test_a_geotiff_has_the_hot_spot_where_it_was_sampled(written):
    with rasterio.open(written("groundwater").out / "rasters/groundwater_benzene.tif") as raster:
        assert next(raster.sample([HOT_SPOT]))[0] == pytest.approx(5000, rel=1e-5)
        assert raster.bounds == (WEST, SOUTH, WEST + 300, SOUTH + 230)
        assert raster.transform.e == -10
        assert (raster.crs.to_epsg(), raster.dtypes, raster.units) == (
            4547,
            ("float32",),
            ("ug/L",),
        )
        assert np.isnan(raster.nodata)
        assert raster.tags()["chemical"] == "benzene"


def test_a_local_grid_stays_one_and_has_nodata_off_the_site(written):
    site = written("soil")
    with rasterio.open(site.out / site.summary["results"][0]["files"]["concentration"]) as raster:
        cells = raster.read(1, masked=True)
        assert raster.crs.to_wkt().startswith("LOCAL_CS")
    assert cells.mask[0, 0] and not cells.mask.all()


def test_a_large_geotiff_is_cloud_optimized_and_exact(written, tmp_path):
    grid = gs.Grid.from_bounds((0, 0, 1100, 700), 1, "EPSG:32650")
    cells = np.arange(grid.size, dtype="float32").reshape(grid.shape)
    gs.write_outputs(with_grid(written("clean").assessment, grid, cells), tmp_path, only="rasters")
    with rasterio.open(tmp_path / "rasters/big.tif") as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert raster.overviews(1) == [2, 4]
        np.testing.assert_array_equal(raster.read(1), cells)


def test_a_lazy_grid_is_computed_once_and_never_held_whole(written, tmp_path, monkeypatch):
    dask_array = pytest.importorskip("dask.array")
    monkeypatch.setattr(grids, "_CELLS_AT_ONCE", 100_000)
    grid, tiles = gs.Grid.from_bounds((0, 0, 500, 6000), 1, "EPSG:32650"), []

    def numbered(block_id):
        tiles.append(block_id)
        return np.full((200, 100), 10 * block_id[0] + block_id[1], "float32")

    chunks = ((200,) * 30, (100,) * 5)
    cells = dask_array.map_blocks(numbered, chunks=chunks, meta=np.empty((0, 0), "float32"))
    assessment = with_grid(written("clean").assessment, grid, cells)
    small = gs.Grid.from_bounds((0, 0, 2, 2), 1, grid.crs)
    warm_up = with_grid(assessment, small, dask_array.ones((2, 2)))  # Imports take memory too.
    gs.write_outputs(warm_up, tmp_path, only="rasters,netcdf")
    tracemalloc.start()
    gs.write_outputs(assessment, tmp_path, only="rasters,netcdf")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < cells.nbytes / 2
    assert len(tiles) == len(set(tiles)) == 150
    with rasterio.open(tmp_path / "rasters/big.tif") as raster:
        np.testing.assert_array_equal(raster.read(1), cells.compute())


def test_a_run_in_chunks_writes_the_same_grids(written, tmp_path):
    pytest.importorskip("dask")
    gs.write_outputs(assess(groundwater_site(tmp_path), chunks=16), tmp_path, only="netcdf")
    whole = xr.load_dataset(written("groundwater").out / "grids.nc")
    xr.testing.assert_allclose(xr.load_dataset(tmp_path / "grids.nc"), whole, rtol=1e-5)


def test_gdal_and_xarray_both_place_the_netcdf(written):
    path = written("groundwater").out / "grids.nc"
    benzene = xr.load_dataset(path)["groundwater_benzene"]
    assert benzene.sel(x=HOT_SPOT[0], y=HOT_SPOT[1]) == pytest.approx(5000, rel=1e-5)
    assert (benzene.attrs["units"], benzene.rio.crs.to_epsg()) == ("ug/L", 4547)
    with rasterio.open(f'netcdf:"{path}":groundwater_benzene') as raster:
        assert raster.crs.to_epsg() == 4547
        assert next(raster.sample([HOT_SPOT]))[0] == pytest.approx(5000, rel=1e-5)


@pytest.mark.parametrize(
    ("site", "variable", "axis", "steps"),
    [
        ("plume", "groundwater_chromium_vi", "time_d", [100, 500, 1460]),
        ("soil", "soil_lead", "top_m", [0, 1.5]),
    ],
)
def test_times_and_layers_are_dimensions(written, site, variable, axis, steps):
    stack = xr.load_dataset(written(site).out / "grids.nc")[variable]
    assert stack.dims == (axis, "y", "x")
    assert stack[axis].values.tolist() == steps
    for result in written(site).assessment.results:
        step = stack.sel({axis: getattr(result, axis)})
        np.testing.assert_array_equal(step, result.grids["concentration"])


def test_a_chemical_named_like_a_variable_overwrites_no_raster(written):
    assessment = written("groundwater").assessment
    first, second = assessment.results
    twins = [replace(first, name="x"), replace(second, name="X_probability")]
    stems = [r.stem.casefold() for r in grids.list_rasters(replace(assessment, results=twins))]
    assert len(stems) == len(set(stems))
