from dataclasses import replace

import geopandas as gpd
import pyogrio
import pytest
import shapely

import geo_siterisk as gs
from tests.export.sites import CODE_CHEMICAL, CODE_WELL, HOT_SPOT, ZONES

FIELDS = {"medium", "zone", "area_m2", "time_d", "top_m", "bottom_m"}


def test_the_shapefiles_agree_with_the_summary(written):
    site = written("groundwater")
    united = gpd.read_file(site.out / "remediation.shp")
    assert united.area.sum() == pytest.approx(site.summary["remediation_area_m2"]["groundwater"])
    assert united["area_m2"].tolist() == pytest.approx(united.area.tolist())
    assert united.contains(shapely.Point(HOT_SPOT)).any()
    assert (united.crs.to_epsg(), set(united["zone"])) == (4547, set(ZONES))
    each = gpd.read_file(site.out / "exceedance.shp").groupby("chemical")
    areas = {result["chemical"]: result["area_m2"] for result in site.summary["results"]}
    assert each["area_m2"].sum().to_dict() == pytest.approx(areas)
    assert each["target"].first().to_dict() == {"benzene": 100, CODE_CHEMICAL: 3.5}


def test_the_geopackage_keeps_names_as_they_were_written(written):
    path = written("groundwater").out / "results.gpkg"
    assert {CODE_WELL, "井-2"} <= set(gpd.read_file(path, layer="samples")["location"])
    assert sorted(gpd.read_file(path, layer="zones")["zone"]) == sorted(ZONES)


@pytest.mark.parametrize("layer", ["remediation", "exceedance"])
def test_a_clean_site_has_empty_polygon_layers(written, layer):
    out = written("clean").out
    for path in (out / f"{layer}.shp", out / "results.gpkg"):
        info = pyogrio.read_info(path, layer=layer)
        types = dict(zip(info["fields"], info["dtypes"], strict=True))
        assert (info["features"], info["geometry_type"]) == (0, "Polygon")
        assert set(types) >= FIELDS
        assert types["time_d"] == types["area_m2"] == "float64"


def rewritten(site, out, **layers):
    gs.write_outputs(replace(site.assessment, layers=layers), out, only=["vectors"])


def test_a_shapefile_holds_tiny_targets_and_huge_areas(written, tmp_path, recwarn):
    site = written("groundwater")
    extremes = site.assessment.layers["exceedance"].assign(target=1.5e-12, area_m2=2e10 / 3)
    rewritten(site, tmp_path, exceedance=extremes)
    row = gpd.read_file(tmp_path / "exceedance.shp").iloc[0]
    assert (row["target"], row["area_m2"]) == pytest.approx((1.5e-12, 2e10 / 3), rel=1e-12, abs=0)
    assert not recwarn


def test_points_and_areas_of_one_layer_become_two(written, tmp_path):
    shapes = [shapely.Point(0, 0), shapely.box(0, 0, 1, 1), shapely.MultiPoint([(1, 1), (2, 2)])]
    mixed = gpd.GeoDataFrame({"name": list("abc")}, geometry=shapes, crs=4547)
    rewritten(written("clean"), tmp_path, receptors=mixed)
    layers = dict(pyogrio.list_layers(tmp_path / "results.gpkg").tolist())
    assert (layers["receptors_points"], layers["receptors_areas"]) == ("MultiPoint", "Polygon")
