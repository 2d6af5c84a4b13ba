"""Run by QGIS's own Python: open output folders as QGIS does, and report what it sees as JSON."""

import json
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemScaleBar,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsTemporalUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def describe(layer):
    box, renderer = layer.extent(), layer.renderer()
    facts = {
        "name": layer.name(),
        "source": layer.source(),
        "valid": layer.isValid(),
        "crs": layer.crs().authid(),
        "renderer": renderer and renderer.type(),
        "extent": [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()],
        "legend": [],
    }
    if isinstance(layer, QgsRasterLayer):
        shader = renderer.shader().rasterShaderFunction()
        stops = shader.colorRampItemList()
        return facts | {"legend": [s.label for s in stops], "stops": [s.value for s in stops]}
    items = renderer.legendSymbolItems()
    return facts | {
        "legend": [item.label() for item in items],
        "colours": [item.symbol().symbolLayer(0).color().name() for item in items],
        "features": sum(1 for _ in layer.getFeatures()),
        "geometry": int(layer.geometryType()),
        "labelled": layer.labelsEnabled(),
    }


def render(project, path, period=None):
    settings = QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setExtent(project.viewSettings().defaultViewExtent())
    settings.setOutputSize(QSize(900, 700))
    if period is not None:
        settings.setIsTemporal(True)
        settings.setTemporalRange(period)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(path))
    box = settings.visibleExtent()
    return {
        "image": str(path),
        "extent": [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()],
        "start": period and period.begin().toString("yyyy-MM-dd"),
    }


def export(layout, path):
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 110
    outcome = QgsLayoutExporter(layout).exportToImage(str(path), settings)
    items = {item.id(): item for item in layout.items() if hasattr(item, "id")}
    bar, labels = items["scale bar"], (items["title"], items["subtitle"])
    assert isinstance(bar, QgsLayoutItemScaleBar) and isinstance(labels[0], QgsLayoutItemLabel)
    return {
        "name": layout.name(),
        "exported": outcome == QgsLayoutExporter.Success,
        "image": str(path),
        "texts": [label.currentText() for label in labels],
        "legend": [node.name() for node in items["legend"].model().rootGroup().findLayers()],
        "north_arrow": not items["north arrow"].isMissingImage(),
        "bar_m": bar.unitsPerSegment() * bar.numberOfSegments(),
        "bar_mm": bar.rect().width(),
        "map_m_per_mm": items["map"].extent().width() / items["map"].rect().width(),
    }


def alone(folder):
    """Each file's layers as they arrive when dragged in."""
    layers = {path.name: QgsRasterLayer(str(path)) for path in folder.glob("rasters/*.tif")}
    layers |= {path.name: QgsVectorLayer(str(path)) for path in folder.glob("*.shp")}
    for name in ("remediation", "samples", "zones"):
        layers[name] = QgsVectorLayer(f"{folder / 'results.gpkg'}|layername={name}")
    return {name: describe(layer) for name, layer in layers.items() if layer.isValid()}


def inspect(folder, pictures):
    project = QgsProject.instance()
    opened = project.read(str(folder / "project.qgz"))
    periods = QgsTemporalUtils.usedTemporalRangesForProject(project)
    layouts = sorted(project.layoutManager().printLayouts(), key=lambda layout: layout.name())
    facts = {
        "opened": opened,
        "title": project.title(),
        "crs": project.crs().authid(),
        "groups": [node.name() for node in project.layerTreeRoot().children()],
        "layers": [describe(node.layer()) for node in project.layerTreeRoot().findLayers()],
        "render": render(project, pictures / f"{folder.name}.png"),
        "frames": [
            render(project, pictures / f"{folder.name}_frame{n}.png", period)
            for n, period in enumerate(periods)
        ],
        "layouts": [
            export(layout, pictures / f"{folder.name}_layout{n}.png")
            for n, layout in enumerate(layouts[:2])
        ],
        "alone": alone(folder),
    }
    project.clear()
    return facts


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    answer, *folders = map(Path, sys.argv[1:])
    found = {folder.name: inspect(folder, answer.parent) for folder in folders}
    answer.write_text(json.dumps(found))
    application.exitQgis()
