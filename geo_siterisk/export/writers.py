"""Run the writer of each kind of output, in order."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from tempfile import gettempdir
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from geo_siterisk.export.files import room_for
from geo_siterisk.export.folder import OutputFolder
from geo_siterisk.export.grids import Raster, computed_once, list_rasters
from geo_siterisk.export.qgis.raster_styles import raster_styles
from geo_siterisk.export.qgis.symbols import style_file
from geo_siterisk.export.qgis.vector_styles import vector_style
from geo_siterisk.export.summary import write_summary
from geo_siterisk.export.tables import write_csv
from geo_siterisk.export.vectors import list_layers, write_vectors
from geo_siterisk.plot.words import Words

if TYPE_CHECKING:
    from geo_siterisk.core.grid import Grid
    from geo_siterisk.project.assessment import Assessment

_USE_GRIDS = {"rasters", "netcdf", "map", "report"}


def write_all(
    assessment: Assessment,
    folder: OutputFolder,
    kinds: set[str],
    words: Words,
    progress: Callable[[str, float], object],
) -> None:
    """Write the chosen kinds into the folder's staging area."""
    if kinds & _USE_GRIDS:
        progress("Computing grids", 0.0)
        assessment = computed_once(assessment, folder.scratch)
    writers = _Writers(assessment, folder, words)
    steps = [step for kind, step in writers.steps().items() if kind in kinds]
    steps.append(("the summary", writers.summary))
    for position, (what, write) in enumerate(steps, start=1):
        progress(f"Writing {what}", position / (len(steps) + 1))
        write()


class _Writers:
    """Each imports its libraries only when it runs, so that `only` saves their time too."""

    def __init__(self, assessment: Assessment, folder: OutputFolder, words: Words) -> None:
        self.assessment, self.words = assessment, words
        self.folder, self.scratch = folder.staging, folder.scratch
        self.styled_rasters: dict[Raster, Element] = {}

    def steps(self) -> dict[str, tuple[str, Callable[[], object]]]:
        grid = self.assessment.grid
        anywhere = {
            "map": ("maps", self.maps),
            "workbook": ("the workbook", self.workbook),
            "report": ("the report", self.report),
        }
        if grid is None:
            return {**anywhere}
        return {
            "rasters": ("rasters", lambda: self.rasters(grid)),
            "vectors": ("vector layers", self.vectors),
            "netcdf": ("NetCDF", lambda: self.netcdf(grid)),
            "survey": ("the surveyor's files", lambda: self.survey(grid)),
            "qgis": ("the QGIS project", lambda: self.qgis(grid)),
            **anywhere,
        }

    def rasters(self, grid: Grid) -> None:
        from geo_siterisk.export.geotiff import write_geotiff

        ranges = {
            raster: write_geotiff(raster, grid, self.folder, self.scratch)
            for raster in list_rasters(self.assessment)
        }
        self.styled_rasters = raster_styles(ranges, self.assessment.project, self.words)
        for raster, style in self.styled_rasters.items():
            (self.folder / raster.file).with_suffix(".qml").write_bytes(style_file([style]))

    def vectors(self) -> None:
        layers = list_layers(self.assessment)
        styles = {layer.name: style_file(vector_style(layer, self.words)) for layer in layers}
        write_vectors(layers, styles, self.folder)

    def netcdf(self, grid: Grid) -> None:
        from geo_siterisk.export.netcdf import write_netcdf

        write_netcdf(self.assessment, grid, self.folder)

    def survey(self, grid: Grid) -> None:
        from geo_siterisk.export.survey import write_survey

        write_survey(self.assessment, grid, self.folder)

    def qgis(self, grid: Grid) -> None:
        from geo_siterisk.export.qgis.contents import Contents
        from geo_siterisk.export.qgis.project import write_project

        layers = list_layers(self.assessment)
        contents = Contents(self.assessment, layers, self.styled_rasters, self.words)
        assert grid.crs is not None, "a site with a grid has a CRS"
        write_project(contents, grid.crs, self.folder)

    def maps(self) -> None:
        from geo_siterisk.export.figures import write_maps

        write_maps(self.assessment, self.folder, self.words.language)

    def workbook(self) -> None:
        from geo_siterisk.export.workbook import write_workbook

        # openpyxl gathers its sheets in the temporary folder, as about 60 bytes of XML a cell.
        size = 80 * sum(table.size for table in self.assessment.tables.values())
        with room_for(size, Path(gettempdir())), room_for(size // 4, self.folder):
            write_workbook(self.assessment, self.folder, self.words.language)

    def report(self) -> None:
        from geo_siterisk.export.report import write_report

        write_report(self.assessment, self.folder, self.words.language)

    def summary(self) -> None:
        ledger = self.assessment.tables.get("rows", self.assessment.site.ledger)
        write_csv(ledger, self.folder / "rows.csv")
        write_summary(self.assessment, self.folder, self.styled_rasters)
