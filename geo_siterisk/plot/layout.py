"""Which ground a map shows, and how it lies on the page."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.transforms import Affine2D, Transform

Bounds = tuple[float, float, float, float]

FRAME_WIDTH = 6.4
"""In inches."""
_FRAME_HEIGHTS = (1.6, 6.2)
_MARGIN = 0.04
_STRIP_ASPECT = 8
_MOST_PANELS = 5
_ROOM_FOR_LABELS = 0.55  # inches, both sides of a strip together


@dataclass(frozen=True)
class Layout:
    """One window, or the parts of a long strip, which is turned to run across the page."""

    windows: list[Bounds]
    """In turned coordinates."""
    turn_deg: float = 0.0
    """Anticlockwise."""

    @property
    def metres_per_inch(self) -> float:
        """The map's scale."""
        return (self.windows[0][2] - self.windows[0][0]) / FRAME_WIDTH

    @property
    def panel_height(self) -> float:
        """In inches."""
        return (self.windows[0][3] - self.windows[0][1]) / self.metres_per_inch

    def ground_to_page(self, ax: Axes) -> Transform:
        """The transform of everything that has site coordinates."""
        return Affine2D().rotate_deg(self.turn_deg) + ax.transData

    def ground_bounds(self) -> Bounds:
        """A box in site coordinates around all windows."""
        corners = shapely.get_coordinates(shapely.box(*np.transpose(self.windows)))
        ground = Affine2D().rotate_deg(-self.turn_deg).transform(corners)
        return (*ground.min(axis=0), *ground.max(axis=0))


def lay_out(ground: shapely.Geometry, *, may_split: bool) -> Layout:
    """Fit `ground` to the frame's width."""
    corners = shapely.get_coordinates(shapely.convex_hull(ground))
    if may_split and (turn := _turn_of_strip(ground)) is not None:
        return _split(Affine2D().rotate_deg(turn).transform(corners), turn)
    low, high = corners.min(axis=0), corners.max(axis=0)
    width, height = high - low + 2 * _MARGIN * max(*(high - low), 1.0)
    scale = max(width / FRAME_WIDTH, height / _FRAME_HEIGHTS[1])
    half = np.array([FRAME_WIDTH * scale, max(height, _FRAME_HEIGHTS[0] * scale)]) / 2
    centre = (low + high) / 2
    return Layout([(*(centre - half), *(centre + half))])


def _turn_of_strip(ground: shapely.Geometry) -> float | None:
    """The turn that lays a strip across the page, or None where the ground is no strip."""
    width, height = np.diff(np.reshape(ground.bounds, (2, 2)), axis=0)[0]
    box = shapely.get_coordinates(shapely.oriented_envelope(ground))
    if len(box) < 4:
        return None
    short, long = sorted(np.diff(box[:3], axis=0), key=lambda side: math.hypot(*side))
    if math.hypot(*long) < _STRIP_ASPECT * math.hypot(*short):
        return None
    if width > height and height < 1.5 * math.hypot(*short):
        return 0.0
    return -((math.degrees(math.atan2(long[1], long[0])) + 89) % 180 - 89)


def _split(corners: np.ndarray, turn_deg: float) -> Layout:
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    aspect = (east - west) / (north - south)
    count = min(max(round(math.sqrt(aspect / 3)), 1), _MOST_PANELS)
    margin = _MARGIN * (east - west) / count
    edges = np.linspace(west - margin, east + margin, count + 1)
    room = _ROOM_FOR_LABELS / 2 * (edges[1] - edges[0]) / FRAME_WIDTH
    windows = [(edges[k], south - room, edges[k + 1], north + room) for k in range(count)]
    return Layout(windows, turn_deg)
