"""Read the records' results, depths and coordinates as numbers."""

import math
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from geo_siterisk.core.findings import name_some
from geo_siterisk.core.units import length_factor
from geo_siterisk.inputs.intake import Intake
from geo_siterisk.inputs.lengths import read_coordinate, read_depth
from geo_siterisk.inputs.numbers import Decimal, evident_decimal, is_ambiguous, is_missing
from geo_siterisk.inputs.options import SampleOptions
from geo_siterisk.inputs.records import Records
from geo_siterisk.inputs.text import Cell, each, each_into, fold, plain, text_of
from geo_siterisk.inputs.values import Kind, read_flag, read_value

_YES = frozenset(["1", "y", "yes", "t", "true", "是"])
_NO = frozenset(["0", "n", "no", "f", "false", "否"])
_NO_DATA_CODE = re.compile(r"-(?:99+(?:\.9+)?|888+|777+)")
_WRITE_A_RESULT = "Write a non-detect as '<' and its limit, or leave a missing result empty"


def decimal_for(records: Records, role: str, options: SampleOptions) -> Decimal | None:
    """A column's decimal mark. Cells that need one and have none become errors."""
    is_data = ~np.isin(records["reason"], ("heading", "note", "summary"))
    roles = dict.fromkeys([role, "value", "limit", "x", "y"])
    columns = (records[other][is_data] for other in roles if other in records)
    # Semicolons part the fields where people write a thousand as 1.000.
    doubted = ".," if (records["separator"] == ";").any() else ","
    decimal = options.decimal or evident_decimal(*columns, doubted=doubted)
    if decimal is None:
        doubtful = records.live & each(records[role], is_ambiguous, bool)
        cause = "in '{}' the mark may part decimals or thousands".format
        records.refuse(doubtful, role, cause, 'Add decimal = "." or decimal = "," to its entry')
    return decimal or "."


def read_values(records: Records, path: Path, options: SampleOptions, intake: Intake) -> None:
    """Fill "number", "kind" and "limit_number", in the file's units, from values and flags."""
    parse = partial(read_value, decimal=decimal_for(records, "value", options))
    cells = each_into(records["value"], parse, number=float, kind=int, marks=object, unit=object)
    records["number"], records["marks"] = cells["number"], cells["marks"]
    records["unit"] = np.where(cells["unit"] != "", cells["unit"], records["unit"])
    parse = partial(read_value, decimal=decimal_for(records, "limit", options))
    limits = each_into(records["limit"], parse, number=float, kind=int, marks=object, unit=object)
    records["limit_number"] = np.where(limits["number"] > 0, limits["number"], math.nan)
    records["limit_unit"] = np.where(limits["unit"] != "", limits["unit"], records["limit_unit"])
    flags = _read_flags(records)
    marked_empty = (cells["kind"] == Kind.MISSING) & (flags == Kind.BELOW)
    records["kind"] = kinds = np.where(marked_empty, flags, np.maximum(cells["kind"], flags))
    records.set_aside(kinds == Kind.MISSING, "no-result")
    records.set_aside(kinds == Kind.PRODUCT, "free-product")
    if count := records.set_aside(kinds == Kind.REJECTED, "rejected").sum():
        intake.warn(
            "rejected-results",
            f"{count:,} results are flagged as rejected or to be omitted, and were set aside.",
            f"{count:,} 条结果被标记为无效，未参与计算。",
            path,
        )
    nameless = records.live & (records["name"] == "") & (kinds != Kind.UNREADABLE)
    fix = 'Name the column, as in columns = { chemical = "Test" }, or give chemicals = ["benzene"]'
    records.refuse(nameless, "name", lambda _: "a result has no chemical", fix)
    records.set_aside(records["name"] == "", "note")
    # An odour, or who took the sample: words under a name that never has a number or a unit.
    measured = set(records["name"][(kinds != Kind.UNREADABLE) & (kinds != Kind.MISSING)])
    is_words = ~each(records["name"], measured.__contains__, bool) & ~records["is_known"]
    records.set_aside(is_words & (records["unit"] == ""), "note")


