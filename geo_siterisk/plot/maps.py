"""A map fit for a report."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.types import Language
from geo_siterisk.plot import captions, furniture
from geo_siterisk.plot.canvas import PAGE_WIDTH, figure_words, finish, new_figure
from geo_siterisk.plot.features import Layer, map_layers
from geo_siterisk.plot.labels import Labeller
from geo_siterisk.plot.layout import FRAME_WIDTH, Layout, lay_out
from geo_siterisk.plot.naming import label_features
from geo_siterisk.plot.raster import draw_raster, read_raster
from geo_siterisk.plot.scales import colour_scale
from geo_siterisk.plot.scene import Scene, choose_scene
from geo_siterisk.plot.shapes import to_path
from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment, Result

_MOST_MARKERS = 20_000  # More would hide the colours.
_LEFT = 0.36  # inches
_BETWEEN_PANELS = 0.24
_FINEST_DETAIL = 1 / 500  # inches


def plot_map(
    assessment: Assessment,
    result: Result | str | None = None,
    *,
    variable: str = "concentration",
    language: Language = "en",
    bounds: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Map one variable, with the zones, samples, contour, legend, scale bar and north arrow.

    Parameters
    ----------
    result
        One of `assessment.results`, its name, or its chemical. Default: the grid over all
        chemicals where the variable has one, else the result with the largest area.
    variable
        "concentration", "probability", "cancer_risk", "hazard_index", "tier_score", a key of
        `assessment.grids`, or "remediation" for the areas over the land uses.
    language
        "en" or "zh".
    bounds
        (xmin, ymin, xmax, ymax) to zoom in on. Default: the whole site.
    ax
        Axes to draw in. The title stands above them, and the legend below.
    """
    words = figure_words(language)
    scene = choose_scene(assessment, result, variable)
    layout = lay_out(_ground(scene, bounds), may_split=ax is None and bounds is None)
    samples = scene.samples()
    crowded = len(samples) > _MOST_MARKERS
    samples = samples[samples["state"] == "exceeds"] if crowded else samples
    layers = map_layers(scene, samples, words, layout.metres_per_inch * _FINEST_DETAIL)
    legend = {layer.label: layer for layer in layers}
    axes = _new_panels(layout, furniture.footer_height(len(legend))) if ax is None else [ax]

    if scene.array is not None:
        _draw_grid(axes, scene, layout, words, zoomed=bounds is not None)
    for panel, window in zip(axes, layout.windows, strict=True):
        furniture.draw_frame(panel, window, ticks=not layout.turn_deg, low=layout.panel_height < 3)
        panel.apply_aspect()
        for layer in layers:
            layer.draw(panel, layout.ground_to_page(panel))
    unshown = _label(axes, scene, layout, layers, samples, words)

    furniture.draw_heading(axes[0], captions.title(scene, words), captions.subtitle(scene, words))
    furniture.draw_north_arrow(axes[0], layout.turn_deg)
    furniture.draw_scale_bar(axes[-1])
    furniture.draw_legend(axes[-1], legend)
    note = captions.footnote(
        scene, layout, words, unshown=0 if bounds is not None else unshown, crowded=crowded
    )
    furniture.draw_footnote(axes[-1], note, len(legend))
    figure = axes[0].figure.figure  # The second step leaves a subfigure.
    return finish(figure, only=ax)


def _ground(scene: Scene, bounds: Sequence[float] | None) -> shapely.Geometry:
    if bounds is None:
        return scene.ground()
    if len(bounds) != 4 or not np.all(np.isfinite(bounds) & np.less(bounds[:2], bounds[2:]).all()):
        raise SiteRiskError(f"The bounds must be (xmin, ymin, xmax, ymax), not {bounds}.")
    return shapely.box(*bounds)


def _new_panels(layout: Layout, footer: float) -> list[Axes]:
    step = layout.panel_height + _BETWEEN_PANELS
    height = furniture.HEADER + step * len(layout.windows) - _BETWEEN_PANELS + footer
    figure = new_figure(PAGE_WIDTH, height, layout="none")
    size = (FRAME_WIDTH / PAGE_WIDTH, layout.panel_height / height)
    return [
        figure.add_axes((_LEFT / PAGE_WIDTH, (footer + step * row) / height, *size))
        for row in reversed(range(len(layout.windows)))
    ]


def _draw_grid(axes: list[Axes], scene: Scene, layout: Layout, words: Words, zoomed: bool) -> None:
    assessment, array = scene.assessment, scene.array
    assert assessment.grid is not None and array is not None
    boundary = assessment.site.boundary
    within = layout.ground_bounds() if zoomed else None
    raster = read_raster(array, assessment.grid.cell_size, boundary, within)
    scale = colour_scale(scene, *raster.value_range(), words)
    smooth = all(result.method != "thiessen" for result in scene.results())
    outline = to_path([boundary])
    for ax in axes:
        transform = layout.ground_to_page(ax)
        image = draw_raster(ax, transform, raster, scale.classes, smooth=smooth)
        image.set_clip_path(outline, transform)
    furniture.draw_colour_scale(axes[-1], scale)


def _label(
    axes: list[Axes],
    scene: Scene,
    layout: Layout,
    layers: list[Layer],
    samples: pd.DataFrame,
    words: Words,
) -> int:
    """Label the features, and count the samples that no panel shows."""
    points = [layer.shape for layer in layers if isinstance(layer.shape, np.ndarray)]
    markers = np.vstack([np.empty((0, 2)), *points])
    panels = [Labeller(ax, layout.ground_to_page(ax), markers) for ax in axes]
    xy = samples[["x", "y"]].to_numpy(float)
    shown = np.any([panel.shows(xy) for panel in panels], axis=0)
    label_features(panels, scene, samples[shown], words)
    return int(np.sum(~shown))
