"""Decide which features of a map get a label, and what it says."""

import re

import numpy as np
import pandas as pd
import shapely

from geo_siterisk.plot import palette
from geo_siterisk.plot.labels import Labeller
from geo_siterisk.plot.scene import Scene
from geo_siterisk.plot.shapes import label_places, points_of
from geo_siterisk.plot.words import Words, number

_MOST_ZONES = 15
_MOST_LABELS = 70
_MOST_IN_A_CROWD = 40
_MOST_SAMPLES = 1_000
_COORDINATES = re.compile(r"\([-\d.e+]+, [-\d.e+]+\)")  # the name of a sample that had none


def label_features(
    panels: list[Labeller], scene: Scene, samples: pd.DataFrame, words: Words
) -> None:
    """Label what matters most first: it gets the best places."""
    if len(samples) > _MOST_SAMPLES:
        samples = samples[:0]
    if scene.variable != "concentration" or len(samples) > _MOST_LABELS:
        samples = samples[samples["state"] == "exceeds"][:_MOST_IN_A_CROWD]
    exceeds = samples["state"] == "exceeds"
    _label_named(panels, scene, "receptors", "name", palette.RECEPTOR)
    _label_named(panels, scene, "sources", "name", palette.SOURCE)
    _label_samples(panels, scene, samples[exceeds], reach=3)
    _label_named(panels, scene, "suggested_wells", "rank", palette.INK)
    _label_zones(panels, scene, words)
    _label_samples(panels, scene, samples[~exceeds], reach=2)


def _label_samples(panels: list[Labeller], scene: Scene, samples: pd.DataFrame, reach: int) -> None:
    for row in samples.itertuples():
        name = " ".join(row.location.split())
        # A name that is a number would pass for a result.
        lines = [] if _COORDINATES.fullmatch(name) else [f"#{name}" if name.isdigit() else name]
        if scene.variable == "concentration" and np.isfinite(row.value):
            sign = "" if row.state in ("exceeds", "detect") else "<"
            lines.append(sign + number(row.value))
        weight = "bold" if row.state == "exceeds" else "normal"
        if lines:
            _beside(panels, np.array([row.x, row.y]), "\n".join(lines), reach, fontweight=weight)


def _label_named(
    panels: list[Labeller], scene: Scene, layer: str, column: str, colour: str
) -> None:
    features = scene.features(layer)[:_MOST_LABELS]
    if features.empty or column not in features:
        return
    shapes = features.geometry.to_numpy()
    places = points_of(shapely.get_point(shapely.shortest_line(shapes, scene.ground().centroid), 0))
    for xy, name in zip(places, features[column], strict=True):
        if pd.notna(name):
            _beside(panels, xy, str(name), reach=3, color=colour, fontsize=6.5, fontweight="bold")


def _label_zones(panels: list[Labeller], scene: Scene, words: Words) -> None:
    zones = scene.assessment.site.zones
    if not 1 < len(zones) <= _MOST_ZONES:
        return
    areas = scene.features("exceedance").geometry.to_numpy()
    for zone in zones[~zones.geometry.is_empty].itertuples():
        places = label_places(zone.geometry, avoid=areas)
        for text in (f"{zone.zone}\n{words.term(zone.land_use)}", zone.zone):
            if any(panel.among(places, text, fontsize=7.5, color=palette.ZONE) for panel in panels):
                break


def _beside(panels: list[Labeller], xy: np.ndarray, text: str, reach: int, **style: object) -> None:
    for panel in panels:
        if panel.shows(xy)[0]:
            panel.beside(xy, text, reach=reach, **style)
            return