def _read_flags(records: Records) -> Any:
    flags = each(records["qualifier"], read_flag, int)
    digits = records.live & each(records["qualifier"], lambda cell: plain(cell) in ("0", "1"), bool)
    fix = 'Say which, as in columns = { censored = "flag" } or columns = { detected = "flag" }'
    if digits.any() and set(records.distinct("qualifier", records.live)) <= {"", "0", "1"}:
        records.refuse(
            digits, "sheet", lambda _: "a flag of 1 may be a detect or a non-detect", fix
        )
    # An L beside the limit itself is China's non-detect. Elsewhere it means "biased low".
    at_limit = records["number"] == records["limit_number"]
    flags[at_limit & (each(records["qualifier"], plain) == "l")] = Kind.BELOW
    flags = np.maximum(flags, each(records["usgs_remark"], _read_usgs_remark, int))
    for role in ("detected", "censored"):
        said = each(records[role], partial(_read_yes_or_no, role=role), int)
        cause = "'{}' does not say whether the chemical was detected".format
        records.refuse(records.live & (said == Kind.ODD_FLAG), role, cause, "Write yes or no")
        flags = np.maximum(flags, said)
    return flags


def _read_usgs_remark(cell: Cell) -> Kind:
    """The USGS's R is "below the critical level", where a validator's is "rejected"."""
    return Kind.BELOW if plain(cell) == "r" else read_flag(cell)


def _read_yes_or_no(cell: Cell, role: str) -> Kind:
    if fold(cell) in _YES | _NO:
        return Kind.DETECT if (fold(cell) in _YES) == (role == "detected") else Kind.BELOW
    return Kind.BELOW if fold(cell) == "left" else read_flag(cell)


def convert_values(records: Records, path: Path, intake: Intake) -> None:
    """Fill "concentration", "is_detected" and "limit_value", in the medium's unit."""
    kinds, numbers, live = records["kind"], records["number"], records.live
    cause = "'{}' is not a result".format
    records.refuse(live & (kinds == Kind.UNREADABLE), "value", cause, _WRITE_A_RESULT)
    with np.errstate(over="ignore"):
        values = _rounded(numbers * records["factor"])
        limits = _rounded(records["limit_number"] * records["limit_factor"])
    impossible = values > 1e15
    impossible[numbers < 0] = [
        bool(_NO_DATA_CODE.fullmatch(f"{n:g}")) for n in numbers[numbers < 0]
    ]
    cause = "{} is not a possible concentration".format
    records.refuse(live & impossible, "value", cause, _WRITE_A_RESULT)
    records["is_detected"] = detected = (kinds != Kind.BELOW) & (values > 0)
    records["concentration"] = np.where(values > 0, values, limits)
    records["limit_value"] = np.where(detected, limits, records["concentration"])
    marks = records["marks"] + " " + each(records["qualifier"], text_of)
    records["marks"] = each(marks + each(records["usgs_remark"], text_of), str.strip)
    _report_values(records, path, intake)


def _rounded(values: Any) -> Any:
    """Remove the factors' float error, so that 0.118 mg/L equals 118 ug/L."""
    distinct, codes = np.unique(values, return_inverse=True)
    return np.array([float(f"{value:.14g}") for value in distinct.tolist()])[codes]


