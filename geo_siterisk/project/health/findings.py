"""Doubts about a site's risks and targets."""

import math
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from geo_siterisk.catalog.substances import identify
from geo_siterisk.catalog.values import Values, definition_of
from geo_siterisk.core.findings import Finding, Level, name_some
from geo_siterisk.core.types import Floats
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.project.health.settings import Settings, surrogates
from geo_siterisk.project.health.targets import Target, Targets
from geo_siterisk.risk.air import knows_capacity, saturation
from geo_siterisk.risk.doubts import substance_findings
from geo_siterisk.risk.ground import THERMAL
from geo_siterisk.risk.leaching import leaching_level
from geo_siterisk.risk.scenario import Scenario
from geo_siterisk.risk.sheet import MissingValueError, Sheet, Source
from geo_siterisk.risk.variation import decisive_placeholders

Subject = tuple[str, Source]

_PURE = {"soil": 1e6, "groundwater": 1e9}
# Trying placeholders costs several calculations, and the strictest scenarios matter most.
_MOST_TRIED = 20
_MESSAGES = {
    "placeholder-decides-target": (
        "A stand-in for site data decides these targets: {}. Give the site's own values under "
        "[parameters].",
        "以下目标值取决于代替地块实测值的默认参数：{}。请在 [parameters] 中给出地块参数。",
    ),
    "target-under-reporting-limit": (
        "These targets lie under the laboratory's lowest reporting limit, so no result can show "
        "that they are met: {}.",
        "以下目标值低于实验室最低检出限，无法用检测结果证明达标：{}。",
    ),
    "target-over-saturation": (
        "These targets lie over solubility or soil saturation, where free product forms and the "
        "equations no longer hold: {}.",
        "以下目标值高于溶解度或土壤饱和浓度，可能出现自由相，模型不再适用：{}。",
    ),
    "leaching-not-assessed": (
        "Leaching does not bound these soil targets, for want of a value: {}.",
        "以下土壤目标值因缺少参数而未考虑淋溶：{}。",
    ),
    "no-target": (
        "These have no target, so nothing is marked as exceeding: {}. Give one under [targets].",
        "以下污染物没有目标值，未圈定超标范围：{}。请在 [targets] 中给出。",
    ),
    "safe-only-while-buried": (
        "This soil meets its target only while it stays buried, where nobody touches it: {}. If it "
        "may be dug up, set [parameters] contact_at_depth = true, or a target in [targets.soil].",
        "以下土壤仅在保持埋藏、无直接接触时满足目标值：{}。若可能开挖，"
        "请设置 [parameters] contact_at_depth = true，或在 [targets.soil] 中给出目标值。",
    ),
    "no-pathway": (
        "No pathway that is on reaches these, so the screening value is their target: {}.",
        "以下污染物没有完整的暴露途径，以筛选值作为目标值：{}。",
    ),
    "limit-for-a-sum": (
        "These are each held to a limit that the standard sets for a sum, which may be exceeded "
        "where no part is: {}.",
        "以下污染物分别采用了标准中针对总量的限值，单项达标不代表总量达标：{}。",
    ),
    "target-raised": (
        "These risk-based targets are raised to the screening value or background: {}.",
        "以下风险控制值已提高到筛选值或背景值：{}。",
    ),
}
_INFO = ("target-raised", "no-pathway", "limit-for-a-sum")


def setup_findings(settings: Settings) -> Iterator[Finding]:
    """What can be said before anything is computed."""
    model = settings.model
    substances = [model.substance(chemical, medium) for medium, chemical in settings.chemicals]
    yield from substance_findings(substances, model.profile.table)
    yield from _unmatched(settings)
    yield from _wet_foundations(settings)
    yield from _linear_sorption(settings)
    if any("soil_temperature" in scenario.values for scenario in settings.zones_of):
        volatile = [one for one in substances if "henry" in one.values]
        if names := name_some(one.name for one in volatile if set(THERMAL) - one.values.keys()):
            yield Finding(
                "henry-not-corrected",
                "warning",
                f"The Henry constant of {names} stays that of 25 °C. To correct it for "
                f"soil_temperature, give {', '.join(THERMAL)}.",
                f"{names} 缺少 {'、'.join(THERMAL)}，亨利常数未作温度校正。",
            )


