import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist

import geo_siterisk as gs
from geo_siterisk.surfaces.likelihood import Posterior, weak_prior
from geo_siterisk.surfaces.problem import Problem
from tests import sites
from tests.surfaces.fields import GRID, MODEL, fit, frame, plume


def concentration(surface, grid=GRID, **options):
    return surface.evaluate(grid, **options)["concentration"]


def codes(surface):
    return [finding.code for finding in surface.findings]


def matern_field(scaled, rng, noise=0.3):
    lags = cdist(scaled, scaled)
    matrix = 4 * (1 + lags) * np.exp(-lags) + noise**2 * np.eye(len(lags))
    return np.linalg.cholesky(matrix) @ rng.standard_normal(len(lags))


@pytest.mark.parametrize("count", [350, 900])
@pytest.mark.filterwarnings("ignore:With 900 samples")
def test_a_known_variogram_is_recovered(count):
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 1000, (count, 2))
    sine, cosine = np.sin(np.pi / 3), np.cos(np.pi / 3)
    z = matern_field(xy @ [[sine, cosine], [cosine, -sine]] / (100, 40), rng)
    fitted = gs.fit_variogram(frame(xy, z), "z")
    assert fitted.azimuth == pytest.approx(60, abs=8)
    assert (fitted.ratio, fitted.range) == pytest.approx((0.4, 100), rel=0.3)
    assert fitted.nugget == pytest.approx(0.09, rel=0.4)


def test_vertical_anisotropy_is_fitted_or_given():
    rng = np.random.default_rng(0)
    holes = rng.uniform(0, 400, (40, 2))
    xyz = np.column_stack([holes.repeat(6, axis=0), np.tile(np.arange(6.0), 40)])
    values = np.exp(matern_field(xyz / (60, 60, 1.2), rng))
    assert fit(xyz, values).variogram.vertical_ratio == pytest.approx(0.02, rel=0.3)
    assert fit(xyz, values, variogram=MODEL).variogram.vertical_ratio == pytest.approx(
        0.02, rel=0.3
    )
    surface = fit(xyz, values, vertical_ratio=0.05, realizations=2)
    assert surface.variogram.vertical_ratio == 0.05
    assert next(surface.realizations(GRID, depths=[1, 2, 3])).shape == (3, *GRID.shape)


def test_the_slope_of_the_censored_likelihood_is_its_derivative():
    xy, values, detected = plume(30)
    problem = Problem.unfitted(np.column_stack([xy, np.arange(30) % 3]), np.log(values), None, True)
    cost = Posterior(problem, ~detected, weak_prior(problem, ~detected, logs=True))._cost
    at = np.linspace(-0.6, 0.6, 6)
    assert cost(at)[1] == pytest.approx(approx_fprime(at, lambda s: cost(s)[0], 1e-5), abs=2e-3)


def test_a_lone_non_detect_is_a_truncated_normal():
    xy, model = np.array([(5.0, 5), (2005, 5), (4005, 5)]), gs.Variogram("spherical", 1, 100)
    surface = fit(xy, [0.4, 3, 2], [False, True, True], variogram=model, mean=0.0)
    estimate, variance = surface.predict(
        gs.Grid.from_bounds((0, 0, 10, 10), 10), None, variance=True
    )
    expected = stats.truncnorm(-np.inf, np.log(0.4)).stats()
    assert (estimate[0], variance[0]) == pytest.approx(expected, abs=1e-6)


def test_correlated_non_detects_match_rejection_sampling():
    xy, model = (
        np.column_stack([np.arange(5, 90, 20.0), [5] * 5]),
        gs.Variogram("exponential", 1, 60),
    )
    draws = np.random.default_rng(0).multivariate_normal(
        np.zeros(4),
        1 - model(cdist(xy[1:], xy[1:])) - np.outer(*[1 - model(xy[1:, 0] - 5)] * 2),
        400_000,
    ) + (1 - model(xy[1:, 0] - 5))
    kept = draws[(draws < 0).all(axis=1)]
    surface = fit(xy, [np.e, 1, 1, 1, 1], np.arange(5) == 0, variogram=model, mean=0.0)
    estimate, variance = surface.predict(
        gs.Grid.from_bounds((0, 0, 90, 10), 10), None, variance=True
    )
    assert estimate[2::2] == pytest.approx(kept.mean(axis=0), abs=0.02)
    assert variance[2::2] == pytest.approx(kept.var(axis=0), rel=0.1)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 99),
    limit=st.sampled_from([5, 200, 5e3, 1e9]),
    transform=st.sampled_from(["log", "normal-score"]),
)
def test_raising_a_limit_makes_no_hot_spot(seed, limit, transform):
    xy, values, detected = plume(seed=seed)
    far = cdist(xy, [(200, 150)]).argmax()
    values[far] = limit
    raised = concentration(fit(xy, values, detected, transform=transform))
    others = np.arange(len(xy)) != far
    without = concentration(fit(xy[others], values[others], detected[others], transform=transform))
    around = cdist(GRID.centres(), xy[[far]]).reshape(GRID.shape) < 40
    assert raised[around].max() < max(2 * without[around].max(), 1)
    assert (raised > 100).sum() == pytest.approx((without > 100).sum(), rel=0.05)


