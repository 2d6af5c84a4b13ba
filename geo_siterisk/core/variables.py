"""Each gridded variable, defined once for every grid's attributes and every output's labels."""

from typing import NamedTuple


class Variable(NamedTuple):
    """`unit` is None where it is the medium's, or that of the values given."""

    label: str
    label_zh: str
    unit: str | None


VARIABLES = {
    "estimate": Variable("Estimate", "估计值", None),
    "variance": Variable("Kriging variance", "克里金方差", None),
    "concentration": Variable("Concentration", "浓度", None),
    "probability": Variable("Probability of exceedance", "超标概率", "1"),
    "cancer_risk": Variable("Cancer risk", "致癌风险", "1"),
    "hazard_index": Variable("Hazard index", "危害指数", "1"),
    "tier_score": Variable("Tier score", "分级评分", "1"),
    "arrival_time": Variable("Arrival time", "到达时间", "d"),
    "depth_to_clean": Variable("Depth to clean soil", "达标深度", "m"),
}


def attributes(name: str, unit: str | None = None) -> dict[str, str]:
    """The CF attributes of a variable."""
    variable = VARIABLES[name]
    unit = variable.unit or unit
    return {"long_name": variable.label} | ({"units": unit} if unit else {})
