"""How each raster looks in QGIS: the same classes as on the report's maps."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from geo_siterisk.export.grids import Raster
from geo_siterisk.export.markup import element
from geo_siterisk.plot import palette
from geo_siterisk.plot.words import Words, number, power_of_ten, unit_text

if TYPE_CHECKING:
    from geo_siterisk.project.schema import Project

Range = tuple[float, float]


def raster_styles(
    ranges: dict[Raster, Range], project: Project, words: Words
) -> dict[Raster, Element]:
    """Each raster's renderer, from its lowest and highest values.

    A chemical's time steps and layers share a scale, so that they can be compared.
    """
    series: dict[object, list[float]] = {}
    for raster, ends in ranges.items():
        series.setdefault(_series_of(raster), []).extend(filter(math.isfinite, ends))
    return {
        raster: _style(raster, series[_series_of(raster)] or [0.0], project, words)
        for raster in ranges
    }


def title_of(raster: Raster, words: Words) -> str:
    """The variable with its unit, as in "Concentration (µg/L)"."""
    unit = raster.attributes().get("units", "1")
    label = words.variable(raster.variable)
    return label if unit == "1" else f"{label} ({unit_text(unit)})"


def _series_of(raster: Raster) -> object:
    result = raster.result
    return (result.medium, result.chemical, raster.variable) if result else raster.stem


def _style(raster: Raster, values: list[float], project: Project, words: Words) -> Element:
    target, note = _target_of(raster, project, words)
    breaks, colours = palette.classes_for(raster.variable, min(values), max(values), target)
    names = _class_names([_amount(raster.variable, value) for value in breaks])
    if target in breaks:
        names[breaks.index(target)] += note
    items = [
        # QGIS leaves out what lies over the last stop, so that one is infinite.
        element("item", value=repr(stop), label=name, color=colour, alpha=255)
        for stop, name, colour in zip((*breaks, math.inf), names, colours, strict=True)
    ]
    ends = {"minimumValue": min(values), "maximumValue": max(values)}
    shader = element("colorrampshader", *items, colorRampType="DISCRETE", clip=False, **ends)
    renderer = element(
        "rasterrenderer",
        element("rastershader", shader),
        type="singlebandpseudocolor",
        band=1,
        opacity=1,
        alphaBand=-1,
        classificationMin=min(values),
        classificationMax=max(values),
    )
    return element("pipe", renderer)


def _target_of(raster: Raster, project: Project, words: Words) -> tuple[float | None, str]:
    """Where cool colours turn warm, and what the legend says there."""
    note = words(" (target)", "（目标值）")
    if raster.variable == "cancer_risk":
        return project.risk.target_cancer_risk, note
    if raster.variable == "hazard_index":
        return project.risk.target_hazard, note
    if raster.variable != "concentration" or raster.result is None:
        return None, ""
    targets = set(raster.result.targets.values())
    lowest = words(" (lowest target)", "（最低目标值）")
    return min(targets, default=None), note if len(targets) == 1 else lowest


def _amount(variable: str, value: float) -> str:
    if variable == "probability":
        return f"{value * 100:g} %"
    return power_of_ten(value).removeprefix("1×") if variable == "cancer_risk" else number(value)


def _class_names(breaks: list[str]) -> list[str]:
    between = [f"{low} – {high}" for low, high in pairwise(breaks)]
    return [f"≤ {breaks[0]}", *between, f"> {breaks[-1]}"]
