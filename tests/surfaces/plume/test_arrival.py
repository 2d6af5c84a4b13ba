import math

import numpy as np
import pytest
import shapely

from geo_siterisk.core.grid import Grid
from geo_siterisk.surfaces.plume.arrival import arrival_grid, first_arrival
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.parts import make_aquifer, make_source
from geo_siterisk.surfaces.plume.reach import first_meeting


def plume(*changes, azimuth=90, dispersivity=(1, 0.05, 0.01)):
    aquifer = make_aquifer(
        flow_azimuth=azimuth, velocity=0.1, porosity=0.3, dispersivity=dispersivity
    )
    base = {"x": 0, "y": 0, "concentration": 1000, "flow_rate": 0.1}
    return Plume(aquifer, tuple(make_source(base | c, aquifer, 1) for c in changes or [{}]))


def by_stepping(model, x, y, limit, days):
    reached = model.at(x[:, None], y[:, None], days) >= limit
    return np.where(reached.any(axis=1), days[reached.argmax(axis=1)], np.inf)


@pytest.mark.parametrize(
    "changes",
    [
        [{}],
        [{"end": 30}],
        [{"start": 200, "end": 400}, {"start": 2000, "y": 2, "concentration": 5000}],
        [{"changes": [{"time": 50, "concentration": 1}, {"time": 1500, "concentration": 900}]}],
    ],
)
def test_first_arrival_matches_stepping_day_by_day(changes):
    model = plume(*changes)
    x, y = np.random.default_rng(1).uniform((-3, -9), (150, 9), (60, 2)).T
    expected = by_stepping(model, x, y, 30, np.arange(0.0, 6000))
    days = first_arrival(model, x, y, 30)[0]
    assert np.isfinite(expected).any() and np.isinf(expected).any()
    np.testing.assert_array_equal(np.ceil(days), expected)


def test_a_sharp_pulse_that_barely_reaches_the_limit_is_found():
    model = plume({"end": 1}, dispersivity=(0.01, 0.01, 0.01))
    x, y = np.array([1000.0]), np.array([0.0])
    crest = model.at(x, y, np.arange(9800.0, 10_200)).max()
    assert first_arrival(model, x, y, 0.999 * crest)[0] == pytest.approx(10_000, abs=5)
    assert first_arrival(model, x, y, 1.001 * crest)[0] == math.inf


def test_nothing_arrives_over_the_cap():
    model = plume()
    capped = Plume(model.aquifer, model.sources, cap=1000)
    near = np.array([0.01]), np.array([0.0])
    assert first_arrival(model, *near, 1500)[0] < 1
    assert first_arrival(capped, *near, 1500)[0] == math.inf


@pytest.mark.parametrize("changes", [{}, {"end": 200}])
def test_a_long_slanting_line_is_met_where_a_dense_search_finds_it(changes):
    model = plume(changes, azimuth=40)
    river = shapely.LineString([(-3000, -2000), (30, 50), (75, 70), (4000, 9000)])
    near = shapely.get_coordinates(river.intersection(shapely.box(0, 0, 90, 90)).segmentize(0.05))
    expected = first_arrival(model, *near.T, 20)[0].min()
    assert first_meeting(model, river, 20).days == pytest.approx(expected, abs=0.05)


def test_polygons_points_and_never():
    model = plume({"start": 10})
    on_axis = first_arrival(model, np.array([50.0]), np.array([0.0]), 20)[0][0]
    assert first_meeting(model, shapely.box(50, -500, 900, 700), 20).days == pytest.approx(on_axis)
    wells = shapely.MultiPoint([(-50, 0), (50, 0), (80, 0)])
    assert first_meeting(model, wells, 20) == pytest.approx((on_axis, 50, 0))
    assert first_meeting(model, shapely.box(-900, -900, 900, 900), 20).days == 10
    assert first_meeting(model, shapely.box(-90, -9, -50, 9), 20).days == math.inf


def test_the_grid_is_within_a_thousandth_of_solving_each_cell():
    model, grid = plume(azimuth=60), Grid.from_bounds((-5, -5, 90, 60), 0.2)
    days = arrival_grid(model, grid, 20, np.ones(grid.shape, bool)).ravel()
    assert np.isfinite(days).sum() > 12_000
    some = np.random.default_rng(0).choice(grid.size, 6000)
    expected = first_arrival(model, *grid.centres()[some].T, 20)[0]
    np.testing.assert_allclose(np.nan_to_num(days[some], nan=np.inf), expected, rtol=1e-3)
