import math

import numpy as np
import pytest
import shapely

import geo_siterisk as gs
from tests.plume_sites import TARGET, aquifer, receptors, run, source, times
from tests.sites import assess, benzene, codes, lattice, mound, wells

XY = lattice(12, 9)
FLOW = '[aquifer]\nflow_azimuth = 90\nvelocity = "0.4 m/d"\n'


def row_of(assessment):
    (row,) = assessment.tables["tiers"].to_dict("records")
    return row


def test_a_pulse_passes_through_the_tiers_and_back(tmp_path):
    parts = TARGET, aquifer(), source(end='"1000 d"'), times(0, 1500, 4000, 60_000)
    assessment = run(tmp_path, *parts)
    table = assessment.tables["tiers"]
    assert "tier-no-receptor" in codes(assessment)
    assert list(table["tier"]) == [1, 2, 3, 1]
    assert list(table["infiltration_score"]) == [8, 2, 2, 2]  # 5000 is 41 over class IV's 120.


def test_without_a_receptor_downstream_the_speed_scores(tmp_path):
    behind = receptors(tmp_path, "water-source", Behind=shapely.Point(-50, 150))
    parts = (
        TARGET,
        aquifer(velocity='"3 m/d"'),
        source(east=381, retardation=2),
        times(1000),
        behind,
    )
    row = row_of(assessment := run(tmp_path, *parts))
    assert (row["tier"], row["travel_time_score"], row["receptor_score"]) == (3, 6, 2)
    details = assessment.results[0].details["tier"]
    assert details["travel_time"] == {"weight": 0.3, "highest_score": 6}
    assert details["measured"] == {"share": assessment.results[0].area_m2 / (400 * 300)}


def test_the_worst_receptor_counts_and_classes_tile_the_site(tmp_path):
    places = receptors(tmp_path, "water-source", Far=shapely.Point(9000, 151))
    parts = TARGET, aquifer(), source(), times(3000)
    row = row_of(run(tmp_path, *parts, places))
    assert (row["at"], row["travel_time_score"], row["receptor_score"]) == ("Far", 2, 10)
    places += receptors(tmp_path, "farm-water", Near=shapely.Point(410, 151))
    assessment = run(tmp_path, *parts, places)
    row = row_of(assessment)
    assert (row["at"], row["travel_time_score"], row["receptor_score"]) == ("Near", 10, 8)
    classes = assessment.layers["tier_classes"].set_index("class")
    assert classes["area_m2"].sum() == pytest.approx(400 * 300)
    cells = (assessment.results[0].grids["tier_score"] > 8.001).sum()
    assert classes.loc["high", "area_m2"] == pytest.approx(4 * cells)


def test_chunks_give_the_same_scores(tmp_path):
    pytest.importorskip("dask")
    parts = TARGET, aquifer(), source(), times(1500)
    plain, lazy = (run(tmp_path, *parts, chunks=chunks) for chunks in (None, 128))
    assert lazy.tables["tiers"].equals(plain.tables["tiers"])
    np.testing.assert_array_equal(*(a.results[0].grids["tier_score"] for a in (plain, lazy)))


def test_a_kriged_plume_inside_the_site(tmp_path):
    table = wells(XY, benzene=mound(XY))
    assert "tiers" not in assess(tmp_path, table, benzene()).tables
    assessment = assess(
        tmp_path, table, benzene() + FLOW + '[tiers.infiltration]\n"苯" = "1 mg/L"\n'
    )
    row = row_of(assessment)
    # A circle of 80 m around x = 200 has 120 m to go, at 0.4 m/d.
    assert (row["tier"], row["at"], row["infiltration_score"]) == (2, "boundary", 6)
    assert row["travel_days"] == pytest.approx(300, rel=0.05)
    assert row["share"] == pytest.approx(math.pi * 80**2 / 120_000, rel=0.05)
    assert row["score"] == pytest.approx(
        0.1 * 6 + 0.1 * 6 + 0.3 * 10 + 0.25 * row["health_score"] + 0.25 * 6
    )


def test_a_kriged_plume_at_the_boundary(tmp_path):
    table = wells(XY, benzene=mound(XY, centre=(350, 150)))
    places = receptors(tmp_path, "residential", Homes=shapely.box(480, 0, 600, 300))
    places += receptors(tmp_path, "water-source", Behind=shapely.Point(250, 150))
    row = row_of(assess(tmp_path, table, benzene() + FLOW + places + "[tiers]\n"))
    assert (row["tier"], row["at"], row["travel_days"], row["receptor_score"]) == (
        3,
        "Homes",
        200,
        6,
    )
    unknown = assess(tmp_path, table, benzene() + "[tiers]\n")
    assert row_of(unknown)["travel_time_score"] == 10
    assert {"tier-travel-time-assumed", "tier-infiltration-assumed"} <= codes(unknown)


def test_soil_alone_is_tier_one_and_a_clean_site_has_no_score(tmp_path):
    settings = '[targets.soil]\nbenzene = "100 mg/kg"\n[surface]\nrealizations = 0\n[tiers]\n'
    row = row_of(assess(tmp_path, wells(XY, benzene=mound(XY)), settings, medium="soil"))
    assert (row["tier"], row["infiltration_score"], row["share_score"], row["score"]) == (
        1,
        10,
        6,
        8,
    )
    clean = assess(
        tmp_path, wells(XY, benzene=mound(XY, peak=50, level=5)), settings, medium="soil"
    )
    assert "tiers" not in clean.tables and "no-tier-score" in codes(clean)


def test_weights_from_comparisons(tmp_path):
    parts = TARGET, aquifer(), source(), times(0), "[tiers.comparisons]\n"
    assessment = run(tmp_path, *parts, 'tier1 = [[1, 3], ["1/3", 1]]')
    assert row_of(assessment)["score"] == 0.75 * 8 + 0.25 * 2
    assert "ahp-weights" in codes(assessment)
    circular = (
        'tier2 = [[1,9,"1/9",1,1], ["1/9",1,9,1,1], [9,"1/9",1,1,1], [1,1,1,1,1], [1,1,1,1,1]]'
    )
    with pytest.raises(gs.SiteRiskError, match=r"site\.toml.*tier2: the matrix is inconsistent"):
        run(tmp_path, *parts, circular)
