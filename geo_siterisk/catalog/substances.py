"""A chemical's toxicity and properties: a table's, the user's own, and a surrogate's."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from geo_siterisk.catalog.chemicals import chemical_key
from geo_siterisk.catalog.parameters import ALTERNATIVE, clashes_in, faults_of, overlay
from geo_siterisk.catalog.tables import cite, read_rows, split_header
from geo_siterisk.catalog.values import Values, definitions, read_value, unknown_key
from geo_siterisk.core.errors import SiteRiskError, raise_all
from geo_siterisk.core.units import MEDIUM_UNITS, parse_concentration

TABLES = ("hj25.3-2019", "epa-rsl")
ROUTES = {
    "oral": ("oral_slope_factor", "oral_reference_dose"),
    "dermal": ("dermal_slope_factor", "dermal_reference_dose"),
    "inhalation": (
        "inhalation_unit_risk",
        "reference_concentration",
        "inhalation_slope_factor",
        "inhalation_reference_dose",
    ),
}
TOXICITY = tuple(name for names in ROUTES.values() for name in names)
_SUBCHRONIC = {
    "oral_reference_dose": "subchronic_reference_dose",
    "reference_concentration": "subchronic_reference_concentration",
    "inhalation_reference_dose": "subchronic_reference_concentration",
}
_OTHER_KEYS = ("surrogate", "values_from", "background", "source")


@dataclass(frozen=True)
class Changes:
    """What one `[chemicals.NAME]` table says. The surrogate of the route "all" lends anything."""

    values: Values = field(default_factory=dict)
    withdrawn: frozenset[str] = frozenset()
    surrogates: dict[str, str] = field(default_factory=dict)
    values_from: str | None = None
    background: dict[str, float] = field(default_factory=dict)

    def under(self, above: "Changes") -> "Changes":
        """These, wherever `above` is silent."""
        kept = {name: value for name, value in self.values.items() if name not in above.withdrawn}
        return Changes(
            overlay(kept, above.values),
            self.withdrawn | above.withdrawn,
            self.surrogates | above.surrogates,
            above.values_from or self.values_from,
            self.background | above.background,
        )


@dataclass(frozen=True)
class Substance:
    """One chemical's values in one medium."""

    name: str
    values: Values
    listed: bool
    """Whether the profile's table, or a surrogate's row in it, describes it."""
    borrowed: dict[str, str]
    """The surrogate that lent each value."""
    caution: str
    departures: dict[str, float]
    """Each of the user's numbers over the table's that it replaces."""

    @property
    def has_toxicity(self) -> bool:
        """Whether any pathway could be assessed."""
        return any(name in self.values for name in TOXICITY)


def identify(chemical: str) -> str:
    """The key under which two spellings of a chemical, known or not, are equal."""
    return chemical_key(chemical).casefold()


def read_chemicals(raw: Mapping[str, Any], source: str) -> dict[str, Changes]:
    """Read `[chemicals]`, by `identify`. All its faults are raised at once."""
    chemicals: dict[str, Changes] = {}
    errors: list[SiteRiskError] = []
    for name, table in raw.items():
        with faults_of(name, errors):
            if identify(name) in chemicals:
                raise SiteRiskError(f"{chemical_key(name)} is listed twice. Keep one table.")
            if not isinstance(table, Mapping):
                raise SiteRiskError("this is no table. Give its values by name.")
            chemicals[identify(name)] = _read_changes(table, str(table.get("source") or source))
    raise_all(errors)
    return chemicals


def find_substance(
    chemical: str, medium: str, table: str, chemicals: Mapping[str, Changes]
) -> Substance:
    """A chemical's values from a table, with the user's changes and its surrogates' loans."""
    own = _without_surrogates(chemical, medium, table, chemicals)
    values, borrowed, listed = dict(own.values), {}, own.listed
    surrogates = chemicals.get(identify(chemical), Changes()).surrogates
    for route in sorted(surrogates, key=lambda route: route == "all"):
        lender = _without_surrogates(surrogates[route], medium, table, chemicals)
        if not lender.has_toxicity:
            raise SiteRiskError(
                f"the surrogate '{surrogates[route]}' has no toxicity value in {table}. "
                "Name one that has."
            )
        listed |= route == "all" and lender.listed
        for name, value in _offered(lender.values, route).items():
            if not _is_known(name, own.values) and name not in values:
                values[name] = replace(value, source=f"{lender.name} as surrogate: {value.source}")
                borrowed[name] = lender.name
    return replace(own, values=values, listed=listed, borrowed=borrowed)


