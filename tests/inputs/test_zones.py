import json
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geo_siterisk as gs
from tests.inputs.files import load, message

WELLS = "well,x,y,benzene (ug/L)\nA,522010,3388010,1\nB,522200,3388020,2\nC,522390,3388020,3\n"
ORIGIN = (522_000, 3_388_000)
HALVES = {"西区": ("R2", (0, 0, 200, 300)), "东区": ("M1", (200, 0, 400, 300))}


def box(*edges):
    return shapely.box(*np.add(edges, ORIGIN * 2))


def layer(zones=HALVES):
    fields = {"name": list(zones), "use": [use for use, _ in zones.values()]}
    return gpd.GeoDataFrame(fields, geometry=[box(*edges) for _, edges in zones.values()], crs=4547)


def with_zones(folder, file, keys="", site=""):
    rest = f'[zones]\nfile = "{file}"\n{keys}'
    return load(folder, WELLS, site=f'crs = "EPSG:4547"\n{site}', rest=rest)


def areas(site):
    rows = zip(site.zones["zone"], site.zones["land_use"], site.zones.area, strict=True)
    return {zone: (use, round(area)) for zone, use, area in rows}


BOTH = {"西区": ("residential", 60_000), "东区": ("industrial", 60_000)}


@pytest.mark.parametrize(
    "name", ["z.gpkg", "z.shp", "z.geojson", "z.kml", "z.fgb", "z.gml", "z.gdb", "z.tab"]
)
def test_vector_formats(tmp_path, name):
    options = {
        "z.kml": {"driver": "LIBKML"},
        "z.gdb": {"driver": "OpenFileGDB"},
        "z.tab": {"encoding": "UTF-8"},
    }.get(name, {})
    layer().to_crs(4326 if name.endswith(("kml", "json")) else 4547).to_file(
        tmp_path / name, **options
    )
    found = areas(with_zones(tmp_path, name))
    assert found == {zone: (use, pytest.approx(area, abs=20)) for zone, (use, area) in BOTH.items()}


@pytest.mark.parametrize("encoding", ["GBK", "UTF-8"])
def test_a_zipped_shapefile_with_no_prj_or_cpg_and_a_zone_prefix(tmp_path, encoding):
    layer().to_crs(4526).to_file(tmp_path / "z.shp", encoding=encoding)
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf"):
            archive.write(tmp_path / f"z.{suffix}", f"用地/规划.{suffix.upper()}")
    site = with_zones(tmp_path, "z.zip")
    assert areas(site) == BOTH
    assert message(site, "assumed-crs")
    assert list(site.samples["zone"]) == ["西区", "西区", "东区"]


def test_an_archive_over_the_limit_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "z.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("z.shp", bytes(2_000_000))
    with pytest.raises(gs.SiteRiskError, match=r"2,000,000 unpacked bytes.*\[limits\]"):
        with_zones(tmp_path, "z.zip", "[limits]\nunpacked_bytes = 1000000")


def test_a_drawings_closed_lines_are_zones_named_by_their_layers(tmp_path):
    lines = [*layer().exterior, shapely.LineString([ORIGIN, (522_050, 3_388_050)])]
    gpd.GeoDataFrame({"Layer": ["west", "east", "road"]}, geometry=lines, crs=4547).to_file(
        tmp_path / "z.dxf"
    )
    site = with_zones(tmp_path, "z.dxf", 'land_use = { west = "park", east = "industrial" }')
    assert areas(site) == {"west": ("park", 60_000), "east": ("industrial", 60_000)}
    assert message(site, "not-polygons")
    assert list(areas(with_zones(tmp_path, "z.dxf", 'layer = "East"'))) == ["east"]


def test_a_surveyors_table_of_corners_is_a_boundary(tmp_path):
    corners = shapely.get_coordinates(box(0, 0, 400, 300))[:4]
    rows = "".join(f"J{n},{y},{x + 38e6}\n" for n, (x, y) in enumerate(corners))
    (tmp_path / "b.csv").write_text("点号,X,Y\n" + rows, encoding="gbk")
    site = load(tmp_path, WELLS, site='crs = "EPSG:4547"\nboundary = "b.csv"')
    assert site.boundary.equals(box(0, 0, 400, 300))


def test_geojson_in_metres_with_no_crs_member_is_in_the_sites_crs(tmp_path):
    (tmp_path / "z.json").write_text(json.dumps(layer().__geo_interface__))
    assert areas(with_zones(tmp_path, "z.json")) == BOTH


def test_geojson_on_a_small_site_grid_is_not_taken_for_degrees(tmp_path):
    (tmp_path / "b.geojson").write_text(shapely.to_geojson(shapely.box(0, 0, 80, 50)))
    site = load(
        tmp_path, "x,y,benzene (ppb)\n5,5,1\n", site='crs = "local"\nboundary = "b.geojson"'
    )
    assert site.boundary.area == 4000


