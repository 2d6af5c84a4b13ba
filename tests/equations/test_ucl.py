import math

import mpmath
import numpy as np
import pandas as pd
import pytest

from geo_siterisk.equations import ucl

# ProUCL 5.2 Technical Guide, Example 4-1: arsenic on Oahu.
OAHU_DETECTS = [0.5, 0.5, 0.5, 0.6, 0.7, 0.7, 0.9, 1.5, 1.7, 2.8, 3.2]
OAHU_LIMITS = [0.9] + [1.0] * 4 + [2.0] * 8


@pytest.fixture(scope="module")
def published(shared):
    data = pd.read_csv(shared("reference/ucl/data.csv"))
    return {
        name: (rows.value.to_numpy(), rows.detected.to_numpy(bool))
        for name, rows in data.groupby("dataset")
    }


def test_limits_equal_envstats(shared, published):
    answers = pd.read_csv(shared("reference/ucl/answers_detects.csv"), index_col="dataset")
    assert len(answers) == 5
    for name, answer in answers.iterrows():
        values, _ = published[name]
        n, mean, logs = len(values), values.mean(), np.log(values)
        se = values.std(ddof=1) / math.sqrt(n)
        k_hat = ucl.gamma_shape(values)
        k_star = ucl.unbiased_gamma_shape(shape=k_hat, n=n)
        ours = {
            "k_hat": k_hat,
            "k_star": k_star,
            "t": ucl.student_ucl(mean=mean, se=se, n=n),
            "chebyshev": ucl.chebyshev_ucl(mean=mean, se=se),
            "gamma_approx": ucl.gamma_ucl(mean=mean, shape=k_star, n=n, adjusted=False),
            "gamma_adjusted": ucl.gamma_ucl(mean=mean, shape=k_star, n=n, adjusted=True),
            "land_h": ucl.land_ucl(mean_log=logs.mean(), sd_log=logs.std(ddof=1), n=n),
        }
        assert ours == pytest.approx(answer[list(ours)].to_dict(), rel=1e-5), name


def test_kaplan_meier_equals_envstats(shared, published):
    answers = pd.read_csv(shared("reference/ucl/answers_nondetects.csv"), index_col="dataset")
    assert len(answers) == 4
    for name, answer in answers.iterrows():
        expected = answer[["km_mean", "km_sd", "km_se"]].tolist()
        assert list(ucl.kaplan_meier(*published[name])) == pytest.approx(expected, rel=1e-5), name


def test_kaplan_meier_from_the_lowest_limit_equals_proucl(published):
    mean, sd, se = ucl.kaplan_meier(*published["beal_lead"], from_limit=True)
    assert round(mean, 1) == 325.2
    limit = ucl.student_ucl(mean=mean, se=se, n=29)
    assert [sd, se, limit] == pytest.approx([1651, 315, 861.1], rel=1e-3)


def test_oahu_arsenic_equals_proucl():
    values = np.array(OAHU_DETECTS + OAHU_LIMITS)
    mean, sd, se = ucl.kaplan_meier(values, np.arange(24) < len(OAHU_DETECTS))
    limits = [
        ucl.gamma_ucl(mean=mean, shape=(mean / sd) ** 2, n=24, adjusted=adjusted)
        for adjusted in (False, True)
    ]
    assert [sd, *limits] == pytest.approx([0.713, 1.246, 1.27], rel=1e-3)
    assert round(se, 3) == 0.165


def test_kaplan_meier_without_non_detects_is_the_plain_mean_and_error():
    mean, _, se = ucl.kaplan_meier(np.array([1.0, 2, 2, 7]), np.full(4, True))
    assert [mean, se] == pytest.approx([3, math.sqrt(22 / 3 / 4)])


@pytest.mark.parametrize(("n", "sd_log"), [(3, 0.01), (3, 2), (4, 0.5), (12, 4), (300, 1)])
def test_land_limit_solves_its_integral(n, sd_log):
    m = -math.log(ucl.land_ucl(mean_log=0, sd_log=sd_log, n=n))
    r = math.sqrt((n - 1) * sd_log**2 + n * m**2)
    w0 = math.sqrt(n) * m / r

    def density(w):
        shape = ((1 - w**2) / (1 - w0**2)) ** (mpmath.mpf(n - 3) / 2)
        return shape * mpmath.exp(-math.sqrt(n) * r * (w - w0) / 2)

    below = mpmath.quad(density, mpmath.linspace(-1, w0, 4))
    above = mpmath.quad(density, mpmath.linspace(w0, 1, 4))
    assert float(below / (below + above)) == pytest.approx(0.05, rel=1e-6)


def test_land_limit_of_a_large_sample_tends_to_cox():
    n, sd_log = 100_000, 2.0
    margin = 1.644854 * math.sqrt(sd_log**2 / n + sd_log**4 / (2 * (n - 1)))
    limit = ucl.land_ucl(mean_log=1, sd_log=sd_log, n=n)
    assert limit == pytest.approx(math.exp(1 + sd_log**2 / 2 + margin), rel=2e-4)


def test_gamma_shape_of_nearly_equal_values_is_the_inverse_relative_variance():
    assert ucl.gamma_shape(np.array([1 - 1e-5, 1 + 1e-5])) == pytest.approx(1e10, rel=1e-4)
