"""Risks by zone, sample and pathway, and how they add up."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.equations.dose import ONE_HIT_FROM, one_hit
from geo_siterisk.project.health.settings import Settings
from geo_siterisk.risk.response import ENDPOINTS, Response
from geo_siterisk.risk.scenario import with_vapour_model
from geo_siterisk.risk.sheet import Source

_PLACE = ["zone", "location", "medium", "chemical", "top_m", "bottom_m", "concentration", "unit"]
_FIGURES = {"cancer_risk": "cancer_share", "hazard_quotient": "hazard_share"}
_COLUMNS = [*_PLACE, "pathway", "model", "receptor", *_FIGURES]
_FLOATS = dict.fromkeys(["top_m", "bottom_m", "concentration", *_FIGURES], float)
_AIR_OF = {"indoor-vapour": "indoor", "outdoor-vapour": "outdoor", "surface-vapour": "outdoor"}


class Case(NamedTuple):
    """A concentration that someone is exposed to: a zone's, or one sample's."""

    zone: str
    location: str | None
    medium: str
    chemical: str
    top_m: float | None
    bottom_m: float | None
    concentration: float

    def source(self, settings: Settings) -> Source:
        """What the equations take it as."""
        return settings.source(self.medium, self.top_m, self.bottom_m)

    def response(self, settings: Settings) -> Response:
        """The response of its zone."""
        scenario = settings.scenario_of[self.zone]
        return settings.model.response(scenario, self.chemical, self.source(settings))


def cases_of(table: pd.DataFrame) -> list[Case]:
    """From the exposure table, or from samples. Each row needs a zone and a value."""
    table = table.reindex(columns=[*Case._fields[:-1], "value"]).dropna(subset=["zone", "value"])
    return [Case(*row) for row in table.astype(object).where(table.notna(), None).to_numpy()]


def risk_table(settings: Settings, cases: list[Case], *, linear: bool = False) -> pd.DataFrame:
    """A row per case and pathway. A chemical that is not assessed has one blank row."""
    rows = [row for case in cases for row in _rows(case, case.response(settings), linear)]
    return pd.DataFrame(rows, columns=_COLUMNS).astype(_FLOATS)


def model_table(settings: Settings, cases: list[Case]) -> pd.DataFrame:
    """Indoor vapour by each compared model, beside what was measured, with its own level."""
    model, names = settings.model, dict.fromkeys(settings.project.risk.compare_vapour_models)
    variants = {one: [with_vapour_model(one, n) for n in names] for one in settings.zones_of}
    rows, levels = [], {}
    for case in cases:
        own = settings.scenario_of[case.zone]
        for scenario in [own] if case.medium in ("flux", "air") else variants[own]:
            whole = model.response(scenario, case.chemical, case.source(settings))
            if "indoor-vapour" in whole.pathways:
                indoor = whole.only(["indoor-vapour"])
                if whole not in levels:
                    levels[whole] = float(model.levels(indoor).lower)
                rows += [(*row, levels[whole]) for row in _rows(case, indoor, linear=False)]
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "risk_based"]).astype(_FLOATS)
    return table.drop_duplicates(ignore_index=True)


def add_up(settings: Settings, cases: list[Case]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each zone's totals over chemicals, media and pathways, and each one's share of them.

    Each pathway counts once, with its worst layer. Where a chemical's vapour is both modelled
    and measured, or measured in two ways, the highest of those counts, since all are one air.
    """
    keys = ["zone", "medium", "chemical", "pathway"]
    linear = risk_table(settings, cases, linear=True)
    shares = linear.groupby(keys, sort=False)[list(_FIGURES)].max().reset_index()
    zones = pd.DataFrame({"name": list(settings.scenario_of)})
    zones["land_use"] = [scenario.land_use for scenario in settings.scenario_of.values()]
    for figure, share in _FIGURES.items():
        totals, shares[share] = apportion(shares, figure, governing=settings.model.governing)
        zones[figure] = zones["name"].map(totals).astype(float)
    curved = [one.values["high_risk"].value == "one-hit" for one in settings.scenario_of.values()]
    risk = zones["cancer_risk"].to_numpy()
    zones["cancer_risk"] = np.where(curved, one_hit(risk), risk)
    return zones.rename(columns={"hazard_quotient": "hazard_index"}), shares[
        [*keys, *_FIGURES.values()]
    ]


def apportion(parts: pd.DataFrame, figure: str, *, governing: bool) -> tuple[pd.Series, pd.Series]:
    """Each zone's total of a column, and each row's share of its zone's."""
    counted = _counted(parts, figure, governing)
    totals = counted.groupby(parts["zone"]).sum(min_count=1)
    return totals, counted / parts["zone"].map(totals.where(totals > 0)).astype(float)


def risk_findings(
    settings: Settings, cases: list[Case], exposure: pd.DataFrame
) -> Iterator[Finding]:
    """Zones without data, and risks beyond the reach of a linear model."""
    sampled = set(exposure["zone"])
    if names := name_some(zone for zone in settings.scenario_of if zone not in sampled):
        yield Finding(
            "zone-without-samples",
            "info",
            f"These zones hold no sample, so their own risk is not assessed: {names}.",
            f"以下分区内没有样品，未评估其分区风险：{names}。",
        )
    high = [
        case.chemical
        for case in cases
        if not (response := case.response(settings)).one_hit
        and response.at("cancer", case.concentration) > ONE_HIT_FROM
    ]
    if names := name_some(high):
        yield Finding(
            "beyond-linear-range",
            "info",
            f"The cancer risk of {names} passes 0.01, where the linear form overstates it. "
            '[parameters] high_risk = "one-hit" keeps it under 1.',
            f'{names} 的致癌风险超过 0.01，线性模型会高估风险。可设置 high_risk = "one-hit"。',
        )


def _rows(case: Case, response: Response, linear: bool) -> Iterator[tuple[Any, ...]]:
    place = (*case, MEDIUM_UNITS[case.medium])
    parts = {end: response.by_pathway(end, case.concentration) for end in ENDPOINTS}
    for name, risk in response.pathways.items():
        figures = [p[name] if linear else response.finish(end, p[name]) for end, p in parts.items()]
        yield (*place, name, risk.model, risk.receptor, *map(float, figures))
    if not response.pathways:
        yield (*place, None, None, None, math.nan, math.nan)


def _counted(parts: pd.DataFrame, figure: str, governing: bool) -> pd.Series:
    """Each row's part of its zone's total: its own figure, or zero where another stands for it."""
    values = parts[figure].copy()
    chemical = [parts["zone"], parts["chemical"]]
    if governing:
        rank = values.groupby([*chemical, parts["medium"]]).rank(method="first", ascending=False)
        values[rank > 1] = 0.0
    air = parts["pathway"].map(_AIR_OF).fillna("")
    evidence = parts["medium"].replace({"groundwater": "soil"})
    strength = values.groupby([*chemical, air, evidence]).transform("sum")
    order = strength.sort_values(ascending=False, kind="stable").index
    strongest = evidence[order].groupby([*chemical, air]).transform("first").reindex(parts.index)
    values[(air != "") & (evidence != strongest) & values.notna()] = 0.0
    return values
