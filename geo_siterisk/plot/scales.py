"""A map's colour scale: its classes, and the words under them."""

import math
from dataclasses import dataclass

from geo_siterisk.core.variables import VARIABLES
from geo_siterisk.plot import palette
from geo_siterisk.plot.labels import shorten
from geo_siterisk.plot.scene import Scene, exceeded_targets
from geo_siterisk.plot.words import Words, number, power_of_ten, unit_text

_WRITERS = {"probability": "{:.0%}".format, "cancer_risk": power_of_ten}


@dataclass(frozen=True)
class Scale:
    """`labels` are by position in class widths: 1 is the first break, 0.5 the first class."""

    title: str
    classes: palette.Classes
    labels: dict[float, str]
    marked: int | None = None
    """The position of the break where cool colours turn warm."""


def colour_scale(scene: Scene, low: float, high: float, words: Words) -> Scale:
    """The scale for a scene whose values run from `low` to `high`."""
    title = _title(scene, words)
    if named := _named_classes(scene, words):
        classes, names = named
        return Scale(title, classes, {index + 0.5: name for index, name in enumerate(names)})
    limit, meaning = _limit(scene, words)
    classes = palette.classes_for(scene.variable, low, high, limit)
    write = _WRITERS.get(scene.variable, number)
    labels, marked = {}, None
    for position, value in enumerate(classes.breaks, start=1):
        labels[float(position)] = write(value)
        if limit and math.isclose(value, limit):
            labels[position], marked = f"{write(value)}\n{meaning}", position
    return Scale(title, classes, labels, marked)


def _title(scene: Scene, words: Words) -> str:
    label, unit = words.variable(scene.variable), VARIABLES[scene.variable].unit
    if scene.variable == "concentration" and scene.result is not None:
        unit = scene.result.unit
        if scene.result.method == "kriging":
            label = words("Median concentration", "浓度中位数")
    return label if unit is None or unit == "1" else f"{label} ({unit_text(unit)})"


def _named_classes(scene: Scene, words: Words) -> tuple[palette.Classes, list[str]] | None:
    """Tier classes and the bottoms of soil layers are the project's own, and have names."""
    project = scene.assessment.project
    if scene.variable == "tier_score":
        classes = palette.classes_for("tier_score", 0, 10)
        low, high = (project.tiers and project.tiers.classes) or classes.breaks
        spans = (f"≤ {number(low)}", f"{number(low)}–{number(high)}", f"> {number(high)}")
        names = [f"{words.term(n)} ({s})" for n, s in zip(palette.TIER_CLASSES, spans, strict=True)]
        return classes._replace(breaks=(low, high)), names
    bottoms = project.depth.layers[1:]
    if scene.variable == "depth_to_clean" and (by_layer := palette.depth_classes(bottoms)):
        return by_layer, [words("clean", "达标"), *map(number, bottoms)]
    return None


def _limit(scene: Scene, words: Words) -> tuple[float | None, str]:
    risk = scene.assessment.project.risk
    acceptable = {"cancer_risk": risk.target_cancer_risk, "hazard_index": risk.target_hazard}
    if scene.variable in acceptable:
        return acceptable[scene.variable], words("acceptable", "可接受水平")
    if scene.variable != "concentration" or not scene.result or not scene.result.targets:
        return None, ""
    # Breaking at a stricter zone that is clean would paint acceptable ground warm.
    targets = exceeded_targets(scene.result)
    lowest = min(targets.values())
    if len(set(targets.values())) > 1:
        return lowest, words("lowest target", "最严目标值")
    if len(set(scene.result.targets.values())) > 1 and len(targets) == 1:
        zone = shorten(next(iter(targets)), 16)
        return lowest, words(f"target in {zone}", f"{zone} 目标值")
    return lowest, words("target", "目标值")