def target_findings(
    settings: Settings, targets: Targets, subjects: list[Subject], exposure: pd.DataFrame
) -> Iterator[Finding]:
    """One finding per kind of doubt about the targets."""
    found: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for chemical, source in subjects:
        label = f"{chemical} in {source.medium.replace('_', ' ')}"
        for code, detail in _subject_doubts(settings, targets, (chemical, source)):
            found[code][label] += [detail] if detail else []
    for label, layer in _passing_by_depth(targets, exposure):
        found["safe-only-while-buried"][label].append(layer)
    for code, (english, chinese) in _MESSAGES.items():
        entries = (f"{k} ({name_some(v, 4)})" if v else k for k, v in found[code].items())
        if names := name_some(entries):
            level: Level = "info" if code in _INFO else "warning"
            yield Finding(code, level, english.format(names), chinese.format(names))


def unused_findings(settings: Settings, read: set[str]) -> Iterator[Finding]:
    """Values that the user gave and no equation read, as when a model was not chosen."""
    given = {k for one in settings.zones_of for k, value in one.values.items() if value.given}
    # These act through the defaults that they choose, or outside the equations of risk.
    indirect = {"soil_texture", "hydraulic_conductivity", "bulk_density"}
    indirect |= {key for group in settings.model.profile.groups for key in group.when}
    unused = [key for key in given - read - indirect if definition_of(key).group != "The models"]
    if names := name_some(sorted(unused)):
        yield Finding(
            "parameter-not-used",
            "warning",
            f"No pathway or model that is on uses {names}.",
            f"已启用的途径和模型均未用到以下参数：{names}。",
        )


def _subject_doubts(
    settings: Settings, targets: Targets, subject: Subject
) -> Iterator[tuple[str, str]]:
    chemical, source = subject
    results = settings.site.results
    results = results[(results["medium"] == source.medium) & (results["chemical"] == chemical)]
    limits = results["value"].where(~results["detected"], results["limit"])
    lowest_limit = limits[limits > 0].min()
    present = results.empty or results["detected"].any()
    by_zone = targets.by_zone(chemical, source)
    distinct = {id(one): (settings.scenario_of[zone], one) for zone, one in by_zone.items()}
    ranked = sorted(distinct.values(), key=lambda pair: (pair[1].basis is None, pair[1].value))
    for rank, (scenario, target) in enumerate(ranked):
        for code, detail in _doubts(settings, scenario, subject, target, lowest_limit):
            if present or code == "target-under-reporting-limit":
                yield code, detail
        if present and rank < _MOST_TRIED and not target.set_by:
            for key in _placeholders(settings, scenario, subject, target):
                yield "placeholder-decides-target", key