@pytest.mark.parametrize("options", [{}, {"neighbours": 6}, {"method": "thiessen"}])
def test_order_origin_units_and_rounding_change_nothing(options):
    rng = np.random.default_rng(0)
    xy = np.indices((8, 6)).reshape(2, -1).T * 50.0 + 20  # Regular, so distances tie.
    values = sites.mound(xy) * rng.lognormal(0, 0.3, len(xy))
    detected, values = values > 0.5, np.maximum(values, 0.5)
    first = fit(xy, values, detected, realizations=10, **options)
    order, shift = rng.permutation(len(xy)), np.array([520_000, 3_388_000])
    moved = xy[order] + shift + rng.normal(0, 1e-9, xy.shape)
    second = fit(moved, values[order] / 1000, detected[order], realizations=10, **options)
    grid = gs.Grid.from_bounds((*shift, *shift + np.array([400, 300])), 10)
    np.testing.assert_allclose(concentration(second, grid) * 1000, concentration(first), rtol=1e-3)
    np.testing.assert_allclose(
        second.leave_one_out() * 1000, first.leave_one_out()[order], rtol=1e-3
    )
    for one, other in zip(first.realizations(GRID), second.realizations(grid), strict=True):
        np.testing.assert_allclose(other * 1000, one, rtol=1e-2)


def test_realizations_widen_the_probability_but_leave_the_map():
    few, many = (fit(*plume(25), realizations=n).evaluate(GRID, target=100) for n in (0, 200))
    np.testing.assert_array_equal(few["concentration"], many["concentration"])
    np.testing.assert_array_equal(many["probability"] > 0.5, many["concentration"] > 100)
    doubt = [(each["probability"] * (1 - each["probability"])).sum() for each in (few, many)]
    assert doubt[0] < doubt[1] < 1.5 * doubt[0]


def test_the_quantile_and_the_probability_draw_one_line_in_any_tiling():
    surface = pickle.loads(pickle.dumps(fit(*plume(), realizations=200)))
    target = np.full(GRID.shape, 100.0)
    target[:, :5] = np.nan
    maps = surface.evaluate(GRID, target=target, quantile=0.9)
    np.testing.assert_array_equal(maps["probability"] > 0.1, maps["quantile"] > target)
    np.testing.assert_array_equal(np.isnan(maps["probability"]), np.isnan(target))
    for name, lazy in surface.evaluate(GRID, target=target, quantile=0.9, chunks=13).items():
        np.testing.assert_array_equal(lazy, maps[name])
    assert json.loads(json.dumps(surface.describe()))["variogram_source"] == "sampled"


@pytest.mark.parametrize("method", ["kriging", "idw", "thiessen"])
@pytest.mark.parametrize("transform", ["log", "none", "normal-score"])
def test_equal_values_are_constant_and_do_not_exceed_themselves(method, transform):
    surface = fit(plume()[0], np.full(50, 250.0), method=method, transform=transform)
    maps = surface.evaluate(GRID, target=250)
    assert (maps["concentration"] == 250).all()
    assert not maps.get("probability", np.zeros(1)).any()


@pytest.mark.parametrize("transform", ["log", "none", "normal-score"])
def test_one_detect_among_non_detects_stays_local(transform):
    xy = sites.lattice()
    detected = np.arange(len(xy)) == 20
    surface = concentration(fit(xy, np.where(detected, 5000, 0.5), detected, transform=transform))
    exceeding = GRID.centres()[surface.ravel() > 100]
    assert len(exceeding) > 0
    assert cdist(exceeding, xy[[20]]).max() < 60


