"""Read and check what the project file says about risk."""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from geo_siterisk.catalog import Profile, chemical_key, find_chemical, load_profile
from geo_siterisk.catalog.parameters import faults_of, read_parameters
from geo_siterisk.catalog.standards import STANDARDS, find_limit, find_standard, standard_medium
from geo_siterisk.catalog.substances import (
    TABLES,
    Changes,
    identify,
    read_chemicals,
    read_concentration,
)
from geo_siterisk.catalog.values import Values
from geo_siterisk.core.errors import InputError, SiteRiskError, nearest_name, raise_all
from geo_siterisk.core.findings import name_some
from geo_siterisk.core.units import MEDIUM_UNITS, parse_concentration
from geo_siterisk.project.schema import Project
from geo_siterisk.project.site import Site
from geo_siterisk.risk.model import RiskModel
from geo_siterisk.risk.scenario import Scenario, build_scenario, with_vapour_model
from geo_siterisk.risk.sheet import Source

SITE_WIDE = "the project file"
ZONES_OWN = "the zone's own"

Errors = list[SiteRiskError]
# A concentration, or the name of a standard, by zone. None stands for every zone.
FixedTarget = dict[str | None, float | str]


@dataclass(frozen=True, eq=False)
class Settings:
    """Chemicals in `fixed` are keyed by `identify`, and elsewhere by their name in the results."""

    project: Project
    site: Site
    model: RiskModel
    scenario_of: dict[str, Scenario]
    chemicals: list[tuple[str, str]]
    """Each medium and chemical that has samples, a source or a given exposure."""
    fixed: dict[tuple[str, str], FixedTarget]
    exposure: dict[tuple[str, str], dict[str, float]]

    @cached_property
    def zones_of(self) -> dict[Scenario, list[str]]:
        """The zones that share each scenario."""
        shared: dict[Scenario, list[str]] = {}
        for zone, scenario in self.scenario_of.items():
            shared.setdefault(scenario, []).append(zone)
        return shared

    def source(self, medium: str, top: float | None = None, bottom: float | None = None) -> Source:
        """What a layer or sample is taken as. Soil gas without a depth lies at the shallowest."""
        if medium == "soil_gas" and top is None:
            top = bottom = self._shallowest_gas
        return Source(medium, top, bottom) if medium.startswith("soil") else Source(medium)

    @cached_property
    def _shallowest_gas(self) -> float | None:
        samples = self.site.samples
        depths = samples["top_m"][samples["medium"] == "soil_gas"].dropna()
        given = any(scenario.values["source_depth"].given for scenario in self.zones_of)
        return None if depths.empty or given else float(depths.min())


def read_settings(project: Project, site: Site) -> Settings:
    """All faults in parameters, chemicals, targets and zone names are raised at once."""
    profile, risk = _profile(project), project.risk
    errors: Errors = []
    scenario_of = _scenarios(project, site, profile, errors)
    changes = _changes(project, errors)
    governing = risk.combine == "governing"
    model = RiskModel(profile, changes, risk.target_cancer_risk, risk.target_hazard, governing)
    chemicals = _measured_and_modelled(project, site)
    names = {identify(chemical): chemical for _, chemical in chemicals}
    exposure = _given_exposure(project, site, names, errors)
    chemicals = list(dict.fromkeys([*chemicals, *exposure]))
    for medium, chemical in chemicals:
        with faults_of(f"chemicals.{chemical}", errors):
            model.substance(chemical, medium)
    for name in project.chemicals:
        with faults_of("chemicals", errors):
            _refuse_near_miss(name, names, project)
    fixed = _fixed_targets(project, site, names, errors)
    if risk.exposure_statistic == "area-weighted" and site.boundary is None:
        cause = "risk.exposure_statistic: an area-weighted mean needs coordinates"
        errors.append(SiteRiskError(f"{cause}. Choose another statistic."))
    unique = dict.fromkeys(str(error) for error in errors)
    raise_all([_in_project(project, message) for message in unique])
    if any(one.distribution for s in set(scenario_of.values()) for one in s.values.values()):
        project.limits.as_limits().require("realizations", risk.draws, "[risk] draws", "Lower it")
    return Settings(project, site, model, scenario_of, chemicals, fixed, exposure)


def _in_project(project: Project, message: str) -> InputError:
    cause, _, fix = message.partition(". ")
    return InputError(project.path, None, cause, fix or "Correct it")


def _profile(project: Project) -> Profile:
    name = project.risk.profile
    if name.casefold() in TABLES:
        return load_profile(name)
    return load_profile(project.folder / name.replace("\\", "/"))


def _changes(project: Project, errors: Errors) -> dict[str, Changes]:
    raw = {
        name: section.model_dump(exclude={"variogram"}, exclude_none=True)
        for name, section in project.chemicals.items()
    }
    with faults_of("chemicals", errors):
        return read_chemicals(raw, SITE_WIDE)
    return {}


def _scenarios(
    project: Project, site: Site, profile: Profile, errors: Errors
) -> dict[str, Scenario]:
    before, site_wide = len(errors), _site_wide(project, errors)
    tables: dict[str, Values] = {}
    own, known = {}, set(site.zones["zone"])
    for zone, raw in project.zones.parameters.items():
        with faults_of(f"zones.parameters.{zone}", errors):
            _require_zone(zone, known)
            own[zone] = text = repr(sorted(raw.items()))
            if text not in tables:
                tables[text] = read_parameters(raw, ZONES_OWN)
    if len(errors) > before:
        return {}
    built: dict[tuple[str, str], Scenario | None] = {}
    scenario_of = {}
    for zone, land_use in zip(site.zones["zone"], site.zones["land_use"], strict=True):
        key = (land_use, own.get(zone, ""))
        if key not in built:
            built[key] = None
            with faults_of(f"zones.parameters.{zone}" if zone in own else "parameters", errors):
                made = build_scenario(profile, land_use, site_wide, tables.get(key[1], {}))
                for model in project.risk.compare_vapour_models:
                    with_vapour_model(made, model)
                built[key] = made
        if scenario := built[key]:
            scenario_of[zone] = scenario
    return scenario_of


