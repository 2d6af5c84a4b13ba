"""From results to samples: selection, names, dates, duplicates, depths, levels and nests."""

import hashlib
import math

import geopandas as gpd
import pytest
import shapely

import geo_siterisk as gs
from geo_siterisk.inputs import merge_nearby
from tests.inputs.files import load, message, shown

A, B = "522010,3388010", "522090,3388020"
ROUNDS = f"""well,x,y,aquifer,date,benzene (ug/L)
A,{A},upper,2022-05-01,30
 a ,{A},upper,2023-05-01,<100
A,{A},upper,2023-05-01 14:00,10
A,{A},upper,2024-05-01,<4
B,{B},lower,2023-12-31 09:00,<2
B,{B},lower,2024-05-01,<8
"""


def values(site):
    return [(location, value) for location, _, value in shown(site.samples)]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("", [("A", "<4"), ("B", "<8")]),
        ('dates = "max"', [("A", "30"), ("B", "<2")]),
        ('dates = "mean"', [("A", "14"), ("B", "<2")]),
        ("period = [2022, 2023]", [("A", "10"), ("B", "<2")]),
        ("period = [2022-01-01, 2023-12-30]", [("A", "10")]),
        ('period = ["2023-01", "2023-05"]\nduplicates = "mean"', [("A", "10")]),
        ('where = { Aquifer = "LOWER" }', [("B", "<8")]),
        ('exclude = { location = ["b"] }', [("A", "<4")]),
    ],
)
def test_which_result_stands_for_a_well(tmp_path, keys, expected):
    site = load(tmp_path, ROUNDS, keys)
    assert values(site) == expected
    assert len(site.ledger) == 6
    assert list(site.ledger.index[site.ledger["status"] == "used"]) == list(site.samples["record"])


def test_a_finding_says_that_earlier_results_were_higher(tmp_path):
    assert "2 earlier ones were higher" in message(load(tmp_path, ROUNDS), "latest-results")
    assert not message(load(tmp_path, ROUNDS, 'dates = "max"'), "latest-results")


def test_duplicates_may_be_averaged(tmp_path):
    table = f"well,x,y,benzene (ug/L)\nA,{A},10\nDUP-1,{A},20\nB,{B},4\nB (dup),,,2\n"
    assert values(load(tmp_path, table)) == [("A", "20"), ("B", "4")]
    assert values(load(tmp_path, table, 'duplicates = "mean"')) == [("A", "15"), ("B", "3")]


def test_a_mistyped_selection_is_refused(tmp_path):
    with pytest.raises(gs.SiteRiskError, match="Did you mean 'lower'"):
        load(tmp_path, ROUNDS, 'where = { aquifer = ["upper", "lowr"] }')


def test_rounds_in_two_files_are_one_series(tmp_path):
    (tmp_path / "old.csv").write_text(f"well,x,y,date,benzene (mg/L)\nb,{B},2020-01-01,1\n")
    site = load(tmp_path, ROUNDS, rest='[[samples]]\nfile = "old.csv"\nmedium = "groundwater"')
    assert values(site) == [("A", "<4"), ("B", "<8")]
    digest = hashlib.sha256((tmp_path / "old.csv").read_bytes()).hexdigest()
    assert site.checksums["old.csv"] == digest
    assert set(site.checksums) == {"site.toml", "wells.csv", "old.csv"}


def test_an_ambiguous_date_stops_only_a_run_that_it_decides(tmp_path):
    table = f"well,x,y,date,benzene (ug/L)\nA,{A},03/04/2024,1\nA,{A},04/03/2024,2\n"
    assert values(load(tmp_path, table, 'date_order = "day-first"')) == [("A", "1")]
    assert values(load(tmp_path, table, 'date_order = "month-first"')) == [("A", "2")]
    assert "day-first" in message(load(tmp_path, table, 'dates = "max"'), "date-order")
    with pytest.raises(gs.SiteRiskError, match="date_order"):
        load(tmp_path, table, 'dates = "max"\nperiod = [2024-04-01, 2024-12-31]')


def test_a_date_may_be_in_three_columns(tmp_path):
    table = "well,year,month,day,benzene (ug/L)\nA,2024,2,11,1\nA,2024,11,2,2\nA,2024,3,1,3\n"
    assert values(load(tmp_path, table)) == [("A", "2")]


