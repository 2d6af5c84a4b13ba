"""What stands around a map. Each piece hangs a fixed number of inches from its axes."""

import math
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import (
    Affine2D,
    ScaledTranslation,
    Transform,
    blended_transform_factory,
)

from geo_siterisk.plot import palette
from geo_siterisk.plot.canvas import TYPE_SIZE, set_literal, text_size
from geo_siterisk.plot.features import Layer
from geo_siterisk.plot.layout import Bounds
from geo_siterisk.plot.scales import Scale
from geo_siterisk.plot.words import number

HEADER = 0.58
"""Inches above the map."""
_BAR_TOP, _BAR_HEIGHT = 0.44, 0.11
_LEGEND_TOP, _LEGEND_ROW, _LEGEND_COLUMNS = 0.86, 0.165, 3
_SMALL = TYPE_SIZE - 1.5
_OUTLINED: dict[str, Any] = {"edgecolor": palette.INK, "linewidth": 0.5, "clip_on": False}


def footer_height(entries: int) -> float:
    """Inches below the map, for a legend of this many entries."""
    return _LEGEND_TOP + _LEGEND_ROW * math.ceil(entries / _LEGEND_COLUMNS) + 0.25


def draw_frame(ax: Axes, window: Bounds, *, ticks: bool, low: bool) -> None:
    """Show a window at equal scales, with its coordinates in full."""
    ax.set(xlim=window[::2], ylim=window[1::2], aspect="equal", autoscale_on=False)
    decimals = max(0, 1 - math.floor(math.log10(window[2] - window[0])))
    for axis, bins in ((ax.xaxis, 6), (ax.yaxis, 2 if low else 5)):
        start, end = axis.get_view_interval()
        places = MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(start, end)
        corner = 0.035 * (window[2] - window[0])  # A label any nearer would overhang it.
        places = [place for place in places if ticks and start + corner < place < end - corner]
        axis.set_ticks(places, [f"{place + 0:.{decimals}f}" for place in places])
    ax.tick_params(labelsize=_SMALL - 0.5, length=2.5, pad=2, colors=palette.MUTED)
    ax.tick_params(axis="y", labelrotation=90)
    for label in ax.get_yticklabels():
        label.set_verticalalignment("center")
    ax.spines[:].set(color=palette.MUTED, linewidth=0.6)


def draw_heading(ax: Axes, title: str, subtitle: str) -> None:
    """The two lines above the map."""
    _write(ax, 0.29, title, _inches_from(ax, 0, 1), TYPE_SIZE + 3, fontweight="bold")
    _write(ax, 0.10, subtitle, _inches_from(ax, 0, 1), TYPE_SIZE)


def draw_footnote(ax: Axes, text: str, entries: int) -> None:
    """The last line."""
    y = 0.09 - footer_height(entries)
    _write(ax, y, text, _inches_from(ax, 0, 0), _SMALL, color=palette.MUTED)


def draw_north_arrow(ax: Axes, turn_deg: float) -> None:
    """An arrow to grid north, above the map's right corner."""
    turned = Affine2D().rotate_deg(turn_deg).translate(-0.2, 0.26) + _inches_from(ax, 1, 1)
    for side, colour in ((-1, palette.INK), (1, "white")):
        corners = [(0, 0.08), (0.06 * side, -0.19), (0, -0.13)]
        ax.add_artist(Polygon(corners, transform=turned, facecolor=colour, **_OUTLINED))
    ax.text(0, 0.155, "N", transform=turned, ha="center", va="center", fontsize=TYPE_SIZE)


def draw_scale_bar(ax: Axes) -> None:
    """A bar in ground units, so it stays true when the figure is resized."""
    west, east = ax.get_xlim()
    longest = (east - west) / 4.5
    decade = 10.0 ** math.floor(math.log10(longest))
    length = max(decade * step for step in (1, 2, 4, 5) if decade * step <= longest)
    start = east - 0.04 * (east - west) - length
    transform = blended_transform_factory(ax.transData, _inches_from(ax, 0, 0))
    bottom = -_BAR_TOP - _BAR_HEIGHT
    for half, colour in enumerate((palette.INK, "white")):
        corner = (start + half * length / 2, bottom)
        box = Rectangle(corner, length / 2, 0.05, transform=transform, fc=colour, **_OUTLINED)
        ax.add_artist(box)
    unit, metres = ("km", 1000) if length >= 2000 else ("m", 1)
    for share in (0, 0.5, 1):
        text = number(share * length / metres) + (f" {unit}" if share == 1 else "")
        label = ax.text(start + share * length, bottom - 0.05, text, transform=transform)
        label.set(ha="center", va="top", fontsize=_SMALL)


def draw_colour_scale(ax: Axes, scale: Scale) -> None:
    """The classes, equally wide."""
    below = blended_transform_factory(ax.transAxes, _inches_from(ax, 0, 0))
    width, bottom = 0.66 / len(scale.classes.colours), -_BAR_TOP - _BAR_HEIGHT
    ax.text(0, 0.06 - _BAR_TOP, scale.title, transform=below, fontsize=TYPE_SIZE - 1)
    for index, colour in enumerate(scale.classes.colours):
        box = Rectangle((index * width, bottom), width, _BAR_HEIGHT, transform=below)
        box.set(facecolor=colour, edgecolor=palette.MUTED, linewidth=0.4, clip_on=False)
        ax.add_artist(box)
    for position, text in scale.labels.items():
        weight = "bold" if position == scale.marked else "normal"
        label = ax.text(position * width, bottom - 0.05, text, transform=below)
        label.set(ha="center", va="top", fontsize=_SMALL, fontweight=weight)
    if scale.marked:
        heights = [bottom - 0.03, 0.02 - _BAR_TOP]
        ax.plot([scale.marked * width] * 2, heights, palette.INK, transform=below, clip_on=False)


def draw_legend(ax: Axes, layers: dict[str, Layer]) -> None:
    """The symbols, under the colour scale."""
    ax.legend(
        [layer.handle() for layer in layers.values()],
        list(layers),
        loc="upper left",
        bbox_to_anchor=(0, -_LEGEND_TOP),
        bbox_transform=_inches_from(ax, 0, 0),
        ncols=_LEGEND_COLUMNS,
        fontsize=TYPE_SIZE - 1,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        columnspacing=2.5,
    )


def _write(ax: Axes, y: float, line: str, origin: Transform, size: float, **style: Any) -> None:
    """One line, in smaller type where it would not fit beside the north arrow."""
    text = set_literal(ax.text(0, y, line, transform=origin, fontsize=size, **style))
    room = (ax.bbox.width / ax.figure.dpi - (0.45 if y > 0 else 0)) * 72
    text.set_fontsize(size * min(1, max(room / max(text_size(text)[0], 1), 0.55)))


def _inches_from(ax: Axes, x: float, y: float) -> Transform:
    """Inches from a corner of the axes."""
    return ax.figure.dpi_scale_trans + ScaledTranslation(x, y, cast(Affine2D, ax.transAxes))
