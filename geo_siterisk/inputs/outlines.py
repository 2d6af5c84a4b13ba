"""Shapes from a vector file, or from a surveyor's table of corner points, each in its own CRS."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geo_siterisk.core.errors import InputError, raise_all
from geo_siterisk.core.findings import name_some
from geo_siterisk.core.units import length_factor
from geo_siterisk.inputs.formats import is_vector_file
from geo_siterisk.inputs.gathering import headers_of, read_tables
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.locating import GIVE_A_CRS, crs_of, in_units_of
from geo_siterisk.inputs.measures import read_positions
from geo_siterisk.inputs.melting import describe_rows
from geo_siterisk.inputs.options import LayerOptions, SampleOptions
from geo_siterisk.inputs.placing import settle
from geo_siterisk.inputs.text import each, text_of
from geo_siterisk.inputs.vectors import keep_where, read_features

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")


def read_shapes(
    path: Path, options: LayerOptions, site_crs: CRS | None, intake: Intake, *, areas: bool = True
) -> gpd.GeoDataFrame:
    """A file's features, with a CRS. With `areas`, valid polygons only."""
    if is_vector_file(path) or path.suffix.lower() not in _TABLES:
        features = read_features(path, options, intake, 2 if areas else None)
    else:
        features = _from_table(path, options, site_crs, intake, areas)
    features = features[~(features.geometry.isna() | features.geometry.is_empty)]
    crs = crs_of(features.crs, options.crs, site_crs)
    if crs is None:
        raise InputError(path, None, "its CRS is not known", GIVE_A_CRS)
    if features.crs is None and options.crs is None and not crs.is_engineering:
        intake.inform(
            "assumed-crs",
            f"The file names no CRS, and was taken to be in the site's, {crs.name}.",
            f"该文件未声明坐标系，已按地块坐标系 {crs.name} 处理。",
            path,
        )
    metres = length_factor(options.coordinate_units or "") or np.nan
    scale = in_units_of(crs, np.array(metres))
    xy = shapely.get_coordinates(features.geometry) * scale
    if not np.isfinite(xy).all():
        raise InputError(path, None, "some of its coordinates are not numbers", "Export it again")
    correct = settle(xy, crs, path, intake)
    shapes = shapely.transform(features.geometry.to_numpy(), lambda xy: correct(xy * scale))
    features = features.set_geometry(gpd.GeoSeries(shapes, features.index), crs=None)
    features = features.set_crs(crs, allow_override=True)
    return _as_areas(path, features, intake) if areas else features


def polygons_of(shapes: np.ndarray | list) -> np.ndarray:
    """Each shape's polygons alone, without the lines and points that clipping leaves."""
    shapes = np.array(shapes, dtype=object)
    for index in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (3, 6))):
        parts = shapely.get_parts(shapely.get_parts(shapes[index]))
        shapes[index] = shapely.multipolygons(
            list(parts[shapely.get_type_id(parts) == 3]) or [None]
        )
    return shapes


def _as_areas(path: Path, features: gpd.GeoDataFrame, intake: Intake) -> gpd.GeoDataFrame:
    shapes = features.geometry.to_numpy().copy()
    is_line = shapely.get_dimensions(shapes) == 1
    is_drawing = path.suffix.lower() == ".dxf" or not (shapely.get_dimensions(shapes) == 2).any()
    if is_drawing:  # CAD draws an area as a closed line.
        shapes[is_line] = [shapely.build_area(shapely.node(line)) for line in shapes[is_line]]
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    shapes = polygons_of(shapes)
    has_area = shapely.area(shapes) > 0
    if not has_area.any():
        joined = shapely.build_area(shapely.union_all(features.geometry[is_line].to_numpy()))
        if joined.area > 0:  # The outline is drawn in several strokes.
            return features[is_line].iloc[:1].set_geometry([joined], crs=features.crs)
        raise InputError(path, None, "it has no polygons or closed lines", "Give a polygon layer")
    if numbers := name_some(features.index[invalid] + 1):
        intake.warn(
            "invalid-polygon",
            f"These features are invalid or cross themselves, and were repaired: {numbers}.",
            f"以下要素自相交或几何无效，已自动修复：{numbers}。",
            path,
        )
    if count := (~has_area).sum():
        intake.warn(
            "not-polygons",
            f"{count:,} features are points or open lines, and were left out.",
            f"{count:,} 个要素为点或未闭合的线，已忽略。",
            path,
        )
    return features[has_area].set_geometry(list(shapes[has_area]), crs=features.crs)


def _from_table(
    path: Path, options: LayerOptions, site_crs: CRS | None, intake: Intake, areas: bool
) -> gpd.GeoDataFrame:
    """A point for each row, or a ring through the rows of each zone, in their order."""
    plain_options = SampleOptions(encoding=options.encoding)
    tables = read_tables(path, plain_options, intake)
    tables = [table for table in tables if options.layer in (None, table.sheet.name)]
    for table in tables:
        rows = describe_rows(table, plain_options)
        roles = ("x", "y") if "x" in rows else ("longitude", "latitude")
        if roles[0] in rows and roles[1] in rows:
            break
    else:
        among = f" among {headers_of(tables[0])}" if tables else ""
        raise InputError(path, None, f"no coordinates are recognised{among}", "Head them x and y")
    xy = read_positions(rows, roles, plain_options, rows.live)
    rows.refuse(np.isnan(xy[:, 0]), roles[0], lambda _: "a coordinate is missing", "Fill it in")
    raise_all(rows.errors)
    fields = {c.text: table.cells(i) for i, c in enumerate(table.columns) if c.text}
    crs = site_crs.geodetic_crs if site_crs and roles[0] == "longitude" else None
    points = gpd.GeoDataFrame(
        pd.DataFrame(fields, dtype=object), geometry=shapely.points(xy), crs=crs
    )
    points["_ring"] = each(rows["zone"], text_of)
    points = keep_where(path, points, options)
    if not areas:
        return points
    rings = points.drop_duplicates("_ring").reset_index(drop=True)
    corners = [
        shapely.get_coordinates(ring.geometry) for _, ring in points.groupby("_ring", sort=False)
    ]
    if min(map(len, corners), default=0) < 3:
        raise InputError(path, None, "an outline has fewer than three corners", "List them all")
    return rings.set_geometry([shapely.Polygon(ring) for ring in corners], crs=crs)
