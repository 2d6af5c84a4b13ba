import re

import pytest

import geo_siterisk as gs
from tests.risk_sites import assessed, explained, only

TWO_ZONES = '[zones]\nland_use = { A = "residential", B = "industrial" }\n'
NO_DRINKING = "[parameters]\npathways = { drinking = false }"
A_FIXED = '\n[targets.groundwater]\nbenzene = { A = "5 mg/L" }'
PROTECT = "[risk]\nprotect_groundwater = true\n"
NATURAL_WATER = '[chemicals.benzene]\nbackground = { groundwater = "20 ug/L" }'
SLIP = '[chemicals.benzene]\ninhalation_unit_risk = "7.8e-6 m3/mg"'
NO_FLOOR = '[risk]\nfloor = "none"\n'


def exposed(medium, *chemicals):
    amount = {"soil": "1 mg/kg", "groundwater": "1 mg/L"}[medium]
    entries = "".join(f'"{chemical}" = "{amount}"\n' for chemical in chemicals)
    return TWO_ZONES + "".join(f"[zones.exposure.{zone}.{medium}]\n{entries}" for zone in "AB")


WATER, SOIL = exposed("groundwater", "benzene"), exposed("soil", "benzene")


@pytest.mark.parametrize(
    ("settings", "expected", "basis"),
    [
        (WATER, (10, 10), "screening"),
        (WATER + NO_FLOOR, (2.3638, 2.3638), "cancer"),
        (WATER + NO_FLOOR + 'groundwater_target = "per-zone"', (2.3638, 4.9769), "cancer"),
        (WATER + NO_FLOOR + "target_cancer_risk = 1e-4", (37.637, 37.637), "non-cancer"),
        (WATER + NO_FLOOR + 'combine = "governing"', (2.3737, 2.3737), "cancer"),
        (WATER + NO_DRINKING, (569.2, 569.2), "cancer"),
        (WATER + '[targets.groundwater]\n"苯" = "0.2 mg/L"', (200, 200), "given"),
        (WATER + '[targets.groundwater]\nbenzene = "GB/T 14848 IV"', (120, 120), "standard"),
        (WATER + '[targets.groundwater]\nbenzene = { B = "50 ug/L" }', (10, 50), "given"),
        (WATER + '[targets.groundwater]\nbenzene = { A = "5 ug/L" }', (5, 5), "given"),
        (WATER + NO_DRINKING + A_FIXED, (5000, 2417.5), "cancer"),
        (WATER + NO_DRINKING + "\n[zones.parameters.A]\npathways = []", (2417.5, 2417.5), "cancer"),
        (SOIL + PROTECT + NATURAL_WATER, (0.15588, 0.15588), "leaching"),
        (SOIL, (1, 4), "screening"),
        (SOIL + '[targets.soil]\nbenzene = "GB 36600-2018 第二类用地管制值"', (40, 40), "standard"),
        (SOIL + NO_FLOOR, (0.76167, 3.1716), "cancer"),
        (SOIL + '[targets.soil]\nbenzene = "GB 36600 intervention"', (10, 40), "standard"),
        (SOIL + '[chemicals.benzene]\nbackground = { soil = "5 ppm" }', (5, 5), "background"),
        (SOIL + "[risk]\nprotect_groundwater = true", (0.07794, 0.07794), "leaching"),
        (SOIL + "[zones.parameters.B]\npathways = { leaching = true }", (1, 0.07794), "leaching"),
    ],
)
def test_what_sets_a_target(tmp_path, settings, expected, basis):
    targets = assessed(tmp_path, settings).targets
    assert tuple(targets["target"]) == pytest.approx(expected, rel=1e-4)
    assert only(targets, "basis", zone="B") == basis


def test_the_strictest_zone_is_named(tmp_path):
    site = assessed(tmp_path, WATER + NO_FLOOR)
    assert only(site.targets, "set_by", zone="B") == "A"
    assert only(site.targets, "risk_based", zone="B") == pytest.approx(4.9769, rel=1e-4)
    assert only(site.targets, "pathway", zone="B") == "drinking"
    assert (
        "strictest zone, A"
        in site.health.explain("B", "groundwater", "benzene", 1)["source"].iloc[-1]
    )


