"""Every table of the report and the workbook, in reading order."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from geo_siterisk.export.report import derived
from geo_siterisk.export.report.table import Table
from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment


class Entry(NamedTuple):
    """Each text in English and Chinese. Without `derive`, the table is the assessment's own."""

    sheet: tuple[str, str]
    title: tuple[str, str]
    derive: Callable[[Assessment, Words], pd.DataFrame] | None = None


CONTENTS = {
    "results": Entry(("Results", "结果"), ("Results", "评估结果"), derived.results),
    "totals": Entry(
        ("Totals", "合计"), ("Remediation, all chemicals united", "修复面积与方量合计")
    ),
    "findings": Entry(("Findings", "数据问题"), ("Findings", "数据问题与提示"), derived.findings),
    "files": Entry(("Files", "输入文件"), ("Files read", "输入文件"), derived.files),
    "row_counts": Entry(
        ("Row counts", "记录统计"),
        ("What became of each record", "原始记录的去向"),
        derived.row_counts,
    ),
    "screening": Entry(("Screening", "筛选"), ("Samples against standards", "样品与标准值对比")),
    "exceedances": Entry(
        ("Exceedances", "超标样品"),
        ("Samples over their target", "超过目标值的样品"),
        derived.exceedances,
    ),
    "pathways": Entry(
        ("Pathways", "暴露途径"),
        ("From source to person", "污染源、暴露途径与受体"),
        derived.pathways,
    ),
    "sources": Entry(("Sources", "污染源"), ("Modelled releases", "模拟的污染源"), derived.sources),
    "receptors": Entry(("Receptors", "敏感受体"), ("Receptors", "敏感受体"), derived.receptors),
    "flow": Entry(("Flow", "地下水流向"), ("Flow, from water levels", "由水位推算的地下水流向")),
    "parameters": Entry(
        ("Parameters", "参数"), ("Parameters and their sources", "参数及来源"), derived.parameters
    ),
    "surfaces": Entry(
        ("Interpolation", "插值模型"),
        ("Interpolation and variograms", "插值方法与变异函数"),
        derived.surfaces,
    ),
    "validation_counts": Entry(
        ("Validation counts", "交叉验证统计"),
        ("Samples put on the wrong side of their target", "交叉验证中被误判的样品"),
        derived.validation_counts,
    ),
    "zones": Entry(("Zones", "分区风险"), ("Cumulative risk by zone", "各分区的累积风险")),
    "exposure": Entry(("Exposure", "暴露浓度"), ("Exposure concentrations", "暴露浓度")),
    "risks": Entry(("Risks", "途径风险"), ("Risk by zone and pathway", "各分区、各暴露途径的风险")),
    "shares": Entry(("Shares", "风险贡献率"), ("Shares of each zone's risk", "风险贡献率")),
    "vapour_models": Entry(
        ("Vapour models", "蒸气模型"), ("Vapour models compared", "蒸气入侵模型对比")
    ),
    "sensitivity": Entry(
        ("Sensitivity", "敏感性"),
        ("Sensitivity to each parameter", "参数敏感性"),
        derived.sensitivity,
    ),
    "monte_carlo": Entry(
        ("Monte Carlo", "蒙特卡洛"), ("Spread over uncertain parameters", "参数不确定性分析")
    ),
    "targets": Entry(("Targets", "目标值"), ("Clean-up targets", "修复目标值")),
    "remedies": Entry(("Remedies", "修复技术筛选"), ("Screening of remedies", "修复技术初步筛选")),
    "areas": Entry(("Areas", "分区面积"), ("Area over the target, by zone", "各分区的超标面积")),
    "volumes": Entry(("Volumes", "方量"), ("Volumes and contaminant mass", "方量与污染物质量")),
    "open_boreholes": Entry(
        ("Open boreholes", "未揭穿钻孔"),
        ("Boreholes whose deepest sample still exceeds", "最深样品仍超标的钻孔"),
    ),
    "methods": Entry(("Methods", "方法对比"), ("The area by other methods", "不同方法得到的面积")),
    "tradeoff": Entry(
        ("Trade-off", "边界取舍"), ("Area against ground left behind", "面积与遗漏范围的取舍")
    ),
    "arrivals": Entry(("Arrivals", "到达时间"), ("When the limit is reached", "达到限值的时间")),
    "calibration": Entry(
        ("Calibration", "率定参数"), ("Parameters fitted to the wells", "率定的参数")
    ),
    "tiers": Entry(("Tiers", "分级评分"), ("Tier scores", "分级评分")),
    "suggested_wells": Entry(("Next wells", "建议点位"), ("Suggested locations", "建议补充的点位")),
    "unit_risks": Entry(
        ("Unit risks", "单位风险"), ("Risk per unit concentration", "单位浓度的风险")
    ),
    "variograms": Entry(("Variograms", "变异函数"), ("Experimental variograms", "实验变异函数")),
    "cross_validation": Entry(
        ("Cross-validation", "交叉验证"), ("Each sample predicted from the others", "逐点交叉验证")
    ),
    "calibration_fit": Entry(
        ("Model at wells", "模拟与实测"), ("The model at the wells", "模拟值与实测值")
    ),
    "breakthrough": Entry(("Breakthrough", "穿透曲线"), ("Breakthrough curves", "穿透曲线")),
    "rows": Entry(("Records", "原始记录"), ("Every record read", "全部原始记录")),
}

