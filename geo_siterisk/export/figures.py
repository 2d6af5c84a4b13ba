"""map.png, and a folder of the other maps."""

from pathlib import Path

from geo_siterisk.core.types import Language
from geo_siterisk.export.files import write_bytes
from geo_siterisk.export.names import claim_name
from geo_siterisk.plot import atlas
from geo_siterisk.plot.canvas import png_bytes
from geo_siterisk.project.assessment import Assessment

_DPI = 200
_MOST_RESULTS = 40
_MOST_IN_FULL = 8


def write_maps(assessment: Assessment, folder: Path, language: Language = "en") -> list[Path]:
    """Write the maps. A site without coordinates has none."""
    lead = atlas.lead_sheet(assessment)
    if lead is None:
        return []
    sheets = [
        *atlas.result_sheets(assessment, _MOST_RESULTS, _MOST_IN_FULL),
        *atlas.site_sheets(assessment),
        *atlas.tier_sheets(assessment),
    ]
    written: list[Path] = []
    taken: set[str] = set()
    for sheet in dict.fromkeys([lead, *sheets]):
        picture = png_bytes(sheet.draw(assessment, language), _DPI)
        if sheet == lead:
            written.append(write_bytes(folder / "map.png", picture))
        written.append(
            write_bytes(folder / "maps" / f"{claim_name(sheet.name, taken)}.png", picture)
        )
    return written
