"""The frameworks and models against their published or separately computed values."""

import warnings

import numpy as np
import pandas as pd

import geo_siterisk as gs
from geo_siterisk.catalog.parameters import read_parameters
from geo_siterisk.risk.exposure import exposure_concentration
from geo_siterisk.risk.ground import fringe_height
from geo_siterisk.risk.leaching import leaching_level
from geo_siterisk.risk.model import RiskModel
from geo_siterisk.risk.scenario import build_scenario
from geo_siterisk.risk.sheet import Sheet, Source
from tests.risk_sites import only
from tests.validation.papers import Figure

HJ_CASES = {
    "default": {},
    "dP=40": {"pressure_difference": "4 Pa"},
    "soil_porosity_denominator": {"diffusion_porosity": "soil"},
}
EPA_COLUMNS = {
    "resident soil": ("residential", "soil", "rsl_resident_soil_mg_kg"),
    "industrial soil": ("industrial", "soil", "rsl_industrial_soil_mg_kg"),
    "resident air": ("residential", "air", "rsl_resident_air_ug_m3"),
    "industrial air": ("industrial", "air", "rsl_industrial_air_ug_m3"),
    "tap water": ("residential", "groundwater", "rsl_tapwater_ug_l"),
}


def levels(chemicals, medium, **options):
    with warnings.catch_warnings(action="ignore", category=gs.SiteRiskWarning):
        return gs.cleanup_levels(chemicals, media=medium, **options)


def hj_values():
    for land_use, number, soil, water, gb in [
        ("residential", 1, (0.76167, 14.821), (2.3638, 37.637), (1, 0.97124, 0.55, 0.54652)),
        ("industrial", 2, (3.1716, 80.238), (4.9769, 118.87), (4, 4.003, 1.5, 1.5116)),
    ]:
        for medium, unit, figures in [("soil", "mg/kg", soil), ("groundwater", "µg/L", water)]:
            ours = levels("benzene", medium, land_use=land_use)
            for column, figure in zip(["cancer", "non_cancer"], figures, strict=True):
                label = f"benzene, class {number} {medium}, {column.replace('_', '-')}, {unit}"
                yield Figure(label, None, figure, only(ours, column), 1e-4)
        variant = HJ_CASES["soil_porosity_denominator"]
        ours = only(levels("benzene", "soil", land_use=land_use, parameters=variant), "target")
        yield Figure(f"benzene, class {number} soil, in the form of GB 36600", *gb[:2], ours, 1e-4)
        ours = only(levels("benzo[a]pyrene", "soil", land_use=land_use), "target")
        yield Figure(f"benzo[a]pyrene, class {number} soil, mg/kg", *gb[2:], ours, 1e-4)


def hj_row(row):
    """The product's value for each column of a row of the check table."""
    model = RiskModel(gs.load_profile("hj25.3-2019"))
    land_use = {1: "residential", 2: "industrial"}[row["land_class"]]
    scenario = build_scenario(model.profile, land_use, read_parameters(HJ_CASES[row["case"]], ""))
    soil, water = (model.response(scenario, row["cas"], Source(m)) for m in ("soil", "groundwater"))

    def air(response, pathway):
        values = [line.value for line in response.lines if line.name == f"{pathway}: in air (Cair)"]
        return values[0] if values else np.nan

    sheet = Sheet(model.values(scenario, row["cas"], "soil"))
    return {
        "rcvs_mg_kg": model.levels(soil).cancer,
        "hcvs_mg_kg": model.levels(soil).non_cancer,
        "rcvg_mg_l": model.levels(water).cancer / 1000,
        "hcvg_mg_l": model.levels(water).non_cancer / 1000,
        "vf_suroa_kg_m3": air(soil, "surface-vapour"),
        "vf_suboa_kg_m3": air(soil, "outdoor-vapour"),
        "vf_subia_kg_m3": air(soil, "indoor-vapour"),
        "vf_gwoa_l_m3": air(water, "outdoor-vapour") * 1000,
        "vf_gwia_l_m3": air(water, "indoor-vapour") * 1000,
        "lf_sgw_kg_l": 1 / leaching_level(sheet, Source("soil"), 1000)
        if "koc" in sheet
        else np.nan,
    }


def epa_values():
    works = {"particulate_emission_factor": "1e6 m3/kg"}
    for chemical, medium, land_use, parameters, printed, cancer, other in [
        ("benzene", "soil", "residential", {}, 1.2, 1.156, 81.73),
        ("benzene", "soil", "industrial", {}, 5.1, 5.085, 422.6),
        ("benzene", "soil", "industrial", {"worker": "outdoor"}, None, 5.649, 469.6),
        ("benzene", "soil", "industrial", {"worker": "indoor"}, None, 5.312, 442.6),
        ("benzene", "soil", "construction-worker", works, None, 28.24, 239.4),
        ("benzene", "air", "residential", {}, 0.36, 0.3600, 31.29),
        ("benzene", "groundwater", "residential", {}, 0.46, 0.4552, 33.22),
        ("arsenic", "soil", "residential", {}, 0.68, 0.6767, 34.90),
        ("benzo[a]pyrene", "soil", "residential", {}, 0.11, 0.1148, 17.82),
        ("trichloroethylene", "soil", "residential", {}, 0.94, 0.9430, 4.121),
        ("trichloroethylene", "groundwater", "residential", {}, 0.49, 0.4938, 2.825),
        ("vinyl chloride", "soil", "residential", {}, 0.059, 0.05925, 41.85),
        ("vinyl chloride", "groundwater", "residential", {}, 0.019, 0.01877, 36.87),
    ]:
        ours = levels(chemical, medium, profile="epa-rsl", land_use=land_use, parameters=parameters)
        who = f"{parameters['worker']} worker" if "worker" in parameters else land_use
        label = f"{chemical}, {medium}, {who}"
        yield Figure(label, printed, cancer, only(ours, "target"), 1e-3)
        yield Figure("the same, non-cancer", None, other, only(ours, "non_cancer"), 1e-3)


