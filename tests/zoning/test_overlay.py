import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from geo_siterisk.zoning import cut_by_zone, simplify_outward


def test_ground_is_cut_at_zone_borders_and_touching_leaves_no_feature():
    boxes = [shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10), shapely.box(0, 10, 20, 20)]
    zones = gpd.GeoDataFrame({"zone": ["A", "B", "C"]}, geometry=boxes)
    pieces = cut_by_zone(shapely.box(6, 5, 30, 10), zones)
    assert pieces[["zone", "area_m2"]].to_numpy().tolist() == [["A", 20], ["B", 50]]


@given(seed=st.integers(0, 1000), tolerance=st.floats(0.5, 5))
def test_simplifying_outward_drops_no_ground_and_stays_on_the_site(seed, tolerance):
    centres = shapely.points(np.random.default_rng(seed).uniform(0, 100, (12, 2)))
    site = shapely.box(0, 0, 100, 100)
    blobs = shapely.get_parts(
        shapely.union_all(shapely.buffer(centres, 18, quad_segs=24)).intersection(site)
    )
    exact = gpd.GeoDataFrame(geometry=blobs)
    simple = simplify_outward(exact, tolerance, within=site)
    assert exact.difference(simple).area.sum() == pytest.approx(0, abs=1e-9)
    assert simple.within(site).all()
    assert simple.difference(exact.buffer(1.6 * tolerance)).area.sum() == pytest.approx(0)
    assert simple.count_coordinates().sum() < exact.count_coordinates().sum() / 2
