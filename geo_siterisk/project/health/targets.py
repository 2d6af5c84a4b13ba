"""Each zone's target, and what set it."""

import math
from dataclasses import dataclass, replace

from geo_siterisk.catalog.standards import Limit, find_limit
from geo_siterisk.catalog.substances import identify
from geo_siterisk.project.health.settings import Settings, project_surrogate
from geo_siterisk.risk.leaching import leaching_level
from geo_siterisk.risk.scenario import Scenario
from geo_siterisk.risk.sheet import Line, MissingValueError, Sheet, Source

_FIXED = ("given", "standard")


@dataclass(frozen=True)
class Target:
    """In the medium's unit, NaN for none. All but the first four are the zone's own figures."""

    value: float
    basis: str | None
    """given, standard, cancer, non-cancer, screening, background or leaching."""
    limit: Limit | None = None
    """The standard's limit, where that is the value."""
    set_by: str | None = None
    """The stricter zone whose groundwater target this is."""
    risk_based: float = math.nan
    cancer: float = math.nan
    non_cancer: float = math.nan
    pathway: str | None = None
    screening: float = math.nan
    leaching: float = math.nan
    leaching_lines: tuple[Line, ...] = ()
    leaching_lacks: str | None = None


class Targets:
    """Works each target out once for all the zones that share a scenario."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._by_zone: dict[tuple[str, Source], dict[str, Target]] = {}

    def by_zone(self, chemical: str, source: Source) -> dict[str, Target]:
        """Every zone's target, with or without a value."""
        if (chemical, source) not in self._by_zone:
            self._by_zone[chemical, source] = self._work_out(chemical, source)
        return self._by_zone[chemical, source]

    def _work_out(self, chemical: str, source: Source) -> dict[str, Target]:
        settings = self._settings
        own = {one: self._derived(one, chemical, source) for one in settings.zones_of}
        fixed = settings.fixed.get((source.medium, identify(chemical)), {})
        found: dict[str, Target] = {}
        final: dict[tuple[Scenario, float | str | None, float | None], Target] = {}
        for zone, scenario in settings.scenario_of.items():
            entry = fixed.get(zone, fixed.get(None))
            protected = self._protected(zone, chemical) if source.medium == "soil" else None
            key = (scenario, entry, protected)
            if key not in final:
                target = own[scenario]
                if protected is not None:
                    target = self._with_leaching(target, scenario, chemical, source, protected)
                final[key] = target if entry is None else self._fixed(target, entry, zone, chemical)
            found[zone] = final[key]
        moves = source.medium == "groundwater"
        shared = moves and settings.project.risk.groundwater_target == "strictest"
        return _strictest(found) if shared else found

    def _derived(self, scenario: Scenario, chemical: str, source: Source) -> Target:
        model, medium = self._settings.model, source.medium
        response = model.response(scenario, chemical, source)
        levels = model.levels(response)
        level, limit = float(levels.lower), self._screening(scenario, chemical, medium)
        target = Target(
            level,
            levels.basis,
            risk_based=level,
            cancer=float(levels.cancer),
            non_cancer=float(levels.non_cancer),
            pathway=response.worst_pathway(
                "cancer" if levels.basis == "cancer" else "hazard", level
            ),
            screening=limit.value if limit else math.nan,
        )
        floored = self._settings.project.risk.floor == "screening"
        if limit and (math.isnan(level) or (floored and level < limit.value)):
            target = replace(target, value=limit.value, basis="screening", limit=limit)
        return self._over_background(target, chemical, medium)

    def _screening(self, scenario: Scenario, chemical: str, medium: str) -> Limit | None:
        standard = self._settings.model.profile.screening.get(medium)
        return find_limit(chemical, standard, scenario.land_use) if standard else None

    def _over_background(self, target: Target, chemical: str, medium: str) -> Target:
        background = self._settings.model.background(chemical, medium)
        if background is not None and target.value < background:
            return replace(target, value=background, basis="background", limit=None)
        return target

    def _protected(self, zone: str, chemical: str) -> float | None:
        """The groundwater limit for leaching to meet: None if that is off, inf if it has none."""
        settings = self._settings
        switches = settings.scenario_of[zone].values.get("pathways")
        asked = settings.project.risk.protect_groundwater
        if not (switches.value if switches else {}).get(("soil", "leaching"), asked):
            return None
        water = self.by_zone(chemical, Source("groundwater"))[zone]
        if water.basis in _FIXED or math.isnan(water.screening):
            return water.value if water.basis else math.inf
        return max(water.screening, settings.model.background(chemical, "groundwater") or 0)

    def _with_leaching(
        self, target: Target, scenario: Scenario, chemical: str, source: Source, protected: float
    ) -> Target:
        """A screening value says nothing of groundwater, so leaching may go under it."""
        if math.isinf(protected):
            return replace(target, leaching_lacks="a groundwater target")
        sheet = Sheet(self._settings.model.values(scenario, chemical, "soil"))
        sheet.step = "leaching"
        sheet.note("limit in groundwater", protected, "ug/L", "its fixed target, standard or level")
        try:
            level = leaching_level(sheet, source, protected)
        except MissingValueError as missing:
            lacks = missing.args[0]
            return replace(target, leaching_lacks="kd" if lacks == "koc" else lacks)
        target = replace(target, leaching=level, leaching_lines=sheet.lines())
        if not target.value <= level:
            target = replace(target, value=level, basis="leaching", limit=None)
        return self._over_background(target, chemical, "soil")

    def _fixed(self, target: Target, entry: float | str, zone: str, chemical: str) -> Target:
        if not isinstance(entry, str):
            return replace(target, value=entry, basis="given", limit=None)
        land_use = self._settings.scenario_of[zone].land_use
        lender = project_surrogate(self._settings.project, chemical)
        limit = find_limit(chemical, entry, land_use) or find_limit(lender, entry, land_use)
        value, basis = (limit.value, "standard") if limit else (math.nan, None)
        return replace(target, value=value, basis=basis, limit=limit)


def _strictest(own: dict[str, Target]) -> dict[str, Target]:
    """The lowest target, for each zone whose own is not fixed.

    Where no pathway reaches anyone, the screening value is only a fallback and binds no other zone.
    """
    known = [zone for zone, target in own.items() if target.basis]
    if any(target.risk_based > 0 for target in own.values()):
        known = [zone for zone in known if own[zone].risk_based > 0 or own[zone].basis in _FIXED]
    if not known:
        return own
    zone = min(known, key=lambda zone: own[zone].value)
    lowest, distinct = own[zone], {id(target): target for target in own.values()}
    shared = {
        key: replace(
            target, value=lowest.value, basis=lowest.basis, limit=lowest.limit, set_by=zone
        )
        for key, target in distinct.items()
        if target.value != lowest.value and target.basis not in _FIXED
    }
    return {name: shared.get(id(target), target) for name, target in own.items()}
