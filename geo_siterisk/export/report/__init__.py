"""report.html: one page that holds everything, the conclusion first."""

from pathlib import Path

from geo_siterisk.core.types import Language
from geo_siterisk.core.version import VERSION
from geo_siterisk.export.figures import map_files
from geo_siterisk.export.files import write_bytes
from geo_siterisk.export.report.page import render
from geo_siterisk.export.report.sections import Writer
from geo_siterisk.plot.canvas import default_style
from geo_siterisk.plot.captions import site_name
from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment


def write_report(assessment: Assessment, folder: Path, language: Language = "en") -> list[Path]:
    """Write the report into this run's own folder, whose maps it takes rather than redraws."""
    words = Words(language)
    drawn = {sheet: path for sheet, path in map_files(assessment, folder).items() if path.exists()}
    imprint = words(f"Prepared with geo-siterisk {VERSION}", f"由 geo-siterisk {VERSION} 生成")
    with default_style():
        sections = Writer(assessment, words, drawn).sections()
    page = render(sections, site_name(assessment), imprint, words)
    return [write_bytes(folder / "report.html", page.encode(errors="replace"))]
