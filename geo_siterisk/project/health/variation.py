"""The tables of sensitivity ratios and Monte Carlo percentiles."""

from typing import Any

import numpy as np
import pandas as pd

from geo_siterisk.catalog.values import definition_of
from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.project.health.risks import Case
from geo_siterisk.project.health.settings import Settings
from geo_siterisk.risk.response import Response
from geo_siterisk.risk.variation import draw_parameters, sensitivity_ratios

_PLACE = ["zone", "medium", "chemical", "top_m", "bottom_m"]
_RATIOS = ["cancer_risk_ratio", "hazard_ratio", "target_ratio"]
_STATISTICS = ["mean", "p05", "p50", "p95", "chance_unacceptable"]


def sensitivity_table(settings: Settings, cases: list[Case]) -> pd.DataFrame:
    """The most influential first. Of zones with the same parameters, the worst stands for all."""
    worst: dict[Response, Case] = {}
    for case in sorted(cases, key=lambda case: case.concentration):
        worst[case.response(settings)] = case
    rows = []
    for case in [case for case in cases if worst[case.response(settings)] is case]:
        scenario, source = settings.scenario_of[case.zone], case.source(settings)
        found = sensitivity_ratios(
            settings.model, scenario, case.chemical, source, case.concentration
        )
        sized = [(np.abs(np.nan_to_num(row[2:])).max(), row) for row in found]
        for size, (key, *figures) in sorted(sized, key=lambda pair: -round(pair[0], 9)):
            if size > 1e-9:
                definition = definition_of(key)
                rows.append((*_place(case), key, definition.label, definition.label_zh, *figures))
    return pd.DataFrame(
        rows, columns=[*_PLACE, "parameter", "label", "label_zh", "change", *_RATIOS]
    )


def monte_carlo_table(settings: Settings, cases: list[Case]) -> tuple[pd.DataFrame, list[Finding]]:
    """Percentiles of each zone's risk, hazard and risk-based target, at its exposure."""
    model, risk = settings.model, settings.project.risk
    by_response: dict[Response, list[Case]] = {}
    for case in cases:
        by_response.setdefault(case.response(settings), []).append(case)
    rows, dropped, draws = [], {}, {}
    for sharing in by_response.values():
        first = sharing[0]
        scenario = settings.scenario_of[first.zone]
        if scenario not in draws:
            draws[scenario], dropped[first.zone] = draw_parameters(scenario, risk.draws, risk.seed)
        if not draws[scenario]:
            continue
        response = model.varied(scenario, first.chemical, first.source(settings), draws[scenario])
        target = model.levels(response).lower
        for case in sharing:
            cancer = response.at("cancer", case.concentration)
            hazard = response.at("hazard", case.concentration)
            for name, unit, values, unacceptable in (
                ("cancer-risk", "", cancer, cancer > model.target_cancer_risk),
                ("hazard-quotient", "", hazard, hazard > model.target_hazard),
                ("target", MEDIUM_UNITS[case.medium], target, case.concentration > target),
            ):
                if not np.isnan(values).all():
                    rows.append(
                        (*_place(case), name, unit, *_spread(values), np.mean(unacceptable))
                    )
    table = pd.DataFrame(rows, columns=[*_PLACE, "quantity", "unit", *_STATISTICS])
    return table, _dropped_findings(dropped, risk.draws)


def _place(case: Case) -> tuple[Any, ...]:
    return case.zone, case.medium, case.chemical, case.top_m, case.bottom_m


def _spread(values: Any) -> list[float]:
    """A draw in which no concentration reaches the acceptable risk counts as a boundless target."""
    values = np.where(np.isnan(values), np.inf, values)
    figures = np.array([values.mean(), *np.percentile(values, [5, 50, 95], method="nearest")])
    return list(np.where(np.isinf(figures), np.nan, figures))


def _dropped_findings(dropped: dict[str, int], draws: int) -> list[Finding]:
    names = name_some(f"{zone} ({count}/{draws})" for zone, count in dropped.items() if count)
    english = "Draws with impossible combinations, such as water over porosity, are left out"
    chinese = f"已剔除参数组合不可能（如含水量超过孔隙度）的抽样：{names}。"
    return (
        [Finding("impossible-draws", "warning", f"{english}: {names}.", chinese)] if names else []
    )
