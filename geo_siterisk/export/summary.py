"""summary.json: a run's numbers, for programs."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geo_siterisk.core.crs import crs_name
from geo_siterisk.core.version import VERSION
from geo_siterisk.export.names import SUMMARY

if TYPE_CHECKING:
    from geo_siterisk.export.grids import Raster
    from geo_siterisk.project.assessment import Assessment, Result

SUMMARY_FORMAT = 1

_RESULT_KEYS = (
    *("name", "medium", "chemical", "cas", "unit", "time_d", "top_m", "bottom_m", "method"),
    *("results_read", "non_detects", "locations", "maximum", "targets"),
    *("area_m2", "area_p05_m2", "area_p50_m2", "area_p95_m2", "delineated"),
)
# Each table's rows have at least these keys.
_TABLE_KEYS: dict[str, tuple[str, ...]] = {
    "zones": ("name", "land_use", "cancer_risk", "hazard_index"),
    "risks": (
        *("zone", "location", "medium", "chemical", "pathway", "model"),
        *("cancer_risk", "hazard_quotient"),
    ),
    "arrivals": ("chemical", "at", "days"),
    "tiers": ("chemical", "time_d", "tier", "score", "class"),
    **dict.fromkeys(("targets", "exposure", "totals", "areas", "volumes", "tradeoff"), ()),
    **dict.fromkeys(("open_boreholes", "suggested_wells"), ()),
}


def write_summary(assessment: Assessment, folder: Path, rasters: Iterable[Raster]) -> None:
    """Write the summary. `rasters` are those that this run wrote."""
    text = json.dumps(summarise(assessment, rasters), indent=2, ensure_ascii=False, allow_nan=False)
    (folder / SUMMARY).write_bytes(f"{text}\n".encode(errors="backslashreplace"))


def summarise(assessment: Assessment, rasters: Iterable[Raster]) -> dict[str, Any]:
    """The summary as plain JSON values."""
    site, rasters = assessment.site, list(rasters)
    summary = {
        "format": SUMMARY_FORMAT,
        "version": VERSION,
        "site": site.name,
        "crs": None if site.crs is None else crs_name(site.crs),
        "cell_size_m": None if assessment.grid is None else assessment.grid.cell_size,
        "results": [_result_entry(result, rasters) for result in assessment.results],
        "remediation_area_m2": assessment.remediation_area_m2,
        **{name: _rows(assessment.tables.get(name), keys) for name, keys in _TABLE_KEYS.items()},
        "findings": [asdict(finding) for finding in assessment.findings],
        "files": {raster.stem: raster.file for raster in rasters if raster.result is None},
        "checksums": site.checksums,
        "settings": assessment.project.settings(),
    }
    return _plain(summary)


def _result_entry(result: Result, rasters: list[Raster]) -> dict[str, Any]:
    entry = {key: getattr(result, key) for key in _RESULT_KEYS}
    details = {key: value for key, value in result.details.items() if key not in entry}
    files = {raster.variable: raster.file for raster in rasters if raster.result is result}
    return entry | details | {"files": files}


def _rows(table: pd.DataFrame | None, keys: tuple[str, ...]) -> list[dict[str, Any]]:
    if table is None:
        return []
    table = pd.DataFrame(table).drop(columns="geometry", errors="ignore")
    return [dict.fromkeys(keys) | row for row in table.to_dict("records")]


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity: both become null."""
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, float | np.floating):
        # Going by way of text keeps a float32 of 0.1 from becoming 0.10000000149.
        return float(str(value)) if math.isfinite(value) else None
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value
