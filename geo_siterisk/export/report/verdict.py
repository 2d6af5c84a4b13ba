"""The few sentences that a reader in a hurry takes away."""

from collections.abc import Iterator

import pandas as pd

from geo_siterisk.export.report.blocks import Text
from geo_siterisk.export.report.prose import listed
from geo_siterisk.export.report.table import Table
from geo_siterisk.plot.words import Words, number, sentence_case
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.series import in_layer, judge

_MOST_NAMED = 4


def verdict(
    assessment: Assessment, exceeding: list[Result], tables: dict[str, Table], words: Words
) -> Text:
    """What exceeds, over how much ground, and whether the risk is acceptable."""
    left_out = list(_left_out(assessment, words))
    if exceeding:
        opening = [_what_exceeds(exceeding, words)]
    else:
        opening = [] if left_out else [_why_nothing_exceeds(assessment, words)]
    sentences = [
        *opening,
        *_totals(tables, words),
        *_modelled(exceeding, words),
        *left_out,
        *_unacceptable_risk(assessment, words),
        *_without_target(assessment, words),
    ]
    return Text(words(" ", "").join(sentences), "verdict")


def _what_exceeds(exceeding: list[Result], words: Words) -> str:
    parts = []
    for code in dict.fromkeys(result.medium for result in exceeding):
        chemicals = list({words.chemical(r.chemical): r for r in exceeding if r.medium == code})
        names, medium = listed(chemicals, words), words.term(code)
        if len(chemicals) > _MOST_NAMED:
            names = words(f"{len(chemicals)} chemicals", f"的 {len(chemicals)} 种污染物")
        parts.append(words(f"{names} in {medium}", f"{medium}中{names}"))
    one = len({(result.medium, result.chemical) for result in exceeding}) == 1
    subject = sentence_case(words(", and ", "，").join(parts))
    verb = "exceeds its target" if one else "exceed their targets"
    return words(f"{subject} {verb}.", f"{subject}超过目标值。")


def _modelled(exceeding: list[Result], words: Words) -> Iterator[str]:
    """A forecast must not pass for a measurement."""
    if plumes := [result for result in exceeding if result.method == "plume"]:
        names = listed(list(dict.fromkeys(words.chemical(r.chemical) for r in plumes)), words)
        day = number(max(result.time_d or 0 for result in plumes))
        yield words(
            f"The plume of {names} is modelled, up to day {day}.",
            f"其中{names}的污染羽为模拟结果，计算至第 {day} 天。",
        )


def _left_out(assessment: Assessment, words: Words) -> Iterator[str]:
    """Exceedances that no map shows must not pass for none."""
    if unplaced := dict.fromkeys(name for result in assessment.results for name in result.unplaced):
        names = listed(list(unplaced), words, most=3)
        yield words(
            f"Over a target, but in no area for want of coordinates: {names}.",
            f"点位 {names} 超过目标值，但因没有坐标而未计入面积。",
        )
    if any(finding.code == "exceedance-outside-layers" for finding in assessment.findings):
        yield words(
            "Soil above or below the mapped layers is over a target, and is in no volume.",
            "分层范围以外有土壤超过目标值，未计入方量。",
        )


def _why_nothing_exceeds(assessment: Assessment, words: Words) -> str:
    if not assessment.results:
        return words(
            "The assessment is of given exposure concentrations.", "本次评估采用给定的暴露浓度。"
        )
    if not any(result.targets for result in assessment.results):
        return words("Exceedance is not assessed.", "未评估是否超标。")
    if any((r.samples["value"] > r.samples["target"]).any() for r in assessment.results):
        return words(
            "No detected result exceeds its target, but some reporting limits do, so the site is "
            "not shown to be clean.",
            "检出结果均未超过目标值，但部分检出限高于目标值，尚不能判定地块达标。",
        )
    if all(result.maximum is None for result in assessment.results):
        return words("Nothing was detected in any sample.", "所有样品均未检出污染物。")
    earlier = [words.chemical(r.chemical) for r in assessment.results if _ever_over(r, assessment)]
    if earlier:
        names = listed(list(dict.fromkeys(earlier)), words)
        return words(
            f"No result in use exceeds its target, but other dates' results for {names} do.",
            f"本次采用的结果均未超过目标值，但{names}在其他日期的结果曾超标。",
        )
    return words("No result exceeds its target.", "各项结果均未超过目标值。")


def _ever_over(result: Result, assessment: Assessment) -> bool:
    """Whether any result that was read, of whatever date, is over the target of its zone."""
    if not result.targets or (result.maximum or 0) <= min(result.targets.values()):
        return False
    site, layer = assessment.site, (result.top_m, result.bottom_m)
    own = (site.results["medium"] == result.medium) & (site.results["chemical"] == result.chemical)
    read = in_layer(site.results[own], layer, assessment.project)
    return bool(judge(read, result.targets, site)["exceeds"].any())


def _totals(tables: dict[str, Table], words: Words) -> Iterator[str]:
    if "totals" not in tables:
        return
    table = tables["totals"]
    for index, row in table.rows[table.rows["area_m2"] > 0].iterrows():
        amounts = [
            words.at_least(f"{number(row[name])} {unit}", table.lower_bounds(name)[index])
            for name, unit in (("volume_m3", "m³"), ("tonnes", "t"))
            if pd.notna(row.get(name))
        ]
        medium, bulk = words.term(row["medium"]), listed(amounts, words)
        area = words.area(row["area_m2"], bool(row["delineated"]))
        if bulk and row["medium"] == "groundwater":
            bulk += words(" of pore water", "（孔隙水）")
        holds = words(f", and holds {bulk}", f"，修复量为 {bulk}") if bulk else ""
        yield words(
            f"The {medium} remediation area is {area}{holds}.",
            f"{medium}修复面积为 {area}{holds}。".replace("为 至少", "至少为"),
        )


def _unacceptable_risk(assessment: Assessment, words: Words) -> Iterator[str]:
    zones, risk = assessment.tables["zones"], assessment.project.risk
    over = (zones["cancer_risk"] > risk.target_cancer_risk) | (
        zones["hazard_index"] > risk.target_hazard
    )
    if len(zones) > 1 and over.any():
        names, noun = (
            listed(list(zones["name"][over]), words),
            "zone" if over.sum() == 1 else "zones",
        )
        yield words(
            f"The health risk is over the acceptable level in {noun} {names}.",
            f"分区 {names} 的健康风险超过可接受水平。",
        )
    elif over.any():
        yield words("The health risk is over the acceptable level.", "健康风险超过可接受水平。")
    elif not assessment.results and zones[["cancer_risk", "hazard_index"]].notna().any(axis=None):
        yield words("The assessed health risk is acceptable.", "已评估的健康风险处于可接受水平。")


def _without_target(assessment: Assessment, words: Words) -> Iterator[str]:
    """A chemical that was found and has no target must not pass for clean."""
    judged = {(r.medium, r.chemical) for r in assessment.results if r.targets}
    found = [r for r in assessment.results if r.maximum and (r.medium, r.chemical) not in judged]
    if found:
        names = listed(
            list(dict.fromkeys(words.chemical(r.chemical) for r in found)), words, most=3
        )
        yield words(
            f"Found, but not assessed for want of a target: {names}.",
            f"{names}已检出，但因没有目标值而未评估。",
        )