def _is_known(name: str, values: Values) -> bool:
    """Whether the values give this one, under its own name or another."""
    chronic = [key for key, subchronic in _SUBCHRONIC.items() if subchronic == name]
    oral = name.replace("dermal_", "oral_")
    implied = ["henry"] if name == "volatile" else []
    return any(key in values for key in (name, ALTERNATIVE.get(name), oral, *chronic, *implied))


def _offered(values: Values, route: str) -> Values:
    if route == "all":
        return values
    offered = {name: values[name] for name in ROUTES[route] if name in values}
    if route == "dermal":
        gut = values["gut_absorption"].value if "gut_absorption" in values else 1.0
        for oral, dermal, factor in zip(ROUTES["oral"], ROUTES[route], (1 / gut, gut), strict=True):
            if oral in values and dermal not in values:
                number, unit = values[oral].value * factor, definitions("properties")[dermal].unit
                offered[dermal] = replace(values[oral], value=number, written=number, unit=unit)
    return offered


def _without_surrogates(
    chemical: str, medium: str, table: str, chemicals: Mapping[str, Changes]
) -> Substance:
    name, changes = chemical_key(chemical), chemicals.get(identify(chemical), Changes())
    rows = _index(changes.values_from or table)
    row = rows.get((name, medium)) or rows.get((name, ""), {})
    values = _read_row(_index("physical").get((name, ""), {})) | _read_row(row)
    # A table's subchronic value would otherwise hide the user's own chronic one.
    changed = changes.withdrawn | changes.values.keys()
    gone = {*changes.withdrawn, *(_SUBCHRONIC[key] for key in changed if key in _SUBCHRONIC)}
    gone |= {
        ALTERNATIVE[key] for key in changes.withdrawn if key in TOXICITY and key in ALTERNATIVE
    }
    departures = {
        key: own.value / values[key].value
        for key, own in changes.values.items()
        if key in values and isinstance(own.value, float) and min(own.value, values[key].value) > 0
    }
    values = overlay({k: v for k, v in values.items() if k not in gone}, changes.values)
    return Substance(name, values, bool(row), {}, row.get("caution", ""), departures)


@cache
def _index(table: str) -> dict[tuple[str, str], dict[str, str]]:
    return {(row["chemical"], row["medium"]): row for row in read_rows(table)}


def _read_row(row: dict[str, str]) -> Values:
    """A cell may name its own source, as in "0.055@I". Otherwise it has its row's."""
    values = {}
    for header, cell in row.items():
        name, unit = split_header(header)
        definition = definitions("properties").get(name)
        text, _, key = cell.partition("@")
        if definition is None or not text or (name == "solubility" and float(text) == 0):
            continue
        key = (
            key or row["toxicity_source" if definition.group == "Toxicity" else "properties_source"]
        )
        raw = text == "true" if definition.kind == "flag" else f"{text} {unit}".strip()
        values[name] = read_value(definition, raw, cite(key))
    return values


def _read_changes(raw: Mapping[str, Any], source: str) -> Changes:
    known = definitions("properties")
    values, errors = {}, clashes_in(raw)
    for name, entry in raw.items():
        if name not in known and name not in _OTHER_KEYS:
            errors.append(unknown_key(name, [*known, *_OTHER_KEYS, "variogram"]))
        elif name in known and entry != "none":
            with faults_of(name, errors):
                values[name] = replace(read_value(known[name], entry, source), given=True)
    background: dict[str, float] = {}
    with faults_of("background", errors):
        background = _read_background(raw.get("background", {}))
    surrogates = raw.get("surrogate", {})
    if isinstance(surrogates, Mapping):
        errors += [unknown_key(key, list(ROUTES), "route") for key in surrogates.keys() - ROUTES]
    else:
        surrogates = {"all": surrogates}
    if raw.get("values_from") not in (None, *TABLES):
        errors.append(unknown_key(str(raw["values_from"]), list(TABLES), "table"))
    raise_all(errors)
    withdrawn = frozenset(name for name in known if raw.get(name) == "none")
    surrogates = {route: str(name) for route, name in surrogates.items()}
    return Changes(values, withdrawn, surrogates, raw.get("values_from"), background)


def _read_background(raw: object) -> dict[str, float]:
    if not isinstance(raw, Mapping):
        raise SiteRiskError('it needs a medium. Write { soil = "25 mg/kg" }.')
    for medium in raw.keys() - MEDIUM_UNITS.keys():
        raise unknown_key(medium, list(MEDIUM_UNITS), "medium")
    return {medium: read_concentration(text, medium) for medium, text in raw.items()}


def read_concentration(text: object, medium: str) -> float:
    """A concentration above zero, in the medium's unit."""
    value = parse_concentration(text, medium)
    if value <= 0:
        raise SiteRiskError(f"{text} is impossible. It must be above 0.")
    return value
