"""Write an assessment's outputs into a folder, whole or not at all."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.export.names import chosen_kinds

if TYPE_CHECKING:
    from geo_siterisk.core.types import Language
    from geo_siterisk.project.assessment import Assessment


def write_outputs(
    assessment: Assessment,
    out: str | Path,
    *,
    only: str | Iterable[str] | None = None,
    language: Language = "en",
    progress: Callable[[str, float], object] | None = None,
) -> list[Path]:
    """Write an assessment's files into the folder `out`, and return their paths.

    They replace the earlier run's as one set. If anything fails, the earlier set stays.

    Parameters
    ----------
    only
        The kinds to write, from rasters, vectors, netcdf, map, report, workbook, qgis and survey.
        The summary and the table of rows are always written. Earlier outputs of the other kinds
        are removed, since they may no longer hold.
    language
        "en" or "zh", for the report, the workbook, the maps and the QGIS project.
    progress
        Called with each step's description and the share that is done, from 0 to 1.
    """
    from geo_siterisk.export.folder import output_folder
    from geo_siterisk.export.writers import write_all
    from geo_siterisk.plot.words import Words

    if not hasattr(assessment, "results"):
        raise SiteRiskError('Give an assessment first, as in write_outputs(run(project), "out").')
    kinds, words, project = chosen_kinds(only), Words(language), assessment.project
    inputs = [project.folder / name for name in assessment.site.checksums]
    with output_folder(Path(out)) as folder:
        write_all(assessment, folder, kinds, words, progress or (lambda step, share: None))
        names = folder.publish([*inputs, *filter(None, [project.path])])
    return [Path(out, name) for name in names]
