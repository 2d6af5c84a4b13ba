"""What the tier score had to assume, and which of its rules the user changed."""

from collections.abc import Iterator

from geo_siterisk.core.findings import Finding, Level, name_some
from geo_siterisk.risk.tier_rules import Rules

_ASSUMPTIONS: dict[str, tuple[Level, str, str]] = {
    "tier-infiltration-assumed": (
        "warning",
        "The infiltration concentration of {} is not known. The tier score takes the highest well, "
        "or in tier 1 the soil's excess over its target. Set [tiers] infiltration.",
        "{} 的入渗浓度未知，分级评分采用监测井最大值，第一层次采用土壤超标倍数。"
        "请设置 [tiers] infiltration。",
    ),
    "tier-travel-time-assumed": (
        "warning",
        "The travel time of {} is not known and gets the worst score. Give [aquifer] velocity.",
        "{} 的迁移时间未知，按最高分计。请设置 [aquifer] velocity。",
    ),
    "tier-health-assumed": (
        "warning",
        "No health risk is assessed for {}, so its health indicator repeats that of quality.",
        "{} 未评估健康风险，其健康指标采用水质指标的分值。",
    ),
    "tier-limit-assumed": (
        "info",
        "GB/T 14848 has no class IV limit for {}, so the tier score measures excess by the target.",
        "GB/T 14848 未规定 {} 的 IV 类限值，分级评分按目标值计算超标倍数。",
    ),
    "tier-no-receptor": (
        "warning",
        "The plume of {} has reached the boundary, and no receptor is known downstream. That "
        "lowers a tier 3 score, so list any under [[receptors]].",
        "{} 的污染羽已到达地块边界，而下游没有已知受体，第三层次评分因此偏低。"
        "如有受体，请在 [[receptors]] 中列出。",
    ),
    "tier-boundary-assumed": (
        "warning",
        "The site has no boundary, so the tier of {} is judged by the map's edge. Add [site] "
        "boundary, or set [tiers] tier.",
        "地块没有边界，{} 的层次按图幅边缘判定。请设置 [site] boundary 或 [tiers] tier。",
    ),
}


def of_assumption(code: str, chemicals: list[str]) -> Finding:
    """One finding for all the chemicals that share an assumption."""
    level, *texts = _ASSUMPTIONS[code]
    english, chinese = (text.format(name_some(chemicals)) for text in texts)
    return Finding(code, level, english, chinese)


def of_rules(rules: Rules, scored: bool) -> Iterator[Finding]:
    """Given scores and AHP weights, or that nothing was scored."""
    if not scored:
        yield Finding(
            "no-tier-score",
            "info",
            "No chemical exceeds a target in soil or groundwater, so there is no tier score.",
            "土壤和地下水中均无污染物超过目标值，因此不作分级评分。",
        )
    elif rules.given:
        given = ", ".join(f"{name} = {score:g}" for name, score in rules.given.items())
        yield Finding(
            "tier-scores-given",
            "warning",
            f"These indicators of the tier score were given, not computed: {given}.",
            f"分级评分中的以下指标为人为给定，而非计算所得：{given}。",
        )
    for tier, ratio in rules.consistency.items():
        weights = ", ".join(f"{name} {weight:.3f}" for name, weight in rules.weights[tier].items())
        yield Finding(
            "ahp-weights",
            "info",
            f"The comparisons give {weights}, with a consistency ratio of {ratio:.3f}.",
            f"由判断矩阵得到的权重为 {weights}，一致性比率为 {ratio:.3f}。",
            tier,
        )
