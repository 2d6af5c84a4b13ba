"""The GeoPackage and the two shapefiles."""

from __future__ import annotations

import shutil
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import geopandas as gpd
import pandas as pd
import pyogrio

from geo_siterisk.export.files import room_for
from geo_siterisk.export.names import GEOPACKAGE, SHAPEFILE_LAYERS

if TYPE_CHECKING:
    from geo_siterisk.project.assessment import Assessment

GEOMETRY_COLUMN = "geom"

# An empty layer, or a column of nulls, cannot show its own type.
_GEOMETRY_TYPES = {
    "samples": "Point",
    "suggested_wells": "Point",
    "open_contour": "LineString",
}
_NUMBERS = (
    *("area_m2", "time_d", "top_m", "bottom_m", "target", "value"),
    *("cancer_risk", "hazard_index"),
)
_FLAGS = ("delineated", "detected", "exceeds")
_FAMILIES = {"Point": "points", "LineString": "lines", "Polygon": "areas"}
_GEOPACKAGE_VERSION = "1.2"  # Later ones make older QGIS and ArcGIS warn.


@dataclass(frozen=True, eq=False)
class Layer:
    """One table of the GeoPackage. `topic` is the assessment's layer that it comes from."""

    name: str
    topic: str
    features: gpd.GeoDataFrame

    @cached_property
    def geometry_type(self) -> str:
        """The one type that holds all its features."""
        types = set(self.features.geom_type.dropna())
        if not types:
            return _GEOMETRY_TYPES.get(self.topic, "Polygon")
        return max(types, key=len)  # "Multi" is longer, and holds the single type too.


def list_layers(assessment: Assessment) -> list[Layer]:
    """The layers to write. One that mixes points, lines and areas is split, as GIS needs."""
    layers = []
    for topic, features in assessment.layers.items():
        features = _typed(features)
        families = features.geom_type.str.removeprefix("Multi").map(_FAMILIES)
        if families.nunique() > 1:
            parts = features.groupby(families.to_numpy(), sort=False)
            layers += [Layer(f"{topic}_{family}", topic, part) for family, part in parts]
        else:
            layers.append(Layer(topic, topic, features))
    return layers


def write_vectors(layers: list[Layer], styles: dict[str, bytes], folder: Path) -> None:
    """Write the layers, each with its QGIS style from `styles`."""
    # By way of a temporary folder: pyogrio takes a "!" in a path for a step into an archive,
    # and SQLite cannot be trusted on a network drive.
    with TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        with room_for(sum(map(_most_bytes, layers)), Path(temporary)):
            _write_files(layers, styles, Path(temporary))
        for path in Path(temporary).iterdir():
            shutil.copyfile(path, folder / path.name)


def _most_bytes(layer: Layer) -> int:
    """A generous bound on a layer's size on disk, as a shapefile and in the GeoPackage."""
    return 100_000 + 1500 * len(layer.features) + 50 * int(layer.features.count_coordinates().sum())


def _write_files(layers: list[Layer], styles: dict[str, bytes], folder: Path) -> None:
    geopackage = folder / GEOPACKAGE
    for layer in layers:
        _write(
            layer.features,
            geopackage,
            layer.geometry_type,
            layer=layer.name,
            dataset_options={"VERSION": _GEOPACKAGE_VERSION},
            layer_options={"GEOMETRY_NAME": GEOMETRY_COLUMN},
        )
        if layer.name in SHAPEFILE_LAYERS:
            _write_shapefile(layer, folder / f"{layer.name}.shp")
            (folder / f"{layer.name}.qml").write_bytes(styles[layer.name])
    pyogrio.write_dataframe(_style_table(styles), geopackage, layer="layer_styles")


def _write_shapefile(layer: Layer, path: Path) -> None:
    features = layer.features[[name for name in layer.features if len(name) <= 10]]
    # Older programs read a shapefile's logical field as the text "T" or "F".
    flags = {name: "Int32" for name in _FLAGS if name in features}
    with warnings.catch_warnings():
        # GDAL warns where it drops the last of 15 decimals from a number over 1e8.
        warnings.filterwarnings("ignore", "Value .* not successfully written")
        _write(features.astype(flags), path, layer.geometry_type, encoding="UTF-8")


def _write(features: gpd.GeoDataFrame, path: Path, geometry_type: str, **options: object) -> None:
    multi = geometry_type.startswith("Multi")
    pyogrio.write_dataframe(
        features, path, geometry_type=geometry_type, promote_to_multi=multi, **options
    )


def _typed(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    types = dict.fromkeys(_NUMBERS, "float64") | dict.fromkeys(_FLAGS, "boolean")
    features = features.reset_index(drop=True)
    return features.astype({name: kind for name, kind in types.items() if name in features})


def _style_table(styles: dict[str, bytes]) -> pd.DataFrame:
    """The table in which QGIS looks for a GeoPackage layer's default style."""
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": list(styles),
            "f_geometry_column": GEOMETRY_COLUMN,
            "styleName": list(styles),
            "styleQML": [style.decode() for style in styles.values()],
            "styleSLD": "",
            "useAsDefault": True,
            "description": "",
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp("2000-01-01", tz="UTC"),
        }
    )