def test_leaching_follows_a_fixed_groundwater_target_and_epas_equation(tmp_path):
    fixed = 'protect_groundwater = true\n[targets.groundwater]\nbenzene = "5 ug/L"'
    standard = assessed(tmp_path, f"{SOIL}[risk]\n{fixed}")
    assert only(standard.targets, "target", zone="A") == pytest.approx(0.07794 / 2, rel=1e-4)
    epa = assessed(tmp_path, f'{SOIL}[risk]\nprofile = "epa-rsl"\n{fixed}')
    by_hand = 0.005 * (145.8 * 0.002 + (0.3 + 0.13396 * 0.2269) / 1.5)
    assert only(epa.targets, "target", zone="A") == pytest.approx(by_hand, rel=1e-3)


def test_a_metal_without_kd_does_not_leach_as_if_it_were_zero(tmp_path):
    site = assessed(tmp_path, exposed("soil", "arsenic") + "[risk]\nprotect_groundwater = true")
    assert list(site.targets["target"]) == [20, 60]
    assert "kd" in site.findings["leaching-not-assessed"].message


@pytest.mark.parametrize(
    ("profile", "limits"), [("hj25.3-2019", [400, 800]), ("epa-rsl", [200, 800])]
)
def test_lead_has_a_screening_target_and_no_risk(tmp_path, profile, limits):
    site = assessed(tmp_path, exposed("soil", "lead") + NO_FLOOR + f'profile = "{profile}"')
    assert list(site.targets["target"]) == limits
    assert site.risks[["cancer_risk", "hazard_quotient"]].isna().all(axis=None)
    assert site.zones[["cancer_risk", "hazard_index"]].isna().all(axis=None)
    assert "lead" in site.findings["not-assessed"].message
    assert explained(site.health.explain("A", "soil", "lead", 900), "cancer risk") == "not assessed"


def test_total_chromium_is_hexavalent_only_on_request(tmp_path):
    site = assessed(tmp_path, exposed("groundwater", "Cr"))
    assert site.health.targets("groundwater", "chromium") == {}
    assert "surrogate" in site.findings["not-assessed"].message
    assert "no-target" in site.findings
    asked = '[chemicals.Cr]\nsurrogate = "Cr(VI)"\n[targets.groundwater]\nCr = "GB/T 14848 III"'
    site = assessed(tmp_path, exposed("groundwater", "Cr") + asked)
    assert site.health.targets("groundwater", "chromium") == {"A": 50, "B": 50}
    assert only(site.risks, "cancer_risk", zone="A") == pytest.approx(1e-6 / 2.611e-4, rel=1e-3)
    assert "chromium(vi)" in site.findings["surrogate"].message


@pytest.mark.parametrize(
    ("medium", "unit"), [("soil", "mg/kg"), ("soil_gas", "ug/m3"), ("flux", "mg/m2/s")]
)
def test_a_fixed_target_needs_no_catalog(tmp_path, medium, unit):
    samples = f"well,analyte,result,unit\nW1,Agent Q,9,{unit}\n"
    site = assessed(tmp_path, f'[targets.{medium}]\n"agent q" = "3 {unit}"', samples, medium)
    assert site.health.targets(medium, "Agent Q") == {"site": 3}
    assert "entry-not-used" not in site.findings


def test_a_users_own_chemical_and_another_tables(tmp_path):
    own = '[chemicals."Agent Q"]\noral_reference_dose = "0.01 mg/kg/d"\nallocation = 1\n'
    other = '[chemicals.barium]\nvalues_from = "epa-rsl"\nallocation = 1\n'
    site = assessed(tmp_path, exposed("groundwater", "Agent Q", "barium", "MTBE") + own + other)
    child = 0.7 * 350 / (19.2 * 365)
    for chemical, reference_dose in [("Agent Q", 0.01), ("barium", 0.2)]:
        hazard = only(site.risks, "hazard_quotient", zone="A", chemical=chemical)
        assert hazard == pytest.approx(child / reference_dose)
    assert "Agent Q" in site.findings["no-volatility"].message
    assert 'values_from = "epa-rsl"' in site.findings["not-assessed"].message


