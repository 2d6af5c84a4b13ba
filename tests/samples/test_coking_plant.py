"""Jiang et al. (2012). Expected values are a separate implementation's, of the same equations."""

import json

import geopandas as gpd
import pytest

import geo_siterisk as gs
from geo_siterisk.export.samples import copy_sample
from tests.sites import command

RECOMPUTED_RISKS = {
    ("A", "indoor-vapour"): 7.065e-8,
    ("A", "outdoor-vapour"): 2.378e-8,
    ("B", "indoor-vapour"): 2.403e-4,
    ("B", "outdoor-vapour"): 5.779e-5,
    ("C", "indoor-vapour"): 5.296e-5,
    ("C", "outdoor-vapour"): 5.280e-6,
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    project = copy_sample("coking_plant", tmp_path_factory.mktemp("coking"))
    done = command("run", project, "--out", project.parent / "out", "--only", "vectors")
    assert done.returncode == 0, done.stderr
    return project.parent / "out"


@pytest.fixture(scope="module")
def summary(out):
    return json.loads((out / "summary.json").read_text(encoding="utf-8"))


def run_without(folder, text):
    path = copy_sample("coking_plant", folder)
    settings = path.read_text(encoding="utf-8")
    assert text in settings
    quick = settings.replace(text, "") + '[surface]\nmethod = "thiessen"\n'
    path.write_text(quick, encoding="utf-8")
    return gs.run(gs.load_project(path))


def test_each_zones_risks_are_the_recomputed_ones(summary):
    risks = {(row["zone"], row["pathway"]): row["cancer_risk"] for row in summary["risks"]}
    assert risks == pytest.approx(RECOMPUTED_RISKS, rel=0.005)


def test_the_recomputed_targets_stand_beside_the_papers(summary):
    levels = {row["zone"]: row["risk_based"] for row in summary["targets"]}
    assert [levels["B"], levels["C"]] == pytest.approx([542.9, 167.3], rel=0.005)
    assert summary["results"][0]["targets"] == {"A": 118, "B": 118, "C": 118}


def test_the_area_is_closed_and_holds_every_exceeding_well(out, summary):
    (result,) = summary["results"]
    assert (result["results_read"], result["non_detects"], result["maximum"]) == (56, 32, 371_000)
    area = gpd.read_file(out / "remediation.shp").union_all()
    wells = gpd.read_file(out / "results.gpkg", layer="samples")
    assert (wells.value > 118).sum() == 11
    assert wells.within(area).tolist() == (wells.value > 118).tolist()
    assert result["area_m2"] == pytest.approx(area.area, rel=1e-6)
    assert result["delineated"]


def test_the_layout_has_the_papers_size_and_rounds(out):
    assert gpd.read_file(out.parent / "zones.shp").area.sum() == pytest.approx(1.35e6, rel=1e-4)
    wells = gpd.read_file(out.parent / "wells.shp").set_index("well")
    results = gpd.read_file(out / "results.gpkg", layer="samples").set_index("location")
    first = results.loc[wells.index[wells["round"] == 1]]
    assert (len(first), first.detected.sum()) == (48, 19)
    assert first.value[first.detected].mean() == pytest.approx(23_717.9, abs=0.05)


def test_without_a_fixed_target_the_strictest_zone_sets_it(tmp_path):
    assessment = run_without(tmp_path, '[targets.groundwater]\nbenzene = "118 ug/L"\n')
    assert assessment.results[0].targets == pytest.approx(dict.fromkeys("ABC", 167.3), rel=0.005)


def test_without_a_given_concentration_the_zones_wells_decide_its_risk(tmp_path):
    tables = run_without(tmp_path, 'A.groundwater.benzene = "48 ug/L"\n').tables
    exposure = tables["exposure"].set_index("zone").loc["A"]
    assert (exposure.method, exposure.value) == ("maximum", 215)
    assert "too few" in exposure.reason
    risk = tables["zones"].set_index("name").cancer_risk["A"]
    assert risk == pytest.approx(7.065e-8 * 215 / 48, rel=0.005)
