"""Pick the wanted layer, features and fields of a vector file."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.errors import InputError, raise_all
from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.cells import Sheet, as_cell, as_sheet
from geo_siterisk.inputs.formats import read_layers
from geo_siterisk.inputs.intake import Intake, did_you_mean
from geo_siterisk.inputs.options import LayerOptions
from geo_siterisk.inputs.selection import matches, unmatched
from geo_siterisk.inputs.text import each, plain


def read_features(
    path: Path, options: LayerOptions, intake: Intake, dimension: int | None = None
) -> gpd.GeoDataFrame:
    """The chosen features, in two dimensions, indexed from 0 as in the file.

    Of several layers, the one with shapes of this `dimension` is taken. The CRS may be None.
    """
    layers = read_layers(path, options, intake)
    if options.layer is not None:
        layers = {name: layers[name] for name in _pick(path, list(layers), options.layer)}
    layers = {name: layer for name, layer in layers.items() if len(layer)}
    fitting = [
        name for name in layers if dimension in shapely.get_dimensions(layers[name].geometry)
    ]
    names = fitting or list(layers)
    if not names:
        raise InputError(path, None, "it has no features", "Export it again")
    # A KML's folders are layers only to GDAL.
    if len(names) > 1 and path.suffix.lower() not in (".kml", ".kmz"):
        fix = f'Pick one, as in layer = "{names[0]}"'
        raise InputError(path, None, f"it has several layers: {name_some(names)}", fix)
    features = pd.concat([layers[name] for name in names], ignore_index=True)
    features.geometry = features.geometry.force_2d()
    return keep_where(path, features, options)


def keep_where(path: Path, features: gpd.GeoDataFrame, options: LayerOptions) -> gpd.GeoDataFrame:
    """The features that the key `where` asks for."""
    for key, wanted in options.where.items():
        cells = each(features[find_field(path, features, key)], as_cell)
        raise_all([*unmatched(path, key, cells, wanted)])
        features = features[matches(cells, wanted)]
    return features


def find_field(path: Path, features: gpd.GeoDataFrame, name: str) -> str:
    """The field that the user means, whatever its case. A shapefile may have cut its name."""
    fields = [field for field in features.columns if field != features.geometry.name]
    cut = [name.encode(code, "ignore")[:10].decode(code, "ignore") for code in ("utf-8", "gbk")]
    for spelling in (name, *cut):
        if found := [field for field in fields if plain(field) == plain(spelling)]:
            return found[0]
    fix = did_you_mean(name, fields, f"Its fields are: {name_some(fields, 30) or 'none'}")
    raise InputError(path, None, f"it has no field '{name}'", fix)


def read_point_sheet(path: Path, options: LayerOptions, intake: Intake) -> Sheet:
    """A point layer as a table, whose first row holds the fields' names."""
    features = read_features(path, options, intake, dimension=0)
    if (shapely.get_num_coordinates(features.geometry) > 1).any():
        raise InputError(
            path, None, "not all of its features are single points", "Give a point layer"
        )
    fields = features.drop(columns=features.geometry.name).astype(object).map(as_cell)
    fields["fid "] = np.arange(len(fields))  # so that no row is empty
    sheet = as_sheet(path, "", [list(fields.columns), *fields.to_numpy().tolist()])
    sheet.points = gpd.GeoSeries(shapely.centroid(features.geometry.to_numpy()), crs=features.crs)
    sheet.points[sheet.points.is_empty] = None
    return sheet


def _pick(path: Path, names: list[str], wanted: str) -> list[str]:
    if found := [name for name in names if plain(name) == plain(wanted)]:
        return found
    fix = did_you_mean(wanted, names, f"Its layers are: {name_some(names)}")
    raise InputError(path, None, f"it has no layer '{wanted}'", fix)
