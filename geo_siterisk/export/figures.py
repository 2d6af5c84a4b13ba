"""map.png, and a folder of the other maps."""

from pathlib import Path

from geo_siterisk.core.types import Language
from geo_siterisk.export.files import write_bytes
from geo_siterisk.export.names import claim_name
from geo_siterisk.plot import atlas
from geo_siterisk.plot.canvas import default_style, png_bytes
from geo_siterisk.project.assessment import Assessment

_DPI = 200
_MOST_RESULTS = 24


def write_maps(assessment: Assessment, folder: Path, language: Language = "en") -> list[Path]:
    """Write the maps. A site without coordinates has none."""
    written: list[Path] = []
    for sheet, path in map_files(assessment, folder).items():
        with default_style():
            picture = png_bytes(sheet.draw(assessment, language), _DPI)
        if not written:
            written.append(write_bytes(folder / "map.png", picture))
        written.append(write_bytes(path, picture))
    return written


def map_files(assessment: Assessment, folder: Path) -> dict[atlas.Sheet, Path]:
    """Where each map goes, the main one first."""
    lead = atlas.lead_sheet(assessment)
    if lead is None:
        return {}
    sheets = [
        lead,
        *atlas.result_sheets(assessment, _MOST_RESULTS),
        *atlas.site_sheets(assessment),
        *atlas.tier_sheets(assessment),
    ]
    taken: set[str] = set()
    return {
        sheet: folder / "maps" / f"{claim_name(sheet.name, taken)}.png"
        for sheet in dict.fromkeys(sheets)
    }
