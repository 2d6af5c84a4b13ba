"""What each record measures, and the factor that brings it to the medium's unit."""

import math
import re
from difflib import SequenceMatcher
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geo_siterisk.catalog import find_chemical, suggest_chemical
from geo_siterisk.catalog.tables import read_rows
from geo_siterisk.core.errors import InputError
from geo_siterisk.core.findings import name_some
from geo_siterisk.core.units import (
    MEDIUM_UNITS,
    UnitError,
    concentration_factor,
    is_by_volume,
    is_concentration,
)
from geo_siterisk.inputs.headers import is_from_other_datum, known_chemical, split_unit
from geo_siterisk.inputs.intake import Intake, did_you_mean
from geo_siterisk.inputs.melting import is_field_parameter, name_key
from geo_siterisk.inputs.numbers import is_missing
from geo_siterisk.inputs.options import SampleOptions
from geo_siterisk.inputs.records import Records
from geo_siterisk.inputs.roles import ROLE_OF
from geo_siterisk.inputs.text import each, each_into, fold, plain, text_of

_PRODUCT = re.compile(r"[ld]?napl(?:thickness)?|(?:free)?productthickness|自由相厚度")
_NOT_BY_MASS = re.compile(r"eq/|ci/|bq/|mol/|%|percent|cfu|mpn|s/c?m|ntu|^mv$|^ph|^su$|°")
_MOST_SUGGESTIONS = 200


def name_chemicals(records: Records, path: Path, options: SampleOptions, intake: Intake) -> None:
    """Fill "name" and "cas_number", and set aside what is not a chemical or not asked for."""
    if "chemical" not in records and options.chemicals and len(options.chemicals) == 1:
        records["chemical"] = options.chemicals[0]
    split = each_into(
        records["chemical"], lambda c: split_unit(text_of(c)), name=object, unit=object
    )
    records["name"] = split["name"]
    records.fill("unit", split["unit"])
    words = each(records["name"], fold)
    is_level = each(words, lambda word: ROLE_OF.get(word) == "water_level", bool)
    for role in ("chemical", "unit"):
        is_level &= ~each(records[role], partial(is_from_other_datum, "water_level"), bool)
    records.set_aside(is_level, "water-level")
    records.set_aside(each(words, lambda w: bool(_PRODUCT.fullmatch(w)), bool), "free-product")
    _resolve(records, path, intake)
    if options.chemicals is not None:
        _keep_only(records, path, list(options.chemicals))


def _resolve(records: Records, path: Path, intake: Intake) -> None:
    by_name = each(records["name"], lambda name: getattr(known_chemical(name), "name", ""))
    by_number = each(records["cas"], lambda cell: getattr(find_chemical(text_of(cell)), "name", ""))
    at_odds = (by_name != by_number) & (by_name != "") & (by_number != "") & records.live
    if at_odds.any():
        names = name_some(records.distinct("name", at_odds))
        intake.warn(
            "name-and-cas-differ",
            f"The CAS number is another chemical's than the name, which was used: {names}.",
            f"以下污染物的 CAS 号与名称不符，已按名称识别：{names}。",
            path,
        )
    known = np.where(by_name != "", by_name, by_number)
    records["written_name"] = records["name"]
    spelling = {plain(name): name for name in records.distinct("name", known == "")[::-1]}
    records["name"] = np.where(
        known != "", known, each(records["name"], lambda n: spelling.get(plain(n)))
    )
    records["is_known"] = known != ""
    records["cas_number"] = each(known, lambda name: getattr(find_chemical(name), "cas", None))


def _keep_only(records: Records, path: Path, wanted: list[str]) -> None:
    keys, written = each(records["name"], name_key), each(records["written_name"], name_key)
    present = records.distinct("written_name", records["written_name"] != "")
    for name in wanted:
        if not ((keys == name_key(name)) | (written == name_key(name))).any():
            fix = did_you_mean(name, present, f"It has {name_some(present, 30)}")
            records.errors.append(InputError(path, None, f"it has no results for '{name}'", fix))
    chosen = {name_key(name) for name in wanted}
    is_chosen = each(keys, chosen.__contains__, bool) | each(written, chosen.__contains__, bool)
    records.set_aside(~is_chosen & (records["name"] != ""), "not-selected")


def report_unknown(records: Records, path: Path, intake: Intake) -> None:
    """Offer the catalog's nearest name for each chemical that it lacks."""
    unknown = records.distinct("name", records.live & ~records["is_known"])[:_MOST_SUGGESTIONS]
    guesses = [f"{name} → {guess}" for name in unknown if (guess := _likely_name(name))]
    if guesses:
        intake.warn(
            "similar-chemical",
            "These names are not in the catalog and were kept as they are, but resemble ones "
            f"that are: {name_some(guesses)}. Correct any that is misspelt.",
            f"以下名称不在化学品库中，已按原名保留，但与库中名称相近：{name_some(guesses)}。请核对拼写。",
            path,
        )


