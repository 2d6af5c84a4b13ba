"""Each exposure pathway, as the risk and hazard of one unit of concentration."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

from geo_siterisk.core.types import Floats
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.equations.dose import body_surface, organic_skin_uptake
from geo_siterisk.risk import air
from geo_siterisk.risk.air import Air, Curve
from geo_siterisk.risk.ground import is_volatile
from geo_siterisk.risk.people import Endpoints, People, PerPerson
from geo_siterisk.risk.sheet import Sheet, Source

_KG_PER_MG = 1e-6
_MG_PER_UG = 1e-3


@dataclass(frozen=True)
class UnitRisk:
    """Per unit of the medium. NaN is an endpoint without a toxicity value.

    Where the pathway is not linear, they apply to `curve` of the concentration.
    """

    model: str
    receptor: str
    cancer: Floats
    hazard: Floats
    curve: Curve | None = None


# None means that the chemical cannot take the pathway, as a metal gives off no vapour.
Pathway = Callable[[Sheet, Source], UnitRisk | None]


@cache
def pathways_of(exposure_model: str) -> dict[str, dict[str, Pathway]]:
    """A model's pathways, by medium and name."""
    indoor = partial(_vapour, air.indoor_vapour, "indoor")
    outdoor = partial(_vapour, air.outdoor_vapour, "outdoor")
    exposed = partial(_vapour, air.exposed_soil_vapour, "outdoor")
    below: dict[str, Pathway] = {"outdoor-vapour": outdoor, "indoor-vapour": indoor}
    soil: dict[str, Pathway] = {"ingestion": _ingestion, "skin": _skin, "particles": _dust}
    water: dict[str, Pathway] = below | {"drinking": _drinking}
    if exposure_model == "hj25.3":
        soil |= {"surface-vapour": partial(_vapour, air.surface_vapour, "outdoor")} | below
    else:
        soil |= {"outdoor-vapour": exposed, "indoor-vapour": indoor}
    if exposure_model == "epa-rsl":
        soil["particles"] = _emitted_dust
        water = {"drinking": _drinking, "bathing": _bathing, "household-vapour": _household}
        water |= below
    measured: dict[str, Pathway] = {
        f"{setting}-vapour": partial(_measured_air, setting) for setting in ("outdoor", "indoor")
    }
    return {"soil": soil, "groundwater": water, "soil_gas": below, "flux": below, "air": measured}


def _ingestion(sheet: Sheet, source: Source) -> UnitRisk:
    absorbed = sheet["oral_absorption"] * sheet.get("bioavailability", default=1.0) * _KG_PER_MG
    contact = "OSIR·ABSo·RBA·10⁻⁶"
    return _dose(
        People(sheet), source, "oral", lambda p: sheet[f"{p}soil_intake"] * absorbed, contact
    )


def _skin(sheet: Sheet, source: Source) -> UnitRisk | None:
    absorbed = sheet.get("dermal_absorption", "default_dermal_absorption")
    if absorbed is None:
        return None

    def rate(person: str) -> Floats:
        stuck = _skin_area(sheet, person) * sheet[f"{person}soil_adherence"] * sheet["skin_events"]
        return stuck * absorbed * _KG_PER_MG

    return _dose(People(sheet), source, "dermal", rate, "SAE·SSAR·Ev·ABSd·10⁻⁶")


def _skin_area(sheet: Sheet, person: str) -> Floats:
    name = f"exposed skin, {person.rstrip('_') or 'adult'} (SAE)"
    if not person and "summer_share" in sheet and not sheet.is_given("skin_area"):
        summer = sheet["summer_share"]
        area = summer * sheet["summer_skin_area"] + (1 - summer) * sheet["winter_skin_area"]
        return sheet.note(name, area, "cm2", "each season's area times its share of the days")
    if f"{person}skin_area" in sheet:
        return sheet[f"{person}skin_area"]
    whole = body_surface(height=sheet[f"{person}height"], weight=sheet[f"{person}body_weight"])
    area = whole * sheet[f"{person}exposed_skin_share"]
    return sheet.note(name, area, "cm2", "239·H^0.417·BW^0.517·SER")


def _dust(sheet: Sheet, source: Source) -> UnitRisk:
    people = People(sheet)

    def days(person: str) -> Floats:
        settings = ("outdoor", "indoor")
        return sum(sheet[f"{at}_dust_share"] * people.days(person, at) for at in settings)

    dust = sheet["dust_concentration"] * sheet["dust_retention"] * _KG_PER_MG
    sheet.note("soil breathed and retained", dust, "kg/m3", "PM10·PIAF·10⁻⁶")
    breathed = Air(dust, sheet["exposure_model"])
    return _breathe(people, source, breathed, days, "(fspo·EFO + fspi·EFI)", early_life=False)


def _emitted_dust(sheet: Sheet, source: Source) -> UnitRisk:
    people, dust = People(sheet), Air(air.emitted_dust(sheet), "epa-rsl")
    days = partial(people.days, setting="outdoor")
    return _breathe(people, source, dust, days, "EFO", early_life=False)


def _vapour(
    transfer: Callable[[Sheet, Source], Air], setting: str, sheet: Sheet, source: Source
) -> UnitRisk | None:
    # What was measured as a gas is volatile, whatever the table says.
    if source.medium in ("soil", "groundwater") and not is_volatile(sheet):
        return None
    people, symbol = People(sheet), f"EF{setting[0].upper()}"
    days = partial(people.days, setting=setting)
    return _breathe(people, source, transfer(sheet, source), days, symbol)


