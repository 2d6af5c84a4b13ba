"""Remediation areas as numbered outlines with numbered corners."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geo_siterisk.core.crs import crs_name
from geo_siterisk.core.types import Array
from geo_siterisk.zoning import polygons_of, simplify_outward

_STEP = ["medium", "time_d", "top_m", "bottom_m"]
_COLUMNS = ["corner", "easting_m", "northing_m", "polygon", "ring", *_STEP]
_COLUMNS += ["staked_area_m2", "delineated", "crs"]
_DECIMALS = 3


@dataclass(frozen=True)
class Outline:
    """One area to stake out. `step` holds its medium, time and depths, NaN for none."""

    name: str
    step: dict[str, Any]
    polygon: shapely.Polygon
    delineated: bool

    @property
    def layer(self) -> str:
        """What the outlines of its step go by, as in "soil_0-1p5m"."""
        medium, days, top, bottom = self.step.values()
        depth = f"_{top:g}-{bottom:g}m" if pd.notna(top) else ""
        return f"{medium}{depth}{f'_{days:g}d' if pd.notna(days) else ''}".replace(".", "p")

    def rings(self) -> Iterator[tuple[list[str], Array]]:
        """The corners' names and positions: the outer ring clockwise, then each hole.

        A ring starts at its north-west corner, as boundary marks are customarily numbered.
        """
        count = 0
        for ring in shapely.get_rings(shapely.orient_polygons(self.polygon, exterior_cw=True)):
            corners = shapely.get_coordinates(ring)[:-1].round(_DECIMALS)
            corners = np.roll(corners, -np.argmax(corners[:, 1] - corners[:, 0]), axis=0)
            yield [f"{self.name}-{count + n + 1}" for n in range(len(corners))], corners
            count += len(corners)


def stake_out(
    remediation: gpd.GeoDataFrame, tolerance_m: float, boundary: shapely.Geometry
) -> list[Outline]:
    """Outlines that cover the remediation areas, the largest of each step first.

    Pieces that only a zone's edge divides are one excavation, and get one outline.
    """
    outlines: list[Outline] = []
    for step, pieces in remediation.groupby(_STEP, dropna=False):
        ground = gpd.GeoDataFrame(geometry=polygons_of(pieces.union_all()), crs=pieces.crs)
        polygons = polygons_of(simplify_outward(ground, tolerance_m, boundary).union_all())
        open_ended = pieces.geometry[~pieces["delineated"].astype(bool)].union_all()
        for polygon in sorted(polygons, key=lambda polygon: -polygon.area):
            name, place = f"R{len(outlines) + 1}", dict(zip(_STEP, step, strict=True))
            outlines.append(Outline(name, place, polygon, not polygon.intersects(open_ended)))
    return outlines


def corner_table(outlines: list[Outline], crs: CRS) -> pd.DataFrame:
    """A row per corner. Ring 0 is the outer one, and the others are holes."""
    code = crs_name(crs)
    system = code if len(code) < 40 else crs.name
    rows = [
        [name, x, y, outline.name, ring, *outline.step.values(), area, outline.delineated, system]
        for outline in outlines
        for area in [round(outline.polygon.area, 1)]
        for ring, (names, corners) in enumerate(outline.rings())
        for name, (x, y) in zip(names, corners, strict=True)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)
