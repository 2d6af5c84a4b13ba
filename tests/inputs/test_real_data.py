"""Published data sets, unedited. The counts were taken from the files with other tools."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import geo_siterisk as gs
from geo_siterisk.project.draft import draft_project
from tests.inputs.files import load, message


def counts(results):
    """By chemical: results, non-detects, the highest detect, its well and day, the detects' sum."""
    found = {}
    for chemical, rows in results.groupby("chemical"):
        detects = rows[rows["detected"]]
        top = detects.loc[detects["value"].idxmax()]
        found[chemical] = (len(rows), len(rows) - len(detects), top["value"], top["location"])
        found[chemical] += (str(top["date"].date()), pytest.approx(detects["value"].sum()))
    return found


def gwsdat(shared, tmp_path, folder, prefix):
    folder = shared(f"data/{folder}")
    keys = f"locations = '{folder}/{prefix}Example_WellCoords.csv'"
    return load(tmp_path, f"{folder}/{prefix}Example_WellData.csv", keys, site='crs = "local"')


def test_gwsdat_basic(shared, tmp_path):
    site = gwsdat(shared, tmp_path, "gwsdat_basic", "Basic")
    assert counts(site.results) == {
        "benzene": (137, 35, 92000, "MW-02", "2003-02-04", 739410),
        "toluene": (137, 27, 3500, "MW-07", "2004-04-27", 52605.3),
        "xylenes": (137, 104, 1100, "MW-02", "2002-10-31", 6105.47),
    }
    assert (len(site.ledger), site.results["location"].nunique()) == (520, 11)
    assert site.results["date"].nunique() == 14
    assert site.water_levels["level_m"].agg(["size", "min", "max"]).tolist() == [109, 90.64, 96.84]
    last = site.samples[site.samples["chemical"] == "benzene"]
    assert counts(last)["benzene"][:5] == (11, 4, 6800, "MW-07", "2006-02-01")


def test_gwsdat_comprehensive(shared, tmp_path):
    site = gwsdat(shared, tmp_path, "gwsdat_comprehensive", "Comprehensive")
    assert counts(site.results) == {
        "ethylbenzene": (384, 247, 48_000, "MW9", "2008-01-15", 229_688),
        "toluene": (391, 221, 62_801, "MW9", "2005-11-21", 1_199_764),
        "TPH": (381, 134, 111_689, "MW9", "2007-01-08", 2_882_703),
        "nitrate": (136, 11, 88_600, "SGS4 P1", "2009-11-02", 5_910_880),
        "sulfate": (125, 2, 1_400_000, "MW102", "2009-08-03", 17_710_000),
    }
    reasons = Counter(site.ledger["reason"])
    assert (len(site.ledger), reasons["water-level"], reasons["free-product"]) == (1844, 333, 94)
    assert site.ledger["location"].nunique() == 31
    assert "SGS3P2 (did you mean SGS3 P2?)" in message(site, "no-coordinates")


def test_inl_usgs(shared, tmp_path):
    folder = shared("data/inl_usgs")
    site = load(
        tmp_path, f"{folder}/samples.csv", f"locations = '{folder}/sites.csv'", site="crs = 26912"
    )
    found = counts(site.results)
    # A zero is a non-detect too: there is 1 of carbon tetrachloride, and there are 51 of chromium.
    # One row of chromium has neither a value nor a remark.
    assert {name: row[:3] + row[4:5] for name, row in found.items()} == {
        "carbon tetrachloride": (2322, 1447 + 1, 1800, "1996-02-29"),
        "chloroform": (2145, 1421, 940, "1988-04-06"),
        "tetrachloroethylene": (2322, 1806, 829.5, "2016-09-20"),
        "1,1,1-trichloroethane": (2323, 1403, 250, "1988-04-06"),
        "trichloroethylene": (2323, 1457, 35000, "1987-10-27"),
        "chromium": (5366 - 1, 1113 + 51, 4800, "1960-10-21"),
    }
    assert found["chloroform"][3] == "USGS 92"
    assert (len(site.ledger), site.results["location"].nunique()) == (18_193, 298)
    assert (site.ledger["reason"] != "quality-control").sum() == 16_801
    assert site.results.geometry.notna().all()
    rwmc = gs.read_zones(folder / "facilities.geojson", where={"id": "RWMC"}, land_use="industrial")
    assert rwmc.area.sum() == pytest.approx(660_719, abs=2)


def test_meuse(shared, tmp_path):
    folder = shared("data/meuse")
    for outline in ("meuse_area.geojson", "meuse_area.csv"):
        keys = f"crs = 28992\nboundary = '{folder}/{outline}'"
        site = load(
            tmp_path, f"{folder}/meuse_samples.csv", 'units = "mg/kg"', site=keys, medium="soil"
        )
        assert site.boundary.area == 4_964_800
    highest = site.samples.groupby("chemical")["value"].max().to_dict()
    assert highest == {"cadmium": 18.1, "copper": 128, "lead": 654, "zinc": 1839}
    zinc = site.samples[site.samples["chemical"] == "zinc"].set_index("location")
    assert zinc["value"].agg(["size", "min", "median", "sum"]).tolist() == [155, 113, 326, 72806]
    assert zinc.geometry["55"].coords[0] == (179973, 332255)
    assert zinc["zone"].notna().all()


