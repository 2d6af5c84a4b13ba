"""The report's first section: what exceeds, where, how much, and how sure that is."""

from collections.abc import Iterator

import pandas as pd

from geo_siterisk.export.report.blocks import Points, Text
from geo_siterisk.export.report.prose import count, highest_used, listed
from geo_siterisk.export.report.table import Table
from geo_siterisk.export.report.verdict import verdict
from geo_siterisk.plot.scene import exceeded_targets, ranked
from geo_siterisk.plot.words import Words, number, power_of_ten, sentence_case, unit_text
from geo_siterisk.project.assessment import Assessment, Result

_MOST_POINTS = 6
_MOST_ARRIVALS = 4
_MOST_CAUTIONS = 5


def conclude(assessment: Assessment, tables: dict[str, Table], words: Words) -> list[Text | Points]:
    """The verdict, a point for each of the largest exceedances, and what qualifies them."""
    exceeding = ranked([result for result in assessment.results if result.exceeds])
    subjects = dict.fromkeys((result.medium, result.chemical) for result in exceeding)
    chemicals = [[r for r in exceeding if (r.medium, r.chemical) == one] for one in subjects]
    points = [_about(results, assessment, words) for results in chemicals[:_MOST_POINTS]]
    if rest := [words.chemical(results[0].chemical) for results in chemicals[_MOST_POINTS:]]:
        names = listed(list(dict.fromkeys(rest)), words, most=12)
        points.append(Text(words(f"Also over a target: {names}.", f"其他超标污染物：{names}。")))
    points += [
        *_depth(assessment, words),
        *_risks(assessment, words),
        *_arrivals(assessment, words),
        *_tier(assessment, words),
        *_not_assessed(assessment, words),
    ]
    return [
        verdict(assessment, exceeding, tables, words),
        Points(points),
        *_cautions(assessment, tables, words),
    ]


def _about(results: list[Result], assessment: Assessment, words: Words) -> Text:
    """One chemical, by the layer or the time with its largest area."""
    result, *others = results
    sentences = [
        _how_high(result, words),
        _where(result, assessment, words),
        _how_sure(result, words),
    ]
    others.sort(key=assessment.results.index)
    if places := [place for other in others if (place := words.layer_or_time(other))]:
        also = listed(places, words)
        sentences.append(words(f"It also exceeds at {also}.", f"超标的还有：{also}。"))
    lead = sentence_case(words.result(result)) + words(".", "。")
    return Text(words(" ", "").join(sentence for sentence in sentences if sentence), lead=lead)


def _how_high(result: Result, words: Words) -> str:
    unit, targets = unit_text(result.unit), sorted(set(exceeded_targets(result).values()))
    highest = f"{number(highest_used(result) or 0, 4)} {unit}"
    span = f"{'–'.join(dict.fromkeys(map(number, (targets[0], targets[-1]))))} {unit}"
    target = words(f"the target of {span}", f"目标值 {span}")
    if len(targets) > 1:
        target = words(f"their zone's target ({span})", f"所在分区的目标值（{span}）")
    if result.method == "plume":
        return words(
            f"The model peaks at {highest}, against a target of {span}.",
            f"模拟最高浓度为 {highest}，目标值为 {span}。",
        )
    if (result.maximum or 0) > (highest_used(result) or 0):
        ever = number(result.maximum or 0, 4)
        highest += words(f" ({ever} among all results read)", f"（全部原始结果中最高 {ever}）")
    over = result.samples.loc[result.samples["exceeds"], "location"].nunique()
    total = result.samples["location"].nunique()
    return words(
        f"{over:,} of {count(total, 'location')} {'exceeds' if over == 1 else 'exceed'} {target}. "
        f"The highest result is {highest}.",
        f"{total:,} 个点位中有 {over:,} 个超过{target}，最高浓度为 {highest}。",
    )