def _measured_air(setting: str, sheet: Sheet, source: Source) -> UnitRisk | None:
    if sheet.get("air_setting", default="indoor") != setting:
        return None
    return _vapour(lambda *_: Air(_MG_PER_UG, "measured"), setting, sheet, source)


def _drinking(sheet: Sheet, source: Source) -> UnitRisk:
    people = People(sheet, tap_water=True)
    return _dose(
        people, source, "oral", lambda p: sheet[f"{p}water_intake"] * _MG_PER_UG, "GWCR·10⁻³"
    )


def _household(sheet: Sheet, source: Source) -> UnitRisk | None:
    if not is_volatile(sheet):
        return None
    people = People(sheet, tap_water=True)
    breathed = Air(sheet["household_volatilization"] * _MG_PER_UG, "epa-rsl")
    return _breathe(people, source, breathed, people.days, "EF")


def _bathing(sheet: Sheet, source: Source) -> UnitRisk | None:
    if "skin_permeability" not in sheet or sheet.get("skin_uptake") == "negligible":
        return None
    people = People(sheet, tap_water=True)
    hours = {person: sheet[f"{person}bathing_time"] for person in people.persons}
    years = {person: people.years(person) for person in people.persons}
    lifelong = sum(hours[person] * years[person] for person in years) / sum(years.values())

    def rate(person: str) -> Floats:
        return sheet[f"{person}bathing_skin_area"] * 1e-3 * _MG_PER_UG

    risk = _dose(people, source, "dermal", rate, "SAw·10⁻⁶", noted=False)
    cancer = risk.cancer * _uptake(sheet, lifelong, "cancer")
    hazard = risk.hazard * _uptake(sheet, hours[people.persons[0]], "non-cancer")
    return _noted(sheet, source, replace(risk, cancer=cancer, hazard=hazard), "exposure·Z")


def _uptake(sheet: Sheet, hours: Floats, endpoint: str) -> Floats:
    depth, equation = sheet["skin_permeability"] * hours, "Kp·t"
    if sheet.get("skin_uptake") != "inorganic":
        depth = sheet.get("absorbed_fraction", default=1.0) * organic_skin_uptake(
            permeability=sheet["skin_permeability"], molar_mass=sheet["molar_mass"], hours=hours
        )
        equation = "2·FA·Kp·√(6·lag·t/π), or its steady form"
    return sheet.note(f"uptake in one bath, {endpoint} (Z)", depth, "cm", equation)


def _dose(
    people: People, source: Source, route: str, rate: PerPerson, contact: str, noted: bool = True
) -> UnitRisk:
    sheet = people.sheet
    exposure = people.average(route, lambda person: rate(person) / sheet[f"{person}body_weight"])
    risk = _unit_risk(people, source, route, exposure, "mg/kg/d", f"{contact}·EF·ED/(BW·AT)")
    return _noted(sheet, source, risk, "exposure") if noted else risk


def _breathe(
    people: People,
    source: Source,
    breathed: Air,
    days: PerPerson,
    days_symbol: str,
    early_life: bool = True,
) -> UnitRisk:
    sheet = people.sheet
    as_dose = sheet["inhalation"] == "dose"
    unit = f"mg/m3 per {MEDIUM_UNITS[source.medium]}"
    sheet.note(f"{sheet.step}: in air (Cair)", breathed.factor, unit, f"the {breathed.model} model")

    def rate(person: str) -> Floats:
        inhaled = breathed.factor * people.day_share()
        if as_dose:
            return inhaled * sheet[f"{person}breathing_rate"] / sheet[f"{person}body_weight"]
        return inhaled

    exposure = people.average("inhalation", rate, days, early_life=early_life)
    unit, per_body = ("mg/kg/d", "·DAIR/BW") if as_dose else ("mg/m3", "")
    equation = f"Cair{per_body}·ET/24·{days_symbol}·ED/AT"
    risk = _unit_risk(people, source, "inhalation", exposure, unit, equation)
    risk = replace(risk, model=breathed.model, curve=breathed.curve)
    return _noted(sheet, source, risk, "exposure")


def _unit_risk(
    people: People, source: Source, route: str, exposure: Endpoints, unit: str, equation: str
) -> UnitRisk:
    sheet, unit = people.sheet, f"{unit} per {MEDIUM_UNITS[source.medium]}"
    who = "the child" if people.persons[0] else "the adult"
    sheet.note(f"{sheet.step}: lifetime exposure", exposure.cancer, unit, f"Σ {equation}")
    sheet.note(f"{sheet.step}: exposure of {who}", exposure.hazard, unit, equation)
    toxicity = people.toxicity(route)
    medium = "groundwater" if source.medium == "groundwater" else "soil"
    share = sheet.get(f"{medium}_allocation", "allocation", "default_allocation")
    cancer, hazard = exposure.cancer * toxicity.cancer, exposure.hazard * toxicity.hazard / share
    return UnitRisk(sheet["exposure_model"], people.name, cancer, hazard)


def _noted(sheet: Sheet, source: Source, risk: UnitRisk, exposure: str) -> UnitRisk:
    unit = f"per {MEDIUM_UNITS[source.medium]}"
    sheet.note(f"{sheet.step}: unit cancer risk", risk.cancer, unit, f"{exposure}·(SF or IUR)")
    equation = f"{exposure}/((RfD or RfC)·allocation)"
    sheet.note(f"{sheet.step}: unit hazard quotient", risk.hazard, unit, equation)
    return risk
