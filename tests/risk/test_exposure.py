import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtri

from geo_siterisk import SiteRiskError
from geo_siterisk.risk.exposure import STATISTICS, exposure_concentration

pytestmark = pytest.mark.filterwarnings("error")


def exposure(detects, limits=(), **options):
    detected = [True] * len(detects) + [False] * len(limits)
    return exposure_concentration([*detects, *limits], detected, **options)


def lognormal(n, sd_log):
    return np.exp(sd_log * ndtri((np.arange(n) + 0.5) / n))


@pytest.mark.parametrize(
    ("name", "statistic", "method", "expected"),
    [
        ("proucl_ex2_2", "ucl95", "ucl95-gamma-adjusted", 74.268531),  # ProUCL's suggestion
        ("proucl_ex2_2", "ucl95-t", "ucl95-t", 61.656969),
        ("proucl_ex2_2", "ucl95-chebyshev", "ucl95-chebyshev", 88.847537),
        ("proucl_ex2_2", "ucl95-land", "ucl95-land", 229.1669),
        ("epa2002_ex2", "ucl95", "ucl95-t", 518.93211),
        ("epa2002_ex9", "ucl95", "ucl95-t", 40.462893),
        ("epa2002_ex9", "ucl95-gamma", "ucl95-gamma", 39.350255),
        ("oahu_arsenic", "mean", "mean", 0.94895833),
        ("oahu_arsenic", "ucl95-kaplan-meier", "ucl95-km-t", 1.2312137),
        ("beal_lead", "ucl95-kaplan-meier", "ucl95-km-t", 861.19965),
        ("proucl_trs", "ucl95-chebyshev", "ucl95-km-chebyshev", 19483.511),
        ("epa2009_manganese", "ucl95-t", "ucl95-km-t", 28.974494),
    ],
)
def test_published_data_sets(shared, name, statistic, method, expected):
    data = pd.read_csv(shared("reference/ucl/data.csv"))
    rows = data[data.dataset == name]
    result = exposure_concentration(rows.value, rows.detected, statistic=statistic)
    assert (result.method, result.value) == (method, pytest.approx(expected, rel=1e-5))


@pytest.mark.parametrize(
    ("detects", "limits", "method", "because"),
    [
        ([7], [], "maximum", "too few"),
        ([18_500, 90], [], "maximum", "too few"),
        ([1, 2, 3], [0.5] * 20, "maximum", "too few"),
        ([4] * 30, [], "maximum", "all equal"),
        ([1, 1.1, 1.2, 1.3, 1.4, 900], [], "maximum", "not normal"),
        ([8, 9, 10, 11, 12], [], "ucl95-t", "normality"),
        ([8, 9, 10, 11, 12], [5], "ucl95-km-t", "upper bounds"),
        (lognormal(40, 1), [], "ucl95-gamma-adjusted", "gamma"),
        (lognormal(300, 1), [], "ucl95-land", "lognormal"),
        (lognormal(300, 1), [0.1], "ucl95-km-land", "lognormal"),
        (lognormal(70, 2), [0.01], "ucl95-km-chebyshev", "unsteady"),
        ([0] * 20 + [1, 2, 300], [], "ucl95-t", "fit no"),
    ],
)
def test_the_rule_names_its_choice(detects, limits, method, because):
    result = exposure(detects, limits)
    assert result.method == method
    assert because in result.reason
    assert result.reason_zh.endswith("。")


def test_student_limit_by_hand():
    assert exposure([8, 9, 10, 11, 12]).value == pytest.approx(10 + 2.131847 * math.sqrt(0.5))


def test_the_default_stops_at_the_highest_detect_and_a_named_limit_does_not():
    values = [4, 7, 9, 10, 10]
    limit = 8 + 2.131847 * math.sqrt(6.5 / 5)
    chosen, named = exposure(values), exposure(values, statistic="ucl95-t")
    assert (chosen.method, chosen.value) == ("maximum", 10)
    assert f"(ucl95-t) is {limit:.4g}" in chosen.reason
    assert named.value == pytest.approx(limit)
    assert "over the highest detect" in named.reason


def test_clean_wells_beside_hot_ones_do_not_count_as_hot():
    result = exposure([500, 800, 1000, 2000], [0.5] * 20, statistic="mean")
    assert result.value == pytest.approx((4300 + 20 * 0.5) / 24)
    assert "lowest limit" in result.reason


@pytest.mark.parametrize("statistic", ["maximum", "mean"])
def test_a_limit_over_every_detect_is_no_evidence(statistic):
    with_limit = exposure([1, 2, 6], [1000], statistic=statistic)
    assert with_limit.value == pytest.approx(exposure([1, 2, 6], statistic=statistic).value)


@pytest.mark.parametrize("missing", [math.nan, 0])
def test_a_non_detect_without_a_limit_takes_the_lowest_result(missing):
    result = exposure([10, 20], [1, missing], statistic="mean")
    assert result.value == pytest.approx(8)
    assert "without a limit" in result.reason


def test_area_weighted_mean_by_hand():
    result = exposure([100, 10, 999], [1], statistic="area-weighted", weights=[1, 3, 0, 6])
    assert result.value == pytest.approx((100 + 30 + 6) / 10)
    assert exposure([1, 3], statistic="area-weighted", weights=[0, 0]).value == 2


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("limits", [[], [0.5, math.nan]])
def test_nothing_detected_has_no_value(statistic, limits):
    assert exposure([], limits, statistic=statistic).value is None


@pytest.mark.parametrize("statistic", ["ucl95", "ucl95-t", "ucl95-land"])
def test_100_000_censored_values_give_a_limit_just_over_the_true_mean(statistic):
    values = lognormal(100_000, 1)
    result = exposure_concentration(np.maximum(values, 0.1), values > 0.1, statistic=statistic)
    assert 1 < result.value / math.exp(0.5) < 1.01


RESULTS = st.lists(
    st.tuples(st.sampled_from([0, 1, 1 + 1e-5]) | st.floats(1e-9, 1e9), st.booleans()),
    min_size=1,
    max_size=40,
).filter(lambda results: any(detected for _, detected in results))


@pytest.mark.parametrize("statistic", STATISTICS)
@given(results=RESULTS)
def test_any_results_give_a_finite_value_that_scales_with_the_unit(statistic, results):
    values, detected = map(np.array, zip(*results, strict=True))
    options = {"statistic": statistic, "weights": np.ones(len(values))}
    value = exposure_concentration(values, detected, **options).value
    assert 0 <= value < math.inf
    if not statistic.startswith("ucl95-"):
        assert value <= values[detected].max() * (1 + 1e-12)
    if value < 1e100:
        scaled = exposure_concentration(values[::-1] * 1024, detected[::-1], **options).value
        assert scaled == pytest.approx(1024 * value, rel=1e-6)


@given(results=RESULTS)
def test_the_default_limit_is_never_under_the_mean(results):
    values, detected = zip(*results, strict=True)
    mean = exposure_concentration(values, detected, statistic="mean").value
    assert exposure_concentration(values, detected).value >= mean * (1 - 1e-12)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, -2], {}, "negative"),
        ([1, math.nan], {}, "missing"),
        ([1, 2], {"statistic": "median"}, "not a statistic"),
        ([1, 2], {"statistic": "area-weighted"}, "needs an area"),
    ],
)
def test_bad_input_is_refused(values, options, message):
    with pytest.raises(SiteRiskError, match=message):
        exposure(values, **options)
