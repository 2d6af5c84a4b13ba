"""Which records are the site's results, and which of those the user asked for."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geo_siterisk.core.errors import InputError
from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.dates import DateOrder, possible_orders, read_dates
from geo_siterisk.inputs.intake import Intake, did_you_mean
from geo_siterisk.inputs.numbers import is_missing
from geo_siterisk.inputs.options import SampleOptions
from geo_siterisk.inputs.records import Records
from geo_siterisk.inputs.roles import NAMES
from geo_siterisk.inputs.text import Cell, each, fold, plain, text_of, vocabulary

_MEDIA = vocabulary(
    {
        "groundwater": "groundwater wg gw water aqueous 地下水 水 水样",
        "soil": "soil soils so solid subsoil topsoil 土壤 土 土样",
        "soil_gas": "soilgas soilvapour soilvapor subslab gs sg 土壤气",
        "air": "indoorair ambientair outdoorair 室内空气 环境空气",
        "gas": "air gas vapour vapor 空气",
        "other": "surfacewater ws wastewater leachate 地表水 废水",
        "qc": "wq sq wgq wsq oaq qc qa qaqc blank blanks spike surrogate surr sur spk is sc "
        "tb eb fb rb ab mb lb bs bsd lcs lcsd ms msd labd lr ncp crm srm tripb fieldb rinsate "
        "labduplicate labdup labreplicate 质控 质控样 实验室平行 实验室平行样",
    }
)
_QC_WORDS = re.compile(r"(?<![a-z])(?:blank|spike|rinsate)(?![a-z])|laboratory control|空白|加标")
_SPIKED = re.compile(r"(.+?)[\s_(-]+msd?\)?")
# The USGS's codes for spikes, blanks, reference samples and unspecified quality control.
_USGS_QC = frozenset("123468b")


def fits_medium(word: Cell, medium: str) -> bool:
    """False where a word names quality control or another medium."""
    said = _MEDIA.get(fold(word))
    return said in (None, medium) or (said == "gas" and medium not in ("soil", "groundwater"))


def set_aside_others(records: Records, path: Path, medium: str, intake: Intake) -> None:
    """Blanks, spikes and the like, and results of other media."""
    is_qc = each(records["usgs_sample_type"], lambda code: plain(code) in _USGS_QC, bool)
    is_qc |= each(records["reportable"], lambda cell: fold(cell) in ("no", "n", "false"), bool)
    typed = [role for role in ("sample_type", "result_type", "medium") if role in records]
    for role in typed:
        is_qc |= each(records[role], lambda cell: _MEDIA.get(fold(cell)) == "qc", bool)
    for role in [*typed, *(role for role in NAMES if role in records)]:
        is_qc |= each(records[role], lambda cell: bool(_QC_WORDS.search(plain(cell))), bool)
    for role in ("location", "sample"):
        is_qc |= _is_spiked_copy(records[role])
    if (is_qc := records.set_aside(is_qc, "quality-control")).any():
        roles = ("sample_type", "usgs_sample_type", "location", "sample")
        kinds = name_some(records.distinct(next((r for r in roles if r in records), ""), is_qc))
        intake.inform(
            "quality-control",
            f"{is_qc.sum():,} results of blanks, spikes and the like were set aside: {kinds}.",
            f"{is_qc.sum():,} 条空白、加标等质控结果未参与计算：{kinds}。",
            path,
        )
    for role in typed:
        other = ~each(records[role], lambda cell: fits_medium(cell, medium), bool)
        if (other := records.set_aside(other, "other-medium")).any():
            media = name_some(records.distinct(role, other))
            intake.inform(
                "other-medium",
                f"{other.sum():,} results are not of {medium}, and were set aside: {media}.",
                f"{other.sum():,} 条结果不属于 {medium}，未参与计算：{media}。",
                path,
            )


def _is_spiked_copy(names: Any) -> Any:
    """A name such as MW-1 MS or MW-1-MSD, where MW-1 is a sample too."""
    known = {plain(name) for name in pd.unique(names)}
    spiked = {name for name in known if (s := _SPIKED.fullmatch(name)) and s[1] in known}
    return each(names, lambda name: plain(name) in spiked, bool) if spiked else False


def matches(cells: Any, wanted: Any) -> Any:
    """Which cells hold a value, or one of a list. Case and outer spaces are ignored."""
    values = {plain(value) for value in (wanted if isinstance(wanted, list | tuple) else [wanted])}
    return each(cells, lambda cell: plain(cell) in values, bool)


def unmatched(path: Path, key: str, cells: Any, wanted: Any) -> list[InputError]:
    """An error for each wanted value that no cell holds, since it is probably mistyped."""
    present = sorted(set(each(cells, text_of)))
    fix = f"It holds: {name_some(repr(value) for value in present)}"
    return [
        InputError(
            path, None, f"no row has {key} = {value!r}", did_you_mean(str(value), present, fix)
        )
        for value in (wanted if isinstance(wanted, list | tuple) else [wanted])
        if not matches(present, value).any()
    ]


def apply_filters(records: Records, path: Path, options: SampleOptions, headers: list[str]) -> None:
    """The keys `where` and `exclude`. A column is named by its header or by its role."""
    for keep, conditions in ((True, options.where), (False, options.exclude)):
        for key, wanted in conditions.items():
            role = next((role for role in (f"filter {key}", key) if role in records), None)
            if role is None:
                fix = did_you_mean(key, headers, f"The headers are {name_some(headers, 30)}")
                records.errors.append(InputError(path, None, f"it has no column '{key}'", fix))
            elif faults := unmatched(path, key, records[role], wanted):
                records.errors += faults
            else:
                records.set_aside(matches(records[role], wanted) != keep, "not-selected")


def select_dates(records: Records, path: Path, options: SampleOptions, intake: Intake) -> None:
    """Read the dates into "when", and apply the key `period`."""
    if "date" not in records and "year" in records:
        parts = [each(records[role], text_of) for role in ("year", "month", "day")]
        records["date"] = each(parts[0] + " " + parts[1] + " " + parts[2], str.strip)
    cells = records["date"]
    orders = [options.date_order] if options.date_order else possible_orders(cells)
    records["when"] = dates = read_dates(cells, orders[0])
    undated = np.isnat(dates)
    fix = "Write it as in 2024-03-31, or in the same order as the others"
    unreadable = undated & ~each(cells, is_missing, bool) & records.live
    records.refuse(unreadable, "date", lambda cell: f"'{cell}' is not a date", fix)
    for other in orders[1:]:
        _judge_ambiguity(records, (orders[0], other), path, options, intake)
    if options.period is not None:
        if undated.all():
            fix = 'Name the column, as in columns = { date = "Round" }, or remove the period'
            records.errors.append(
                InputError(path, None, "a period needs dates, and it has none", fix)
            )
        records.set_aside(~_within(dates, options), "outside-period")


def _within(dates: Any, options: SampleOptions) -> Any:
    if options.period is None:
        return np.ones(len(dates), bool)
    days, (first, last) = dates.astype("datetime64[D]"), options.period
    return (days >= np.datetime64(first, "D")) & (days <= np.datetime64(last, "D"))


def _judge_ambiguity(
    records: Records,
    orders: tuple[DateOrder, DateOrder],
    path: Path,
    options: SampleOptions,
    intake: Intake,
) -> None:
    """Refuse dates such as 03/04/2024 where the reading changes which results count."""
    one, other = records["when"], read_dates(records["date"], orders[1])
    doubtful = records.live & (one != other) & ~np.isnat(one)
    decisive = doubtful & (_within(one, options) != _within(other, options))
    if options.dates == "latest":
        counted = records.live & _within(one, options)
        frame = pd.DataFrame({"one": one, "other": other})[counted]
        keys = [each(records[role][counted], plain) for role in ("location", "chemical")]
        is_latest = frame == frame.groupby(keys).transform("max")
        decisive[frame.index[is_latest["one"] != is_latest["other"]]] = True
    fix = 'Add date_order = "{}" or date_order = "{}" to its [[samples]] entry'.format(*orders)
    cause = f"'{{}}' may be {orders[0]} or {orders[1]}, and that decides which results count".format
    decisive &= doubtful
    records.refuse(decisive & (np.cumsum(decisive) == 1), "date", cause, fix)
    if doubtful.any():
        example = text_of(records["date"][doubtful][0])
        intake.warn(
            "date-order",
            f"Dates such as {example} were read {orders[0]}. The key date_order settles it.",
            f"{example} 这类日期按 {orders[0]} 的顺序读取。可用 date_order 指定。",
            path,
        )
