import geopandas as gpd
import pytest
import shapely

import geo_siterisk as gs
from geo_siterisk.project.draft import draft_project
from geo_siterisk.project.site_loader import load_site


def drafted(folder, table, **hints):
    (folder / "lab.csv").write_text(table, encoding="utf-8")
    draft = draft_project(folder / "lab.csv", folder=folder, **hints)
    (folder / "site.toml").write_text(draft.text, encoding="utf-8")
    project = gs.load_project(folder / "site.toml")
    return " ".join(draft.guessed), project, load_site(project)


@pytest.mark.parametrize(
    ("header", "rows", "crs"),
    [
        ("x,y", ("20,30", "90,80"), "local"),
        ("x,y", ("114.21,30.61", "114.22,30.62"), "EPSG:4326"),
        ("lat,lon", ("30.61,114.21", "30.62,114.22"), "EPSG:4326"),
        ("x,y", ("3388010,38522010", "3388090,38522090"), "EPSG:4526"),
    ],
)
def test_the_crs_is_guessed_and_called_a_guess(tmp_path, header, rows, crs):
    table = f"well,{header},benzene (ug/L)\nA,{rows[0]},1\nB,{rows[1]},2\n"
    guessed, project, site = drafted(tmp_path, table)
    assert project.site.crs == crs
    assert f'crs = "{crs}"' in guessed
    assert len(site.samples) == 2


@pytest.mark.parametrize(
    ("west", "declared", "row", "crs"),
    [
        (38_522_000, 4547, "x,y\nA,1,522010,3388010", "EPSG:4547"),
        (38_522_000, None, "x,y\nA,1,522010,3388010", "EPSG:4526"),
        (522_000, 4547, "x (ft),y (ft)\nA,1,1712631,11115518", "EPSG:4547"),
    ],
)
@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_zone_prefixes_and_feet_still_give_a_draft_that_runs(tmp_path, west, declared, row, crs):
    square = [shapely.box(west, 3_388_000, west + 400, 3_388_300)]
    gpd.GeoDataFrame({"zone": ["one"]}, geometry=square, crs=declared).to_file(tmp_path / "z.shp")
    _, project, site = drafted(tmp_path, f"well,lead (ug/L),{row}\n", zones=tmp_path / "z.shp")
    assert project.site.crs == crs
    assert list(site.samples["zone"]) == ["one"]


def test_zones_in_degrees_give_the_projected_crs_that_fits_them(tmp_path):
    square = [shapely.box(522_000, 3_388_000, 522_400, 3_388_300)]
    zones = gpd.GeoDataFrame({"地块": ["一号"], "规划": ["工业用地"]}, geometry=square, crs=4547)
    zones.to_crs(4326).to_file(tmp_path / "z.geojson")
    table = "well,x,y,benzene (ug/L)\nA,3388010,522010,1\n"
    _, project, site = drafted(tmp_path, table, zones=tmp_path / "z.geojson")
    assert project.site.crs == "EPSG:4547"
    assert site.zones[["zone", "land_use"]].to_numpy().tolist() == [["一号", "industrial"]]
    assert list(site.samples["zone"]) == ["一号"]


def test_the_coordinates_are_found_beside_the_samples_and_each_medium_gets_an_entry(tmp_path):
    (tmp_path / "a other site.csv").write_text("well,x,y\nZ,1,2\n")
    (tmp_path / "survey #2.csv").write_text("well,x,y\nA,10,20\n")
    (tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04")
    _, project, site = drafted(
        tmp_path, "well,analyte,result,unit\nA,lead,1,mg/kg\nA,lead,2,mg/L\n"
    )
    assert project.samples[0].locations == [tmp_path / "survey #2.csv"]
    assert dict(site.samples[["medium", "value"]].to_numpy()) == {"groundwater": 2000, "soil": 1}


def test_a_missing_unit_is_a_guess_unless_it_is_given(tmp_path):
    table = "well,x,y,benzene\nA,10,20,3\n"
    assert 'units = "ug/L": the file gives NO unit' in drafted(tmp_path, table)[0]
    guessed, project, site = drafted(tmp_path, table, units="mg/kg")
    assert "units" not in guessed
    assert (project.samples[0].medium, site.samples["value"][0]) == ("soil", 3)
