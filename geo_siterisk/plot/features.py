"""The vector layers of a map: how each looks, and its entry in the legend."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import Normal, Stroke
from matplotlib.transforms import Transform

from geo_siterisk.plot import palette
from geo_siterisk.plot.scene import REMEDIATION, Scene
from geo_siterisk.plot.shapes import points_of, to_path
from geo_siterisk.plot.words import Words, sentence_case
from geo_siterisk.project.plume_setup import has_real_boundary

_CROWD = 2_000  # samples, beyond which markers become dots
_BUSY_OUTLINE = 5_000  # vertices, beyond which a bold line would hide the colours
_HATCHES = ("", "////", "....", "xxxx", "||||")  # one for each medium
_CASING = [Stroke(linewidth=2.2, foreground="white"), Normal()]
_SAMPLE_STYLES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "exceeds": ("Over the target", "超标点位", {"marker": "^", "mfc": palette.EXCEEDS, "ms": 6.4}),
    "detect": ("Detected", "检出点位", {"marker": "o", "mfc": palette.DETECT, "ms": 4.2}),
    "non-detect": ("Not detected", "未检出点位", {"marker": "o", "mfc": "white", "ms": 3.8}),
    "unclear": (
        "Not detected, limit over the target",
        "未检出，检出限高于目标值",
        {"marker": "s", "mfc": palette.FAINT, "ms": 3.8},
    ),
}


@dataclass(frozen=True)
class Layer:
    """A path, or markers at an array of points."""

    label: str
    shape: Path | np.ndarray
    style: dict[str, Any] = field(default_factory=dict)

    def draw(self, ax: Axes, transform: Transform) -> None:
        """Add the layer to one panel, leaving its limits alone."""
        if isinstance(self.shape, Path):
            ax.add_artist(PathPatch(self.shape, transform=transform, **self._path_style()))
        else:
            ax.add_artist(Line2D(*self.shape.T, ls="", transform=transform, **self.style))

    def handle(self) -> Artist:
        """Its symbol in the legend."""
        if not isinstance(self.shape, Path):
            legible: dict[str, Any] = {"ms": max(self.style["ms"], 3), "ls": ""}
            return Line2D([], [], **self.style | legible)
        if self.style.keys() & {"facecolor", "hatch"}:
            return Patch(**self._path_style())
        style = {key: value for key, value in self.style.items() if key != "edgecolor"}
        return Line2D([], [], color=self.style["edgecolor"], **style)

    def _path_style(self) -> dict[str, Any]:
        return {"facecolor": "none", "joinstyle": "round"} | self.style


def map_layers(scene: Scene, samples: pd.DataFrame, words: Words, tolerance: float) -> list[Layer]:
    """Every layer that has something to show, in the legend's order."""
    layers = [
        *_sample_layers(samples, words),
        *_area_layers(scene, words, tolerance),
        *_site_layers(scene, words, tolerance),
        *_point_layers(scene, words, tolerance),
    ]
    return [layer for layer in layers if len(layer.shape)]


def _sample_layers(samples: pd.DataFrame, words: Words) -> list[Layer]:
    shrink = float(np.clip((150 / max(len(samples), 1)) ** 0.3, 0.12, 1))
    layers = []
    for order, (state, (english, chinese, style)) in enumerate(_SAMPLE_STYLES.items()):
        solid = state in ("exceeds", "detect")
        edge = {"mec": "white" if solid else palette.INK, "mew": 0.6 * shrink}
        if len(samples) > _CROWD and solid:
            edge["mew"] = 0
        size = {"ms": style["ms"] * shrink, "zorder": 7 - order / 10}
        xy = samples.loc[samples["state"] == state, ["x", "y"]].to_numpy(float)
        layers.append(Layer(words(english, chinese), xy, style | edge | size))
    return layers