def _where(result: Result, assessment: Assessment, words: Words) -> str:
    if assessment.grid is None:
        return ""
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
                f"Simulation puts the true area on the site between {low} and {high} m² (5–95%).",
                f"模拟得到的地块内实际超标面积介于 {low} 至 {high} m²（5%–95%）。",
            )
        )
    if result.delineated is False:
        sentences.append(
            words(
                "It is not delineated: the exceedance reaches or passes the edge of the site.",
                "超标范围到达或越过地块边缘，尚未圈定。",
            )
        )
    if beyond := round(result.details.get("area_beyond_boundary_m2") or 0):
        sentences.append(
            words(
                f"Carried past the boundary, the map suggests at least {beyond:,} m² more.",
                f"按模型外推，边界外可能另有至少 {beyond:,} m² 超标。",
            )
        )
    return words(" ", "").join(sentences)


def _depth(assessment: Assessment, words: Words) -> Iterator[Text]:
    boreholes = assessment.tables.get("open_boreholes")
    if boreholes is not None and len(boreholes):
        names = listed(list(boreholes["location"].unique()), words)
        text = words(
            f"The deepest sample still exceeds at {names}, so the base has not been found there.",
            f"钻孔 {names} 的最深样品仍超标，污染尚未揭穿。",
        )
        yield Text(text, lead=words("Depth.", "深度。"))


def _risks(assessment: Assessment, words: Words) -> Iterator[Text]:
    zones, risk = assessment.tables["zones"], assessment.project.risk
    if assessment.tables["risks"].empty:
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
    sentences += _main_cause(assessment, words)
    yield Text(words(" ", "").join(sentences), lead=words("Health risk.", "健康风险。"))


def _main_cause(assessment: Assessment, words: Words) -> Iterator[str]:
    """The largest contributor to the figure that is furthest over its acceptable level."""
    zones, risk = assessment.tables["zones"].set_index("name"), assessment.project.risk
    times = pd.concat(
        {
            "cancer_share": zones["cancer_risk"] / risk.target_cancer_risk,
            "hazard_share": zones["hazard_index"] / risk.target_hazard,
        }
    )
    if not times.max() > 1:
        return
    column, zone = times.idxmax()
    shares = assessment.tables["shares"]
    row = shares.loc[shares.loc[shares["zone"] == zone, column].idxmax()]
    chemical, medium = words.chemical(row["chemical"]), words.term(row["medium"])
    pathway = words.term(row["pathway"])
    figure = words.variable("cancer_risk" if column == "cancer_share" else "hazard_index").lower()
    if len(zones) > 1:
        figure = words(f"{figure} in zone {zone}", f"分区 {zone} 的{figure}")
    yield words(
        f"The largest part of the {figure} comes from {chemical} in {medium}, by {pathway}.",
        f"{figure}主要来自{medium}中的{chemical}，途径为{pathway}。",
    )


def _arrivals(assessment: Assessment, words: Words) -> Iterator[Text]:
    arrivals = assessment.tables.get("arrivals")
    if arrivals is None or arrivals.empty:
        return
    reached: list[str] = []
    for row in arrivals.dropna(subset="days").sort_values("days").itertuples():
        place = words("the site boundary", "地块边界") if row.kind == "boundary" else row.at
        chemical, day = words.chemical(row.chemical), number(round(row.days))
        reached.append(
            words(f"{chemical} reaches {place} on day {day}", f"{chemical}于第 {day} 天到达{place}")
        )
    if more := len(reached[_MOST_ARRIVALS:]):
        reached[_MOST_ARRIVALS:] = [words(f"{more} more follow", f"另有 {more} 处随后到达")]
    never = words("no plume reaches the boundary or a receptor", "污染羽不会到达边界或受体")
    text = words("; ", "；").join(reached) or never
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
    risks = assessment.tables["risks"]
    if len(risks):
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


def _cautions(assessment: Assessment, tables: dict[str, Table], words: Words) -> Iterator[Text]:
    table = tables.get("findings")
    errors = (
        table.rows[table.rows["level"] == "error"][:_MOST_CAUTIONS] if table else pd.DataFrame()
    )
    for error in errors.itertuples():
        lead = sentence_case(error.where) + words(":", "：") if pd.notna(error.where) else ""
        yield Text(error.message, "caution", lead)
    if doubts := sum(finding.level != "info" for finding in assessment.findings):
        warnings = count(doubts, "warning").removeprefix("1 ")
        yield Text(
            words(
                f"Read this with the {warnings} in section 2, and the limits of the method.",
                f"使用以上结论前，请阅读第 2 节的 {doubts} 条警告及方法的局限性。",
            ),
            "note",
        )
