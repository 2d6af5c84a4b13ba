"""report.html: one page that holds everything, the conclusion first."""

from pathlib import Path

from geo_siterisk.core.types import Language
from geo_siterisk.core.version import VERSION
from geo_siterisk.export.files import write_bytes
from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment


def write_report(assessment: Assessment, folder: Path, language: Language = "en") -> list[Path]:
    """Write the report, with its figures inside it."""
    # The workbook shares this package's tables, and has no need of matplotlib.
    from geo_siterisk.export.report.page import render
    from geo_siterisk.export.report.sections import Writer

    words = Words(language)
    imprint = words(f"Prepared with geo-siterisk {VERSION}", f"由 geo-siterisk {VERSION} 生成")
    page = render(Writer(assessment, words).sections(), assessment.site.name, imprint, words)
    return [write_bytes(folder / "report.html", page.encode(errors="replace"))]
