import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from tests.sites import EAST, NORTH, assess, codes, lattice, wells

LEAD = '[targets.soil]\nlead = "400 mg/kg"\n'


def boreholes(xy, intervals, lead_at):
    tables = [
        wells(xy, lead=lead_at((top + bottom) / 2)).assign(**{"top (m)": top, "bottom (m)": bottom})
        for top, bottom in intervals
    ]
    return pd.concat(tables)


def settings(depths, realizations=0, method="layers"):
    layers = [f"{depth:g} m" for depth in depths]
    return (
        f"{LEAD}[surface]\nrealizations = {realizations}\n"
        f'[depth]\nlayers = {layers}\nmethod = "{method}"\nbulk_density = "1.6 g/cm3"\n'
    )


@pytest.mark.parametrize("method", ["layers", "3d"])
def test_a_known_ellipsoids_volume_is_met(tmp_path, method):
    xy, depths = lattice(9, 8), np.arange(0, 6.1, 0.5)

    def lead_at(depth):
        radii = np.column_stack(
            [(xy - (200, 150)) / (150, 110), np.full(len(xy), (depth - 3) / 2.5)]
        )
        return 400 * np.exp(2 * (1 - (radii**2).sum(axis=1)))

    table = boreholes(xy, pairwise(depths), lead_at)
    found = assess(tmp_path, table, settings(depths, method=method), medium="soil")
    total = found.tables["totals"].iloc[0]
    assert total["volume_m3"] == pytest.approx(4 / 3 * math.pi * 150 * 110 * 2.5, rel=0.03)
    assert total["tonnes"] == pytest.approx(1.6 * total["volume_m3"])
    assert total["area_m2"] == pytest.approx(math.pi * 150 * 110, rel=0.03)
    depth = found.grids["soil_depth_to_clean"]
    assert depth.sel(x=EAST + 200, y=NORTH + 150, method="nearest") == 5.5
    assert depth.sel(x=EAST + 10, y=NORTH + 10, method="nearest") == 0
    assert "open_boreholes" not in found.tables


def test_mass_and_ranges_of_a_uniform_layer(tmp_path):
    xy = lattice(4, 3)
    table = boreholes(xy, [(0, 1), (1, 3)], lambda depth: np.full(12, 1000 if depth < 1 else 20))
    found = assess(tmp_path, table, settings([0, 1, 3], realizations=20), medium="soil")
    upper, lower = found.results
    for key in ("mass_kg", "mass_p05_kg", "mass_p95_kg"):
        assert upper.details[key] == pytest.approx(120_000 * 1600 * 1000e-6, rel=1e-4)
    assert (lower.area_m2, lower.area_p95_m2, lower.details["mass_kg"]) == (0, 0, 0)
    assert found.tables["totals"]["volume_p95_m3"][0] == pytest.approx(120_000)


def test_a_borehole_whose_deepest_sample_exceeds_is_listed(tmp_path):
    xy = lattice(4, 3)
    deep = np.where(np.arange(12) == 4, 900, 30 + np.arange(12))
    table = boreholes(xy, [(0, 1), (5, 6)], lambda depth: deep if depth > 1 else 30 + np.arange(12))
    found = assess(tmp_path, table, settings([0, 1]), medium="soil")
    assert found.tables["open_boreholes"][["location", "bottom_m"]].to_numpy().tolist() == [
        ["W4", 6]
    ]
    assert {"open-at-depth", "outside-layers"} <= codes(found)
    assert (found.tables["rows"]["status"] == "set aside").sum() == 12
    assert not found.tables["totals"]["delineated"][0]


def test_a_sample_counts_in_every_layer_that_it_reaches_into(tmp_path):
    xy = lattice(4, 3)
    table = boreholes(xy, [(0.5, 1.5), (2, 2)], lambda depth: np.full(12, 900 if depth < 2 else 9))
    found = assess(tmp_path, table, settings([0, 1, 2, 3]), medium="soil")
    assert [result.results_read for result in found.results] == [12, 24, 0]
    assert [result.area_m2 for result in found.results] == [120_000, 120_000, None]


def test_without_layers_the_map_shows_the_worst_depth(tmp_path):
    xy = lattice(4, 3)
    table = boreholes(xy, [(0, 1), (1, 2)], lambda depth: np.full(12, 900 if depth > 1 else 9))
    found = assess(tmp_path, table, LEAD, medium="soil")
    assert found.results[0].area_m2 == 120_000
    assert "worst-depth" in codes(found)


def test_mass_counts_every_depth_of_a_layer_not_only_the_worst(tmp_path):
    xy = lattice(4, 3)
    table = boreholes(xy, [(0, 1), (1, 5)], lambda depth: np.full(12, 1000 if depth < 1 else 100))
    found = assess(tmp_path, table, settings([0, 3], realizations=20), medium="soil", cell="20 m")
    # 1 m at 1000 mg/kg and 2 m at 100 mg/kg, under 12 ha of 1600 kg/m3.
    for key in ("mass_kg", "mass_p50_kg"):
        assert found.results[0].details[key] == pytest.approx(120_000 * 1600 * 1200e-6, rel=1e-4)


@pytest.mark.parametrize(
    ("depths", "is_open"),
    [([0, 1, 4], False), ([0, 1, 2, 4], True), ([0, 0.5], True)],
    ids=["closed", "unsampled layer beneath", "sample reaches past the layers"],
)
def test_a_volume_is_a_lower_bound_where_the_layers_may_miss_soil(tmp_path, depths, is_open):
    xy = lattice(4, 3)
    table = boreholes(xy, [(0, 1), (3, 4)], lambda depth: np.full(12, 900 if depth < 1 else 0))
    found = assess(tmp_path, table, settings(depths), medium="soil", cell="20 m")
    assert found.tables["totals"]["open_at_depth"][0] == is_open


def test_a_layer_that_only_other_depths_speak_for_says_so(tmp_path):
    xy = lattice(4, 3)
    table = boreholes(xy, [(0, 0), (2, 3)], lambda depth: 900 + xy[:, 0] + depth)
    found = assess(tmp_path, table, settings([0, 1, 2, 3], 0, "3d"), medium="soil", cell="20 m")
    assert [each.where for each in found.findings if each.code == "unsampled-layer"] == [
        "lead (soil, 1–2 m)"
    ]
    assert "area_thiessen_m2" not in found.results[1].details
    assert len(found.tables["cross_validation"]) == 24


def test_layers_without_coordinates_still_get_their_risks(tmp_path):
    table = boreholes(lattice(2, 2), [(0, 1)], lambda depth: np.full(4, 900))
    table = table.drop(columns=["x", "y"]).assign(zone="A")
    found = assess(tmp_path, table, settings([0, 1, 2]), medium="soil", cell="20 m")
    assert found.tables["exposure"]["value"].max() == 900


def test_layers_do_not_double_the_mapped_risk_of_uniform_soil(tmp_path):
    table = boreholes(lattice(4, 3), [(0, 1.5), (1.5, 3)], lambda depth: np.full(12, 50))
    table, depths = (
        table.rename(columns={"lead": "benzene"}),
        settings([0, 1.5, 3]).removeprefix(LEAD),
    )
    found = assess(tmp_path, table, depths, medium="soil", cell="20 m")
    mapped = found.grids["cancer_risk"].sel(x=EAST + 10, y=NORTH + 10)
    # The zone takes indoor and outdoor vapour each from its own worst layer, so is a little higher.
    assert float(mapped) == pytest.approx(found.tables["zones"]["cancer_risk"][0], rel=0.01)
    assert "no-clean-sample" in codes(found)
