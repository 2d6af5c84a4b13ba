import json
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import geo_siterisk as gs
from geo_siterisk.project.health import build_health
from geo_siterisk.project.site_loader import load_site
from tests import sites
from tests.risk_sites import assessed, explained, only, sample_project, tables_of

MIXED = """
[zones.exposure.A]
soil = { benzene = "2 mg/kg", arsenic = "3 mg/kg", lead = "900 mg/kg" }
groundwater = { benzene = "50 ug/L", toluene = "900 ug/L" }
"""
WORKER_DRINKS = """
[zones]
land_use = "industrial"
[zones.exposure.A.groundwater]
arsenic = "10 ug/L"
"""


def test_a_zone_sums_chemicals_media_and_pathways(tmp_path):
    site = assessed(tmp_path, MIXED)
    # Each concentration over its control value in HJ 25.3.
    cancer = 1e-6 * (2 / 0.76167 + 3 / 0.45021 + 50 / 2.3638)
    hazard = 2 / 14.821 + 3 / 11.621 + 50 / 37.637 + 900 / 754.85
    assert only(site.zones, "cancer_risk") == pytest.approx(cancer, rel=1e-4)
    assert only(site.zones, "hazard_index") == pytest.approx(hazard, rel=1e-4)
    share = only(site.shares, "cancer_share", chemical="benzene", pathway="drinking")
    assert share == pytest.approx(0.05 * 4.2129e-4 / cancer, rel=1e-4)


@pytest.mark.parametrize("combine", ["sum", "governing"])
@pytest.mark.parametrize("profile", ["hj25.3-2019", "epa-rsl"])
@pytest.mark.parametrize("model", ["hj25.3", "dual-equilibrium"])
def test_the_shares_sum_to_one(tmp_path, combine, profile, model):
    settings = f'[risk]\ncombine = "{combine}"\nprofile = "{profile}"\n'
    settings += f'[parameters]\nvapour_model = "{model}"\n{MIXED}air = {{ benzene = "9 g/m3" }}'
    shares = assessed(tmp_path, settings).shares
    assert list(shares[["cancer_share", "hazard_share"]].sum()) == pytest.approx([1, 1])


@pytest.mark.parametrize(("air", "winner"), [(1e-3, "soil"), (1e3, "air")])
def test_vapour_that_is_modelled_and_measured_counts_once(tmp_path, air, winner):
    site = assessed(
        tmp_path,
        '[parameters]\npathways = ["indoor-vapour"]\n[zones.exposure.A]\n'
        f'soil.benzene = "1 mg/kg"\nair.benzene = "{air} ug/m3"',
    )
    assert only(site.zones, "cancer_risk") == only(site.risks, "cancer_risk", medium=winner)
    assert only(site.shares, "cancer_share", medium=winner) == 1


@pytest.mark.parametrize(
    ("statistic", "expected"), [("maximum", 40), ("mean", 25), ("ucl95-t", 25 + 2.35336 * 6.45497)]
)
def test_the_zones_risk_uses_the_chosen_statistic_of_each_worst_depth(
    tmp_path, statistic, expected
):
    samples = "borehole,depth (m),benzene (mg/kg)\nA,1,10\nB,1,20\nC,1,30\nD,1,40\nD,9,<0.1\n"
    site = assessed(tmp_path, f'[risk]\nexposure_statistic = "{statistic}"', samples)
    assert only(site.exposure, "method") == statistic
    assert only(site.zones, "cancer_risk") == pytest.approx(expected * 1e-6 / 0.76167, rel=1e-4)
    assert set(site.risks["location"].dropna()) == set("ABCD")


def test_the_area_weighted_mean_takes_thiessen_cells_within_the_zone(tmp_path):
    xy = np.array([[25.0, 150], [75, 150], [300, 150]])
    settings = '[risk]\nexposure_statistic = "area-weighted"'
    path = sites.write_site(tmp_path, sites.wells(xy, benzene=[100, 20, 7]), settings)
    exposure = tables_of(gs.load_project(path)).exposure
    assert list(exposure["value"]) == pytest.approx([100 / 4 + 20 * 3 / 4, 7])


