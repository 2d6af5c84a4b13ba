import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

import geo_siterisk as gs
from geo_siterisk.surfaces.transforms import BoxCox
from tests import sites
from tests.surfaces.fields import GRID, MODEL, fit


def survey(power, count=90, seed=0):
    """Positions, values and detections of a field that is Gaussian on a Box-Cox scale."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, (400, 300), (count, 2))
    lags = cdist(xy, xy) / 30
    matrix = (1 + lags) * np.exp(-lags) + 0.1 * np.eye(count)
    z = np.linalg.cholesky(matrix) @ rng.standard_normal(count)
    values = 60 * (np.maximum(1 + power * z, 0) ** (1 / power) if power else np.exp(z))
    return xy, values.clip(0.5), values > 0.5


def test_the_transform_is_box_and_cox_s():
    transform, values = BoxCox(power=0.25, centre=40), np.array([0.1, 40, 3000])
    assert transform.forward(values) == pytest.approx(stats.boxcox(values / 40, 0.25))
    assert transform.back(transform.forward(values)) == pytest.approx(values)
    assert transform.back(np.array([-9.0])) == 0


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_the_scale_of_a_known_field_is_found_as_a_rule(power):
    found = [fit(*survey(power, seed=seed)).describe().get("box_cox_power", 0) for seed in range(3)]
    assert np.median(found) == power


@pytest.mark.parametrize("power", [0, 0.5])
def test_the_scale_is_found_from_groups_of_a_large_survey(power):
    assert fit(*survey(power, 420)).describe().get("box_cox_power", 0) == power


@pytest.mark.parametrize(
    "options",
    [
        {"transform": "log"},
        {"variogram": MODEL},
        {"mean": 4.0},
        {"method": "idw"},
        {"non_detects": "half"},
    ],
)
def test_settings_that_speak_of_logs_keep_them(options):
    assert fit(*survey(1), **options).describe()["transform"] == "log"


def test_a_few_detects_keep_logs():
    xy, values, _ = survey(1)
    limit = np.sort(values)[-15]
    assert fit(xy, values.clip(limit), values > limit).describe()["transform"] == "log"


def test_a_power_does_not_depend_on_order_origin_unit_or_a_high_limit():
    xy, values, detected = survey(1)
    first = fit(xy, values, detected).evaluate(GRID, target=100)
    xy, values = np.vstack([xy, (1, 1)]), np.append(values, 1e9)
    second = fit(xy[::-1] + 5000, values[::-1] / 1000, np.append(detected, False)[::-1])
    moved = second.evaluate(gs.Grid.from_bounds((5000, 5000, 5400, 5300), 10), target=0.1)
    assert moved["concentration"] * 1000 == pytest.approx(first["concentration"], abs=1)
    assert moved["probability"] == pytest.approx(first["probability"], abs=0.01)


def test_a_run_states_its_power_and_the_key_restores_logs(tmp_path):
    xy, values, detected = survey(1)
    table = sites.wells(xy, benzene=values * detected)
    chosen, logs = (
        sites.assess(tmp_path / str(len(keys)), table, sites.benzene(20, surface=keys), cell="10 m")
        for keys in ("", 'transform = "log"')
    )
    assert "box-cox-transform" in sites.codes(chosen) - sites.codes(logs)
    assert logs.results[0].details["surface"]["transform"] == "log"
    (result,) = chosen.results
    assert result.area_p05_m2 < result.area_m2 < result.area_p95_m2
