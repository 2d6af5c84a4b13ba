"""Read a table of site parameters, and lay one table over another."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from geo_siterisk.catalog.distributions import read_distribution
from geo_siterisk.catalog.tables import cite, read_rows, split_header
from geo_siterisk.catalog.values import (
    Definition,
    Value,
    Values,
    definition_of,
    definitions,
    read_value,
    unknown_key,
)
from geo_siterisk.core.errors import SiteRiskError, collect_into, raise_all
from geo_siterisk.core.units import MEDIUM_UNITS

PATHWAYS = (
    "ingestion",
    "skin",
    "particles",
    "surface-vapour",
    "outdoor-vapour",
    "indoor-vapour",
    "drinking",
    "bathing",
    "household-vapour",
)
# Two ways to say one thing. Giving either withdraws the other.
_ALTERNATIVES = [
    ("water_content_by_mass", "water_content_by_volume"),
    ("organic_matter", "organic_carbon"),
    ("source_area", "source_length"),
    ("skin_area", "exposed_skin_share"),
    ("child_skin_area", "child_exposed_skin_share"),
    ("koc", "kd"),
    ("inhalation_unit_risk", "inhalation_slope_factor"),
    ("reference_concentration", "inhalation_reference_dose"),
]
ALTERNATIVE = dict(_ALTERNATIVES) | {second: first for first, second in _ALTERNATIVES}


@dataclass(frozen=True)
class SoilLayer:
    """Lengths in m, and water contents by volume."""

    thickness: float
    porosity: float
    water_content_by_volume: float
    capillary_water_content: float
    capillary_height: float


@contextmanager
def faults_of(place: str, errors: list[SiteRiskError]) -> Iterator[None]:
    """Keep the block's faults in `errors`, each prefixed with the place that it concerns."""
    found: list[SiteRiskError] = []
    with collect_into(found):
        yield
    for error in found:
        stop = "" if str(error).endswith((".", "?")) else "."
        errors.append(SiteRiskError(f"{place}: {error}{stop}"))


def read_parameters(
    raw: Mapping[str, object], source: str, *, given: bool = True, placeholder: bool = False
) -> Values:
    """Read a table such as `[parameters]`. All its faults are raised at once."""
    known = definitions("parameters")
    values: Values = {}
    errors = clashes_in(raw)
    for name, entry in raw.items():
        if name not in known:
            errors.append(_misplaced(name))
            continue
        with faults_of(name, errors):
            value = _read(known[name], entry, source)
            values[name] = replace(value, given=given, placeholder=placeholder)
    raise_all(errors)
    texture = values.get("soil_texture")
    return overlay(_texture(texture.value), values) if texture else values


def clashes_in(raw: Mapping[str, object]) -> list[SiteRiskError]:
    """An error for each pair of alternatives of which both are given."""
    return [
        SiteRiskError(f"{first} and {second} say the same thing. Keep one.")
        for first, second in _ALTERNATIVES
        if raw.get(first, "none") != "none" and raw.get(second, "none") != "none"
    ]


def overlay(below: Values, above: Values) -> Values:
    """`above` wins, and its pathway switches add to those of `below`."""
    merged = {name: value for name, value in below.items() if ALTERNATIVE.get(name) not in above}
    merged |= above
    if "pathways" in below and "pathways" in above:
        switches = below["pathways"].value | above["pathways"].value
        merged["pathways"] = replace(above["pathways"], value=switches)
    return merged


def _misplaced(name: str) -> SiteRiskError:
    if name in definitions("properties"):
        return SiteRiskError(f"{name} belongs to a chemical. Put it under [chemicals.NAME].")
    if name in ("target_cancer_risk", "target_hazard", "combine"):
        return SiteRiskError(f"{name} holds for the whole site. Put it under [risk].")
    return unknown_key(name, list(definitions("parameters")), "parameter")


