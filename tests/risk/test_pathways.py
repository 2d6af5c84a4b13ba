"""Hand calculations, and properties that hold for every model."""

import math

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geo_siterisk as gs
from geo_siterisk.catalog.parameters import read_parameters
from geo_siterisk.equations.dose import one_hit
from geo_siterisk.equations.soil import dual_equilibrium_pore_water
from geo_siterisk.risk.model import RiskModel
from geo_siterisk.risk.scenario import build_scenario
from geo_siterisk.risk.sheet import Source
from tests.risk_sites import only

pytestmark = pytest.mark.filterwarnings("ignore::geo_siterisk.SiteRiskWarning")

STRUCTURE = {"structure_width": "15 m", "wall_height": "4 m"}
MODELS = ["hj25.3", "johnson-ettinger", "buried-structure", "dual-equilibrium"]


def risk(chemical, medium, pathway, column="cancer_risk", **options):
    return only(gs.unit_risks(chemical, media=medium, **options), column, pathway=pathway)


@st.composite
def responses(draw):
    profile = gs.load_profile(draw(st.sampled_from(["hj25.3-2019", "epa-rsl"])))
    parameters = STRUCTURE | {
        "vapour_model": draw(st.sampled_from(MODELS)),
        "high_risk": draw(st.sampled_from(["linear", "one-hit"])),
        "saturation_limit": draw(st.booleans()),
        "mass_limits": draw(st.booleans()),
        "pressure_difference": f"{draw(st.sampled_from([0, 4, 400]))} Pa",
        "water_content_by_volume": draw(st.floats(0, 0.43)),
        "organic_carbon": draw(st.floats(0, 0.05)),
        "groundwater_depth": f"{draw(st.floats(0.05, 50))} m",
        "pathways": draw(st.sampled_from([{}, ["indoor-vapour"]])),
    }
    land_use = draw(st.sampled_from(["residential", "industrial", "construction-worker"]))
    scenario = build_scenario(profile, land_use, read_parameters(parameters, ""))
    chemical = draw(st.sampled_from(["benzene", "chloroform", "vinyl chloride", "naphthalene"]))
    source = Source(draw(st.sampled_from(["soil", "soil", "groundwater", "soil_gas", "flux"])))
    return RiskModel(profile, governing=draw(st.booleans())).response(scenario, chemical, source)


@settings(max_examples=150)
@given(responses(), st.sampled_from(["cancer", "hazard"]), st.floats(-8, -0.5))
def test_the_risk_at_the_target_is_the_target_risk(response, endpoint, power):
    level = response.level(endpoint, 10**power)
    if np.isnan(level):
        assert not response.at(endpoint, 1e15) >= 10**power
    else:
        assert response.at(endpoint, level) == pytest.approx(10**power, rel=1e-9)


@settings(max_examples=150)
@given(responses(), st.sampled_from(["cancer", "hazard"]))
def test_risk_never_falls_as_the_concentration_rises(response, endpoint):
    risks = response.at(endpoint, np.concatenate([[0], np.logspace(-9, 9, 2000)]))
    assert np.isnan(risks).all() or (risks[0] == 0 and (np.diff(risks) >= 0).all())


def test_the_one_hit_form_has_no_dip_where_it_starts():
    assert (np.diff(one_hit(np.linspace(0.0099, 0.0102, 500))) >= 0).all()
    assert one_hit(np.array([0.005, 2.0])) == pytest.approx([0.005, 1 - math.exp(-2)])


@given(st.floats(-14, 4))
def test_dual_equilibrium_inverts_its_isotherm_without_cancelling(power):
    water, linear, resistant, capacity = 10**power, 0.3, 3000.0, 4.6
    soil = linear * water + resistant * capacity * water / (capacity + resistant * water)
    root = dual_equilibrium_pore_water(soil, linear=linear, resistant=resistant, capacity=capacity)
    assert root == pytest.approx(water, rel=1e-10, abs=0)


def test_saturation_stops_vapour_and_nothing_else():
    parameters = read_parameters({"saturation_limit": True}, "")
    model = RiskModel(gs.load_profile())
    scenario = build_scenario(model.profile, "residential", parameters)
    parts = model.response(scenario, "benzene", Source("groundwater")).by_pathway("cancer", 1e7)
    # HJ 25.3's risks of 1 mg/L, and a solubility of 1,790 mg/L.
    assert parts["indoor-vapour"] == pytest.approx(1.7313e-6 * 1790, rel=1e-4)
    assert parts["drinking"] == pytest.approx(4.2129e-4 * 1e4, rel=1e-4)


