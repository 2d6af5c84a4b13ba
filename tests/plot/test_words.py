import pytest

from geo_siterisk.plot.words import Words, number, sentence_case


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (100, "100"),
        (118.04, "118"),
        (371_000, "371,000"),
        (0.55, "0.55"),
        (99.96, "100"),
        (-0.909, "−0.909"),
        (2.403e-5, "2.4×10⁻⁵"),
        (9.999e-7, "1×10⁻⁶"),
        (1e12, "1×10¹²"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_at_least_stands_before_an_area_that_is_not_delineated():
    assert Words("en").area(1234.4, False) == "at least 1,234 m²"
    assert Words("zh").area(1234.4, False) == "至少 1,234 m²"
    assert Words("en").area(25e6, True) == "25 km²"


def test_a_catalog_chemical_is_translated_and_another_left_as_written():
    assert Words("zh").chemical("benzene") == "苯"
    assert Words("en").chemical("chromium(vi)") == "chromium(VI)"
    assert Words("zh").chemical("my teq blend") == "my teq blend"
    assert sentence_case("pH in soil") == "pH in soil"