def test_a_layer_and_features_can_be_picked(tmp_path):
    layer().to_file(tmp_path / "z.gpkg", layer="plan")
    layer().iloc[:1].to_file(tmp_path / "z.gpkg", layer="today")
    with pytest.raises(gs.SiteRiskError, match=r'several layers: plan, today.*layer = "plan"'):
        with_zones(tmp_path, "z.gpkg")
    picked = (
        'boundary = { file = "z.gpkg", layer = "plan", where = { USE = "m1" }, buffer = "10 m" }'
    )
    site = with_zones(tmp_path, "z.gpkg", 'layer = "plan"', picked)
    assert site.boundary.bounds == box(190, -10, 410, 310).bounds
    assert areas(site)["东区"] == BOTH["东区"]


def test_a_gap_is_residential_and_a_crack_is_not_a_gap(tmp_path):
    zones = {"a": ("M", (0, 0, 200, 300)), "b": ("M", (200.05, 0, 380, 300))}
    layer(zones).to_file(tmp_path / "z.gpkg")
    (tmp_path / "b.wkt").write_text(box(0, 0, 400, 300).wkt)
    site = with_zones(tmp_path, "z.gpkg", site='boundary = "b.wkt"')
    assert areas(site)["unzoned"] == ("residential", 6000)
    assert site.zones.area.sum() == pytest.approx(120_000)
    assert "6,000 m²" in message(site, "zones-leave-gap")
    joined = with_zones(tmp_path, "z.gpkg")
    assert joined.boundary.normalize().simplify(1e-6).equals(box(0, 0, 380, 300))
    assert (len(joined.zones), joined.zones.area.sum()) == (2, pytest.approx(114_000))


def test_an_overlap_goes_to_the_stricter_use_and_then_to_the_smaller_zone(tmp_path):
    zones = {
        "works": ("M", (0, 0, 400, 300)),
        "lawn": ("G1", (0, 0, 100, 100)),
        "shed": ("W", (90, 0, 110, 1)),
    }
    layer(zones).to_file(tmp_path / "z.gpkg")
    site = with_zones(tmp_path, "z.gpkg")
    assert [area for _, area in areas(site).values()] == [109_990, 10_000, 10]
    assert "10,010 m²" in message(site, "zones-overlap")


def test_both_lobes_of_a_bow_tie_are_kept(tmp_path):
    ring = np.array([(0, 0), (400, 300), (400, 0), (0, 300)]) + ORIGIN
    (tmp_path / "z.wkt").write_text(shapely.Polygon(ring).wkt)
    assert areas(with_zones(tmp_path, "z.wkt")) == {"site": ("residential", 60_000)}


def test_an_unknown_land_use_is_refused_until_the_project_says_what_it_is(tmp_path):
    layer({"a": ("farmland", (0, 0, 400, 300))}).to_file(tmp_path / "z.gpkg")
    with pytest.raises(gs.SiteRiskError, match=r'land_use = { "farmland"'):
        with_zones(tmp_path, "z.gpkg")
    site = with_zones(tmp_path, "z.gpkg", 'land_use = { farmland = "park" }')
    assert areas(site) == {"a": ("park", 120_000)}
    with pytest.raises(gs.SiteRiskError, match=r"no field 'nme'.*Did you mean 'name'"):
        with_zones(tmp_path, "z.gpkg", 'name_field = "nme"')


def test_read_zones_measures_on_the_ground(tmp_path):
    layer().to_crs(3857).to_file(tmp_path / "z.gpkg")
    zones = gs.read_zones(tmp_path / "z.gpkg")
    assert list(zones["land_use"]) == ["residential", "industrial"]
    assert list(zones.area) == pytest.approx([60_000] * 2, rel=2e-3)


def test_receptors_and_no_drill_areas_come_into_the_working_crs(tmp_path):
    layer().to_crs(4490).to_file(tmp_path / "z.gpkg")
    (tmp_path / "r.csv").write_text("name,x,y\nSpring,522500,3388100\n")
    rest = '[suggest]\nno_drill = "z.gpkg"\n[[receptors]]\nfile = "r.csv"\nkind = "water-source"'
    site = load(tmp_path, WELLS, rest=rest)
    assert site.no_drill.area == pytest.approx(120_000)
    assert site.receptors.to_numpy().tolist() == [
        ["Spring", "water-source", shapely.Point(522500, 3388100)]
    ]


def test_a_zone_smaller_than_a_cell_keeps_its_own_target(tmp_path):
    zones = {"works": ("M", (0, 0, 400, 300)), "house": ("R", (101, 101, 102, 102))}
    layer(zones).to_file(tmp_path / "z.gpkg")
    table = "x,y,benzene (ppb)\n" + "".join(f"522{n}00,3388{n % 2}50,50\n" for n in range(4))
    rest = (
        '[zones]\nfile = "z.gpkg"\n[surface]\nmethod = "idw"\n'
        '[targets.groundwater]\nbenzene = { works = "100 ug/L", house = "10 ug/L" }'
    )
    load(tmp_path, table, site='crs = 4547\ncell_size = "10 m"', rest=rest)
    polygons = gs.run(gs.load_project(tmp_path / "site.toml")).layers["remediation"]
    assert (list(polygons["zone"]), list(polygons.area)) == (["house"], [pytest.approx(1)])
