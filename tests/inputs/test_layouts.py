"""One set of results, laid out as different laboratories and databases do it."""

import pytest

import geo_siterisk as gs
from tests.inputs.files import load, message, shown

COORDINATES = "well,x,y\nA1,522010,3388010\nA2,522090,3388020\n"
EXPECTED = [
    ("A1", "benzene", "<0.5"),
    ("A1", "toluene", "12"),
    ("A2", "benzene", "1600"),
    ("A2", "toluene", "<1"),
]
LAYOUTS = {
    "long": """Well,Analyte,Result,Units
A1,Benzene,<0.5,ug/L
A1,Toluene,12,ug/L
A2,Benzene,1.6,mg/L
A2,Toluene,<1,ug/L""",
    "long, units in the names": """Bore ID,Parameter,Value
A1,Benzene (ug/L),<0.5
A1,Toluene (ug/L),12
A2,Benzene (mg/L),1.6
A2,Toluene (ug/L),<1""",
    "long, units in the cells": """Well,Analyte,Result
A1,Benzene,<0.5 ug/L
A1,Toluene,12ug/L
A2,Benzene,1.6 mg/L
A2,Toluene,<1 ppb""",
    "long, by CAS number": """Well,Analyte,CAS,Result (ug/L)
A1,BZ-x,71-43-2,<0.5
A1,TL-x,108-88-3,12
A2,BZ-x,71-43-2,1600
A2,TL-x,108-88-3,<1""",
    "long, signs under an unknown header": """Well,Analyte,Sym,Result,Unit
A1,Benzene,<,0.5,ug/L
A1,Toluene,=,12,ug/L
A2,Benzene,,1600,ug/L
A2,Toluene,<,1,ug/L""",
    "long, non-detects in the remarks": """点位,检测项目,检测结果(μg/L),备注
A1,苯,0.5,未检出
A1,甲苯,12,
A2,苯,1600,
A2,甲苯,1,未检出""",
    "EQuIS": """#sys_sample_code\tsys_loc_code\tsample_type_code\tchemical_name\tresult_value\t\
result_unit\tresult_type_code\treportable_result\tdetect_flag\tmethod_detection_limit\t\
reporting_detection_limit\tdetection_limit_unit\tlab_qualifiers
s1\tA1\tN\tBenzene\t\tug/l\tTRG\tYes\tN\t0.0001\t0.0005\tmg/l\tU
s1\tA1\tN\tToluene\t12\tug/l\tTRG\tYes\tY\t0.1\t1\tug/l\tJ
s1\tA1\tN\tToluene-d8\t98\t%\tSUR\tYes\tY\t\t\t\t
s2\tA2\tN\tBenzene\t9999\tug/l\tTRG\tNo\tY\t0.1\t1\tug/l\tE
s2\tA2\tN\tBenzene\t1600\tug/l\tTRG\tYes\tY\t1\t10\tug/l\tD
s2\tA2\tN\tToluene\t\tug/l\tTRG\tYes\tN\t0.1\t1\tug/l\t
s3\tA2\tMS\tToluene\t50\tug/l\tTRG\tYes\tY\t0.1\t1\tug/l\t
s4\t\tTB\tBenzene\t3\tug/l\tTRG\tYes\tY\t0.1\t1\tug/l\t""",
    "wide": "well,benzene (ug/L),Toluene_mg_L\nA1,<0.5,0.012\nA2,1600,<0.001",
    "wide, spaces": "well   benzene_ugL   toluene_ugL\nA1   <0.5   12\nA2   1600   <1",
    "wide, bars": "well|苯/(μg/L)|甲苯（μg/L）\nA1|0.5L|12\nA2|1600|1L",
    "wide, rows of units, limits, standards and totals": """Results of March
,,
Well,Benzene,Toluene,pH
Units,ug/L,ug/L,pH units
LOR,0.5,1,0.1
GB/T 14848 III,10,700,
A1,ND,12,7.1
Well,Benzene,Toluene,pH
A2,"1,600.0",ND,6.9
Maximum,1600,12,7.1
Notes: ND, not detected, see appendix""",
    "wide, unit in the title": "Results in ug/L\nWell,Benzene,Toluene\nA1,<0.5,12\nA2,1600,<1",
    "wide, unit over a group": """序号,点位编号,检测结果（μg/L）,,
,,苯,甲苯,pH
1,A1,<0.5,12,7
2,A2,1600,<1,7""",
    "wide, a flag after each": """Well,Benzene (ug/L),Q,Toluene (ug/L),Q
A1,0.5,U,12,J
A2,1600,,1,UJ""",
    "wide, a sign before each": """Well,Prefix,Benzene (ug/L),Prefix,Toluene (ug/L)
A1,<,0.5,,12
A2,,1600,<,1""",
    "wide, flags without headers": """Well,Benzene (ug/L),,Toluene (ug/L),
A1,0.5,U,12,
A2,1600,,1,U""",
    "wide, a header over sign and number": """Well,Benzene (ug/L),,Toluene (ug/L),
A1,<,0.5,,12
A2,,1600,<,1""",
    "wide, named companions": """Well,Toluene RL (mg/L),Benzene (ug/L),Toluene (ug/L),benzene_flag
A1,0.001,0.5,12,<
A2,0.001,1600,ND,""",
    "ProUCL": """Well,Benzene (ug/L),D_Benzene,Toluene (ug/L),D_Toluene
A1,0.5,0,12,1
A2,1600,1,1,0""",
    "wide, two header rows": """,Benzene (ug/L),,Toluene (ug/L),
Well,Result,Qualifier,Result,Qualifier
A1,0.5,U,12,
A2,1600,,1,U""",
    "across": """Analyte,Unit,MCL,LOR,A1,A2
VOCs
Benzene,ug/L,5,0.5,ND,1600
Toluene,ug/L,1000,1,12,ND""",
    "across, transposed": """Well,A1,A2
Date,2024-03-01,2024-03-02
Benzene (ug/L),<0.5,1600
Toluene (ug/L),12,<1""",
    "across, empty corner": ",A1,A2\nBenzene (ug/L),<0.5,1600\nToluene (ug/L),12,<1",
    "across, labelled rows above": """,,,Client sample ID,A1,A2
,,,Sample date,1 Mar 2024,2 Mar 2024
Compound,CAS Number,LOR,Unit,Result,Result
Benzene,71-43-2,0.5,µg/L,<0.5,1600
Toluene,108-88-3,1,µg/L,12,<1""",
    "across, flags beside each": """,,A1,,A2,
Analyte,Units,Result,Q,Result,Q
Benzene,ug/L,0.5,U,1600,D
Toluene,ug/L,12,,1,U""",
    "across, a well over its dates": """,,A1,,A2
Analyte,Units,2023-01-05,2024-03-01,2024-03-01
Benzene,ug/L,77,<0.5,1600
Toluene,ug/L,5,12,<1""",
    "across, rows of words": """Sample ID,A1,A2
Sampled by,JS,JS
Dilution,1,10
Benzene (ug/L),<0.5,1600
Toluene (ug/L),12,<1""",
    "long, under metadata, names given once": """Location:,Works,Date:,1 March 2024,Matrix:,Water
Fraction,Well,Analyte,Result (ug/L),Below LOR
Total,A1,Benzene,0.5,yes
Total,,Toluene,12,no
Total,A2,Benzene,1600,no
Total,,Toluene,1,yes""",
    "Water Quality Portal": """MonitoringLocationIdentifier,ResultDetectionConditionText,\
CharacteristicName,ResultMeasureValue,ResultMeasure/MeasureUnitCode,\
DetectionQuantitationLimitMeasure/MeasureValue,DetectionQuantitationLimitMeasure/MeasureUnitCode
A1,Not Detected,Benzene,,,0.5,ug/l
A1,,Toluene,12,ug/l,,
A2,,Benzene,1.6,mg/l,0.5,ug/l
A2,Not Detected,Toluene,,,0.001,mg/l""",
    "wide, ESdat's three headers": """,,Benzene,Toluene
,,ug/L,mg/L
,EQL,0.5,0.001
Field ID,Date,,
A1,2024-01-01,ND,0.012
A2,2024-01-01,1600,ND""",
    "dates across": """Well,Analyte,Unit,2023-01-05,2024-03-01
A1,Benzene,ug/L,77,<0.5
A1,Toluene,ug/L,12,NS
A2,Benzene,ug/L,,1600
A2,Toluene,ug/L,8,<1""",
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "coords.csv").write_text(COORDINATES)
    return tmp_path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_samples_and_accounts_for_every_row(folder, layout):
    site = load(folder, LAYOUTS[layout] + "\n", 'locations = "coords.csv"')
    assert shown(site.samples) == EXPECTED
    assert sorted(set(site.samples.geometry.x)) == [522010, 522090]
    if not layout.startswith(("long", "wide")):
        return
    lines, ledger = LAYOUTS[layout].split("\n"), site.ledger
    filled = {number for number, line in enumerate(lines, 1) if line.strip(",")}
    assert len(filled - set(ledger["row"])) == 1  # the header
    assert (ledger["status"] == "used").sum() == 4
    assert (ledger.loc[ledger["status"] != "used", "reason"] != "").all()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030", "latin-1"]
)
def test_encodings_are_told_apart(tmp_path, encoding):
    name, micro = ("Forêt", "µ") if encoding == "latin-1" else ("东井", "μ")
    table = f"well,x,y,benzene ({micro}g/L)\n{name},522010,3388010,5\n"
    assert shown(load(tmp_path, table.encode(encoding)).samples) == [(name, "benzene", "5")]


