"""Messy invented sites, from the project file to the remediation area."""

import json
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

import geo_siterisk as gs
from geo_siterisk.cli import main

SITES = Path(__file__).parent / "hard_sites"


@cache
def assess(name):
    return gs.run(gs.load_project(SITES / name / "site.toml"))


def area(assessment):
    return assessment.layers["remediation"].area.sum()


def said(name, code):
    return " ".join(finding.message for finding in assess(name).findings if finding.code == code)


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("swapped_xy", "swapped-axes", "northing"),
        ("zone_prefix", "zone-prefix", "removed"),
        ("longitude_latitude", "longitude-latitude", "China Geodetic Coordinate System 2000"),
        ("chinese_gbk", None, ""),
        ("non_detect_spellings", None, ""),
        ("mixed_units", None, ""),
        ("semicolons", None, ""),
        ("excel_title_and_format", None, ""),
        ("wells_across_the_top", None, ""),
        ("field_duplicate", "duplicate-location", "keeping the higher: MW21"),
        ("nested_wells", "nested-wells", "MW07S"),
        ("zones_web_mercator", None, ""),
        ("zones_gbk_no_cpg", None, ""),
        ("zones_overlap", "zones-overlap", "9,000 m²"),
        ("zones_self_intersect", "invalid-polygon", "repaired"),
        ("text_that_looks_like_code", None, ""),
    ],
)
def test_the_area_is_that_of_the_clean_site(name, code, words):
    assert area(assess(name)) == pytest.approx(area(assess("clean")), rel=0.005)
    assert 10_000 < area(assess(name)) < 60_000
    assert words in said(name, code)
    new = {f.code for f in assess(name).findings} - {f.code for f in assess("clean").findings}
    assert code in new if code else not new


def test_gbk_names_are_decoded():
    assert set(assess("zones_gbk_no_cpg").layers["remediation"]["zone"]) == {"西区", "东区"}


def test_an_overlap_counts_under_the_stricter_use():
    zones = assess("zones_overlap").site.zones.set_index("land_use")
    assert zones.area.to_dict() == {"residential": 230 * 300, "industrial": 170 * 300}


def test_text_that_looks_like_code_stays_text(tmp_path):
    names = {"=1+1", "<b>MW&22</b>"}
    gs.write_outputs(
        assess("text_that_looks_like_code"), tmp_path, only=["vectors", "workbook", "report"]
    )
    assert names <= set(gpd.read_file(tmp_path / "results.gpkg", layer="samples")["location"])
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in names} == {"s"}
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>MW" not in report
    assert "&lt;b&gt;MW&amp;22" in report


def test_with_nothing_detected_every_output_is_written_and_opens(tmp_path):
    gs.write_outputs(assess("all_non_detect"), tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert summary["remediation_area_m2"] == {"groundwater": 0}
    assert gpd.read_file(tmp_path / "remediation.shp").empty
    assert gpd.read_file(tmp_path / "exceedance.shp").empty
    assert len(gpd.read_file(tmp_path / "results.gpkg", layer="samples")) == 24
    with rasterio.open(tmp_path / summary["results"][0]["files"]["concentration"]) as raster:
        assert raster.read(masked=True).max() < 100
    with xr.open_dataset(tmp_path / "grids.nc") as grids:
        assert grids.sizes["x"] == 80
    assert openpyxl.load_workbook(tmp_path / "results.xlsx").sheetnames
    assert all(
        (tmp_path / name).stat().st_size for name in ("map.png", "report.html", "project.qgz")
    )


def test_equal_results_over_the_target_condemn_the_whole_site():
    assert area(assess("all_equal")) == pytest.approx(120_000)
    assert not assess("all_equal").results[0].delineated


def test_a_high_reporting_limit_is_no_hot_spot():
    assessment = assess("high_reporting_limit")
    assert area(assessment) == pytest.approx(area(assess("clean")), rel=0.1)
    well = assessment.site.samples.set_index("location").geometry["MW05"]
    assert not assessment.layers["remediation"].intersects(well).any()
    assert any("MW05" in f.message and "limit" in f.message for f in assessment.findings)


def test_an_open_contour_is_cut_at_the_boundary_and_called_at_least(tmp_path):
    assessment = assess("open_contour")
    polygons = assessment.layers["remediation"]
    assert polygons.is_valid.all()
    assert polygons.total_bounds[2] == pytest.approx(522_400)
    assert not assessment.results[0].delineated
    gs.write_outputs(assessment, tmp_path, only=["report"])
    assert "at least" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "words"),
    [("two_wells", "thiessen|idw"), ("ambiguous_dates", "date_order = "), ("no_units", "units = ")],
)
def test_what_cannot_be_settled_gets_status_2_and_the_key(
    name, words, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(
        "sys.argv", ["geo-siterisk", "run", str(SITES / name / "site.toml"), "--out", str(tmp_path)]
    )
    with pytest.raises(SystemExit) as stopped:
        main()
    assert stopped.value.code == 2
    assert any(word in " ".join(capsys.readouterr().err.split()) for word in words.split("|"))


@settings(max_examples=5)
@given(
    rows=st.permutations(range(24)),
    columns=st.permutations(range(6)),
    units=st.lists(
        st.sampled_from([("ug/L", 1), ("mg/L", 1e-3), ("ng/L", 1e3)]), min_size=24, max_size=24
    ),
    crs=st.sampled_from([4547, 4526, 4490, 3857, 32650, 4548]),
)
def test_order_units_and_crs_never_change_the_area(tmp_path_factory, rows, columns, units, crs):
    folder, clean = tmp_path_factory.mktemp("site"), SITES / "clean"
    table = pd.read_csv(clean / "wells.csv")
    written = table.pop("benzene (ug/L)")
    values = written.str.lstrip("<").astype(float) * [factor for _, factor in units]
    table["result"] = np.where(written.str.startswith("<"), "<", "") + values.map("{:.10g}".format)
    table = table.assign(unit=[unit for unit, _ in units], analyte="benzene")
    table["x"], table["y"] = Transformer.from_crs(4547, crs, always_xy=True).transform(
        table.x, table.y
    )
    table.iloc[rows, columns].to_csv(folder / "wells.csv", index=False)
    gpd.read_file(clean / "zones.geojson").to_crs(crs).to_file(folder / "zones.geojson")
    project = (clean / "site.toml").read_text().replace("medium =", f"crs = {crs}\nmedium =")
    (folder / "site.toml").write_text(project)
    assert area(gs.run(gs.load_project(folder / "site.toml"))) == pytest.approx(
        area(assess("clean")), rel=1e-4
    )
