"""Tables made to be printed: pages, sections, stacked headers, and names that carry a depth."""

import pytest

import geo_siterisk as gs
from tests.inputs.files import load, message, shown, write_workbook
from tests.inputs.test_layouts import COORDINATES, EXPECTED

LOCATIONS = 'locations = "coords.csv"'
REPORTS = {
    "a page for each well, across the top": """点位,,,A1
检测项目,单位,检出限,检测结果
苯,μg/L,0.5,ND
甲苯,μg/L,1,12
续表
点位,,,A2
检测项目,单位,检出限,检测结果
苯,μg/L,0.5,1600
甲苯,μg/L,1,ND""",
    "pages of wells under an empty corner": """,A1,A3
Benzene (ug/L),<0.5,NS
Toluene (ug/L),12,NS
,A2,A4
Benzene (ug/L),1600,NS
Toluene (ug/L),<1,NS""",
    "a page for each chemical": """Well,Benzene (ug/L)
A1,<0.5
A2,1600
Well,Toluene (ug/L)
A1,12
A2,<1""",
    "pages with other units": """Well,Benzene,Toluene
,ug/L,ug/L
A1,<0.5,12
Well,Benzene,Toluene
,mg/L,mg/L
A2,1.6,<0.001""",
    "a later page without units and limits": """Well,Benzene,Toluene
,ug/L,ug/L
LOR,0.5,1
A1,ND,12
Table 1 (continued)
Well,Benzene,Toluene
A2,1600,ND""",
    "pages with units in their titles": """Results in ug/L
Well,Benzene,Toluene
A1,<0.5,12
Results in mg/L
Well,Benzene,Toluene
A2,1.6,<0.001""",
    "side by side": """Well,Benzene (ug/L),Toluene (ug/L),,Well,Benzene (ug/L),Toluene (ug/L)
A1,<0.5,12,,A2,1600,<1""",
    "sections with their own units": """Analyte,A1,A2
Carcinogens (mg/L)
Benzene,<0.0005,1.6
Others (ug/L)
Toluene,12,<1""",
    "sections by date": """Well,Benzene (ug/L),Toluene (ug/L)
March 2024
A1,<0.5,12
A2,1600,<1
March 2023
A1,9999,9999""",
    "sections by well": """Well,Date,Benzene (ug/L),Toluene (ug/L)
A1
,2023-03-01,9999,9999
,2024-03-01,<0.5,12
A2
,2024-03-01,1600,<1""",
    "a table for each well": """Well: A1
Date,Benzene (ug/L),Toluene (ug/L)
2024-03-01,<0.5,12
Well: A2
Date,Benzene (ug/L),Toluene (ug/L)
2024-03-01,1600,<1""",
    "chemicals over their dates": """Well,Benzene (ug/L),,Toluene (ug/L),
,2024-03-01,2023-03-01,2024-03-01,2023-03-01
A1,<0.5,9999,12,9999
A2,1600,9999,<1,9999""",
    "dates over their chemicals": """,March 2024,,March 2023,
Well,Benzene (ug/L),Toluene (ug/L),Benzene (ug/L),Toluene (ug/L)
A1,<0.5,12,9999,9999
A2,1600,<1,9999,9999""",
    "dates written once": """Date,Well,Benzene (ug/L),Toluene (ug/L)
2023-03-01,A1,9999,9999
,A2,9999,9999
2024-03-01,A1,<0.5,12
,A2,1600,<1""",
    "chemicals written once": """Analyte,Unit,Well,Result
Benzene,mg/L,A1,<0.0005
,,A2,1.6
Toluene,ug/L,A1,12
,,A2,<1""",
    "ditto marks": """Well,Analyte,Result,Unit
A1,Benzene,<0.5,ug/L
〃,Toluene,12,同上
A2,Benzene,1600,同上
〃,Toluene,<1,同上""",
    "names under an empty corner": ",Benzene (ug/L),Toluene (ug/L)\nA1,<0.5,12\nA2,1600,<1",
    "a header merged down beside the units": "点位,苯,甲苯\n点位,μg/L,μg/L\nA1,<0.5,12\nA2,1600,<1",
    "ESdat with guidelines and statistics": """,,Benzene,Toluene
,,ug/L,ug/L
HSL D sand,,5000,NL
Location Code,Date
A1,15/03/2024,<0.5,12
A2,15/03/2024,1600,<1
Number of Results,,2,2
Maximum Concentration,,1600,12""",
    "standards and spikes": """Well,Benzene (ug/L),Benzene MCL (ug/L),Toluene (ug/L)
NJDEP GWQS,1,,600
A1,<0.5,5,12
A1 MS,50,5,62
A2,1600,5,<1""",
    "flags under an unknown header": """Well,Analyte,Final Q,Result,Units
A1,Benzene,U,0.5,ug/L
A1,Toluene,J,12,ug/L
A2,Benzene,,1600,ug/L
A2,Toluene,U,1,ug/L""",
    "GeoTracker": """FIELD_PT_NAME,PARLABEL,PARVAL,PARVQ,LABDL,REPDL,UNITS
A1,Benzene,0,ND,0.1,0.5,UG/L
A1,Toluene,12,=,0.1,1,UG/L
A2,Benzene,1600,=,0.1,0.5,UG/L
A2,Toluene,0,ND,0.1,1,UG/L""",
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "coords.csv").write_text(COORDINATES)
    return tmp_path


@pytest.mark.parametrize("report", REPORTS)
def test_every_report_gives_the_same_samples(folder, report):
    site = load(folder, REPORTS[report] + "\n", LOCATIONS)
    assert shown(site.samples) == EXPECTED
    assert (site.ledger["status"] == "used").sum() == 4
    assert "no-coordinates" not in set(site.ledger["reason"])


