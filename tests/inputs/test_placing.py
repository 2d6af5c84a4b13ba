"""Coordinates in any CRS, unit and order land on the same ground."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer

import geo_siterisk as gs
from tests.inputs.files import load, message

XY = np.array([[0, 0], [300, 0], [300, 100], [0, 100], [100, 50]]) + np.array(
    [522_000.0, 3_388_000.0]
)


def table(xy, header="x,y"):
    rows = "".join(f"W{n},{x:.15g},{y:.15g},5\n" for n, (x, y) in enumerate(xy))
    return f"well,{header},benzene (ug/L)\n{rows}"


def moved(to, xy=XY):
    return np.column_stack(Transformer.from_crs(4547, to, always_xy=True).transform(*xy.T))


def positions(site):
    return shapely.get_coordinates(site.samples.geometry)


@pytest.mark.parametrize(
    ("xy", "header", "keys"),
    [
        (XY[:, ::-1], "x,y", ""),
        ((XY + np.array([38e6, 0]))[:, ::-1], "X,Y", ""),
        (XY[:, ::-1], "纵坐标X(m),横坐标Y(m)", ""),
        (XY / 0.3048, "x,y", 'coordinate_units = "ft"'),
        (XY / 1000, "Easting (km),Northing (km)", ""),
        (moved(4490), "经度,纬度", ""),
        (moved(4490)[:, ::-1], "lon,lat", ""),
        (moved(4490), "x,y", 'crs = "EPSG:4490"'),
        (moved(3857), "x,y", "crs = 3857"),
        (XY, "x,y", 'crs = "EPSG:4526"'),
    ],
)
def test_coordinates_land_on_the_same_ground(tmp_path, xy, header, keys):
    site = load(tmp_path, table(xy, header), keys)
    assert site.crs.to_epsg() == 4547
    assert positions(site) == pytest.approx(XY, abs=1e-3)


@pytest.mark.parametrize(
    ("crs", "corner", "side", "utm"),
    [
        (4326, (114.23, 30.61), 0.003, 32650),
        (3857, (12_716_000, 3_582_000), 300, 32650),
        (2263, (1_000_000, 200_000), 1000, 32618),
        (4283, (151.2, -33.9), 0.003, 32756),
    ],
)
def test_areas_are_true_on_the_ground_in_any_crs(tmp_path, crs, corner, side, utm):
    square = gpd.GeoSeries([shapely.box(*corner, *np.add(corner, side))], crs=crs)
    (tmp_path / "site.wkt").write_text(square[0].wkt)
    xy = shapely.get_coordinates(square)[:4]
    site = load(tmp_path, table(xy), site=f'crs = "EPSG:{crs}"\nboundary = "site.wkt"')
    true_area = Geod(ellps="WGS84").geometry_area_perimeter(square.to_crs(4326)[0])[0]
    assert site.crs.to_epsg() == utm
    assert site.boundary.area == pytest.approx(true_area, rel=2e-3)


def test_without_a_boundary_the_hull_is_widened_by_the_median_spacing(tmp_path):
    area = load(tmp_path, table(XY)).boundary.area
    assert area == pytest.approx(300 * 100 + 800 * 100 + np.pi * 100**2, rel=1e-3)


def test_on_a_site_grid_the_outline_settles_the_axes_or_the_user_must(tmp_path):
    def on_site(box, xy, keys=""):
        (tmp_path / "site.wkt").write_text(shapely.box(*box).wkt)
        return load(tmp_path, table(xy), keys, site='crs = "local"\nboundary = "site.wkt"')

    xy = XY - XY[0]
    far = xy + np.array([5000, 200])
    assert positions(on_site((5000, 200, 5300, 300), far[:, ::-1])) == pytest.approx(far)
    with pytest.raises(gs.SiteRiskError, match=r"would if x were the northing.*columns"):
        on_site((0, 0, 300, 100), xy[:, ::-1])
    named = on_site((0, 0, 300, 100), xy[:, ::-1], 'columns = { x = "y", y = "x" }')
    assert positions(named) == pytest.approx(xy)
    with pytest.raises(gs.SiteRiskError, match="no location is near the site"):
        on_site((0, 0, 300, 100), XY)


@pytest.mark.parametrize(
    ("xy", "site", "said"),
    [
        (moved(4490), 'crs = "EPSG:4547"', "look like degrees"),
        (moved(4490), 'crs = "local"', "look like degrees"),
        (XY, 'crs = "EPSG:4326"', "is in degrees"),
        (XY + np.array([39e6, 0]), 'crs = "EPSG:4547"', "zone prefix 39.*zone 38"),
        (XY + np.array([2e6, 0]), 'crs = "EPSG:4547"', "either way round"),
        (np.vstack([XY, XY[0, ::-1]]), 'crs = "EPSG:4547"', "row 7: W5 lies far outside"),
        (XY, "", "CRS of its coordinates is not known"),
        (XY, 'crs = "EPSG:999999"', "not a known CRS"),
    ],
)
def test_coordinates_that_cannot_be_right_are_refused(tmp_path, xy, site, said):
    with pytest.raises(gs.SiteRiskError, match=said):
        load(tmp_path, table(xy), site=site)


@pytest.mark.parametrize(("crs", "warned"), [(2435, True), (2383, True), (32650, False)])
def test_a_shift_from_beijing_1954_or_xian_1980_is_called_approximate(tmp_path, crs, warned):
    site = load(tmp_path, table(moved(crs)), f"crs = {crs}")
    assert bool(message(site, "approximate-datum-shift")) == warned


def test_a_location_far_from_the_rest_is_named_and_zero_is_no_location(tmp_path):
    site = load(tmp_path, table(np.vstack([XY, XY[1] + (9000, 0), (0, 0)])))
    assert "W5 (9.0 km)" in message(site, "far-location")
    assert "W6" in message(site, "no-coordinates")


@pytest.mark.parametrize("name", ["wells.shp", "wells.gpkg", "wells.geojson", "wells.kml"])
def test_a_point_layer_brings_its_own_crs(tmp_path, name):
    fields = {"well": list("ABCDE"), "x": 0.0, "y": 0.0, "benzene": ["<1", "2", "3", None, "5"]}
    layer = gpd.GeoDataFrame(fields, geometry=shapely.points(XY), crs=4547).to_crs(4326)
    layer.to_file(tmp_path / name, driver="LIBKML" if name.endswith("kml") else None)
    site = load(tmp_path, name, 'units = "ug/L"')
    assert list(site.samples["value"]) == [1, 2, 3, 5]
    assert positions(site) == pytest.approx(XY[[0, 1, 2, 4]], abs=0.01)
