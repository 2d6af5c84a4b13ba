"""Outputs appear whole or not at all, and a rerun touches only its own files."""

import errno
import hashlib
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import geo_siterisk as gs
from geo_siterisk.export.folder import output_folder
from tests.export.sites import assess, groundwater_site

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, links or limits")

EARLIER = {"summary.json": "1", "map.png": "1", "rasters/gone.tif": "1", "remediation.shp": "1"}
LATER = {"summary.json": "2", "map.png": "2", "survey/corners.csv": "2", "remediation.shp": "2"}
MOVES = len(EARLIER) + len(LATER) + 2  # with the manifest's two


def publish(out, files, inputs=()):
    with output_folder(out) as folder:
        put(folder.staging, files)
        folder.publish(inputs)


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text)


def contents(out):
    files = (
        path for path in out.rglob("*") if path.is_file() and ".geo-siterisk" not in path.parts
    )
    return {path.relative_to(out).as_posix(): path.read_text("latin-1") for path in files}


@pytest.fixture
def out(tmp_path):
    publish(tmp_path / "out", EARLIER)
    return tmp_path / "out"


def test_a_rerun_removes_its_stale_files_and_no_others(out):
    mine = {"notes.txt": "mine", "rasters/dem.tif": "mine", "report.html": "mine"}
    put(out, mine | {"remediation.qix": "an index of the earlier shapes"})
    publish(out, LATER)
    assert contents(out) == LATER | mine


def test_a_file_that_no_run_wrote_is_not_overwritten(out):
    put(out, {"survey/corners.csv": "mine"})
    with pytest.raises(gs.SiteRiskError, match=r"survey/corners\.csv.*Move it"):
        publish(out, LATER)
    assert contents(out) == EARLIER | {"survey/corners.csv": "mine"}


def test_an_edited_output_is_kept(tmp_path):
    publish(tmp_path, EARLIER | {"remediation.dbf": "1"})
    put(tmp_path, {"remediation.dbf": "edited", "rasters/gone.tif": "edited"})
    with pytest.warns(gs.SiteRiskWarning) as said:
        publish(tmp_path, LATER | {"remediation.dbf": "2"})
    [copies] = tmp_path.glob("edited_*")
    assert contents(copies) == {"remediation.dbf": "edited", "remediation.shp": "1"}
    assert (tmp_path / "rasters/gone.tif").read_text() == "edited"
    assert copies.name in str(said[0].message) and "gone.tif" in str(said[1].message)


def test_an_earlier_output_that_became_an_input_stays(out):
    with pytest.raises(gs.SiteRiskError, match=r"own input remediation\.shp"):
        publish(out, LATER, inputs=[out / "rasters/../remediation.shp"])
    with pytest.warns(gs.SiteRiskWarning, match="reads it"):
        publish(out, {"summary.json": "2"}, inputs=[out / "remediation.shp"])
    assert contents(out) == {"summary.json": "2", "remediation.shp": "1"}


@pytest.mark.parametrize("listing", ["manifest.json", "pending.json"])
@pytest.mark.filterwarnings("ignore:An earlier run")
def test_a_manifest_cannot_name_other_files(tmp_path, listing):
    out, digest = tmp_path / "out", hashlib.sha256(b"mine").hexdigest()
    mine = {"thesis.tif": "mine", "out/site.toml": "mine", "out/rasters/notes.txt": "mine"}
    names = ["../thesis.tif", "rasters/../../thesis.tif", str(tmp_path / "thesis.tif")]
    claims = dict.fromkeys([*names, "site.toml", "rasters/notes.txt"], digest)
    put(tmp_path, mine | {f"out/.geo-siterisk/{listing}": json.dumps(claims)})
    publish(out, {"summary.json": "2"})
    assert contents(tmp_path) == mine | {"out/summary.json": "2"}


@pytest.mark.parametrize("damage", ["", "[1]", '{"map.png": ', "[" * 100_000], ids=len)
def test_a_damaged_manifest_claims_nothing(out, damage):
    put(out, {".geo-siterisk/manifest.json": damage})
    with pytest.raises(gs.SiteRiskError, match="Move it away"):
        publish(out, LATER)
    assert contents(out) == EARLIER


@posix_only
@pytest.mark.parametrize("link", ["survey", ".geo-siterisk", ".geo-siterisk/old"])
def test_no_link_leads_a_run_out_of_its_folder(tmp_path, link):
    put(tmp_path, {"elsewhere/new/file": "mine"})
    (tmp_path / "out" / link).parent.mkdir(parents=True)
    (tmp_path / "out" / link).symlink_to(tmp_path / "elsewhere")
    with pytest.raises(gs.SiteRiskError):
        publish(tmp_path / "out", LATER)
    assert contents(tmp_path / "elsewhere") == {"new/file": "mine"}


def at_move(monkeypatch, number, act):
    """Call `act` just before that renaming."""
    rename, count = Path.replace, iter(range(1000))

    def watched(source, target):
        if next(count) == number:
            act(source)
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", watched)


@pytest.mark.parametrize("move", range(MOVES))
def test_a_locked_file_leaves_the_earlier_outputs(out, monkeypatch, move):
    def refuse(path):  # As Windows does for a file that QGIS has open.
        raise PermissionError(errno.EACCES, "Access is denied", str(path))

    at_move(monkeypatch, move, refuse)
    with pytest.raises(gs.SiteRiskError, match="open in another program"):
        publish(out, LATER)
    assert contents(out) == EARLIER
    publish(out, LATER)
    assert contents(out) == LATER


