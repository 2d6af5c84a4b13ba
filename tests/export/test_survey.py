import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS

from geo_siterisk.export.survey.outlines import corner_table, stake_out
from tests.export.sites import HOT_SPOT

ROUNDING = 0.001


def polygons_from(corners):
    return [
        shapely.Polygon(rings[0], rings[1:])
        for _, rows in corners.groupby("polygon", sort=False)
        for rings in [
            [ring[["easting_m", "northing_m"]].values for _, ring in rows.groupby("ring")]
        ]
    ]


def staked(site):
    return pd.read_csv(site.out / "survey/corners.csv")


@pytest.mark.parametrize("name", ["groundwater", "soil", "plume"])
def test_few_corners_enclose_all_exceeding_ground(written, name):
    site, step = written(name), ["time_d", "top_m"]
    exact = site.assessment.layers["remediation"].fillna(dict.fromkeys(step, -1))
    corners = staked(site).fillna(dict.fromkeys(step, -1)).groupby(step)
    for key, pieces in exact.groupby(step):
        outline = shapely.union_all(polygons_from(corners.get_group(key)))
        assert outline.buffer(ROUNDING).covers(pieces.union_all())
        assert pieces.union_all().buffer(site.assessment.grid.cell_size).covers(outline)
    assert len(staked(site)) < exact.count_coordinates().sum() - len(exact)


def test_the_dxf_and_the_kml_hold_the_same_outlines_as_the_table(written):
    site = written("groundwater")
    table = shapely.union_all(polygons_from(staked(site)))
    drawing = gpd.read_file(site.out / "survey/remediation.dxf")
    lines = drawing[drawing.geom_type != "Point"].force_2d()
    assert shapely.build_area(lines.union_all()).equals(table)
    assert set(drawing["Text"].dropna()) == set(staked(site)["corner"])
    globe = gpd.read_file(site.out / "survey/remediation.kml").to_crs(4547)
    areas = globe[globe.geom_type == "Polygon"].union_all()
    assert shapely.hausdorff_distance(areas, table) < ROUNDING
    assert areas.contains(shapely.Point(HOT_SPOT))


def test_a_local_grid_gets_no_kml(written):
    site = written("soil")
    assert {path.suffix for path in (site.out / "survey").iterdir()} == {".csv", ".dxf"}
    assert set(staked(site)["crs"]) == {"local"}


def test_a_clean_site_has_a_table_without_corners(written):
    corners = staked(written("clean"))
    assert corners.empty and "easting_m" in corners


def test_zones_are_joined_and_holes_kept():
    ring = shapely.box(0, 0, 100, 100) - shapely.box(30, 30, 70, 70)
    halves = [ring & shapely.box(x, 0, x + 50, 100) for x in (0, 50)]
    fields = {"medium": "soil", "time_d": np.nan, "top_m": 0.0, "bottom_m": 1.5}
    pieces = gpd.GeoDataFrame(fields | {"delineated": [True, False]}, geometry=halves)
    corners = corner_table(stake_out(pieces, 2, shapely.box(0, 0, 100, 100)), CRS(4547))
    assert corners["corner"].tolist() == [f"R1-{n}" for n in range(1, 9)]
    clockwise_from_north_west = [[0, 100], [100, 100], [100, 0], [0, 0]]
    assert corners[["easting_m", "northing_m"]][:4].values.tolist() == clockwise_from_north_west
    assert corners["ring"].tolist() == [0] * 4 + [1] * 4
    assert not corners["delineated"].any()
