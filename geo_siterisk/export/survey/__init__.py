"""For the surveyor: the remediation areas with few corners, as a table, a DXF and a KML."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from geo_siterisk.export.survey.dxf import dxf_text
from geo_siterisk.export.survey.kml import kml_bytes
from geo_siterisk.export.survey.outlines import corner_table, stake_out
from geo_siterisk.export.tables import write_csv

if TYPE_CHECKING:
    from geo_siterisk.core.grid import Grid
    from geo_siterisk.project.assessment import Assessment


def write_survey(assessment: Assessment, grid: Grid, folder: Path) -> None:
    """Write the three files. A local grid has no place on the globe, and so gets no KML."""
    site, folder = assessment.site, folder / "survey"
    assert site.crs is not None, "a site with a grid has a CRS"
    # The contour is known no better than to half a cell, so more corners would add nothing.
    outlines = stake_out(assessment.layers["remediation"], grid.cell_size / 2, site.boundary)
    folder.mkdir()
    write_csv(corner_table(outlines, site.crs), folder / "corners.csv")
    (folder / "remediation.dxf").write_bytes(dxf_text(outlines, site.crs, grid.bounds).encode())
    if not site.crs.is_engineering:
        (folder / "remediation.kml").write_bytes(kml_bytes(outlines, site.crs, site.name))
