"""One cell at a time: results, numbers, units, dates, depths and coordinates."""

import math
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geo_siterisk.core.units import MEDIUM_UNITS, UnitError, concentration_factor, length_factor
from geo_siterisk.inputs.dates import possible_orders, read_date
from geo_siterisk.inputs.headers import read_header
from geo_siterisk.inputs.land_use import read_land_use
from geo_siterisk.inputs.lengths import read_coordinate, read_depth
from geo_siterisk.inputs.numbers import evident_decimal, read_number
from geo_siterisk.inputs.values import Kind, read_value

PIECES = [
    *"0159.,-+<>e°'\"/:^ ×⁻³²٣１",
    "nd",
    "mg/L",
    "kg",
    "ft",
    "10",
    "999",
    "Mar",
    "年",
    "N",
    "(",
]
ANY_TEXT = st.text() | st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


@pytest.mark.parametrize(
    "text",
    ["<0.5", "< 0,5", "＜０.５", "≤0.5", "ND<0.5", "ND (0.5)", "n.d. 0.5", "0.5U", "0.5 UJ", "0.5L",
     "0.5(L)", "未检出(<0.5)", "<5E-1", "<5×10⁻¹", "<.5", "less than 0.5", "<0.5 *", "U0.5"],
)  # fmt: skip
def test_spellings_of_a_non_detect(text):
    assert read_value(text)[:2] == (0.5, Kind.BELOW)


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (
            Kind.BELOW,
            ["ND", "N.D.", "BDL", "<LOR", "< MDL", "not detected", "未检出", "低于检出限"],
        ),
        (Kind.MISSING, ["", "-", "--", "/", "NS", "n/a", "Not sampled", "dry", "未检测", "#N/A"]),
        (Kind.DETECT, ["12", "12 J", "12JB", "1.2e1", "12*", "1.2×10^1", "E12"]),
        (Kind.ABOVE, [">12", "＞ 12", "≥12"]),
        (Kind.REJECTED, ["12 R"]),
        (Kind.PRODUCT, ["NAPL", "free product"]),
        (
            Kind.UNREADABLE,
            ["5-10", "1.2.3", "12 k", "1e999", "inf", "#DIV/0!", "12 (15)", "5%", "J"],
        ),
    ],
)
def test_kinds_of_result(kind, texts):
    assert {text: read_value(text).kind for text in texts} == dict.fromkeys(texts, kind)


@pytest.mark.parametrize(
    "text", ["1234567.5", "1,234,567.5", "1.234.567,5", "1 234 567,5", "1'234'567.5"]
)
def test_thousands_separators(text):
    assert read_number(text, None) == 1234567.5


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (["1,600", "<0.5"], 1600),
        (["1,600", "<0,5"], 1.6),
        (["1.600", "0,25"], 1600),
        (["1.600", "7"], 1.6),
    ],
)
def test_other_cells_settle_an_ambiguous_number(column, expected):
    assert read_number(column[0], evident_decimal(column)) == expected


@pytest.mark.parametrize(
    ("unit", "medium", "factor"),
    [
        ("mg·L⁻¹", "groundwater", 1e3),
        ("mg L-1", "groundwater", 1e3),
        ("Âµg/L", "groundwater", 1),
        ("mg N/L", "groundwater", 1e3),
        ("毫克/升", "groundwater", 1e3),
        ("ug/kg dry", "soil", 1e-3),
        ("mg/Kg-dry", "soil", 1),
        ("mg/kg (dry weight)", "soil", 1),
        ("ng TEQ/kg", "soil", 1e-6),
        ("%", "soil", 1e4),
        ("ug/L", "soil_gas", 1e3),
    ],
)
def test_units(unit, medium, factor):
    assert concentration_factor(unit, medium) == factor


@pytest.mark.parametrize(
    "cell",
    ["2024-03-14", "2024/3/14", "2024.03.14", "2024年3月14日", "20240314", 45365.0, "45365",
     "14/03/2024",
     "14.3.24", "14-Mar-24", "March 14th, 2024", "Thu 14 Mar 2024", "14MAR2024", 20240314.0],
)  # fmt: skip
def test_spellings_of_a_date(cell):
    assert read_date(cell, "day-first") == datetime(2024, 3, 14)


@pytest.mark.parametrize(
    "cell", ["2024-03-14T15:30:00+08:00", "3/14/2024 3:30 PM", 45365 + 15.5 / 24]
)
def test_a_time_of_day_stays_local(cell):
    assert read_date(cell, "month-first") == datetime(2024, 3, 14, 15, 30)


