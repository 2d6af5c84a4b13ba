import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geo_siterisk as gs
from geo_siterisk.zoning import contours

GRID = gs.Grid.from_bounds((500_000, 3_000_000, 500_400, 3_000_300), 5, "EPSG:4547")
RADIUS = np.hypot(GRID.x - 500_190, GRID.y[:, None] - 3_000_140)


def plan(values):
    return GRID.wrap(values, "concentration")


@pytest.mark.parametrize("log", [False, True])
def test_a_circular_plume_has_the_area_of_its_circle(log):
    areas = gs.exceedance_areas(plan(1e4 * 0.01 ** ((RADIUS / 80) ** 2)), 100, log=log)
    assert areas["area_m2"].tolist() == [pytest.approx(math.pi * 80**2, rel=0.005)]
    assert areas.geometry[0].centroid.distance(shapely.Point(500_190, 3_000_140)) < 0.05
    assert areas.crs == "EPSG:4547"
    assert areas["delineated"].all()


def test_a_ring_keeps_its_hole():
    areas = gs.exceedance_areas(plan(-abs(RADIUS - 80)), -20)
    assert len(areas.geometry[0].interiors) == 1
    assert areas["area_m2"][0] == pytest.approx(math.pi * (100**2 - 60**2), rel=0.005)


def test_an_open_contour_reaches_the_outer_edge_of_the_cells():
    areas = gs.exceedance_areas(plan(np.tile(GRID.x, (60, 1))), 500_301)
    assert areas["area_m2"][0] == pytest.approx(99 * 300)
    assert not areas["delineated"][0]


def test_nodata_belongs_to_no_polygon_and_takes_no_ground_from_its_neighbours():
    values = np.where(RADIUS < 100, 5.0, np.nan)
    areas = gs.exceedance_areas(plan(values), 1)
    assert areas["area_m2"].sum() == pytest.approx(25 * np.isfinite(values).sum())


def test_a_value_equal_to_the_threshold_does_not_exceed_it():
    assert gs.exceedance_areas(plan(np.full(GRID.shape, 0.1, np.float32)), 0.1).empty


def test_the_order_of_axes_does_not_matter():
    surface = plan(-RADIUS)
    turned = surface.isel(y=slice(None, None, -1)).transpose("x", "y")
    first, second = (gs.exceedance_areas(each, -50).geometry[0] for each in (surface, turned))
    assert first.symmetric_difference(second).area < 1e-6


def test_a_boundary_cuts_the_polygons():
    west = shapely.box(500_000, 3_000_000, 500_190, 3_000_300)
    areas = gs.exceedance_areas(plan(-RADIUS), -80, boundary=west)
    assert areas["area_m2"][0] == pytest.approx(math.pi * 80**2 / 2, rel=0.005)


def test_polygons_join_across_tiles_without_a_seam(monkeypatch):
    surface = plan(np.sin(RADIUS / 15))
    whole = gs.exceedance_areas(surface, 0.2)
    monkeypatch.setattr(contours, "TILE_CELLS", 7)
    tiled = gs.exceedance_areas(surface.chunk(11), 0.2)
    assert tiled["area_m2"].tolist() == pytest.approx(whole["area_m2"].tolist(), rel=1e-9)


@given(seed=st.integers(0, 1000))
def test_any_grid_gives_valid_polygons_around_exactly_its_exceeding_centres(seed):
    grid = gs.Grid.from_bounds((0, 0, 9, 7), 1)
    values = np.random.default_rng(seed).choice([0, 1, 2, 3, np.nan], grid.shape)
    areas = gs.exceedance_areas(grid.wrap(values, "concentration"), 1, log=seed % 2 == 0)
    assert areas.is_valid.all()
    inside = shapely.contains_xy(areas.union_all(), *grid.centres().T).reshape(grid.shape)
    on_line = values == 1  # Such a centre may be a hole without area.
    assert np.array_equal(inside[~on_line], values[~on_line] > 1)


def test_several_plans_at_once_are_refused():
    with pytest.raises(gs.SiteRiskError, match=r"\.sel\(\)"):
        gs.exceedance_areas(GRID.wrap(np.zeros((2, *GRID.shape)), "estimate", time=[1, 2]), 1)
