"""Follows docs/tutorial.md as written."""

import json
import re
import shutil
import sys
import zipfile

import geopandas as gpd
import pytest

from geo_siterisk.cli import main
from tests.conftest import ROOT

PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture
def type_in(tmp_path, monkeypatch, capsys):
    """Runs a block's commands, with more options for some, and returns what they printed."""
    monkeypatch.chdir(tmp_path)

    def run(block, **options):
        for line in block.splitlines():
            words = line.split()
            assert words[0] == "geo-siterisk"
            monkeypatch.setattr(sys, "argv", [*words, *options.get(words[1], [])])
            with pytest.raises(SystemExit) as stop:
                main()
            assert stop.value.code == 0
        return capsys.readouterr().out

    return run


def results_by_chemical(folder):
    summary = json.loads((folder / "results/summary.json").read_text(encoding="utf-8"))
    return {result["chemical"]: result for result in summary["results"]}


def test_two_commands_take_the_gwsdat_example_to_a_qgis_project(shared, tmp_path, type_in):
    source = shared("data/gwsdat_basic")
    shutil.copyfile(source / "BasicExample_WellData.csv", tmp_path / "lab.csv")
    shutil.copyfile(source / "BasicExample_WellCoords.csv", tmp_path / "wells.csv")
    assert len(blocks("sh")[0].splitlines()) == 2
    type_in(blocks("sh")[0])

    for promised in re.findall(r"`(results/[\w.]+)`", PAGE):
        assert (tmp_path / promised).is_file()
    with zipfile.ZipFile(tmp_path / "results/project.qgz") as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".qgs"))
        assert "rasters/groundwater_benzene.tif" in archive.read(name).decode()
    benzene = results_by_chemical(tmp_path)["benzene"]
    assert (benzene["results_read"], benzene["non_detects"], benzene["locations"]) == (137, 35, 11)
    wells = gpd.read_file(tmp_path / "results/results.gpkg", layer="samples")
    exceeding = wells[(wells.chemical == "benzene") & wells.detected]
    assert (len(exceeding), exceeding.value.max()) == (7, 6800)
    assert exceeding.within(gpd.read_file(tmp_path / "results/remediation.shp").union_all()).all()


def test_every_step_works_on_the_pages_own_files(tmp_path, type_in):
    for name, table in zip(["lab.csv", "wells.csv"], blocks("csv"), strict=True):
        (tmp_path / name).write_text(table, encoding="utf-8")
    first, edited, review = blocks("sh")
    quick = dict.fromkeys(["run", "suggest"], ("--only", "vectors"))

    type_in(first, **quick)
    assert results_by_chemical(tmp_path)["benzene"]["area_m2"] > 0

    (tmp_path / "site.toml").write_text(blocks("toml")[0], encoding="utf-8")
    type_in(edited, **quick)
    toluene = results_by_chemical(tmp_path)["toluene"]
    assert (toluene["maximum"], toluene["targets"]) == (pytest.approx(2900), {"site": 700})

    assert "groundwater_depth" in type_in(review, **quick)
    assert len(gpd.read_file(tmp_path / "results/results.gpkg", layer="suggested_wells")) == 3
