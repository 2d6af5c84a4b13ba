"""The plugin's place in the Processing Toolbox and in its options."""

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .algorithms import PROGRAM_SETTING, AssessLayers, RunProjectFile


class Provider(QgsProcessingProvider):
    """The toolbox's geo-siterisk branch."""

    def id(self) -> str:
        return "geositerisk"

    def name(self) -> str:
        return "geo-siterisk"

    def load(self) -> bool:
        label = "The geo-siterisk program (empty: search for it)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(
            Setting(self.name(), PROGRAM_SETTING, label, "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(PROGRAM_SETTING)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(AssessLayers())
        self.addAlgorithm(RunProjectFile())


class Plugin:
    """Adds the provider, in QGIS itself and in `qgis_process`."""

    def __init__(self) -> None:
        self.provider = Provider()

    def initProcessing(self) -> None:
        QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
