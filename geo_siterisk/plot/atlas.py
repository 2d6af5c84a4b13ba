"""The set of maps that an assessment deserves, most telling first."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from geo_siterisk.core.types import Language
from geo_siterisk.plot.captions import title
from geo_siterisk.plot.layout import Bounds
from geo_siterisk.plot.maps import plot_map
from geo_siterisk.plot.scene import REMEDIATION, choose_scene, mapped_results, ranked
from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment, Result

FOREMOST = 3
"""How many results get more than a concentration map."""

_SPECK = 0.25  # of the site's length: an area this small gets a map of its own
_CONTEXT = 0.35  # of the area's length, on each side


@dataclass(frozen=True)
class Sheet:
    """One map, yet to be drawn."""

    name: str
    result: Result | None
    variable: str
    bounds: Bounds | None = None

    def draw(self, assessment: Assessment, language: Language) -> Figure:
        """The map."""
        return plot_map(
            assessment, self.result, variable=self.variable, language=language, bounds=self.bounds
        )

    def caption(self, assessment: Assessment, words: Words) -> str:
        """Its title, for a list of figures."""
        text = title(choose_scene(assessment, self.result, self.variable), words)
        return text + words(" (detail)", "（局部）") if self.bounds else text


def lead_sheet(assessment: Assessment) -> Sheet | None:
    """The concentration of the result with the largest area. None where nothing is mapped."""
    results = ranked(mapped_results(assessment))
    return Sheet(results[0].name, results[0], "concentration") if results else None


def result_sheets(assessment: Assessment, most: int) -> list[Sheet]:
    """Concentration maps of `most` results. The first few also get probability and detail."""
    results = ranked(mapped_results(assessment))
    detected = [result for result in results if result.method != "undetected"]
    chosen = (detected or results[:1])[:most]
    sheets = []
    for result in sorted(chosen, key=lambda r: (not r.area_m2, assessment.results.index(r))):
        sheets.append(Sheet(result.name, result, "concentration"))
        if not result.area_m2 or result not in chosen[:FOREMOST]:
            continue
        if bounds := _detail_bounds(assessment, result):
            sheets.append(Sheet(f"{result.name}_detail", result, "concentration", bounds))
        if result.grids is not None and "probability" in result.grids:
            sheets.append(Sheet(f"{result.name}_probability", result, "probability", bounds))
    return sheets


def site_sheets(assessment: Assessment) -> list[Sheet]:
    """The remediation areas, and each grid over all chemicals that says something new."""
    exceeding = [result for result in assessment.results if result.area_m2]
    sheets = [Sheet(REMEDIATION, None, REMEDIATION)] if exceeding else []
    for key, grid in assessment.grids.items():
        behind = [result for result in exceeding if key.startswith(result.medium)]
        if grid.name not in ("probability", "depth_to_clean") or len(behind) > 1:
            sheets.append(Sheet(key, None, key))
    return sheets


def tier_sheets(assessment: Assessment) -> list[Sheet]:
    """The map of the highest tier score, where there is one."""
    scores = {
        result: float(result.grids["tier_score"].max())
        for result in assessment.results
        if result.grids is not None and "tier_score" in result.grids
    }
    worst = sorted(scores, key=lambda result: -np.nan_to_num(scores[result]))[:1]
    return [Sheet(f"{result.name}_tier_score", result, "tier_score") for result in worst]


def _detail_bounds(assessment: Assessment, result: Result) -> Bounds | None:
    assert result.exceedance is not None and assessment.grid is not None
    west, south, east, north = result.exceedance.total_bounds
    length = max(east - west, north - south, 10 * assessment.grid.cell_size)
    if length > _SPECK * max(assessment.grid.shape) * assessment.grid.cell_size:
        return None
    margin = _CONTEXT * length
    return (west - margin, south - margin, east + margin, north + margin)