def test_noise_is_reported_as_having_no_structure():
    xy, values, detected = plume(60)
    assert codes(fit(xy, values, detected)) == []
    shuffled = np.random.default_rng(0).permutation(60)
    assert "no-spatial-structure" in codes(fit(xy, values[shuffled], detected[shuffled]))
    assert codes(fit(xy[:6], values[:6] + 1)) == ["few-samples"]


def test_one_detect_under_high_limits_is_not_a_sure_constant():
    xy = sites.lattice()
    detected = np.arange(len(xy)) == 20
    surface = fit(xy, np.where(detected, 150, 500), detected)
    assert codes(surface) == ["few-samples"]
    assert np.median(surface.evaluate(GRID, target=100)["probability"]) < 0.9


def test_a_drift_needs_detects_that_determine_it():
    xy = sites.lattice()
    detected = np.arange(len(xy)) < 2
    with pytest.raises(gs.SiteRiskError, match="do not determine the drift"):
        fit(xy, np.where(detected, 5000, 0.5), detected, drift="linear")


def test_samples_that_are_all_under_a_target_draw_no_area():
    xy = sites.lattice(10, 8)
    xy = xy[cdist(xy, [(200, 150)])[:, 0] > 85]  # The plume's flanks, which rise to its unseen top.
    values = sites.mound(xy)
    maps = fit(xy, values.clip(0.5), values > 0.5).evaluate(GRID, target=100)
    assert maps["concentration"].max() == pytest.approx(values.max())
    assert 0.3 < maps["probability"].max() < 0.5


def test_a_spill_along_a_road_is_mapped_between_the_transects():
    xy = np.indices((15, 7)).reshape(2, -1).T * (60.0, 3.0)
    values = 10 * 0.1 ** (np.abs(np.abs(xy[:, 1] - 9) - 3) / 3)  # Highest on the two shoulders.
    values *= np.random.default_rng(0).lognormal(0, 0.5, len(xy))
    between = gs.Grid.from_bounds((390, 0, 391, 18), 1)
    across = concentration(fit(xy, values.clip(0.2), values > 0.2), between)[:, 0]
    assert (across[[5, 12]] > 3).all()
    assert (across[[0, 9, 17]] < 3).all()


def test_two_wells_need_another_method():
    xy, values = np.array([(100.0, 150), (300, 150)]), [1000, 10]
    with pytest.raises(gs.SiteRiskError, match="thiessen"):
        fit(xy, values)
    for method in ("thiessen", "idw"):
        surface = fit(xy, values, method=method)
        assert (concentration(surface) > 100).mean() == 0.5
        assert surface.leave_one_out() == pytest.approx([10, 1000])


def test_a_large_survey_states_its_shortcuts():
    surface = fit(*plume(3100), realizations=1)
    assert not surface.censored
    assert codes(surface) == [
        "sampled-variogram-fit",
        "moving-neighbourhood",
        "probability-field-simulation",
        "non-detects-halved",
    ]
    assert (concentration(surface) > 100).sum() * 100 == pytest.approx(np.pi * 80**2, rel=0.05)


def test_the_experimental_variogram_lies_beside_the_model():
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 1500, (350, 2))
    logs = matern_field(xy / 40, rng)
    model = replace(MODEL, model="matern", psill=4, range=40, nugget=0.09)
    table = fit(xy, np.exp(logs), variogram=model).experimental_variogram()
    assert table.gamma.to_numpy() == pytest.approx(table.model.to_numpy(), rel=0.35)


@pytest.mark.parametrize(
    "keys",
    [
        'engine = "pykrige"',
        'non_detects = "half"',
        'drift = "linear"',
        "neighbours = 16",
        'transform = "normal-score"',
        'variogram = { model = "gaussian", psill = 20, range = "120 m", nugget = 0.01 }',
        'variogram = { model = "power", psill = 20, range = "120 m", smoothness = 1.8 }',
    ],
)
def test_each_option_finds_a_round_plume_through_a_project_file(tmp_path, keys):
    xy = sites.lattice(10, 8)
    table = sites.wells(xy, benzene=sites.mound(xy))
    (result,) = sites.assess(tmp_path, table, sites.benzene(10, surface=keys), cell="10 m").results
    assert result.area_m2 == pytest.approx(np.pi * 80**2, rel=0.1)
