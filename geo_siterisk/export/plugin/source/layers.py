"""Layers on their way out of QGIS, and results on their way back."""

from __future__ import annotations

import zipfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsLayerDefinition,
    QgsPathResolver,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsReadWriteContext,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtXml import QDomDocument


def save_features(source: Any, path: Path, context: Any, with_crs: bool) -> str:
    """Save a layer as QGIS shows it, with its filter, joins and edits. Returns the file's name."""
    fields = QgsFields()
    for field in source.fields():
        if field.name().lower() != "fid":  # A GeoPackage numbers its rows itself.
            fields.append(field)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "GPKG", "UTF-8"
    crs = source.sourceCrs() if with_crs else QgsCoordinateReferenceSystem()
    writer = QgsVectorFileWriter.create(
        str(path), fields, source.wkbType(), crs, context.transformContext(), options
    )
    # The program repairs invalid polygons, so QGIS need not refuse them.
    unchecked = QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        copy = QgsFeature(fields)
        copy.setGeometry(feature.geometry())
        copy.setAttributes([feature[name] for name in fields.names()])
        if not writer.addFeature(copy):
            raise QgsProcessingException(f"{path} could not be written: {writer.errorMessage()}")
    del writer  # Only this closes the file.
    return path.name


def crs_text(crs: Any) -> str:
    """A CRS as the project file takes it."""
    if crs.authid().startswith(("EPSG:", "ESRI:")):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WKT_PREFERRED)


def load_results(results: Path, project: Any, title: str) -> None:
    """Add the layers of the run's own QGIS project to the open one, groups and styles and all."""
    document = QDomDocument()
    with zipfile.ZipFile(results) as archive:
        document.setContent(archive.read("project.qgs"))
    root = document.documentElement()
    root.removeChild(root.firstChildElement("Layouts"))
    root.firstChildElement("projectlayers").setTagName("maplayers")
    context = QgsReadWriteContext()
    context.setPathResolver(QgsPathResolver(str(results)))
    context.setProjectTranslator(project)
    group = project.layerTreeRoot().insertGroup(0, title)
    loaded, why = QgsLayerDefinition.loadLayerDefinition(document, project, group, context)
    if not loaded:
        raise QgsProcessingException(f"The layers could not be added ({why}). Open {results}.")
