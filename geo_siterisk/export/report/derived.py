"""Tables that only a reader needs, drawn from the assessment without new calculation."""

import numpy as np
import pandas as pd

from geo_siterisk.export.report.prose import where_found
from geo_siterisk.plot.scene import ranked
from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment

_SURFACE_KEYS = ("method", "transform", "samples", "variogram_source")
_VARIOGRAM_KEYS = ("model", "psill", "nugget", "range_m", "azimuth", "ratio", "vertical_ratio")
_VALIDATION_KEYS = ("samples", "exceeding_called_clean", "clean_called_exceeding")


def results(assessment: Assessment, words: Words) -> pd.DataFrame:
    """A row per result, those that exceed first."""
    if not assessment.results:
        return pd.DataFrame()
    table = assessment.to_frame()
    exceeding = [
        result.samples.loc[result.samples["exceeds"], "location"].nunique()
        if result.targets and len(result.samples)
        else None
        for result in assessment.results
    ]
    table["locations"] = [r.samples["location"].nunique() or None for r in assessment.results]
    table.insert(table.columns.get_loc("locations") + 1, "locations_over", exceeding)
    if assessment.grid is None:
        table = table.drop(columns=["area_m2", "area_p05_m2", "area_p95_m2", "delineated"])
    place = {result: index for index, result in enumerate(assessment.results)}
    order = sorted(ranked(assessment.results), key=lambda r: place[r] if r.area_m2 else len(place))
    return table.iloc[[place[result] for result in order]].infer_objects()


def exceedances(assessment: Assessment, words: Words) -> pd.DataFrame:
    """Each sample over its target, the worst first."""
    columns = ["location", "zone", "medium", "chemical", "top_m", "bottom_m", "date"]
    parts = [
        result.samples[result.samples["exceeds"]].drop_duplicates("record")
        for result in assessment.results
        if result.samples["exceeds"].any()
    ]
    if not parts:
        return pd.DataFrame()
    samples = pd.concat(parts, ignore_index=True)
    table = pd.DataFrame(samples[[*columns, "value", "target", "unit"]]).assign(
        times_target=samples["value"] / samples["target"],
        x=samples.geometry.x,
        y=samples.geometry.y,
    )
    return table.drop_duplicates().sort_values("times_target", ascending=False, kind="stable")


def findings(assessment: Assessment, words: Words) -> pd.DataFrame:
    """The findings, gravest first."""
    places = where_found(assessment, words)
    rows = [
        (f.level, places.get(f.where or "", f.where), words(f.message, f.message_zh), f.code)
        for f in assessment.findings
    ]
    return pd.DataFrame(rows, columns=["level", "where", "message", "code"])


def files(assessment: Assessment, words: Words) -> pd.DataFrame:
    """What was read."""
    return pd.DataFrame(assessment.site.checksums.items(), columns=["file", "sha256"])


def row_counts(assessment: Assessment, words: Words) -> pd.DataFrame:
    """The ledger, counted."""
    ledger = assessment.tables.get("rows", pd.DataFrame())
    if ledger.empty:
        return pd.DataFrame()
    counts = ledger.groupby(["file", "status", "reason"], dropna=False, observed=True).size()
    table = counts.rename("count").reset_index().replace({"reason": {"": None}})
    return table.sort_values(["file", "status", "count"], ascending=[True, False, False])


def surfaces(assessment: Assessment, words: Words) -> pd.DataFrame:
    """How each map was interpolated."""
    rows = [
        result.identity()
        | {key: facts.get(key) for key in _SURFACE_KEYS}
        | {key: facts.get("variogram", {}).get(key, np.nan) for key in _VARIOGRAM_KEYS}
        for result in ranked(assessment.results)
        if (facts := result.details.get("surface"))
    ]
    return pd.DataFrame(rows)


def validation_counts(assessment: Assessment, words: Words) -> pd.DataFrame:
    """How many samples cross-validation puts on the wrong side of their target."""
    rows = [
        result.identity() | {key: counts[key] for key in _VALIDATION_KEYS}
        for result in ranked(assessment.results)
        if (counts := result.details.get("cross_validation"))
    ]
    return pd.DataFrame(rows)


def sources(assessment: Assessment, words: Words) -> pd.DataFrame:
    """The releases that were modelled."""
    layer = assessment.layers.get("sources")
    if layer is None or layer.empty:
        return pd.DataFrame()
    return pd.DataFrame(layer.drop(columns="geometry")).assign(
        x=layer.geometry.x, y=layer.geometry.y
    )


def receptors(assessment: Assessment, words: Words) -> pd.DataFrame:
    """What a plume must not reach."""
    return pd.DataFrame(assessment.site.receptors).reindex(columns=["name", "kind"])


def pathways(assessment: Assessment, words: Words) -> pd.DataFrame:
    """By land use and medium: the pathways that the risks count, and who is exposed."""
    return pd.DataFrame()
