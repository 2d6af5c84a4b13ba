import math

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geo_siterisk as gs

FLOW = {"flow_azimuth": 90, "velocity": 0.1, "porosity": 0.25, "dispersivity": [2, 0.5, 0.1]}
AT_ORIGIN = {"x": 0, "y": 0, "concentration": 100}
POINT = AT_ORIGIN | {"depth": 1.5, "flow_rate": 0.2}
SOURCES = {
    "point": POINT,
    "line": AT_ORIGIN | {"shape": "line", "flow_rate": 0.2},
    "strip": AT_ORIGIN | {"shape": "strip", "width": 8},
    "patch": AT_ORIGIN | {"shape": "patch", "width": 8, "depth": 1, "height": 2},
}
GRID = gs.Grid.from_bounds((-20, -30, 120, 30), 1)


def plume(sources, times=500, grid=GRID, **changes):
    return gs.wexler_plume(sources, grid, times, **(FLOW | changes))


def test_dimensions_coordinates_and_crs():
    grid = gs.Grid.from_bounds((0, 0, 30, 20), 1, "EPSG:4547")
    full = plume(POINT, [100, 200], grid, depths=[0, 1, 2])
    assert full.sizes == {"time": 2, "z": 3, "y": 20, "x": 30}
    assert full.dims == ("time", "z", "y", "x")
    assert list(full.z) == [0, -1, -2]
    assert full.rio.crs.to_epsg() == 4547
    assert plume(POINT, 100, grid).dims == ("time", "y", "x")


def test_the_published_patch_through_the_public_function():
    source = {"shape": "patch", "x": 0.5, "y": 0.5, "width": 20, "height": 3, "concentration": 100}
    grid = gs.Grid.from_bounds((0, -50, 400, 50), 1)
    # Mirrored in the water table, 3 m of height are the patch of ±3 m.
    result = plume(source, 10_950, grid, velocity=1, dispersivity=[0.5, 0.05, 0.005])
    assert result.sel(x=300.5, y=0.5).item() == pytest.approx(85.4535, abs=5e-5)


@pytest.mark.parametrize(
    ("shape", "boundaries", "top", "bottom"),
    [
        ("point", "none", -16, 20),
        ("point", "water-table", 0, 20),
        ("point", "both", 0, 4),
        ("line", "both", 0, 4),
    ],
)
def test_mass_in_the_aquifer_equals_mass_released(shape, boundaries, top, bottom):
    changes = [{"time": 150, "concentration": 40}, {"time": 200, "flow_rate": 0.5}]
    source = SOURCES[shape] | {"start": 50, "changes": changes, "end": 300, "retardation": 2}
    released = 100 * 0.2 * 100 + 40 * 0.2 * 50 + 40 * 0.5 * 100
    depths = top + (np.arange(18) + 0.5) * (bottom - top) / 18
    grid = gs.Grid.from_bounds((-40, -30, 100, 30), 2)
    thickness = 4 if boundaries == "both" else None
    result = plume(source, 600, grid, depths=depths, boundaries=boundaries, thickness=thickness)
    dissolved = float(result.sum()) * 2 * 2 * (bottom - top) / 18 * 0.25
    assert 2 * dissolved == pytest.approx(released, rel=1e-4)  # As much again is sorbed.


def test_decay_takes_its_share_of_the_mass():
    source = SOURCES["line"] | {"end": 100, "half_life": 200, "retardation": 1.5}
    rate = math.log(2) / 200
    left = 100 * 0.2 * (math.exp(-rate * 300) - math.exp(-rate * 400)) / rate
    assert float(plume(source, 400, thickness=5).sum()) * 5 * 0.25 * 1.5 == pytest.approx(
        left, rel=1e-4
    )


@pytest.mark.parametrize("shape", SOURCES)
def test_a_plume_at_30_degrees_is_the_one_at_90_turned(shape):
    grid = gs.Grid.from_bounds((-20, -20, 60, 80), 1)
    turned = plume(SOURCES[shape], grid=grid, flow_azimuth=30, thickness=9, depths=2).squeeze()
    for x, y in [(0.5, 0.5), (10.5, 17.5), (25.5, 30.5), (20.5, 50.5), (-1.5, -0.5), (4.5, -1.5)]:
        along, across = x * 0.5 + y * 0.75**0.5, y * 0.5 - x * 0.75**0.5
        source = SOURCES[shape] | {"x": 0.5 - along, "y": 0.5 - across}
        one_cell = gs.Grid.from_bounds((0, 0, 1, 1), 1)
        expected = plume(source, grid=one_cell, thickness=9, depths=2).item()
        assert turned.sel(x=x, y=y).item() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("azimuth", "quarters"), [(0, 1), (270, 2), (180, 3), (-90, 2)])