def test_each_layer_has_the_pathways_of_its_depth(tmp_path):
    samples = (
        "borehole,top (m),bottom (m),benzene (mg/kg),As (mg/kg)\nB1,0,0.5,2,30\nB1,0.5,1.5,3,30\n"
    )
    site = assessed(tmp_path, NO_FLOOR + '[depth]\nlayers = ["0 m", "0.5 m", "1.5 m"]', samples)
    benzene = site.targets[site.targets["chemical"] == "benzene"]
    surface, buried = 7.0321e-8 + 2.1644e-10 + 6.6293e-9, 1.3259e-8 + 1.2225e-6
    assert list(benzene["target"]) == pytest.approx([1e-6 / surface, 1e-6 / buried], rel=1e-4)
    assert site.health.targets("soil", "benzene", 3, 4)["site"] > 1e-6 / buried
    assert only(site.targets, "basis", chemical="arsenic", top_m=0.5) == "screening"
    assert "arsenic" in site.findings["no-pathway"].message


@pytest.mark.parametrize(
    ("settings", "code", "words"),
    [
        (NO_FLOOR, "target-under-reporting-limit", "2.36 < 5"),
        (NO_DRINKING, "placeholder-decides-target", "groundwater_depth"),
        ('[targets.groundwater]\nbenzene = "2 g/L"', "target-over-saturation", "1.79e+06"),
        ('[targets.soil]\nbenzene = "2 mg/kg"', "entry-not-used", "targets.soil.benzene"),
        (SLIP, "far-from-table", "benzene (inhalation_unit_risk ÷ 1,000)"),
        ('[parameters]\nwall_height = "8 m"', "parameter-not-used", "wall_height"),
        ('[parameters]\nfoundation = "basement"', "parameter-not-used", "foundation"),
        ('[parameters]\ngroundwater_depth = "0.2 m"', "foundation-in-groundwater", "site"),
        ('[chemicals.benzene]\nair_diffusivity = "none"', "pathway-not-assessed", "indoor-vapour"),
        (
            '[parameters]\nsoil_temperature = "10 degC"\n'
            '[chemicals.benzene]\nboiling_point = "none"',
            "henry-not-corrected",
            "benzene",
        ),
    ],
)  # fmt: skip
def test_doubts_arise_only_with_their_cause(tmp_path, settings, code, words):
    samples = "well,benzene (ug/L)\nW1,<5\nW2,20\n"
    assert words in assessed(tmp_path, settings, samples, "groundwater").findings[code].message
    assert code not in assessed(tmp_path, "", samples, "groundwater").findings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[parameters]\nwater_content_by_mass = 0.3", "water_content_by_mass makes water 0.45"),
        ("[zones.parameters.B]\nporosity = 0.2", "zones.parameters.B: water_content_by_mass"),
        ('[parameters]\ngroundwater_depth = "-3 m"', "groundwater_depth: -3 m is impossible"),
        ('[parameters]\ngroundwater_depth = "3 kg"', "groundwater_depth: 'kg' is a unit of the"),
        ("[parameters]\ngroundwater_depth = 3", "groundwater_depth: 3 has no unit"),
        ("[parameters]\ngroundwater_depth = [3]", "groundwater_depth: [3] is not a quantity"),
        ("[parameters]\nporosity = nan", "porosity: nan is not a quantity"),
        ('[parameters]\ngroundwater_dept = "3 m"', "Did you mean 'groundwater_depth'"),
        ('[parameters]\nexposure_frequency = "400 d/a"', "at most 366 d/a"),
        ('[parameters]\nbulk_density = "2.7 kg/L"', "not under particle_density"),
        ('[parameters]\ncancer_averaging_time = "70 d"', "add up to 30 a, which is over the life"),
        (
            '[parameters]\nexposure_frequency = "9 d/a"\nindoor_exposure_frequency = "10 d/a"',
            "indoor_exposure_frequency is over exposure_frequency",
        ),
        ("[chemicals.benzene]\ninhalation_unit_risk = 2.2e-6", "the unit that your source gives"),
        ('[parameters]\ncapillary_height = "4 m"', "over groundwater_depth"),
        ('[parameters]\norganic_carbon = 0.01\norganic_matter = "2 %"', "say the same thing"),
        ('[parameters]\nvapour_model = "buried-structure"', "needs wall_height"),
        ('[risk]\ncompare_vapour_models = ["buried-structure"]', "needs structure_width"),
        ('[parameters]\nvapour_model = "johnson"', "Did you mean 'johnson-ettinger'"),
        ("[parameters]\npathways = { drink = false }", "Did you mean 'drinking'"),
        ('[parameters]\npathways = { drinking = "no" }', "true or false"),
        ('[parameters]\npathways = ["bathing"]', "no pathway 'bathing'"),
        ('[parameters]\nsoil_texture = "sandy lome"', "Did you mean 'sandy loam'"),
        ('[parameters]\nsoil_layers = [{ texture = "sand" }]', "lacks thickness"),
        ("[parameters]\nhenry = 0.2", "belongs to a chemical"),
        ('[parameters]\nbody_weight = { distribution = "normal", mean = "60 kg" }', "Add sd"),
        ('[zones.parameters.Z]\nroom_height = "3 m"', "no zone 'Z'"),
        ('[chemicals.benzene]\ninhalation_unit_risk = "2 ug/m3"', "inhalation_unit_risk: 'ug/m3'"),
        ("[chemicals.benzene]\nhenri = 0.2", "Did you mean 'henry'"),
        ('[chemicals.benzene]\nsurrogate = "lead"', "'lead' has no toxicity value"),
        ("[chemicals.benzen]\nhenry = 0.2", "Did you mean 'benzene'"),
        ('[targets.groundwater]\nbenzen = "1 ug/L"', "Did you mean 'benzene'"),
        ('[targets.groundwater]\nbenzene = "0 ug/L"', "must be above 0"),
        ('[targets.groundwater]\nbenzene = "1 mg/kg"', "wrong kind"),
        ('[targets.groundwater]\nbenzene = "GB 36600"', "is for soil"),
        ('[targets.groundwater]\nbenzene = "WHO"', "GB/T 14848 III"),
        ('[targets.groundwater]\nacetone = "GB/T 14848 III"', "no limit for acetone"),
        ('[targets.groundwater]\nbenzene = { C = "1 ug/L" }', "no zone 'C'"),
        ('[targets.groundwater]\nbenzene = "1 ug/L"\n"苯" = "2 ug/L"', "listed twice"),
    ],
)  # fmt: skip
def test_bad_input_is_refused_by_name(tmp_path, settings, message):
    with pytest.raises(gs.SiteRiskError, match=re.escape(message)):
        assessed(tmp_path, WATER + settings)


