import csv
import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geo_siterisk as gs
from geo_siterisk.export.summary import summarise
from geo_siterisk.export.tables import write_csv
from tests.export.sites import (
    CODE_CHEMICAL,
    CODE_WELL,
    SITE_NAME,
    ZONES,
    assess,
    benzene_at,
    wells,
)


def test_the_summary_describes_each_result(written):
    summary = written("groundwater").summary
    assert (summary["format"], summary["crs"], summary["site"]) == (1, "EPSG:4547", SITE_NAME)
    results = {result["chemical"]: result for result in summary["results"]}
    assert set(results) == {"benzene", CODE_CHEMICAL}
    expected = {
        "medium": "groundwater",
        "cas": "71-43-2",
        "unit": "ug/L",
        **dict.fromkeys(("time_d", "top_m", "bottom_m")),
        "results_read": 20,
        "non_detects": sum(benzene_at(*xy) < 0.5 for _, xy in wells()),
        "locations": 20,
        "maximum": 5000,
        "targets": dict.fromkeys(ZONES, 100),
        "delineated": True,
    }
    benzene = results["benzene"]
    assert {key: benzene[key] for key in expected} == expected
    assert 0 < benzene["area_p05_m2"] < benzene["area_p95_m2"]
    assert benzene["files"]["concentration"] == "rasters/groundwater_benzene.tif"
    assert benzene["files"]["probability"] == "rasters/groundwater_benzene_probability.tif"


def test_the_summary_records_how_it_was_made(written):
    site = written("groundwater")
    digest = hashlib.sha256((site.out.parent / "wells.csv").read_bytes()).hexdigest()
    assert site.summary["checksums"]["wells.csv"] == digest
    assert site.summary["version"] == gs.__version__
    assert site.summary["settings"]["site"]["cell_size"] == "10 m"


@pytest.mark.parametrize("name", ["groundwater", "soil", "clean", "plume", "unplaced"])
def test_every_site_has_every_key_and_its_files_exist(written, name):
    site = written(name)
    summary = site.summary
    lists = ("results", "zones", "risks", "arrivals", "tiers", "findings")
    assert all(isinstance(summary[key], list) for key in lists)
    assert {"name", "land_use", "cancer_risk", "hazard_index"} <= set(summary["zones"][0])
    listed = [file for each in [summary, *summary["results"]] for file in each["files"].values()]
    on_disk = [path.relative_to(site.out).as_posix() for path in site.out.glob("rasters/*.tif")]
    assert sorted(listed) == sorted(on_disk)


def test_the_same_inputs_give_the_same_summary(written, tmp_path):
    first = written("groundwater").out
    gs.write_outputs(assess(first.parent / "site.toml"), tmp_path, only=["rasters"])
    assert (tmp_path / "summary.json").read_bytes() == (first / "summary.json").read_bytes()


def test_a_site_without_coordinates_gets_no_gis_files(written):
    site = written("unplaced")
    assert (site.summary["crs"], site.summary["results"][0]["area_m2"]) == (None, None)
    assert {path.name for path in site.out.glob("[!.]*")} == {"summary.json", "rows.csv"}


def test_what_json_cannot_hold_becomes_null(written):
    days = {"chemical": "x", "at": ["a", "b"], "days": [np.inf, np.nan], "date": pd.NaT}
    arrivals = pd.DataFrame(days).assign(count=np.int64(3))
    assessment = replace(written("unplaced").assessment, tables={"arrivals": arrivals})
    assert summarise(assessment, [])["arrivals"] == [
        {"chemical": "x", "at": place, "days": None, "date": None, "count": 3} for place in "ab"
    ]


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_table_of_rows_accounts_for_each_and_runs_no_formula(written):
    rows = read_csv(written("groundwater").out / "rows.csv")
    assert len(rows) == 40
    assert {f"'{CODE_WELL}", "井-2"} <= {row["location"] for row in rows}


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\t1", "＝1"])
def test_a_csv_guards_text_but_not_numbers(tmp_path, text):
    write_csv(pd.DataFrame({"name": [text, "a-b", None], "x": -1.5}), tmp_path / "t.csv")
    rows = read_csv(tmp_path / "t.csv")
    assert rows == [{"name": name, "x": "-1.5"} for name in (f"'{text}", "a-b", "")]