def test_missouri_tcdd(shared, tmp_path):
    file = str(shared("data/missouri_tcdd/missouri_tcdd.csv"))
    samples = load(tmp_path, file, 'units = "ug/kg"', site='crs = "local"', medium="soil").samples
    detects = samples[samples["detected"]]
    assert (len(samples), len(detects), (detects["value"] > 1e-3).sum()) == (127, 72, 46)
    assert detects["value"].sum() == pytest.approx(319.935e-3)
    top = detects.geometry[detects["value"].idxmax()]
    assert top.coords[0] == pytest.approx(np.array([890, 20]) * 0.3048)


def test_mibiscreen(shared, tmp_path):
    folder = shared("data/mibiscreen")
    by_name = dict(
        iter(load(tmp_path, f"{folder}/grift_BTEXIIN.csv", site="").results.groupby("chemical"))
    )
    assert by_name["benzene"]["value"].agg(["size", "max", "sum"]).tolist() == [26, 2503, 9493.6]
    assert by_name["naphthalene"]["value"].max() == 7626
    assert (~by_name["toluene"]["detected"]).sum() == 2
    assert by_name["benzene"][["top_m", "bottom_m"]].to_numpy()[-3].tolist() == [14, 19]

    results = load(tmp_path, f"{folder}/amersfoort.xlsx", 'sheet = "contaminants"', site="").results
    assert (results["location"].nunique(), results["chemical"].nunique()) == (16, 25)
    by_name = dict(iter(results.groupby("chemical")))
    assert by_name["benzene"]["value"].agg(["size", "max", "sum"]).tolist() == [33, 30370, 164780]
    assert [(~by_name[name]["detected"]).sum() for name in ("benzene", "naphtalene")] == [5, 8]


def test_esdat_als(shared, tmp_path):
    [file] = shared("data/esdat_als").glob("*Chemistry2e.CSV")
    site = load(tmp_path, str(file), site="")
    own = site.ledger[site.ledger["reason"] != "quality-control"]
    assert (len(site.ledger), len(own), set(own["location"])) == (160, 24, {"Q.E01"})
    assert "269 µS/cm" in set(own.loc[own["reason"] == "not-a-concentration", "reported"])
    results = site.results.set_index("chemical")
    assert (~results["detected"]).sum() == 6
    assert results.loc[["chloride", "nitrate", "fluoride"], "value"].tolist() == [35_000, 540, 100]
    assert set(results["date"]) == {pd.Timestamp("2026-05-28 15:00")}


def test_a_draft_for_gwsdats_two_files_runs_unedited(shared, tmp_path):
    draft = draft_project(shared("data/gwsdat_basic/BasicExample_WellData.csv"), folder=tmp_path)
    (tmp_path / "site.toml").write_text(
        draft.text + "[surface]\nrealizations = 0\n", encoding="utf-8"
    )
    assessment = gs.run(gs.load_project(tmp_path / "site.toml"))
    assert any(line.startswith('crs = "local"') for line in draft.guessed)
    assert assessment.layers["remediation"].area.sum() > 0


def exceeding_samples_are_covered(assessment):
    samples, polygons = assessment.layers["samples"], assessment.layers["remediation"]
    exceeding = samples[samples["exceeds"] & samples.intersects(assessment.site.boundary)]
    assert (exceeding.distance(polygons.union_all()) < 1e-6).all()
    return len(exceeding)


def test_inls_carbon_tetrachloride_is_mapped_around_rwmc(shared, tmp_path):
    folder = shared("data/inl_usgs")
    outline = (
        f"{{ file = '{folder}/facilities.geojson', where = {{ id = 'RWMC' }}, buffer = '2 km' }}"
    )
    keys = (
        f"locations = '{folder}/sites.csv'\nchemicals = ['carbon tetrachloride']\n"
        "dates = 'max'\nperiod = [2018, 2023]\nwhere = { network_cd = 'A' }"
    )
    rest = "[targets.groundwater]\nTetrachloromethane = '5 ug/L'\n[surface]\nrealizations = 0"
    load(
        tmp_path, f"{folder}/samples.csv", keys, site=f"crs = 4269\nboundary = {outline}", rest=rest
    )
    assessment = gs.run(gs.load_project(tmp_path / "site.toml"))
    assert exceeding_samples_are_covered(assessment) > 0
    assert assessment.layers["remediation"].area.sum() < assessment.site.boundary.area / 10


def test_missouris_dioxin_is_mapped_along_the_road(shared, tmp_path):
    file = str(shared("data/missouri_tcdd/missouri_tcdd.csv"))
    keys = 'units = "ug/kg"\ncoordinate_units = "ft"'
    rest = '[targets.soil]\ntcdd = "1 ug/kg"\n[surface]\nrealizations = 0'
    load(tmp_path, file, keys, site='crs = "local"', rest=rest, medium="soil")
    assessment = gs.run(gs.load_project(tmp_path / "site.toml"))
    assert exceeding_samples_are_covered(assessment) == 46
    assert assessment.layers["remediation"].area.sum() < 3555 * 65 * 0.3048**2 / 2
