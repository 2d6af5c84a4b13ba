"""The QGIS project and styles, opened by QGIS itself after their folder has moved."""

import shutil
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex
from matplotlib.image import imread

import geo_siterisk as gs
from geo_siterisk.plot import palette
from tests.export.sites import CODE_CHEMICAL, SITE_NAME

MAPPED = ["groundwater", "soil", "clean", "plume"]
POLYGON = 2


@pytest.fixture(scope="module")
def seen(in_qgis, written, tmp_path_factory):
    moved = tmp_path_factory.mktemp("moved") / "场地 评估 (final)"
    folders = [shutil.copytree(written(name).out, moved / name) for name in MAPPED]
    return in_qgis("inspect_project.py", *folders)


def pixels(picture):
    return imread(picture["image"])[..., :3]


def colour_at(picture, x, y):
    (xmin, ymin, xmax, ymax), image = picture["extent"], pixels(picture)
    row, column = (
        (ymax - y) / (ymax - ymin) * len(image),
        (x - xmin) / (xmax - xmin) * image.shape[1],
    )
    patch = image[int(row) - 8 : int(row) + 8, int(column) - 8 : int(column) + 8].reshape(-1, 3)
    colours, counts = np.unique(patch, axis=0, return_counts=True)
    return to_hex(colours[counts.argmax()])


def is_warm(colour):
    red, _, blue = bytes.fromhex(colour[1:])
    return red > blue + 40


def shown(text):
    return text.replace("\u2060", "")


@pytest.mark.parametrize("name", MAPPED)
def test_every_layer_is_valid_styled_and_on_the_site(seen, written, name):
    project, grid = seen[name], written(name).assessment.grid
    crs = {"soil": "", "clean": "EPSG:32650"}.get(name, "EPSG:4547")
    assert (project["opened"], project["crs"]) == (True, crs)
    for layer in project["layers"]:
        assert (layer["valid"], layer["crs"]) == (True, crs), layer
        assert "场地 评估" in layer["source"]
        if ".tif" in layer["source"]:
            assert layer["stops"][-1] == np.inf
            assert layer["extent"] == pytest.approx(grid.bounds)
        else:
            assert set(layer["colours"]) <= known_colours(), layer
            site = shapely.box(*grid.bounds).buffer(0.01)
            assert not layer["features"] or site.covers(shapely.box(*layer["extent"]))
    rasters = [layer for layer in project["layers"] if ".tif" in layer["source"]]
    assert len(rasters) == len(list(written(name).out.glob("rasters/*.tif")))


def known_colours():
    named = [value for value in vars(palette).values() if isinstance(value, str)]
    return {*named, *palette.LAND_USES.values(), *palette.TIER_CLASSES.values()}


@pytest.mark.parametrize("name", ["groundwater", "soil", "plume"])
def test_the_steps_show_each_remediation_polygon_once(seen, written, name):
    steps = [layer for layer in seen[name]["layers"] if "layername=remediation" in layer["source"]]
    polygons = written(name).assessment.layers["remediation"]
    assert sum(layer["features"] for layer in steps) == len(polygons) > 0


def test_the_render_is_warm_where_the_leading_result_exceeds(seen, written):
    largest = max(written("groundwater").assessment.results, key=lambda result: result.area_m2)
    ground, site = largest.exceedance.union_all(), written("groundwater").assessment.site.boundary
    inside, outside = ground.buffer(-12), site.buffer(-12) - ground.buffer(25)
    render = seen["groundwater"]["render"]
    assert is_warm(colour_at(render, *inside.representative_point().coords[0]))
    assert not is_warm(colour_at(render, *outside.representative_point().coords[0]))


def test_files_arrive_styled_when_dragged_in(seen):
    alone = seen["groundwater"]["alone"]
    benzene = alone["groundwater_benzene.tif"]
    assert benzene["legend"][benzene["stops"].index(100)].endswith("100 (target)")
    assert {1e-7, 1e-6, 1e-5} <= set(alone["groundwater_benzene_cancer_risk.tif"]["stops"])
    for name in ("remediation.shp", "exceedance.shp", "remediation"):
        assert alone[name]["colours"] == [palette.REMEDIATION]
    assert alone["samples"]["legend"] == ["Over the target", "Detected", "Not detected"]
    assert alone["samples"]["labelled"]
    assert alone["zones"]["legend"] == ["Residential", "Industrial"]


def test_empty_layers_open_as_polygons(seen):
    for name in ("remediation.shp", "exceedance.shp", "remediation"):
        layer = seen["clean"]["alone"][name]
        assert (layer["features"], layer["geometry"]) == (0, POLYGON)


def test_the_temporal_controller_steps_through_a_growing_plume(seen):
    frames = seen["plume"]["frames"]
    # 100, 500 and 1460 days after 1 January 2020
    assert [frame["start"] for frame in frames] == ["2020-04-10", "2021-05-15", "2023-12-31"]
    warm = [np.mean(pixels(frame)[..., 0] > pixels(frame)[..., 2] + 0.15) for frame in frames]
    assert 0 < warm[0] < warm[1] < warm[2]


@pytest.mark.parametrize("name", MAPPED)
def test_the_layout_exports_with_its_legend_scale_bar_and_north_arrow(seen, name):
    layout = seen[name]["layouts"][0]
    assert layout["exported"] and layout["north_arrow"]
    assert any(entry.startswith("Concentration") for entry in layout["legend"])
    overhang = layout["bar_mm"] - layout["bar_m"] / layout["map_m_per_mm"]
    assert 0 < overhang < 12  # of the end labels
    page = pixels(layout)
    assert (page[200:750, 150:850] < 0.99).any(axis=-1).mean() > 0.3


def test_names_stay_text(seen):
    project = seen["groundwater"]
    assert project["title"] == SITE_NAME
    titles = {shown(layout["texts"][0]) for layout in project["layouts"]}
    assert titles == {f"{SITE_NAME}: {name} in groundwater" for name in ("benzene", CODE_CHEMICAL)}


def test_the_project_is_written_in_chinese_without_an_absolute_path(written, tmp_path):
    gs.write_outputs(written("groundwater").assessment, tmp_path, only=["qgis"], language="zh")
    with zipfile.ZipFile(tmp_path / "project.qgz") as archive:
        project = ElementTree.fromstring(archive.read("project.qgs"))
    assert "地下水中苯" in {group.get("name") for group in project.iter("layer-tree-group")}
    files = {source.text.split("|")[0] for source in project.iter("datasource")}
    assert files and all(name.startswith("./") and (tmp_path / name).is_file() for name in files)
