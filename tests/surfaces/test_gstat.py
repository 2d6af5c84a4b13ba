"""Every answer that R gstat 2.1-0 gave for ln(zinc) in the Meuse data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geo_siterisk as gs
from geo_siterisk.surfaces.experimental import experimental_variogram
from tests.surfaces.fields import fit, frame

SPHERICAL = gs.Variogram("spherical", psill=0.59, range=897, nugget=0.05)
GRID = gs.Grid.from_bounds((178_440, 329_600, 181_560, 333_760), 40, "EPSG:28992")
SIXTEEN = [(dx, dy) for dx in (-15, -5, 5, 15) for dy in (-15, -5, 5, 15)]
CASES = {
    "ok": {},
    "nmax20": {"neighbours": 20},
    "aniso": {"variogram": replace(SPHERICAL, azimuth=30, ratio=0.5)},
    "ukxy": {"drift": "linear"},
    "block": {"block": SIXTEEN},
    "blockgauss": {"block": True},
    "sk": {"mean": 5.9},
    "exp": {"variogram": gs.Variogram("exponential", 0.59, 299, 0.05)},
    "gau": {"variogram": gs.Variogram("gaussian", 0.59, 518, 0.05)},
    "ind500": {"variogram": gs.Variogram("spherical", 0.17, 800, 0.06), "column": "over"},
}


@pytest.fixture(scope="module")
def meuse(shared):
    table = pd.read_csv(shared("data/meuse/meuse_samples.csv"))
    columns = {"zinc": table.zinc, "over": table.zinc > 500, "root": np.sqrt(table.dist)}
    return frame(table[["x", "y"]].to_numpy(), np.log(table.zinc), "EPSG:28992", **columns)


@pytest.fixture(scope="module")
def answers(shared):
    return lambda name: pd.read_csv(shared(f"reference/kriging_gstat/{name}.csv"))


def cells(table):
    return tuple(np.transpose([GRID.cell_at(x, y) for x, y in zip(table.x, table.y, strict=True)]))


def assert_matches(surface, table, name):
    for ours, theirs in (("estimate", "pred"), ("variance", "var")):
        values = surface[ours].to_numpy()[cells(table)]
        np.testing.assert_allclose(values, table[f"{name}_{theirs}"], atol=1e-6, rtol=0)


@pytest.mark.parametrize("name", CASES)
def test_predictions(meuse, answers, name):
    options = {"column": "z", "variogram": SPHERICAL} | CASES[name]
    assert_matches(gs.krige(meuse, grid=GRID, **options), answers("predictions"), name)


def test_external_drift_with_gaps_in_its_raster(meuse, answers):
    table, root = answers("predictions"), np.full(GRID.shape, np.nan)
    root[cells(table)] = np.sqrt(table.dist)
    south_up = GRID.wrap(root, "root").sortby("y")
    surface = gs.krige(meuse, "z", GRID, SPHERICAL, drift={"root": south_up})
    assert_matches(surface, table, "uk")
    assert surface.estimate.count() == surface.variance.count() == len(table)


@pytest.mark.parametrize(
    ("name", "settings"), [("idw2", {"method": "idw"}), ("ok", {"variogram": SPHERICAL})]
)
def test_surfaces_of_concentrations(meuse, answers, name, settings):
    table = answers("predictions")
    surface = fit(meuse.get_coordinates(), meuse.zinc, **settings).evaluate(GRID)["concentration"]
    np.testing.assert_allclose(np.log(surface[cells(table)]), table[f"{name}_pred"], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "options"), [("ok", {}), ("nmax20", {"neighbours": 20}), ("uk", {"drift": ["root"]})]
)
def test_leave_one_out(meuse, answers, name, options):
    ours, theirs = gs.cross_validate(meuse, "z", SPHERICAL, **options), answers("leave_one_out")
    np.testing.assert_allclose(ours.estimate, theirs[f"{name}_pred"], atol=1e-6, rtol=0)
    np.testing.assert_allclose(ours.variance, theirs[f"{name}_var"], atol=1e-6, rtol=0)
    squared = {"ok": 0.822763, "nmax20": 0.802256, "uk": 0.764017}[name]
    assert (ours.z_score**2).mean() == pytest.approx(squared, abs=1e-6)


def test_the_experimental_variogram(meuse, answers):
    ours = experimental_variogram(meuse.get_coordinates().values, meuse.z.values)
    theirs = answers("variogram")[["np", "dist", "gamma"]]
    np.testing.assert_allclose(ours, theirs, atol=1e-6, rtol=0)


@pytest.mark.parametrize(
    ("model", "expected"),
    [("spherical", (0.050662, 0.590608, 897.02)), ("exponential", (0, 0.718653, 449.76))],
)
def test_least_squares_fit(meuse, model, expected):
    fitted = gs.fit_variogram(meuse, "z", model, method="least-squares")
    assert (fitted.nugget, fitted.psill, fitted.range) == pytest.approx(expected, rel=1e-3)


def test_the_default_fit_predicts_as_well_as_gstats_model(meuse):
    assert np.sqrt((gs.cross_validate(meuse, "z").residual ** 2).mean()) < 0.391749