def epa_agreement(table, name):
    """How many of a published column's levels are met to their two figures, and of how many."""
    land_use, medium, column = EPA_COLUMNS[name]
    table = table[table[column].notna() & (table["cas"] != "7439-92-1")]
    ours = levels(table["name"], medium, profile="epa-rsl", land_use=land_use)["target"].to_numpy()
    published = table[column].to_numpy()
    rounding = 0.5 * 10 ** (np.floor(np.log10(published)) - 1) + 0.002 * published
    return int((abs(ours - published) <= rounding).sum()), len(published)


def soil_layers(text):
    pairs = (layer.split(":") for layer in text.split(";"))
    return [{"texture": texture, "thickness": f"{thickness} m"} for texture, thickness in pairs]


def layered_fringe(text, water_table):
    layers = read_parameters({"soil_layers": soil_layers(text)}, "")["soil_layers"].value
    return fringe_height(layers, water_table)


def indoor_air(case, chemical):
    """ug/m3 for one Johnson-Ettinger case. The building is the profile's own for its setting."""
    kind = case["foundation"].partition("_")[0]
    parameters = {
        "pathways": ["indoor-vapour"],
        "foundation": {"crawl": "crawl-space"}.get(kind, kind),
        "dirt_floor": case["foundation"].endswith("dirt"),
        "soil_layers": soil_layers(case["layers"]),
        "soil_temperature": f"{case['Ts_C']} degC",
        "groundwater_depth": f"{case['Ls_m']} m",
        "source_depth": f"{case['Ls_m']} m",
    } | ({"soil_gas_share": case["Qsoil_Qb"]} if pd.notna(case["Qsoil_Qb"]) else {})
    properties = {
        "henry": f"{chemical['Hc25_atm_m3_mol']} atm m3/mol",
        "air_diffusivity": f"{chemical['Dair_cm2_s']} cm2/s",
        "water_diffusivity": f"{chemical['Dwater_cm2_s']} cm2/s",
    }
    risks = gs.unit_risks(
        case["chemical"],
        media=[case["source"], "air"],
        profile="epa-rsl",
        land_use=case["setting"],
        parameters=parameters,
        properties={case["chemical"]: properties},
    )
    below, breathed = risks["cancer_risk"]
    return case["C_source"] * below / breathed


def johnson_ettinger_example():
    options = {
        "profile": "epa-rsl",
        "parameters": {
            "pathways": ["indoor-vapour"],
            "groundwater_depth": "2 m",
            "soil_texture": "sand",
        },
        "properties": {"acetaldehyde": {"henry": "6.67e-5 atm m3/mol"}},
    }
    unit = gs.unit_risks("acetaldehyde", media="groundwater", **options)
    target = levels("acetaldehyde", ["groundwater", "air"], **options)["target"]
    yield Figure("cancer risk", 1.061253e-6, None, 500 * only(unit, "cancer_risk"), 1e-5)
    yield Figure("hazard quotient", 0.1443040, None, 500 * only(unit, "hazard_quotient"), 1e-5)
    yield Figure("target in indoor air, µg/m³", 1.276224, None, target[1], 1e-5)
    yield Figure("target in groundwater, µg/L", 471.1413, None, target[0], 1e-5)


def upper_limits(data):
    for name, label, statistic, printed, recomputed in [
        ("proucl_ex2_2", "ProUCL example 2-2", "ucl95-t", 61.66, 61.656969),
        ("proucl_ex2_2", "ProUCL example 2-2", "ucl95-chebyshev", 88.85, 88.847537),
        ("proucl_ex2_2", "ProUCL example 2-2", "ucl95-land", 229.2, 229.1669),
        ("proucl_ex2_2", "ProUCL example 2-2", "ucl95", 74.27, 74.268531),
        ("epa2002_ex4", "EPA (2002) exhibit 4", "ucl95-land", 14.4, 14.344092),
        ("beal_lead", "Beal (2010), lead", "ucl95-kaplan-meier", 861.1, 861.19965),
    ]:
        rows = data[data["dataset"] == name]
        ours = exposure_concentration(rows["value"], rows["detected"], statistic=statistic).value
        yield Figure(f"{label}, `{statistic}`", printed, recomputed, ours, 1e-5)