def test_all_nine_pathways_of_the_standard():
    table = gs.unit_risks(["benzene", "naphthalene"], media=["soil", "groundwater"])
    assert (table["chemical"] == "naphthalene").sum() == 9
    benzene = table[table["chemical"] == "benzene"]
    per_mg = benzene["medium"].map({"soil": 1, "groundwater": 1000})
    # Ingestion, particles, three soil vapours, two groundwater vapours, drinking.
    cancer = [
        7.0321e-8,
        2.1644e-10,
        6.6293e-9,
        1.3259e-8,
        1.2225e-6,
        2.5553e-8,
        1.7313e-6,
        4.2129e-4,
    ]
    hazard = [7.5671e-3, 1.0434e-5, 3.1959e-4, 6.3918e-4, 0.058934, 1.2319e-3, 0.083464, 26.485]
    np.testing.assert_allclose(benzene["cancer_risk"] * per_mg, cancer, rtol=1e-4)
    np.testing.assert_allclose(benzene["hazard_quotient"] * per_mg, hazard, rtol=1e-4)


def test_the_days_indoors_follow_the_days_on_the_site():
    halved = {"exposure_frequency": "175 d/a"}
    ours = risk("benzene", "soil", "indoor-vapour", parameters=halved)
    assert ours == pytest.approx(1.2225e-6 / 2, rel=1e-4)


def test_an_excavation_worker_by_hand():
    toxicity = {
        "inhalation_slope_factor": "0.1 kg d/mg",
        "inhalation_reference_dose": "0.02 mg/kg/d",
    }
    options = {
        "land_use": "construction-worker",
        "properties": {"benzene": toxicity | {"dermal_slope_factor": "0.5 kg d/mg"}},
        "parameters": {
            "exposure_frequency": "100 d/a",
            "summer_share": 0.75,
            "dust_concentration": "2 mg/m3",
        },
    }
    lifetime, breathed = 35 / (70 * 27_740), 20 * 5 / 24 * 100
    assert risk("benzene", "air", "outdoor-vapour", **options) == pytest.approx(
        1e-3 * breathed * lifetime * 0.1
    )
    assert risk("benzene", "air", "outdoor-vapour", "hazard_quotient", **options) == pytest.approx(
        1e-3 * breathed / (70 * 365) / 0.02
    )
    assert risk("benzene", "soil", "particles", **options) == pytest.approx(
        2e-6 * breathed * lifetime * 0.1, abs=0, rel=1e-9
    )
    assert risk("benzene", "soil", "skin", **options) == pytest.approx(
        0.2 * (7560 * 75 + 2020 * 25) * 0.01e-6 * lifetime * 0.5, abs=0, rel=1e-9
    )


def test_an_excavation_takes_its_vapour_from_soil_by_epas_construction_factor():
    epa_soil = {"water_content_by_volume": 0.15, "organic_carbon": 0.006, "source_area": "0.5 acre"}
    options = {"land_use": "construction-worker", "parameters": epa_soil}
    from_soil = risk("benzene", "soil", "outdoor-vapour", **options)
    from_air = 1000 * risk("benzene", "air", "outdoor-vapour", **options)
    assert from_air / from_soil == pytest.approx(767.17, rel=1e-3)


def test_road_dust_by_hand():
    road = {
        "road_area": "274 m2",
        "vehicle_weight": f"{8 * 0.90718474} t",
        "rainy_days": "70 d/a",
        "vehicle_distance": "175 km",
    }
    options = {"profile": "epa-rsl", "land_use": "construction-worker", "parameters": road}
    from_air = 1000 * risk("arsenic", "air", "outdoor-vapour", **options)
    factor = 23.018 / 0.18584 * 7.2e6 * 274 / (556 * (8 / 3) ** 0.4 * 295 / 365 * 175)
    ours = from_air / risk("arsenic", "soil", "particles", **options)
    assert ours == pytest.approx(factor, rel=1e-4)


def test_a_pathway_that_lacks_a_value_is_named():
    with pytest.warns(gs.SiteRiskWarning, match="particulate_emission_factor.*particles"):
        gs.cleanup_levels("arsenic", profile="epa-rsl", land_use="construction-worker")


