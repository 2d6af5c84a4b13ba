"""The two tools: assess the chosen layers, or run a project file."""

from __future__ import annotations

import json
import shutil
from datetime import datetime
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputHtml,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
)

from .layers import crs_text, load_results, save_features
from .program import ProgramError, find_program, run_program
from .project_file import project_text

PROGRAM_SETTING = "GEO_SITERISK_PROGRAM"

# Each choice's value in a project file, and its label. Saved models go by position: only append.
MEDIA = {
    "groundwater": "Groundwater",
    "soil": "Soil",
    "soil_gas": "Soil gas",
    "air": "Air",
    "flux": "Vapour flux",
}
PROFILES = {"hj25.3-2019": "China: HJ 25.3-2019", "epa-rsl": "US EPA: Regional Screening Levels"}
DATES = {"latest": "The latest", "max": "The highest", "mean": "The mean"}
LANGUAGES = {"en": "English", "zh": "中文"}


class _Assessment(QgsProcessingAlgorithm):
    """What both tools share: running the program and loading its layers."""

    _finished: tuple[Path, str] | None = None

    def add_inputs(self) -> None:
        raise NotImplementedError

    def project_file(self, parameters: Any, context: Any, out: Path) -> Path:
        raise NotImplementedError

    def createInstance(self) -> Any:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_inputs()
        self.add_choice("LANGUAGE", "Language of the report and maps", LANGUAGES)
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Add the layers to QGIS", True))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"))
        self.addOutput(QgsProcessingOutputVectorLayer("REMEDIATION", "Remediation areas"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))

    def add_choice(self, name: str, label: str, choices: dict[str, str]) -> None:
        self.addParameter(QgsProcessingParameterEnum(name, label, [*choices.values()], False, 0))

    def choice(self, parameters: Any, name: str, context: Any, choices: dict[str, str]) -> str:
        return list(choices)[self.parameterAsEnum(parameters, name, context)]

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        out = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        language = self.choice(parameters, "LANGUAGE", context, LANGUAGES)
        try:
            program = find_program(ProcessingConfig.getSetting(PROGRAM_SETTING))
            project = self.project_file(parameters, context, out)
            options = ["--out", str(out), "--language", language, "--progress", "json"]
            if not run_program([*program, "run", str(project), *options], feedback):
                return {}
        except (ProgramError, OSError) as error:
            raise QgsProcessingException(str(error)) from error
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
        _report_findings(summary["findings"], language, feedback)
        outputs = {"OUTPUT": str(out), "REPORT": str(out / "report.html")}
        if summary["crs"] is None:
            return outputs
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self._finished = (out / "project.qgz", summary["site"])
        return outputs | {"REMEDIATION": f"{out / 'results.gpkg'}|layername=remediation"}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Runs on QGIS's main thread, the only one that may change the project."""
        if self._finished and context.project() is not None:
            load_results(self._finished[0], context.project(), self._finished[1])
        return {}


class RunProjectFile(_Assessment):
    """Runs a site.toml."""

    def name(self) -> str:
        return "runproject"

    def displayName(self) -> str:
        return "Run a project file"

    def shortHelpString(self) -> str:
        return (
            "Runs a geo-siterisk project file (site.toml) and adds its styled layers. "
            "A project file can also hold plumes, soil layers and your own parameters."
        )

    def add_inputs(self) -> None:
        self.addParameter(QgsProcessingParameterFile("PROJECT", "Project file", extension="toml"))

    def project_file(self, parameters: Any, context: Any, out: Path) -> Path:
        return Path(self.parameterAsFile(parameters, "PROJECT", context)).absolute()