def test_all_faults_are_reported_at_once(tmp_path):
    faults = '[parameters]\nporosity = 2\nroom_height = "0 m"\n[targets.groundwater]\nbenzene = "1"'
    with pytest.raises(gs.SiteRiskError, match="3 problems"):
        assessed(tmp_path, WATER + faults)


def test_a_raised_target_is_noted_once_and_only_for_what_was_detected(tmp_path):
    samples = "well,zone,benzene (mg/kg),arsenic (mg/kg)\nW1,A,2,<1\nW2,B,2,<1\n"
    message = assessed(tmp_path, TWO_ZONES, samples).findings["target-raised"].message
    assert message.endswith(": benzene in soil (→ 1 mg/kg, → 4 mg/kg).")


def test_only_the_placeholder_that_moves_a_leaching_target_is_named(tmp_path):
    site = assessed(tmp_path, exposed("soil", "naphthalene") + "[risk]\nprotect_groundwater = true")
    assert (
        "naphthalene in soil (source_width)." in site.findings["placeholder-decides-target"].message
    )


def test_buried_soil_that_passes_only_by_its_depth_is_named(tmp_path):
    def findings(buried):
        samples = f"borehole,top (m),bottom (m),BaP (mg/kg)\nB1,0,0.5,9\nB1,1,2,{buried}\n"
        return assessed(tmp_path, '[depth]\nlayers = ["0 m", "1 m", "2 m"]', samples).findings

    assert "benzo[a]pyrene in soil (1–2 m)" in findings(0.56)["safe-only-while-buried"].message
    assert "safe-only-while-buried" not in findings(0.55)


def test_soil_that_may_be_dug_up_has_every_pathway(tmp_path):
    health = assessed(tmp_path, SOIL + NO_FLOOR + "[parameters]\ncontact_at_depth = true").health
    assert health.targets("soil", "benzene", 0.5, 1.5)["A"] == pytest.approx(0.76167, rel=1e-4)
