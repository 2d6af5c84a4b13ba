"""A profile with the user's chemicals and criteria. It computes each response once."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geo_siterisk.catalog import Profile
from geo_siterisk.catalog.substances import Changes, Substance, find_substance, identify
from geo_siterisk.catalog.values import Values
from geo_siterisk.core.types import Floats
from geo_siterisk.risk.response import Response, respond
from geo_siterisk.risk.scenario import Scenario
from geo_siterisk.risk.sheet import Source


class Levels(NamedTuple):
    """The concentrations at the acceptable cancer risk and hazard. NaN where there is none."""

    cancer: Floats
    non_cancer: Floats

    @property
    def lower(self) -> Floats:
        """The risk-based target."""
        return np.fmin(self.cancer, self.non_cancer)

    @property
    def basis(self) -> str | None:
        """The endpoint that sets it."""
        if math.isnan(self.lower):
            return None
        return "cancer" if self.lower == self.cancer else "non-cancer"


@dataclass(eq=False)
class RiskModel:
    """`chemicals` are the user's changes, which lie over the profile's own."""

    profile: Profile
    chemicals: dict[str, Changes] = field(default_factory=dict)
    target_cancer_risk: float = 1e-6
    target_hazard: float = 1.0
    governing: bool = False

    def __post_init__(self) -> None:
        below = self.profile.chemicals
        own = {key: below.get(key, Changes()).under(one) for key, one in self.chemicals.items()}
        self.chemicals = below | own
        self._substances: dict[tuple[str, str], Substance] = {}
        self._responses: dict[tuple[Scenario, str, Source], Response] = {}

    def substance(self, chemical: str, medium: str) -> Substance:
        """The chemical's values in a medium."""
        if (chemical, medium) not in self._substances:
            found = find_substance(chemical, medium, self.profile.table, self.chemicals)
            self._substances[chemical, medium] = found
        return self._substances[chemical, medium]

    def background(self, chemical: str, medium: str) -> float | None:
        """The natural level that the user gives."""
        return self.chemicals.get(identify(chemical), Changes()).background.get(medium)

    def values(self, scenario: Scenario, chemical: str, medium: str) -> Values:
        """All that the equations can read."""
        return scenario.values | self.substance(chemical, medium).values

    def response(self, scenario: Scenario, chemical: str, source: Source) -> Response:
        """The one response that maps, tables, targets and explanations all use."""
        key = (scenario, chemical, source)
        if key not in self._responses:
            self._responses[key] = self.varied(scenario, chemical, source, {})
        return self._responses[key]

    def responses(self) -> dict[tuple[Scenario, str, Source], Response]:
        """Those computed so far."""
        return dict(self._responses)

    def varied(
        self, scenario: Scenario, chemical: str, source: Source, changed: Values
    ) -> Response:
        """The response with some values changed, maybe to arrays of draws."""
        values = self.values(scenario, chemical, source.medium) | changed
        return respond(values, source, governing=self.governing)

    def levels(self, response: Response) -> Levels:
        """Back-calculate both endpoints."""
        return Levels(
            response.level("cancer", self.target_cancer_risk),
            response.level("hazard", self.target_hazard),
        )