def _likely_name(name: str) -> str | None:
    """Isomers and homologues resemble each other too, so only a very near miss is offered."""
    guess = suggest_chemical(name)
    if guess is None or not name.isascii():
        return guess
    is_near = SequenceMatcher(None, fold(name), fold(guess)).ratio() >= 0.85
    return guess if is_near and re.findall(r"\d", name) == re.findall(r"\d", guess) else None


def find_factors(records: Records, path: Path, options: SampleOptions, intake: Intake) -> None:
    """Fill "factor" and "limit_factor", and set aside what has no unit of the medium."""
    records["unit"] = each(records["unit"], lambda cell: "" if is_missing(cell) else text_of(cell))
    records["limit_unit"] = each(records["limit_unit"], text_of)
    records.fill("unit", np.where(np.isnan(records["number"]), records["limit_unit"], ""))
    is_parameter = each(records["name"], is_field_parameter, bool)
    records.fill("unit", np.where(is_parameter, "", records["section_unit"]))
    from_note = records.live & (records["unit"] == "") & ~is_parameter & (not options.units)
    records.fill("unit", np.where(is_parameter, "", options.units or records["note_unit"]))
    if notes := name_some(records.distinct("unit", from_note & (records["unit"] != ""))):
        intake.warn(
            "unit-from-note",
            f"The unit {notes} was taken from a title or a footnote. The key units settles it.",
            f"单位 {notes} 取自标题或脚注。可用 units 指定。",
            path,
        )
    records["factor"] = _factors(records, "unit", options.medium)
    records.fill("limit_unit", records["unit"])
    records["limit_factor"] = _factors(records, "limit_unit", options.medium)
    _judge_units(records, path, options, intake)


def _factors(records: Records, role: str, medium: str) -> Any:
    factors = each(records[role], lambda unit: _factor(unit, medium), float)
    by_volume = each(records[role], lambda unit: is_by_volume(unit, medium), bool)
    if by_volume.any():
        masses = _molar_masses()
        per_mass = each(records[role][by_volume], lambda unit: _factor(unit, medium, 1.0), float)
        mass = each(records["name"][by_volume], lambda name: masses.get(name, math.nan), float)
        factors[by_volume] = per_mass * mass
    # A percentage is a moisture content or a recovery far more often than a metal's share.
    factors[(records[role] == "%") & ~records["is_known"]] = math.nan
    return factors


def _molar_masses() -> dict[str, float]:
    cells = {row["chemical"]: row["molar_mass [g/mol]"] for row in read_rows("epa-rsl")}
    return {name: float(cell.partition("@")[0]) for name, cell in cells.items() if cell}


def _factor(unit: str, medium: str, molar_mass: float | None = None) -> float:
    if unit != "%" and not is_concentration(unit):
        return math.nan
    try:
        return concentration_factor(unit, medium, molar_mass)
    except UnitError:
        return math.nan


def _judge_units(records: Records, path: Path, options: SampleOptions, intake: Intake) -> None:
    lacking = records.live & np.isnan(records["factor"])
    named = {name_key(name) for name in [*(options.chemicals or ()), *options.expected]}
    measured = set(pd.unique(records["name"][records.live & ~lacking]))
    matters = each(records["name"], lambda n: n in measured or name_key(n) in named, bool)
    matters |= records["is_known"] | (not measured)
    of_a_medium = each(records["unit"], is_concentration, bool)
    not_by_mass = each(records["unit"], lambda unit: bool(_NOT_BY_MASS.search(plain(unit))), bool)
    unit, blank = MEDIUM_UNITS[options.medium], records["unit"] == ""
    faulty = lacking & matters & ~each(records["name"], is_field_parameter, bool)
    fix = f'Add units = "{unit}" (or the true unit) to its [[samples]] entry, or put it in the file'
    records.refuse(faulty & blank, "name", lambda name: f"{name} has no unit", fix)
    unknown = faulty & ~blank & ~not_by_mass & ~(of_a_medium & bool(measured))
    cause = f"'{{}}' is not a unit of {options.medium} results".format
    records.refuse(unknown, "unit", cause, f"Use one such as {unit}, or correct the key medium")
    records["label"] = records["name"] + " [" + records["unit"] + "]"
    lost = records.set_aside(lacking & (matters | of_a_medium), "not-a-concentration")
    others = records.set_aside(lacking, "not-a-concentration")
    for which, report, code in (
        (lost, intake.warn, "unit-of-another-kind"),
        (others, intake.inform, "not-a-concentration"),
    ):
        if names := name_some(records.distinct("label", which)):
            report(
                code,
                f"{which.sum():,} results cannot be put in {unit}, and were set aside: {names}.",
                f"{which.sum():,} 条结果无法换算为 {unit}，未参与计算：{names}。",
                path,
            )
