"""The limits of the method, as far as they bear on this assessment."""

from geo_siterisk.export.report.blocks import Text
from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment

SECOND_HAND = (
    "The built-in tables of HJ 25.3-2019 (defaults, toxicity, properties), GB 36600-2018, "
    "GB/T 14848-2017 and the US EPA regional screening levels are second-hand: they come from "
    "third parties' transcriptions and were not checked against the official texts. Check the "
    "values that decide a target before this report goes to a regulator.",
    "内置的 HJ 25.3-2019（推荐参数、毒性参数、理化参数）、GB 36600-2018、GB/T 14848-2017 及"
    "美国环保署区域筛选值各表均为二手资料，来自第三方转录，未与正式文本核对。"
    "报送主管部门前，请核实决定目标值的各项数据。",
)

_LIMITS = {
    "sampled": (
        "No method finds a source that no sample touched. Ground far from any sample is unknown, "
        "not clean.",
        "任何方法都无法发现未被采样触及的污染源。远离采样点的区域情况未知，不能视为达标。",
    ),
    "kriged": (
        "A kriged map shows the median concentration. That suits a contour, but lies under the "
        "mean, so the risk maps show median risk. Zone risks use the measurements instead, "
        "and contaminant mass the measurements or the simulations.",
        "克里金图给出的是浓度中位数，适用于圈定范围，但低于均值，因此风险图为中位风险。"
        "分区风险按实测值计算，污染物质量按实测值或模拟结果计算。",
    ),
    "simulated": (
        "The 5–95% range covers the uncertainty of interpolation inside the site, under the fitted "
        "model. It leaves out errors of sampling, of the laboratory and of the target.",
        "5%–95% 区间仅反映所拟合模型下地块内的插值不确定性，不含采样、检测和目标值的误差。",
    ),
    "unsimulated": (
        "An area without a range is a single estimate, and may be far off where samples are few.",
        "未给出区间的面积仅为单一估计值，样点较少时偏差可能很大。",
    ),
    "open": (
        "“At least” marks an amount whose edge was not found. More samples are needed to bound it.",
        "标有“至少”的数量尚未找到边界，需补充采样才能圈定。",
    ),
    "plan": (
        "A plan map shows the worst depth at each location, and says nothing of thickness.",
        "平面图显示各点位的最不利深度，不反映污染厚度。",
    ),
    "volumes": (
        "Volumes are in place. They allow nothing for side slopes, over-digging or bulking.",
        "方量为原位体积，未计放坡、超挖和松散系数。",
    ),
    "plume": (
        "The plume model assumes a uniform aquifer with steady, uniform flow. Pumping, layering "
        "and fractures can bring a plume sooner, or elsewhere.",
        "污染羽模型假定含水层均质、水流稳定且均匀。抽水、分层和裂隙可能使污染羽提前到达或改变方向。",
    ),
    "risk": (
        "Risks hold for the stated land use, pathways and parameters. Chemicals add up, with no "
        "interaction. A change of land use needs a new assessment.",
        "风险仅适用于所述用地类型、暴露途径和参数；各污染物的风险简单相加，不考虑相互作用。"
        "用地类型变更时应重新评估。",
    ),
    "remedies": (
        "The advice on remedies is screening only. It is neither a feasibility study nor a design.",
        "修复技术建议仅为初步筛选，不能代替可行性研究或工程设计。",
    ),
    "tiers": (
        "The tier score ranks sites for action by expert weights. It is not a health risk.",
        "分级评分按专家权重确定管控优先级，并非健康风险值。",
    ),
    "second-hand": SECOND_HAND,
}


def limits_of_method(assessment: Assessment, words: Words) -> list[Text]:
    """One sentence or two for each limit that applies."""
    results, tables = assessment.results, assessment.tables
    mapped = [result for result in results if result.grids is not None]
    applies = {
        "sampled": len(assessment.site.samples) > 0,
        "kriged": any(result.method == "kriging" for result in mapped),
        "simulated": any(result.area_p95_m2 for result in mapped),
        "unsimulated": any(result.area_m2 and result.area_p95_m2 is None for result in mapped),
        "open": any(result.delineated is False for result in mapped) or _has_open_total(assessment),
        "plan": any(result.top_m is None and result.method != "plume" for result in mapped),
        "volumes": any(result.top_m is not None and result.area_m2 for result in mapped),
        "plume": any(result.method == "plume" for result in mapped),
        "remedies": "remedies" in tables,
        "tiers": "tiers" in tables,
    }
    return [Text(words(*texts)) for key, texts in _LIMITS.items() if applies.get(key, True)]


def _has_open_total(assessment: Assessment) -> bool:
    totals = assessment.tables.get("totals")
    rows = [] if totals is None else totals.to_dict("records")
    return any(not row["delineated"] or row.get("open_at_depth") for row in rows)
