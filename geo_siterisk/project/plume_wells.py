"""Modelled plumes beside the wells: the comparison, and the calibration where it is asked for."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from geo_siterisk.core.errors import InputError, SiteRiskError
from geo_siterisk.core.findings import Finding, name_some
from geo_siterisk.core.units import parse_quantity
from geo_siterisk.project.plume_setup import DEFAULT_TIME_D, Clock, given_times
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site
from geo_siterisk.surfaces.plume.calibration import at_wells, calibrate
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.parts import Period, Source

_FEWEST_DETECTS = 3
_POOR_FACTOR = 5.0


def fitted_kinds(project: Project) -> list[str]:
    """What `[plume] calibrate` asks to fit."""
    asked = project.plume.calibrate
    return ["strength", "dispersivity"] if asked is True else list(asked or [])


def well_table(project: Project, site: Site, plumes: dict[str, Plume]) -> pd.DataFrame:
    """The modelled chemicals' groundwater results, each on the model's clock and depth axis.

    `dated` is False where the time is only assumed.
    """
    clock = Clock.of(project)
    dated = clock.origin is not None and site.results["date"].notna().any()
    rows = site.results if dated else site.samples
    rows = rows[(rows["medium"] == "groundwater") & rows["chemical"].isin(list(plumes))]
    rows = rows[rows.geometry.notna() & (rows["value"] > 0)]
    time = pd.Series(np.nan, rows.index)
    if dated:
        time = (rows["date"] - pd.Timestamp(clock.origin)).dt.days.astype(float)
    if project.plume.sampled is not None:
        time = time.fillna(clock.days(project.plume.sampled))
    water_table = _water_table_depth(project)
    screens = (rows[["top_m", "bottom_m"]].astype(float) - water_table).clip(
        0, project.aquifer.thickness
    )
    table = pd.DataFrame(rows[["location", "chemical", "value", "detected"]]).assign(
        x=rows.geometry.x,
        y=rows.geometry.y,
        time_d=time.fillna((given_times(project) or [DEFAULT_TIME_D])[0]),
        dated=time.notna(),
        top=screens["top_m"],
        bottom=screens["bottom_m"].fillna(screens["top_m"]),
    )
    return table.reset_index(drop=True)


def check_wells(
    project: Project, plumes: dict[str, Plume], wells: pd.DataFrame
) -> Iterator[Finding]:
    """Refuse a calibration that has nothing to go on, and say what is assumed of the wells."""
    begun = wells["time_d"] > wells["chemical"].map({n: p.start for n, p in plumes.items()})
    detects = int((wells["detected"] & begun).sum())
    if fitted_kinds(project) and detects < _FEWEST_DETECTS:
        cause = (
            f"plume.calibrate needs {_FEWEST_DETECTS} groundwater detects of {name_some(plumes)} "
            f"from after the release began, and there are {detects}"
        )
        raise InputError(project.path, None, cause, "Add [[samples]], or remove calibrate")
    if fitted_kinds(project) and not all(plume.highest_source for plume in plumes.values()):
        cause = "plume.calibrate cannot start from a source whose concentration is zero"
        raise InputError(project.path, None, cause, "Give a rough guess")
    if not wells["dated"].all():
        day = f"{wells['time_d'][~wells['dated']].iloc[0]:g}"
        yield Finding(
            "sampling-time-assumed",
            "warning",
            f"The wells are compared with the plume on day {day} of the release. Give the "
            "source's start as a date, or set [plume] sampled.",
            f"监测井按释放后第 {day} 天与模拟结果比较。请将污染源的 start 写为日期，"
            "或设置 [plume] sampled。",
        )
    if len(early := wells[wells["detected"] & ~begun]):
        names = name_some(early["location"])
        yield Finding(
            "detect-before-release",
            "warning",
            f"The chemical was found before its release began, at {names}. No fit uses these "
            "results: check the source's start.",
            f"以下监测井在释放开始前已有检出：{names}。这些结果未用于拟合，请核实污染源的 start。",
        )


def fit_to_wells(
    project: Project, plumes: dict[str, Plume], wells: pd.DataFrame
) -> tuple[dict[str, Plume], dict[str, pd.DataFrame], list[Finding]]:
    """The plumes to map, calibrated where asked and capped, with tables and findings."""
    wells = wells[wells["time_d"] > wells["chemical"].map({n: p.start for n, p in plumes.items()})]
    tables: dict[str, pd.DataFrame] = {}
    findings: list[Finding] = []
    if kinds := fitted_kinds(project):
        fit = calibrate(plumes, wells, kinds)
        highest = wells[wells["detected"]].groupby("chemical")["value"].max()
        plumes = {
            name: _at_least(plume, highest.get(name, 0)) if "strength" in kinds else plume
            for name, plume in fit.plumes.items()
        }
        tables["calibration"] = fit.parameters
        findings += _calibration_findings(fit.parameters, fit.error_sd, wells)
    plumes = {name: plume.capped() for name, plume in plumes.items()}
    if len(wells):
        tables["calibration_fit"] = _comparison(plumes, wells)
        findings += _misfit_findings(tables["calibration_fit"], calibrated=bool(kinds))
    return plumes, tables, findings


def _water_table_depth(project: Project) -> float:
    """Only the user's own value places a screen; a profile's placeholder would misplace it."""
    try:
        return parse_quantity(project.parameters.get("groundwater_depth"), "m")
    except SiteRiskError:
        return math.nan


def _at_least(plume: Plume, measured: float) -> Plume:
    """Injections strong enough for the cap not to cut a measured value, at the same mass rate."""

    def raised(source: Source) -> Source:
        if not (source.injects and 0 < source.highest < measured):
            return source
        factor = measured / source.highest
        periods = (
            Period(start, end, concentration * factor, flow_rate / factor)
            for start, end, concentration, flow_rate in source.periods
        )
        return replace(source, periods=tuple(periods))

    return replace(plume, sources=tuple(map(raised, plume.sources)))


def _comparison(plumes: dict[str, Plume], wells: pd.DataFrame) -> pd.DataFrame:
    parts = (
        rows.assign(modelled=at_wells(plumes[name], rows))
        for name, rows in wells.groupby("chemical")
    )
    table = pd.concat(parts, ignore_index=True).rename(columns={"value": "observed"})
    columns = ["chemical", "location", "time_d", "observed", "detected", "modelled"]
    return table[columns].assign(unit="ug/L")


def _calibration_findings(
    parameters: pd.DataFrame, sd: float, wells: pd.DataFrame
) -> Iterator[Finding]:
    count, detects, factor = len(wells), int(wells["detected"].sum()), f"{math.exp(sd):.2f}"
    yield Finding(
        "calibrated",
        "info",
        f"{len(parameters)} parameters were fitted to {count} results ({detects} detects). A "
        f"result typically differs from the model by a factor of {factor}.",
        f"以 {count} 个结果（{detects} 个检出）拟合了 {len(parameters)} 个参数，"
        f"实测值与模拟值的典型偏差为 {factor} 倍。",
    )
    spreading = parameters["fitted"][parameters["parameter"].str.endswith("-dispersivity")]
    if len(spreading) and spreading.max() > spreading.iloc[0]:
        yield Finding(
            "implausible-dispersivity",
            "warning",
            "The fitted plume spreads faster across the flow than along it, which real plumes do "
            "not. Check the flow's direction and the source's width.",
            "拟合得到的横向或垂向弥散度大于纵向弥散度，与实际不符。请核实流向和污染源宽度。",
        )
    if len(loose := parameters[~parameters["identified"]]):
        names = name_some(
            row.parameter if pd.isna(row.source) else f"{row.parameter} ({row.source})"
            for row in loose.itertuples()
        )
        yield Finding(
            "not-identifiable",
            "warning",
            f"The wells cannot pin down {names}. These lean on your starting values, and so do "
            "forecasts: the calibration table gives their ranges.",
            f"监测井数据不足以确定以下参数：{names}。这些参数及预测结果依赖于初始值，"
            "其范围见率定表。",
        )


def _misfit_findings(table: pd.DataFrame, calibrated: bool) -> Iterator[Finding]:
    missed = table["detected"] & (table["observed"] > _POOR_FACTOR * table["modelled"])
    wrong = missed | (table["modelled"] > _POOR_FACTOR * table["observed"])
    fix = "Check the flow, and look for another source." if calibrated else "Try [plume] calibrate."
    fix_zh = "请核实流场并排查其他污染源。" if calibrated else "可尝试设置 [plume] calibrate。"
    for chemical, rows in table[wrong].groupby("chemical"):
        total, names = int((table["chemical"] == chemical).sum()), name_some(rows["location"])
        yield Finding(
            "plume-misfit",
            "warning",
            f"The model is off by more than a factor of {_POOR_FACTOR:g} for {len(rows)} of "
            f"{total} results, at {names}. {fix}",
            f"{total} 个结果中有 {len(rows)} 个与模拟值相差 {_POOR_FACTOR:g} 倍以上：{names}。"
            f"{fix_zh}",
            str(chemical),
        )