def _report_values(records: Records, path: Path, intake: Intake) -> None:
    live, kinds = records.live, records["kind"]
    doubts = {
        "greater-than": (
            (kinds == Kind.ABOVE, "location"),
            "results are 'greater than' their value, which was used, so the truth is higher",
            "条结果为“大于”所报数值，已按该数值计算，实际值更高",
        ),
        "zero-result": (
            ((records["number"] <= 0) & (kinds != Kind.BELOW), "name"),
            "results are zero or negative, and were read as non-detects",
            "条结果为零或负值，已按未检出处理",
        ),
        "no-reporting-limit": (
            (np.isnan(records["concentration"]) & (kinds == Kind.BELOW), "name"),
            "non-detects have no reporting limit",
            "条未检出结果没有检出限",
        ),
        "unknown-qualifier": (
            (kinds == Kind.ODD_FLAG, "marks"),
            "results have a qualifier that is not known, and were read as detects",
            "条结果带有无法识别的标记，已按检出处理",
        ),
    }
    for code, ((which, role), text, text_zh) in doubts.items():
        if count := (which & live).sum():
            names = name_some(records.distinct(role, which & live))
            intake.warn(
                code, f"{count:,} {text}: {names}.", f"{count:,} {text_zh}：{names}。", path
            )
    product = (records["reason"] == "free-product") & (records["number"] != 0)
    if names := name_some(records.distinct("location", product & (kinds != Kind.MISSING))):
        intake.warn(
            "free-product",
            f"Free product was recorded at {names}. The maps show dissolved results only.",
            f"以下点位记录有自由相：{names}。图件仅反映溶解态浓度。",
            path,
        )


def metres_per(records: Records, role: str, default: str | None, which: Any) -> Any:
    """The metres in each record's unit of length, or NaN where nothing gives one."""
    records[role] = each(records[role], text_of)
    records.fill(role, default or "")
    factors = each(records[role], lambda unit: length_factor(unit) or math.nan, float)
    unknown = which & np.isnan(factors) & ~each(records[role], _is_no_length, bool)
    records.refuse(unknown, role, "'{}' is not a unit of length".format, "Use m or ft")
    return factors


def _is_no_length(unit: str) -> bool:
    return is_missing(unit) or plain(unit) in ("°", "度", "deg", "degrees", "level")


def read_depths(records: Records, path: Path, options: SampleOptions, intake: Intake) -> None:
    """Fill "top_m" and "bottom_m". "depth_assumed" marks depths that no unit was given for."""
    unit = metres_per(records, "depth_unit", options.depth_units, records.live)
    ends = {}
    records["depth_assumed"] = np.zeros(records.size, bool)
    for role in ("top", "bottom", "depth"):
        parse = partial(
            read_depth, decimal=decimal_for(records, role, options) if role in records else "."
        )
        cells = each_into(records[role], parse, top=float, bottom=float, unit=float)
        factor = np.where(np.isnan(cells["unit"]), unit, cells["unit"])
        records["depth_assumed"] |= np.isnan(factor) & ~np.isnan(cells["top"])
        ends[role] = np.array([cells["top"], cells["bottom"]]) * np.nan_to_num(factor, nan=1.0)
        unreadable = records.live & np.isnan(cells["top"]) & ~each(records[role], is_missing, bool)
        if options.medium == "soil":
            fix = "Write one depth, or an interval as in 0.5-1.0. Excel turns 1-2 into a date"
            records.refuse(unreadable, role, "'{}' is not a depth".format, fix)
        elif names := name_some(records.distinct(role, unreadable)):
            intake.warn(
                "unreadable-depth",
                f"These depths cannot be read, so their results have none: {names}.",
                f"以下深度无法识别，相应结果按无深度处理：{names}。",
                path,
            )
    given = np.vstack([ends["top"], ends["bottom"]])
    given = np.where(np.isnan(given).all(axis=0), np.vstack([ends["depth"]] * 2), given)
    records["top_m"] = np.fmin.reduce(given).round(6)
    records["bottom_m"] = np.fmax.reduce(given).round(6)


def read_positions(
    records: Records, roles: tuple[str, str], options: SampleOptions, which: Any
) -> Any:
    """An (n, 2) array of the coordinates as written, with NaN for a record that has none."""
    axes = []
    for role in roles:
        parse = partial(read_coordinate, decimal=decimal_for(records, role, options))
        axes.append(each(records[role], parse, float))
        unreadable = which & np.isnan(axes[-1]) & ~each(records[role], is_missing, bool)
        fix = "Write a number, or degrees as in 114°13'47.2\"E"
        records.refuse(unreadable, role, "'{}' is not a coordinate".format, fix, "xy_")
    positions = np.column_stack(axes)
    positions[np.isnan(positions).any(axis=1)] = math.nan
    return positions
