"""A risk framework's defaults, and a user's profile that extends one."""

import tomllib
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, get_args

from geo_siterisk.catalog.parameters import faults_of, overlay, read_parameters
from geo_siterisk.catalog.standards import standard_medium
from geo_siterisk.catalog.substances import TABLES, Changes, read_chemicals
from geo_siterisk.catalog.tables import cite, read_document
from geo_siterisk.catalog.values import Values, unknown_key
from geo_siterisk.core.errors import InputError, SiteRiskError, raise_all
from geo_siterisk.core.notepad import decode_typed
from geo_siterisk.core.types import LandUse

LAND_USES: tuple[str, ...] = get_args(LandUse)
_KEYS = ["extends", "source", "parameters", "land_use", "chemicals", "screening"]


@dataclass(frozen=True)
class _Group:
    values: Values
    land_uses: tuple[str, ...] = LAND_USES
    when: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """Default parameters by land use, a table of chemicals, and screening standards."""

    name: str
    table: str
    """The built-in profile that this is, or extends."""
    screening: dict[str, str]
    """By medium: the standard under which no risk-based target is set."""
    also_screen: tuple[str, ...]
    groups: tuple[_Group, ...]
    chemicals: dict[str, Changes] = field(default_factory=dict)
    path: Path | None = None

    def parameters(self, land_use: str = "residential", *own: Values) -> Values:
        """A land use's parameters, with each table of `own` laid over them in turn."""
        if land_use not in LAND_USES:
            raise unknown_key(land_use, list(LAND_USES), "land use")
        groups = [group for group in self.groups if land_use in group.land_uses]
        chosen: Values = {}
        for values in [*(group.values for group in groups), *own]:
            chosen |= values
        met = [
            group.values
            for group in groups
            if all(key in chosen and chosen[key].value == to for key, to in group.when.items())
        ]
        merged: Values = {}
        for values in [*met, *own]:
            merged = overlay(merged, values)
        return merged

    def __repr__(self) -> str:
        return f"<Profile {self.name}>"


def load_profile(profile: str | Path | Profile = "hj25.3-2019") -> Profile:
    """Load "hj25.3-2019", "epa-rsl", or a TOML file that extends one of them."""
    if isinstance(profile, Profile):
        return profile
    if str(profile).casefold() in TABLES:
        return _built_in(str(profile).casefold())
    path = Path(profile)
    if path.suffix.casefold() != ".toml" and not path.is_file():
        raise unknown_key(path.name, [*TABLES, "a .toml file"], "profile")
    return _extended(path, _read(path))


@cache
def _built_in(name: str) -> Profile:
    document = read_document(name)
    groups = tuple(
        _Group(
            read_parameters(
                group["parameters"],
                cite(group["source"]),
                given=False,
                placeholder=group.get("placeholder", False),
            ),
            tuple(group.get("land_uses", LAND_USES)),
            group.get("when", {}),
        )
        for group in document["groups"]
    )
    return Profile(name, name, document["screening"], tuple(document["also_screen"]), groups)


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode_typed(path.read_bytes()))
    except OSError as error:
        cause = f"the profile cannot be read ({error.strerror})"
        raise InputError(path, None, cause, "Correct its path") from None
    except ValueError as error:
        raise InputError(path, None, f"it is not valid TOML: {error}", "Correct it") from None


def _extended(path: Path, document: dict[str, Any]) -> Profile:
    if document.get("extends") not in TABLES:
        fix = 'Start it with extends = "hj25.3-2019" or extends = "epa-rsl"'
        raise InputError(path, None, "it does not say which profile it extends", fix)
    base, source = _built_in(document["extends"]), str(document.get("source", path.name))
    errors: list[SiteRiskError] = []
    groups, chemicals, screening = list(base.groups), {}, dict(base.screening)
    for key in document.keys() - set(_KEYS):
        errors.append(SiteRiskError(f"{path}: {unknown_key(key, _KEYS)}"))
    with faults_of(f"{path}: parameters", errors):
        groups.append(_Group(read_parameters(_table(document, "parameters"), source)))
    with faults_of(f"{path}: land_use", errors):
        by_use = _table(document, "land_use")
        for land_use in by_use:
            if land_use not in LAND_USES:
                raise unknown_key(land_use, list(LAND_USES), "land use")
            groups.append(_Group(read_parameters(_table(by_use, land_use), source), (land_use,)))
    with faults_of(f"{path}: chemicals", errors):
        chemicals = read_chemicals(_table(document, "chemicals"), source)
    with faults_of(f"{path}: screening", errors):
        for medium, standard in _table(document, "screening").items():
            if standard_medium(str(standard)) != medium:
                raise SiteRiskError(f"{standard} is no standard for {medium}. Name one that is.")
            screening[medium] = standard
    raise_all(errors)
    own = {"groups": tuple(groups), "chemicals": chemicals, "screening": screening}
    return replace(base, name=path.stem, path=path, **own)  # type: ignore[arg-type]


def _table(document: dict[str, Any], key: str) -> dict[str, Any]:
    table = document.get(key, {})
    if not isinstance(table, dict):
        raise SiteRiskError(f"{key} is no table. Give it a header in square brackets.")
    return table
