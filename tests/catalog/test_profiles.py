import re
from pathlib import Path

import numpy as np
import pytest

import geo_siterisk as gs
from geo_siterisk.catalog.parameters import read_parameters
from geo_siterisk.catalog.substances import read_chemicals
from geo_siterisk.catalog.tables import read_rows
from geo_siterisk.catalog.values import definitions
from tests.risk_sites import assessed, only

CHANCES = (np.arange(20_000) + 0.5) / 20_000


def test_a_users_profile_lies_between_the_standard_and_the_project(tmp_path):
    (tmp_path / "province.toml").write_text(
        'extends = "hj25.3-2019"\nsource = "DB11 draft"\n[parameters]\nwater_intake = "3 L/d"\n'
        '[land_use.industrial]\nwater_intake = "2 L/d"\nbody_weight = "50 kg"\n'
        '[chemicals.arsenic]\noral_slope_factor = "3 kg d/mg"\n'
        '[screening]\ngroundwater = "GB/T 14848 IV"\n',
        encoding="utf-8-sig",
    )
    site = assessed(
        tmp_path,
        '[risk]\nprofile = "province.toml"\n[parameters]\nbody_weight = "60 kg"\n'
        '[zones]\nland_use = "industrial"\n[zones.exposure.A.groundwater]\nAs = "1 mg/L"\n',
    )
    assert only(site.risks, "cancer_risk") == pytest.approx(3 * 2 * 250 * 25 / (60 * 27_740))
    assert only(site.targets, "target") == 50
    assert only(site.parameters, "source", parameter="water_intake") == "DB11 draft"
    assert only(site.parameters, "second_hand", parameter="exposure_frequency")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[parameters]", "which profile it extends"),
        ("extends = ", "not valid TOML"),
        ('extends = "epa-rsl"\n[parameter]', "Did you mean 'parameters'"),
        ('extends = "epa-rsl"\nparameters = 3', "no table"),
        ('extends = "epa-rsl"\n[land_use.industry]', "Did you mean 'industrial'"),
        ('extends = "epa-rsl"\n[screening]\nsoil = "GB/T 14848 III"', "no standard for soil"),
    ],
)
def test_a_faulty_profile_is_refused(tmp_path, text, message):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(gs.SiteRiskError, match=message):
        gs.load_profile(tmp_path / "own.toml")


def test_a_profile_that_is_not_there():
    with pytest.raises(gs.SiteRiskError, match=re.escape("Did you mean 'hj25.3-2019'")):
        gs.load_profile("hj25.3")
    with pytest.raises(gs.SiteRiskError, match="cannot be read"):
        gs.load_profile("absent.toml")


def test_a_texture_sets_the_soil_unless_the_same_table_says_otherwise():
    site = read_parameters({"porosity": 0.5, "organic_carbon": 0.01}, "site")
    zone = read_parameters({"soil_texture": "Sandy Loam", "bulk_density": "1.7 g/cm3"}, "zone")
    values = {k: v.value for k, v in gs.load_profile().parameters("park", site, zone).items()}
    assert (values["porosity"], values["water_content_by_volume"]) == (0.387, 0.103)
    assert (values["bulk_density"], values["capillary_height"]) == (1.7, 0.25)
    assert not {"water_content_by_mass", "organic_matter"} & values.keys()
    assert len(read_rows("textures")) == 12


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("inhalation_unit_risk", "7.8e-6 (ug/m3)^-1", 7.8e-3),
        ("inhalation_unit_risk", "7.8e-6 per µg/m³", 7.8e-3),
        ("oral_slope_factor", "0.055 (mg/kg-day)^-1", 0.055),
        ("oral_slope_factor", "0.055 (mg/kg/d)-1", 0.055),
        ("oral_slope_factor", "0.055 kg·d/mg", 0.055),
        ("oral_reference_dose", "4 ug/(kg·d)", 0.004),
        ("oral_reference_dose", "0.004 mg/kg-d", 0.004),
        ("henry", "0.00555 atm-m3/mol", 0.227),
        ("vaporization_enthalpy", "30.72 kJ/mol", 7342),
        ("boiling_point", "80 degC", 353.15),
    ],
)
def test_units_as_tables_print_them(name, text, expected):
    changes = read_chemicals({"benzene": {name: text}}, "")["benzene"]
    assert changes.values[name].value == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("table", "mean", "sd"),
    [
        ({"distribution": "normal", "mean": "60 kg", "sd": "5000 g"}, 60, 5),
        ({"distribution": "normal", "mean": "60 kg", "sd": "5 kg", "min": "60 kg"}, 63.989, 3.014),
        ({"distribution": "lognormal", "median": "60 kg", "gsd": 1.2}, 61.006, 11.216),
        ({"distribution": "uniform", "min": "40 kg", "max": "100 kg"}, 70, 17.321),
        ({"distribution": "triangular", "min": "40 kg", "mode": "50 kg", "max": "90 kg"}, 60, 10.8),
    ],
)
def test_distributions_have_their_textbook_moments(table, mean, sd):
    value = read_parameters({"body_weight": table}, "")["body_weight"]
    draws = value.distribution.quantiles(CHANCES)
    assert (draws.mean(), draws.std()) == pytest.approx((mean, sd), rel=1e-3)
    assert value.value == pytest.approx(np.median(draws))


def test_a_distribution_stops_at_what_is_possible():
    table = {"distribution": "normal", "mean": "350 d/a", "sd": "200 d/a"}
    draws = read_parameters({"exposure_frequency": table}, "")["exposure_frequency"]
    assert draws.distribution.quantiles(CHANCES).min() > 0
    assert draws.distribution.quantiles(CHANCES).max() <= 366


def test_the_manual_lists_every_parameter_and_property():
    page = (Path(__file__).parents[2] / "docs" / "parameters.md").read_text(encoding="utf-8")
    profile = gs.load_profile()
    for name, definition in (definitions("parameters") | definitions("properties")).items():
        (row,) = [line for line in page.splitlines() if line.startswith(f"| `{name}` |")]
        assert definition.label in row
        for land_use in ("residential", "industrial"):
            if default := profile.parameters(land_use).get(name):
                number = isinstance(default.written, float)
                assert (f"{default.written:g}" if number else default.written) in row
