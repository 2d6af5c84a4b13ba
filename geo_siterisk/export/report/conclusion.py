"""The report's first section: what exceeds, where, how much, and how sure that is."""

from collections.abc import Iterator

import pandas as pd

from geo_siterisk.export.report.blocks import Points, Text
from geo_siterisk.export.report.prose import count, listed, where_found
from geo_siterisk.export.report.table import Table
from geo_siterisk.plot.captions import target_text
from geo_siterisk.plot.scene import ranked, times_target
from geo_siterisk.plot.words import Words, number, power_of_ten, sentence_case, unit_text
from geo_siterisk.project.assessment import Assessment, Result

_MOST_POINTS = 6
_MOST_CAUTIONS = 5


def conclude(assessment: Assessment, tables: dict[str, Table], words: Words) -> list[Text | Points]:
    """The verdict, a point for each of the largest exceedances, and what qualifies them."""
    exceeding = ranked([result for result in assessment.results if _exceeds(result)])
    points = [_about(result, assessment, words) for result in exceeding[:_MOST_POINTS]]
    if more := len(exceeding[_MOST_POINTS:]):
        points.append(
            Text(
                words(
                    f"The table below has {count(more, 'more exceedance')}.",
                    f"另有 {more} 项超标，见下表。",
                )
            )
        )
    points += [
        *_risks(assessment, words),
        *_arrivals(assessment, words),
        *_tier(assessment, words),
        *_not_assessed(assessment, words),
    ]
    verdict = _verdict(assessment, exceeding, words) + "".join(
        words(" ", "") + sentence for sentence in _totals(tables, words)
    )
    return [Text(verdict, "verdict"), Points(points), *_cautions(assessment, words)]


def _exceeds(result: Result) -> bool:
    return bool(result.area_m2 or result.samples["exceeds"].any())


def _verdict(assessment: Assessment, exceeding: list[Result], words: Words) -> str:
    if exceeding:
        pairs = dict.fromkeys((result.chemical, result.medium) for result in exceeding)
        media = dict.fromkeys(medium for _, medium in pairs)
        parts = []
        for medium in media:
            names = listed([words.chemical(c) for c, m in pairs if m == medium], words)
            parts.append(
                words(f"{names} in {words.term(medium)}", f"{words.term(medium)}中{names}")
            )
        subject = words("; ", "；").join(parts)
        verb = "exceeds its target" if len(pairs) == 1 else "exceed their targets"
        subject = subject if len(parts) != 2 else words(", and ", "，").join(parts)
        return words(f"{sentence_case(subject)} {verb}.", f"{subject}超过目标值。")
    if not assessment.results:
        return words(
            "Risks are assessed at the given exposure concentrations.", "按给定的暴露浓度评估风险。"
        )
    if not any(result.targets for result in assessment.results):
        return words(
            "No chemical has a target, so exceedance is not assessed.",
            "各污染物均无目标值，未评估是否超标。",
        )
    if any((r.samples["value"] > r.samples["target"]).any() for r in assessment.results):
        return words(
            "No detected result exceeds its target, but some reporting limits do, so the site is "
            "not shown to be clean.",
            "检出结果均未超过目标值，但部分检出限高于目标值，尚不能判定地块达标。",
        )
    return words("No result exceeds its target.", "各项结果均未超过目标值。")


def _totals(tables: dict[str, Table], words: Words) -> Iterator[str]:
    if "totals" not in tables:
        return
    table = tables["totals"]
    for index, row in table.rows[table.rows["area_m2"] > 0].iterrows():
        amounts = [
            words.at_least(f"{number(row[name])} {unit}", table.lower_bounds(name)[index])
            for name, unit in (("area_m2", "m²"), ("volume_m3", "m³"), ("tonnes", "t"))
            if pd.notna(row.get(name))
        ]
        medium, bulk = words.term(row["medium"]), listed(amounts[1:], words)
        yield words(
            f"The {medium} remediation area is {amounts[0]}{f', holding {bulk}' if bulk else ''}.",
            f"{medium}修复面积为 {amounts[0]}{f'，修复量为 {bulk}' if bulk else ''}。",
        ).replace("为 至少", "至少为")


def _about(result: Result, assessment: Assessment, words: Words) -> Text:
    sentences = [
        _how_high(result, words),
        _where(result, assessment, words),
        _how_sure(result, words),
    ]
    lead = sentence_case(words.result(result)) + words(".", "。")
    return Text(words(" ", "").join(sentence for sentence in sentences if sentence), lead=lead)


def _how_high(result: Result, words: Words) -> str:
    highest = f"{number(result.maximum or 0, 4)} {unit_text(result.unit)}"
    target = target_text(result.targets, result.unit, words)
    if result.method == "plume":
        return words(
            f"The model peaks at {highest} ({target}).", f"模拟最高浓度 {highest}（{target}）。"
        )
    over = result.samples.loc[result.samples["exceeds"], "location"].nunique()
    total, times = result.samples["location"].nunique(), number(times_target(result), 2)
    if len(set(result.targets.values())) == 1:
        highest += words(f", {times} times the target", f"，为目标值的 {times} 倍")
    return words(
        f"{over:,} of {count(total, 'location')} {'exceeds' if over == 1 else 'exceed'} "
        f"the {target}. The highest result is {highest}.",
        f"{total:,} 个点位中有 {over:,} 个超过{target}，最高浓度 {highest}。",
    )


