"""Samples against published limits, and remedies against the site's conditions."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from geo_siterisk.catalog import load_profile
from geo_siterisk.catalog.standards import find_limit, standard_medium
from geo_siterisk.catalog.substances import identify
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.project.health.risks import Case
from geo_siterisk.project.health.settings import Settings, project_surrogate
from geo_siterisk.project.health.targets import Targets
from geo_siterisk.risk.model import RiskModel
from geo_siterisk.risk.remedies import Remedy, screen_remedies
from geo_siterisk.risk.scenario import build_scenario
from geo_siterisk.risk.sheet import Source

_COLUMNS = [
    *("medium", "chemical", "standard", "limit", "unit"),
    *("samples", "detects", "maximum", "exceeding", "highest_ratio", "source"),
]
Standard = tuple[str, float, str]


def screening_table(settings: Settings) -> pd.DataFrame:
    """A row per chemical and limit. Samples beyond the boundary count as on residential land."""
    samples = settings.site.samples
    land_uses = {zone: scenario.land_use for zone, scenario in settings.scenario_of.items()}
    uses = samples["zone"].astype(object).map(land_uses).fillna("residential")
    rows = []
    for (medium, chemical), group in samples.groupby(["medium", "chemical"]):
        applying: dict[Standard | None, list[str]] = {}
        for use in sorted(uses[group.index].unique()):
            found: set[Standard | None] = set(_standards(settings, medium, chemical, use))
            for standard in found or {None}:
                applying.setdefault(standard, []).append(use)
        for standard in sorted(applying, key=lambda one: one[1::-1] if one else (0, "")):
            judged = group[uses[group.index].isin(applying[standard])]
            rows.append((medium, chemical, *_judge(judged, standard, MEDIUM_UNITS[medium])))
    floats = dict.fromkeys(["limit", "maximum", "exceeding", "highest_ratio"], float)
    return pd.DataFrame(rows, columns=_COLUMNS).astype(floats)


def remedy_table(settings: Settings, targets: Targets, exposure: pd.DataFrame) -> pd.DataFrame:
    """For each zone's groundwater that is over its target, where the conductivity is known."""
    water = exposure[exposure["medium"] == "groundwater"]
    rows = []
    for zone, chemical, *values in water[["zone", "chemical", "value", "maximum"]].to_numpy():
        highest = pd.Series(values, dtype=float).max()
        conductivity = settings.scenario_of[zone].values.get("hydraulic_conductivity")
        if not (
            conductivity and highest > targets.by_zone(chemical, Source("groundwater"))[zone].value
        ):
            continue
        henry = settings.model.substance(chemical, "groundwater").values.get("henry")
        indoors = _enters_buildings(
            settings, Case(zone, None, "groundwater", chemical, None, None, highest)
        )
        remedies = screen_remedies(
            conductivity.value, henry.value if henry else None, enters_buildings=indoors
        )
        rows += [(zone, chemical, *remedy) for remedy in remedies]
    return pd.DataFrame(rows, columns=["zone", "chemical", *Remedy._fields])


def _enters_buildings(settings: Settings, case: Case) -> bool:
    response, model = case.response(settings), settings.model
    cancer = response.by_pathway("cancer", case.concentration).get("indoor-vapour", 0.0)
    hazard = response.by_pathway("hazard", case.concentration).get("indoor-vapour", 0.0)
    return bool(cancer > model.target_cancer_risk or hazard > model.target_hazard)


def _standards(settings: Settings, medium: str, chemical: str, land_use: str) -> Iterator[Standard]:
    profile = settings.model.profile
    fixed = settings.fixed.get((medium, identify(chemical)), {}).values()
    named = [entry for entry in fixed if isinstance(entry, str)]
    for name in [*profile.screening.values(), *profile.also_screen, *named]:
        lender = project_surrogate(settings.project, chemical) if name in named else chemical
        limit = find_limit(chemical, name, land_use) or find_limit(lender, name, land_use)
        if limit and standard_medium(name) == medium:
            yield limit.standard, limit.value, limit.source
    if profile.table == "epa-rsl" and medium in ("soil", "groundwater", "air"):
        published = RiskModel(load_profile("epa-rsl"))
        scenario = build_scenario(published.profile, land_use)
        level = float(
            published.levels(published.response(scenario, chemical, Source(medium))).lower
        )
        if level > 0:
            yield "EPA RSL", float(f"{level:.2g}"), "recomputed with the defaults of November 2024"


def _judge(samples: pd.DataFrame, standard: Standard | None, unit: str) -> tuple[Any, ...]:
    name, limit, source = standard or (None, None, None)
    detects = samples["value"][samples["detected"]]
    verdict = (None, None) if limit is None else ((detects > limit).sum(), detects.max() / limit)
    return name, limit, unit, len(samples), len(detects), detects.max(), *verdict, source
