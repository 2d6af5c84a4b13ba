from dataclasses import replace

import numpy as np
import pytest
from pykrige import OrdinaryKriging, UniversalKriging

import geo_siterisk as gs
from tests.surfaces.fields import GRID, MODEL, fit, frame, plume, scattered

XY, Z = scattered()
POINTS = frame(XY, Z)


@pytest.mark.parametrize("scaling", [1, 2.5, 0.5])
@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("spherical", [1.2, 200, 0.2]),
        ("exponential", {"psill": 1, "range": 200, "nugget": 0.2}),
        ("gaussian", [1.2, 200, 0.2]),
        ("hole-effect", [1.2, 60, 0.5]),
        ("linear", [0.01, 0.1]),
        ("power", [0.01, 1.3, 0.1]),
        ("spherical", None),
    ],
)
def test_a_pykrige_object_gives_pykriges_answer(model, parameters, scaling):
    theirs = OrdinaryKriging(
        *XY.T, Z, model, parameters, anisotropy_scaling=scaling, anisotropy_angle=25
    )
    expected = np.array(theirs.execute("grid", GRID.x, GRID.y))
    np.testing.assert_allclose(gs.krige(POINTS, "z", GRID, theirs).to_array(), expected, atol=1e-8)


def test_a_universal_object_brings_its_drift():
    theirs = UniversalKriging(*XY.T, Z, "spherical", [1, 99, 0.1], drift_terms=["regional_linear"])
    expected = np.array(theirs.execute("grid", GRID.x, GRID.y))
    np.testing.assert_allclose(gs.krige(POINTS, "z", GRID, theirs).to_array(), expected, atol=1e-8)


@pytest.mark.parametrize("options", [{}, {"neighbours": 10}, {"drift": "linear"}])
def test_the_engines_agree(options):
    model = replace(MODEL, azimuth=30, ratio=0.5)
    points = frame(np.vstack([XY, (105, 205)]), np.append(Z, 2))
    ours, theirs = (
        gs.krige(points, "z", GRID, model, engine=engine, **options).to_array()
        for engine in ("builtin", "pykrige")
    )
    np.testing.assert_allclose(theirs, ours, atol=1e-8)


@pytest.mark.parametrize("depth", [None, 2.0])
def test_the_engines_agree_on_a_fitted_surface_with_bounds(depth):
    xy, values, detected = plume()
    if depth:
        xy = np.column_stack([xy, np.arange(len(xy)) % 4])
    ours, theirs = (
        fit(xy, values, detected, engine=engine).evaluate(GRID, target=100, depth=depth)
        for engine in ("builtin", "pykrige")
    )
    np.testing.assert_allclose(theirs["concentration"], ours["concentration"], rtol=1e-5)
    np.testing.assert_allclose(theirs["probability"], ours["probability"], atol=1e-6)


def test_what_pykrige_lacks_is_refused():
    with pytest.raises(gs.SiteRiskError, match="no simple kriging"):
        gs.krige(POINTS, "z", GRID, MODEL, mean=0, engine="pykrige")
