import numpy as np
import pytest

import geo_siterisk as gs
from geo_siterisk.risk.ahp import ahp_weights

GRID = gs.Grid.from_bounds((0, 0, 10, 10), 1)
TIER2 = {"infiltration": 1.0, "hazard_index": 0.1, "travel_days": 2000}


def plan(value=1.0, rows=slice(2, 8), columns=slice(2, 8)):
    values = np.zeros(GRID.shape, np.float32)
    values[rows, columns] = value
    return GRID.wrap(values, "concentration")


@pytest.mark.parametrize(
    ("grid", "days", "tier", "by_table", "printed", "name"),
    [
        (plan(0), None, 1, 4.0, 4.0, "low"),
        (plan(), 704, 2, 6.7, 6.2, "medium"),
        (plan(columns=slice(4, 10)), 800, 3, 7.3, 7.0, "medium"),
        (plan(columns=slice(4, 10)), 44, 3, 9.1, 8.8, "high"),
    ],
)
def test_the_four_scenarios_of_zhang_2023(grid, days, tier, by_table, printed, name):
    given = {
        "infiltration": 1,
        "cancer_risk": 0.0037 * grid,
        "travel_days": days,
        "receptor": "water-source",
    }
    site = gs.classify_tiers(grid, 0.1, **given).attrs
    assert (site["tier"], site["score"], site["class"]) == (tier, by_table, name)
    assert gs.classify_tiers(grid, 0.1, scores={"health": 8}, **given).attrs["score"] == printed


def test_cells_differ_by_quality_and_health_and_stay_empty_off_the_site():
    grid = plan().where(lambda cells: cells.x > 1)
    scores = gs.classify_tiers(grid, 0.1, **TIER2 | {"hazard_index": 200 * grid})
    assert np.isnan(scores[0, 0])
    assert scores[0, 5] == pytest.approx(0.1 * 6 + 0.1 * 8 + 0.3 * 2 + 0.25 * 2 + 0.25 * 2)
    assert scores[5, 5] == pytest.approx(0.1 * 6 + 0.1 * 8 + 0.3 * 6 + 0.25 * 10 + 0.25 * 2)


@pytest.mark.parametrize(
    ("argument", "indicator", "edges", "scores"),
    [
        ("infiltration", "infiltration", [0.1, 0.6, 2.1, 5.1], [2, 4, 6, 8, 10]),
        ("share", "share", [0.05, 0.1, 0.25, 0.5], [2, 4, 6, 8, 10]),
        ("cancer_risk", "health", [1e-6, 5e-6, 1e-5, 1e-4], [2, 4, 6, 8, 10]),
        ("hazard_index", "health", [1, 5, 10, 100], [2, 4, 6, 8, 10]),
        ("travel_days", "travel_time", [100, 250, 500, 1000], [10, 8, 6, 4, 2]),
        ("speed", "travel_time", [0.3, 1, 2, 5], [2, 4, 6, 8, 10]),
    ],
)
def test_an_edge_belongs_to_the_band_below_even_in_float32(argument, indicator, edges, scores):
    base = TIER2 | ({"travel_days": None} if argument == "speed" else {})
    for edge, below, above in zip(edges, scores, scores[1:], strict=False):
        for value, expected in ((float(np.float32(edge)), below), (edge * 1.001, above)):
            site = gs.classify_tiers(plan(), 0.1, **base | {argument: value}).attrs
            assert site[f"{indicator}_score"] == expected


def test_own_bands_weights_and_classes():
    site = gs.classify_tiers(
        plan(0),
        0.1,
        infiltration=1,
        bands={"excess": [0, 1, 2, 3]},
        weights={"tier1": {"share": 0.25, "infiltration": 0.75}},
        classes=[3, 7],
    ).attrs
    assert (site["score"], site["class"], site["action"]) == (
        8,
        "high",
        "Containment and remediation",
    )


def test_a_consistent_matrix_gives_back_its_weights():
    weights = np.array([0.4, 0.1, 0.2, 0.2, 0.1])
    comparisons = {"tier2": weights[:, None] / weights}
    site = gs.classify_tiers(plan(), 0.1, comparisons=comparisons, **TIER2).attrs
    assert site["score"] == pytest.approx(weights @ [6, 8, 6, 2, 2])
    assert site["consistency_ratio"] == pytest.approx(0, abs=1e-12)


def test_the_consistency_ratio_of_three_criteria_has_a_closed_form():
    weights, ratio = ahp_weights([[1, 3, 5], [0.33, 1, 3], [0.2, 0.33, 1]], "abc")
    cycle = (3 * 3 / 5) ** (1 / 3)
    assert ratio == pytest.approx((1 + cycle + 1 / cycle - 3) / 2 / 0.58)
    means = np.array([15, 1, 1 / 15]) ** (1 / 3)
    assert list(weights.values()) == pytest.approx(means / means.sum())


CIRCULAR = np.ones((5, 5))
CIRCULAR[[0, 1, 2], [1, 2, 0]], CIRCULAR[[1, 2, 0], [0, 1, 2]] = 9, 1 / 9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"comparisons": {"tier2": CIRCULAR}},
            "inconsistent: its consistency ratio is .* Reconsider",
        ),
        ({"comparisons": {"tier1": [[1, 3], [3, 1]]}}, "reciprocal"),
        ({"comparisons": {"tier2": [[1]]}}, "must be 5 by 5"),
        ({"weights": {"tier1": {"share": 0.5, "infiltration": 0.9}}}, "adds up to 1.4"),
        ({"weights": {"tier1": {"share": 1}}}, "Give infiltration, share"),
        ({"bands": {"speed": [4, 3, 2, 1]}}, "out of order"),
        ({"scores": {"helth": 8}}, "not an indicator"),
        ({"receptor": "well"}, "not a kind of receptor"),
        ({"travel_days": None}, "Give travel_days or speed"),
        ({"travel_days": float("nan")}, "travel_days cannot be"),
        ({"cancer_risk": plan()[1:]}, "same grid"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(gs.SiteRiskError, match=message):
        gs.classify_tiers(plan(), 0.1, **TIER2 | changes)
