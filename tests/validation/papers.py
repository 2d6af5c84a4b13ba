"""The published case studies: what each prints, what its equations give, and what we give."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

import geo_siterisk as gs
from geo_siterisk.project.health.risks import apportion
from geo_siterisk.project.site_loader import load_site
from geo_siterisk.risk.exposure import exposure_concentration
from tests.risk_sites import explained, only, sample_project, sample_settings, tables_of


class Figure(NamedTuple):
    """The product must meet `recomputed`, or where there is none `printed`, within `tolerance`."""

    label: str
    printed: float | None
    recomputed: float | None
    product: float
    tolerance: float = 0.005


def printed_table(name):
    return pd.read_csv(Path(__file__).with_name(name), comment="#")


def coking_plant():
    project = sample_project("coking_plant")
    site = tables_of(project)
    for zone, where, printed, recomputed in [
        ("A", "indoor", 6.37e-8, 7.065e-8),
        ("A", "outdoor", 2.26e-8, 2.378e-8),
        ("B", "indoor", 2.20e-4, 2.403e-4),
        ("B", "outdoor", 5.58e-5, 5.779e-5),
        ("C", "indoor", 7.49e-5, 5.296e-5),
        ("C", "outdoor", 1.02e-5, 5.280e-6),
    ]:
        risk = only(site.risks, "cancer_risk", zone=zone, pathway=f"{where}-vapour")
        yield Figure(f"zone {zone}, {where} risk", printed, recomputed, risk)
    for zone, printed, recomputed in [("B", 593, 542.9), ("C", 118, 167.3)]:
        target = only(site.targets, "risk_based", zone=zone)
        yield Figure(f"zone {zone}, target, µg/L", printed, recomputed, target)
    wells = load_site(project).samples
    second_round = [f"NMW{number}" for number in range(26, 34)]
    detects = wells["value"][wells["detected"] & ~wells["location"].isin(second_round)]
    yield Figure("detects among the first 48 wells", 19, 19, len(detects), 0)
    yield Figure("their mean, µg/L", 23717.9, 23717.9, detects.mean(), 1e-5)
    yield Figure("of them, over 118 µg/L", 7, 8, (detects > 118).sum(), 0)


def subway_station():
    # Printed and recomputed risk, then printed and recomputed target.
    soils = [(2.9e-4, 3.197e-3, 0.16, 0.01497), (6.0e-4, 6.475e-3, 0.08, 0.00739)]
    waters = [(1.3e-5, 6.215e-5, 1400, 297.7), (2e-5, 1.259e-4, 900, 147.0)]
    cases = [("floor only", 0, 8.274e-6), ("with walls", 8, 1.676e-5)]
    for (label, height, alpha), soil, water in zip(cases, soils, waters, strict=True):
        site = tables_of(sample_project("subway_station", wall_height=f"{height} m"))
        steps = site.health.explain("station", "soil", "1,2-dichloroethane", 1.0)
        yield Figure(f"{label}, α", None, alpha, explained(steps, "indoor attenuation"))
        for medium, unit, figures in [("soil", "mg/kg", soil), ("groundwater", "µg/L", water)]:
            risk = only(site.risks, "cancer_risk", medium=medium)
            yield Figure(f"{label}, {medium} risk", *figures[:2], risk)
            target = only(site.targets, "target", medium=medium)
            yield Figure(f"{label}, {medium} target, {unit}", *figures[2:], target)


def chloroform_flux():
    site = tables_of(sample_project("chloroform_flux"))
    for point, printed in {"T1": 2.70e-4, "T2": 2.38e-3, "T3": 1.45e-3, "T4": 8.27e-4}.items():
        risk = only(site.risks, "cancer_risk", location=point)
        yield Figure(f"flux point {point}, risk", printed, None, risk, 0.01)
    printed = printed_table("li_2021.csv").set_index(["location", "top_m"])
    soil = site.risks[site.risks["medium"] == "soil"].dropna(subset="location")
    ours = soil.pivot(index=["location", "top_m"], columns="model", values="cancer_risk")
    ratios = (ours / printed).dropna()
    assert len(ratios) == 17
    yield Figure(
        "17 linear risks over the printed: lowest", None, 0.965, ratios["hj25.3"].min(), 1e-3
    )
    yield Figure("the same: highest", None, 0.969, ratios["hj25.3"].max(), 1e-3)
    dual = ratios["dual-equilibrium"]
    yield Figure("17 dual-equilibrium risks over the printed: lowest", 1, None, dual.min(), 0.04)
    yield Figure("the same: highest", 1, None, dual.max(), 0.04)
    dual_site = tables_of(sample_project("chloroform_flux", vapour_model="dual-equilibrium"))
    steps = dual_site.health.explain("site", "soil", "chloroform", 1.0)
    yield Figure("qmax, mg/kg", None, 4.61, explained(steps, "resistant capacity"))
    for label, column, two_sided, one_sided in [
        ("flux", [2.70e-4, 2.38e-3, 1.45e-3, 8.27e-4], 2.67e-3, 2.296e-3),
        ("linear", printed["hj25.3"], 5.60e-3, 5.110e-3),
        ("dual-equilibrium", printed["dual-equilibrium"], 5.58e-3, 5.102e-3),
    ]:
        limit = exposure_concentration(column, [True] * len(column), statistic="ucl95-t").value
        yield Figure(f"UCL95 of the printed {label} risks", two_sided, one_sided, limit)


def excavation():
    printed = printed_table("fang_2013.csv").set_index("chemical")
    sloped = printed.dropna(subset="sf_inhalation")
    unit = gs.unit_risks(sloped.index, media="air", **sample_settings("excavation"))
    # By hand, the lifetime dose of 1 ug/m3: 20 m3/d for 5 h, 250 d/a, 35 a, 70 kg, 27,740 d.
    dose_per_unit = 1e-3 * 20 * 5 / 24 * 250 * 35 / (70 * 27_740)
    for name, row in sloped.iterrows():
        air = row["hq_vapour"] * row["rfd_oral"] / dose_per_unit
        risk = only(unit, "cancer_risk", chemical=name) * air
        yield Figure(
            f"vapour risk at the paper's dose, {name}", row["cr_vapour"], None, risk, 0.003
        )
    for prefix, label, total, by_route, (worst, share) in [
        ("hq", "hazard index", 119, (101, 15.8, 2.08), ("carbon tetrachloride", 0.74)),
        ("cr", "cancer risk", 4.43e-2, (3.96e-2, 8.79e-5, 4.65e-3), ("1,2-dichloroethane", 0.695)),
    ]:
        routes = ["vapour", "particles", "skin"]
        parts = printed[[f"{prefix}_{route}" for route in routes]].set_axis(routes, axis=1)
        parts = parts.reset_index().melt("chemical", var_name="pathway")
        parts = parts.assign(zone="site", medium="soil")
        totals, shares = apportion(parts, "value", governing=False)
        yield Figure(f"{label}, from the printed parts", total, None, totals["site"])
        for route, figure in zip(routes, by_route, strict=True):
            ours = shares[parts["pathway"] == route].sum() * totals["site"]
            yield Figure(f"of it, {route}", figure, None, ours, 0.01)
        ours = shares[parts["chemical"] == worst].sum()
        yield Figure(f"share of {worst}", share, None, ours, 0.01)
