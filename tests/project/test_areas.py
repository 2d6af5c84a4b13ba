"""The rules that decide an area, each through a project file."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import geo_siterisk as gs
from tests.sites import EAST, NORTH, assess, benzene, codes, lattice, mound, wells, write_site

XY = lattice(9, 7)
PLUME = wells(XY, benzene=mound(XY))
CIRCLE = math.pi * 80**2
AQUIFER = '[aquifer]\nthickness = "4 m"\nporosity = 0.25\n'
SMOOTH = 'variogram = { model = "spherical", psill = 1, range = "200 m", nugget = 20 }'


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return assess(tmp_path_factory.mktemp("plume"), PLUME, benzene(100) + AQUIFER)


def test_a_round_plume_is_found_with_a_range_that_holds_it(simulated):
    (result,) = simulated.results
    assert result.area_m2 == pytest.approx(CIRCLE, rel=0.1)
    assert result.area_p05_m2 < CIRCLE < result.area_p95_m2
    assert result.delineated
    assert "open_contour" not in simulated.layers


def test_a_round_plumes_mass_is_met_within_its_range(simulated):
    details = simulated.results[0].details
    true_kg = CIRCLE * (1e4 - 100) / math.log(100) * 1e-6  # The mound's integral, in 1 m of water.
    assert details["mass_p05_kg"] < details["mass_kg"] < details["mass_p95_kg"]
    for key in ("mass_kg", "mass_thiessen_kg"):
        assert details[key] == pytest.approx(true_kg, rel=0.15)


def test_zones_and_layers_add_up_to_the_area(simulated):
    area = simulated.results[0].area_m2
    assert simulated.remediation_area_m2 == {"groundwater": pytest.approx(area)}
    assert simulated.layers["remediation"].area.sum() == pytest.approx(area)
    by_zone = simulated.tables["areas"].set_index("zone")
    assert by_zone["area_m2"].to_dict() == pytest.approx({"A": area / 2, "B": area / 2}, rel=0.1)
    assert (by_zone["area_p05_m2"] < by_zone["area_p95_m2"]).all()


def test_other_methods_stand_beside_the_kriged_area(simulated):
    methods = simulated.tables["methods"].set_index("method")["area_m2"]
    cells = simulated.grid.centres() - (EAST, NORTH)
    nearest = np.linalg.norm(cells[:, None] - XY, axis=2).argmin(axis=1)
    assert methods["thiessen"] == pytest.approx(25 * (mound(XY)[nearest] > 100).sum(), rel=0.02)
    assert 0 < methods["idw"] < CIRCLE  # The many non-detects pull it down.


def test_cross_validation_counts_the_samples_on_the_wrong_side(simulated):
    table = simulated.tables["cross_validation"]
    wrong = (
        (table["predicted"] > 100) != (mound(XY)[table["location"].str[1:].astype(int)] > 100)
    ).sum()
    assert simulated.results[0].details["cross_validation"]["wrong_side"] == wrong < 8


def test_a_cautious_line_is_larger_and_leaves_less_behind(simulated, tmp_path):
    cautious = assess(tmp_path, PLUME, benzene(100, surface="contour_probability = 0.1"))
    trade = simulated.tables["tradeoff"].set_index("contour_probability")
    assert trade["area_m2"].is_monotonic_increasing
    assert trade["expected_missed_m2"].is_monotonic_decreasing
    assert cautious.results[0].area_m2 == pytest.approx(trade["area_m2"][0.1], rel=0.03)
    assert cautious.results[0].area_m2 > 1.05 * simulated.results[0].area_m2


def test_the_same_seed_gives_the_same_numbers(simulated, tmp_path):
    again = assess(tmp_path, PLUME, benzene(100))
    pd.testing.assert_frame_equal(again.to_frame(), simulated.to_frame(), check_exact=True)


def test_each_zone_is_cut_at_its_own_target(tmp_path):
    targets = '[targets.groundwater]\nbenzene = { A = "100 ug/L", B = "1 mg/L" }\n'
    areas = assess(tmp_path, PLUME, targets + "[surface]\nrealizations = 0").tables["areas"]
    # The mound falls to 1000 at 80 m / sqrt(2).
    assert areas["area_m2"].tolist() == pytest.approx([CIRCLE / 2, CIRCLE / 4], rel=0.15)


def test_chemicals_unite_without_counting_ground_twice(tmp_path):
    table = wells(XY, benzene=mound(XY, (160, 150)), toluene=mound(XY, (240, 150)))
    found = assess(
        tmp_path, table, benzene(50).replace("[surface]", 'toluene = "100 ug/L"\n[surface]')
    )
    lens = 80**2 * (2 * math.pi / 3 - math.sqrt(3) / 2)
    assert found.remediation_area_m2["groundwater"] == pytest.approx(2 * CIRCLE - lens, rel=0.1)
    total = found.tables["totals"].iloc[0]
    assert total["area_p05_m2"] < total["area_m2"] < total["area_p95_m2"]
    chances = [result.grids["probability"] for result in found.results]
    assert (found.grids["groundwater_probability"] >= np.maximum(*chances) - 1e-6).all()
    hazards = [result.grids["hazard_index"] for result in found.results]
    np.testing.assert_allclose(found.grids["hazard_index"], sum(hazards), rtol=1e-6)


@pytest.fixture
def lone_exceedance():
    xy = np.vstack([np.indices((4, 3)).reshape(2, -1).T * 100 + 50, [[111, 101]]]).astype(float)
    return wells(xy, benzene=[*np.linspace(2, 9, 12), 500])


def test_a_smoothed_away_exceedance_gets_a_patch(tmp_path, lone_exceedance):
    found = assess(tmp_path, lone_exceedance, benzene(surface=SMOOTH))
    polygons = found.layers["exceedance"]
    assert set(polygons["basis"]) == {"sample"}
    # Half the way to the clean well at (150, 150).
    assert found.results[0].area_m2 == pytest.approx(math.pi * (39**2 + 49**2) / 4, rel=0.005)
    assert "sample-patch" in codes(found)
    assert found.results[0].grids["concentration"].max() < 100


def test_without_patches_the_exceedance_is_still_named(tmp_path, lone_exceedance):
    found = assess(tmp_path, lone_exceedance, benzene(surface=f"{SMOOTH}\nsample_patches = false"))
    assert found.results[0].area_m2 == 0
    assert "sample-outside-contour" in codes(found)


def test_a_nested_well_that_exceeds_a_stricter_zones_target_lies_in_a_polygon(tmp_path):
    xy = np.vstack([XY, [[198, 20], [201, 20]]])
    table = wells(xy, benzene=[*np.full(len(XY), 1.0), 200, 300])
    targets = '[targets.groundwater]\nbenzene = { A = "100 ug/L", B = "1000 ug/L" }\n'
    found = assess(tmp_path, table, f"{targets}[surface]\nrealizations = 0\n{SMOOTH}")
    assert "nested-wells" in codes(found)
    assert found.layers["remediation"].cx[EAST + 198 : EAST + 198, NORTH + 20 : NORTH + 20].size


def test_exceedance_beyond_the_boundary_is_reported_apart(tmp_path):
    found = assess(tmp_path, PLUME, benzene(), zones={"A": ("residential", (0, 0, 200, 300))})
    (result,) = found.results
    assert result.area_m2 == pytest.approx(CIRCLE / 2, rel=0.1)
    assert result.details["area_beyond_boundary_m2"] == pytest.approx(CIRCLE / 2, rel=0.1)
    assert result.delineated is False
    assert not found.layers["remediation"]["delineated"].any()
    assert {"not-delineated", "exceedance-beyond-boundary"} <= codes(found)
    assert found.layers["open_contour"]["length_m"].sum() == pytest.approx(160, rel=0.1)
    assert "at least" in found._repr_html_()


@pytest.mark.parametrize("surface", ["", 'non_detects = "half"', 'method = "idw"'])
def test_raising_a_non_detects_limit_makes_no_hot_spot(tmp_path, surface):
    plain = assess(tmp_path / "plain", PLUME, benzene(surface=surface))
    table = PLUME.copy()
    table.loc[0, "benzene"] = "<50000"
    raised = assess(tmp_path / "raised", table, benzene(surface=surface))
    assert raised.results[0].area_m2 == pytest.approx(plain.results[0].area_m2, rel=0.05)
    assert raised.results[0].delineated
    assert "limit-over-target" in codes(raised)


def test_non_detects_alone_give_no_area_whatever_their_limits(tmp_path):
    (result,) = assess(tmp_path, PLUME.assign(benzene="<5000"), benzene(200)).results
    assert (result.area_m2, result.area_p95_m2, result.method) == (0, 0, "undetected")


def test_a_chemical_that_cannot_be_mapped_does_not_stop_the_others(tmp_path):
    table = PLUME.assign(toluene=["90000"] + [""] * (len(XY) - 1))
    found = assess(tmp_path, table, benzene(1))
    assert "few-realizations" in codes(found)
    assert [result.area_m2 is None for result in found.results] == [False, True]
    assert "groundwater_probability" not in found.grids
    assert (found.findings[0].code, found.findings[0].level) == ("not-mapped", "error")
    assert not found.tables["totals"]["delineated"][0]


def test_a_chemical_without_a_target_is_mapped_but_has_no_area(tmp_path):
    table = PLUME.rename(columns={"benzene": "Compound X (ug/L)"})
    (result,) = assess(tmp_path, table).results
    assert result.grids["concentration"].max() > 1000
    assert result.area_m2 is None


def test_groundwater_volume_and_mass_follow_from_thickness_and_porosity(tmp_path):
    (result,) = assess(tmp_path, PLUME.assign(benzene="250"), benzene() + AQUIFER).results
    assert result.details["volume_m3"] == pytest.approx(120_000 * 4 * 0.25)
    assert result.details["mass_kg"] == pytest.approx(30)  # 1.2e8 L at 250 ug/L


def test_suggestions_lie_near_the_line_and_off_no_drill_ground(tmp_path):
    write_site(tmp_path / "ban", PLUME, zones={"A": ("park", (0, 0, 200, 300))})
    asked = '[suggest]\nwells = 4\nno_drill = "ban/zones.gpkg"\n'
    suggested = assess(tmp_path, PLUME, benzene() + asked).layers["suggested_wells"]
    assert suggested["rank"].tolist() == [1, 2, 3, 4]
    assert (suggested["x"] > EAST + 200).all()
    radius = np.hypot(suggested["x"] - EAST - 200, suggested["y"] - NORTH - 150)
    assert radius.between(55, 105).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell": "1 mm"}, r"cell_size.*\[limits\] cells"),
        ({"settings": benzene(10**9)}, r"\[limits\] realizations"),
    ],
)
def test_a_job_past_a_limit_is_refused_by_the_settings_name(tmp_path, options, message):
    with pytest.raises(gs.SiteRiskError, match=message):
        assess(tmp_path, PLUME, **options)


def test_patchy_ground_warns_that_the_line_holds_too_little(tmp_path):
    table = wells(XY, benzene=np.exp(np.random.default_rng(3).normal(3.5, 1.5, len(XY))))
    rough = 'variogram = { model = "spherical", psill = 2.25, range = "15 m" }'
    found = assess(tmp_path, table, benzene(50, surface=f"{rough}\nsample_patches = false"))
    # A quarter of a lognormal with these parameters lies over 100.
    assert found.results[0].area_p50_m2 == pytest.approx(0.23 * 120_000, rel=0.25)
    assert "area-under-range" in codes(found)


def test_a_surface_that_rises_past_every_sample_condemns_no_ground(tmp_path):
    around = XY[np.linalg.norm(XY - (200, 150), axis=1) > 70]
    table = wells(around, limit=1e-30, benzene=mound(around, radius=65, peak=1000))
    smooth = 'variogram = { model = "gaussian", psill = 100, range = "300 m", nugget = 0.01 }'
    found = assess(tmp_path, table, benzene(surface=smooth))
    assert found.results[0].maximum < 100 < found.results[0].grids["concentration"].max()
    assert found.results[0].area_m2 == 0
    assert "estimate-over-target" in codes(found)
    cautious = assess(tmp_path, table, benzene(surface=f"{smooth}\ncontour_probability = 0.2"))
    assert cautious.results[0].area_m2 > 0
    assert "polygon-without-sample" in codes(cautious)


def test_an_earlier_higher_result_is_mentioned(tmp_path):
    rounds = [PLUME.assign(date="2024-01-20", benzene="90000"), PLUME.assign(date="2025-01-20")]
    found = assess(tmp_path, pd.concat(rounds), benzene())
    assert found.results[0].area_m2 == pytest.approx(CIRCLE, rel=0.1)
    assert "latest-results" in codes(found)


def test_samples_are_not_extrapolated_over_an_extent_that_a_plume_widened(tmp_path):
    plume = (
        '[aquifer]\nflow_azimuth = 90\nvelocity = "1 m/d"\nporosity = 0.3\n'
        'thickness = "9 m"\ndispersivity = ["10 m", "1 m", "0.1 m"]\n[plume]\ntimes = ["2000 d"]\n'
        f'[[sources]]\nchemical = "toluene"\nshape = "point"\nx = {EAST}\ny = {NORTH}\n'
        'concentration = "100 mg/L"\nflow_rate = "5 m3/d"\n'
    )
    path = write_site(tmp_path, PLUME.assign(benzene="250"), benzene() + plume, cell="10 m")
    path.write_text(re.sub(r"\[zones\]\n(.*\n){3}", "", path.read_text()))
    found = gs.run(gs.load_project(path))
    assert found.site.boundary.bounds[2] > EAST + 2000
    assert found.results[0].area_m2 < 500 * 400
    assert not found.results[0].delineated
    # The plume has no volume, so the sampled chemical's must not pass for the total.
    assert found.results[0].details["volume_m3"] > 0
    assert "volume_m3" not in found.tables["totals"]
