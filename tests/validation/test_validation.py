"""Every figure of docs/validation.md meets its reference, and the page shows today's value."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.validation import papers, standards

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


def number(value, digits=7):
    if value is None:
        return ""
    if value and abs(value) < 0.01:
        return re.sub(r"\.?0*e-0?", "e-", f"{value:.{digits - 1}e}")
    return f"{float(f'{value:.{digits}g}'):.7g}"


def table(figures):
    rows = [
        f"| {one.label} | {number(one.printed)} | {number(one.recomputed)} | "
        f"{number(one.product, 4 if one.tolerance > 1e-4 else 6)} |"
        for one in figures
    ]
    return "\n".join(["| | printed | recomputed | geo-siterisk |", "|---|--:|--:|--:|", *rows])


def check(figures):
    for one in figures:
        expected = one.printed if one.recomputed is None else one.recomputed
        assert one.product == pytest.approx(expected, rel=one.tolerance, abs=0), one.label
    assert table(figures) in PAGE.read_text(encoding="utf-8"), f"it should read\n{table(figures)}"


@pytest.mark.parametrize(
    "figures",
    [
        papers.coking_plant,
        papers.subway_station,
        papers.chloroform_flux,
        papers.excavation,
        standards.hj_values,
        standards.epa_values,
        standards.johnson_ettinger_example,
    ],
)
@pytest.mark.filterwarnings("ignore:These values of yours")
def test_published_figures(figures):
    check(list(figures()))


def test_upper_limits(shared):
    check(list(standards.upper_limits(pd.read_csv(shared("reference/ucl/data.csv")))))


def test_every_row_of_the_hj_check_table(shared):
    rows = pd.read_csv(shared("standards/hj25_3_check.csv"))
    ours = pd.DataFrame([standards.hj_row(row) for _, row in rows.iterrows()], dtype=float)
    np.testing.assert_allclose(ours, rows[ours.columns], rtol=1e-4)
    claim = f"{len(rows)} rows ({int(ours.notna().sum().sum())} values) agree within 0.01 %"
    assert claim in PAGE.read_text(encoding="utf-8")


@pytest.mark.parametrize("column", standards.EPA_COLUMNS)
def test_epa_published_columns(shared, column):
    published = pd.read_csv(shared("standards/epa_rsl_chemicals.csv"))
    met, count = standards.epa_agreement(published, column)
    assert met >= 0.98 * count
    assert f"| {column} | {met} of {count} |" in PAGE.read_text(encoding="utf-8")


def test_all_johnson_ettinger_cases(shared):
    folder = shared("reference/johnson_ettinger")
    cases = pd.read_csv(folder / "cases.csv")
    chemicals = pd.read_csv(folder / "chemicals.csv", index_col="chemical")
    ours = [
        standards.indoor_air(case, chemicals.loc[case["chemical"]]) for _, case in cases.iterrows()
    ]
    assert len(ours) == 20
    np.testing.assert_allclose(ours, cases["C_indoor_ug_m3"], rtol=1e-5)


def test_capillary_fringe_across_layers(shared):
    cases = pd.read_csv(shared("reference/johnson_ettinger/capillary_height.csv"))
    ours = [standards.layered_fringe(case.layers, case.Ls_m) for case in cases.itertuples()]
    assert len(ours) == 13
    np.testing.assert_allclose(ours, cases["hcz_m"], rtol=1e-6)
