from datetime import datetime

import pytest
import xlwt

import geo_siterisk as gs
from geo_siterisk.inputs.workbooks import as_shown
from tests.inputs.files import load, message, shown, write_workbook

HEADER = ["well", "x", "y", "benzene (ug/L)"]
A, B = ["A", 522010, 3388010], ["B", 522090, 3388020]


@pytest.mark.parametrize(
    ("value", "code", "expected"),
    [
        (0.5, '"<"0.0', "<0.5"),
        (0.0004, r"\<0.00", "<0.0004"),
        (1.234, '"< "General', "< 1.2340"),
        (0.5, '0.00" U"', "0.5 U"),
        (-2.0, '0.0;"<"0.0', "<2"),
        (2.0, '0.0;"<"0.0', 2.0),
        (0.0, '0.0;-0.0;"ND"', "ND"),
        (0.1, '[<0.5]"<0.5";0.0', "<0.5"),
        (7.0, '[<0.5]"<0.5";0.0', 7.0),
        (7.0, '#,##0.00" mg/L";[Red]0', 7.0),
    ],
)
def test_a_number_format_may_mark_a_non_detect(value, code, expected):
    assert as_shown(value, code) == expected


def test_xls_keeps_its_number_formats(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([HEADER, [*A, 0.5], [*B, 0.5]]):
        for column, cell in enumerate(cells):
            code = '"<"0.0' if (row, column) == (1, 3) else "General"
            sheet.write(row + 2, column + 1, cell, xlwt.easyxf(num_format_str=code))
    book.save(tmp_path / "wells.xls")
    site = load(tmp_path, "wells.xls")
    assert shown(site.samples) == [("A", "benzene", "<0.5"), ("B", "benzene", "0.5")]
    assert list(site.ledger["row"]) == [4, 5]


def test_results_come_from_every_sheet_of_the_medium(tmp_path):
    write_workbook(
        tmp_path / "wells.xlsx",
        Cover=[["Report 7"], ["Client", "Old works"]],
        VOCs=[["well", "benzene (ug/L)"], [323, 1.234], ["B", "<0,5"]],
        Metals=[["well", "arsenic (mg/L)"], ["323", 0.02]],
        Soil=[["well", "lead (ppm)"], ["B", 400]],
        Standards=[["analyte", "value", "unit"], ["benzene", 10, "ug/L"]],
        Wells=[HEADER[:3], [323, *A[1:]], B],
    )
    site = load(tmp_path, "wells.xlsx")
    expected = [("323", "arsenic", "20"), ("323", "benzene", "1.234"), ("B", "benzene", "<0.5")]
    assert shown(site.samples) == expected
    assert "VOCs, Metals. Not from: Cover, Soil, Standards, Wells" in message(site, "sheets-read")
    assert shown(load(tmp_path, "wells.xlsx", 'sheet = "metals"').samples) == expected[:1]
    with pytest.raises(gs.SiteRiskError, match="Did you mean 'Metals'"):
        load(tmp_path, "wells.xlsx", 'sheet = "metal"')


def test_merged_cells_stand_in_each_of_their_rows(tmp_path):
    rows = [
        ["点位编号", "坐标", None, "采样日期", "深度(m)", "检测结果(mg/kg)", None],
        [None, "X", "Y", None, None, "砷", "铅"],
        ["S1", 3388010, 522010, datetime(2024, 3, 1), "0-0.5", 70, 12],
        [None, None, None, None, "0.5～2", 8, "ND"],
    ]
    book = write_workbook(tmp_path / "soil.xlsx", 土壤=rows)
    for cells in ("A1:A2", "B1:C1", "D1:D2", "E1:E2", "F1:G1", "A3:A4", "B3:B4", "C3:C4", "D3:D4"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "soil.xlsx")
    samples = load(tmp_path, "soil.xlsx", medium="soil").samples
    arsenic = samples[samples["chemical"] == "arsenic"]
    assert arsenic[["top_m", "bottom_m", "value"]].to_numpy().tolist() == [
        [0, 0.5, 70],
        [0.5, 2, 8],
    ]
    assert set(samples.geometry.x) == {522010}
    assert set(samples["date"]) == {datetime(2024, 3, 1)}


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2*2"])
def test_an_error_or_an_uncalculated_formula_is_not_a_missing_result(tmp_path, cell):
    write_workbook(tmp_path / "wells.xlsx", data=[HEADER, [*A, 5], [*B, cell]])
    with pytest.raises(gs.SiteRiskError, match=r"sheet 'data', row 3: .* is not a result"):
        load(tmp_path, "wells.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_fills_the_memory(tmp_path):
    book = write_workbook(tmp_path / "wells.xlsx", data=[HEADER, [*A, 5]])
    book.active["XFD1048576"] = "."
    book.save(tmp_path / "wells.xlsx")
    with pytest.raises(gs.SiteRiskError, match="Delete stray cells"):
        load(tmp_path, "wells.xlsx")


def test_a_truncated_workbook_is_an_input_error(tmp_path):
    write_workbook(tmp_path / "wells.xlsx", data=[HEADER, [*A, 5]])
    (tmp_path / "wells.xlsx").write_bytes((tmp_path / "wells.xlsx").read_bytes()[:900])
    with pytest.raises(gs.SiteRiskError, match="cannot be opened"):
        load(tmp_path, "wells.xlsx")


@pytest.mark.parametrize("name", ["wells.xlsx", "wells.csv"])
@pytest.mark.parametrize("limit", ["rows = 1", "unpacked_bytes = 200"])
def test_a_file_over_a_limit_is_refused_with_the_key_to_raise(tmp_path, name, limit):
    rows = [HEADER, *[[*A, 5]] * 20]
    write_workbook(tmp_path / "wells.xlsx", data=rows)
    (tmp_path / "wells.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    with pytest.raises(gs.SiteRiskError, match=rf"{name}.*raise \[limits\] {limit.split()[0]}"):
        load(tmp_path, name, rest=f"[limits]\n{limit}")