def _site_wide(project: Project, errors: Errors) -> Values:
    """`[parameters]`, over what other sections say of the same things."""
    elsewhere: dict[str, object] = {}
    if project.risk.inhalation:
        elsewhere["inhalation"] = project.risk.inhalation
    if conductivity := project.aquifer.hydraulic_conductivity:
        elsewhere["hydraulic_conductivity"] = f"{conductivity} m/d"
    with faults_of("parameters", errors):
        return read_parameters(elsewhere | project.parameters, SITE_WIDE)
    return {}


def _measured_and_modelled(project: Project, site: Site) -> list[tuple[str, str]]:
    pairs = site.samples[["medium", "chemical"]].drop_duplicates()
    found = sorted(zip(pairs["medium"], pairs["chemical"], strict=True))
    return found + [("groundwater", chemical_key(source.chemical)) for source in project.sources]


def _given_exposure(
    project: Project, site: Site, names: dict[str, str], errors: Errors
) -> dict[tuple[str, str], dict[str, float]]:
    given: dict[tuple[str, str], dict[str, float]] = {}
    zones = set(site.zones["zone"])
    for zone, by_medium in project.zones.exposure.items():
        for medium, by_chemical in by_medium.items():
            for name, text in by_chemical.items():
                with faults_of(f"zones.exposure.{zone}.{medium}.{name}", errors):
                    _require_zone(zone, zones)
                    _refuse_near_miss(name, names, project)
                    if (value := parse_concentration(text, medium)) < 0:
                        raise SiteRiskError(f"{text} is impossible. It must be at least 0.")
                    chemical = names.setdefault(identify(name), chemical_key(name))
                    if zone in given.setdefault((medium, chemical), {}):
                        raise SiteRiskError(f"{chemical} is listed twice. Keep one.")
                    given[medium, chemical][zone] = value
    return given


def _fixed_targets(
    project: Project, site: Site, names: dict[str, str], errors: Errors
) -> dict[tuple[str, str], FixedTarget]:
    fixed: dict[tuple[str, str], FixedTarget] = {}
    zones = set(site.zones["zone"])
    for medium, by_chemical in project.targets.items():
        for name, entry in by_chemical.items():
            with faults_of(f"targets.{medium}.{name}", errors):
                _refuse_near_miss(name, names, project)
                if (medium, identify(name)) in fixed:
                    raise SiteRiskError(f"{chemical_key(name)} is listed twice. Keep one.")
                by_zone: Mapping[Any, str] = entry if isinstance(entry, dict) else {None: entry}
                for zone in by_zone.keys() - {None}:
                    _require_zone(zone, zones)
                lender = project_surrogate(project, name)
                fixed[medium, identify(name)] = {
                    zone: _read_target(text, medium, (name, lender))
                    for zone, text in by_zone.items()
                }
    return fixed


def project_surrogate(project: Project, chemical: str) -> str:
    """The chemical that lends anything to this one, or else itself."""
    for name, section in project.chemicals.items():
        if identify(name) == identify(chemical) and isinstance(section.surrogate, str):
            return section.surrogate
    return chemical


def _read_target(text: str, medium: str, chemicals: tuple[str, str]) -> float | str:
    standard = find_standard(text)
    if standard is None:
        if text.strip()[:1].isalpha():
            raise SiteRiskError(
                f"'{text}' is neither a concentration nor a standard. Write it as in "
                f'"5 {MEDIUM_UNITS[medium]}", or use one of {", ".join(STANDARDS)}.'
            )
        return read_concentration(text, medium)
    if standard_medium(standard) != medium:
        raise SiteRiskError(f"{standard} is for {standard_medium(standard)}. Give a concentration.")
    if not any(find_limit(chemical, standard) for chemical in chemicals):
        name = chemical_key(chemicals[0])
        fix = "Give a concentration"
        fix += ", or make chromium(vi) its surrogate" if name == "chromium" else ""
        raise SiteRiskError(f"{standard} has no limit for {name}. {fix}.")
    return standard


def _require_zone(zone: str, known: set[str]) -> None:
    if zone not in known:
        guess = nearest_name(zone, sorted(known))
        fix = f"Did you mean '{guess}'?" if guess else f"The zones are {name_some(sorted(known))}."
        raise SiteRiskError(f"there is no zone '{zone}'. {fix}")


def _refuse_near_miss(name: str, names: dict[str, str], project: Project) -> None:
    """A mistyped name would leave the real chemical with its default, and say nothing."""
    if identify(name) in names or find_chemical(name) or identify(name) in surrogates(project):
        return
    close = get_close_matches(identify(name), list(names), n=1, cutoff=0.85)
    if close and find_chemical(close[0]):
        raise SiteRiskError(f"the site has no chemical '{name}'. Did you mean '{names[close[0]]}'?")


def surrogates(project: Project) -> set[str]:
    """Every chemical that lends values, by `identify`."""
    named = [section.surrogate or {} for section in project.chemicals.values()]
    return {identify(n) for one in named for n in ([one] if isinstance(one, str) else one.values())}
