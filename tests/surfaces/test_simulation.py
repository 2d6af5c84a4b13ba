from dataclasses import replace

import numpy as np
import pytest

import geo_siterisk as gs
from geo_siterisk.surfaces.waves import WaveField
from tests.surfaces.fields import GRID, MODEL, fit, frame, ordinary_kriging, plume, scattered

XY, Z = scattered(20)
POINTS = frame(XY, Z)
COARSE = gs.Grid.from_bounds((0, 0, 400, 300), 25)


@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        gs.Variogram("exponential", 1, 3000),
        gs.Variogram("matern", 1, 40, 0.02),
        gs.Variogram("gaussian", 1, 70, 0.02),
    ],
    ids=lambda model: model.model,
)
def test_fields_have_the_kriged_mean_and_variance_and_the_variance_of_the_sites_mean(model):
    count = 1200
    fields = gs.simulate(POINTS, "z", COARSE, model, realizations=count).values.reshape(count, -1)
    estimate, errors = ordinary_kriging(XY, Z, COARSE.centres(), model)
    scores = (fields - estimate) / np.sqrt(errors.diagonal())
    noise = np.sqrt(2 / count)  # of a variance
    assert np.abs(scores.mean(axis=0)).max() < 4.5 / np.sqrt(count)
    assert np.abs(scores.var(axis=0) - 1).max() < 5 * noise
    assert scores.var() == pytest.approx(1, abs=0.03)
    assert fields.mean(axis=1).var() == pytest.approx(errors.mean(), rel=3 * noise)


def test_waves_follow_the_anisotropy_in_three_dimensions():
    model = gs.Variogram("exponential", 1, 100, azimuth=30, ratio=0.4, vertical_ratio=0.02)
    sine, cosine = np.sin(np.pi / 6), np.cos(np.pi / 6)
    half_ranges = [(0, 0, 0), (50 * sine, 50 * cosine, 0), (20 * cosine, -20 * sine, 0), (0, 0, 1)]
    rng = np.random.default_rng(0)
    values = np.array([WaveField(model, np.zeros(3), rng).at(half_ranges) for _ in range(2000)])
    gamma = 0.5 * ((values[:, 1:] - values[:, :1]) ** 2).mean(axis=0)
    assert gamma == pytest.approx([1 - np.exp(-0.5)] * 3, rel=0.1)


def test_every_field_honours_a_sample_at_a_cell_centre():
    points = frame(np.vstack([XY, (105, 205)]), np.append(Z, 7))
    fields = gs.simulate(points, "z", GRID, MODEL, realizations=5)
    assert fields.dims == ("realization", "y", "x")
    np.testing.assert_allclose(fields.sel(x=105, y=205), 7)


def test_only_the_seed_and_the_number_decide_a_field():
    def fields(points=POINTS, **options):
        return gs.simulate(points, "z", GRID, MODEL, **{"realizations": 22} | options)

    first = fields()
    assert fields(POINTS[::-1]).identical(first)
    np.testing.assert_allclose(fields(realizations=2), first[:2], atol=1e-12)
    lazy = fields(chunks=17)
    assert lazy.chunks is not None
    np.testing.assert_allclose(lazy, first, atol=1e-12)
    assert np.abs(fields(seed=2) - first).mean() > 0.3


def test_fields_vary_about_a_moving_neighbourhoods_map():
    fields = gs.simulate(POINTS, "z", COARSE, MODEL, realizations=600, neighbours=3)
    surface = gs.krige(POINTS, "z", COARSE, MODEL, neighbours=3)
    assert (
        np.abs((fields.mean("realization") - surface.estimate) / surface.variance**0.5).max() < 0.2
    )


def test_very_many_samples_get_probability_fields_and_a_warning():
    points, grid = frame(*scattered(3100)), gs.Grid.from_bounds((100, 100, 160, 160), 2)
    with pytest.warns(gs.SiteRiskWarning, match="probability fields"):
        fields = gs.simulate(points, "z", grid, MODEL, realizations=100, neighbours=12)
        lazy = gs.simulate(points, "z", grid, MODEL, realizations=2, neighbours=12, chunks=16)
    surface = gs.krige(points, "z", grid, MODEL, neighbours=12)
    scores = (fields - surface.estimate) / surface.variance**0.5
    assert (float(scores.mean()), float(scores.std())) == pytest.approx((0, 1), abs=0.06)
    np.testing.assert_allclose(lazy, fields[:2], atol=1e-12)


def test_realizations_agree_with_the_probability_and_with_any_split():
    surface = fit(*plume(30), realizations=400)
    fields = np.array(list(surface.realizations(COARSE)))
    probability = surface.evaluate(COARSE, target=100)["probability"]
    assert np.abs((fields > 100).mean(axis=0) - probability).max() < 0.1
    np.testing.assert_allclose(
        list(surface.realizations(COARSE, indices=range(53, 57))), fields[53:57]
    )


def test_models_without_a_covariance_have_no_realizations():
    linear = replace(MODEL, model="linear")
    with pytest.raises(gs.SiteRiskError, match="kriging only"):
        gs.simulate(POINTS, "z", GRID, linear)
    surface = fit(*plume(), variogram=linear, realizations=10)
    assert not surface.simulates
    assert "no-realizations" in [finding.code for finding in surface.findings]