def test_non_detects_alone_have_no_risk_and_a_plume_stands_in(tmp_path):
    site = assessed(tmp_path, "", "well,benzene (ug/L)\nW1,<1\n", "groundwater")
    assert site.risks.empty
    assert site.zones["cancer_risk"].isna().all()
    tables, _ = site.health.assess([], {("groundwater", "benzene"): {"site": 23.638}})
    assert only(tables["exposure"], "method") == "modelled"
    assert only(tables["zones"], "cancer_risk") == pytest.approx(1e-5, rel=1e-4)


def test_soil_gas_lies_at_its_samples_depth(tmp_path):
    samples = "point,depth (m),PCE (ug/m3)\nP1,0.1,100\nP2,3,100\n"
    risks = assessed(tmp_path, '[risk]\nprofile = "epa-rsl"', samples, "soil_gas").risks
    zone, shallow, deep = (only(risks, "cancer_risk", location=at) for at in (None, "P1", "P2"))
    assert zone == shallow == pytest.approx(100 * 0.003 * 2.6e-7 * 350 * 26 / 25_550)
    assert deep < shallow


def test_samples_are_screened_against_the_limit_of_their_land_use(tmp_path):
    samples = "well,zone,lead (mg/kg)\nW1,A,500\nW2,B,500\nW3,B,800\nW4,B,<900\n"
    zones = '[zones]\nland_use = { A = "residential", B = "industrial" }'
    screening = assessed(tmp_path, zones, samples).screening.set_index("standard")
    columns = ["limit", "samples", "exceeding", "highest_ratio"]
    assert list(screening.loc["GB 36600 screening class 1", columns]) == [400, 1, 1, 1.25]
    assert list(screening.loc["GB 36600 screening class 2", columns]) == [800, 3, 0, 1]
    epa = assessed(tmp_path, '[risk]\nprofile = "epa-rsl"', "well,benzene (mg/kg)\nW1,2\n")
    assert only(epa.screening, "limit") == 1.2


def test_sensitivity_ratios(tmp_path):
    settings = '[risk]\nsensitivity = true\n[zones.exposure.A.soil]\nbenzene = "1 mg/kg"'
    ratios = assessed(tmp_path, settings).sensitivity.set_index("parameter")
    # The worked example of HJ 25.3: a tenth more weight moves 0.76167 mg/kg to 0.78384.
    assert ratios.loc["child_body_weight", "target_ratio"] == pytest.approx(0.291, abs=1e-3)
    assert ratios.loc["exposure_frequency", "change"] == -0.1  # 385 days would not fit in a year
    assert ratios.loc["exposure_frequency", "cancer_risk_ratio"] == pytest.approx(1)
    assert "groundwater_depth" not in ratios.index


def test_monte_carlo_recovers_a_lognormal_and_is_seeded(tmp_path):
    settings = WORKER_DRINKS + (
        '[parameters]\nwater_intake = { distribution = "lognormal", median = "1 L/d", gsd = 1.5 }\n'
        'body_weight = { distribution = "lognormal", median = "61.8 kg", gsd = 1.2 }\n'
    )
    site = assessed(tmp_path, settings)
    table = site.monte_carlo.set_index("quantity")[["p05", "p50", "p95"]]
    spread = np.exp(np.hypot(np.log(1.5), np.log(1.2)) * NormalDist().inv_cdf(0.95)) ** np.arange(
        -1, 2
    )
    np.testing.assert_allclose(table.loc["target"], 0.18286 * spread, rtol=0.02)
    np.testing.assert_allclose(table.loc["cancer-risk"], 1e-5 / 0.18286 * spread, rtol=0.02)
    assert only(site.targets, "risk_based") == pytest.approx(0.18286, rel=1e-4)
    assert assessed(tmp_path, settings).monte_carlo.equals(site.monte_carlo)
    assert not assessed(tmp_path, settings + "[risk]\nseed = 2").monte_carlo.equals(
        site.monte_carlo
    )


