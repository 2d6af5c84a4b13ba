"""Fit plumes to wells, with lognormal errors and non-detects as upper bounds."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # Loads scipy.special on first use, which `check` never reaches.

from geo_siterisk.core.types import Array, Mask
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.parts import Source

# Weak priors around the user's values keep what the wells cannot see from drifting away.
_PRIOR_SD = {"strength": math.log(100), "other": math.log(10)}
_ERROR_GUESS, _ERROR_GUESS_WEIGHT = 0.5, 1.0  # The sd of ln(observed/modelled), worth one well.
_PINNED_FACTOR = 3.0  # The widest 95 % interval, either way, that still pins a parameter down.
_DIRECTIONS = ("longitudinal", "transverse", "vertical")
_STARTS = 6


class Unknown(NamedTuple):
    """One fitted number: metres added to a coordinate, or the logarithm of a factor."""

    parameter: str
    chemical: str | None
    sources: tuple[Source, ...]
    initial: float
    unit: str
    prior_sd: float

    @property
    def is_shift(self) -> bool:
        return self.parameter in ("x", "y")

    def value(self, step: float) -> float:
        return self.initial + step if self.is_shift else self.initial * math.exp(step)


@dataclass(frozen=True)
class Calibration:
    """The fitted plumes by chemical, a row per parameter, and the sd of the wells' log errors."""

    plumes: dict[str, Plume]
    parameters: pd.DataFrame
    error_sd: float


def at_wells(plume: Plume, wells: pd.DataFrame) -> Array:
    """The model's value for each row (x, y, time_d, top, bottom): its screen's mean, if known."""
    x, y, time, top, bottom = wells[["x", "y", "time_d", "top", "bottom"]].to_numpy(float).T
    values = np.empty(len(wells))
    known = ~np.isnan(top)
    values[~known] = plume.at(x[~known], y[~known], time[~known])
    if known.any():
        depths = top[known] + (bottom - top)[known] * ((np.arange(8) + 0.5) / 8)[:, None]
        values[known] = plume.at(x[known], y[known], time[known], depths).mean(axis=0)
    return values


def calibrate(plumes: dict[str, Plume], wells: pd.DataFrame, fit: Collection[str]) -> Calibration:
    """Fit all chemicals at once, since they share the aquifer.

    `wells` has the columns of `at_wells`, chemical, value and detected, with a detect or more.
    """
    from scipy.optimize import OptimizeResult, least_squares

    by_chemical = dict(iter(wells.groupby("chemical")))
    unknowns = list(_unknowns(plumes, by_chemical, fit))
    scales = np.array([unknown.prior_sd for unknown in unknowns])
    detected = np.concatenate([rows["detected"].to_numpy(bool) for rows in by_chemical.values()])

    def log_errors(point: Array) -> Array:
        trial = _applied(plumes, unknowns, point * scales)
        return np.concatenate(
            [_log_errors(trial[name], rows) for name, rows in by_chemical.items()]
        )

    def solve(start: Array, error_sd: float, rounds: int) -> OptimizeResult:
        def residuals(point: Array) -> Array:
            errors = log_errors(point) / error_sd
            return np.concatenate(
                [np.where(detected, errors, np.sqrt(-2 * scipy.special.log_ndtr(errors))), point]
            )

        return least_squares(residuals, start, bounds=(-5, 5), ftol=1e-5, max_nfev=rounds)

    error_sd = _ERROR_GUESS
    best = min((solve(s, error_sd, 15) for s in _starts(unknowns)), key=lambda found: found.cost)
    for _ in range(3):
        covariance = np.linalg.inv(best.jac.T @ best.jac)
        used = len(unknowns) - np.trace(covariance)
        error_sd = _error_sd(log_errors(best.x), detected, used)
        best = solve(best.x, error_sd, 40)
    spread = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)))
    rows = map(_row, unknowns, best.x * scales, spread * scales * _t95(detected.sum() - used))
    return Calibration(_applied(plumes, unknowns, best.x * scales), pd.DataFrame(rows), error_sd)


def _log_errors(plume: Plume, wells: pd.DataFrame) -> Array:
    """ln(observed/modelled). A small offset keeps a well that the plume misses from ruling."""
    observed = wells["value"].to_numpy(float)
    offset = observed.min() / 20
    return np.log((observed + offset) / (at_wells(plume, wells) + offset))


def _error_sd(errors: Array, detected: Mask, used: float) -> float:
    """The most likely sd, allowing for the degrees of freedom that the fit has `used`."""
    from scipy.optimize import minimize_scalar

    squares = np.sum(errors[detected] ** 2) + _ERROR_GUESS_WEIGHT * _ERROR_GUESS**2
    free = max(detected.sum() - used, 0) + _ERROR_GUESS_WEIGHT

    def cost(sd: float) -> float:
        return (
            free * math.log(sd)
            + squares / (2 * sd**2)
            - scipy.special.log_ndtr(errors[~detected] / sd).sum()
        )

    return float(minimize_scalar(cost, bounds=(0.01, 20)).x)


