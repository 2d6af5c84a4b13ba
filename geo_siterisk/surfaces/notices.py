"""What the user is told about how a surface was made, and how far to trust it."""

from geo_siterisk.core.findings import Finding, Level
from geo_siterisk.surfaces.variogram import COVARIANCE_MODELS


def moving_neighbourhood(count: int, neighbours: int, level: Level = "info") -> Finding:
    """The size of the data chose the neighbourhood."""
    return Finding(
        "moving-neighbourhood",
        level,
        f"With {count:,} samples, each estimate uses the {neighbours} nearest. "
        "Set neighbours to change that.",
        f"样点共 {count:,} 个，每个估计值取最近的 {neighbours} 个样点。可用 neighbours 调整。",
    )


def halved_limits() -> Finding:
    """A moving neighbourhood cannot take bounds."""
    return Finding(
        "non-detects-halved",
        "info",
        "In a moving neighbourhood, a non-detect counts as half its limit, not as an upper bound.",
        "采用移动邻域时，未检出样点按检出限的一半计，不作为浓度上限处理。",
    )


def not_logs(power: float) -> Finding:
    """The samples chose the scale."""
    return Finding(
        "box-cox-transform",
        "info",
        "The samples clearly reject a lognormal model, under which the area can be far too "
        f"small, so they were kriged to the power {power:g} (Box-Cox). "
        'Set [surface] transform = "log" to krige their logs.',
        f"样品明显不符合对数正态模型（按该模型面积可能偏小），故取 {power:g} 次幂（Box-Cox 变换）"
        '后进行克里金插值。如需按对数插值，请设置 [surface] transform = "log"。',
    )


def fitted_in_groups(count: int) -> Finding:
    """The size of the data chose the way of fitting."""
    return Finding(
        "sampled-variogram-fit",
        "info",
        f"With {count:,} samples, the variogram was fitted to a sample of groups of them, and its "
        "own uncertainty is left out.",
        f"样点共 {count:,} 个，变异函数由抽取的若干组样点拟合，未计入变异函数自身的不确定性。",
    )


def probability_fields(count: int, level: Level = "info") -> Finding:
    """The size of the data chose the way of simulating."""
    return Finding(
        "probability-field-simulation",
        level,
        f"With {count:,} samples, realizations are probability fields: each cell has the kriged "
        "distribution, but the correlation between cells, and so an area's range, is approximate.",
        f"样点共 {count:,} 个，随机实现改用概率场模拟：各单元的分布与克里金结果一致，"
        "但单元间的相关性及面积区间为近似值。",
    )


def no_realizations(model: str) -> Finding:
    """No random field in the plane has this model and a finite variance."""
    models = ", ".join(COVARIANCE_MODELS)
    return Finding(
        "no-realizations",
        "warning",
        f"The {model} variogram serves kriging only, so there are no realizations and no range of "
        f"areas. For those, use one of {models}.",
        f"{model} 变异函数仅用于克里金插值，无法生成随机实现和面积区间。"
        f"如需要，请改用 {models} 之一。",
    )


def few_samples(count: int) -> Finding:
    """The assumptions outweigh the data."""
    return Finding(
        "few-samples",
        "warning",
        f"Only {count} locations inform the kriging, so the map rests more on the assumed "
        "variogram than on the data. Compare the Thiessen area, and sample more.",
        f"仅有 {count} 个点位为克里金插值提供信息，结果主要取决于假定的变异函数而非数据。"
        "请对照泰森多边形面积，并补充采样。",
    )


def no_structure() -> Finding:
    """Interpolation does no better than an average."""
    return Finding(
        "no-spatial-structure",
        "warning",
        "The samples show no spatial structure: their neighbours predict them little or no better "
        "than the site's average does, so a line between samples is a guess. Compare the Thiessen "
        "area, and sample more closely around each exceedance.",
        "样点未显示空间结构：用邻近样点预测并不比用地块平均值预测明显更准，样点之间的界线仅为推测。"
        "请对照泰森多边形面积，并在各超标点周围加密采样。",
    )