@pytest.mark.parametrize("model", ["johnson-ettinger", "dual-equilibrium"])
def test_monte_carlo_drops_impossible_draws_in_any_model(tmp_path, model):
    site = assessed(
        tmp_path,
        f'[risk]\ndraws = 400\n[parameters]\nvapour_model = "{model}"\nporosity = 0.4\n'
        'soil_layers = [{ texture = "sand", thickness = "2 m" },\n'
        '               { texture = "clay", thickness = "1 m" }]\n'
        'groundwater_depth = { distribution = "uniform", min = "1 m", max = "6 m" }\n'
        'water_content_by_volume = { distribution = "uniform", min = 0.1, max = 0.5 }\n' + MIXED,
    )
    assert "100/400" in site.findings["impossible-draws"].message
    table = site.monte_carlo
    assert ((table["p05"] <= table["p50"]) & (table["p50"] <= table["p95"])).all()


@pytest.mark.parametrize(
    ("chemical", "conductivity", "verdict"),
    [
        ("benzene", 1.6e-2, "suitable"),
        ("benzene", 5e-4, "marginal"),
        ("benzene", 1e-6, "unsuitable"),
        ("phenol", 1.6e-2, "unsuitable"),
        ("arsenic", 1.6e-2, "unknown"),
    ],
)
def test_remedy_screening(tmp_path, chemical, conductivity, verdict):
    remedies = assessed(
        tmp_path,
        f'[parameters]\nhydraulic_conductivity = "{conductivity} m/s"\n'
        f'[zones.exposure.A.groundwater]\n{chemical} = "100 mg/L"',
    ).remedies
    assert only(remedies, "verdict", remedy="air-sparging") == verdict
    assert ("vapour-barrier" in set(remedies["remedy"])) == (chemical == "benzene")
    assert remedies["reason"].str.startswith("Screening only").all()


def test_models_are_compared_on_the_same_samples():
    site = tables_of(sample_project("chloroform_flux"))
    table = site.vapour_models.dropna(subset="location")
    counts = {"hj25.3": 17, "dual-equilibrium": 17, "measured": 4}
    assert table["model"].value_counts().to_dict() == counts
    levels = table[table["location"] == "A9"].groupby("model")["risk_based"].min()
    assert levels["dual-equilibrium"] > 10 * levels["hj25.3"]
    assert set(site.risks["model"][site.risks["comparison"]]) == {"dual-equilibrium"}


def test_grids_targets_and_explanation_agree_in_each_zone(tmp_path):
    xy = sites.lattice()
    settings = (
        '[risk]\nfloor = "none"\n[surface]\nrealizations = 0\n'
        '[zones.parameters.B]\nvapour_model = "dual-equilibrium"\nhigh_risk = "one-hit"\n'
    )
    table = sites.wells(xy, limit=1e-9, chloroform=sites.mound(xy, peak=1e5, radius=150, level=1))
    assessment = sites.assess(tmp_path, table, settings, medium="soil", cell="10 m")
    (result,) = assessment.results
    assert result.targets["A"] == pytest.approx(0.15749, rel=1e-4)
    for zone, x in [("A", 55), ("A", 195), ("B", 205), ("B", 345)]:
        cell = result.grids.sel(x=sites.EAST + x, y=sites.NORTH + 155)
        steps = assessment.health.explain(zone, "soil", "chloroform", float(cell["concentration"]))
        shown = steps.set_index("name")["value"]
        assert float(cell["cancer_risk"]) == pytest.approx(shown["cancer risk"], rel=1e-5, abs=0)
        assert float(cell["hazard_index"]) == pytest.approx(shown["hazard quotient"], rel=1e-5)
        assert shown["target"] == result.targets[zone]
    at_target = assessment.health.explain("B", "soil", "chloroform", result.targets["B"])
    assert at_target.set_index("name")["value"]["cancer risk"] == pytest.approx(1e-6)
    assert explained(at_target, "room_height") == 300


