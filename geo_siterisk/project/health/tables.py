"""Gather the risk tables of an assessment."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from geo_siterisk.catalog.values import Value, definition_of, definitions
from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.project.health import risks
from geo_siterisk.project.health.exposure import exposure_table
from geo_siterisk.project.health.findings import Subject, target_findings, unused_findings
from geo_siterisk.project.health.screening import remedy_table, screening_table
from geo_siterisk.project.health.settings import SITE_WIDE, ZONES_OWN, Settings
from geo_siterisk.project.health.targets import Targets
from geo_siterisk.project.health.variation import monte_carlo_table, sensitivity_table
from geo_siterisk.risk.api import UNIT_RISK_COLUMNS, unit_risk_rows
from geo_siterisk.risk.doubts import gap_findings
from geo_siterisk.risk.scenario import Scenario

Tables = dict[str, pd.DataFrame]

_SUBJECT = ["medium", "chemical", "top_m", "bottom_m"]
_DEPTHS = {"top_m": float, "bottom_m": float}
_OWN_FIGURES = ["set_by", "risk_based", "cancer", "non_cancer", "pathway", "screening", "leaching"]
_PARAMETER_COLUMNS = [
    *("zone", "land_use", "chemical", "parameter", "symbol", "label", "label_zh"),
    *("value", "unit", "source", "second_hand", "placeholder"),
]


def assess(
    settings: Settings,
    targets: Targets,
    layers: Sequence[tuple[float, float]],
    modelled: Mapping[tuple[str, str], Mapping[str, float]],
) -> tuple[Tables, list[Finding]]:
    """The tables that every site gets, those that were asked for, and the doubts about them."""
    subjects = [
        (chemical, settings.source(medium, *layer))
        for medium, chemical in settings.chemicals
        for layer in (layers if medium == "soil" and layers else [(None, None)])
    ]
    exposure = exposure_table(settings, layers, modelled)
    detects = settings.site.samples[settings.site.samples["detected"]]
    zone_cases = risks.cases_of(exposure)
    cases = zone_cases + risks.cases_of(detects[detects.geometry.isna()])
    tables = {
        "targets": _target_table(targets, subjects),
        "screening": screening_table(settings),
        "exposure": exposure,
        "risks": risks.risk_table(settings, cases),
        "unit_risks": _unit_risk_table(settings, subjects),
    }
    tables["zones"], tables["shares"] = risks.add_up(settings, zone_cases)
    if settings.project.risk.compare_vapour_models:
        _add_comparison(tables, risks.model_table(settings, zone_cases + risks.cases_of(detects)))
    findings = _add_optional(tables, settings, targets, zone_cases)
    read = _keys_read(settings, targets, subjects)
    tables["parameters"] = _parameter_table(settings, read)
    findings += gap_findings(
        (settings.model.substance(chemical, source.medium), response)
        for (_, chemical, source), response in settings.model.responses().items()
    )
    findings += target_findings(settings, targets, subjects, exposure)
    findings += risks.risk_findings(settings, cases, exposure)
    findings += unused_findings(settings, {key for keys in read.values() for key in keys})
    return tables, findings


def _add_comparison(tables: Tables, compared: pd.DataFrame) -> None:
    """`risks` also takes the other models' rows, for the zones and samples that it holds."""
    own = tables["risks"]
    keys = ["zone", "location", *_SUBJECT, "concentration", "pathway"]
    held = own[[*keys, "model"]].drop_duplicates(keys).rename(columns={"model": "own"})
    others = compared.merge(held, on=keys)
    others = others[others["model"] != others["own"]][own.columns]
    both = [own.assign(comparison=False), others.assign(comparison=True)]
    tables["risks"] = pd.concat([part for part in both if len(part)] or both[:1], ignore_index=True)
    tables["vapour_models"] = compared


def _add_optional(
    tables: Tables, settings: Settings, targets: Targets, cases: list[risks.Case]
) -> list[Finding]:
    findings: list[Finding] = []
    if settings.project.risk.sensitivity:
        tables["sensitivity"] = sensitivity_table(settings, cases).astype(_DEPTHS)
    if any(one.distribution for s in settings.zones_of for one in s.values.values()):
        table, findings = monte_carlo_table(settings, cases)
        tables["monte_carlo"] = table.astype(_DEPTHS)
    if len(remedies := remedy_table(settings, targets, tables["exposure"])):
        tables["remedies"] = remedies
    return findings