def test_a_clean_well_under_the_header_result_is_no_column_of_flags(folder):
    table = "Well,,,A1,A2\nAnalyte,Unit,RL,Result,Result\nBenzene,ug/L,0.5,1600,ND\n"
    site = load(folder, table, LOCATIONS)
    assert shown(site.samples) == [("A1", "benzene", "1600"), ("A2", "benzene", "<0.5")]


def test_an_unknown_chemical_that_is_never_found_is_no_flag_of_its_neighbour(folder):
    site = load(folder, "Well,Benzene (ug/L),Xyz\nA1,5,ND\n", LOCATIONS)
    assert shown(site.samples) == [("A1", "benzene", "5")]


def test_a_header_that_quotes_a_standard_still_heads_results(folder):
    site = load(folder, "Well,Xyz (MCL 5) ug/L\nA1,7\n", LOCATIONS)
    assert list(site.samples["value"]) == [7]


def test_labels_may_stand_to_the_right_of_the_job_s_details(folder):
    table = (
        "Project:,Works,Sample Date:,15/03/2024,16/03/2024\n,,Client sample ID (1st):,A1,A2\n"
        "Workgroup:,ES1\nAnalyte,CAS Number,Unit\nBenzene,71-43-2,ug/L,<0.5,1600\n"
    )
    samples = load(folder, table, LOCATIONS).samples
    assert dict(zip(samples["location"], samples["date"].dt.day, strict=True)) == {
        "A1": 15,
        "A2": 16,
    }


def test_a_group_s_unit_is_not_lent_to_another_group(folder):
    table = ",VOCs (ug/L),Metals\nWell,Benzene,Zinc\nA1,5,7\n"
    with pytest.raises(gs.SiteRiskError, match="zinc has no unit"):
        load(folder, table, LOCATIONS)


def test_a_second_table_that_shows_no_results_is_named(folder):
    site = load(folder, "Well,Benzene (ug/L)\nA1,5\nWell,Xyz\nA1,7\n", LOCATIONS)
    assert message(site, "table-not-read").endswith("rows: 3.")


def test_sheets_may_be_named_for_rounds_or_for_wells(folder):
    header = ["Well", "Benzene (ug/L)"]
    rounds = {"GW Mar 2024": [header, ["A1", 5]], "GW Mar 2023": [header, ["A1", 99]]}
    write_workbook(folder / "rounds.xlsx", **rounds)
    assert shown(load(folder, "rounds.xlsx", LOCATIONS).samples) == [("A1", "benzene", "5")]
    header = ["Date", "Benzene (ug/L)"]
    write_workbook(
        folder / "w.xlsx", A1=[header, ["2024-03-01", 5]], A2=[header, ["2024-03-01", 7]]
    )
    site = load(folder, "w.xlsx", LOCATIONS)
    assert shown(site.samples) == [("A1", "benzene", "5"), ("A2", "benzene", "7")]


def test_a_soil_sample_s_name_may_give_its_boring_and_depth(folder):
    table = "Sample ID,Lead (mg/kg)\nA1 (0-10'),5\nA1-3.5m,6\nA2（0.5~1）,7\nA2 (3),8\n"
    site = load(folder, table, LOCATIONS, medium="soil")
    found = site.samples[["location", "top_m", "bottom_m"]].to_numpy().tolist()
    assert found == [["A1", 0, 3.048], ["A1", 3.5, 3.5], ["A2", 0.5, 1]]
    assert "A2 (3)" in message(site, "no-coordinates")


def test_each_column_of_depths_keeps_its_own_unit(folder):
    table = "Boring,Top (cm),Bottom (m),Lead (mg/kg)\nA1,50,2,5\n"
    samples = load(folder, table, LOCATIONS, medium="soil").samples
    assert samples[["top_m", "bottom_m"]].to_numpy().tolist() == [[0.5, 2]]


def test_results_without_names_are_blamed_and_not_the_list_of_coordinates(folder):
    with pytest.raises(gs.SiteRiskError, match=r"wells.csv: no column names the locations"):
        load(folder, "Pozzo,Benzene (ug/L)\nA1,5\n", LOCATIONS)


def test_total_and_dissolved_results_are_not_merged_silently(folder):
    table = "Well,Analyte,Fraction,Result (ug/L)\nA1,Lead,Total,9\nA1,Lead,Dissolved,2\n"
    assert "Dissolved, Total" in message(load(folder, table, LOCATIONS), "several-fractions")
    site = load(folder, table, LOCATIONS + '\nexclude = { fraction = "Total" }')
    assert shown(site.samples) == [("A1", "lead", "2")]


def test_an_unquoted_comma_in_a_chemical_s_header_is_refused(folder):
    with pytest.raises(gs.SiteRiskError, match="row 1: the header has 4 fields"):
        load(folder, "Well,1,2-Dichloroethane (ug/L),Benzene (ug/L)\nA1,3,5\n", LOCATIONS)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Lat/Long", "50.1, 8.6"), ("WKT", "POINT (8.6 50.1)"), ("经纬度", "N:50°06′ E:8°36′")],
)
def test_both_coordinates_may_share_a_cell(tmp_path, header, cell):
    site = load(tmp_path, f'Well,{header},Lead (ug/L)\nA,"{cell}",5\n', site='crs = "EPSG:4326"')
    point = site.samples.to_crs(4326).geometry[0]
    assert (point.x, point.y) == pytest.approx((8.6, 50.1))


def test_a_pair_of_angles_in_no_evident_order_is_refused(tmp_path):
    with pytest.raises(gs.SiteRiskError, match="latitude or longitude comes first"):
        load(tmp_path, 'Well,Coordinates,Lead (ug/L)\nA,"50.1, 8.6",5\n', site='crs = "EPSG:4326"')
