"""Place labels so that none covers another, a marker or the frame."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Transform

from geo_siterisk.plot import palette
from geo_siterisk.plot.canvas import set_literal, text_size

_HALO = [withStroke(linewidth=1.8, foreground="white", alpha=0.95)]
_DIRECTIONS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_STYLE: dict[str, Any] = {"fontsize": 5.8, "color": palette.INK, "ha": "center", "va": "center"}
_GAPS = (4.5, 12.0, 22.0)  # points; all but the first get a leader line
_MARKER_RADIUS = 3.0
_LONGEST = 24


class Labeller:
    """The labels of one panel, first come first served. Lengths are in points."""

    def __init__(self, ax: Axes, transform: Transform, markers: np.ndarray) -> None:
        self._ax, self._transform = ax, transform
        self._per_pixel = 72 / ax.figure.dpi
        self._frame = np.array(ax.bbox.extents) * self._per_pixel
        self._markers = self._on_page(markers)
        self._taken = np.hstack([self._markers - _MARKER_RADIUS, self._markers + _MARKER_RADIUS])

    def shows(self, xy: np.ndarray) -> np.ndarray:
        """Which points lie in this panel."""
        page = self._on_page(xy)
        return np.all((page >= self._frame[:2]) & (page <= self._frame[2:]), axis=1)

    def beside(self, xy: np.ndarray, text: str, *, reach: int = 1, **style: Any) -> bool:
        """Label a marker, trying `reach` distances from it. False where there is no room."""
        label, size = self._measure(xy, text, style)
        point = self._on_page(xy)[0]
        for gap in _GAPS[:reach]:
            for direction in _DIRECTIONS:
                end = gap * direction / np.hypot(*direction)
                centre = point + end + direction * size / 2
                leader = None if gap == _GAPS[0] else point + np.outer([0.55, 0.8], end)
                if leader is None and self._is_ambiguous(point, centre, size):
                    continue
                if self._claim(centre, size, leader):
                    label.xyann = tuple(centre - point)
                    label.set_multialignment(("center", "left", "right")[direction[0]])
                    if leader is not None:
                        self._draw_leader(xy, end)
                    return True
        label.remove()
        return False

    def among(self, candidates: np.ndarray, text: str, **style: Any) -> bool:
        """Label an area at the first of some places in it that is free."""
        label, size = self._measure(candidates[0], text, style)
        for xy, point in zip(candidates, self._on_page(candidates), strict=True):
            if self._claim(point, size, None):
                label.xy = tuple(xy)
                return True
        label.remove()
        return False

    def _measure(
        self, xy: np.ndarray, text: str, style: dict[str, Any]
    ) -> tuple[Annotation, np.ndarray]:
        style = _STYLE | style
        label = self._ax.annotate(
            "\n".join(shorten(line) for line in text.split("\n")),
            tuple(xy),
            (0, 0),
            xycoords=self._transform,
            textcoords="offset points",
            **style,
            linespacing=1.05,
            path_effects=_HALO,
            zorder=9,
            in_layout=False,
        )
        return label, text_size(set_literal(label)) + 1.0

    def _is_ambiguous(self, point: np.ndarray, centre: np.ndarray, size: np.ndarray) -> bool:
        """Whether a reader could take the label for another marker's."""
        others = self._markers[np.abs(self._markers - point).max(axis=1) > 0.5]
        gaps = np.maximum(np.abs(others - centre) - size / 2, 0)
        return bool(np.any(np.hypot(*gaps.T) < 1.5 * _GAPS[0]))

    def _claim(self, centre: np.ndarray, size: np.ndarray, leader: np.ndarray | None) -> bool:
        box = np.concatenate([centre - size / 2, centre + size / 2])
        if np.any(box[:2] < self._frame[:2]) or np.any(box[2:] > self._frame[2:]):
            return False
        boxes = [box] if leader is None else [box, *np.hstack([leader - 1, leader + 1])]
        for wanted in boxes:
            overlaps = (self._taken[:, :2] < wanted[2:]) & (self._taken[:, 2:] > wanted[:2])
            if overlaps.all(axis=1).any():
                return False
        self._taken = np.vstack([self._taken, *boxes])
        return True

    def _draw_leader(self, xy: np.ndarray, end: np.ndarray) -> None:
        tip = self._transform.inverted().transform((self._on_page(xy)[0] + end) / self._per_pixel)
        x, y = np.transpose([xy, tip])
        self._ax.plot(x, y, color=palette.INK, linewidth=0.35, transform=self._transform, zorder=5)

    def _on_page(self, xy: np.ndarray) -> np.ndarray:
        return self._transform.transform(np.reshape(xy, (-1, 2))) * self._per_pixel


def shorten(text: str, most: int = _LONGEST) -> str:
    """Cut a name that would cover the map."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"