def _read(definition: Definition, raw: Any, source: str) -> Value:
    if definition.kind == "switches":
        switches = _switches(raw)
        return Value(switches, _describe(raw), "", source)
    if definition.kind == "texture":
        return Value(_texture_row(raw)["texture"], str(raw), "", source)
    if definition.kind == "layers":
        if not (isinstance(raw, list) and raw and all(isinstance(one, Mapping) for one in raw)):
            raise SiteRiskError('this is no list. Write [{ texture = "sand", thickness = "3 m" }].')
        return Value(tuple(map(_layer, raw)), "; ".join(map(_describe, raw)), "", source)
    if definition.kind == "quantity" and isinstance(raw, Mapping):
        return read_distribution(definition, raw, source)
    return read_value(definition, raw, source)


def _describe(raw: Any) -> str:
    if isinstance(raw, Mapping):
        return ", ".join(f"{key} {_describe(entry)}" for key, entry in raw.items())
    if isinstance(raw, bool):
        return "on" if raw else "off"
    return f"only {', '.join(raw)}" if isinstance(raw, list) else str(raw)


def _switches(
    raw: Any, media: tuple[str, ...] = tuple(MEDIUM_UNITS)
) -> dict[tuple[str, str], bool]:
    """A list names the only pathways that are on. A table switches some, maybe by medium."""
    if isinstance(raw, list):
        raw = dict.fromkeys(PATHWAYS, False) | dict.fromkeys(map(str, raw), True)
    if not isinstance(raw, Mapping):
        raise SiteRiskError('this is no table. Write { drinking = false } or ["indoor-vapour"].')
    switches: dict[tuple[str, str], bool] = {}
    by_medium: dict[tuple[str, str], bool] = {}
    for name, state in raw.items():
        if name in media and len(media) > 1:
            by_medium |= _switches(state, (name,))
        elif name not in (*PATHWAYS, "leaching"):
            raise unknown_key(name, [*PATHWAYS, "leaching"], "pathway")
        else:
            on = read_value(Definition(name, "", kind="flag"), state, "").value
            switches |= {(medium, name): on for medium in media}
    return switches | by_medium


def _texture_row(name: object) -> dict[str, str]:
    rows = read_rows("textures")
    wanted = " ".join(str(name).casefold().replace("-", " ").replace("粘", "黏").split())
    for row in rows:
        if wanted in (row["texture"], row["name_zh"]):
            return row
    raise unknown_key(str(name), [row["texture"] for row in rows], "soil texture")


def _texture(name: object) -> Values:
    row = _texture_row(name)
    source = f"{row['texture']}, in the {cite(row['source'])}"
    values = {}
    for header, cell in row.items():
        key, unit = split_header(header)
        if key in definitions("parameters"):
            values[key] = read_value(definition_of(key), f"{cell} {unit}", source)
    air = round(values["porosity"].value - values["capillary_water_content"].value, 8)
    return values | {"capillary_air_content": Value(air, air, "", source)}


def _layer(raw: Mapping[str, object]) -> SoilLayer:
    keys = list(SoilLayer.__dataclass_fields__)
    values = _texture(raw["texture"]) if "texture" in raw else {}
    for key in raw.keys() - {"texture"}:
        if key not in keys:
            raise unknown_key(key, ["texture", *keys])
        definition = definition_of("source_thickness" if key == "thickness" else key)
        errors: list[SiteRiskError] = []
        with faults_of(key, errors):
            values[key] = read_value(definition, raw[key], "")
        raise_all(errors)
    if missing := [key for key in keys if key not in values]:
        raise SiteRiskError(f"a layer lacks {', '.join(missing)}. Give a texture and a thickness.")
    layer = SoilLayer(**{key: values[key].value for key in keys})
    for key in ("water_content_by_volume", "capillary_water_content"):
        if getattr(layer, key) > layer.porosity:
            raise SiteRiskError(f"a layer's {key} is over its porosity. Lower it.")
    return layer