def _identity(subject: Subject) -> tuple[Any, ...]:
    chemical, (medium, top, bottom) = subject
    return (medium, chemical, top, bottom) if medium == "soil" else (medium, chemical, None, None)


def _target_table(targets: Targets, subjects: list[Subject]) -> pd.DataFrame:
    rows = [
        (
            *(zone, *_identity(subject), one.value, MEDIUM_UNITS[subject[1].medium]),
            *(one.basis, one.limit and one.limit.standard),
            *(getattr(one, name) for name in _OWN_FIGURES),
        )
        for subject in subjects
        for zone, one in targets.by_zone(*subject).items()
    ]
    columns = ["zone", *_SUBJECT, "target", "unit", "basis", "standard", *_OWN_FIGURES]
    return pd.DataFrame(rows, columns=columns).astype(_DEPTHS)


def _unit_risk_table(settings: Settings, subjects: list[Subject]) -> pd.DataFrame:
    """Zones with the same land use and parameters share their rows."""
    rows = [
        (
            names,
            scenario.land_use,
            *_identity((chemical, source)),
            MEDIUM_UNITS[source.medium],
            *row,
        )
        for scenario, zones in settings.zones_of.items()
        if (names := name_some(zones))
        for chemical, source in subjects
        for row in unit_risk_rows(settings.model.response(scenario, chemical, source))
    ]
    columns = ["zones", "land_use", *_SUBJECT, "unit", *UNIT_RISK_COLUMNS]
    return pd.DataFrame(rows, columns=columns).astype(_DEPTHS)


def _keys_read(
    settings: Settings, targets: Targets, subjects: list[Subject]
) -> dict[tuple[Scenario | None, str, str], set[str]]:
    """The values that the equations read, by scenario, medium and chemical."""
    read: dict[tuple[Scenario | None, str, str], set[str]] = {}
    for (scenario, chemical, source), response in settings.model.responses().items():
        if response.pathways:
            own = scenario if scenario in settings.zones_of else None
            keys = {line.key for line in response.lines if line.key}
            read.setdefault((own, source.medium, chemical), set()).update(keys)
    for chemical, source in subjects:
        for zone, target in targets.by_zone(chemical, source).items():
            if keys := {line.key for line in target.leaching_lines if line.key}:
                read.setdefault((settings.scenario_of[zone], "soil", chemical), set()).update(keys)
    return read


def _parameter_table(
    settings: Settings, read: dict[tuple[Scenario | None, str, str], set[str]]
) -> pd.DataFrame:
    """Each value that was used, once. A blank zone or land use means all of them."""
    used: dict[Scenario | None, set[str]] = {}
    properties: dict[tuple[Any, ...], None] = {}
    for (scenario, medium, chemical), keys in read.items():
        used.setdefault(scenario, set()).update(keys)
        values = settings.model.substance(chemical, medium).values
        for key in [key for key in definitions("properties") if key in keys]:
            properties[None, None, chemical, *_described(key, values[key])] = None
    rows = [*_site_rows(settings, used), *sorted(properties, key=lambda row: row[2])]
    return pd.DataFrame(rows, columns=_PARAMETER_COLUMNS)


def _site_rows(
    settings: Settings, used: dict[Scenario | None, set[str]]
) -> Iterator[tuple[Any, ...]]:
    compared, land_uses = used.get(None, set()), {one.land_use for one in settings.zones_of}
    for key in definitions("parameters"):
        holders: dict[tuple[Any, ...], list[Scenario]] = {}
        for scenario in settings.zones_of:
            if key in scenario.values and (key in used.get(scenario, ()) or key in compared):
                holders.setdefault(_described(key, scenario.values[key]), []).append(scenario)
        for row, scenarios in holders.items():
            if row[-3].startswith(ZONES_OWN):
                zones = (zone for one in scenarios for zone in settings.zones_of[one])
                yield name_some(zones), None, None, *row
            else:
                uses = list(dict.fromkeys(one.land_use for one in scenarios))
                everywhere = set(uses) == land_uses or row[-3].startswith(SITE_WIDE)
                yield from ((None, use, None, *row) for use in ([None] if everywhere else uses))


def _described(key: str, value: Value) -> tuple[Any, ...]:
    definition = definition_of(key)
    meaning = (key, definition.symbol, definition.label, definition.label_zh)
    return *meaning, value.written, value.unit, value.source, value.second_hand, value.placeholder