def test_another_encoding_can_be_named(tmp_path):
    table = "well,x,y,benzene (ug/L)\nСкважина,522010,3388010,5\n".encode("cp1251")
    assert load(tmp_path, table, 'encoding = "cp1251"').samples["location"][0] == "Скважина"


def test_skipped_rows_of_numbers_are_named(folder):
    site = load(folder, LAYOUTS["wide, rows of units, limits, standards and totals"])
    assert "6 (GB/T 14848 III), 10 (Maximum)" in message(site, "rows-not-read")


def test_an_unread_column_of_yes_and_no_is_named_where_all_results_are_detects(tmp_path):
    site = load(tmp_path, "well,benzene (ug/L),hit\nA,5,Y\nB,1,N\n")
    assert "hit" in message(site, "unread-flag")


def test_coordinates_may_be_rows_of_a_transposed_table(tmp_path):
    site = load(tmp_path, "Well,A1,A2\nx,522010,522090\ny,3388010,3388020\nBenzene (ug/L),<1,7\n")
    assert list(site.samples.geometry.y) == [3388010, 3388020]


def test_unknown_headers_can_be_named(tmp_path):
    keys = 'columns = { location = "Put", x = "O", y = "Nd", chemical = "Stof", value = "Gehalte" }'
    site = load(
        tmp_path, "Put,O,Nd,Stof,Gehalte\nP1,522010,3388010,benzene,5\n", keys + "\nunits='ppb'"
    )
    assert shown(site.samples) == [("P1", "benzene", "5")]