def test_soil_gas_under_a_slab_enters_with_its_share_of_the_ventilation():
    options = {"profile": "epa-rsl", "parameters": {"source_depth": "0.1 m"}}
    gas, air = gs.unit_risks("PCE", media=["soil_gas", "air"], **options)["cancer_risk"]
    assert gas / air == pytest.approx(0.003)


def test_cold_soil_lowers_the_henry_constant():
    def indoors(**parameters):
        return risk("benzene", "soil", "indoor-vapour", parameters=parameters)

    assert indoors(soil_temperature="25 degC") == pytest.approx(indoors())
    # EPA's spreadsheet gives 0.2086 at 23 degC.
    same = risk("benzene", "soil", "indoor-vapour", properties={"benzene": {"henry": 0.2086}})
    assert indoors(soil_temperature="23 degC") == pytest.approx(same, rel=1e-3)


def test_epa_has_one_tap_water_level_and_vapour_intrusion_on_request():
    def level(**options):
        levels = gs.cleanup_levels("benzene", media="groundwater", profile="epa-rsl", **options)
        return only(levels, "target")

    assert level(land_use="industrial") == level(land_use="construction-worker") == level()
    assert level(parameters={"vapour_model": "johnson-ettinger"}) < level()


def test_lead_is_not_assessed_and_an_unknown_name_is_refused():
    with pytest.warns(gs.SiteRiskWarning, match="lead is not assessed"):
        levels = gs.cleanup_levels("Pb")
    assert levels[["target", "cancer", "non_cancer"]].isna().all(axis=None)
    with pytest.raises(gs.SiteRiskError, match="Did you mean 'benzene'"):
        gs.cleanup_levels(["benzen"])


def test_map_risk_takes_each_cells_land_use_and_the_grids_unit():
    grid = gs.Grid.from_bounds((0, 0, 30, 10), cell_size=10, crs="EPSG:4547")
    boxes = [shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10)]
    zones = gpd.GeoDataFrame({"land_use": ["park", "industrial"]}, geometry=boxes, crs=grid.crs)
    milligram = grid.wrap(np.ones((1, 3)), "concentration", "mg/L")
    mapped = gs.map_risk(milligram, "benzene", "groundwater", zones=zones)
    expected = [[1e-6 / 2.3638e-3, 1e-6 / 4.9769e-3, np.nan]]
    np.testing.assert_allclose(mapped["cancer_risk"], expected, rtol=1e-4)
    assert mapped["cancer_risk"].attrs["units"] == "1"
    assert "spatial_ref" in mapped.coords
    toluene = gs.map_risk(milligram, "toluene", "groundwater")
    assert toluene["cancer_risk"].isnull().all()
    np.testing.assert_allclose(toluene["hazard_index"], 1 / 0.75485, rtol=1e-4)


def test_a_short_job_lowers_a_builders_cancer_risk_but_not_the_hazard():
    def builder(pathway, column, years):
        parameters = {"exposure_duration": f"{years} a"}
        options = {"profile": "epa-rsl", "land_use": "construction-worker"}
        return risk("benzene", "soil", pathway, column, parameters=parameters, **options)

    def quarter_over_year(pathway, column):
        return builder(pathway, column, 0.25) / builder(pathway, column, 1)

    assert quarter_over_year("ingestion", "cancer_risk") == pytest.approx(0.25)
    assert quarter_over_year("ingestion", "hazard_quotient") == pytest.approx(1)
    # The flux falls as 1/√t, and FD is 0.18775 for 2,100 hours against 0.18584 for 8,400.
    vapour = quarter_over_year("outdoor-vapour", "hazard_quotient")
    assert vapour == pytest.approx(2 * 0.18775 / 0.18584, rel=1e-4)


def test_map_risk_asks_for_one_variable():
    values = gs.Grid.from_bounds((0, 0, 1, 1), cell_size=1).wrap(np.ones((1, 1)), "concentration")
    for wrong in (values.to_dataset(), values.to_numpy()):
        with pytest.raises(gs.SiteRiskError, match=r"surface\.estimate"):
            gs.map_risk(wrong, "benzene", "soil")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"properties": {"benzen": {"henry": 0.1}}}, "Did you mean 'benzene'"),
        ({"parameters": {"pathways": {"leaching": True}}}, "protect_groundwater"),
    ],
)
def test_an_argument_that_would_do_nothing_is_refused(options, message):
    with pytest.raises(gs.SiteRiskError, match=message):
        gs.cleanup_levels("benzene", **options)