def _where(result: Result, assessment: Assessment, words: Words) -> str:
    if result.exceedance is None or result.area_m2 is None:
        return words("It is not mapped, so it has no area.", "该项未制图，无面积。")
    by_zone = result.exceedance.groupby("zone")["area_m2"].sum().sort_values(ascending=False)
    area = words.area(result.area_m2, result.delineated)
    zones = listed(list(by_zone.index), words) if len(assessment.site.zones) > 1 else ""
    noun = "zone" if len(by_zone) == 1 else "zones"
    return words(
        f"The area over the target is {area}{f', in {noun} {zones}' if zones else ''}.",
        f"超标面积为 {area}{f'，位于分区 {zones}' if zones else ''}。",
    ).replace("为 至少", "至少为")


def _how_sure(result: Result, words: Words) -> str:
    sentences = []
    if result.area_p05_m2 is not None and result.area_p95_m2 is not None:
        low, high = number(result.area_p05_m2), number(result.area_p95_m2)
        sentences.append(
            words(
                f"Nine simulations in ten give {low} to {high} m² on the site.",
                f"90% 的模拟结果介于 {low} 至 {high} m²（地块内）。",
            )
        )
    if result.delineated is False:
        sentences.append(
            words(
                "It is not delineated: the exceedance reaches or passes the edge of the site.",
                "超标范围到达或越过地块边缘，尚未圈定。",
            )
        )
    return words(" ", "").join(sentences)


def _risks(assessment: Assessment, words: Words) -> Iterator[Text]:
    zones, risk = assessment.tables.get("zones"), assessment.project.risk
    if zones is None or zones.empty:
        return
    endpoints = (
        ("cancer_risk", risk.target_cancer_risk, power_of_ten),
        ("hazard_index", risk.target_hazard, number),
    )
    sentences = []
    for column, limit, write in endpoints:
        values, label = zones.set_index("name")[column].dropna(), words.variable(column)
        if values.empty:
            sentences.append(words(f"{label} is not assessed.", f"{label}未评估。"))
            continue
        over = values[values > limit].sort_values(ascending=False)
        highest, acceptable = write(values.max()), write(limit)
        state = words("over", "超过") if len(over) else words("within", "未超过")
        place, others = "", ""
        if len(zones) > 1:
            place = words(f" in zone {values.idxmax()}", f"（分区 {values.idxmax()}）")
        if len(over) > 1:
            names = listed(list(over.index[1:]), words)
            others = words(f"; it is also over in {names}", f"；分区 {names} 也超过该水平")
        sentences.append(
            words(
                f"{label} reaches {highest}{place}, {state} the acceptable {acceptable}{others}.",
                f"{label}最高为 {highest}{place}，{state}可接受水平 {acceptable}{others}。",
            )
        )
    yield Text(words(" ", "").join(sentences), lead=words("Health risk.", "健康风险。"))


def _arrivals(assessment: Assessment, words: Words) -> Iterator[Text]:
    arrivals = assessment.tables.get("arrivals")
    if arrivals is None or arrivals.empty:
        return
    reached = []
    for row in arrivals.dropna(subset="days").sort_values("days").itertuples():
        place = words("the site boundary", "地块边界") if row.kind == "boundary" else row.at
        chemical, day = words.chemical(row.chemical), number(round(row.days))
        reached.append(
            words(f"{chemical} reaches {place} on day {day}", f"{chemical}于第 {day} 天到达{place}")
        )
    never = words("no plume reaches the boundary or a receptor", "污染羽不会到达边界或受体")
    text = listed(reached, words, most=4) if reached else never
    yield Text(
        words(f"In the model, {text}.", f"据模型预测，{text}。"),
        lead=words("Arrival.", "到达时间。"),
    )


def _tier(assessment: Assessment, words: Words) -> Iterator[Text]:
    tiers = assessment.tables.get("tiers")
    if tiers is None or tiers.empty:
        return
    row = tiers.loc[tiers["score"].idxmax()]
    subject = next(words.result(r) for r in assessment.results if r.name == row["result"])
    score, grade = f"{row['score']:.1f}", words.term(row["class"])
    yield Text(
        words(
            f"The highest is {score} ({grade}), for {subject}. Advised: {row['action'].lower()}.",
            f"最高得分 {score}（{grade}风险），对应{subject}。建议措施：{row['action_zh']}。",
        ),
        lead=words("Tier score.", "分级评分。"),
    )


def _not_assessed(assessment: Assessment, words: Words) -> Iterator[Text]:
    found = dict.fromkeys(r.chemical for r in assessment.results if r.maximum is not None)
    risks = assessment.tables.get("risks")
    if risks is not None and len(risks):
        assessed = set(
            risks.dropna(subset=["cancer_risk", "hazard_quotient"], how="all")["chemical"]
        )
        found = {chemical: None for chemical in found if chemical not in assessed}
    if not found:
        return
    names = listed([words.chemical(chemical) for chemical in found], words, most=8)
    text = words(
        f"No health risk is computed for {names}, for want of a toxicity value or a pathway. "
        "That risk is unknown, not zero, and no total includes it.",
        f"{names}缺少毒性参数或暴露途径，未计算健康风险。其风险未知而非为零，且未计入任何合计。",
    )
    yield Text(text, lead=words("Not assessed.", "未评估。"))


def _cautions(assessment: Assessment, words: Words) -> Iterator[Text]:
    errors = [finding for finding in assessment.findings if finding.level == "error"]
    for finding in errors[:_MOST_CAUTIONS]:
        place = where_found(assessment, words).get(finding.where or "", finding.where)
        lead = f"{sentence_case(place)}{words(':', '：')}" if place else ""
        yield Text(words(finding.message, finding.message_zh), "caution", lead)
    if doubts := sum(finding.level != "info" for finding in assessment.findings):
        yield Text(
            words(
                f"Read this with the {count(doubts, 'warning')} in section 2, and the limits of "
                "the method in the last section.",
                f"使用以上结论前，请阅读第 2 节的 {doubts} 条警告及最后一节的方法局限性。",
            ),
            "note",
        )
