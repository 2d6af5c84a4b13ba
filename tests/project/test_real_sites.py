"""Published data, unedited, from a project file to polygons."""

import pytest

import geo_siterisk as gs
from tests.sites import codes

PROJECTS = {
    "gwsdat_comprehensive": """
        [site]
        crs = "EPSG:27700"
        [[samples]]
        file = "DATA/ComprehensiveExample_WellData.csv"
        locations = "DATA/ComprehensiveExample_WellCoords.csv"
        medium = "groundwater"
        chemicals = ["toluene"]
        dates = "max"
        [targets.groundwater]
        toluene = "700 ug/L"
    """,
    "meuse": """
        [site]
        crs = "EPSG:28992"
        boundary = "DATA/meuse_area.geojson"
        [[samples]]
        file = "DATA/meuse_samples.csv"
        medium = "soil"
        units = "mg/kg"
        chemicals = ["zinc"]
        [targets.soil]
        zinc = "500 mg/kg"
    """,
}


def run_real(name, shared, folder, more=""):
    text = PROJECTS[name].replace("DATA", shared(f"data/{name}").as_posix())
    (folder / "site.toml").write_text(f"format = 1\n{text}\n{more}")
    found = gs.run(gs.load_project(folder / "site.toml"))
    (result,) = found.results
    samples = found.site.samples.dropna(subset="zone")
    exceeding = samples[samples["detected"] & (samples["value"] > min(result.targets.values()))]
    assert found.layers["remediation"].is_valid.all()
    assert exceeding.within(found.layers["remediation"].union_all()).all()
    return found, result, exceeding


def test_the_fuel_sites_toluene(shared, tmp_path):
    found, result, exceeding = run_real("gwsdat_comprehensive", shared, tmp_path)
    assert (result.results_read, result.non_detects, result.maximum) == (391, 221, 62_801)
    assert len(exceeding) >= 3
    assert any("SGS3P2" in finding.message for finding in found.findings)


def test_meuse_zinc(shared, tmp_path):
    found, result, exceeding = run_real("meuse", shared, tmp_path)
    assert len(exceeding) == 57
    assert result.area_p05_m2 < result.area_m2 < result.area_p95_m2
    assert "not-delineated" in codes(found)


def test_meuse_zinc_with_gstats_variogram_has_gstats_area(shared, tmp_path):
    variogram = '{ model = "spherical", psill = 0.59, range = "897 m", nugget = 0.05 }'
    more = f"[surface]\nvariogram = {variogram}\nrealizations = 0\n"
    _, result, _ = run_real("meuse", shared, tmp_path, more)
    # R gstat 2.1-0 puts 710 cells of 40 m over 500 mg/kg.
    contoured = result.exceedance[result.exceedance["basis"] == "contour"]
    assert contoured["area_m2"].sum() == pytest.approx(710 * 40**2, rel=0.02)