@pytest.mark.parametrize(
    ("cells", "orders"),
    [
        (["03/04/2024", "13/04/2024"], ["day-first"]),
        (["03/04/2024", "04/13/2024"], ["month-first"]),
        (["03/04/2024"], ["day-first", "month-first"]),
        (["03.04.2024"], ["day-first"]),
        (["24-03-04", "24-04-23"], ["day-first", "year-first"]),
        (["24/3/4"], ["year-first"]),
        (["2024-03-04", "04/04/2024", ""], ["day-first"]),
    ],
)
def test_the_order_of_a_date_comes_from_its_column(cells, orders):
    assert possible_orders(cells) == orders


@pytest.mark.parametrize(
    "text", ["0.5-1.5", "0.5～1.5", "0,5 - 1,5", "0.5 to 1.5", "1.5-0.5", "-0.5--1.5"]
)
def test_depth_intervals(text):
    assert read_depth(text, ".")[:2] == (0.5, 1.5)


@pytest.mark.parametrize(
    ("text", "sign"),
    [("114°13'48\"E", 1), ("114° 13′ 48″", 1), ("东经114度13分48秒", 1), ("114 13 48 W", -1),
     ("W114°13.8'", -1), ("-114:13:48", -1), ("114.23°", 1), ("114.23W", -1)],
)  # fmt: skip
def test_degrees_minutes_and_seconds(text, sign):
    assert read_coordinate(text, ".") == pytest.approx(sign * 114.23, abs=1e-12)


@pytest.mark.parametrize(
    ("use", "texts"),
    [
        ("residential", ["Residential", "R2", "A33", "A5", "第一类用地", "二类居住用地", "R2/B1"]),
        ("park", ["G1", "公园绿地", "Park"]),
        ("industrial", ["Light Industrial", "Industrial park", "工业园区"]),
        ("commercial", ["B1", "A1", "商业用地"]),
        ("industrial", ["M1", "W", "S", "U21", "第二类用地", "一类工业用地", "M2 工业用地"]),
        (None, ["farmland", "Z9", "", "Non-residential", "Car park"]),
    ],
)
def test_land_uses(use, texts):
    assert {text: read_land_use(text) for text in texts} == dict.fromkeys(texts, use)


@pytest.mark.parametrize(
    ("text", "number"),
    [("445¹", 445), ("110²", 110), ("4.5 ③", 4.5), ("5.83×103", 5830), ("5.83×10³", 5830)],
)
def test_a_raised_digit_is_a_footnote_or_a_power_and_never_one_more_digit(text, number):
    assert read_value(text).number == pytest.approx(number)


@pytest.mark.parametrize("text", ["10³", "1½", "44¹5"])
def test_raised_digits_that_could_mean_several_things_are_no_result(text):
    assert read_value(text).kind == Kind.UNREADABLE


@given(ANY_TEXT, st.sampled_from(".,"))
def test_any_text_is_a_result_or_is_marked_as_none(text, decimal):
    value = read_value(text, decimal)
    assert math.isfinite(value.number) or value.kind not in (Kind.DETECT, Kind.ABOVE)


@given(ANY_TEXT, st.sampled_from(list(MEDIUM_UNITS)))
def test_any_text_is_a_unit_or_an_input_error(text, medium):
    with suppress(UnitError):
        assert 0 < concentration_factor(text, medium) < math.inf
    assert length_factor(text) is None or length_factor(text) > 0


@given(ANY_TEXT)
def test_any_text_is_a_coordinate_depth_date_and_header_or_is_marked_as_none(text):
    assert not math.isinf(read_coordinate(text, "."))
    top, bottom, _ = read_depth(text, ".")
    assert math.isnan(top) or 0 <= top <= bottom < math.inf
    date = read_date(text, "day-first")
    assert date is None or 1900 <= date.year < 2200
    assert read_header(text, {}).text == text


@given(st.floats(1e-6, 1e9), st.sampled_from(["{:.6g}", "{:.5e}", "{:,.7f}", "<{:.6g}"]))
def test_a_number_survives_either_decimal_mark(number, spelling):
    text = spelling.format(number)
    expected = float(text.replace(",", "").lstrip("<"))
    assert read_value(text, ".").number == expected
    assert read_value(text.translate(str.maketrans(".,", ",.")), ",").number == expected