def test_parcels_share_their_computation_and_lazy_grids_stay_lazy(tmp_path):
    pytest.importorskip("dask")
    (tmp_path / "site.toml").write_text(f'format = 1\n[risk]\nfloor = "none"\n{MIXED}')
    project = gs.load_project(tmp_path / "site.toml")
    names = ["A", *map(str, range(4999))]
    zones = pd.DataFrame({"zone": names, "land_use": ["residential", "industrial"] * 2500})
    health = build_health(project, replace(load_site(project), zones=zones))
    assert len(health.targets("soil", "benzene")) == 5000
    assert len(health._settings.model.responses()) == 2
    index = xr.DataArray(np.array([[0, 4999, -1]], dtype=np.int32), dims=("y", "x"))
    lazy = xr.ones_like(index, dtype=np.float32).chunk(2)
    grids = health.map_risk(lazy, index, "soil", "toluene")
    assert list(grids) == ["hazard_index"]
    assert grids["hazard_index"].chunks and grids["hazard_index"].dtype == np.float32
    np.testing.assert_allclose(grids["hazard_index"], [[1 / 1597.4, 1 / 11035, np.nan]], rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "where", "expected"),
    [
        ("subway_station", {"medium": "soil"}, 6.475e-3),
        ("chloroform_flux", {"location": "T1"}, 2.70e-4),
        # The mean of the air table, 111.64 ug/m3, by hand.
        (
            "excavation",
            {"chemical": "benzene", "medium": "air", "location": None},
            0.11164 * 20 * 5 / 24 * 250 * 35 / (70 * 27_740) * 0.0273,
        ),
    ],
)
def test_the_samples_summaries_hold_their_risks(tmp_path, name, where, expected):
    assessment = gs.run(sample_project(name))
    gs.write_outputs(assessment, tmp_path, only=["workbook"])
    risks = pd.DataFrame(json.loads((tmp_path / "summary.json").read_text("utf-8"))["risks"])
    assert only(risks, "cancer_risk", **where) == pytest.approx(expected, rel=0.005)
    assert assessment.grid is None


def test_dual_equilibrium_without_a_capacity_stays_linear(tmp_path):
    model = '[parameters]\nvapour_model = "dual-equilibrium"\n'
    site = assessed(tmp_path, f'{model}[chemicals.benzene]\nlog_kow = "none"\n{MIXED}')
    where = {"medium": "soil", "chemical": "benzene", "pathway": "indoor-vapour"}
    assert only(site.risks, "cancer_risk", **where) == pytest.approx(2 * 1.2225e-6, rel=1e-4)
    assert only(site.risks, "model", **where) == "hj25.3"
    assert "benzene" in site.findings["sorption-stays-linear"].message


@pytest.mark.parametrize(
    ("settings", "cancer_level"),
    [("", 0.76167), ('profile = "epa-rsl"', 1.1565), ('combine = "governing"', 1e-6 / 1.2225e-6)],
)
def test_slicing_uniform_soil_into_layers_does_not_raise_its_risk(tmp_path, settings, cancer_level):
    site = assessed(tmp_path, f"[risk]\n{settings}", "well,benzene (mg/kg)\nW1,1\n")
    one = xr.DataArray([1.0, 1.0])
    layers = dict.fromkeys([(0, 1.5), (1.5, 2.5), (2.5, 3.5)], one)
    risk = site.health.map_layers(layers, xr.DataArray([0, -1]), "benzene")["cancer_risk"]
    assert risk.dtype == "float32"
    assert list(risk.values) == pytest.approx(
        [1e-6 / cancer_level, float("nan")], 1e-4, nan_ok=True
    )