def _passing_by_depth(targets: Targets, exposure: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """The chemicals and layers in which a zone is under its target, but over that of top soil."""
    buried = exposure[exposure["top_m"] > 0]
    for row in buried.itertuples():
        own, exposed = (
            targets.by_zone(row.chemical, Source("soil", *depths))[row.zone].value
            for depths in ((row.top_m, row.bottom_m), (0.0, 0.0))
        )
        if exposed < row.maximum <= own:
            yield f"{row.chemical} in soil", f"{row.top_m:g}–{row.bottom_m:g} m"


def _placeholders(
    settings: Settings, scenario: Scenario, subject: Subject, target: Target
) -> Iterator[str]:
    (chemical, source), model = subject, settings.model

    def level(values: Values) -> Floats:
        if target.basis == "leaching":
            return leaching_level(Sheet(values), source, 1.0)
        return model.levels(model.varied(scenario, chemical, source, values)).lower

    if target.basis in ("cancer", "non-cancer", "leaching"):
        yield from decisive_placeholders(model.values(scenario, chemical, source.medium), level)


def _doubts(
    settings: Settings, scenario: Scenario, subject: Subject, target: Target, lowest_limit: float
) -> Iterator[tuple[str, str]]:
    chemical, source = subject
    unit = MEDIUM_UNITS[source.medium]
    if target.leaching_lacks:
        yield "leaching-not-assessed", target.leaching_lacks
    if target.basis is None:
        yield "no-target", ""
        return
    if target.value < lowest_limit:
        yield "target-under-reporting-limit", f"{target.value:.3g} < {lowest_limit:.3g} {unit}"
    if target.value > (ceiling := _ceiling(settings, scenario, chemical, source.medium)):
        yield "target-over-saturation", f"> {ceiling:.3g} {unit}"
    if target.limit and target.limit.covers:
        yield "limit-for-a-sum", target.limit.covers
    if target.basis in ("screening", "background") and not target.set_by:
        if not math.isnan(target.risk_based):
            yield "target-raised", f"→ {target.value:.4g} {unit}"
        elif settings.model.substance(chemical, source.medium).has_toxicity:
            yield "no-pathway", "" if source.top is None else f"{source.top:g}–{source.bottom:g} m"


def _ceiling(settings: Settings, scenario: Scenario, chemical: str, medium: str) -> float:
    if medium not in _PURE:
        return math.inf
    try:
        sheet = Sheet(settings.model.values(scenario, chemical, medium))
        return min(float(saturation(sheet, medium)), _PURE[medium])
    except MissingValueError:
        return _PURE[medium]


def _unmatched(settings: Settings) -> Iterator[Finding]:
    present = {(medium, identify(chemical)) for medium, chemical in settings.chemicals}
    known = {key for _, key in present} | surrogates(settings.project)
    entries = [f"targets.{medium}.{key}" for medium, key in settings.fixed.keys() - present]
    entries += [f"chemicals.{n}" for n in settings.project.chemicals if identify(n) not in known]
    if names := name_some(sorted(entries)):
        there = name_some(f"{chemical} ({medium})" for medium, chemical in settings.chemicals)
        yield Finding(
            "entry-not-used",
            "warning",
            f"These entries match no chemical of the site: {names}. It has {there}.",
            f"以下设置与地块的污染物均不对应，未起作用：{names}。地块污染物为 {there}。",
        )


def _wet_foundations(settings: Settings) -> Iterator[Finding]:
    wet = [
        zone
        for zone, scenario in settings.scenario_of.items()
        if scenario.values["groundwater_depth"].value <= scenario.values["foundation_depth"].value
        and scenario.values["vapour_model"].value != "buried-structure"
    ]
    if wet and any(medium == "groundwater" for medium, _ in settings.chemicals):
        yield Finding(
            "foundation-in-groundwater",
            "warning",
            f"The water table reaches the foundation in {name_some(wet)}, so no soil lies between "
            'them as the vapour model assumes. Consider vapour_model = "buried-structure".',
            f"{name_some(wet)} 的地下水位高于地板底部，蒸气入侵模型的假设不成立。"
            '可改用 vapour_model = "buried-structure"。',
        )


def _linear_sorption(settings: Settings) -> Iterator[Finding]:
    models = {one.values["vapour_model"].value for one in settings.zones_of}
    if "dual-equilibrium" not in {*models, *settings.project.risk.compare_vapour_models}:
        return
    soil = [
        settings.model.substance(c, medium) for medium, c in settings.chemicals if medium == "soil"
    ]
    lacking = [one.name for one in soil if "henry" in one.values and not knows_capacity(one.values)]
    if names := name_some(lacking):
        yield Finding(
            "sorption-stays-linear",
            "warning",
            f"Dual-equilibrium desorption needs resistant_capacity, or log_kow and solubility. "
            f"Without them the sorption of {names} stays linear, which errs high.",
            f"{names} 缺少 resistant_capacity（或 log_kow 与 solubility），"
            "仍按线性吸附计算，结果偏保守。",
        )