_NOTES = {
    "screening": (
        "The standards' values are second-hand transcriptions.",
        "标准值为第三方转录的二手资料。",
    ),
    "exceedances": (
        "Of samples that share a place on the map, only the highest is listed.",
        "图中同一位置有多个样品时，仅列出最高值。",
    ),
    "remedies": (
        "Screening only, from conductivity and volatility. It is no feasibility study or design.",
        "仅依据渗透性和挥发性作初步筛选，不能代替可行性研究或工程设计。",
    ),
    "methods": (
        "For comparison only. The other methods' areas have no patches around samples.",
        "仅供对比。其他方法的面积不含按超标点位补充的范围。",
    ),
    "volumes": (
        "A volume is of soil in place, or of pore water. Mass is the simulations' median, or "
        "else comes from the measurements by Thiessen polygons. Chemicals overlap, so add up only "
        "the volumes of “all chemicals”.",
        "体积指原位土壤或孔隙水的体积；污染物质量取模拟的中位数，未模拟时按泰森多边形由实测值计算。"
        "各污染物的范围互有重叠，合计方量时只应累加“全部污染物”各行。",
    ),
    "risks": (
        "A zone's total can be less than the sum of its rows: a pathway counts once, with its "
        "worst layer, and vapour that is both modelled and measured counts once.",
        "分区的累积风险可能小于各行之和：每条途径只按最不利的土层计一次，"
        "同时有模拟值和实测值的蒸气也只计一次。",
    ),
    "tradeoff": (
        "Counted in whole cells, so an area differs a little from that of the drawn line.",
        "按整个网格统计，与所绘边界的面积略有出入。",
    ),
    "exposure": (
        "UCL95 is the 95% upper confidence limit of the mean, and KM the Kaplan-Meier treatment "
        "of non-detects.",
        "置信上限指平均值的单侧置信上限；KM 表示用 Kaplan-Meier 法处理未检出结果。",
    ),
    "sensitivity": (
        "A ratio is the result's relative change over the parameter's.",
        "敏感性比例为结果的相对变化与参数的相对变化之比。",
    ),
    "arrivals": ("Days count from the start of the release.", "天数自污染物开始释放起算。"),
    "rows": ("rows.csv has them all.", "完整记录见 rows.csv。"),
}


def gather_tables(assessment: Assessment, words: Words) -> dict[str, Table]:
    """The tables that have rows. One that is not listed here comes last, under its own name."""
    tables = {}
    for name in CONTENTS | assessment.tables:
        entry = CONTENTS.get(name, Entry((name, name), (name, name)))
        rows = entry.derive(assessment, words) if entry.derive else assessment.tables.get(name)
        if rows is not None and len(rows):
            rows = _with_flags(pd.DataFrame(rows).reset_index(drop=True), assessment)
            rows = _with_given_names(rows, assessment, words)
            note = words(*_NOTES.get(name, ("", "")))
            if name == "exposure" and not rows["method"].str.startswith("ucl").any():
                note = ""
            tables[name] = Table(name, words(*entry.sheet), words(*entry.title), rows, note)
    return tables


def _with_given_names(rows: pd.DataFrame, assessment: Assessment, words: Words) -> pd.DataFrame:
    """Translate the names that the product gave, as against the user's."""
    zones = {"unzoned": words("unzoned", "未分区")}
    if list(assessment.site.zones["zone"]) == ["site"]:
        zones = {"site": words("whole site", "全地块")}
    names = dict.fromkeys(["zone", "zones", "set_by"], zones)
    names |= {"name": zones} if "land_use" in rows else {}
    return rows.replace(names | {"at": {"boundary": words.term("boundary")}})


def _with_flags(rows: pd.DataFrame, assessment: Assessment) -> pd.DataFrame:
    """Say of every area and volume whether its edge was found, sideways and downward."""
    rows = rows.drop(columns="geometry", errors="ignore")
    if "area_m2" in rows and "result" in rows and "delineated" not in rows:
        rows["delineated"] = rows["result"].map({r.name: r.delineated for r in assessment.results})
    boreholes = assessment.tables.get("open_boreholes")
    if boreholes is not None and {"volume_m3", "bottom_m"} <= set(rows):
        # Every layer that reaches under such a borehole's end is in doubt, and the deepest always.
        ends = boreholes.groupby("chemical")["bottom_m"].min()
        end = rows["chemical"].map(ends).mask(rows["chemical"].isna(), ends.min()).astype(float)
        deepest = rows["bottom_m"] == rows["bottom_m"].max()
        rows["open_at_depth"] = (rows["bottom_m"] > end) | (deepest & end.notna())
    return rows
