import json
import re
import subprocess
import sys

import geopandas as gpd
import pytest
import rasterio

from geo_siterisk.cli import main
from geo_siterisk.export.samples import sample_names
from tests.sites import EAST, NORTH, benzene, lattice, mound, wells, write_site

XY = lattice()
OFF_CENTRE = wells(XY, benzene=mound(XY, centre=XY[13], radius=60))


@pytest.fixture
def cli(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["geo-siterisk", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.fixture
def site(tmp_path):
    return write_site(tmp_path, OFF_CENTRE, benzene())


def modules_loaded_by(*arguments):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    script += "from geo_siterisk.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_help_imports_no_scientific_library():
    heavy = {"numpy", "pandas", "scipy", "shapely", "pyproj", "matplotlib", "xarray", "pydantic"}
    assert not heavy & modules_loaded_by("--help")


def test_check_loads_nothing_that_only_computing_needs(site):
    assert not {"matplotlib", "xarray", "dask", "rasterio", "scipy.special"} & modules_loaded_by(
        "check", site
    )


def test_run_writes_gis_files_that_agree_with_the_summary(cli, site):
    status, shown, progress = cli("run", site, "--only", "rasters,vectors")
    out = site.parent / "results"
    summary = json.loads((out / "summary.json").read_bytes())
    area = summary["remediation_area_m2"]["groundwater"]
    assert status == 0
    assert "Mapping benzene" in progress
    assert f"{area:,.0f}" in shown
    assert gpd.read_file(out / "remediation.shp").area.sum() == pytest.approx(area)
    with rasterio.open(out / summary["results"][0]["files"]["concentration"]) as raster:
        at_source = next(raster.sample([XY[13] + (EAST, NORTH)]))[0]
        assert at_source == pytest.approx(raster.read(masked=True).max(), rel=0.1)
    assert at_source == pytest.approx(1e4, rel=0.35)
    assert not (out / "report.html").exists()


def test_an_open_contour_is_shown_as_at_least(cli, tmp_path):
    path = write_site(tmp_path, OFF_CENTRE.assign(benzene="250"), benzene())
    assert cli("run", path, "--only", "summary")[1].count("at least 120,000") == 3


def test_json_progress_is_all_that_standard_output_holds(cli, site):
    _, shown, _ = cli("run", site, "--only", "vectors", "--progress", "json")
    fractions = [json.loads(line)["fraction"] for line in shown.splitlines()]
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("wells.csv", "well.csv", "well.csv"),
        ('units = "ug/L"', "", "units"),
        ('crs = "EPSG:4547"', "", "crs"),
        ('crs = "EPSG:4547"', 'crs = "EPSG:99999"', "not a known CRS"),
        ('name_field = "zone"', 'name_field = "zones"', "'zone'"),
        ('units = "ug/L"', 'units = "ug/L"\ncolumns = { x = "East" }', "East"),
        ("cell_size", "cellsize", "Did you mean 'cell_size'"),
    ],
)
def test_bad_input_gets_status_2_and_its_fix(cli, site, old, new, message):
    site.write_text(site.read_text().replace(old, new))
    status, _, error = cli("run", site)
    assert status == 2
    assert message in error
    assert not (site.parent / "results").exists()


def test_check_lists_every_problem_at_once(cli, site):
    text = site.read_text().replace("wells.csv", "lab.csv").replace("zones.gpkg", "plan.gpkg")
    site.write_text(text + 'method = "plume"')
    status, _, error = cli("check", site)
    assert status == 2
    assert all(word in error for word in ("lab.csv", "plan.gpkg", "[[sources]]"))


def test_names_are_not_read_as_terminal_markup(cli, tmp_path):
    zones = {"[/bold] :smile:": ("park", (0, 0, 400, 300))}
    path = write_site(tmp_path, OFF_CENTRE, benzene(), zones=zones)
    assert "[/bold] :smile:" in cli("run", path, "--only", "summary")[1]


def test_targets_as_json(cli):
    status, shown, _ = cli("targets", "71-43-2", "lead", "--land-use", "residential", "--json")
    levels = {(row["chemical"], row["medium"]): row for row in json.loads(shown)}
    assert status == 0
    # HJ 25.3-2019 with its defaults, worked by hand: 2.3638 and 37.637 ug/L.
    water = levels["benzene", "groundwater"]
    assert (water["target"], water["non_cancer"]) == pytest.approx((2.3638, 37.637), rel=0.005)
    assert levels["lead", "soil"]["target"] is None


def test_explain_shows_the_cells_own_risk(cli, site):
    point = XY[13] + (EAST, NORTH)
    cli("run", site, "--only", "rasters")
    with rasterio.open(site.parent / "results/rasters/cancer_risk.tif") as raster:
        risk = next(raster.sample([point]))[0]
    status, shown, _ = cli("explain", site, "--at", "{},{}".format(*point))
    assert status == 0
    assert re.search(rf"cancer risk +{risk:.4g}", shown)
    assert "air_exchange_rate" in shown
    assert "exposure concentration" in cli("explain", site, "--zone", "A")[1]
    assert "off the site" in cli("explain", site, "--at", "1,1")[2]


def test_suggest_adds_a_point_layer(cli, site):
    site.write_text(site.read_text() + "[suggest]\nwells = 5\n")
    banned = write_site(site.parent / "ban", OFF_CENTRE, zones={"A": ("park", (0, 0, 140, 300))})
    options = "--no-drill", banned.with_name("zones.gpkg"), "--only", "vectors"
    status, shown, _ = cli("suggest", site, *options)
    assert status == 0
    assert "next well" in shown
    suggested = gpd.read_file(site.parent / "results/results.gpkg", layer="suggested_wells")
    assert len(suggested) == 5
    assert suggested.geometry.x.min() > EAST + 140
    assert re.findall(r"(?m)^(\d) +522", cli("suggest", site, "--wells", 2, *options)[1]) == [
        "1",
        "2",
    ]


def test_init_never_overwrites_a_project(cli, site):
    before = site.read_text()
    assert cli("init", site.parent / "wells.csv", "--out", site)[0] == 2
    assert site.read_text() == before


def test_the_demos_help_names_every_sample(cli):
    assert all(name in cli("demo", "--help")[1] for name in sample_names())
