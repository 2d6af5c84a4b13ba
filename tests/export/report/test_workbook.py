from dataclasses import replace

import pandas as pd
import pytest
from openpyxl import load_workbook

from geo_siterisk.export import workbook
from geo_siterisk.export.report.contents import gather_tables
from geo_siterisk.plot.words import Words
from tests.export.report.conftest import WELLS


@pytest.fixture(scope="module")
def book(outputs):
    return load_workbook(outputs / "results.xlsx")


def records(sheet):
    header, *rows = sheet.rows
    return [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in rows]


def test_numbers_are_numbers_at_full_precision(full, book):
    risks = [row["Cancer risk"].value for row in records(book["Risks"])]
    expected = full.tables["risks"]["cancer_risk"]
    assert [risk == "not assessed" for risk in risks] == list(expected.isna())
    numbers = [risk for risk in risks if risk != "not assessed"]
    assert numbers == pytest.approx(list(expected.dropna()), rel=1e-14, abs=0)


def test_an_open_area_is_a_number_that_shows_at_least(full, book):
    (total,) = records(book["Totals"])
    assert total["Area (m²)"].value == pytest.approx(full.remediation_area_m2["groundwater"])
    assert total["Area (m²)"].number_format == '"at least "#,##0'
    assert total["Delineated"].value == "no"


def test_names_are_text_and_no_cell_is_a_formula_or_an_error(book):
    assert set(WELLS) <= {row["Location"].value for row in records(book["Exceedances"])}
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} <= set("nsd")


def test_every_table_of_the_assessment_has_its_sheet(full, book):
    notes = records(book["Notes"])
    assert [row["Sheet"].value for row in notes] == book.sheetnames[:-1]
    assert all(book[row["Sheet"].value].max_row == row["Rows"].value + 1 for row in notes)
    tables = gather_tables(full, Words("en"))
    sheets = {tables[name].sheet for name, rows in full.tables.items() if len(rows)}
    assert sheets <= set(book.sheetnames)


def test_a_chinese_workbook_translates_headers_and_codes_but_not_names(samples, tmp_path):
    base = samples["subway_station"]
    zones = base.tables["zones"].assign(name="park")
    workbook.write_workbook(replace(base, tables=base.tables | {"zones": zones}), tmp_path, "zh")
    (zone,) = records(load_workbook(tmp_path / "results.xlsx")["分区风险"])
    assert (zone["分区"].value, zone["用地类型"].value) == ("park", "商业用地")


def test_a_long_ledger_is_cut_with_a_notice_and_counted_whole(samples, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 50)
    base = samples["subway_station"]
    ledger = pd.DataFrame({"file": "a.csv", "row": range(500_000), "status": "used", "reason": ""})
    ledger["location"] = "bell\x07"
    workbook.write_workbook(replace(base, tables=base.tables | {"rows": ledger}), tmp_path)
    book = load_workbook(tmp_path / "results.xlsx")
    assert book["Records"].max_row == 51
    assert records(book["Row counts"])[0]["Records"].value == 500_000
    assert "Only 50 rows are here" in records(book["Notes"])[-1]["Note"].value