def _area_layers(scene: Scene, words: Words, tolerance: float) -> list[Layer]:
    exceedance = scene.features("exceedance")
    if scene.result is not None:
        label, areas = words("Area over the target", "超标范围"), exceedance
    else:
        label, areas = words("Remediation area", "修复范围"), scene.features("footprint")
    by_sample = exceedance.get("basis", pd.Series(dtype=str)) == "sample"
    patches = exceedance[by_sample] if scene.result is not None and len(exceedance) else areas[:0]
    layers = []
    if scene.variable == REMEDIATION and len(areas):
        for hatch, (medium, part) in zip(_HATCHES, areas.groupby("medium"), strict=False):
            name = words(f"{label}, {words.term(medium)}", f"{words.term(medium)}{label}")
            fill = (
                {"hatch": hatch}
                if hatch
                else {"facecolor": palette.REMEDIATION_FILL, "zorder": 1.5}
            )
            layers.append(_outline(name, part, tolerance, fill))
    else:
        layers.append(_outline(label, areas, tolerance, {}))
    return [
        *layers,
        Layer(
            words("Added around a sample", "按超标点位补充的范围"),
            to_path(patches.geometry, tolerance),
            {"edgecolor": palette.REMEDIATION, "hatch": "//////", "linewidth": 0, "zorder": 3},
        ),
        _open_stretches(scene, words, tolerance),
    ]


def _outline(label: str, areas: Any, tolerance: float, fill: dict[str, Any]) -> Layer:
    # Areas are cut by zone, and those cuts are no part of the contour.
    path = to_path([shapely.union_all(areas.geometry.to_numpy())], tolerance)
    width = 1.4 if len(path) < _BUSY_OUTLINE else 0.3
    return Layer(
        label, path, {"edgecolor": palette.REMEDIATION, "linewidth": width, "zorder": 4} | fill
    )


def _open_stretches(scene: Scene, words: Words, tolerance: float) -> Layer:
    path = to_path(scene.features("open_contour").geometry, tolerance)
    style: dict[str, Any] = {"edgecolor": palette.OPEN_CONTOUR, "zorder": 4.5, "linewidth": 0.4}
    if len(path) < _BUSY_OUTLINE:
        style |= {"linewidth": 1.3, "linestyle": (0, (2, 1.5)), "path_effects": _CASING}
    return Layer(words("Edge with no clean sample beyond", "外侧无达标点位的边界"), path, style)


def _site_layers(scene: Scene, words: Words, tolerance: float) -> list[Layer]:
    site = scene.assessment.site
    line = {"edgecolor": palette.ZONE, "linewidth": 0.6 if len(site.zones) < 100 else 0.12}
    layers = []
    if scene.variable == REMEDIATION:
        for use, zones in site.zones.groupby("land_use"):
            fill = {"facecolor": (palette.LAND_USES[use], 0.55), "zorder": 1}
            path = to_path(zones.geometry, tolerance)
            layers.append(Layer(sentence_case(words.term(use)), path, {"linewidth": 0} | fill))
    if len(site.zones) > 1:
        path = to_path(site.zones.geometry, tolerance)
        layers.append(Layer(words("Land-use zone", "用地分区"), path, line | {"zorder": 2}))
    given = has_real_boundary(scene.assessment.project)
    label = words("Site boundary", "地块边界") if given else words("Mapped extent", "制图范围")
    style = {"edgecolor": palette.BOUNDARY, "linewidth": 0.9, "zorder": 2.5}
    return [*layers, Layer(label, to_path([site.boundary], tolerance), style)]


def _point_layers(scene: Scene, words: Words, tolerance: float) -> list[Layer]:
    kinds = (
        ("suggested_wells", words("Suggested location", "建议补充点位"), "P", palette.SUGGESTED, 7),
        ("sources", words("Source", "污染源"), "*", palette.SOURCE, 10),
        ("receptors", words("Receptor", "敏感受体"), "D", palette.RECEPTOR, 5.5),
    )
    layers = []
    for name, label, marker, colour, size in kinds:
        shapes = scene.features(name).geometry.to_numpy()
        points = shapely.get_parts(shapes[shapely.get_dimensions(shapes) == 0])
        edge = palette.INK if colour == palette.SUGGESTED else "white"
        style = {"marker": marker, "mfc": colour, "ms": size, "mec": edge, "mew": 0.5, "zorder": 8}
        line = {"edgecolor": colour, "linewidth": 1.8, "zorder": 4.8}
        layers += [
            Layer(label, points_of(points), style),
            Layer(label, to_path(shapes, tolerance), line),
        ]
    return layers
