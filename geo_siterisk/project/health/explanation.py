"""The rows that `explain` prints."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.project.health.targets import Target
from geo_siterisk.risk.model import RiskModel
from geo_siterisk.risk.response import ENDPOINTS, Response
from geo_siterisk.risk.sheet import Line

Row = tuple[str, str, Any, str, str]

_NAMES = {"cancer": "cancer risk", "hazard": "hazard quotient"}
_BASES = {
    "given": "given in the project file",
    "cancer": "the cancer level, which is the lower",
    "non-cancer": "the non-cancer level, which is the lower",
    "background": "raised to the given background",
    "leaching": "the level that protects groundwater",
    None: "no toxicity value, standard or fixed target",
}


def explanation(
    model: RiskModel, response: Response, target: Target, medium: str, concentration: float
) -> Iterator[Row]:
    """The worksheet, then the risks at a concentration, then the target."""
    if response.pathways:
        yield from _written(response.lines)
    for pathway, lacks in response.gaps.items():
        yield pathway, "risk", "not assessed", "", f"no value of {lacks}"
    yield from _risks(response, max(concentration, 0.0), MEDIUM_UNITS[medium])
    yield from _written(target.leaching_lines)
    yield from _target(model, target, MEDIUM_UNITS[medium])


def _written(lines: Iterable[Line]) -> Iterator[Row]:
    for step, name, value, unit, source, _ in lines:
        shown = value if isinstance(value, str) else _figure(value)
        yield step, name.removeprefix(f"{step}: "), shown, unit, source


def _risks(response: Response, concentration: float, unit: str) -> Iterator[Row]:
    yield "risk", "concentration (C)", concentration, unit, ""
    for name, risk in response.pathways.items():
        if risk.curve:
            why = "what desorption or saturation leaves of C"
            yield (
                "risk",
                f"effective concentration, {name}",
                _figure(risk.curve(concentration)),
                unit,
                why,
            )
    for endpoint in ENDPOINTS:
        label, source = _NAMES[endpoint], f"C·unit {_NAMES[endpoint]}"
        for name, part in response.by_pathway(endpoint, concentration).items():
            yield "risk", f"{label}, {name}", _figure(response.finish(endpoint, part)), "", source
        rule = "the governing pathway" if response.governing else "the sum of the pathways"
        rule += ", as 1 − exp(−risk) over 0.01" if response.one_hit and endpoint == "cancer" else ""
        yield "risk", label, _figure(response.at(endpoint, concentration)), "", rule


def _target(model: RiskModel, target: Target, unit: str) -> Iterator[Row]:
    cancer = f"C at a cancer risk of {model.target_cancer_risk:g}"
    hazard = f"C at a hazard quotient of {model.target_hazard:g}"
    yield "target", "cancer level", _figure(target.cancer, "none"), unit, cancer
    yield "target", "non-cancer level", _figure(target.non_cancer, "none"), unit, hazard
    if target.pathway:
        yield (
            "target",
            "governing pathway",
            target.pathway,
            "",
            "the largest part at the lower level",
        )
    limit = target.limit
    why = f"{limit.standard}, from {limit.source}" if limit else _BASES[target.basis]
    why += f"; that of the strictest zone, {target.set_by}" if target.set_by else ""
    yield "target", "target", _figure(target.value, "none"), unit, why


def _figure(value: Any, absent: str = "not assessed") -> float | str:
    return absent if math.isnan(value) else float(value)
