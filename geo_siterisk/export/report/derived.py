"""Tables that only a reader needs, drawn from the assessment without new calculation."""

import numpy as np
import pandas as pd

from geo_siterisk.export.report.origins import setting_text
from geo_siterisk.export.report.prose import finding_texts, highest_used, where_found
from geo_siterisk.plot.scene import ranked
from geo_siterisk.plot.words import Words, sentence_case
from geo_siterisk.project.assessment import Assessment

_SURFACE_KEYS = ("method", "transform", "samples", "variogram_source")
_VARIOGRAM_KEYS = ("model", "psill", "nugget", "range_m", "azimuth", "ratio", "vertical_ratio")
_LONG_NAMES = {
    "henry": "Henry constant",
    "koc": "organic-carbon partition coefficient",
    "kd": "soil-water partition coefficient",
    "log_kow": "octanol-water partition coefficient, log",
    "high_risk": "form at high risk",
    "inhalation": "inhalation assessed as",
    "allocation": "allocation of the reference dose",
}
_VALIDATION_KEYS = ("samples", "exceeding_called_clean", "clean_called_exceeding")


def results(assessment: Assessment, words: Words) -> pd.DataFrame:
    """A row per result, those of the chemicals that exceed first."""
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
    used = [highest_used(result) for result in assessment.results]
    if used != [result.maximum for result in assessment.results]:
        table.insert(table.columns.get_loc("maximum") + 1, "maximum_used", used)
    if assessment.grid is None:
        table = table.drop(columns=["area_m2", "area_p05_m2", "area_p95_m2", "delineated"])
    place = {result: index for index, result in enumerate(assessment.results)}
    over = {(r.medium, r.chemical) for r in place if r.exceeds}
    order = sorted(place, key=lambda result: (result.medium, result.chemical) not in over)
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
        (f.level, places.get(f.where or "", f.where), text, f.code)
        for f, text in zip(assessment.findings, finding_texts(assessment, words), strict=True)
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
    keys = ["zones", "land_use", "medium", "top_m", "bottom_m", "receptor"]
    units = assessment.tables.get("unit_risks", pd.DataFrame(columns=[*keys, "pathway"]))
    routes = units.dropna(subset="pathway").groupby(keys, dropna=False, sort=False)["pathway"]
    names = routes.agg(lambda codes: words("; ", "；").join(map(words.term, codes.unique())))
    return names.rename("pathways").reset_index()


def parameters(assessment: Assessment, words: Words) -> pd.DataFrame:
    """Each value that the equations read, with what it applies to."""
    table = _named(assessment, "parameters", words)
    if table.empty:
        return table
    scope = table["zone"].map(words("zone {}", "分区 {}").format, na_action="ignore").astype(object)
    for column, write in (("land_use", words.term), ("chemical", words.chemical)):
        scope = scope.where(scope.notna(), table[column].map(write, na_action="ignore"))
    table = table.assign(
        applies_to=scope.fillna(words("whole site", "全地块")),
        value=table["value"].map(lambda value: setting_text(value, words)),
    )
    first = ["label", "symbol", "applies_to", "value", "unit", "source"]
    return table[[*first, *table.columns.drop([*first, "zone", "land_use", "chemical"])]]


def sensitivity(assessment: Assessment, words: Words) -> pd.DataFrame:
    """The ratios, with their parameters named as above."""
    return _named(assessment, "sensitivity", words)


def _named(assessment: Assessment, name: str, words: Words) -> pd.DataFrame:
    """In English a parameter's key is its name, and its label says what it means."""
    table = assessment.tables.get(name)
    if table is None or table.empty:
        return pd.DataFrame()
    if words.language == "zh":
        return table.assign(label=table["label_zh"]).drop(columns="label_zh")
    labels = table["parameter"].replace(_LONG_NAMES).str.replace("_", " ").map(sentence_case)
    return table.assign(label=labels, meaning=table["label"]).drop(columns="label_zh")
