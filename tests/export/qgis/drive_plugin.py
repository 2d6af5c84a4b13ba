"""Run by QGIS's own Python: install the plugin from its zip, use it, and report as JSON."""

import json
import os
import signal
import sys
import zipfile
from pathlib import Path

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel=False):
        super().__init__()
        self.steps, self.cancel_at_once = [], cancel

    def setProgressText(self, text):
        self.steps.append([text, self.progress()])
        if self.cancel_at_once:
            self.cancel()


def install(archive, folder):
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder)
        name = packed.namelist()[0].split("/")[0]
    sys.path.insert(0, str(folder))
    utils.plugin_paths = [str(folder)]
    utils.updateAvailablePlugins()
    assert utils.loadPlugin(name) and utils.startProcessingPlugin(name)
    return name


def use(tool, parameters, feedback):
    import processing

    project = QgsProject.instance()
    before = set(project.mapLayers())
    try:
        outputs, error = processing.run(f"geositerisk:{tool}", parameters, feedback=feedback), None
    except QgsProcessingException as refusal:
        outputs, error = {}, str(refusal)
    nodes = [n for n in project.layerTreeRoot().findLayers() if n.layerId() not in before]
    layers = [[n.name(), n.layer().isValid(), n.layer().renderer().type()] for n in nodes]
    return {"outputs": outputs, "error": error, "steps": feedback.steps, "layers": layers}


def drive(site, other_project, program, work):
    from processing.core.ProcessingConfig import ProcessingConfig

    from_file = {"PROJECT": str(site / "site.toml"), "OUTPUT": str(work / "from file")}
    from_layers = {
        "WELLS": QgsVectorLayer(str(site / "wells.shp"), "wells"),
        "RESULTS": str(site / "results.csv"),
        "ZONES": QgsVectorLayer(str(site / "zones.shp"), "zones"),
        "NAME_FIELD": "zone",
        "USE_FIELD": "land_use",
        "CHEMICAL": "苯",
        "TARGET": "118 ug/L",
        "OUTPUT": str(work / "从 layers"),
    }
    os.environ["PATH"] = str(work)
    found = {"missing": use("runproject", from_file, Feedback())}
    ProcessingConfig.setSettingValue("GEO_SITERISK_PROGRAM", program)
    os.environ["PYTHONHOME"] = str(work)  # As on Windows. No other Python can start with it.
    stopped = from_file | {"OUTPUT": str(work / "cancelled")}
    return found | {
        "cancelled": use("runproject", stopped, Feedback(cancel=True)),
        "refused": use("assess", from_layers | {"TARGET": "118 furlongs"}, Feedback()),
        "from_file": use("runproject", from_file | {"PROJECT": other_project}, Feedback()),
        "from_layers": use("assess", from_layers, Feedback()),
    }


if __name__ == "__main__":
    answer, archive, site, other_project, program = sys.argv[1:]
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # As after `qgis &` in a script.
    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()
    work = Path(answer).parent
    plugin = install(archive, work / "plugins")
    report = drive(Path(site), other_project, program, work)
    report["unloaded"] = utils.unloadPlugin(plugin)
    Path(answer).write_text(json.dumps(report))
    QgsProject.instance().clear()
    application.exitQgis()