def _t95(free: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(max(free, 0) + _ERROR_GUESS_WEIGHT + 1, 0.975))


def _starts(unknowns: list[Unknown]) -> Iterator[Array]:
    """The user's values; a wider, faster plume, which every well can steer; some at random."""
    yield np.zeros(len(unknowns))
    yield np.array([float(u.chemical is None and not u.is_shift) for u in unknowns])
    yield from np.random.default_rng(0).uniform(-0.8, 0.8, (_STARTS - 2, len(unknowns)))


def _unknowns(
    plumes: dict[str, Plume], wells: dict[str, pd.DataFrame], fit: Collection[str]
) -> Iterator[Unknown]:
    aquifer, sd = next(iter(plumes.values())).aquifer, _PRIOR_SD["other"]
    sources = [source for name in wells for source in plumes[name].sources]
    for name in wells:
        for source in plumes[name].sources if "strength" in fit else ():
            peak = max(period.concentration * period.flow_rate for period in source.periods)
            # Wells see only the product of an injection's concentration and flow rate.
            what = (
                ("mass-rate", peak / 1000, "g/d")
                if source.injects
                else ("concentration", peak, "ug/L")
            )
            yield Unknown(what[0], name, (source,), *what[1:], _PRIOR_SD["strength"])
        if "decay" in fit:
            age = max(wells[name]["time_d"].max() - plumes[name].start, 1)
            rate = max(source.decay for source in plumes[name].sources) or math.log(2) / age
            yield Unknown("half-life", name, plumes[name].sources, math.log(2) / rate, "d", sd)
    if "dispersivity" in fit:
        count = 3 if any(source.has_depth for source in sources) else 2
        kind, unit = ("dispersivity", "m") if aquifer.velocity else ("dispersion", "m2/d")
        for direction, coefficient in zip(_DIRECTIONS[:count], aquifer.dispersion, strict=False):
            yield Unknown(
                f"{direction}-{kind}", None, (), coefficient / (aquifer.velocity or 1), unit, sd
            )
    if "velocity" in fit and aquifer.velocity:
        yield Unknown("velocity", None, (), aquifer.velocity, "m/d", sd)
    if "position" in fit:
        places = pd.concat(wells.values())[["x", "y"]].drop_duplicates()
        spread = max(math.sqrt(places.var(ddof=0).sum()) / 2, 1.0)
        everything = [source for plume in plumes.values() for source in plume.sources]
        for x, y in dict.fromkeys((source.x, source.y) for source in sources):
            together = tuple(source for source in everything if (source.x, source.y) == (x, y))
            yield Unknown("x", None, together, x, "m", spread)
            yield Unknown("y", None, together, y, "m", spread)


def _applied(plumes: dict[str, Plume], unknowns: list[Unknown], steps: Array) -> dict[str, Plume]:
    aquifer = next(iter(plumes.values())).aquifer
    sources = {id(source): source for plume in plumes.values() for source in plume.sources}
    velocity, dispersion = aquifer.velocity, np.array(aquifer.dispersion)
    for unknown, step in zip(unknowns, steps, strict=True):
        for source in unknown.sources:
            sources[id(source)] = _changed(sources[id(source)], unknown, step)
        if unknown.parameter == "velocity":
            velocity, dispersion = unknown.value(step), dispersion * math.exp(step)
        elif not unknown.sources:
            dispersion[_DIRECTIONS.index(unknown.parameter.partition("-")[0])] *= math.exp(step)
    aquifer = replace(aquifer, velocity=velocity, dispersion=tuple(map(float, dispersion)))
    return {
        name: replace(plume, aquifer=aquifer, sources=tuple(sources[id(s)] for s in plume.sources))
        for name, plume in plumes.items()
    }


def _changed(source: Source, unknown: Unknown, step: float) -> Source:
    if unknown.parameter == "x":
        return replace(source, x=unknown.value(step))
    if unknown.parameter == "y":
        return replace(source, y=unknown.value(step))
    if unknown.parameter == "half-life":
        return replace(source, decay=math.log(2) / unknown.value(step))
    factor = math.exp(step)
    periods = (
        period._replace(flow_rate=period.flow_rate * factor)
        if source.injects
        else period._replace(concentration=period.concentration * factor)
        for period in source.periods
    )
    return replace(source, periods=tuple(periods))


def _row(unknown: Unknown, step: float, margin: float) -> dict[str, object]:
    widest = unknown.prior_sd if unknown.is_shift else math.log(_PINNED_FACTOR)
    return {
        "parameter": unknown.parameter,
        "chemical": unknown.chemical,
        "source": ", ".join(source.name for source in unknown.sources) or None,
        "unit": unknown.unit,
        "initial": unknown.initial,
        "fitted": unknown.value(step),
        "low": unknown.value(step - margin),
        "high": unknown.value(step + margin),
        "identified": bool(margin <= widest and abs(step) < 4.9 * unknown.prior_sd),
    }
