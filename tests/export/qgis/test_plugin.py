import ast
import json
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from geo_siterisk.export.plugin import write_plugin
from geo_siterisk.export.plugin.source.project_file import project_text
from geo_siterisk.export.samples import copy_sample
from tests.export.sites import unplaced_site


@pytest.fixture(scope="module")
def used(in_qgis, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    project = copy_sample("coking_plant", folder / "焦化厂 site")
    other = unplaced_site(folder / "unplaced")
    return in_qgis("drive_plugin.py", write_plugin(folder), project.parent, other, sys.executable)


def test_the_plugin_runs_the_coking_plant_from_its_layers(used):
    run = used["from_layers"]
    assert run["error"] is None
    summary = json.loads(Path(run["outputs"]["OUTPUT"], "summary.json").read_bytes())
    [benzene] = summary["results"]
    assert (benzene["results_read"], benzene["targets"]) == (56, dict.fromkeys("ABC", 118))
    assert benzene["area_m2"] > 0
    shares = [share for _, share in run["steps"]]
    assert len(shares) > 5 and shares == sorted(shares)
    assert Path(run["outputs"]["REPORT"]).is_file()


def test_the_styled_layers_come_back(used):
    layers = used["from_layers"]["layers"]
    assert all(valid for _, valid, _ in layers)
    assert ["Concentration (µg/L)", True, "singlebandpseudocolor"] in layers
    assert ["Samples", True, "RuleRenderer"] in layers
    assert used["unloaded"]


def test_a_project_file_without_coordinates_gives_a_report_and_no_layers(used):
    run = used["from_file"]
    assert (run["error"], run["layers"]) == (None, [])
    assert Path(run["outputs"]["REPORT"]).is_file()


def test_a_missing_program_gets_installation_advice(used):
    assert "pip install" in used["missing"]["error"]


def test_bad_input_shows_the_programs_own_message(used):
    assert "furlongs" in used["refused"]["error"]
    assert "Traceback" not in used["refused"]["error"]


def test_cancelling_stops_the_program(used):
    run = used["cancelled"]
    assert run["steps"] and run["steps"][-1][1] < 70
    assert not run["layers"] and "REPORT" not in run["outputs"]


def test_the_archive_is_one_package_that_an_older_python_reads(tmp_path):
    with zipfile.ZipFile(write_plugin(tmp_path / "plugin.zip")) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    assert {name.split("/")[0] for name in files} == {"geo_siterisk_qgis"}
    assert "hasProcessingProvider=yes" in files.pop("geo_siterisk_qgis/metadata.txt")
    for source in files.values():
        ast.parse(source, feature_version=(3, 9))
        assert "from geo_siterisk" not in source


def test_the_dialogs_text_stays_text_in_the_project_file():
    name = '苯 "x"\n[limits]\\ \x7f'
    text = project_text({"[targets.soil]": {name: name, "empty": ""}, "[zones]": {"file": None}})
    assert tomllib.loads(text) == {"format": 1, "targets": {"soil": {name: name}}}
