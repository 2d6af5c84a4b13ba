"""Who is exposed, for how long, and how toxic each route is to them."""

from collections.abc import Callable
from math import nan
from typing import Any, NamedTuple

import numpy as np

from geo_siterisk.core.types import Floats
from geo_siterisk.equations.dose import mutagenic_years
from geo_siterisk.risk.sheet import Sheet

# A person is the prefix of their parameters: "child_", or "" for an adult.
PerPerson = Callable[[str], Floats]

# The weights of the plain and the mutagenic sum in EPA's rule for trichloroethylene.
_TCE_WEIGHTS = {"inhalation": (0.756, 0.244), "oral": (0.804, 0.202), "dermal": (0.804, 0.202)}


class Endpoints(NamedTuple):
    """A figure for cancer and one for other effects. NaN means not assessed."""

    cancer: Floats
    hazard: Floats


def duration(sheet: Sheet, key: str) -> Any:
    """An averaging or emission time [d]. Unless it is given, building works set it by their own."""
    if "work_season" not in sheet or sheet.is_given(key):
        return sheet.get(key)
    days = sheet["work_season"] * sheet["exposure_duration"]
    return sheet.note("length of the works (ATnc, τ)", days, "d", "work_season·ED")


class People:
    """A child who grows into an adult on the site, or an adult alone."""

    def __init__(self, sheet: Sheet, *, tap_water: bool = False) -> None:
        self.sheet = sheet
        self.household = tap_water and "tap_water_exposure_duration" in sheet
        self._prefix = "tap_water_" if self.household else ""
        self.persons = ("child_", "") if np.any(self.years("child_")) else ("",)

    @property
    def name(self) -> str:
        """The receptor of the cancer risk. The hazard is the child's, where there is one."""
        return "child-and-adult" if len(self.persons) == 2 else "adult"

    def years(self, person: str) -> Floats:
        """The exposure duration."""
        return self.sheet[f"{self._prefix}{person}exposure_duration"]

    def day_share(self) -> Floats:
        """The share of a day that is spent breathing the site's air."""
        return self.sheet[f"{self._prefix}exposure_time"] / 24

    def days(self, person: str, setting: str | None = None) -> Floats:
        """Days a year on the site, or those spent "indoor" or "outdoor"."""
        sheet, key = self.sheet, "exposure_frequency"
        if setting is None:
            return sheet.get(f"{self._prefix}{person}{key}", f"{self._prefix}{key}")
        own = sheet.get(f"{person}{setting}_{key}", f"{setting}_{key}")
        return self.days(person) * sheet[f"{setting}_share"] if own is None else own

    def average(
        self,
        route: str,
        rate: PerPerson,
        days: PerPerson | None = None,
        *,
        early_life: bool = True,
    ) -> Endpoints:
        """A daily rate, averaged over a lifetime for cancer and over the first person's stay."""
        sheet, first = self.sheet, self.persons[0]
        yearly = {person: rate(person) * (days or self.days)(person) for person in self.persons}
        total = sum(yearly[person] * self.years(person) for person in self.persons)
        rule = sheet.get("mutagen") if first and sheet.get("age_adjustment") else None
        if rule in ("yes", "trichloroethylene"):
            plain, weighted = (0, 1) if rule == "yes" else _TCE_WEIGHTS[route]
            total = plain * total + weighted * self._age_weighted(yearly)
        cancer = total / sheet["cancer_averaging_time"]
        if rule == "vinyl chloride" and early_life:
            cancer = cancer + rate(first)
        span = None if self.household else duration(sheet, "non_cancer_averaging_time")
        other = yearly[first] / 365 if span is None else yearly[first] * self.years(first) / span
        return Endpoints(cancer, other)

    def toxicity(self, route: str) -> Endpoints:
        """Risk and hazard per dose [mg/kg/d], or per concentration [mg/m³] of air."""
        if route == "inhalation":
            return self._inhaled()
        sheet = self.sheet
        slope = sheet.get("dermal_slope_factor") if route == "dermal" else None
        dose = sheet.get("dermal_reference_dose") if route == "dermal" else None
        gut = sheet.get("gut_absorption", default=1.0) if route == "dermal" else 1.0
        if slope is None:
            slope = sheet.get("oral_slope_factor", default=nan) / gut
        if dose is None:
            dose = self._reference("oral_reference_dose", "subchronic_reference_dose") * gut
        if route == "dermal":
            self._note("dermal slope factor (SFd)", slope, "kg d/mg", "given, or SFo/ABSgi")
            self._note("dermal reference dose (RfDd)", dose, "mg/kg/d", "given, or RfDo·ABSgi")
        return Endpoints(slope, 1 / dose)

    def _inhaled(self) -> Endpoints:
        sheet, as_dose = self.sheet, self.sheet["inhalation"] == "dose"
        risk = sheet.get("inhalation_unit_risk", default=nan)
        safe = self._reference("reference_concentration", "subchronic_reference_concentration")
        if not (
            as_dose or "inhalation_slope_factor" in sheet or "inhalation_reference_dose" in sheet
        ):
            return Endpoints(risk, 1 / safe)
        # The adult's figures convert between the two, even for a child.
        breath = sheet["breathing_rate"] / sheet["body_weight"]
        slope = sheet.get("inhalation_slope_factor", default=risk / breath)
        dose = sheet.get("inhalation_reference_dose", default=safe * breath)
        self._note("inhalation slope factor (SFi)", slope, "kg d/mg", "given, or IUR·BWa/DAIRa")
        self._note("inhalation reference dose (RfDi)", dose, "mg/kg/d", "given, or RfC·DAIRa/BWa")
        return Endpoints(slope, 1 / dose) if as_dose else Endpoints(slope * breath, breath / dose)

    def _reference(self, chronic: str, subchronic: str) -> Floats:
        short = not self.household and self.sheet.get("subchronic")
        return self.sheet.get(*((subchronic, chronic) if short else (chronic,)), default=nan)

    def _age_weighted(self, yearly: dict[str, Floats]) -> Floats:
        grown = self.years("child_")
        young = yearly["child_"] * mutagenic_years(start=0.0, end=grown)
        return young + yearly[""] * mutagenic_years(start=grown, end=grown + self.years(""))

    def _note(self, name: str, value: Floats, unit: str, equation: str) -> None:
        if not np.isnan(value).all():
            self.sheet.note(name, value, unit, equation)