def test_cardinal_directions(azimuth, quarters):
    grid = gs.Grid.from_bounds((-40, -40, 40, 40), 1)
    east, other = (plume(SOURCES["patch"], grid=grid, flow_azimuth=a)[0] for a in (90, azimuth))
    assert east.sel(x=30.5, y=0.5) > 1 and east.sel(x=-30.5, y=0.5) == 0
    np.testing.assert_allclose(other, np.rot90(east.values, quarters), atol=1e-9)


@pytest.mark.parametrize("boundaries", ["none", "water-table", "both"])
@pytest.mark.parametrize("sources", [[POINT], [SOURCES["patch"]], [POINT, POINT | {"depth": 4}]])
def test_the_default_view_is_the_highest_over_depth(sources, boundaries):
    settings = {
        "grid": gs.Grid.from_bounds((0, 0, 60, 4), 2),
        "boundaries": boundaries,
        "thickness": 5,
    }
    dense = plume(sources, depths=np.linspace(0, 5, 101), **settings).max("z")
    np.testing.assert_allclose(
        plume(sources, **settings), dense, rtol=3e-3 if len(sources) == 1 else 1e-2
    )


def test_sources_add_up_and_come_from_a_layer():
    other = SOURCES["strip"] | {"x": 10, "y": 5, "start": 100}
    layer = gpd.GeoDataFrame([POINT, other], geometry=shapely.points([(0, 0), (10, 5)]))
    together = plume(layer.drop(columns=["x", "y"]), depths=1)
    np.testing.assert_allclose(together, plume(POINT, depths=1) + plume(other, depths=1))


def test_a_line_gives_a_vertical_section():
    line = shapely.LineString([(0.375, 0.5), (100.375, 0.5)])
    section = plume(POINT, grid=line, depths=[0, 3])
    assert section.dims == ("time", "z", "distance")
    plan = plume(POINT, depths=[0, 3]).sel(y=0.5, x=slice(0, 100))
    np.testing.assert_allclose(section[..., ::4], plan)


def test_a_time_before_the_release_is_clean_and_says_so():
    with pytest.warns(gs.SiteRiskWarning, match="begins on day 100"):
        assert not plume([SOURCES["patch"] | {"start": 100}, POINT | {"start": 120}], 50).any()


def test_still_water_spreads_evenly():
    grid = gs.Grid.from_bounds((-9, -9, 9, 9), 1)
    result = plume(POINT, grid=grid, velocity=0, diffusion=0.01, boundaries="none")
    r = math.hypot(2.5, 3.5)
    expected = 100 * 0.2 / (4 * math.pi * 0.25 * 0.01 * r) * math.erfc(r / (2 * math.sqrt(5)))
    assert result.sel(x=-2.5, y=3.5).item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("source", "changes", "message"),
    [
        (POINT, {"velocity": 0}, "velocity is zero"),
        (POINT, {"velocity": -1}, "velocity cannot be -1"),
        (POINT, {"porosity": None}, "porosity is missing"),
        (POINT, {"porosity": 25}, "at most 1"),
        (POINT, {"dispersion": [1, 1, 1]}, "either dispersion or dispersivity"),
        (POINT, {"dispersivity": [1, 1]}, "three dispersions"),
        (POINT, {"boundaries": "both"}, "thickness is missing"),
        (POINT, {"thickness": 1}, "reaches 1.5 m below"),
        (POINT, {"depths": [-1]}, "depths must be"),
        (POINT, {"times": "5 a"}, "times must be"),
        (POINT | {"flowrate": 1}, {}, "Did you mean 'flow_rate'"),
        (POINT | {"concentration": "1 mg/L"}, {}, "concentration cannot be"),
        (POINT | {"start": 5, "end": 5}, {}, "out of order"),
        (POINT | {"width": 5}, {}, "a point has no width"),
        (AT_ORIGIN | {"shape": "patch", "width": 5}, {}, "needs a height"),
        (SOURCES["line"], {}, "Give its thickness"),
        ([], {}, "one or more sources"),
        ([POINT | {"chemical": "a"}, POINT | {"chemical": "b"}], {}, "same chemical"),
    ],
)
def test_bad_input(source, changes, message):
    with pytest.raises(gs.SiteRiskError, match=message):
        plume(source, **changes)