def test_names_that_nearly_match_are_suggested_and_never_joined(tmp_path):
    (tmp_path / "xy.csv").write_text(f"well,x,y\nMW-1,{A}\nMW-2,{B}\nMW02,522050,3388050\n")
    table = "well,benzene (ug/L),naphtalene (ug/L)\nMW1,900,\nmw-2,5,1\nMW02,6,\n"
    site = load(tmp_path, table, 'locations = "xy.csv"')
    assert set(site.samples["location"]) == {"mw-2", "MW02"}
    assert len(site.results) == 4
    assert "MW1 (did you mean MW-1?)" in message(site, "no-coordinates")
    assert "MW02, mw-2" in message(site, "similar-names")
    assert "naphtalene → naphthalene" in message(site, "similar-chemical")
    assert site.ledger.loc[0, ["status", "reason"]].tolist() == ["set aside", "no-coordinates"]


def test_a_well_listed_at_two_places_is_refused(tmp_path):
    (tmp_path / "xy.csv").write_text(f"well,x,y\nA,{A}\nA,{B}\n")
    with pytest.raises(gs.SiteRiskError, match=r"xy\.csv, row 3: A is listed at two places"):
        load(tmp_path, "well,benzene (ug/L)\nA,1\n", 'locations = "xy.csv"')


def test_one_name_at_two_places_stays_two_locations(tmp_path):
    site = load(tmp_path, f"well,x,y,benzene (ug/L)\nA,{A},900\nA,{B},<1\n")
    assert values(site) == [("A #1", "900"), ("A #2", "<1")]


def test_a_wells_depth_is_not_taken_for_its_samples(tmp_path):
    (tmp_path / "xy.csv").write_text(f"borehole,x,y,depth,date\nA,{A},12,2001-01-01\n")
    site = load(tmp_path, "borehole,lead (mg/kg)\nA,1\n", 'locations = "xy.csv"', medium="soil")
    assert site.samples[["top_m", "date"]].isna().all(axis=None)


def test_odd_results_are_kept_or_set_aside_with_a_finding(tmp_path):
    cells = {
        "A": ">500,",
        "B": "0,2",
        "C": "-0.1,",
        "D": "<0,",
        "E": "7 R,",
        "F": "NAPL,",
        "G": "NS,",
    }
    rows = "".join(f"{well},benzene,{cell},ug/L\n" for well, cell in cells.items())
    site = load(tmp_path, "well,analyte,result,RL,unit\n" + rows)
    assert values(site) == [("A", "500"), ("B", "<2"), ("C", "<nan"), ("D", "<nan")]
    assert list(site.ledger["reason"][4:]) == ["rejected", "free-product", "no-result"]
    expected = {
        "greater-than",
        "zero-result",
        "no-reporting-limit",
        "rejected-results",
        "free-product",
    }
    assert expected <= {finding.code for finding in site.findings}


@pytest.mark.parametrize(("medium", "expected"), [("soil", "3"), ("groundwater", "4000")])
@pytest.mark.parametrize("kinds", [("Soil,ppm", "Groundwater,ppm"), (",mg/kg", ",mg/L")])
def test_a_file_of_two_media_gives_each_its_own(tmp_path, medium, expected, kinds):
    table = "well,analyte,result,matrix,unit\nA,lead,3,{}\nA,lead,4,{}\n".format(*kinds)
    assert values(load(tmp_path, table, medium=medium)) == [("A", expected)]


def test_parts_by_volume_use_the_molar_mass(tmp_path):
    # NIOSH's Pocket Guide: 1 ppm of benzene is 3.19 mg/m3.
    site = load(tmp_path, "well,benzene (ppbv)\nA,1000\n", medium="soil_gas")
    assert site.samples["value"][0] == pytest.approx(3190, abs=5)


