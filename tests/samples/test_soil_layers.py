import pytest

import geo_siterisk as gs
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def assessment():
    return gs.run(gs.load_project(ROOT / "sample_gis/soil_layers/site.toml"))


def test_each_chemical_exceeds_in_the_layers_that_the_samples_page_names(assessment):
    table = assessment.to_frame()
    tops = table[table.area_m2 > 0].groupby("chemical").top_m.agg(sorted).to_dict()
    assert tops == {"benzene": [0, 1.5, 3], "benzo[a]pyrene": [0], "lead": [0, 1.5]}


def test_lead_takes_each_land_uses_screening_value_of_gb_36600(assessment):
    lead = next(result for result in assessment.results if result.chemical == "lead")
    assert lead.targets == {"Housing": 400, "Business park": 800}


def test_one_borehole_stopped_too_soon(assessment):
    assert assessment.tables["open_boreholes"].location.tolist() == ["BH36"]


def test_volume_and_tonnes_follow_from_the_polygons(assessment):
    dug = assessment.layers["remediation"]
    volume = (dug.area * (dug.bottom_m - dug.top_m)).sum()
    total = assessment.tables["totals"].iloc[0]
    assert [total.volume_m3, total.tonnes] == pytest.approx([volume, 1.6 * volume], rel=1e-6)
    assert total.volume_p05_m3 < volume < total.volume_p95_m3