def test_a_result_column_alone_takes_its_chemical_from_the_project(tmp_path):
    site = load(tmp_path, "x,y,conc\n522010,3388010,5\n", 'units = "ppb"\nchemicals = ["苯"]')
    assert shown(site.samples) == [("(522010, 3388010)", "benzene", "5")]


def test_a_chemical_with_a_target_is_read_though_the_catalog_lacks_it(tmp_path):
    table = "well,x,y,benzene,GRO,porosity\nA,522010,3388010,5,900,0.3\n"
    site = load(tmp_path, table, 'units = "ug/L"', rest='[targets.groundwater]\ngro = "1 mg/L"')
    assert shown(site.samples) == [("A", "GRO", "900"), ("A", "benzene", "5")]
    assert "porosity" in message(site, "columns-not-read")


HEADER = "well,x,y,benzene (ug/L)\n"


@pytest.mark.parametrize(
    ("table", "keys", "said"),
    [
        (HEADER + "A,522010,3388010,1,600\n", "", "row 2: it has 5 fields.*quotation marks"),
        (HEADER + '"A,522010,3388010,1\nB,522011,3388011,2\n', "", "row 2: a quotation mark"),
        (HEADER + "A,522010,3388010,-999\n", "", "row 2: -999 is not a possible concentration"),
        (HEADER + "A,522010,3388010,5\n\nB,522011,3388011,high\n", "", "row 4: 'high' is not a"),
        (HEADER + 'A,522010,3388010,"1,600"\n', "", 'decimals or thousands.*decimal = "."'),
        (HEADER + "A,522010,3388010,5\nB,52201O,3388011,5\n", "", "row 3: '52201O' is not a coord"),
        (HEADER + "A,522010,3388010,5\n", 'chemicals = ["benzen"]', "Did you mean 'benzene'"),
        (HEADER + "A,522010,3388010,5\n", 'columns = { x = "Est" }', "no column 'Est'"),
        (HEADER + "A,522010,3388010,5\n", 'columns = { well = "x" }', "Did you mean 'location'"),
        (HEADER + "A,522010,3388010,NS\n", "", "no result is left"),
        ("well;benzene (ug/L)\nA;1.600\nB;445\n", "", "decimals or thousands"),
        (HEADER, "", "no rows of data"),
        ("well,x,benzene (ug/L)\nA,522010,5\n", "", "columns = { x"),
        ("well,x,y,analyte,amount\nA,522010,3388010,benzene,5\n", "", "columns = { value"),
        ("well,x,y,benzene (mg/kg)\nA,522010,3388010,5\n", "", "not a unit of groundwater"),
        ("well,analyte,result,unit\nA,benzene,5,ug/L\nB,benzene,5,?g/L\n", "", r"row 3: '\?g/L'"),
        ("well,benzene (ug/L),flag\nA,5,1\nB,7,0\n", "", "columns = { censored"),
        ("a,b,benzene (ppb)\n" + "522010,3388010,5\n522020,3388020,5\n" * 2, "", "no coordinates"),
        ("<html><table></table></html>\n", "", "not a table"),
        ("missing.csv", "", "does not exist"),
    ],
)  # fmt: skip
def test_a_faulty_table_is_refused_with_its_fix(tmp_path, table, keys, said):
    with pytest.raises(gs.SiteRiskError, match=said):
        load(tmp_path, table, keys)


def test_the_faults_of_every_file_are_raised_together(tmp_path):
    table = "well,x,y,date,benzene (ug/L)\nA,522010,3388010,soon,5\nB,east,3388010,,much\n"
    with pytest.raises(gs.SiteRiskError) as raised:
        load(tmp_path, table, rest='[zones]\nfile = "gone.shp"')
    assert all(word in str(raised.value) for word in ("soon", "east", "much", "gone.shp"))
