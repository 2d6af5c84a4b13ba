from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import special
from scipy.spatial.distance import cdist

import geo_siterisk as gs
from tests.surfaces.fields import GRID, MODEL, frame, ordinary_kriging, scattered

XY, Z = scattered()
POINTS = frame(XY, Z)
MODELS = ["spherical", "exponential", "gaussian", "matern", "linear", "power", "hole-effect"]


@pytest.mark.parametrize("smoothness", [0.5, 0.8, 1.5, 2.5, 4])
def test_matern_is_the_bessel_form(smoothness):
    lags = np.array([0.01, 0.7, 3.0])
    shape = lags**smoothness * special.kv(smoothness, lags) / special.gamma(smoothness)
    model = gs.Variogram("matern", 2, 10, 0.5, smoothness=smoothness)
    assert model(lags * 10) == pytest.approx(2.5 - 2 * 2 ** (1 - smoothness) * shape)
    assert model(0) == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "sperical"}, "Did you mean 'spherical'"),
        ({"psill": -1}, "psill"),
        ({"range": 0}, "range"),
        ({"range": "897 m"}, "must be a number"),
        ({"nugget": np.nan}, "must be a number"),
        ({"ratio": 2}, "minor range over the major"),
        ({"model": "power", "smoothness": 2}, "smoothness"),
    ],
)
def test_impossible_variograms_are_refused(change, message):
    with pytest.raises(gs.SiteRiskError, match=message):
        replace(MODEL, **change)


@pytest.mark.parametrize("name", MODELS)
def test_kriging_solves_the_textbook_equations(name):
    model, cells = replace(MODEL, model=name), GRID.centres()
    estimate, errors = ordinary_kriging(XY, Z, cells, model)
    surface = gs.krige(POINTS, "z", GRID, model)
    np.testing.assert_allclose(surface.estimate.values.ravel(), estimate, atol=1e-8)
    np.testing.assert_allclose(
        surface.variance.values.ravel(), errors.diagonal().clip(0), atol=1e-8
    )

    local = gs.krige(POINTS, "z", GRID, model, neighbours=8)
    for cell in range(0, GRID.size, 97):
        near = cdist(cells[[cell]], XY)[0].argsort()[:8]
        estimate, errors = ordinary_kriging(XY[near], Z[near], cells[[cell]], model)
        assert local.estimate.values.flat[cell] == pytest.approx(estimate[0], abs=1e-8)
        assert local.variance.values.flat[cell] == pytest.approx(max(errors[0, 0], 0), abs=1e-8)


@pytest.mark.parametrize("options", [{"mean": 0.3}, {"drift": "linear"}, {"block": True}])
def test_a_neighbourhood_that_leaves_out_only_a_far_sample_equals_the_rest(options):
    with_far = frame(np.vstack([XY, (5000, 0)]), np.append(Z, 9))
    local = gs.krige(with_far, "z", GRID, MODEL, neighbours=len(Z), **options)
    whole = gs.krige(POINTS, "z", GRID, MODEL, **options)
    np.testing.assert_allclose(local.to_array(), whole.to_array(), atol=1e-9)


@pytest.mark.parametrize("neighbours", [None, 6])
def test_a_sample_at_a_cell_centre_is_honoured(neighbours):
    points = frame(np.vstack([XY, (105, 205)]), np.append(Z, 7))
    cell = gs.krige(points, "z", GRID, MODEL, neighbours=neighbours).sel(x=105, y=205)
    assert (float(cell.estimate), float(cell.variance)) == pytest.approx((7, 0), abs=1e-9)


@pytest.mark.parametrize("options", [{}, {"neighbours": 12}, {"drift": "linear"}])
def test_lazy_tiles_are_identical(options):
    model = replace(MODEL, azimuth=20, ratio=0.6)
    eager = gs.krige(POINTS, "z", GRID, model, **options)
    for chunks in (17, (30, 9)):
        lazy = gs.krige(POINTS, "z", GRID, model, chunks=chunks, **options)
        assert lazy.estimate.chunks is not None
        assert lazy.compute().identical(eager)


def test_logs_come_back_as_medians():
    logs = gs.krige(POINTS, "z", GRID, MODEL)
    medians = gs.krige(frame(XY, np.exp(Z)), "z", GRID, MODEL, transform="log")
    np.testing.assert_allclose(medians.estimate, np.exp(logs.estimate))


def test_repeats_are_averaged_and_gaps_left_out():
    messy = pd.concat([frame(XY, Z - 1), frame(XY + 1e-9, Z + 1), frame(XY[:3] + 9, [np.nan] * 3)])
    messy = messy.reset_index(drop=True)
    messy.loc[60, ["z", "geometry"]] = [5, None]
    messy.loc[61, ["z", "geometry"]] = [5, shapely.Point()]
    with pytest.warns(gs.SiteRiskWarning) as caught:
        surface = gs.krige(messy, "z", GRID, MODEL)
        table = gs.cross_validate(messy, "z", MODEL)
    assert "60, 61, 62" in str(caught[0].message)
    assert "averaged" in str(caught[1].message)
    np.testing.assert_allclose(
        surface.estimate, gs.krige(POINTS, "z", GRID, MODEL).estimate, 0, 1e-8
    )
    np.testing.assert_allclose(table.observed, [*Z, *Z, *[np.nan] * 3])


