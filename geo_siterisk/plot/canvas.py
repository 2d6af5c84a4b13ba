"""What every figure starts from and ends with. Nothing here touches pyplot."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from geo_siterisk.core.types import Language
from geo_siterisk.plot import fonts, palette
from geo_siterisk.plot.words import Words, number

PAGE_WIDTH = 7.0
"""In inches: the text width of an A4 page, so type prints at its nominal size."""
TYPE_SIZE = 8.0


class InlineFigure(Figure):
    """A figure that Jupyter shows although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return png_bytes(self, dpi=120)


def default_style() -> AbstractContextManager[None]:
    """Draw files under this, so that a user's own matplotlib style does not reach a report."""
    return style.context("default")


def figure_words(language: Language) -> Words:
    """The wording of a figure: English, with a warning, where Chinese cannot be drawn."""
    if language == "zh" and fonts.chinese_font() is None:
        fonts.warn_of_missing_font()
        return Words("en")
    return Words(language)


def new_figure(width: float, height: float, *, layout: Any = "constrained") -> Figure:
    """An empty figure of this size in inches."""
    figure = InlineFigure(figsize=(width, height), layout=layout, facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def style_chart(ax: Axes, title: str, x_label: str, y_label: str) -> None:
    """Give a chart the report's look."""
    ax.set_title(title, loc="left", fontsize=TYPE_SIZE + 1)
    ax.set_xlabel(x_label, fontsize=TYPE_SIZE)
    ax.set_ylabel(y_label, fontsize=TYPE_SIZE)
    ax.tick_params(which="both", labelsize=TYPE_SIZE - 1, color=palette.MUTED)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(palette.MUTED)
    ax.grid(color=palette.FAINT, linewidth=0.4)
    ax.set_axisbelow(True)
    for axis in (ax.xaxis, ax.yaxis):
        _plain_numbers(axis)


def finish(figure: Figure, only: Axes | None = None) -> Figure:
    """Call last: makes all text literal (a well may be named "$1$") and able to show Chinese."""
    for text in (only or figure).findobj(Text):
        set_literal(text)
    return figure


def set_literal(text: Text) -> Text:
    """The same for one text, which must be done before it is measured."""
    text.set(parse_math=False, usetex=False, fontfamily=fonts.families_for(text.get_text()))
    return text


def text_size(text: Text) -> np.ndarray:
    """A text's width and height in points."""
    assert text.figure is not None
    with _no_glyph_warnings():
        return np.array(Text.get_window_extent(text).size) * 72 / text.figure.dpi


def png_bytes(figure: Figure, dpi: float) -> bytes:
    """The figure as a PNG file's content, the same at every run."""
    buffer = BytesIO()
    with _no_glyph_warnings():
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


@contextmanager
def _no_glyph_warnings() -> Iterator[None]:
    """One warning of ours names a missing font; matplotlib would add one for each glyph."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _plain_numbers(axis: Axis) -> None:
    """Replace the default tick labels, which need mathtext on a log scale."""
    if axis.isDefault_majfmt:
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, digits=6)))
    if axis.get_scale() == "log":
        low, high = sorted(axis.get_view_interval())
        steps = (1.0, 2.0, 5.0) if high < 100 * low else (1.0,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=7))
        axis.set_minor_formatter(NullFormatter())
