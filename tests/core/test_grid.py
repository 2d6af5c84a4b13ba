import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geo_siterisk as gs


def test_edges_move_out_to_multiples_of_the_cell_size():
    grid = gs.Grid.from_bounds((12, -7, 33, 10), cell_size=5, crs="EPSG:4547")
    assert grid.bounds == (10, -10, 35, 10)
    assert grid.x.tolist() == [12.5, 17.5, 22.5, 27.5, 32.5]
    assert grid.y.tolist() == [7.5, 2.5, -2.5, -7.5]
    assert grid.cell_at(11, 9) == (0, 0)
    assert grid.cell_at(36, 9) is None


def test_float_error_in_the_bounds_adds_no_cell():
    assert gs.Grid.from_bounds((0.3, 0.3, 0.1 * 7, 0.1 * 7), cell_size=0.1).shape == (4, 4)


@given(cell=st.floats(0.01, 100), side=st.integers(1, 30))
def test_tiles_have_exactly_their_parents_coordinates(cell, side):
    grid = gs.Grid.from_bounds((5e5, 3e6, 5e5 + 20 * cell, 3e6 + 9 * cell), cell)
    for rows, columns in grid.windows(side):
        tile = grid.tile(rows, columns)
        assert np.array_equal(tile.x, grid.x[columns])
        assert np.array_equal(tile.y, grid.y[rows])


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2263"])
def test_degrees_and_feet_are_refused(crs):
    with pytest.raises(gs.SiteRiskError, match="not in metres"):
        gs.Grid.from_bounds((0, 0, 1, 1), 0.1, crs)


@pytest.mark.parametrize(
    ("bounds", "cell"), [((0, 0, 1, 1), 0), ((5, 0, 1, 1), 1), ((0, 0, np.nan, 1), 1)]
)
def test_impossible_grids_are_refused(bounds, cell):
    with pytest.raises(gs.SiteRiskError, match="must be"):
        gs.Grid.from_bounds(bounds, cell)