@pytest.mark.parametrize(
    ("columns", "cells", "keys"),
    [
        ("depth (ft)", "5-10", ""),
        ("from,to", "5,10", 'depth_units = "ft"'),
        ("start_depth,end_depth,depth_unit", "5,10,ft", ""),
        ("深度", "152.4～304.8cm", ""),
        ("top (m bgs),bottom (m bgs)", "1.524,3.048", ""),
    ],
)
def test_depths_become_metres(tmp_path, columns, cells, keys):
    samples = load(tmp_path, f"id,{columns},Pb (mg/kg)\nA,{cells},1\n", keys, medium="soil").samples
    assert samples[["top_m", "bottom_m"]].to_numpy().tolist() == [[1.524, 3.048]]


def test_depths_beside_coordinates_in_feet_need_their_unit(tmp_path):
    with pytest.raises(gs.SiteRiskError, match="depth_units"):
        load(tmp_path, "x_ft,y_ft,depth,Pb (ppm)\n1,2,5,1\n", site='crs = "local"', medium="soil")


@pytest.mark.parametrize(
    ("table", "wells"),
    [
        ("well,analyte,result,unit\nA,GW,10,ft\nA,benzene,1,ppb\n", f"well,x,y\nA,{A}\n"),
        ("well,water level (ft),benzene (ppb)\nA,10,1\n", f"well,x,y\nA,{A}\n"),
        ("well,benzene (ppb)\nA,1\n", f"well,x,y,水位标高\nA,{A},3.048\n"),
    ],
)
def test_water_levels_are_no_chemical(tmp_path, table, wells):
    (tmp_path / "xy.csv").write_text(wells, encoding="utf-8")
    site = load(tmp_path, table, 'locations = "xy.csv"')
    assert list(site.samples["chemical"]) == ["benzene"]
    assert list(site.water_levels["level_m"]) == pytest.approx([3.048])
    assert list(site.water_levels.geometry.x) == [522010]


@pytest.mark.parametrize(
    "table",
    [
        f"well,x,y,analyte,result,unit\nA,{A},water level,3,m bgl\nA,{A},benzene,1,ppb\n",
        f"well,x,y,Water level (mbTOC),Top (m AHD),benzene (ppb)\nA,{A},3,41,1\n",
    ],
)
def test_a_depth_to_water_is_no_level_and_an_elevation_is_no_depth(tmp_path, table):
    site = load(tmp_path, table)
    assert site.water_levels.empty
    assert site.samples["top_m"].isna().tolist() == [True]


def test_water_levels_alone_are_nothing_to_assess(tmp_path):
    with pytest.raises(gs.SiteRiskError, match="other than water levels"):
        load(tmp_path, f"well,x,y,water level,GRO\nA,{A},41,900\n")


def test_without_coordinates_zones_come_from_a_column(tmp_path):
    table = "sample,zone,benzene (ug/L)\n1,East,5\n2,west,6\n3,east,7\n"
    site = load(tmp_path, table, site="", rest='[zones]\nland_use = { west = "M1" }')
    assert (site.crs, site.boundary) == (None, None)
    assert list(site.samples["zone"]) == ["East", "west", "East"]
    assert list(site.zones["land_use"]) == ["residential", "industrial"]


def test_read_samples_returns_every_result_unless_asked_to_merge(tmp_path):
    (tmp_path / "wells.csv").write_text(ROUNDS)
    with pytest.warns(gs.SiteRiskWarning, match="several aquifers"):
        assert len(gs.read_samples(tmp_path / "wells.csv", crs=4547)) == 6
    latest = gs.read_samples(
        tmp_path / "wells.csv", crs=4547, dates="latest", where={"aquifer": "lower"}
    )
    assert (shown(latest), latest.crs.to_epsg()) == ([("B", "benzene", "<8")], 4547)


def test_in_a_nest_the_highest_detect_stands_and_a_line_of_wells_does_not_collapse():
    rows = {
        "a": (0, 9, True),
        "b": (2, 50, False),
        "c": (4, 5, True),
        "d": (6, 7, True),
        "e": (6, math.nan, False),
    }
    x, value, detected = zip(*rows.values(), strict=True)
    columns = {"location": list(rows), "value": value, "detected": detected}
    samples = gpd.GeoDataFrame(columns, geometry=shapely.points(x, 0))
    kept, gave_way = merge_nearby(samples, 2.5)
    assert list(kept["location"]) == ["a", "d"]
    assert list(gave_way["merged_into"]) == ["a", "d", "d"]
    assert list(merge_nearby(samples, 0)[1]["location"]) == ["e"]