def test_samples_follow_the_grid_into_its_crs():
    grid = gs.Grid.from_bounds((520_000, 3_388_000, 520_400, 3_388_300), 10, "EPSG:4547")
    degrees = frame(XY + grid.bounds[:2], Z, "EPSG:4547").to_crs("EPSG:4490")
    surface = gs.krige(degrees, "z", grid, MODEL)
    assert surface.rio.crs.to_epsg() == 4547
    np.testing.assert_allclose(
        surface.estimate, gs.krige(POINTS, "z", GRID, MODEL).estimate, 0, 1e-7
    )
    with pytest.raises(gs.SiteRiskError, match="not in metres"):
        gs.fit_variogram(degrees, "z")
    with pytest.raises(gs.SiteRiskError, match="km from the grid"):
        gs.krige(POINTS, "z", grid, MODEL)


@pytest.mark.parametrize("kind", ["masked array", "unmasked raster"])
def test_a_drift_s_nodata_is_no_value(kind):
    east = np.broadcast_to(GRID.x, GRID.shape)
    holed = np.where(east > 300, -9999, east)
    raster = np.ma.masked_equal(holed, -9999)
    if kind == "unmasked raster":
        raster = GRID.wrap(holed, "east").assign_attrs(_FillValue=-9999)
    points = POINTS.assign(east=XY[:, 0])
    whole, part = (gs.krige(points, "z", GRID, MODEL, drift={"east": r}) for r in (east, raster))
    np.testing.assert_allclose(part.estimate, whole.estimate.where(east <= 300))


def test_limits_taken_as_measurements_get_a_warning():
    with pytest.warns(gs.SiteRiskWarning, match="4 non-detects"):
        gs.krige(POINTS.assign(value=Z, detected=np.arange(len(Z)) > 3), "value", GRID, MODEL)


def test_equal_values_give_a_constant():
    surface = gs.krige(frame(XY, np.full(len(Z), 250)), "z", GRID)
    np.testing.assert_allclose(surface.estimate, 250)
    np.testing.assert_allclose(surface.variance, 0, atol=1e-20)


def test_many_samples_switch_to_a_neighbourhood_and_say_so():
    points = frame(*scattered(1100))
    with pytest.warns(gs.SiteRiskWarning, match="32 nearest"):
        surface = gs.krige(points, "z", GRID, MODEL)
    assert surface.identical(gs.krige(points, "z", GRID, MODEL, neighbours=32))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"column": "Z "}, "Did you mean 'z'"),
        ({"points": pd.DataFrame({"z": Z})}, "GeoDataFrame"),
        ({"points": POINTS.set_geometry(POINTS.buffer(1))}, "not Polygon"),
        ({"points": POINTS.assign(z="<0.5")}, "such as '<0.5'"),
        ({"points": POINTS.assign(z=-np.inf)}, "not a finite number"),
        ({"points": POINTS.assign(chemical=["lead", "benzene"] * 15)}, "more than one chemical"),
        ({"points": POINTS[:0]}, "No row"),
        ({"points": POINTS[:2], "variogram": None}, "Too few"),
        ({"points": frame(XY[:, [0, 0]], Z), "drift": "linear"}, "lie on a line"),
        ({"variogram": gs.Variogram("gaussian", 1, 5000)}, "small nugget"),
        ({"variogram": gs.Variogram("gaussian", 1, 5000), "neighbours": 20}, "small nugget"),
        ({"variogram": {"model": "spherical"}}, "must be a Variogram"),
        ({"transform": "log"}, "have no log"),
        ({"neighbours": 0}, "neighbours"),
        ({"neighbours": 2, "drift": "linear"}, "more neighbours"),
        ({"mean": 0, "drift": "linear"}, "exclude each other"),
        ({"drift": {"z": np.zeros((2, 2))}}, "not on the grid"),
        ({"drift": "quadratic"}, "drift must be"),
        ({"drift": True}, "drift must be"),
        ({"column": POINTS.z}, "name of one column"),
        ({"mean": 0, "variogram": gs.Variogram("linear", 1, 1)}, "with a sill"),
        ({"block": 40}, "block must be"),
        ({"engine": "gstat"}, "not an engine"),
        ({"chunks": 0}, "chunks"),
        ({"grid": (0, 0, 1, 1)}, "from_bounds"),
    ],
)
def test_bad_input_gets_its_cause(change, message):
    with pytest.raises(gs.SiteRiskError, match=message):
        gs.krige(**{"points": POINTS, "column": "z", "grid": GRID, "variogram": MODEL} | change)
