"""What the project's sheets and styles hold, read from its XML without QGIS."""

import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import geopandas as gpd
import pytest
import shapely

import geo_siterisk as gs
from tests.export.sites import SOUTH, WEST


def project_in(folder):
    with zipfile.ZipFile(folder / "project.qgz") as archive:
        return ElementTree.fromstring(archive.read("project.qgs"))


def with_layer(assessment, folder, **layers):
    gs.write_outputs(replace(assessment, layers=assessment.layers | layers), folder, only="qgis")
    return project_in(folder)


@pytest.mark.parametrize(("east", "is_shown"), [(420, True), (5000, False)])
def test_a_receptor_is_in_the_legend_only_where_it_is_on_the_map(written, tmp_path, east, is_shown):
    assessment = written("plume").assessment
    well = [shapely.Point(WEST + east, SOUTH + 100)]
    receptors = gpd.GeoDataFrame({"name": ["Well"]}, geometry=well, crs=assessment.site.crs)
    project = with_layer(assessment, tmp_path, receptors=receptors)
    sheet = project.find("Layouts/Layout")
    assert (float(sheet.find(".//Extent").get("xmax")) > WEST + east) == is_shown
    assert ("Receptors" in {n.get("name") for n in sheet.iter("layer-tree-layer")}) == is_shown
    assert "Receptors" in {name.text for name in project.iter("layername")}


def test_a_limit_over_the_target_does_not_look_clean(written, tmp_path):
    assessment, label = written("clean").assessment, b"limit over the target"
    assert label not in ElementTree.tostring(project_in(written("clean").out))
    samples = assessment.layers["samples"].assign(target=0.1)
    assert label in ElementTree.tostring(with_layer(assessment, tmp_path, samples=samples))


def test_each_time_has_a_line_of_its_own_and_the_latest_is_solid(written):
    lines = [
        layer.find(".//Option[@name='outline_style']").get("value")
        for layer in project_in(written("plume").out).iter("maplayer")
        if "layername=remediation" in layer.findtext("datasource")
    ]
    assert lines == ["dot", "dash", "solid"]
