from collections import Counter

import pandas as pd
import pytest

from geo_siterisk import SiteRiskError
from geo_siterisk.catalog import chemical_key, find_chemical, standard_limit, suggest_chemical
from geo_siterisk.catalog.chemicals import _names_of
from geo_siterisk.catalog.substances import TABLES, find_substance
from geo_siterisk.catalog.tables import read_rows


@pytest.mark.parametrize(
    ("name", "spellings"),
    {
        "benzene": ["BENZENE ", "苯", "71-43-2", "000071-43-2", "苯 Benzene", "Ｂｅｎｚｅｎｅ"],
        "toluene": ["Toluène", "Toluol", "tolueen"],
        "trichloroethylene": ["TCE", "Trichloroethene, wu", "Trichloroethene (TCE)", "三氯乙烯"],
        "carbon tetrachloride": ["Tetrachloromethane", "四氯化碳"],
        "chromium(vi)": ["Cr(VI)", "Cr⁶⁺", "铬（六价）", "六价铬", "Chromium (VI), dissolved"],
        "total phosphorus": ["Total Phosphorus", "Phosphorus (total)", "总磷"],  # Not the element.
        "chromium": ["Cr", "Total Chromium", "Chromium, wf", "铬", "总铬", "7440-47-3"],
        "m,p-xylene": ["m/p-xylene", "P/M Xylene", "meta- & para-Xylene", "间二甲苯+对二甲苯"],
        "xylenes": ["xylene", "Xylenes (total)", "Total Xylenes"],
        "1,2-dichloroethane": ["Dichloroethane, 1,2-", "1.2-Dichloroethane", "1，2－二氯乙烷"],
        "benzo[a]pyrene": ["Benzo(a)pyrene", "BaP", "苯并（a）芘"],
        "chromium(iii)": ["16065-83-1"],
        "polychlorinated biphenyls": ["1336-36-3", "Total PCBs"],
        "ddt (total)": ["Total DDT", "滴滴涕（总量）"],
    }.items(),
)
def test_spellings_of_one_chemical(name, spellings):
    assert {chemical_key(spelling) for spelling in spellings} == {name}


@pytest.mark.parametrize(
    "text", ["benzen", "dichloroethane", "DCE", "TPH", "CO", "Benzene (toluene)", "total", "", "x"]
)
def test_a_doubtful_name_is_not_guessed(text):
    assert find_chemical(text) is None
    assert chemical_key(f" {text} ") == text


def test_a_near_miss_is_suggested():
    assert suggest_chemical("benzen") == "benzene"
    assert suggest_chemical("water level") is None


def test_no_name_belongs_to_two_chemicals():
    counts = Counter(name for row in read_rows("chemicals") for name in _names_of(row))
    assert max(counts.values()) == 1


def test_every_cas_number_has_its_check_digit():
    for row in read_rows("chemicals"):
        if digits := [int(digit) for digit in row["cas"].replace("-", "")]:
            weighted = sum(place * digit for place, digit in enumerate(reversed(digits[:-1]), 1))
            assert weighted % 10 == digits[-1], row["name"]


@pytest.mark.parametrize("table", TABLES)
def test_every_value_is_possible_and_has_a_source(table):
    for row in read_rows(table):
        substance = find_substance(row["chemical"], row["medium"] or "soil", table, {})
        assert substance.name == row["chemical"]
        assert substance.listed
        assert all(value.source for value in substance.values.values())


def test_every_chemical_of_both_tables_is_found_by_its_cas_number(shared):
    for file, table in [("hj25_3_chemicals.csv", TABLES[0]), ("epa_rsl_chemicals.csv", TABLES[1])]:
        numbers = pd.read_csv(shared(f"standards/{file}"))["cas"]
        assert all(find_substance(number, "soil", table, {}).listed for number in numbers)


@pytest.mark.parametrize(
    ("chemical", "standard", "land_use", "limit"),
    [
        ("苯", "GB/T 14848 III", "industrial", 10),
        ("Cr(VI)", "GB/T 14848-2017 Ⅳ类", "residential", 100),
        ("nitrate", "gb/t 14848 class 3", "residential", 20_000),
        ("lead", "GB 36600", "park", 400),
        ("lead", "GB 36600 screening", "commercial", 800),
        ("lead", "GB 36600 screening class 1", "commercial", 400),
        ("arsenic", "GB 36600-2018 管制值", "industrial", 140),
        ("chromium", "GB/T 14848 III", "residential", None),
    ],
)
def test_limits(chemical, standard, land_use, limit):
    assert standard_limit(chemical, standard, land_use) == limit


def test_an_unknown_standard_lists_the_known_ones():
    with pytest.raises(SiteRiskError, match="GB/T 14848 IV"):
        standard_limit("benzene", "GB/T 14848 V")
