"""Risk as a function of concentration, for one zone, medium and chemical, and its inverse."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from geo_siterisk.catalog.values import Values
from geo_siterisk.core.types import Floats
from geo_siterisk.equations.dose import ONE_HIT_FROM, one_hit
from geo_siterisk.risk.pathways import UnitRisk, pathways_of
from geo_siterisk.risk.sheet import Line, MissingValueError, Sheet, Source

Endpoint = Literal["cancer", "hazard"]
ENDPOINTS: tuple[Endpoint, Endpoint] = ("cancer", "hazard")

AT_THE_SURFACE = ("ingestion", "skin", "particles", "surface-vapour")
_SEARCH_DECADES = 15


@dataclass(frozen=True, eq=False)
class Response:
    """The unit risks of the pathways that apply, with the worksheet that gave them."""

    pathways: dict[str, UnitRisk]
    gaps: dict[str, str]
    """For each pathway that could not be assessed, the value that it lacks."""
    lines: tuple[Line, ...]
    governing: bool
    one_hit: bool

    @cached_property
    def is_linear(self) -> bool:
        """Whether each pathway is in proportion to the concentration, before the one-hit form."""
        return all(risk.curve is None for risk in self.pathways.values())

    def only(self, names: Container[str]) -> Self:
        """The same with just these pathways."""
        return replace(self, pathways={n: risk for n, risk in self.pathways.items() if n in names})

    def by_pathway(self, endpoint: Endpoint, concentration: Floats) -> dict[str, Floats]:
        """Each pathway's part, before the one-hit form. NaN where it has no toxicity value."""
        return {
            name: getattr(risk, endpoint)
            * (risk.curve(concentration) if risk.curve else concentration)
            for name, risk in self.pathways.items()
        }

    def combined(self, endpoint: Endpoint, concentration: Floats) -> Floats:
        """The sum or the worst of the pathways, before the one-hit form. NaN if none has one."""
        parts = self.by_pathway(endpoint, concentration).values()
        return self._join(parts, concentration * np.nan)

    def finish(self, endpoint: Endpoint, linear: Floats) -> Floats:
        """A linear figure, in the one-hit form where that applies."""
        return one_hit(linear) if self.one_hit and endpoint == "cancer" else linear

    def at(self, endpoint: Endpoint, concentration: Floats) -> Floats:
        """The chemical's cancer risk or hazard quotient."""
        return self.finish(endpoint, self.combined(endpoint, concentration))

    def level(self, endpoint: Endpoint, acceptable: float) -> Floats:
        """The concentration that gives the acceptable figure. NaN where none does."""
        if self.one_hit and endpoint == "cancer" and acceptable > ONE_HIT_FROM:
            acceptable = -np.log1p(-acceptable)
        slopes = [getattr(risk, endpoint) for risk in self.pathways.values()]
        slope = self._join(slopes, np.nan)
        low = acceptable / np.where(slope > 0, slope, np.nan)
        if self.is_linear:
            return low
        # No curve lies above its line, so the linear level is a lower bound to bisect from.
        high = low * 10**_SEARCH_DECADES
        reached = self.combined(endpoint, high) >= acceptable
        for _ in range(50):
            middle = np.sqrt(low * high)
            over = self.combined(endpoint, middle) >= acceptable
            low, high = np.where(over, low, middle), np.where(over, middle, high)
        return np.where(reached, high, np.nan)

    def worst_pathway(self, endpoint: Endpoint, concentration: float) -> str | None:
        """The pathway that gives the most."""
        parts = {k: float(v) for k, v in self.by_pathway(endpoint, concentration).items() if v > 0}
        return max(parts, key=parts.__getitem__, default=None)

    def _join(self, parts: Iterable[Floats], total: Floats) -> Floats:
        for part in parts:
            worst = np.fmax(total, part)
            total = worst if self.governing else np.fmax(worst, total + part)
        return total


def respond(values: Values, source: Source, *, governing: bool = False) -> Response:
    """Work through each pathway, with a zone's parameters and a chemical's properties."""
    sheet = Sheet(values)
    sheet.step = "model"
    one_hit = sheet["high_risk"] == "one-hit"
    offered = pathways_of(sheet["exposure_model"])[source.medium]
    pathways, gaps = {}, {}
    for name in [name for name in offered if _is_on(sheet, source, name)]:
        sheet.step = name
        try:
            risk = offered[name](sheet, source)
        except MissingValueError as missing:
            gaps[name] = missing.args[0]
            continue
        if risk and np.isnan(risk.cancer).all() and np.isnan(risk.hazard).all():
            gaps[name] = "toxicity"
        elif risk:
            pathways[name] = risk
    return Response(pathways, gaps, sheet.lines(), governing, one_hit)


def _is_on(sheet: Sheet, source: Source, name: str) -> bool:
    model, medium = sheet["exposure_model"], source.medium
    usual = True
    if model == "epa-rsl" and medium in ("soil", "groundwater"):
        # EPA's screening levels have no vapour from below ground, so that is on request.
        if name == "indoor-vapour":
            usual = sheet.is_given("vapour_model")
        elif (medium, name) == ("groundwater", "outdoor-vapour"):
            usual = False
    if not sheet.get("pathways", default={}).get((medium, name), usual):
        return False
    if model != "hj25.3" or medium != "soil" or source.top is None:
        return True
    surface, top = np.median(sheet["surface_soil_thickness"]), source.top
    bottom = top if source.bottom is None else source.bottom
    if top == bottom == surface:
        return True
    if name in AT_THE_SURFACE:
        return bool(top < surface or sheet.get("contact_at_depth"))
    return bool(bottom > surface)
