import numpy as np
import pytest

from geo_siterisk.equations.goodness_of_fit import may_be_gamma, may_be_normal
from geo_siterisk.equations.ucl import gamma_shape


def fits_gamma(values):
    return may_be_gamma(values, shape=gamma_shape(values))


@pytest.mark.parametrize(("shape", "n"), [(0.15, 12), (0.7, 60), (5, 7)])
def test_gamma_samples_fail_both_tests_a_little_under_5_percent_of_the_time(shape, n):
    samples = np.random.default_rng(5).gamma(shape, size=(1000, n))
    assert 0.015 < np.mean([not fits_gamma(values) for values in samples]) < 0.05


def test_normal_samples_fail_both_tests_a_little_under_10_percent_of_the_time():
    samples = np.random.default_rng(5).normal(size=(1000, 20))
    assert 0.03 < np.mean([not may_be_normal(values, percent=10) for values in samples]) < 0.1


@pytest.mark.parametrize("n", [200, 20_000])
def test_a_wide_lognormal_sample_is_neither_normal_nor_gamma(n):
    values = np.random.default_rng(5).lognormal(0, 2, n)
    assert not may_be_normal(values, percent=1)
    assert not fits_gamma(values)
    assert may_be_normal(np.log(values), percent=1)