@pytest.mark.parametrize("move", range(MOVES))
def test_the_next_run_undoes_a_kill_at_any_move(out, tmp_path, monkeypatch, move):
    killed = tmp_path / "killed"
    at_move(monkeypatch, move, lambda _: shutil.copytree(out, killed))
    publish(out, LATER)
    assert "summary.json" not in contents(killed) or contents(killed) in (EARLIER, LATER)
    with pytest.warns(gs.SiteRiskWarning, match="was stopped"), output_folder(killed):
        assert contents(killed) == EARLIER


def test_a_drive_that_fails_for_good_is_not_said_to_be_intact(out, monkeypatch):
    def unplug(_):
        def fail(source, target):
            raise OSError(errno.EIO, "Input/output error")

        monkeypatch.setattr(Path, "replace", fail)

    at_move(monkeypatch, 2, unplug)
    with pytest.raises(gs.SiteRiskError, match="The next run puts them back"):
        publish(out, LATER)
    monkeypatch.undo()
    with pytest.warns(gs.SiteRiskWarning), output_folder(out):
        assert contents(out) == EARLIER


def test_ctrl_c_waits_until_the_files_are_in_place(out, monkeypatch, request):
    # A background job inherits Ctrl-C as ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    at_move(monkeypatch, 3, lambda _: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        publish(out, LATER)
    assert contents(out) == LATER


def test_two_runs_do_not_share_a_folder(out):
    with output_folder(out), pytest.raises(gs.SiteRiskError, match="Another run"):
        publish(out, LATER)


def test_a_file_is_no_folder(out):
    with pytest.raises(gs.SiteRiskError, match="a file stands where a folder is needed"):
        publish(out / "map.png", LATER)


@pytest.fixture
def real_out(written, tmp_path):
    return shutil.copytree(written("groundwater").out, tmp_path / "out!#中 文")


def test_only_leaves_nothing_of_the_earlier_run(written, real_out):
    paths = gs.write_outputs(written("clean").assessment, real_out, only=["vectors"])
    assert {path.relative_to(real_out).as_posix() for path in paths} == set(contents(real_out))
    assert not {"rasters", "grids.nc", "project.qgz"} & {path.name for path in real_out.iterdir()}
    assert json.loads((real_out / "summary.json").read_bytes())["results"][0]["files"] == {}


def test_swapped_arguments_get_an_example(written, tmp_path):
    with pytest.raises(gs.SiteRiskError, match="assessment first"):
        gs.write_outputs(tmp_path, written("clean").assessment)


def test_an_unknown_kind_gets_a_suggestion(written, tmp_path):
    with pytest.raises(gs.SiteRiskError, match="Did you mean 'rasters'"):
        gs.write_outputs(written("clean").assessment, tmp_path / "out", only=["raster"])
    assert not (tmp_path / "out").exists()


@pytest.mark.filterwarnings("error::geo_siterisk.SiteRiskWarning")
def test_an_open_geopackage_is_refused_until_it_is_closed(written, real_out):
    assessment, before = written("clean").assessment, (real_out / "summary.json").read_bytes()
    with closing(sqlite3.connect(real_out / "results.gpkg")) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("SELECT * FROM zones").fetchall()
        with pytest.raises(gs.SiteRiskError, match=r"results\.gpkg is open"):
            gs.write_outputs(assessment, real_out, only=["vectors"])
    assert (real_out / "summary.json").read_bytes() == before
    gs.write_outputs(assessment, real_out, only=["vectors"])
    assert (real_out / "summary.json").read_bytes() != before


def test_the_project_folder_can_take_the_outputs_but_keeps_its_inputs(tmp_path):
    project = groundwater_site(tmp_path)
    (tmp_path / "zones.gpkg").rename(tmp_path / "results.gpkg")
    project.write_bytes(project.read_bytes().replace(b"zones.gpkg", b"results.gpkg"))
    assessment, inputs = assess(project), contents(tmp_path)
    with pytest.raises(gs.SiteRiskError, match=r"own input results\.gpkg"):
        gs.write_outputs(assessment, tmp_path, only=["vectors"])
    gs.write_outputs(assessment, tmp_path, only=[])
    assert inputs.items() < contents(tmp_path).items()


@posix_only
@pytest.mark.parametrize("kind", ["rasters", "vectors", "netcdf", "survey", "workbook"])
def test_a_full_disk_leaves_the_earlier_outputs(written, real_out, kind):
    import resource

    assessment, before = written("groundwater").assessment, contents(real_out)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, limits[1]))
    try:
        with pytest.raises(gs.SiteRiskError, match=r"disk is full.*as they were"):
            gs.write_outputs(assessment, real_out, only=[kind])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(real_out) == before


@posix_only
def test_a_run_killed_while_it_writes_leaves_the_earlier_outputs(written, real_out, tmp_path):
    before, project = contents(real_out), groundwater_site(tmp_path / "site", target="900 ug/L")
    command = ["-m", "geo_siterisk", "run", project, "--out", real_out, "--progress", "json"]
    with subprocess.Popen([sys.executable, *command], stdout=subprocess.PIPE, text=True) as run:
        assert any("NetCDF" in line for line in run.stdout)
        run.kill()
    assert run.returncode == -signal.SIGKILL
    assert list(real_out.glob(".geo-siterisk/new/rasters/*.tif"))
    assert contents(real_out) == before
    with pytest.warns(gs.SiteRiskWarning, match="was stopped"):
        gs.write_outputs(written("clean").assessment, real_out, only=[])
    assert set(contents(real_out)) == {"summary.json", "rows.csv"}