class AssessLayers(_Assessment):
    """Writes a project file for the chosen layers, and runs it."""

    def name(self) -> str:
        return "assess"

    def displayName(self) -> str:
        return "Assess wells and zones"

    def shortHelpString(self) -> str:
        return (
            "Maps concentrations and health risks, and draws the remediation areas. The results "
            "are fields of the wells layer, or in the laboratory's own file, joined by the well's "
            "name. Without zones the site counts as residential. The layers and a project file are "
            "saved in the output folder, to edit and run again."
        )

    def add_inputs(self) -> None:
        add, source = self.addParameter, QgsProcessingParameterFeatureSource
        add(source("WELLS", "Wells or boreholes", [QgsProcessing.TypeVectorPoint]))
        label = "Laboratory results (CSV or Excel), if not in that layer"
        add(QgsProcessingParameterFile("RESULTS", label, optional=True))
        self.add_choice("MEDIUM", "Medium", MEDIA)
        add(source("ZONES", "Land-use zones", [QgsProcessing.TypeVectorPolygon], optional=True))
        for name, label in (("NAME_FIELD", "Zone name field"), ("USE_FIELD", "Land use field")):
            add(QgsProcessingParameterField(name, label, None, "ZONES", optional=True))
        self.add_choice("PROFILE", "Risk profile", PROFILES)
        for name, label in (
            ("UNITS", "Unit of the results, if the data do not say (such as ug/L)"),
            ("CHEMICAL", "Only this chemical"),
            ("TARGET", "Its fixed target, in place of the risk-based one (such as 118 ug/L)"),
        ):
            add(QgsProcessingParameterString(name, label, optional=True))
        self.add_choice("DATES", "Result of a well that was sampled more than once", DATES)
        add(QgsProcessingParameterBoolean("LOCAL", "Coordinates are a site grid in metres", False))

    def project_file(self, parameters: Any, context: Any, out: Path) -> Path:
        def text(name: str) -> str:
            return self.parameterAsString(parameters, name, context).strip()

        wells = self.parameterAsSource(parameters, "WELLS", context)
        zones = self.parameterAsSource(parameters, "ZONES", context)
        local = self.parameterAsBoolean(parameters, "LOCAL", context)
        _require_complete(wells, local, text("CHEMICAL"), text("TARGET"))
        folder = _new_folder(out)
        points = save_features(wells, folder / "wells.gpkg", context, not local)
        results = self.parameterAsFile(parameters, "RESULTS", context)
        medium = self.choice(parameters, "MEDIUM", context, MEDIA)
        sections: dict[str, dict[str, Any]] = {
            "[site]": {
                "name": context.project() and context.project().title(),
                "crs": "local" if local else crs_text(wells.sourceCrs()),
            },
            "[[samples]]": {
                "file": _copy_into(folder, Path(results)) if results else points,
                "locations": results and points,
                "medium": medium,
                "units": text("UNITS"),
                "chemicals": text("CHEMICAL") and [text("CHEMICAL")],
                "dates": self.choice(parameters, "DATES", context, DATES),
            },
            "[risk]": {"profile": self.choice(parameters, "PROFILE", context, PROFILES)},
            f"[targets.{medium}]": {text("CHEMICAL"): text("TARGET")},
        }
        if zones is not None:
            sections["[zones]"] = {
                "file": save_features(zones, folder / "zones.gpkg", context, not local),
                "name_field": text("NAME_FIELD"),
                "land_use_field": text("USE_FIELD"),
            }
        (folder / "site.toml").write_text(project_text(sections), encoding="utf-8")
        return folder / "site.toml"


def _require_complete(wells: Any, local: bool, chemical: str, target: str) -> None:
    if wells is None:
        raise ProgramError("The wells layer cannot be read. Choose a point layer.")
    if not local and not wells.sourceCrs().isValid():
        raise ProgramError("The wells layer has no CRS. Set one, or tick the box for a site grid.")
    if target and not chemical:
        raise ProgramError("A fixed target is for one chemical. Name that chemical too.")


def _new_folder(out: Path) -> Path:
    """A folder of its own for each run's inputs, so that none is ever overwritten."""
    out.mkdir(parents=True, exist_ok=True)
    folder = out / f"inputs_{datetime.now():%Y-%m-%d_%H%M%S}"
    while folder.exists():
        folder = folder.with_name(f"{folder.name}_")
    folder.mkdir()
    return folder


def _copy_into(folder: Path, results: Path) -> str:
    return Path(shutil.copyfile(results, folder / f"results{results.suffix}")).name


def _report_findings(findings: list[dict[str, Any]], language: str, feedback: Any) -> None:
    for finding in findings:
        show = feedback.pushInfo if finding["level"] == "info" else feedback.pushWarning
        show(finding["message_zh" if language == "zh" else "message"])
